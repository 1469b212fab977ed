"""A TE link as the body of a TE LSA, and back."""

from collections.abc import Iterator, Sequence
from math import inf

from gmpls_emu.node.routing.telink import OTHER_SWITCHING, TeLink
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.messages import LAMBDA_RATE, MAX_WAVELENGTHS, Interface, Switching
from gmpls_emu.wire.ospf.lsa import LsaKey
from gmpls_emu.wire.ospf.router import POINT_TO_POINT
from gmpls_emu.wire.ospf.te import (
    PRIORITIES,
    WSON_LSC,
    AvailableLabels,
    FrequencyBitmap,
    Iscd,
    LinkTlv,
    TeLsa,
    decode_te,
    encode_te,
    psc_specific,
)
from gmpls_emu.wire.rsvp.codes import FLEXI_GRID_LSC, FLEXI_SPACING
from gmpls_emu.wire.rsvp.labels import DEFAULT_CHANNELS, Channels, members

# LSP encoding types (RFC 3471 3.1.1).
_PACKET_ENCODING = 1
_LAMBDA_ENCODING = 8
_ADJACENCY_MTU = 1500
_MAX_METRIC = 0xFFFFFFFF
_PACKET_SWITCHING = range(1, 5)  # PSC-1 to PSC-4
_NO_BANDWIDTH = (0.0,) * PRIORITIES

_MOST_READ = 20_000
_last_read: dict[LsaKey, tuple[bytes, Channels, tuple[TeLink, ...]]] = {}


def body_of(link: TeLink, channels: Channels = DEFAULT_CHANNELS) -> bytes:
    if link.switching == Switching.PACKET:
        capacity, unreserved = link.capacity, (link.unreserved,) * PRIORITIES
        specific = psc_specific(0.0, _ADJACENCY_MTU)
        iscd = Iscd(Switching.PACKET, _PACKET_ENCODING, unreserved, specific)
    else:
        counts = _counts(link)
        capacity = link.wavelengths * LAMBDA_RATE
        unreserved = tuple([count * LAMBDA_RATE for count in counts])
        if channels.flexible:
            iscd = _flexible_iscd(link, channels)
        else:
            iscd = _fixed_iscd(link, counts, channels)
    local_address, remote_address = link.addresses or (0, 0)
    # A numbered link has its ids too, if they are known, so that all nodes call its ends alike.
    has_ids = not remote_address or link.remote.interface != remote_address
    tlv = LinkTlv(
        link_type=POINT_TO_POINT,
        link_id=link.remote.router,
        local_addresses=(local_address,) if local_address else (),
        remote_addresses=(remote_address,) if remote_address else (),
        metric=min(link.metric, _MAX_METRIC),
        max_bandwidth=capacity,
        max_reservable=capacity,
        unreserved=unreserved,
        identifiers=(link.local.interface, link.remote.interface) if has_ids else (),
        srlgs=link.srlgs,
        iscds=(iscd,),
        quality=link.quality,
    )
    return encode_te(TeLsa(links=(tlv,)))


def _counts(link: TeLink) -> tuple[int, ...]:
    """How many wavelengths or slots each priority could have."""
    if link.by_priority is None:
        return (link.free,) * PRIORITIES
    if link.available is None:
        return link.by_priority
    return tuple([link.free + (mask & ~link.available).bit_count() for mask in link.by_priority])


def _bitmaps(link: TeLink) -> Iterator[tuple[int, int]]:
    """Each distinct mask, the free one first, after the flags of the priorities that may use it.

    What one priority may use, all higher ones may (RFC 7579 2.4), so the flags always start at 0.
    """
    masks = link.by_priority or (link.available or 0,) * PRIORITIES
    for priority in reversed(range(PRIORITIES)):
        if priority == PRIORITIES - 1 or masks[priority] != masks[priority + 1]:
            yield 0xFF00 >> priority + 1 & 0xFF, masks[priority]


def _fixed_iscd(link: TeLink, counts: tuple[int, ...], channels: Channels) -> Iscd:
    largest = tuple([LAMBDA_RATE if count else 0.0 for count in counts])
    if link.available is None:
        return Iscd(Switching.LAMBDA, _LAMBDA_ENCODING, largest)
    base = channels.word(0)
    free, *more = (AvailableLabels(base, link.wavelengths, m, flags) for flags, m in _bitmaps(link))
    return Iscd(WSON_LSC, _LAMBDA_ENCODING, largest, b"", free, tuple(more))


def _flexible_iscd(link: TeLink, slots: Channels) -> Iscd:
    """RFC 8363 4.1. Its bitmap has a bit for the centre of each slot, and for each edge between."""
    if link.available is None:
        raise ValueError("a flexi-grid link must say which of its slots are free")
    masks = link.by_priority or (link.available,) * PRIORITIES
    widest = {mask: max(map(len, f"{mask:b}".split("0"))) for mask in set(masks)}
    bitmaps = []
    # With nothing to tell priorities apart, there is one, which the RFC has at level 0.
    for flags, mask in _bitmaps(link) if link.by_priority else [(0x80, link.available)]:
        centres = int(f"{mask:b}", 4)  # bit i goes to bit 2i
        bits = centres | centres << 1 & centres >> 1
        widths = tuple([widest[each] for each in masks[: flags.bit_count()]])
        size = 2 * link.wavelengths - 1
        bitmaps.append(FrequencyBitmap(slots.first + 1, size, bits, flags, widths))
    return Iscd(FLEXI_GRID_LSC, _LAMBDA_ENCODING, _NO_BANDWIDTH, frequencies=tuple(bitmaps))


def links_in(key: LsaKey, body: bytes, channels: Channels) -> tuple[TeLink, ...]:
    """`links_of`, read once for all the nodes that share a process, or are forked from one."""
    last = _last_read.get(key)
    if last is None or last[0] != body or not (last[1] is channels or last[1] == channels):
        if len(_last_read) >= _MOST_READ:
            _last_read.clear()
        last = _last_read[key] = body, channels, links_of(key[2], body, channels)
    return last[2]


def links_of(router: int, body: bytes, channels: Channels = DEFAULT_CHANNELS) -> tuple[TeLink, ...]:
    """The LSA's links, with their ends as it names them. It is flooded all the same.

    An end with no identifier is called by its address; with neither, it is interface 0.
    """
    try:
        tlvs = decode_te(body).links
    except DecodeError:
        return ()
    return tuple(link for tlv in tlvs if (link := _link_of(router, tlv, channels)) is not None)


def _link_of(router: int, tlv: LinkTlv, channels: Channels) -> TeLink | None:
    if tlv.link_id in (None, router) or tlv.link_type not in (None, POINT_TO_POINT):
        return None
    own, far = (each[0] if each else 0 for each in (tlv.local_addresses, tlv.remote_addresses))
    local_id, remote_id = tlv.identifiers or (0, 0)
    if not (local_id or own):
        return None
    local = Interface(router, local_id or own)
    remote = Interface(tlv.link_id or 0, remote_id or far)
    addresses = (own, far) if own else None
    link = TeLink(
        local, remote, tlv.metric or 1, 0, 0, tlv.srlgs, addresses=addresses, quality=tlv.quality
    )
    iscd = _switching_of(tlv, channels)
    if iscd is None:
        return link._replace(switching=OTHER_SWITCHING) if own else None
    if iscd.switching == FLEXI_GRID_LSC:
        return _with_slots(link, iscd, channels)
    # Each bandwidth is optional (RFC 3630 2.5), and what is left out limits nothing.
    known = (tlv.max_reservable, tlv.max_bandwidth, *tlv.unreserved[:1], iscd.max_lsp_bandwidth[0])
    capacity = next((each for each in known if each), 0.0)
    unreserved = tlv.unreserved[-1] if tlv.unreserved else capacity
    if not (0 <= unreserved < inf and 0 <= capacity < inf):  # false for NaN too
        return None
    unreserved = min(unreserved, capacity)
    if iscd.switching in _PACKET_SWITCHING:
        return link._replace(switching=Switching.PACKET, capacity=capacity, unreserved=unreserved)
    wavelengths = min(round(capacity / LAMBDA_RATE), MAX_WAVELENGTHS)
    if not wavelengths:
        return None
    free = min(round(unreserved / LAMBDA_RATE), wavelengths)
    if iscd.available is None:
        available, each = None, _counts_in(tlv.unreserved, free, wavelengths)
    else:
        ours = (1 << wavelengths) - 1
        sets = (iscd.available, *iscd.more_available)
        each = _by_priority([(s.priorities, _wavelengths_in(s, channels) & ours) for s in sets])
        available = each[-1]
    by_priority = None if each[0] == each[-1] else each
    return link._replace(
        wavelengths=wavelengths, free=free, available=available, by_priority=by_priority
    )


def _counts_in(unreserved: tuple[float, ...], free: int, wavelengths: int) -> tuple[int, ...]:
    """No priority has less than a lower one, whatever a peer says."""
    counts = [free]
    for bandwidth in unreserved[-2::-1]:
        count = round(bandwidth / LAMBDA_RATE) if 0 <= bandwidth < inf else 0
        counts.append(max(counts[-1], min(count, wavelengths)))
    return tuple(counts[::-1])


def _by_priority(bitmaps: Sequence[tuple[int, int]]) -> tuple[int, ...]:
    """A mask for each priority, from bitmaps that follow their priority flags.

    The lowest priority that a peer advertises stands for those below it, which it does not have.
    """
    if len(bitmaps) == 1:
        return (bitmaps[0][1],) * PRIORITIES
    masks: list[int] = []
    usable = 0
    for bit in range(PRIORITIES):  # from priority 7 up
        found = [mask for flags, mask in bitmaps if (flags or 0xFF) >> bit & 1]
        for mask in found:
            usable |= mask
        if found or masks:
            masks.append(usable)
    return (*masks[::-1], *masks[:1] * (PRIORITIES - len(masks)))


def _with_slots(link: TeLink, iscd: Iscd, slots: Channels) -> TeLink | None:
    """Bandwidths say nothing of a flexi-grid link (RFC 8363 4.1). No bitmap limits nothing."""
    if not iscd.frequencies:
        most = MAX_WAVELENGTHS
        return link._replace(wavelengths=most, free=most, available=(1 << most) - 1)
    bitmaps = [each for each in iscd.frequencies if each.spacing == FLEXI_SPACING]
    count = max([each.reach(slots.first) for each in bitmaps], default=0)
    if not count:
        return None
    each = _by_priority([(bitmap.priorities, bitmap.slots(slots.first)) for bitmap in bitmaps])
    return link._replace(
        wavelengths=count,
        free=each[-1].bit_count(),
        available=each[-1],
        by_priority=None if each[0] == each[-1] else each,
    )


def _switching_of(tlv: LinkTlv, channels: Channels) -> Iscd | None:
    """An interface may switch in several ways (RFC 4202 2.4). A fibre is of most use to us."""
    ours = (FLEXI_GRID_LSC,) if channels.flexible else (Switching.LAMBDA, WSON_LSC)
    lambdas = [iscd for iscd in tlv.iscds if iscd.switching in ours]
    lambdas.sort(key=lambda iscd: iscd.available is None)
    packets = (iscd for iscd in tlv.iscds if iscd.switching in _PACKET_SWITCHING)
    return lambdas[0] if lambdas else next(packets, None)


def _wavelengths_in(labels: AvailableLabels, channels: Channels) -> int:
    """Those of our wavelengths that are in the set, wherever on the grid it starts."""
    base = labels.base
    if base == channels.word(0):
        return labels.mask
    words = (base & ~0xFFFF | (base + step) & 0xFFFF for step in members(labels.mask))
    return sum(
        1 << wavelength for wavelength in map(channels.label, words) if wavelength is not None
    )
