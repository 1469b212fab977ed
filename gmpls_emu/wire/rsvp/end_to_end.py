"""The objects that are the same on every hop, as an `LspSpec` and back."""

from functools import cache
from math import inf
from typing import Any

from gmpls_emu.wire import messages as m
from gmpls_emu.wire.rsvp import codes, control, objects
from gmpls_emu.wire.rsvp.codes import ClassNum as C
from gmpls_emu.wire.rsvp.parts import Tlv
from gmpls_emu.wire.rsvp.registry import Object, Opaque
from gmpls_emu.wire.rsvp.rules import Accepted

_REROUTING = [m.Rerouting(bits << 29) for bits in range(8)]  # the first three attribute flags
_USUAL_PROTECTION = m.ProtectionDetail()
_SERVICES = {objects.SenderTspec: codes.GENERAL_SERVICE, objects.Flowspec: codes.CONTROLLED_LOAD}
_SSON = {objects.SenderTspec: objects.SsonTspec, objects.Flowspec: objects.SsonFlowspec}


def read_spec(found: Accepted, flexible: bool) -> m.LspSpec:
    """`flexible` says that the reader has slots to offer."""
    spec = m.LspSpec("")
    _read_attribute(found.leading(C.SESSION_ATTRIBUTE), spec)
    slots = flexible and type(found.peek(C.SENDER_TSPEC)) is objects.SsonTspec
    _read_request(found, spec, slots)
    flexible = flexible and spec.switching != m.Switching.PACKET
    spec.bandwidth, spec.traffic = required_traffic(found, C.SENDER_TSPEC, flexible)
    if slots:
        spec.slots = spec.traffic.slots
    if notify := found.first(C.NOTIFY_REQUEST):
        spec.notify = notify.address
    if item := found.first(C.ASSOCIATION):
        spec.association = m.Association(item.association_type, item.association_id, item.source)
    item = found.leading(C.PROTECTION)
    if type(item) is control.LinkProtection:
        link_flags = item.reserved << 16 | item.link_flags
        spec.protection_detail = m.ProtectionDetail(item.flags, link_flags, c_type=1)
    elif item:
        spec.protection = item.lsp_flags
        detail = m.ProtectionDetail(item.flags, item.link_flags, item.segment_flags)
        spec.protection_detail = None if detail == _USUAL_PROTECTION else detail
    _read_lsp_attributes(found, spec)
    return spec


def _read_attribute(item: objects.SessionAttribute | None, spec: m.LspSpec) -> None:
    if item is None:
        spec.has_attribute, spec.session_flags = False, 0
        return
    spec.name = item.text
    if spec.name.encode() != item.name:
        spec.raw_name = item.name
    spec.setup_priority, spec.holding_priority = item.setup_priority, item.holding_priority
    spec.session_flags = item.flags
    if isinstance(item, objects.AffinitySessionAttribute):
        spec.affinities = m.Affinities(item.exclude_any, item.include_any, item.include_all)


def session_attribute(spec: m.LspSpec) -> Object:
    name = spec.raw_name
    if name is None:
        name = spec.name.encode(errors="replace")[:255].decode(errors="ignore").encode()
    fields = spec.setup_priority, spec.holding_priority, spec.session_flags, name
    if spec.affinities is None:
        return objects.SessionAttribute(*fields)
    return objects.AffinitySessionAttribute(*fields, None, *spec.affinities)


def _read_request(found: Accepted, spec: m.LspSpec, slots: bool) -> None:
    request = found.required(C.LABEL_REQUEST)
    if type(request) is objects.MplsLabelRequest:
        spec.switching = m.Switching.PACKET
        spec.gpid = None if request.l3pid == codes.ETHERTYPE_IPV4 else request.l3pid
        return
    spec.wson = request.switching == codes.WSON_LSC
    if request.switching == m.Switching.LAMBDA:
        spec.plain_lsc = slots
    elif not spec.wson and not (slots and request.switching == codes.FLEXI_GRID_LSC):
        spec.switching = request.switching
    spec.generalized = spec.switching == m.Switching.PACKET
    encoding, gpid = _usual_request(spec)
    spec.gpid = None if request.gpid == gpid else request.gpid
    if request.encoding != encoding:
        if spec.switching in (m.Switching.LAMBDA, m.Switching.PACKET):
            found.reject(f"LSP encoding {request.encoding}", m.UNSUPPORTED_ENCODING)
        spec.encoding = request.encoding


def _usual_request(spec: m.LspSpec) -> tuple[int, int]:
    """The encoding and the payload that go without saying."""
    if spec.switching == m.Switching.PACKET:
        return codes.PACKET_ENCODING, codes.ETHERTYPE_IPV4
    return codes.LAMBDA_ENCODING, 0


def label_request(spec: m.LspSpec) -> Object:
    encoding, gpid = _usual_request(spec)
    encoding = encoding if spec.encoding is None else spec.encoding
    gpid = gpid if spec.gpid is None else spec.gpid
    if spec.switching == m.Switching.PACKET and not spec.generalized:
        return objects.MplsLabelRequest(0, gpid)
    switching = codes.WSON_LSC if spec.wson else spec.switching
    if type(spec.traffic) is m.SlotWidth and switching == m.Switching.LAMBDA and not spec.plain_lsc:
        switching = codes.FLEXI_GRID_LSC
    return objects.LabelRequest(encoding, switching, gpid)


def protection(spec: m.LspSpec) -> Object:
    flags, link_flags, segment_flags, c_type = spec.protection_detail or _USUAL_PROTECTION
    if c_type == 1 and spec.protection is None:
        return control.LinkProtection(flags, *divmod(link_flags, 1 << 16))
    return control.Protection(flags, spec.protection or 0, link_flags & 0xFFFF, segment_flags)


def _read_lsp_attributes(found: Accepted, spec: m.LspSpec) -> None:
    """An object that says more than `rerouting` also stays whole among the extras."""
    required = found.peek(C.LSP_REQUIRED_ATTRIBUTES)
    items = found.every(C.LSP_ATTRIBUTES)
    if required is not None:
        _check_required(found, required)
    bits = 0
    for each in (required, *items[:1]):  # later ones are only passed on
        for kind, value in each.tlvs if each else ():
            if kind == codes.TLV_ATTRIBUTE_FLAGS:
                bits |= int.from_bytes(value[:1]) >> 5
    spec.rerouting = _REROUTING[bits]
    if required or not bits or items != [rerouting_attributes(spec.rerouting)]:
        found.give_back(items)


def _check_required(found: Accepted, item: control.LspRequiredAttributes) -> None:
    """RFC 5420 5.2. The flags that we know are the three of crankback."""
    for kind, value in item.tlvs:
        if kind != codes.TLV_ATTRIBUTE_FLAGS:
            found.reject(f"required attribute {kind}", m.Problem(codes.UNKNOWN_ATTRIBUTE, kind))
        if value and (unknown := int.from_bytes(value) & (1 << 8 * len(value) - 3) - 1):
            bit = min(8 * len(value) - unknown.bit_length(), 0xFFFF)
            found.reject(f"required flag {bit}", m.Problem(codes.UNKNOWN_ATTRIBUTE_BIT, bit))


@cache
def rerouting_attributes(rerouting: m.Rerouting) -> control.LspAttributes:
    return control.LspAttributes((Tlv(codes.TLV_ATTRIBUTE_FLAGS, rerouting.to_bytes(4)),))


def _bandwidth(item: Object) -> float | None:
    """GMPLS uses the peak rate (RFC 3473 2.2), which a packet router may leave infinite."""
    if not isinstance(item, objects.SenderTspec):
        return None
    bandwidth = item.rate if item.peak == inf else item.peak
    return bandwidth if 0 <= bandwidth < inf else None


def read_traffic(item: Any) -> tuple[float, m.AsSent]:
    """The bandwidth of a TSPEC or FLOWSPEC, and the object if it says more. Any will do."""
    if item is None:
        return m.LAMBDA_RATE, None
    bandwidth = _bandwidth(item)
    if bandwidth is None:
        sson = isinstance(item, objects.SsonTspec)
        return m.LAMBDA_RATE, m.SlotWidth(item.slots) if sson else item
    return bandwidth, None if item == write_traffic(type(item), bandwidth, None) else item


def required_traffic(found: Accepted, class_num: int, flexible: bool) -> tuple[float, m.AsSent]:
    """That of a Path or Resv, which the node must be able to serve."""
    item = found.required(class_num)
    if _bandwidth(item) is None:
        name, c_type = codes.CLASS_NAMES[class_num], item.code & 255
        bad = m.BAD_TSPEC if class_num == C.SENDER_TSPEC else m.BAD_FLOWSPEC
        if flexible and c_type == codes.SSON:
            if not isinstance(item, objects.SsonTspec) or not item.slots:
                found.reject(f"{name} is not a slot width of 1 or more", bad)
            return m.LAMBDA_RATE, m.SlotWidth(item.slots)
        if c_type in codes.OTHER_TRAFFIC:
            found.reject(f"a {name} for {codes.OTHER_TRAFFIC[c_type]}", m.SERVICE_UNSUPPORTED)
        if c_type != codes.INTSERV:
            problem = m.Problem(codes.UNKNOWN_C_TYPE, item.code)
            found.reject(f"{name} has the unknown C-type {c_type}", problem)
        found.reject(f"{name} is not a token bucket with a bandwidth", bad)
    return read_traffic(item)


def write_traffic(cls: type[objects.SenderTspec], bandwidth: float, traffic: m.AsSent) -> Object:
    """A TSPEC or a FLOWSPEC. Either is made from the other with the same token bucket."""
    if traffic is None:
        return cls(_SERVICES[cls], bandwidth, 0.0, bandwidth)
    if type(traffic) is m.SlotWidth:
        return _SSON[cls](traffic.slots)
    if isinstance(traffic, Opaque):
        return Opaque(cls.CODE >> 8, traffic.c_type, traffic.body)
    if type(traffic) is cls:
        return traffic
    bucket = traffic.rate, traffic.bucket, traffic.peak, traffic.min_unit, traffic.max_packet
    return cls(_SERVICES[cls], *bucket)
