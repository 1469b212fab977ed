"""Frequency slots as labels (RFC 7699, RFC 7792). A label is known by its first slot.

A converter moves the light to another run of the same width, and does not regenerate it.
"""

from gmpls_emu.node.context import Port
from gmpls_emu.node.signalling.layer import Refusal
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.node.signalling.wavelengths.layer import Wavelengths
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Path, Resv


class FrequencySlots(Wavelengths):
    """It tells the selection the width of the LSP in hand, before each step that may ask it."""

    def admit(self, state: PathState, port: Port) -> None:
        spec = state.spec
        if spec.switching == m.Switching.LAMBDA and type(spec.traffic) is not m.SlotWidth:
            raise Refusal(m.SERVICE_UNSUPPORTED, port)  # it asks for a channel of the fixed grid
        super().admit(state, port)

    def suggest(self, state: PathState, path: Path) -> None:
        self.selection.width = state.spec.slots
        super().suggest(state, path)

    def anticipate(self, state: PathState, path: Path, explicit: int | None) -> None:
        self.selection.width = state.spec.slots
        super().anticipate(state, path, explicit)

    def terminate(self, state: PathState, path: Path) -> None:
        self.selection.width = state.spec.slots
        super().terminate(state, path)

    def reserve(self, state: PathState, resv: Resv) -> None:
        self.selection.width = state.spec.slots
        if type(resv.traffic) is m.SlotWidth and resv.traffic.slots != state.spec.slots:
            raise Refusal(m.BAD_FLOWSPEC, state.out_port)  # RFC 7792 4.3
        super().reserve(state, resv)
