"""Switching on the Suggested Label, before the Resv confirms it (RFC 3471 3.4)."""

from collections.abc import Iterator

from gmpls_emu.node.context import Context, Port
from gmpls_emu.node.optics.crossconnect import CLIENT, CrossConnect
from gmpls_emu.node.optics.fabric import Fabric
from gmpls_emu.node.optics.wavelengths import run
from gmpls_emu.node.signalling.phases import PENDING
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.node.signalling.wavelengths.selection import WavelengthSelection
from gmpls_emu.node.signalling.wavelengths.sharing import CrossConnects, is_recovery
from gmpls_emu.wire.messages import Path


class EarlyCrossConnects:
    def __init__(
        self, ctx: Context, fabric: Fabric, switch: CrossConnects, selection: WavelengthSelection
    ) -> None:
        self._fabric = fabric
        self._switch = switch
        self._selection = selection
        self._settings = ctx.config.signalling
        self._made: dict[CrossConnect, PathState] = {}  # only kept if they may be displaced

    def connect(self, state: PathState, path: Path) -> None:
        """The Path leaves with a suggestion only if this node holds that wavelength for it."""
        if path.suggested is None:
            path.suggested = self._selection.choose_from(path.labels or 0)
        out = path.interface, path.suggested
        if (incoming := self._incoming(state, path.suggested)) is not None:
            self._switch.connect(state, incoming, *out)
        held = ((own.out_port, own.out_channel, own.width) for own in self._switch.reusable(state))
        if (*out, state.spec.slots) not in held:
            path.suggested = None
        elif self._settings.displace_suggested and state.connection is not None:
            self._made = self._unconfirmed()
            self._made[state.connection] = state

    def _incoming(self, state: PathState, label: int) -> int | None:
        """The wavelength to connect to `label` now, if there is one."""
        if state.replaces and not is_recovery(state) and self._switch.predecessor(state):
            return None  # the old LSP carries traffic until the Resv confirms the new route
        if state.received is None:
            return 0
        incoming = state.received.suggested
        if incoming is None or not state.in_labels >> incoming & 1:
            return None
        needless = incoming != label and state.in_labels >> label & 1
        return None if needless and self._settings.convert_sparingly else incoming

    def _unconfirmed(self) -> dict[CrossConnect, PathState]:
        return {
            connection: state
            for connection, state in self._made.items()
            if state.phase is PENDING and state.connection is connection
        }

    def displace(self, state: PathState, port: Port, label: int) -> Iterator[None]:
        """For a Resv that cannot have `label`: release one suggested cross-connect at each step.
        First the one on the output, then the one on the input, then one that has a converter."""
        fabric, switch = self._fabric, self._switch
        own = switch.reusable(state)
        others = {
            connection: holder
            for connection, holder in self._unconfirmed().items()
            if connection not in own and not switch.is_shared(connection)
        }
        wanted = run(label, state.spec.slots)
        order = [
            each
            for each in (*own, *others)
            if each.out_port == port.id and run(each.out_channel, each.width) & wanted
        ]
        if wanted & ~fabric.free_out[port.id] & ~sum(run(c.out_channel, c.width) for c in order):
            return  # another Resv was here first
        in_port = CLIENT if state.in_port is None else state.in_port.id
        if in_port != CLIENT:
            if state.in_labels >> label & 1:
                arriving = (c for c in others if c.in_port == in_port)
                order += [c for c in arriving if run(c.in_channel, c.width) & wanted]
            order += [c for c in others if c.converts][:1]
        for connection in order:
            if (holder := others.pop(connection, None)) is not None:
                switch.release(holder, reverse=False)
                yield
