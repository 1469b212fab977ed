"""The two objects that name interfaces in TLVs: RSVP_HOP and ERROR_SPEC (RFC 3473 8, 4920 6.2)."""

from itertools import groupby
from struct import Struct
from typing import Any

from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.messages import MAX_WAVELENGTHS, NUMBERED, Error, Interface, Problem
from gmpls_emu.wire.rsvp import codes, objects
from gmpls_emu.wire.rsvp.labels import MPLS, Channels
from gmpls_emu.wire.rsvp.parts import Tlv, is_flexi, label_bytes, pack_tlvs, unpack_tlvs

_IF_INDEX = Struct("!II")
_LINK = (codes.TLV_IPV4, codes.TLV_IF_INDEX)  # the numbered form, then the unnumbered one
_INCOMING = (codes.TLV_INCOMING_IPV4, codes.TLV_INCOMING_IF_INDEX)
_NODE = (codes.TLV_IPV4, codes.TLV_NODE_ID)
_ADDRESS_FIELDS = {codes.TLV_REPORTING_NODE_ID: "reporter", codes.TLV_PREVIOUS_HOP: "previous_hop"}


def data_link(hop: objects.RsvpHop) -> Interface | None:
    """Of two TLVs, the first is for the downstream direction (RFC 3473 8.1.2)."""
    for tlv in getattr(hop, "tlvs", ()):
        if tlv.type in _LINK or tlv.type == codes.TLV_COMPONENT_DOWNSTREAM:
            return _interface(tlv)
    return None


def interface_tlv(router: int, interface: int, types: tuple[int, int] = _LINK) -> Tlv:
    if interface == NUMBERED:
        return Tlv(types[0], router.to_bytes(4))
    return Tlv(types[1], _IF_INDEX.pack(router, interface))


def _interface(tlv: Tlv) -> Interface:
    if tlv.type in (codes.TLV_IPV4, codes.TLV_INCOMING_IPV4):
        return Interface(_word(tlv), NUMBERED)
    if len(tlv.value) != 8:
        raise DecodeError(f"TLV {tlv.type} holds {len(tlv.value)} bytes, not 8")
    return Interface(*_IF_INDEX.unpack(tlv.value))


def _word(tlv: Tlv) -> int:
    if len(tlv.value) != 4:
        raise DecodeError(f"TLV {tlv.type} holds {len(tlv.value)} bytes, not 4")
    return int.from_bytes(tlv.value)


def read_error(spec: objects.ErrorSpec, channels: Channels) -> Error:
    error, _ = _read(spec, channels)
    return error if write_error(error, channels) == spec else error._replace(original=spec)


def _read(spec: objects.ErrorSpec, channels: Channels) -> tuple[Error, list[Tlv]]:
    """The error, and the TLVs that it has no field for."""
    fields: dict[str, Any] = {}
    excluded: list[Interface] = []
    unread: list[Tlv] = []
    for tlv in getattr(spec, "tlvs", ()):
        name: str | None = None
        value: Interface | int | None = None
        if tlv.type in (codes.TLV_NODE_EXCLUSIONS, codes.TLV_LINK_EXCLUSIONS):
            nested = unpack_tlvs(tlv.value)
            known = _NODE if tlv.type == codes.TLV_NODE_EXCLUSIONS else _LINK
            for inner in nested:
                if inner.type in known:
                    excluded.append(
                        Interface(_word(inner)) if known is _NODE else _interface(inner)
                    )
            if others := [inner for inner in nested if inner.type not in known]:
                unread.append(Tlv(tlv.type, pack_tlvs(others)))
            continue
        if tlv.type in _LINK:
            name, value = "link", _interface(tlv)
        elif tlv.type in _INCOMING:
            name, value = "incoming", _interface(tlv)
        elif tlv.type in _ADDRESS_FIELDS:
            name, value = _ADDRESS_FIELDS[tlv.type], _word(tlv)
        elif tlv.type == codes.TLV_DOWNSTREAM_LABEL and len(tlv.value) == 4:
            word = _word(tlv)
            name, value = "label", (channels if word >> 29 else MPLS).label(word)
        elif tlv.type == codes.TLV_DOWNSTREAM_LABEL and is_flexi(tlv.value):
            name, value = "label", channels.label(int.from_bytes(tlv.value))
        if name is None or value is None or name in fields:
            unread.append(tlv)
        else:
            fields[name] = value
    error = Error(
        spec.node,
        Problem(spec.error_code, spec.error_value),
        state_removed=bool(spec.flags & codes.PATH_STATE_REMOVED),
        excluded=tuple(excluded),
        flags=spec.flags & ~codes.PATH_STATE_REMOVED,
        plain=type(spec) is objects.ErrorSpec,
        **fields,
    )
    return error, unread


def write_error(error: Error, channels: Channels) -> objects.ErrorSpec:
    """An error that a node has not changed goes on as it came."""
    unread: list[Tlv] = []
    if error.original is not None:
        original: objects.ErrorSpec = error.original
        received, unread = _read(original, channels)
        if received == error._replace(original=None):
            return original
    tlvs = []
    if error.link is not None:
        tlvs.append(interface_tlv(*error.link))
    if error.label is not None:
        # This TLV has no C-type: what is too large for a wavelength is an MPLS label.
        word = channels.word(error.label) if error.label < MAX_WAVELENGTHS else error.label
        tlvs.append(Tlv(codes.TLV_DOWNSTREAM_LABEL, label_bytes(word)))
    if error.previous_hop is not None:
        tlvs.append(Tlv(codes.TLV_PREVIOUS_HOP, error.previous_hop.to_bytes(4)))
    if error.incoming is not None:
        tlvs.append(interface_tlv(*error.incoming, _INCOMING))
    if error.reporter is not None:
        tlvs.append(Tlv(codes.TLV_REPORTING_NODE_ID, error.reporter.to_bytes(4)))
    for are_links, items in groupby(error.excluded, lambda item: item.interface != 0):
        if are_links:
            links = [interface_tlv(*item) for item in items]
            tlvs.append(Tlv(codes.TLV_LINK_EXCLUSIONS, pack_tlvs(links)))
        else:
            nodes = [Tlv(codes.TLV_NODE_ID, item.router.to_bytes(4)) for item in items]
            tlvs.append(Tlv(codes.TLV_NODE_EXCLUSIONS, pack_tlvs(nodes)))
    tlvs += unread
    flags = error.flags | (codes.PATH_STATE_REMOVED if error.state_removed else 0)
    if error.plain and not tlvs:
        return objects.ErrorSpec(error.node, flags, *error.problem)
    return objects.IfIdErrorSpec(error.node, flags, *error.problem, tuple(tlvs))
