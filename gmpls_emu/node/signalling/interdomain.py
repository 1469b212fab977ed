"""What RSVP-TE adds in a network of domains (RFC 5151): the border's policy, and the objects that
carry the crankback counters, the holding time and word of a full exit."""

from dataclasses import replace

from gmpls_emu.node.context import Context, Port
from gmpls_emu.node.optics.fabric import Fabric
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.routing.pce import DomainPce
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.signalling.layer import Extension, find, without
from gmpls_emu.node.signalling.phases import RESERVED
from gmpls_emu.node.signalling.routes import one_hop_each, spell_labels
from gmpls_emu.node.signalling.state import ANY, PathState, States
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Extras, Interface, Path, PathErr, Rerouting, Resv
from gmpls_emu.wire.rsvp.extensions.domains import CongestedExit, CrankbackCounters, HoldingTime

_LONGEST = 2**63  # milliseconds


def enters_here(state: PathState) -> bool:
    """Whether this is the first node of its domain on the LSP."""
    return state.in_port is None or state.in_port.config.border


class InterDomain(Extension):
    def __init__(
        self, ctx: Context, ted: TeDatabase, fabric: Fabric, states: States, pce: DomainPce
    ) -> None:
        self.ctx = ctx
        self.pce = pce
        self.counters: dict[PathState, CrankbackCounters] = {}  # as last heard
        self._ends: dict[PathState, float] = {}  # when each is due to be released, if known
        self._ted = ted
        self._fabric = fabric
        self._states = states
        self._settings = settings = ctx.config.signalling
        self._private = settings.private_objects  # without them, other nodes' pass through intact
        domain = ctx.config.domain
        self._hides_vector = domain is not None and domain.disclosure == "nothing"
        self._tracked = ctx.config.closed_ports if settings.crankback == "boundary" else frozenset()

    def routing(self, state: PathState, ero: Route) -> Route:
        if state not in self.counters:
            self._begin(state)
        if state.lightpath is None or state.in_labels == ANY:
            return ero
        # A pinned wavelength holds on a retry too, but no label may follow a loose hop.
        label = state.in_labels.bit_length() - 1
        hops = one_hop_each(ero, self.ctx.router)
        return spell_labels(
            self._ted, tuple(h._replace(label=None if h.loose else label) for h in hops)
        )

    def _begin(self, state: PathState) -> None:
        if state.received is not None and self._private:
            if counters := find(state.received.extras, CrankbackCounters):
                self.counters[state] = counters
            if holding := find(state.received.extras, HoldingTime):
                self._ends[state] = self.ctx.now + holding.milliseconds / 1000
        if state.spec.rerouting & Rerouting.BOUNDARY and enters_here(state):
            # The standard flag is enough: with no counters to go by, our own limits apply.
            self.counters.setdefault(state, CrankbackCounters(self._settings.h1, self._settings.h2))
            if state.lightpath and (seconds := state.lightpath.request.holding) is not None:
                self._ends[state] = state.lightpath.requested + seconds

    def path_leaving(self, state: PathState, path: Path) -> None:
        if self._hides_vector and self.ctx.ports[path.interface].config.border:
            path.vector = path.contention = path.suggested = None
        if self._private and state in self.counters and enters_here(state):
            path.extras = (*without(path.extras, CrankbackCounters), self.counters[state])
            if state.received is None and state in self._ends:
                path.extras += (HoldingTime(self._milliseconds_to(self._ends[state])),)

    def answered(self, state: PathState, message: Resv | PathErr) -> None:
        """Take what the answer says of the counters and of our domain's exit."""
        if not self._private:
            return
        ours, theirs = self.counters.get(state), find(message.extras, CrankbackCounters)
        if ours and theirs:
            least = CrankbackCounters(min(ours.h1, theirs.h1), min(ours.h2, theirs.h2))
            self.counters[state] = least
        if enters_here(state) and (full := find(message.extras, CongestedExit)):
            link, seconds = Interface(full.router, full.interface), full.milliseconds / 1000
            if link in self.pce.congested:
                self.pce.congested[link] = self.ctx.now + seconds
                self.ctx.emit("exit-congested", state.spec.name, at=link, seconds=seconds)

    def resv_leaving(self, state: PathState, resv: Resv) -> None:
        if not self._private:
            return
        if state.resv is None and state.received is not None:
            # The egress returns the counters, in case the Resv loses its wavelength on the way.
            if counters := find(state.received.extras, CrankbackCounters):
                resv.extras += (counters,)
        elif enters_here(state):
            resv.extras = without(resv.extras, CongestedExit)
        else:
            resv.extras += self._congestion(state.out_port)

    def reporting(self, report: PathErr, port: Port | None) -> None:
        if self._private and report.error.problem in (
            m.EMPTY_LABEL_SET,
            m.LABEL_ALLOCATION_FAILURE,
        ):
            report.extras += self._congestion(port)

    def error_leaving(self, state: PathState, report: PathErr) -> PathErr:
        if not self._private:
            return report
        extras = without(report.extras, CongestedExit) if enters_here(state) else report.extras
        if state in self.counters and state.phase is not RESERVED:
            extras = (*without(extras, CrankbackCounters), self.counters[state])
        return replace(report, extras=extras)

    def removed(self, state: PathState) -> None:
        self.counters.pop(state, None)
        self._ends.pop(state, None)

    def _congestion(self, port: Port | None) -> Extras:
        """For a full exit: the time until its first lightpath ends, as far as that is known."""
        if port is None or port.id not in self._tracked or self._fabric.free_out[port.id]:
            return ()
        unknown = self.ctx.now + self._settings.congestion_hold
        ends = (
            self._ends.get(state, unknown)
            for state in self._states.values()
            if state.out_port is port and state.connection is not None
        )
        return (CongestedExit(*port.local, self._milliseconds_to(min(ends, default=unknown))),)

    def _milliseconds_to(self, time: float) -> int:
        return round(min(max(0.0, time - self.ctx.now) * 1000, _LONGEST))
