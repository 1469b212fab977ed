"""What RSVP-TE adds in a network of domains (RFC 5151): the border's policy, and the objects that
carry the crankback counters, the holding time and word of a full exit."""

from dataclasses import replace
from typing import TypeVar

from gmpls_emu.node.context import Context, Port
from gmpls_emu.node.optics.fabric import Fabric
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.routing.pce import DomainPce
from gmpls_emu.node.routing.policies import RoutingPolicy
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.signalling.boundary import BoundaryCrankback, enters_here
from gmpls_emu.node.signalling.rsvp import Rsvp
from gmpls_emu.node.signalling.selection import WavelengthSelection
from gmpls_emu.node.signalling.state import ANY, PENDING, RESERVED, PathState, Transport
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Extras, Interface, Path, PathErr, Problem, Rerouting, Resv
from gmpls_emu.wire.rsvp.extensions.domains import CongestedExit, CrankbackCounters, HoldingTime

T = TypeVar("T")
_LONGEST = 2**63  # milliseconds


class InterDomainRsvp(Rsvp):
    def __init__(
        self,
        ctx: Context,
        fabric: Fabric,
        ted: TeDatabase,
        policy: RoutingPolicy,
        selection: WavelengthSelection,
        transport: Transport,
    ) -> None:
        self.pce = DomainPce(ctx, policy)
        super().__init__(ctx, fabric, ted, self.pce, selection, transport)
        self.crankback = BoundaryCrankback(self)
        self._settings = settings = ctx.config.signalling
        domain = ctx.config.domain
        self._hides_vector = domain is not None and domain.disclosure == "nothing"
        self._tracked = ctx.config.closed_ports if settings.crankback == "boundary" else frozenset()
        self._annotate_labels, self.annotate = self.annotate, self._annotate

    def forward(self, state: PathState, ero: Route) -> PathErr | None:
        if state.lightpath is not None and state.in_labels != ANY:
            # A pinned wavelength holds on a retry too, but no label may follow a loose hop.
            label = state.in_labels.bit_length() - 1
            ero = tuple(hop._replace(label=None if hop.loose else label) for hop in ero)
        if state.counters is None:
            self._begin(state)
        return super().forward(state, ero)

    def _begin(self, state: PathState) -> None:
        if state.received is not None:
            state.counters = _find(state.received.extras, CrankbackCounters)
            if holding := _find(state.received.extras, HoldingTime):
                state.ends = self.ctx.now + holding.milliseconds / 1000
        elif state.lightpath is not None and state.spec.rerouting & Rerouting.BOUNDARY:
            state.counters = CrankbackCounters(self._settings.h1, self._settings.h2)
            if (seconds := state.lightpath.request.holding) is not None:
                state.ends = state.lightpath.requested + seconds

    def _annotate(self, state: PathState, path: Path, labels: int) -> None:
        if self._annotate_labels is not None:
            self._annotate_labels(state, path, labels)
        if self._hides_vector and self.ctx.ports[path.interface].config.border:
            path.vector = path.contention = path.suggested = None
        if state.counters is not None and enters_here(state):
            path.extras = (*_without(path.extras, CrankbackCounters), state.counters)
            if state.received is None and state.ends is not None:
                path.extras += (HoldingTime(self._milliseconds_to(state.ends)),)

    def on_resv(self, port: Port, resv: Resv) -> None:
        self._hear(port, resv)
        super().on_resv(port, resv)

    def on_path_err(self, port: Port, report: PathErr) -> None:
        self._hear(port, report)
        super().on_path_err(port, report)

    def _hear(self, port: Port, message: Resv | PathErr) -> None:
        """Take what an answer to our Path says of the counters and of our domain's exit."""
        state = self.states.get(message.lsp) if message.extras else None
        if state is None or state.phase is not PENDING or state.out_port is None:
            return
        if state.out_port.neighbor != port.neighbor:
            return
        if (ours := state.counters) and (theirs := _find(message.extras, CrankbackCounters)):
            state.counters = CrankbackCounters(min(ours.h1, theirs.h1), min(ours.h2, theirs.h2))
        if enters_here(state) and (full := _find(message.extras, CongestedExit)):
            link, seconds = Interface(full.router, full.interface), full.milliseconds / 1000
            if link in self.pce.congested:
                self.pce.congested[link] = self.ctx.now + seconds
                self.ctx.emit("exit-congested", state.spec.name, at=link, seconds=seconds)

    def resv_for(self, state: PathState) -> Resv:
        resv = super().resv_for(state)
        if state.resv is None and state.received is not None:
            # The egress returns the counters, in case the Resv loses its wavelength on the way.
            if counters := _find(state.received.extras, CrankbackCounters):
                resv.extras += (counters,)
        elif enters_here(state):
            resv.extras = _without(resv.extras, CongestedExit)
        else:
            resv.extras += self._congestion(state.out_port)
        return resv

    def report(
        self, state: PathState, problem: Problem, port: Port | None = None, label: int | None = None
    ) -> PathErr:
        report = super().report(state, problem, port, label)
        if problem in (m.EMPTY_LABEL_SET, m.LABEL_ALLOCATION_FAILURE):
            report.extras += self._congestion(port)
        return report

    def blocked(self, state: PathState, report: PathErr, tried: Route) -> None:
        """The ingress is the first repair point of its own domain."""
        if state.lightpath is None:
            super().blocked(state, report, tried)
        elif (unrepaired := self.crankback.repair(state, report, tried)) is not None:
            self.fail(state, unrepaired)

    def fail(self, state: PathState, report: PathErr) -> None:
        extras = _without(report.extras, CongestedExit) if enters_here(state) else report.extras
        if state.counters is not None and state.phase is not RESERVED:
            extras = (*_without(extras, CrankbackCounters), state.counters)
        super().fail(state, replace(report, extras=extras))

    def _congestion(self, port: Port | None) -> Extras:
        """For a full exit: the time until its first lightpath ends, as far as that is known."""
        if port is None or port.id not in self._tracked or self.fabric.free_out[port.id]:
            return ()
        unknown = self.ctx.now + self._settings.congestion_hold
        ends = (
            unknown if state.ends is None else state.ends
            for state in self.states.values()
            if state.out_port is port and state.connection is not None
        )
        return (CongestedExit(*port.local, self._milliseconds_to(min(ends, default=unknown))),)

    def _milliseconds_to(self, time: float) -> int:
        return round(min(max(0.0, time - self.ctx.now) * 1000, _LONGEST))


def _find(extras: Extras, kind: type[T]) -> T | None:
    for extra in extras:
        if type(extra) is kind:
            return extra
    return None


def _without(extras: Extras, kind: type) -> Extras:
    return tuple([extra for extra in extras if type(extra) is not kind])
