"""What the light of an LSP has been through. A node without it passes it on (class 11xxxxxx)."""

from gmpls_emu.wire.quality import MAX_METRES, MAX_NOISE
from gmpls_emu.wire.rsvp.codes import ClassNum
from gmpls_emu.wire.rsvp.registry import Object, Opaque, rsvp_object


@rsvp_object(ClassNum.SIGNAL_QUALITY, 1, "II")
class SignalQuality(Object):
    """The sums over the links so far (see `wire.quality`), and the transceiver's mode by name."""

    metres: int
    noise: int
    mode: str

    @classmethod
    def unpack(cls, body: bytes) -> Object:
        metres, noise = cls.LAYOUT.unpack_from(body)
        item = cls(metres, noise, body[8:].rstrip(b"\0").decode(errors="replace"))
        if item.pack() != body:  # the name is not UTF-8, or has more padding than it needs
            return Opaque(ClassNum.SIGNAL_QUALITY, 1, cls._prefix + body)
        return item

    def pack(self) -> bytes:
        name = self.mode.encode(errors="replace")
        sums = self.LAYOUT.pack(min(self.metres, MAX_METRES), min(self.noise, MAX_NOISE))
        return sums + name + bytes(-len(name) % 4)
