"""RSVP-TE, on two levels.

`decode_packet` and `encode_packet` deal in objects, and keep every byte of any RSVP packet.
`decode_all` and `encode` map those objects to the messages that a node thinks in.
"""

from gmpls_emu.wire.rsvp import extensions as extensions
from gmpls_emu.wire.rsvp.decoding import decode, decode_all
from gmpls_emu.wire.rsvp.encoding import encode
from gmpls_emu.wire.rsvp.labels import DEFAULT_CHANNELS, Channels, Slots
from gmpls_emu.wire.rsvp.packet import Packet, bundle, decode_packet, encode_packet
from gmpls_emu.wire.rsvp.registry import Address, Object, Opaque, rsvp_object
from gmpls_emu.wire.rsvp.rules import Rejected

__all__ = [
    "DEFAULT_CHANNELS",
    "Address",
    "Channels",
    "Object",
    "Opaque",
    "Packet",
    "Rejected",
    "Slots",
    "bundle",
    "decode",
    "decode_all",
    "decode_packet",
    "encode",
    "encode_packet",
    "rsvp_object",
]
