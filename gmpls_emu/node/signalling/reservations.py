"""Turns labels into cross-connects, and lets a new LSP share those of the one it replaces."""

from collections.abc import Callable

from gmpls_emu.node.context import Context, Port
from gmpls_emu.node.optics.crossconnect import CLIENT, CrossConnect
from gmpls_emu.node.optics.fabric import Fabric, Refused
from gmpls_emu.node.optics.wavelengths import lowest
from gmpls_emu.node.signalling.selection import WavelengthSelection
from gmpls_emu.node.signalling.state import PENDING, PathState
from gmpls_emu.wire.messages import RECOVERY, LspId, Path


class Reservations:
    def __init__(
        self,
        ctx: Context,
        fabric: Fabric,
        selection: WavelengthSelection,
        lookup: Callable[[LspId], PathState | None],
    ) -> None:
        self._ctx = ctx
        self._fabric = fabric
        self._selection = selection
        self._lookup = lookup
        self._sharers: dict[CrossConnect, list[PathState]] = {}  # only where there are several
        self._lit_inputs: dict[PathState, CrossConnect] = {}  # of LSPs that were displaced

    def predecessor(self, state: PathState) -> PathState | None:
        """The LSP of the same session that `state` replaces (RFC 4872 11.2)."""
        association = state.spec.association
        if association is None or association.source != state.lsp.sender:
            return None
        old = self._lookup(state.lsp._replace(lsp_id=association.id))
        return None if old is state else old

    def offer(self, state: PathState, port: Port) -> int:
        """The Label Set for `port`: narrowed to what is free there (RFC 3473 2.6.1), or all of
        that if the light starts here or a converter is free."""
        free = self._fabric.free_out[port.id]
        converts = self._fabric.free_converters > 0
        if state.connection or state.spec.association:
            for own in self._reusable(state):
                if own.out_port == port.id:
                    free |= 1 << own.out_channel
                converts |= own.converts and _touches(own, state.in_port, port)
        if converts and state.in_port is not None and state.in_labels:
            return free
        return free & state.in_labels

    def receivable(self, state: PathState) -> int:
        """The wavelengths of the incoming Label Set that are still free at this end."""
        assert state.in_port is not None
        free = self._fabric.free_in[state.in_port.id]
        if state.connection or state.spec.association:
            for own in self._reusable(state):
                if own.in_port == state.in_port.id:
                    free |= 1 << own.in_channel
        return free & state.in_labels

    def drop(self, state: PathState, path: Path, candidates: int) -> bool:
        """At the egress: pick a wavelength and connect it to a receiver."""
        label = self._kept_label(state, CLIENT, None, candidates)
        if label is None:
            label = self._selection.at_egress(path, candidates)
        return self._connect(state, label, CLIENT, 0)

    def reserve(self, state: PathState, out_label: int) -> bool:
        """Connect toward `state.out_port` on the wavelength that the Resv names."""
        assert state.out_port is not None
        port, path = state.out_port.id, state.received
        in_label: int | None = out_label
        if path is None:
            if state.reverse is not None:
                self._connect_receiver(state, state.reverse)
        elif self._fabric.free_converters or state.connection or state.spec.association:
            candidates = self.receivable(state)
            if not candidates:
                return False
            in_label = self._kept_label(state, port, out_label, candidates)
            if in_label is None and state.spec.association:
                in_label = self._stub_label(state, candidates)
            if in_label is None:
                in_label = self._selection.at_converter(path, out_label, candidates)
        assert in_label is not None
        return bool(state.in_labels >> in_label & 1) and self._connect(
            state, in_label, port, out_label
        )

    def connect_early(self, state: PathState, path: Path, labels: int) -> None:
        """Start switching on the Suggested Label as the Path passes (RFC 3471 3.4)."""
        incoming = state.received.suggested if state.received else None
        if path.suggested is None:
            path.suggested = self._selection.choose_from(labels)
        if state.spec.association and not _is_recovery(state) and self.predecessor(state):
            return  # the old LSP carries traffic until the Resv confirms the new route
        if state.in_port is None:
            self._connect(state, 0, path.interface, path.suggested)
        elif incoming is not None and state.in_labels >> incoming & 1:
            self._connect(state, incoming, path.interface, path.suggested)

    def acceptable_upstream(self, state: PathState, port: Port | None) -> int:
        """The Upstream Labels that this node could honour for an LSP that leaves on `port`."""
        assert state.in_port is not None
        free = self._fabric.free_out[state.in_port.id]
        if port is None:
            return free
        arriving = self._fabric.free_in[port.id]
        return free if arriving and self._fabric.free_converters else free & arriving

    def connect_reverse(self, state: PathState, port: Port | None, wanted: int) -> int | None:
        """Connect the upstream direction (RFC 3473 3.1); returns the label to ask for on `port`.

        `wanted` is the set of labels that it may leave on; at the ingress, arrive on. The ingress
        only holds its receiver: the far end of an LSP that is being torn down may still shine on
        that wavelength, until the Resv shows that the whole route is ours.
        """
        fabric, now, name = self._fabric, self._ctx.now, state.spec.name
        arriving = fabric.free_in[port.id] if port else wanted
        choice = arriving & wanted or (arriving if state.in_port else 0)
        if not choice:
            return None
        label, source = lowest(choice), port.id if port else CLIENT
        try:
            if state.in_port is None:
                state.reverse = fabric.hold(now, source, label, name)
            else:
                out_port = state.in_port.id
                state.reverse = fabric.connect(now, source, label, out_port, lowest(wanted), name)
        except Refused:
            return None
        return label

    def _connect_receiver(self, state: PathState, held: CrossConnect) -> None:
        fabric, now = self._fabric, self._ctx.now
        fabric.release(now, held, replacing=True)
        state.reverse = fabric.connect(
            now, held.in_port, held.in_channel, CLIENT, 0, state.spec.name
        )

    def hold_input(self, state: PathState) -> Callable[[], None]:
        """Keep the incoming wavelength of a removed LSP until the returned function is called.

        Its light arrives until the node upstream hears, and an older Path may still offer it.
        """
        assert state.in_port is not None
        fabric, ctx, name = self._fabric, self._ctx, state.spec.name
        try:
            held = fabric.hold(ctx.now, state.in_port.id, state.in_label, name, receiver=False)
        except Refused:  # another LSP of the lightpath has it
            return lambda: None
        return lambda: fabric.release(ctx.now, held, replacing=True)

    def shutter(self, state: PathState) -> None:
        for connection in (state.connection, state.reverse):
            if connection is not None:
                self._fabric.shutter(self._ctx.now, connection)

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
            self._fabric.release(self._ctx.now, held, replacing=True)
        if state.reverse is not None and reverse:
            only_held = state.in_port is None and state.phase is PENDING and state.reverse.shuttered
            self._fabric.release(self._ctx.now, state.reverse, replacing=only_held)
            state.reverse = None

    def _reusable(self, state: PathState) -> dict[CrossConnect, list[PathState]]:
        """The cross-connects that `state` may keep or re-point, each with its users."""
        found = {}
        for holder in (state, self.predecessor(state)):
            if holder is not None and holder.connection is not None:
                users = self._sharers.get(holder.connection, [holder])
                # A late Resv of an abandoned attempt must not take what its successor uses.
                if not any(_newer(user.lsp, state.lsp) for user in users if user is not holder):
                    found[holder.connection] = users
        return found

    def _kept_label(
        self, state: PathState, out_port: int, out_label: int | None, candidates: int
    ) -> int | None:
        """The incoming wavelength with which no switching is needed, if there is one."""
        if state.in_port is not None and (state.connection or state.spec.association):
            for own in self._reusable(state):
                same_ports = (own.in_port, own.out_port) == (state.in_port.id, out_port)
                same_label = out_label is None or own.out_channel == out_label
                if same_ports and same_label and candidates >> own.in_channel & 1:
                    return own.in_channel
        return None

    def _stub_label(self, state: PathState, candidates: int) -> int | None:
        """The old incoming wavelength, if a converter can spare the nodes upstream a change."""
        old = self.predecessor(state)
        if old is None or old.connection is None or old.in_port is not state.in_port:
            return None
        can_convert = self._fabric.free_converters or old.connection.converts
        return old.in_label if can_convert and candidates >> old.in_label & 1 else None

    def _connect(self, state: PathState, in_label: int, out_port: int, out_label: int) -> bool:
        in_port = CLIENT if state.in_port is None else state.in_port.id
        if (state.connection or state.spec.association) and not self._make_room(
            state, in_port, in_label, out_port, out_label
        ):
            return False
        if state.connection is None:
            try:
                state.connection = self._fabric.connect(
                    self._ctx.now, in_port, in_label, out_port, out_label, state.spec.name
                )
            except Refused:
                return False
        state.in_label = in_label
        return True

    def _make_room(
        self, state: PathState, in_port: int, in_label: int, out_port: int, out_label: int
    ) -> bool:
        """Share an equal cross-connect, or take down those in the way if the new one will fit."""
        fabric = self._fabric
        input_free = in_port == CLIENT or bool(fabric.free_in[in_port] >> in_label & 1)
        output_free = out_port == CLIENT or bool(fabric.free_out[out_port] >> out_label & 1)
        converter = fabric.free_converters > 0 or in_label == out_label
        converter |= CLIENT in (in_port, out_port)
        in_the_way = {}
        for own, users in self._reusable(state).items():
            same_in = own.in_port == in_port and (in_port == CLIENT or own.in_channel == in_label)
            same_out = own.out_port == out_port and (
                out_port == CLIENT or own.out_channel == out_label
            )
            if same_in and same_out and not own.shuttered:
                if state.connection is not own:
                    self.release(state, reverse=False)
                    state.connection = own
                    self._sharers[own] = [*users, state]
                return True
            if same_in or same_out or own is state.connection:
                in_the_way[own] = users
                input_free |= same_in
                output_free |= same_out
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
            if moved and old is not state and not _is_recovery(state):
                # Its light still arrives there, and must enter no other lightpath.
                self._lit_inputs[old] = fabric.hold(
                    self._ctx.now, own.in_port, own.in_channel, old.spec.name, receiver=False
                )
        return True


def _is_recovery(state: PathState) -> bool:
    """Whether the LSP that `state` replaces has failed, so that its transmitter is off."""
    return state.spec.association is not None and state.spec.association.type == RECOVERY


def _touches(connection: CrossConnect, in_port: Port | None, out_port: Port) -> bool:
    return connection.out_port == out_port.id or connection.in_port == (in_port and in_port.id)


def _newer(a: LspId, b: LspId) -> bool:
    return 0 < (a.lsp_id - b.lsp_id) & 0xFFFF < 0x8000
