"""A PCEP message, object by object."""

from collections.abc import Iterator

from gmpls_emu.wire.describe.rsvp import describe_subobject
from gmpls_emu.wire.describe.values import Description, plain, slots_of, wavelengths_of
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.ip import dotted
from gmpls_emu.wire.messages import LOWEST_PRIORITY, PROTECTING
from gmpls_emu.wire.pcep import codes
from gmpls_emu.wire.pcep.codes import Code
from gmpls_emu.wire.pcep.codes import ObjectClass as C
from gmpls_emu.wire.pcep.codes import TlvType as T
from gmpls_emu.wire.pcep.packet import IGNORED, PROCESS, Object, read_objects
from gmpls_emu.wire.rsvp import parts
from gmpls_emu.wire.rsvp.labels import Channels, width_of

_TYPES = {each.value: each.name for each in codes.MessageType}
_CLASSES = {each.value: each.name.replace("_", "-") for each in C}
_TLVS = {each.value: each.name.replace("_", "-") for each in T}
_STATES = {each.value: each.name.lower().replace("_", " ") for each in codes.Operational}
_LSP_FLAGS = {
    "delegated": codes.DELEGATE,
    "synchronising": codes.SYNC,
    "removed": codes.REMOVE,
    "created": codes.CREATE,
}


def describe_pcep(frame: bytes, problems: list[str], channels: Channels) -> Description:
    """One whole message, as a `Framer` gives it."""
    objects: list[Object] = []
    try:
        objects.extend(read_objects(frame))
    except DecodeError as error:
        problems.append(f"malformed: {error}")
    found: Description = {"type": _TYPES.get(frame[1], f"Type{frame[1]}"), "type_code": frame[1]}
    known = sorted((e for e in objects if e.known), key=lambda item: item.object_class != C.LSP)
    found["summary"] = ", ".join(
        dict.fromkeys(t for item in known for t in _summary(item, channels))
    )
    found["objects"] = [_object(item, channels) for item in objects]
    if names := [name for item in known if item.object_class == C.LSP and (name := _name(item))]:
        found["name"] = names[0]
    return found


def _name(item: Object) -> str:
    return (item.tlv(T.SYMBOLIC_PATH_NAME) or b"").rstrip(b"\0").decode(errors="replace")


def _summary(item: Object, channels: Channels) -> Iterator[str]:
    values = item.values
    match item.object_class:
        case C.OPEN:
            yield f"keepalive {values[1]} s"
            yield "stateless" if item.tlv(T.STATEFUL_PCE_CAPABILITY) is None else "stateful"
        case C.RP | C.SRP if values[1]:
            yield f"{'request' if item.object_class == C.RP else 'SRP'} {values[1]}"
            if any(kind := item.tlv(T.PATH_SETUP_TYPE) or b""):
                yield f"setup type {kind[-1]}"
        case C.END_POINTS if item.object_type == 1:
            yield f"{dotted(values[0])} to {dotted(values[1])}"
        case C.LSP if values[0] >> 12 or _name(item):
            yield f'PLSP {values[0] >> 12} "{_name(item)}"'.removesuffix(' ""')
            if state := values[0] >> codes.OPERATIONAL_SHIFT & 7:  # 0 also means "unsaid"
                yield _STATES.get(state, f"state {state}")
            yield from (name for name, bit in _LSP_FLAGS.items() if values[0] & bit)
            if item.tlv(T.LSP_ERROR_CODE) is not None:
                yield "failed"
        case C.LSP:
            yield "end of synchronisation"
        case C.ERO if item.tail:
            yield from _route(item.tail, channels)
        case C.LSPA:
            if values[3] < LOWEST_PRIORITY:
                yield f"priority {values[3]}"
            if (protection := item.tlv(T.PROTECTION_ATTRIBUTE)) and protection[0] & PROTECTING:
                yield "protecting leg"
        case C.XRO:
            yield f"{len(item.tail)} excluded"
        case C.NO_PATH:
            yield "no path"
        case C.PCEP_ERROR:
            yield codes.in_words(Code(*values[2:]))
        case C.NOTIFICATION:
            yield codes.in_words(Code(*values[2:]), codes.NOTIFICATIONS)
        case C.CLOSE:
            yield codes.CLOSE_REASONS.get(values[2], f"reason {values[2]}")


def _route(subobjects: tuple[parts.Subobject, ...], channels: Channels) -> Iterator[str]:
    hops = [describe_subobject(each, channels) for each in subobjects]
    nodes = (hop.get("router") or hop.get("address") for hop in hops if hop["type"] != "label")
    yield " > ".join(str(node or "(another kind of hop)") for node in nodes)
    for word in [each.label for each in subobjects if isinstance(each, parts.HopLabel)][:1]:
        if width := width_of(word):
            if (first := slots_of(channels, width).label(word)) is not None:
                yield f"slots {first}-{first + width - 1}"
        elif (wavelength := wavelengths_of(channels).label(word)) is not None:
            yield f"wavelength {wavelength}"


def _object(item: Object, channels: Channels) -> Description:
    found: Description = {"object": _CLASSES.get(item.object_class, "UNKNOWN")}
    found |= {"class": item.object_class, "object_type": item.object_type}
    found |= {name: True for name, bit in (("P", PROCESS), ("I", IGNORED)) if item.flags & bit}
    _, fields, tail = item.layout
    for name, value in zip(fields, item.values, strict=True):
        if name == "plsp_id_and_flags":
            found |= {"plsp_id": value >> 12, "flags": value & 0xFFF}
        elif name == "version":
            found[name] = value >> 5
        elif name in ("source", "destination") and isinstance(value, int):
            found[name] = dotted(value)
        elif name != "reserved":
            found[name] = plain(value)
    if tail == "tlvs":
        found[tail] = [{"type": _TLVS.get(kind, kind), "value": v.hex()} for kind, v in item.tail]
    elif tail == "subobjects":
        found[tail] = [describe_subobject(each, channels) for each in item.tail]
    elif item.tail:
        found[tail] = plain(item.tail)
    return found
