"""Wavelengths as labels: which are offered, which is taken, and what the switch is told.

A label stands for `spec.slots` channels of the switch, from its own upward: one, on a fixed grid.
"""

import math
from collections.abc import Callable, Sequence
from typing import Protocol

from gmpls_emu.node.context import Context, Port
from gmpls_emu.node.optics.crossconnect import CLIENT, CrossConnect
from gmpls_emu.node.optics.fabric import Fabric, Refused
from gmpls_emu.node.optics.wavelengths import lowest, overlapping, starts
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.signalling.layer import Refusal, SwitchingLayer
from gmpls_emu.node.signalling.phases import PENDING, RESERVED
from gmpls_emu.node.signalling.state import ANY, PathState, States
from gmpls_emu.node.signalling.wavelengths.backups import Backups
from gmpls_emu.node.signalling.wavelengths.early import EarlyCrossConnects
from gmpls_emu.node.signalling.wavelengths.selection import WavelengthSelection
from gmpls_emu.node.signalling.wavelengths.sharing import CrossConnects, names_another
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import LAMBDA_RATE, Hop, Path, Resv

_LAMBDA = int(m.Switching.LAMBDA)  # a member of an enum is slow to look up
_SUPPORTED = (None, 0, m.FULL_REROUTING, *m.PAIRED)
_LOWEST = m.LOWEST_PRIORITY
_SHARED = m.SE_STYLE_DESIRED


class Preemptor(Protocol):
    """Makes room for an LSP whose set-up priority is above the lowest."""

    def admit(self, state: PathState, port: Port) -> None: ...

    def survey(self, state: PathState, port: Port) -> int | None: ...

    def clear_output(self, state: PathState, port: Port, allowed: int) -> int: ...

    def clear_upstream(self, state: PathState, port: Port | None, wanted: int) -> bool: ...


class Preempting(Protocol):
    @property
    def preemption(self) -> Preemptor: ...


class Wavelengths(SwitchingLayer):
    def __init__(
        self,
        ctx: Context,
        ted: TeDatabase,
        fabric: Fabric,
        selection: WavelengthSelection,
        states: States,
        above: Preempting,
    ) -> None:
        super().__init__(ctx, ted)
        self.fabric = fabric
        self._states = states
        self._above = above
        self.selection = selection
        self.backups = Backups(ctx, ted, fabric)
        self.cross_connects = CrossConnects(ctx, fabric, states)
        self.ports_by_remote: dict[tuple[int, int], Port] = {
            port.remote: port for port in ctx.ports.values()
        }
        self.next_hops = {Hop(*port.remote): port for port in ctx.ports.values()}
        self._early: EarlyCrossConnects | None = None
        if ctx.config.signalling.early_cross_connect:
            self._early = EarlyCrossConnects(ctx, fabric, self.cross_connects, selection)
        self._sparing = ctx.config.signalling.convert_sparingly
        self.anticipates = self._early is not None
        self.suggests = type(selection).annotate is not WavelengthSelection.annotate

    # As the Path passes

    def unrestricted(self, port: Port, path: Path) -> int:
        """The node upstream has not left out those in use. One of its session it may share."""
        labels = starts(self.fabric.free_in[port.id], path.spec.slots)
        if path.spec.shared_explicit or names_another(path):
            for each in map(self._states.__getitem__, self._states.of_session(path.lsp)):
                if each.in_port is port and each.connection and each.spec.slots == path.spec.slots:
                    labels |= 1 << each.in_label
        return labels

    def admit(self, state: PathState, port: Port) -> None:
        spec = state.spec
        if spec.switching != _LAMBDA:
            raise Refusal(m.BAD_SWITCHING_TYPE, port)
        if port.rx_dark or port.tx_dark:
            raise Refusal(m.NO_ROUTE, port)
        if spec.bandwidth > LAMBDA_RATE:
            raise Refusal(m.NO_BANDWIDTH, port)
        named = spec.association
        if spec.session_flags & _SHARED or (named is not None and named.id != state.lsp.lsp_id):
            self.cross_connects.associate(state)
        if spec.protection_detail is not None or spec.protection == m.PRE_PLANNED:
            self.backups.admit(state)
        if spec.holding_priority < _LOWEST or spec.setup_priority < _LOWEST:
            self._above.preemption.admit(state, port)

    def port_toward(self, hop: Hop) -> Port:
        if hop.router == self.ctx.router:
            port = self.ctx.ports.get(hop.interface)
        elif (port := self.ports_by_remote.get(hop[:2])) is None:
            # It names the neighbour, or an interface by which the route leaves the neighbour.
            port = max(
                (port for port in self.ctx.ports.values() if port.neighbor == hop.router),
                key=lambda port: (port.usable, self.fabric.free_out[port.id].bit_count()),
                default=None,
            )
        if port is None:
            raise Refusal(m.BAD_STRICT_NODE)
        if not port.usable:
            raise Refusal(m.NO_ROUTE, port)
        return port

    def offer(self, state: PathState, port: Port, explicit: int | None) -> int:
        spec = state.spec
        if spec.protection_detail is not None and spec.secondary:
            return self.backups.offer(state, port, explicit)
        if spec.holding_priority < _LOWEST and (
            found := self._above.preemption.survey(state, port)
        ):
            return found
        labels = self.sendable(state, port)
        # A wavelength to reuse is only suggested (Jamhour and Penna, algorithm 2, step 8).
        if explicit is not None and not names_another(state):
            labels &= 1 << explicit
        if state.history is not None and labels & state.history.labels:
            labels &= state.history.labels
        if self._sparing and labels & state.in_labels:
            labels &= state.in_labels | (0 if explicit is None else 1 << explicit)
        if labels:
            return labels
        if spec.setup_priority < _LOWEST:
            allowed = state.in_labels & (ANY if explicit is None else 1 << explicit)
            if labels := self._above.preemption.clear_output(state, port, allowed):
                return labels
        raise Refusal(m.EMPTY_LABEL_SET, port)

    def sendable(self, state: PathState, port: Port) -> int:
        """The incoming Label Set narrowed to what is free on `port` (RFC 3473 2.6.1), or all of
        that if the light starts here or a converter is free."""
        converts = self.fabric.free_converters > 0
        if state.connection or state.replaces:
            free = self.cross_connects.usable(state, port.id, True)
            for own in self.cross_connects.reusable(state):
                converts |= own.converts and _touches(own, state.in_port, port)
        else:
            free = self.fabric.free_out[port.id]
            if state.spec.slots > 1:
                free = starts(free, state.spec.slots)
        if converts and state.in_port is not None and state.in_labels:
            return free
        return free & state.in_labels

    def receivable(self, state: PathState) -> int:
        """The wavelengths of the incoming Label Set that are still free at this end."""
        assert state.in_port is not None
        if state.connection or state.replaces:
            return self.cross_connects.usable(state, state.in_port.id, False) & state.in_labels
        return starts(self.fabric.free_in[state.in_port.id], state.spec.slots) & state.in_labels

    def suggest(self, state: PathState, path: Path) -> None:
        self.selection.annotate(state, path, path.labels or 0)
        if not self.ctx.config.signalling.private_objects:
            path.vector = path.contention = None

    def anticipate(self, state: PathState, path: Path, explicit: int | None) -> None:
        if explicit is not None and names_another(state) and (path.labels or 0) >> explicit & 1:
            path.suggested = explicit
        # A bridge would send light into a route that is half made.
        if self._early is not None and state.spec.protection not in m.PAIRED:
            self._early.connect(state, path)

    # The upstream direction of a bidirectional LSP (RFC 3473 3.1)

    def connect_upstream(self, state: PathState, port: Port | None, explicit: int | None) -> int:
        if state.spec.secondary:
            self._claim_transponder(state, port is None, state.in_port is None)
            return self.backups.reserve_upstream(state, port)
        asked = state.received.upstream_label if state.received else None
        if asked is not None:
            wanted = 1 << asked
        else:
            wanted = state.in_labels & (state.history.upstream_labels if state.history else ANY)
        if (label := self._connect_reverse(state, port, wanted, explicit)) is not None:
            return label
        if (
            state.spec.setup_priority < _LOWEST
            and self._above.preemption.clear_upstream(state, port, wanted)
            and (label := self._connect_reverse(state, port, wanted, explicit)) is not None
        ):
            return label
        if explicit is not None:
            raise Refusal(m.BAD_ERO, port, explicit)
        acceptable = 0 if asked is None else self._acceptable_upstream(state, port)
        if acceptable & wanted:  # the label was fine; the transponder was missing
            raise Refusal(m.NO_BANDWIDTH)
        raise Refusal(m.UNACCEPTABLE_LABEL, port or state.in_port, asked, acceptable)

    def _claim_transponder(self, state: PathState, transmitter: bool, receiver: bool) -> None:
        """For a secondary LSP, so that it is not another's by the time of activation."""
        try:
            if transmitter or receiver:
                self.cross_connects.bridge(state, transmitter)
        except Refused:
            raise Refusal(m.NO_BANDWIDTH) from None

    def _acceptable_upstream(self, state: PathState, port: Port | None) -> int:
        """The Upstream Labels that this node could honour for an LSP that leaves on `port`."""
        assert state.in_port is not None
        free = starts(self.fabric.free_out[state.in_port.id], state.spec.slots)
        if port is None:
            return free
        arriving = starts(self.fabric.free_in[port.id], state.spec.slots)
        return free if arriving and self.fabric.free_converters else free & arriving

    def _connect_reverse(
        self, state: PathState, port: Port | None, wanted: int, explicit: int | None
    ) -> int | None:
        """Returns the label to ask for on `port`.

        `wanted` is the set of labels that it may leave on; at the ingress, arrive on. The ingress
        only holds its receiver: the far end of an LSP that is being torn down may still shine on
        that wavelength, until the Resv shows that the whole route is ours.
        """
        fabric, now, name, width = self.fabric, self.ctx.now, state.spec.name, state.spec.slots
        arriving = starts(fabric.free_in[port.id], width) if port else wanted
        if explicit is not None:
            arriving &= 1 << explicit
        choice = arriving & wanted or (arriving if state.in_port else 0)
        if not choice:
            return None
        label, source = lowest(choice), port.id if port else CLIENT
        try:
            if state.in_port is None:
                if paired := state.spec.protection in m.PAIRED:
                    self.cross_connects.bridge(state, transmits=False)
                state.reverse = fabric.hold(now, source, label, name, not paired, width)
            else:
                out = state.in_port.id, lowest(wanted)
                state.reverse = self.cross_connects.make(state, source, label, *out)
        except Refused:
            return None
        return label

    def _connect_receiver(self, state: PathState, held: CrossConnect) -> None:
        self.fabric.release(self.ctx.now, held, replacing=True)
        state.reverse = self.cross_connects.make(state, held.in_port, held.in_channel, CLIENT, 0)

    # As the Resv returns

    def terminate(self, state: PathState, path: Path) -> None:
        if state.spec.protection not in _SUPPORTED:
            raise Refusal(m.UNSUPPORTED_LSP_PROTECTION)
        if state.spec.association is None and state.spec.protection in m.PAIRED:
            raise Refusal(m.PROTECTION_NOT_APPLICABLE)  # RFC 4872 16.2
        self.ctx.spend(self.ctx.timing.wavelength_selection)
        if state.spec.protection_detail is not None and state.spec.secondary:
            self._claim_transponder(state, False, True)
            self.backups.terminate(state)
            if path.upstream_label is not None:
                self.connect_upstream(state, None, None)
            return
        candidates = self.receivable(state)
        if not candidates:
            raise Refusal(m.EMPTY_LABEL_SET, state.in_port)
        if path.upstream_label is not None:
            self.connect_upstream(state, None, None)
        label = self.cross_connects.kept_label(state, CLIENT, None, candidates)
        if label is None:
            label = self.selection.at_egress(path, candidates)
        if not self.cross_connects.connect(state, label, CLIENT, 0):
            raise Refusal(m.NO_BANDWIDTH)

    def reserve(self, state: PathState, resv: Resv) -> None:
        port, label, fabric = state.out_port, resv.label, self.fabric
        assert port is not None and state.sent is not None
        offered = not resv.mpls and (state.sent.labels is None or state.sent.labels >> label & 1)
        if offered:
            if state.spec.protection_detail is not None and state.spec.secondary:
                self._claim_transponder(state, state.in_port is None, False)
                self.backups.reserve(state, label)
                return
            if self.backups.planned:
                self.backups.cancel(state)  # what it has kept for itself since the Path passed
            in_label: int | None = label
            if state.received is None:
                if state.reverse is not None:
                    self._connect_receiver(state, state.reverse)
            elif fabric.free_converters or state.connection or state.replaces:
                in_label = self._incoming_label(state, state.received, port, label)
            if (
                in_label is not None
                and state.in_labels >> in_label & 1
                and self.cross_connects.connect(state, in_label, port.id, label)
            ) or self._displaced_others(state, port, label):
                return
        no_transmitter = fabric.transmitters >= fabric.transponders
        if state.in_port is None and no_transmitter and state not in fabric.bridges.claimed:
            raise Refusal(m.NO_BANDWIDTH)
        if not offered:
            raise Refusal(m.UNACCEPTABLE_LABEL, port, label)
        # The error names the wavelength only if that is to blame.
        blamed = None if self._lacks_converter(state, port, label) else label
        raise Refusal(m.LABEL_ALLOCATION_FAILURE, port, blamed)

    def _displaced_others(self, state: PathState, port: Port, label: int) -> bool:
        """Whether `state` is connected, at the cost of LSPs that have had no Resv yet."""
        for _ in self._early.displace(state, port, label) if self._early else ():
            path = state.received
            in_label = label if path is None else self._incoming_label(state, path, port, label)
            if in_label is not None and self.cross_connects.connect(
                state, in_label, port.id, label
            ):
                return True
        return False

    def _lacks_converter(self, state: PathState, port: Port, label: int) -> bool:
        """`label` is still free, but it was offered on the strength of a converter that is gone."""
        if state.in_port is None or state.in_labels >> label & 1 or not self.receivable(state):
            return False
        return bool(self.cross_connects.usable(state, port.id, True) >> label & 1)

    def _incoming_label(self, state: PathState, path: Path, port: Port, out: int) -> int | None:
        """At a node that has a choice: it can convert, or holds a cross-connect already."""
        if not (candidates := self.receivable(state)):
            return None
        label = self.cross_connects.kept_label(state, port.id, out, candidates)
        if label is None and state.replaces:
            label = self.cross_connects.stub_label(state, candidates)
        return self.selection.at_converter(path, out, candidates) if label is None else label

    def rivals(self, state: PathState) -> Sequence[PathState]:
        return self.backups.rivals(state)

    def activate(self, state: PathState, path: Path) -> None:
        """The ingress waits for the Resv, as its bridge is lit. The others switch at once."""
        self.backups.cancel(state)
        self.backups.risks.pop(state, None)
        state.in_labels, port = 1 << state.in_label, state.out_port
        if (label := path.upstream_label) is not None and (
            self._connect_reverse(state, port, 1 << label, label) is None
        ):
            raise Refusal(m.LABEL_ALLOCATION_FAILURE, port, label)
        if state.in_port is None:
            self.backups.plan(state, None, port, state.in_label)
        elif not self.cross_connects.connect(
            state, state.in_label, port.id if port else CLIENT, state.in_label
        ):
            raise Refusal(m.LABEL_ALLOCATION_FAILURE, port, state.in_label)

    def sharers(self, state: PathState) -> Sequence[PathState]:
        return self.cross_connects.in_session_with(state)

    def ready(self, state: PathState) -> float:
        if state.connection is None:
            return 0.0 if state.spec.secondary else math.inf
        if state.reverse is None:
            return state.connection.ready
        return max(state.connection.ready, state.reverse.ready)  # the other may be early or shared

    # When the LSP goes

    def release(self, state: PathState) -> None:
        self.cross_connects.release(state)
        if self.backups.planned:
            self.backups.cancel(state)

    def forget(self, state: PathState) -> Sequence[PathState]:
        if state.spec.protection in m.PAIRED:
            self.backups.risks.pop(state, None)
            self.fabric.bridges.disclaim(state)
        if self.cross_connects.session_of:
            self.cross_connects.dissociate(state)
        if state.replaces is not None:
            old = self.cross_connects.predecessor(state)
            if old is not None and old.phase is RESERVED and old.connection is None:
                return (old,)  # its cross-connect was re-pointed for the LSP that has just gone
        return ()

    def hold_input(self, state: PathState) -> Callable[[], None]:
        """Light arrives until the node upstream hears, and an older Path may still offer it."""
        assert state.in_port is not None
        fabric, ctx, name = self.fabric, self.ctx, state.spec.name
        if state.spec.secondary:
            return lambda: None
        try:
            held = fabric.hold(
                ctx.now, state.in_port.id, state.in_label, name, False, state.spec.slots
            )
        except Refused:  # another LSP of the lightpath has it
            return lambda: None
        return lambda: fabric.unhold(ctx.now, held)

    def guard_way_back(self, state: PathState) -> Callable[[], None]:
        fabric, reverse = self.fabric, state.reverse
        assert reverse is not None
        fabric.maybe_lit.add(reverse)
        return lambda: fabric.gone_dark(reverse)

    def way_back_wanted(self, state: PathState) -> bool:
        back = state.reverse
        return back is not None and any(
            each.in_port is state.out_port
            and each.phase is PENDING
            and each.in_labels & overlapping(1 << back.in_channel, back.width, each.spec.slots)
            for each in self._states.values()
        )

    def shutter(self, state: PathState) -> None:
        for connection in (state.connection, state.reverse):
            if connection is not None:
                self.fabric.shutter(self.ctx.now, connection)


def _touches(connection: CrossConnect, in_port: Port | None, out_port: Port) -> bool:
    return connection.out_port == out_port.id or connection.in_port == (in_port and in_port.id)
