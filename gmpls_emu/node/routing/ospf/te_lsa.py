"""A TE link as the body of a TE LSA, and back."""

from functools import lru_cache
from math import inf

from gmpls_emu.node.routing.telink import OTHER_SWITCHING, TeLink
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.messages import LAMBDA_RATE, MAX_WAVELENGTHS, Interface, Switching
from gmpls_emu.wire.ospf.router import POINT_TO_POINT
from gmpls_emu.wire.ospf.te import (
    PRIORITIES,
    WSON_LSC,
    AvailableLabels,
    Iscd,
    LinkTlv,
    TeLsa,
    decode_te,
    encode_te,
    psc_specific,
)
from gmpls_emu.wire.rsvp.labels import DEFAULT_CHANNELS, Channels, members

# LSP encoding types (RFC 3471 3.1.1).
_PACKET_ENCODING = 1
_LAMBDA_ENCODING = 8
_ADJACENCY_MTU = 1500
_MAX_METRIC = 0xFFFFFFFF
_PACKET_SWITCHING = range(1, 5)  # PSC-1 to PSC-4


def body_of(link: TeLink, channels: Channels = DEFAULT_CHANNELS) -> bytes:
    if link.switching == Switching.PACKET:
        capacity, unreserved = link.capacity, link.unreserved
        specific = psc_specific(0.0, _ADJACENCY_MTU)
        iscd = Iscd(Switching.PACKET, _PACKET_ENCODING, (unreserved,) * PRIORITIES, specific)
    else:
        capacity, unreserved = link.wavelengths * LAMBDA_RATE, link.free * LAMBDA_RATE
        largest = (LAMBDA_RATE if link.free else 0.0,) * PRIORITIES
        if link.available is None:
            iscd = Iscd(Switching.LAMBDA, _LAMBDA_ENCODING, largest)
        else:
            labels = AvailableLabels(channels.word(0), link.wavelengths, link.available)
            iscd = Iscd(WSON_LSC, _LAMBDA_ENCODING, largest, available=labels)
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
        unreserved=(unreserved,) * PRIORITIES,
        identifiers=(link.local.interface, link.remote.interface) if has_ids else (),
        srlgs=link.srlgs,
        iscds=(iscd,),
    )
    return encode_te(TeLsa(links=(tlv,)))


# In simulated time, every node of a lab reads the same LSA in turn.
@lru_cache(maxsize=128)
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
    link = TeLink(local, remote, tlv.metric or 1, 0, 0, tlv.srlgs, addresses=addresses)
    iscd = _switching_of(tlv)
    if iscd is None:
        return link._replace(switching=OTHER_SWITCHING) if own else None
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
    available = None
    if iscd.available is not None:
        available = _wavelengths_in(iscd.available, channels) & ((1 << wavelengths) - 1)
    free = min(round(unreserved / LAMBDA_RATE), wavelengths)
    return link._replace(wavelengths=wavelengths, free=free, available=available)


def _switching_of(tlv: LinkTlv) -> Iscd | None:
    """An interface may switch in several ways (RFC 4202 2.4). A fibre is of most use to us."""
    lambdas = [iscd for iscd in tlv.iscds if iscd.switching in (Switching.LAMBDA, WSON_LSC)]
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
