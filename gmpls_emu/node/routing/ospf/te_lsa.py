"""A TE link as the body of a TE LSA, and back."""

from functools import lru_cache

from gmpls_emu.node.routing.telink import TeLink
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
from gmpls_emu.wire.rsvp.labels import DWDM_50_GHZ

# LSP encoding types (RFC 3471 3.1.1).
_PACKET_ENCODING = 1
_LAMBDA_ENCODING = 8
_ADJACENCY_MTU = 1500
_MAX_METRIC = 0xFFFFFFFF
_FIRST_LABEL = DWDM_50_GHZ  # wavelength 0


def body_of(link: TeLink) -> bytes:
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
            labels = AvailableLabels(_FIRST_LABEL, link.wavelengths, link.available)
            iscd = Iscd(WSON_LSC, _LAMBDA_ENCODING, largest, available=labels)
    tlv = LinkTlv(
        link_type=POINT_TO_POINT,
        link_id=link.remote.router,
        metric=min(link.metric, _MAX_METRIC),
        max_bandwidth=capacity,
        max_reservable=capacity,
        unreserved=(unreserved,) * PRIORITIES,
        identifiers=(link.local.interface, link.remote.interface),
        srlgs=link.srlgs,
        iscds=(iscd,),
    )
    return encode_te(TeLsa(links=(tlv,)))


# In simulated time, every node of a lab reads the same LSA in turn.
@lru_cache(maxsize=128)
def link_of(router: int, body: bytes) -> TeLink | None:
    """None unless it is an unnumbered GMPLS link. The LSA is flooded all the same."""
    try:
        links = decode_te(body).links
    except DecodeError:
        return None
    if not links:
        return None
    tlv = links[0]
    if tlv.link_id is None or not (tlv.identifiers and tlv.iscds and tlv.unreserved):
        return None
    capacity, unreserved = tlv.max_reservable or tlv.max_bandwidth or 0.0, tlv.unreserved[-1]
    if not 0 <= unreserved <= capacity < float("inf"):  # false for NaN too
        return None
    local = Interface(router, tlv.identifiers[0])
    remote = Interface(tlv.link_id, tlv.identifiers[1])
    link = TeLink(local, remote, tlv.metric or 1, 0, 0, tlv.srlgs)
    iscd = tlv.iscds[0]
    if iscd.switching == Switching.PACKET:
        return link._replace(switching=Switching.PACKET, capacity=capacity, unreserved=unreserved)
    wavelengths = round(capacity / LAMBDA_RATE)
    if iscd.switching not in (Switching.LAMBDA, WSON_LSC) or not 0 < wavelengths <= MAX_WAVELENGTHS:
        return None
    available = None
    if iscd.available is not None and iscd.available.base == _FIRST_LABEL:
        available = iscd.available.mask & ((1 << wavelengths) - 1)
    free = round(unreserved / LAMBDA_RATE)
    return link._replace(wavelengths=wavelengths, free=free, available=available)
