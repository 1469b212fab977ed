"""What an LSP would have to pre-empt. A node without it passes it on (class 11xxxxxx)."""

import struct

from gmpls_emu.wire.messages import MAX_WAVELENGTHS
from gmpls_emu.wire.rsvp.codes import ClassNum
from gmpls_emu.wire.rsvp.registry import Object, Opaque, rsvp_object

SPARE = 0  # the Path is to pre-empt nothing
SURVEY = 1  # nor this, which adds up the cost of each label
SURVEY_BOTH_WAYS = 2
CHEAPEST = 3  # the answer to a survey: one entry, or none

_ENTRY = struct.Struct("!HHH2x")


@rsvp_object(ClassNum.PREEMPTION_COST, 1, "HH")
class PreemptionCost(Object):
    """Each entry is a wavelength's number, its victims, and the sum of how far their holding
    priorities lie above the lowest. A wavelength with no entry has no victim."""

    purpose: int
    priority: int  # for set-up. A survey itself has the lowest, so that no router acts on it
    costs: tuple[tuple[int, int, int], ...]

    @classmethod
    def unpack(cls, body: bytes) -> Object:
        (purpose, priority), rest = cls.LAYOUT.unpack_from(body), body[4:]
        if not len(rest) % _ENTRY.size:
            item = cls(purpose, priority, tuple(_ENTRY.iter_unpack(rest)))
            if item.pack() == body and all(each[0] < MAX_WAVELENGTHS for each in item.costs):
                return item
        return Opaque(ClassNum.PREEMPTION_COST, 1, cls._prefix + body)

    def pack(self) -> bytes:
        entries = (_ENTRY.pack(*(min(n, 0xFFFF) for n in each)) for each in self.costs)
        return self.LAYOUT.pack(self.purpose, self.priority) + b"".join(entries)
