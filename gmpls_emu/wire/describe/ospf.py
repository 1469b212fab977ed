"""An OSPF packet, LSA by LSA."""

from dataclasses import fields
from typing import Any

from gmpls_emu.wire import ospf
from gmpls_emu.wire.describe.values import Description, label, plain, quality, ranges, slots_of
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.ip import dotted
from gmpls_emu.wire.ospf.packet import CRYPTOGRAPHIC_AUTH
from gmpls_emu.wire.quality import Quality
from gmpls_emu.wire.rsvp.labels import DEFAULT_CHANNELS, Channels

_TYPES = {1: "Hello", 2: "DBD", 3: "LSR", 4: "LSU", 5: "LSAck"}
_ADDRESSES = {
    *("mask", "designated", "backup", "neighbors", "id", "router", "data"),
    *("router_address", "link_id", "local_addresses", "remote_addresses"),
}


def describe_ospf(data: bytes, problems: list[str], channels: Channels) -> Description:
    code = data[1] if len(data) > 1 else 0
    found: Description = {"type": _TYPES.get(code, f"Type{code}"), "type_code": code, "summary": ""}
    try:
        packet = ospf.decode_packet(data)
    except DecodeError as error:
        problems.append(f"malformed: {error}")
        return found
    if not packet.checksum_ok:
        problems.append("wrong OSPF checksum")
    summed = "correct" if packet.checksum_ok else "wrong"
    found["checksum"] = "absent" if packet.auth_type == CRYPTOGRAPHIC_AUTH else summed
    found.update(router=dotted(packet.router), area=dotted(packet.area), auth_type=packet.auth_type)
    body = packet.body
    if isinstance(body, ospf.LsUpdate):
        found["lsas"] = [describe_lsa(lsa, problems, channels) for lsa in body.lsas]
    elif isinstance(body, ospf.LsRequest):
        found["lsas"] = [
            {"type": kind, "id": dotted(number), "router": dotted(router)}
            for kind, number, router in body.keys
        ]
    else:
        for field in fields(body):
            name = "lsas" if field.name == "headers" else field.name
            found[name] = _value(field.name, getattr(body, field.name))
    listed = "neighbour" if "neighbors" in found else "LSA"
    count = len(found.get("neighbors") or found.get("lsas") or ())
    found["summary"] = f"router {found['router']}, {count} {listed}{'s' * (count != 1)}"
    return found


def describe_lsa(
    lsa: ospf.Lsa, problems: list[str], channels: Channels = DEFAULT_CHANNELS
) -> Description:
    found: Description = _value("header", lsa.header)
    name = f"LSA {found['id']} of {found['router']}"
    if not lsa.checksum_ok:
        problems.append(f"wrong checksum in {name}")
    try:
        contents = ospf.decode_contents(lsa)
    except DecodeError as error:
        problems.append(f"malformed {name}: {error}")
        contents = lsa.body
    return {**found, "body": _value("body", contents, channels)}


def _priorities(flags: int) -> Description:
    """Nothing, for a bitmap that holds for all of them."""
    return {} if flags == 0xFF else {"priorities": ranges(int(f"{flags:08b}"[::-1], 2))}


def _value(name: str, value: Any, channels: Channels = DEFAULT_CHANNELS) -> Any:
    if isinstance(value, ospf.AvailableLabels):
        size = {"base": label(value.base, channels), "size": value.size}
        return {**size, **_priorities(value.priorities), "free": ranges(value.mask)}
    if isinstance(value, ospf.FrequencyBitmap):
        size = {"starting_n": value.start, "size": value.size, "max_widths": list(value.max_widths)}
        free = ranges(value.slots(slots_of(channels).first))
        return {**size, **_priorities(value.priorities), "free_slots": free}
    if isinstance(value, Quality):
        return quality(*value)
    if hasattr(value, "_asdict"):
        present = [(key, item) for key, item in value._asdict().items() if item or item == 0]
        return {key: _value(key, item, channels) for key, item in present}
    if isinstance(value, tuple):
        return [_value(name, item, channels) for item in value]
    if name == "sequence":
        return value & 0xFFFFFFFF
    return dotted(value) if name in _ADDRESSES else plain(value)
