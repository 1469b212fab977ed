"""Finds RSVP or OSPF in a datagram. Unlike a node, it reads on past a fault and reports it."""

from struct import unpack_from

from gmpls_emu.wire import ip
from gmpls_emu.wire.describe.ospf import describe_ospf
from gmpls_emu.wire.describe.rsvp import describe_rsvp
from gmpls_emu.wire.describe.values import Description
from gmpls_emu.wire.links import by_ethertype
from gmpls_emu.wire.rsvp.labels import DEFAULT_CHANNELS, Channels

IP_IN_IP, UDP, GRE = 4, 17, 47
_RSVP_PORTS = {1698, 1699, 3455}
_MAX_TUNNELS = 4


def describe_datagram(data: bytes, channels: Channels = DEFAULT_CHANNELS) -> Description | None:
    """One IPv4 datagram, or None if it holds neither protocol. Any bytes are safe to pass.

    There is always `protocol`, `type`, `source`, `destination`, `summary` and `problems`.
    Wavelengths are numbered by `channels`.
    """
    problems: list[str] = []
    datagram = unwrap(data, problems)
    if datagram is None:
        return None
    is_rsvp = datagram.protocol == ip.RSVP
    found = (describe_rsvp if is_rsvp else describe_ospf)(datagram.payload, problems, channels)
    return {
        "protocol": "rsvp" if is_rsvp else "ospf",
        "type": found["type"],
        "source": ip.dotted(datagram.source),
        "destination": ip.dotted(datagram.destination),
        "length": len(datagram.payload),
        **found,
        "problems": problems,
    }


def unwrap(data: bytes, problems: list[str]) -> ip.Datagram | None:
    """The RSVP or OSPF datagram, from inside any tunnels."""
    for _ in range(_MAX_TUNNELS + 1):
        if len(data) < 20 or data[0] >> 4 != 4:
            break
        length, fragment, ttl, protocol, source, destination = unpack_from("!2xH2xHBB2xII", data)
        header = (data[0] & 15) * 4
        length = length or len(data)  # segmentation offload leaves it 0
        if not 20 <= header <= length or fragment & 0x1FFF:
            break
        payload = data[header:length]
        if protocol == UDP and len(payload) >= 8:
            ports, payload = set(unpack_from("!HH", payload)), payload[8:]
            # A lab that has only 127.0.0.1 tunnels on other ports.
            if ip.GRE_PORT in ports or payload.startswith(ip.encapsulate(b"\x45")):
                protocol = GRE
            elif ports & _RSVP_PORTS and payload and payload[0] >> 4 == 1:
                protocol = ip.RSVP
        if protocol in (ip.RSVP, ip.OSPF):
            if length > len(data):
                problems.append(f"only {len(data)} of {length} bytes were captured")
            elif fragment & 0x2000:
                problems.append("only the first IP fragment is here")
            if ip.checksum(data[:header]):
                problems.append("wrong IP header checksum")
            return ip.Datagram(source, destination, protocol, payload, ttl)
        if protocol == IP_IN_IP:
            data = payload
        elif protocol == GRE and payload:
            # A checksum, a key and a sequence number take a word each (RFC 2890 2).
            data = by_ethertype(payload[2:4], payload[4 + 4 * (payload[0] & 0xB0).bit_count() :])
        else:
            break
    return None
