"""The cross-connects of LSPs. A new LSP may share or re-point those of the one that it replaces."""

from gmpls_emu.node.context import Context
from gmpls_emu.node.optics.crossconnect import CLIENT, CrossConnect
from gmpls_emu.node.optics.fabric import Fabric, Refused
from gmpls_emu.node.optics.wavelengths import run, starts
from gmpls_emu.node.signalling.phases import PENDING, RESERVED
from gmpls_emu.node.signalling.state import PathState, States
from gmpls_emu.wire.messages import (
    FULL_REROUTING,
    PAIRED,
    PROTECTING,
    RECOVERY,
    RESOURCE_SHARING,
    SE_STYLE_DESIRED,
    LspId,
    Path,
)

_REROUTABLE = (None, 0, FULL_REROUTING)  # the LSPs of other kinds of protection must not share


class CrossConnects:
    def __init__(self, ctx: Context, fabric: Fabric, states: States) -> None:
        self._ctx = ctx
        self._fabric = fabric
        self._states = states
        self._sharers: dict[CrossConnect, list[PathState]] = {}  # only where there are several
        self._lit_inputs: dict[PathState, CrossConnect] = {}  # of LSPs that were displaced
        self._sessions: dict[tuple[int, ...], list[PathState]] = {}  # Shared Explicit ones
        self.session_of: dict[PathState, tuple[int, ...]] = {}

    def associate(self, state: PathState) -> None:
        """Find the LSP that a new one replaces: the one that its ASSOCIATION names (RFC 8131 4.2),
        or else an earlier one of its Shared Explicit session (RFC 3209 2.5)."""
        lsp, spec = state.lsp, state.spec
        if names_another(state):
            assert spec.association is not None
            state.replaces = lsp._replace(lsp_id=spec.association.id)
        if spec.session_flags & SE_STYLE_DESIRED and spec.protection in _REROUTABLE:
            session = self._sessions.setdefault(lsp[:3], [])
            if state.replaces is None and state.received is not None:
                up = [e.lsp for e in session if e.phase is RESERVED and _newer(lsp, e.lsp)]
                state.replaces = up[-1] if up else None
            session.append(state)
            self.session_of[state] = lsp[:3]

    def dissociate(self, state: PathState) -> None:
        if (key := self.session_of.pop(state, None)) is not None:
            self._sessions[key].remove(state)
            if not self._sessions[key]:
                del self._sessions[key]

    def in_session_with(self, state: PathState) -> list[PathState]:
        session = self._sessions.get(state.lsp[:3], ())
        return [each for each in session if each is not state and each.lsp[:3] == state.lsp[:3]]

    def predecessor(self, state: PathState) -> PathState | None:
        old = None if state.replaces is None else self._states.get(state.replaces)
        return None if old is state else old

    def is_shared(self, connection: CrossConnect) -> bool:
        return connection in self._sharers

    def release(self, state: PathState, reverse: bool = True) -> None:
        """Free what `state` holds, except what another LSP shares."""
        if (connection := state.connection) is not None:
            state.connection = None
            sharers = self._sharers.get(connection) if self._sharers else None
            if sharers is None:
                self._fabric.release(self._ctx.now, connection)
            else:
                sharers.remove(state)
                if len(sharers) == 1:
                    del self._sharers[connection]
        if self._lit_inputs and (held := self._lit_inputs.pop(state, None)):
            self._fabric.unhold(self._ctx.now, held)
        if state.reverse is not None and reverse:
            only_held = state.in_port is None and state.phase is PENDING and state.reverse.shuttered
            self._fabric.release(self._ctx.now, state.reverse, replacing=only_held)
            state.reverse = None

    def reusable(self, state: PathState) -> dict[CrossConnect, list[PathState]]:
        """The cross-connects that `state` may keep or re-point, each with its users."""
        found = {}
        for holder in (state, self.predecessor(state)):
            if holder is not None and holder.connection is not None:
                users = self._sharers.get(holder.connection, [holder])
                # A late Resv of an abandoned attempt must not take what its successor uses.
                if not any(_newer(user.lsp, state.lsp) for user in users if user is not holder):
                    found[holder.connection] = users
        return found

    def usable(self, state: PathState, port: int, outward: bool) -> int:
        """The labels that `state` could have on one fibre of `port`. It may take over the slots of
        another LSP only as they are, since that LSP's light fills them on the nodes around."""
        fabric, width = self._fabric, state.spec.slots
        free, kept = (fabric.free_out if outward else fabric.free_in)[port], 0
        for own, users in self.reusable(state).items():
            if (own.out_port if outward else own.in_port) == port:
                first = own.out_channel if outward else own.in_channel
                if users == [state]:
                    free |= run(first, own.width)
                elif own.width == width:
                    kept |= 1 << first
        return starts(free, width) | kept

    def kept_label(
        self, state: PathState, out_port: int, out_label: int | None, candidates: int
    ) -> int | None:
        """The incoming wavelength with which no switching is needed, if there is one."""
        if state.in_port is not None and (state.connection or state.replaces):
            for own in self.reusable(state):
                same_ports = (own.in_port, own.out_port) == (state.in_port.id, out_port)
                same_label = out_label is None or own.out_channel == out_label
                if (
                    same_ports
                    and same_label
                    and own.width == state.spec.slots
                    and candidates >> own.in_channel & 1
                ):
                    return own.in_channel
        return None

    def stub_label(self, state: PathState, candidates: int) -> int | None:
        """The old incoming wavelength, if a converter can spare the nodes upstream a change."""
        old = self.predecessor(state)
        if old is None or old.connection is None or old.in_port is not state.in_port:
            return None
        can_convert = self._fabric.free_converters or old.connection.converts
        return old.in_label if can_convert and candidates >> old.in_label & 1 else None

    def connect(self, state: PathState, in_label: int, out_port: int, out_label: int) -> bool:
        in_port = CLIENT if state.in_port is None else state.in_port.id
        fabric = self._fabric
        if fabric.maybe_lit and fabric.stray_light(in_port) & run(in_label, state.spec.slots):
            return False
        if (state.connection or state.replaces) and not self._make_room(
            state, in_port, in_label, out_port, out_label
        ):
            return False
        if state.connection is None:
            spec = state.spec
            try:
                if spec.protection in PAIRED:
                    state.connection = self.make(state, in_port, in_label, out_port, out_label)
                else:
                    state.connection = fabric.connect(
                        self._ctx.now, in_port, in_label, out_port, out_label, spec.name, spec.slots
                    )
            except Refused:
                return False
        state.in_label = in_label
        return True

    def make(
        self, state: PathState, in_port: int, in_label: int, out_port: int, out_label: int
    ) -> CrossConnect:
        """The legs of a protected lightpath meet in one transponder. Raises Refused."""
        spec, fabric, now, bridge = state.spec, self._fabric, self._ctx.now, 0
        if spec.protection in PAIRED and CLIENT in (in_port, out_port):
            bridge = self.bridge(state, transmits=in_port == CLIENT)
        ends = in_port, in_label, out_port, out_label
        made = fabric.connect(now, *ends, spec.name, spec.slots, bridge)
        protecting = (
            spec.protection_detail is not None and spec.protection_detail.flags & PROTECTING
        )
        if bridge and out_port == CLIENT and not protecting:
            fabric.bridges.take(now, made, unless_lit=True)
        return made

    def bridge(self, state: PathState, transmits: bool) -> int:
        if not (number := self._fabric.bridges.claim(state, state.lsp[:4], transmits)):
            raise Refused("no free transponder")
        return number

    def _make_room(
        self, state: PathState, in_port: int, in_label: int, out_port: int, out_label: int
    ) -> bool:
        """Share an equal cross-connect, or take down those in the way if the new one will fit."""
        fabric = self._fabric
        input_free = in_port == CLIENT or self.usable(state, in_port, False) >> in_label & 1
        output_free = out_port == CLIENT or self.usable(state, out_port, True) >> out_label & 1
        converter = fabric.free_converters > 0 or in_label == out_label
        converter |= CLIENT in (in_port, out_port)
        in_the_way = {}
        for own, users in self.reusable(state).items():
            same_in = own.in_port == in_port and (in_port == CLIENT or own.in_channel == in_label)
            same_out = own.out_port == out_port and (
                out_port == CLIENT or own.out_channel == out_label
            )
            if same_in and same_out and own.width == state.spec.slots and not own.shuttered:
                if state.connection is not own:
                    self.release(state, reverse=False)
                    state.connection = own
                    self._sharers[own] = [*users, state]
                return True
            if same_in or same_out or own is state.connection:
                in_the_way[own] = users
                converter |= own.converts
        if not (input_free and output_free and converter):
            return False
        for own, users in in_the_way.items():
            self._sharers.pop(own, None)
            fabric.release(self._ctx.now, own, replacing=True)
            for user in users:
                user.connection = None
            old = users[-1]
            moved = own.in_port != CLIENT and (own.in_port, own.in_channel) != (in_port, in_label)
            if moved and old is not state and not is_recovery(state):
                # Its light still arrives there, and must enter no other lightpath.
                self._lit_inputs[old] = fabric.hold(
                    self._ctx.now, own.in_port, own.in_channel, old.spec.name, False, own.width
                )
        return True


def is_recovery(state: PathState) -> bool:
    """Whether the LSP that `state` replaces has failed, so that its transmitter is off."""
    association = state.spec.association
    return association is not None and association.type == RECOVERY and names_another(state)


def names_another(state: PathState | Path) -> bool:
    """An LSP that may be re-routed names itself in its ASSOCIATION (RFC 4872 11.2)."""
    association, lsp = state.spec.association, state.lsp
    if association is None or state.spec.protection not in _REROUTABLE:
        return False
    another = association.id != lsp.lsp_id and association.source == lsp.sender
    return another and association.type in (RECOVERY, RESOURCE_SHARING)


def _newer(a: LspId, b: LspId) -> bool:
    return 0 < (a.lsp_id - b.lsp_id) & 0xFFFF < 0x8000
