"""An RSVP packet, object by object."""

from dataclasses import fields
from typing import Any

from gmpls_emu.wire.describe.values import (
    Description,
    label,
    plain,
    quality,
    ranges,
    slots_of,
    wavelengths_of,
)
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.ip import dotted
from gmpls_emu.wire.messages import ADMIN_DELETE, LOWEST_PRIORITY
from gmpls_emu.wire.rsvp import codes, control, objects, parts
from gmpls_emu.wire.rsvp.extensions import preemption
from gmpls_emu.wire.rsvp.extensions.preemption import PreemptionCost
from gmpls_emu.wire.rsvp.extensions.quality import SignalQuality
from gmpls_emu.wire.rsvp.labels import MPLS, Channels, label_mask, long_words, terahertz, width_of
from gmpls_emu.wire.rsvp.packet import Packet, decode_packet
from gmpls_emu.wire.rsvp.registry import Address, LabelWord, Object, Opaque

_TYPES = {kind.value: kind.name for kind in codes.MessageType}
_SUBOBJECTS = {parts.Ipv4Prefix: "ipv4", parts.Unnumbered: "unnumbered", parts.HopLabel: "label"}
_ADDRESS_TLVS = {
    codes.TLV_IPV4: "address",
    codes.TLV_NODE_ID: "node",
    codes.TLV_PREVIOUS_HOP: "previous_hop",
    codes.TLV_INCOMING_IPV4: "incoming_address",
    codes.TLV_REPORTING_NODE_ID: "reporting_node",
}
_INDEX_TLVS = (codes.TLV_IF_INDEX, codes.TLV_COMPONENT_DOWNSTREAM, codes.TLV_INCOMING_IF_INDEX)
# By a subobject's type and the size of its body: its name, and the size of its number.
_NUMBERED_SUBOBJECTS = {(codes.SUBOBJECT_AS, 2): ("as", 2), (codes.SUBOBJECT_SRLG, 6): ("srlg", 4)}
_NESTING_TLVS = {
    codes.TLV_NODE_EXCLUSIONS: "excluded_nodes",
    codes.TLV_LINK_EXCLUSIONS: "excluded_links",
}
# The bits of PROTECTION, and its LSP flags (RFC 4872 14.1).
_ROLES = {0x80: "secondary", 0x40: "protecting", 0x20: "notification", 0x10: "operational"}
_RECOVERY = {
    0x00: "unprotected",
    0x01: "full rerouting",
    0x02: "rerouting without extra traffic",
    0x04: "1:N with extra traffic",
    0x08: "1+1 unidirectional",
    0x10: "1+1 bidirectional",
}
_PURPOSES = {
    preemption.SPARE: "pre-empts nothing",
    preemption.SURVEY: "survey",
    preemption.SURVEY_BOTH_WAYS: "survey both ways",
    preemption.CHEAPEST: "answer to a survey",
}


def describe_rsvp(data: bytes, problems: list[str], channels: Channels) -> Description:
    try:
        # Like Wireshark, ignore what follows the stated length.
        packet = decode_packet(data[: max(8, int.from_bytes(data[6:8]))], verify=False)
    except DecodeError as error:
        problems.append(f"malformed: {error}")
        return {**_type(data[1] if len(data) > 1 else 0), "summary": ""}
    return _packet(packet, problems, channels)


def _type(code: int) -> Description:
    return {"type": _TYPES.get(code, f"Type{code}"), "type_code": code}


def _packet(packet: Packet, problems: list[str], channels: Channels) -> Description:
    if packet.checksum:
        problems.append("wrong RSVP checksum")
    found = _type(packet.type)
    found["checksum"] = {None: "correct", 0: "absent"}.get(packet.checksum, "wrong")
    if packet.flags & codes.REFRESH_REDUCTION:
        found["refresh_reduction"] = True
    found["summary"] = ", ".join(_summary(packet, channels))
    sessions = []
    for item in packet.objects:
        if isinstance(item, objects.Session):
            found["session"] = f"{dotted(item.extended_id)}>{dotted(item.egress)}:{item.tunnel_id}"
            sessions.append(found["session"])
        elif isinstance(item, objects.SenderTemplate):
            found["lsp_id"] = item.lsp_id
        elif isinstance(item, objects.SessionAttribute):
            found["name"] = item.text
    if len(sessions) > 1:  # in a Notify
        found["sessions"] = sessions
    found["objects"] = [describe_object(item, channels) for item in packet.objects]
    if packet.bundled:
        found["messages"] = [_packet(inner, problems, channels) for inner in packet.bundled]
        found["summary"] = ", ".join(inner["type"] for inner in found["messages"])
    return found


def _summary(packet: Packet, channels: Channels) -> list[str]:
    who, what = [], []
    for item in packet.objects:
        match item:
            case objects.Session():
                who.append(f"tunnel {item.tunnel_id} to {dotted(item.egress)}")
            case objects.PlainSession():
                who.append(f"port {item.port} of {dotted(item.destination)}")
            case objects.SenderTemplate():
                who.append(f"LSP {item.lsp_id}")
            case objects.SessionAttribute():
                who.append(f'"{item.text}"')
                if packet.type == codes.MessageType.Path and (levels := _priority(item)):
                    what.append(levels)
            case objects.ErrorSpec():
                code, value = item.error_code, item.error_value
                meaning = codes.ERRORS.get((code, value)) or codes.ERRORS.get((code, None), "error")
                what.append(f"{meaning} ({code}/{value}) at {dotted(item.node)}")
            case objects.Label() if (slots := _slots(item.label, channels)) is not None:
                what.append(slots)
            case objects.Label() if (n := wavelengths_of(channels).label(item.label)) is not None:
                what.append(f"wavelength {n}")
            case objects.Label() if frequency := terahertz(item.label):
                what.append(f"{frequency} THz")
            case objects.Label() | objects.MplsLabel():
                what.append(f"label {item.label}")
            case objects.SsonTspec() if packet.type == codes.MessageType.Path:
                what.append(f"{item.slots} slot{'s' * (item.slots != 1)} wide")
            case SignalQuality():
                what.append(_quality(item))
            case control.Protection() if leg := _leg(item):
                what.append(leg)
            case PreemptionCost():
                what.append(_preemption(item))
            case objects.ExcludeRoute():
                what.append(f"{len(item.subobjects)} excluded")
            case control.HelloRequest():
                what.append("ack" if isinstance(item, control.HelloAck) else "request")
            case control.MessageIdAck() if packet.type == codes.MessageType.Ack:
                what.append(f"message {item.id}")
            case control.MessageIdNack():
                what.append(f"message {item.id} is unknown")
            case control.MessageIdList():
                what.append(f"{len(item.ids)} refreshed")
            case control.AdminStatus() if (
                item.flags & ADMIN_DELETE and packet.type != codes.MessageType.Notify
            ):
                what.append("being deleted")
    sets = [item for item in packet.objects if type(item) is objects.LabelSet]
    space = MPLS if sets and sets[0].label_type == MPLS.c_type else wavelengths_of(channels)
    if tspec := next((item for item in packet.objects if type(item) is objects.SsonTspec), None):
        space = slots_of(channels, tspec.slots)
    if sets and (mask := label_mask(sets, space)) is not None:
        what.append(f"{'first slots' if space.flexible else 'wavelengths'} {ranges(mask)}")
    return who + what


def _slots(word: int, channels: Channels) -> str | None:
    """What a flexi-grid label covers."""
    width = width_of(word)
    if not width:
        return None
    first = slots_of(channels, width).label(word)
    if first is None:
        return f"{width * 12.5:g} GHz at {terahertz(word)} THz"
    return f"slot {first}" if width == 1 else f"slots {first}-{first + width - 1}"


def _quality(item: SignalQuality) -> str:
    found = quality(item.metres, item.noise)
    gsnr = f"at {found['gsnr_db']} dB" if item.noise else ""
    return f"{item.mode} {found['km']:g} km {gsnr}".strip()


def _priority(item: objects.SessionAttribute) -> str | None:
    levels = dict.fromkeys((item.setup_priority, item.holding_priority))
    return None if list(levels) == [LOWEST_PRIORITY] else "priority " + "/".join(map(str, levels))


def _leg(item: control.Protection) -> str:
    roles = _roles(item.flags & ~0x20)
    if item.lsp_flags in (0x08, 0x10):
        return " ".join(["1+1", *(roles or ["working"])])
    return " ".join(roles or ["working"] * (item.lsp_flags in (0x02, 0x04)))


def _preemption(item: PreemptionCost) -> str:
    if item.purpose != preemption.CHEAPEST:
        return _PURPOSES.get(item.purpose, f"pre-emption purpose {item.purpose}")
    if not item.costs:
        return "nothing to pre-empt"
    number, victims, _ = item.costs[0]
    return f"label {number} costs {victims} victim{'s' * (victims != 1)}"


def _roles(flags: int) -> list[str]:
    return [name for bit, name in _ROLES.items() if flags & bit]


def describe_object(item: Object, channels: Channels) -> Description:
    class_num, c_type = divmod(item.code, 256)
    unlisted = "UNKNOWN" if type(item) is Opaque else type(item).__name__
    name = codes.CLASS_NAMES.get(class_num, unlisted)
    found = {"object": name, "class": class_num, "c_type": c_type}
    if isinstance(item, Opaque):
        return {**found, "body": item.body.hex()}
    if isinstance(item, objects.SessionAttribute):
        return {**found, **_fields(item, channels), "name": item.text}
    if isinstance(item, SignalQuality):
        return {**found, **quality(item.metres, item.noise), "mode": item.mode}
    if isinstance(item, control.Protection):
        meaning = {"recovery": _RECOVERY.get(item.lsp_flags, "unknown")}
        roles = dict.fromkeys(_roles(item.flags), True)
        return {**found, **_fields(item, channels), **meaning, **roles}
    if isinstance(item, PreemptionCost):
        costs = [dict(zip(("label", "victims", "rank"), each, strict=True)) for each in item.costs]
        purpose = _PURPOSES.get(item.purpose, item.purpose)
        return {**found, "purpose": purpose, "priority": item.priority, "costs": costs}
    if isinstance(item, objects.LabelSet) and _is_flexible(item):
        labels = [label(word, channels) for word in long_words(item.labels)]
        return {**found, **_fields(item, channels), "labels": labels}
    if isinstance(item, objects.Route):
        return {
            **found,
            "subobjects": [describe_subobject(part, channels) for part in item.subobjects],
        }
    if isinstance(item, objects.IfIdRsvpHop | objects.IfIdErrorSpec):
        tlvs = [_if_id(tlv, True, channels) for tlv in item.tlvs]
        return {**found, **_fields(item, channels), "tlvs": tlvs}
    if isinstance(item, control.LspAttributes):
        return {**found, "tlvs": [_raw(tlv) for tlv in item.tlvs]}
    return {**found, **_fields(item, channels)}


def _is_flexible(item: objects.LabelSet) -> bool:
    words = long_words(item.labels)
    return len(item.labels) % 2 == 0 and any(width_of(word) for word in words)


def _fields(item: Any, channels: Channels) -> Description:
    found = {}

    def as_label(word: int) -> Any:
        return label(word, channels)

    for field in fields(item):
        value = getattr(item, field.name)
        if field.name in ("reserved", "padding", "more") and not value:
            continue
        if field.type in (Address, tuple[Address, ...], LabelWord, tuple[LabelWord, ...]):
            show = dotted if field.type in (Address, tuple[Address, ...]) else as_label
            found[field.name] = list(map(show, value)) if isinstance(value, tuple) else show(value)
        else:
            found[field.name] = plain(value)
    return found


def describe_subobject(part: parts.Subobject, channels: Channels) -> Description:
    found = {"type": _SUBOBJECTS.get(type(part)), **_fields(part, channels)}
    if isinstance(part, parts.OtherSubobject):
        name, size = _NUMBERED_SUBOBJECTS.get((part.type, len(part.body)), ("", 0))
        if name:
            found[name] = int.from_bytes(part.body[:size])
    return found


def _raw(tlv: parts.Tlv) -> Description:
    return {"type": tlv.type, "value": tlv.value.hex()}


def _if_id(tlv: parts.Tlv, outer: bool, channels: Channels) -> Description:
    kind, value = tlv
    if kind in _INDEX_TLVS and len(value) == 8:
        router, interface = divmod(int.from_bytes(value), 1 << 32)
        return {"type": kind, "router": dotted(router), "interface": interface}
    if kind in _ADDRESS_TLVS and len(value) == 4:
        return {"type": kind, _ADDRESS_TLVS[kind]: dotted(int.from_bytes(value))}
    if kind == codes.TLV_DOWNSTREAM_LABEL and (len(value) == 4 or parts.is_flexi(value)):
        return {"type": kind, "label": label(int.from_bytes(value), channels)}
    if kind in _NESTING_TLVS and outer:
        try:
            nested = [_if_id(inner, False, channels) for inner in parts.unpack_tlvs(value)]
        except DecodeError:
            return _raw(tlv)
        return {"type": kind, _NESTING_TLVS[kind]: nested}
    return _raw(tlv)
