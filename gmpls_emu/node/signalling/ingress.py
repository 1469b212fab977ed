"""Lightpaths at their ingress: routing, attempts, end-to-end crankback and release."""

from functools import lru_cache
from typing import Any

from gmpls_emu.node.commands import Connect
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.routing.policies import RoutingPolicy
from gmpls_emu.node.routing.ted import TeDatabase, TeView
from gmpls_emu.node.routing.tuning import Tuner
from gmpls_emu.node.signalling import phases
from gmpls_emu.node.signalling.above import Users
from gmpls_emu.node.signalling.crankback import emit_crankback
from gmpls_emu.node.signalling.deletion import DELETED, Deletion
from gmpls_emu.node.signalling.history import PREEMPTIONS, History, blocking_cause
from gmpls_emu.node.signalling.quality import QualityCheck
from gmpls_emu.node.signalling.routes import (
    crosses,
    is_recorded,
    route_taken,
    spell_labels,
    without_labels,
)
from gmpls_emu.node.signalling.rsvp import Rsvp
from gmpls_emu.node.signalling.state import ANY, Lightpath, PathState
from gmpls_emu.node.signalling.wavelengths.layer import Wavelengths
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import (
    Association,
    Error,
    Interface,
    LspId,
    LspSpec,
    PathErr,
    Rerouting,
)

_REROUTING = {
    "none": Rerouting.NONE,
    "end-to-end": Rerouting.END_TO_END,
    "segment": Rerouting.SEGMENT,
    "boundary": Rerouting.BOUNDARY,
}
NO_ERO: Route = ()  # as a route to signal: each node picks the next hop
_MAX_ID = 0xFFFF
_MOST_REFUSALS = 32  # of routes and modes, for one state of the database
_UNSURE: dict[bool, dict[str, bool]] = {True: {}, False: {"recorded": False}}  # for an event


@lru_cache(maxsize=256)
def _own_association(lsp_id: int, router: int) -> Association:
    return Association(m.RECOVERY, lsp_id, router)


class Ingress:
    def __init__(
        self, rsvp: Rsvp[Wavelengths], ted: TeDatabase, policy: RoutingPolicy, users: Users
    ) -> None:
        self.rsvp = rsvp
        self.ted = ted
        self.policy = policy
        self.users = users
        self.deletion = Deletion(rsvp)
        self.ctx = rsvp.ctx
        self.settings = settings = rsvp.ctx.config.signalling
        self.lightpaths: dict[str, Lightpath] = {}
        self.tunnels: dict[int, object] = {}  # of lightpaths and of packet LSPs
        # Boundary crankback retries within one attempt, as far as its own counters allow.
        self.attempts = 1 if settings.crankback in ("none", "boundary") else settings.attempts
        self._rerouting = _REROUTING[settings.crankback]
        self.hop_by_hop = settings.hop_by_hop == "always"
        self._tunnel = 0
        self.tuner: Tuner | None = None
        self.may_degrade = False  # so that any lightpath may have to move, make-before-break
        if (config := self.ctx.config).grid is not None or config.transceiver:
            self.tuner = Tuner(config, ted)
            self.may_degrade = self.tuner.limited
            if self.tuner.limited and settings.private_objects:
                rsvp.extend(QualityCheck(self.ctx, ted.fabric.monitors, self.tuner))

    def new_tunnel(self) -> int:
        """The next tunnel id that no lightpath has."""
        while True:
            self._tunnel = self._tunnel % _MAX_ID + 1
            if self._tunnel not in self.tunnels:
                return self._tunnel

    def connect(self, request: Connect) -> None:
        ctx, fabric = self.ctx, self.rsvp.layer.fabric
        if request.name in self.lightpaths:
            return
        if fabric.transmitters >= fabric.transponders or len(self.tunnels) >= _MAX_ID - 1:
            ctx.emit("blocked", request.name, cause="ports", first_cause="ports", attempts=1)
            return
        lsp = LspId(request.egress, self.new_tunnel(), ctx.router, ctx.router, 1)
        lightpath = Lightpath(request, lsp, ctx.now)
        self.add(lightpath)
        if self.hop_by_hop and not request.route and request.wavelength is None:
            self.signal(lightpath, NO_ERO)
        elif request.route:
            ctx.spend(ctx.timing.route_computation)
            self.signal(lightpath, request.route)
        else:
            self.find_route(lightpath)

    def find_route(self, lightpath: Lightpath) -> None:
        """Compute a route, and make an attempt. An ingress with a PCE asks that instead."""
        self.ctx.spend(self.ctx.timing.route_computation)
        self.signal(lightpath, self.compute(lightpath))

    def add(self, lightpath: Lightpath) -> None:
        self.lightpaths[lightpath.name] = self.tunnels[lightpath.lsp.tunnel_id] = lightpath
        request = lightpath.request
        if request.protection is not None:
            lightpath.pair = self.users.pair(lightpath)
        if request.priority is not None:
            lightpath.bid = self.users.bid(lightpath)
        if self.tuner is not None:
            lightpath.demand = self.tuner.demand(request.rate, request.slots, request.bidirectional)

    def changed(self, lightpath: Lightpath) -> None:
        """Its protection has changed its LSPs. An ingress with a PCE reports that."""

    def renumber(self, incarnation: int) -> None:
        """After a restart, keep clear of the numbers in state that others may still hold."""
        self._tunnel = incarnation * 4099 % _MAX_ID
        self.rsvp.handle = incarnation << 20

    def disconnect(self, name: str) -> None:
        if (lightpath := self.lightpaths.get(name)) is not None:
            self.ctx.emit("released", name)
            if lightpath.phase is phases.UP and (state := lightpath.working) is not None:
                lightpath.working = None
                self.deletion.from_ingress(state)
            self._forget(lightpath, "released")

    def lose(self, lightpath: Lightpath, cause: str) -> None:
        """Give up restoring the lightpath."""
        cause = "pre-empted" if lightpath.preempted else cause
        self.ctx.emit("lost", lightpath.name, cause=cause, attempts=lightpath.attempts)
        self._forget(lightpath, cause)

    def _forget(self, lightpath: Lightpath, cause: str) -> None:
        lightpath.advance(phases.GIVEN_UP)
        del self.lightpaths[lightpath.name], self.tunnels[lightpath.lsp.tunnel_id]
        if lightpath.notes is not None:
            self.users.scheme.released(lightpath)
        if lightpath.pair is not None:
            lightpath.pair.release()
        if lightpath.attempt is not None:
            self.abandon(lightpath)
        self.tear_down(lightpath)
        if (client := self.users.packets) is not None:
            client.lightpath_ended(lightpath, cause)

    def tear_down(self, lightpath: Lightpath) -> None:
        """Remove the working LSP, if there is one."""
        if (state := lightpath.working) is not None:
            lightpath.working = None
            self.rsvp.tear_down(state)

    def abandon(self, lightpath: Lightpath) -> None:
        """Remove the LSP that is being set up, if there is one."""
        if (state := lightpath.attempt) is not None:
            lightpath.attempt = None
            self.rsvp.tear_down(state)
            self.next_lsp(lightpath)  # errors about the old one may still be on their way

    def next_lsp(self, lightpath: Lightpath) -> None:
        lightpath.lsp = lightpath.lsp._replace(lsp_id=lightpath.lsp.lsp_id % _MAX_ID + 1)

    def begin_restoration(self, lightpath: Lightpath, error: Error) -> None:
        """Start counting attempts afresh, avoiding the link that failed."""
        if lightpath.released:
            return
        self.abandon(lightpath)
        self.next_lsp(lightpath)
        lightpath.advance(phases.FAILED)
        lightpath.started, lightpath.attempts = self.ctx.now, 0
        lightpath.history = History()
        if error.link is not None:
            lightpath.history.excluded[error.link] = None
        self.ctx.emit("down", lightpath.name, failed_at=error.link or Interface(error.node))
        if (client := self.users.packets) is not None:
            client.lightpath_down(lightpath)

    def revert(self, lightpath: Lightpath, route: Route) -> None:
        """Try once to move a working lightpath onto `route`, make-before-break."""
        if lightpath.pair is None:  # which reverts by itself
            self.ctx.emit("reverting", lightpath.name)
            self.move(lightpath, route)

    def move(self, lightpath: Lightpath, route: Route, degraded: bool = False) -> None:
        lightpath.degraded = degraded
        self.next_lsp(lightpath)
        lightpath.started, lightpath.attempts = self.ctx.now, 0
        self.signal(lightpath, route, share=True)

    def view(self, lightpath: Lightpath) -> TeView:
        excluded = lightpath.history.excluded if lightpath.history else ()
        # Once the old LSP is gone, our own switch counts its first hop as free.
        held = lightpath.route if lightpath.working else lightpath.route[1:]
        reusable = {Interface(*hop[:2]) for hop in held} if held else ()
        if lightpath.bid is not None and lightpath.bid.taking:
            reusable = lightpath.bid.takeable().union(reusable)
        return TeView(self.ted, excluded, reusable)

    def compute(self, lightpath: Lightpath) -> Route | None:
        """A route from the TE database, around all that has blocked this lightpath."""
        route = self.search(lightpath, self.view(lightpath))
        history = lightpath.history
        if route is None and history and any(not each.interface for each in history.excluded):
            # A node that gave up on one Label Set may still be the only way.
            history.excluded = {each: None for each in history.excluded if each.interface}
            route = self.search(lightpath, self.view(lightpath))
        return route

    def search(self, lightpath: Lightpath, view: TeView) -> Route | None:
        """The policy's route, for a lightpath of this width and mode."""
        if lightpath.pair is not None and (route := lightpath.pair.search(view)):
            return route
        if self.tuner is None or lightpath.demand is None:
            return self.policy.explicit_route(view, lightpath.lsp.egress)
        return self.tuner.route(self.policy, view, lightpath.lsp.egress, lightpath.demand)

    def signal(self, lightpath: Lightpath, route: Route | None, share: bool = False) -> None:
        """Make one attempt. With `share` it may reuse what the working LSP holds."""
        if lightpath.phase is phases.ENDED:  # while a scheme's timer ran
            return
        if lightpath.phase is phases.UP:
            lightpath.advance(phases.MOVE_BEGUN)
        rsvp, request = self.rsvp, lightpath.request
        lightpath.attempts += 1
        lightpath.tried = route or ()
        lightpath.failed_links = ()
        first = not lightpath.route  # a pinned route or wavelength binds only the first set-up
        rerouting = Rerouting.NONE if first and request.route else self._rerouting
        scheme, router, lsp = self.users.scheme, self.ctx.router, lightpath.lsp
        spec = LspSpec(lightpath.name, router, rerouting, scheme.protection)
        if not (share and lightpath.working is not None):
            if not (scheme.shares or self.may_degrade):
                spec.session_flags = m.LABEL_RECORDING_DESIRED
            if scheme.protection is not None:  # RFC 4872 11.2
                spec.association = _own_association(lsp.lsp_id, router)
        else:
            if lightpath.restoring:  # its light must not enter a half-made route
                kind = m.RECOVERY
                self.ctx.emit("transmitter-off", lightpath.name)
            else:  # a reversion, which wants this route or none
                kind, spec.rerouting = m.RESOURCE_SHARING, Rerouting.NONE
            spec.association = Association(kind, lightpath.working.lsp.lsp_id, self.ctx.router)
        if request.priority is not None:
            spec.setup_priority, spec.holding_priority = request.priority
        partner: Route = ()
        if lightpath.pair is not None:
            route, partner = lightpath.pair.plan(route, spec)
            lightpath.tried = route or ()
        state = PathState(lsp, spec, None, None, ANY)
        if (bid := lightpath.bid) is not None and (bid.surveying or bid.label is not None):
            spec.rerouting = Rerouting.NONE
            if bid.surveying:
                spec.setup_priority = m.LOWEST_PRIORITY
            state.in_labels = ANY if bid.label is None else 1 << bid.label
        if spec.session_flags & m.SE_STYLE_DESIRED:
            rsvp.layer.cross_connects.associate(state)
        if first and request.wavelength is not None:
            state.in_labels = 1 << request.wavelength
            route = route and tuple(hop._replace(label=request.wavelength) for hop in route)
        state.lightpath, state.history = lightpath, lightpath.history
        lightpath.attempt = rsvp.states[state.lsp] = state
        if self.tuner is not None and lightpath.demand is not None and route is not None:
            keep = lightpath.restoring and lightpath.working is not None
            if (carrier := self.tuner.pick(lightpath.demand, route, partner, keep)) is None:
                rsvp.fail(state, rsvp.report(state, m.POOR_QUALITY))
                return
            if self.ctx.config.grid is not None:
                spec.slots, spec.traffic = carrier.slots, m.SlotWidth(carrier.slots)
        if route and (route[0].label is not None or state.replaces or not first):
            route = spell_labels(self.ted, route)
        if route:
            report = rsvp.forward(state, route)
        elif route is None or self.settings.hop_by_hop == "never":
            report = rsvp.report(state, m.NO_ROUTE)
        else:
            if state.history is not None and self.settings.crankback == "none":
                state.history.excluded.clear()  # to act on where it failed is crankback
            report = rsvp.forward(state, NO_ERO)
        if report is not None:
            rsvp.blocked(state, report, route or ())
        elif lightpath.pair is not None:
            lightpath.pair.attempted()

    def retry(self, lightpath: Lightpath, keep_route: bool, report: PathErr) -> None:
        """End-to-end crankback: the same route after backward blocking, another after forward."""
        route: Route | None = NO_ERO
        if lightpath.tried or self.settings.hop_by_hop == "never":
            self.ctx.spend(self.ctx.timing.route_computation)
            route = without_labels(lightpath.tried) if keep_route else self.compute(lightpath)
        if route is None and not lightpath.restoring:
            self._block(lightpath, blocking_cause(report))
            return
        if route is not None:
            emit_crankback(self.ctx, lightpath.name, report, route, "end-to-end")
        self.signal(lightpath, route)

    def reserved(self, state: PathState) -> None:
        lightpath = state.lightpath
        assert lightpath is not None and state.resv is not None
        if lightpath.pair is not None and lightpath.pair.reserved(state):
            return
        if lightpath.bid is not None and lightpath.bid.reserved(state):
            return
        route, recorded = self.route_of(state)
        for link in lightpath.failed_links:
            if crosses(route, link) or not recorded:
                self.fail_attempt(
                    lightpath, PathErr(state.lsp, Error(link.router, m.NO_ROUTE, link))
                )
                return
        tuner, demand = self.tuner, lightpath.demand
        if tuner is not None and demand is not None and recorded and tuner.strayed(demand, route):
            self.fail_attempt(
                lightpath, PathErr(state.lsp, Error(route[-1].router, m.POOR_QUALITY))
            )
            return
        was = lightpath.phase
        lightpath.advance(phases.LSP_UP)
        old, lightpath.working, lightpath.attempt = lightpath.working, state, None
        lightpath.route, lightpath.recorded = route, recorded
        lightpath.history = state.history = None
        lightpath.preempted = False
        by = None if lightpath.pair is None else lightpath.pair.working_up()
        more: dict[str, Any] = _UNSURE[recorded]
        if demand is not None and demand.tried is not None:
            _, (mode, slots) = demand.working = demand.tried
            more = more | {"slots": slots, "mode": mode and mode.name}
        self.ctx.emit(
            "up",
            lightpath.name,
            route=route,
            took=self.ctx.now - lightpath.started,
            attempts=lightpath.attempts,
            first_cause=lightpath.first_cause,
            **more,
        )
        if old is not None:
            self.rsvp.tear_down(old)
        if was is phases.MOVING:
            self.users.scheme.moved(lightpath, True)
        elif was is phases.RESTORING:
            by = by or ("break-before-make" if old is None else "make-before-break")
            self.ctx.emit("restored", lightpath.name, by=by)
            self.users.scheme.restored(lightpath)
        if (client := self.users.packets) is not None:
            client.lightpath_up(lightpath)
        if state.resv is not None and state.resv.admin_status is not None:
            self.resv_changed(state, rerouted=False)

    def route_of(self, state: PathState) -> tuple[Route, bool]:
        """The LSP's route, and whether its RRO gave all of it."""
        assert state.resv is not None and state.lightpath is not None
        egress = state.lightpath.lsp.egress
        if is_recorded(state.resv.rro, egress):
            return state.resv.rro, True
        route = route_taken(self.ted, state)
        return route, bool(state.resv.rro) and is_recorded(route, egress)

    def resv_changed(self, state: PathState, rerouted: bool) -> None:
        lightpath = state.lightpath
        assert lightpath is not None
        if self.deletion.heard(state):
            self.rsvp.fail(state, self.rsvp.report(state, DELETED))
        elif rerouted and lightpath.pair is not None and state is lightpath.pair.standby:
            lightpath.pair.reserved(state)
        elif state is lightpath.working:
            if rerouted:
                route, recorded = lightpath.route, lightpath.recorded = self.route_of(state)
                self.ctx.emit("rerouted", lightpath.name, route=route, **_UNSURE[recorded])
            if (client := self.users.packets) is not None:
                client.lightpath_moved(lightpath)

    def reported(self, state: PathState, report: PathErr) -> None:
        """A PathErr that removed nothing says no more than a Notify (RFC 4872 11)."""
        self.users.failures.on_report(
            state, m.Notify(report.lsp, report.error, None, report.extras)
        )

    def removed(self, state: PathState, report: PathErr) -> None:
        lightpath = state.lightpath
        assert lightpath is not None
        if state is lightpath.working and report.error.problem == DELETED:
            lightpath.working = None
            self.disconnect(lightpath.name)
            return
        if state is lightpath.working and report.error.problem in PREEMPTIONS:
            lightpath.preempted = True
        if lightpath.pair is not None and lightpath.pair.failed(state, report):
            return
        if state is lightpath.attempt:
            lightpath.attempt = None
            self._attempt_failed(lightpath, report)
        elif state is lightpath.working:
            lightpath.working = None
            if not lightpath.restoring:
                self.users.scheme.failed(lightpath, report.error)

    def fail_attempt(self, lightpath: Lightpath, report: PathErr) -> None:
        """Give up the LSP that is being set up, for a reason of the ingress's own."""
        pair, attempt = lightpath.pair, lightpath.attempt
        if pair is not None and attempt is not None and pair.activating:
            pair.failed(attempt, report)  # the scheme has yet to hear of the failure
            return
        self.abandon(lightpath)
        self._attempt_failed(lightpath, report)

    def _attempt_failed(self, lightpath: Lightpath, report: PathErr) -> None:
        history = lightpath.history = lightpath.history or History()
        if history.negotiates(report):
            lightpath.attempts -= 1
            self.signal(lightpath, lightpath.tried, share=True)
            return
        if lightpath.bid is not None:
            if (unanswered := lightpath.bid.attempt_failed(report)) is None:
                return
            report = unanswered
        cause, error = blocking_cause(report), report.error
        if cause == "quality" and self._tries_again_for_quality(lightpath, error):
            return
        self.ctx.emit(
            "attempt-failed",
            lightpath.name,
            cause=cause,
            attempt=lightpath.attempts,
            blocked_at=error.link or Interface(error.node),
            wavelength=error.label,
        )
        if lightpath.restoring:
            self.users.scheme.attempt_failed(lightpath, report)
            return
        if lightpath.phase is phases.MOVING:
            lightpath.advance(phases.MOVE_BLOCKED)
            lightpath.history = None
            self.users.scheme.moved(lightpath, False)
            return
        lightpath.first_cause = lightpath.first_cause or cause
        keep_route = history.learn(report)
        pinned = lightpath.request.route is not None and not keep_route
        if lightpath.attempts < self.attempts and self.worth_retrying(cause) and not pinned:
            self.retry(lightpath, keep_route, report)
        else:
            self._block(lightpath, cause)

    def _tries_again_for_quality(self, lightpath: Lightpath, error: Error) -> bool:
        """The egress knew better than our database, or a scheme's route ignored the modes. This
        is no crankback either, and it ends because each choice is made only once."""
        tuner, demand = self.tuner, lightpath.demand
        if lightpath.pair is not None and error.node == self.ctx.router:
            return False  # its routes were chosen for the modes
        if tuner is None or demand is None or len(demand.poor) >= _MOST_REFUSALS:
            return False
        tried = route = without_labels(lightpath.tried)
        if error.node != self.ctx.router and not tuner.found_poor(demand, demand.tried):
            return False
        if tuner.carrier(demand, tuner.links(tried)) is None:
            pinned = lightpath.request.route is not None and not lightpath.route
            reverting = lightpath.phase is phases.MOVING and not lightpath.degraded
            if pinned or reverting or not tried:
                return False
            self.ctx.spend(self.ctx.timing.route_computation)
            route = self.compute(lightpath) or ()
            if not route or tuner.carrier(demand, tuner.links(route)) is None:
                return False
        self.next_lsp(lightpath)
        lightpath.attempts -= 1
        self.signal(lightpath, route, share=True)
        return True

    def worth_retrying(self, cause: str) -> bool:
        return cause == "forward" or (cause == "backward" and self.settings.resv_crankback)

    def _block(self, lightpath: Lightpath, cause: str) -> None:
        if lightpath.pair is not None and lightpath.pair.to_blame:
            cause = lightpath.first_cause = "protection"
        self.ctx.emit(
            "blocked",
            lightpath.name,
            cause=cause,
            first_cause=lightpath.first_cause,
            attempts=lightpath.attempts,
        )
        self._forget(lightpath, cause)
