"""A protected lightpath at its ingress: 1+1 (RFC 4872 5 and 6), or shared mesh (8 and 9).

The lightpath's own `working` LSP and attempts stay the ingress's. The pair adds the standby leg.
"""

from dataclasses import replace

from gmpls_emu.node.commands import Connect
from gmpls_emu.node.protection.routes import PairFinder
from gmpls_emu.node.routing.paths import Route, explicit_route, links_of
from gmpls_emu.node.routing.ted import TeView
from gmpls_emu.node.routing.tuning import Demand
from gmpls_emu.node.settings.transceiver import Carrier
from gmpls_emu.node.signalling.history import History, blames_label, blocking_cause
from gmpls_emu.node.signalling.ingress import Ingress
from gmpls_emu.node.signalling.layer import Extension
from gmpls_emu.node.signalling.phases import REMOVED, RESERVED, UP
from gmpls_emu.node.signalling.routes import spell_labels, without_details, without_labels
from gmpls_emu.node.signalling.state import ANY, Lightpath, PathState
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Association, Error, Interface, LspSpec, Path, PathErr
from gmpls_emu.wire.rsvp.extensions.protection import ppro_of


def protection_type(request: Connect) -> int:
    """The LSP flags of its PROTECTION object."""
    if request.protection == "shared":
        return m.PRE_PLANNED
    return m.ONE_PLUS_ONE_BOTH_ENDS if request.bidirectional else m.ONE_PLUS_ONE


class Pairs(Extension):
    """All those of one ingress. A fibre that comes or goes gives each another chance."""

    def __init__(self, ingress: Ingress) -> None:
        self.ingress = ingress
        self.finder = PairFinder(ingress.ted, ingress.policy, ingress.tuner)
        self.members: dict[Lightpath, Pair] = {}
        ingress.ted.watchers.append(self.renew)
        ingress.rsvp.extend(self)

    def add(self, lightpath: Lightpath) -> "Pair":
        pair = self.members[lightpath] = Pair(self, lightpath)
        return pair

    def renew(self) -> None:
        for pair in self.members.values():
            pair.renew()

    def path_leaving(self, state: PathState, path: Path) -> None:
        if state.lightpath is not None and state.spec.secondary:
            path.extras += (ppro_of(self.members[state.lightpath].protected),)


class Pair:
    def __init__(self, pairs: Pairs, lightpath: Lightpath) -> None:
        self._pairs = pairs
        self._ingress = pairs.ingress
        self._rsvp = pairs.ingress.rsvp
        self._ctx = pairs.ingress.ctx
        self._settings = self._ctx.config.restoration
        self._lightpath = lightpath
        request = lightpath.request
        self._shared = request.protection == "shared"
        self._type = protection_type(request)
        self.standby: PathState | None = None
        self.route: Route = ()  # of the standby, or of the last one
        self._planned: tuple[Route, Route] = (), ()  # by the last search, or by a PCE
        self._single_only = False  # a PCE has found one route, but no two
        self.to_blame = False
        self._announced = False
        self._history = History()
        self._tries = 0
        self._timer: object | None = None
        self._activated_for: Error | None = None
        self._home: Route = ()  # the first working route
        self._home_tried = False
        self._traded: Route = ()  # the standby's route, while the first route is tried in its place

    @property
    def busy(self) -> bool:
        return self._timer is not None

    @property
    def protected(self) -> Route:
        lightpath = self._lightpath
        return _bare(lightpath.route if lightpath.working else lightpath.tried)

    @property
    def is_new(self) -> bool:
        """Until it has been up, a lightpath has both legs or none."""
        return not (self._lightpath.route or self._lightpath.request.again)

    @property
    def activating(self) -> bool:
        """The lightpath's attempt is its shared backup."""
        return self._activated_for is not None

    # The two legs together

    def search(self, view: TeView) -> Route | None:
        lightpath = self._lightpath
        found = self._pairs.finder.pair(view, lightpath.lsp.egress, lightpath.demand)
        self._planned = found or ((), ())
        return self._planned[0] or None

    def given(self, route: Route, partner: Route, single_only: bool) -> None:
        self._planned, self._single_only = (route, partner), single_only
        self.to_blame |= single_only

    def plan(self, route: Route | None, spec: LspSpec) -> tuple[Route | None, Route]:
        lightpath, ted = self._lightpath, self._ingress.ted
        self._drop()
        self._history, self._tries, self.to_blame, self.route = History(), 0, False, ()
        spec.protection, spec.protection_detail = self._type, self._detail(0)
        spec.session_flags = m.LABEL_RECORDING_DESIRED
        spec.rerouting &= m.Rerouting.END_TO_END  # a detour could meet the other leg
        self._ingress.next_lsp(lightpath)
        spec.association = Association(m.RECOVERY, lightpath.lsp.lsp_id, self._ctx.router)
        if route is not None and (not route or route[-1].loose):
            route = self._ingress.compute(lightpath)
        single_only, self._single_only = self._single_only, False
        if route is None:
            self.to_blame = single_only
            return None, ()
        ted.catch_up()
        if len(links := links_of(ted, route)) == len(route) and not all(h.interface for h in route):
            route = explicit_route(links)  # of parallel links, one must be named
        if self.is_new and self._pairs.finder.works(route, lightpath.demand):
            planned = self._planned[1] if route == self._planned[0] else ()
            second = self._for_standby(lightpath.demand)
            if self._shared and not self._pairs.finder.works(planned, second):
                planned = ()
            self.route = planned or self._partner(route, second) or ()
            if self.route and (tuner := self._ingress.tuner) and (demand := lightpath.demand):
                both = tuner.carrier(demand, links, tuner.links(self.route))
                self.route = self.route if both else ()
            if not self.route:
                self.to_blame = True
                return None, ()
        return route, self.route

    def attempted(self) -> None:
        if self.is_new:
            self._signal(self.route)

    def reserved(self, state: PathState) -> bool:
        lightpath = self._lightpath
        if state is not self.standby:
            return self.is_new and not self._ready
        if lightpath.working is not None:
            self._announce()
            self._review_later(self._settings.wait_to_restore if self._away else None)
        elif lightpath.attempt is not None and lightpath.attempt.phase is RESERVED:
            self._ingress.reserved(lightpath.attempt)
        return True

    def working_up(self) -> str | None:
        by = None if self._activated_for is None else "protection"
        if self._activated_for is not None and self._activated_for.problem == m.LSP_RECOVERED:
            self._ctx.emit("reverted", self._lightpath.name)
        self._activated_for, self.to_blame = None, False
        self._home = self._home or self.protected
        if self._ready:
            self._announce()
        else:
            self.renew()
        return by

    @property
    def _ready(self) -> bool:
        standby = self.standby
        return standby is not None and standby.phase is RESERVED and not standby.broken_out

    def _announce(self) -> None:
        assert self.standby is not None
        self._traded = ()
        self._announced, (self.route, _) = True, self._ingress.route_of(self.standby)
        back = self.standby.sent.upstream_label if self._shared and self.standby.sent else None
        two_way = {} if back is None else {"wavelength_back": back}
        self._ctx.emit("protected", self._lightpath.name, route=self.route, **two_way)
        if self._shared and self._ingress.may_degrade:  # as it may have during its set-up
            self._ctx.after(0, self._renew_if_poor)

    def _renew_if_poor(self, _: None) -> None:
        self._ingress.ted.catch_up()
        if self._too_poor():
            self.renew()

    def _too_poor(self) -> bool:
        return self._shared and not self._pairs.finder.works(self.route, self._as_sent())

    def release(self) -> None:
        del self._pairs.members[self._lightpath]
        self._timer, self._announced = None, False
        if self._ready and self.standby is not None:
            standby, self.standby = self.standby, None
            self._ingress.deletion.from_ingress(standby)
        self._drop()

    # Failures

    def failed(self, state: PathState, report: PathErr) -> bool:
        lightpath, error = self._lightpath, report.error
        if error.problem == m.POOR_QUALITY and state is not lightpath.attempt:
            self._found_poor(self.route if state is self.standby else self.protected)
        if state is self.standby:
            self._standby_failed(report)
        elif state is lightpath.working:
            self._working_failed(state, error)
        elif state is lightpath.attempt and self._activated_for is not None:
            if state.phase is REMOVED:
                lightpath.attempt = None
            error, self._activated_for = self._activated_for, None
            self._ingress.users.scheme.failed(lightpath, error)
        elif state is lightpath.attempt and state.phase is RESERVED and self.is_new:
            blocked = Error(error.node, m.NO_ROUTE, error.link)  # while it waited for the standby
            self._ingress.fail_attempt(lightpath, PathErr(state.lsp, blocked))
        else:
            return False
        return True

    def _working_failed(self, state: PathState, error: Error) -> None:
        lightpath = self._lightpath
        if state.phase is REMOVED:
            lightpath.working = None
        if not self._ready:
            self._drop()
            self._ingress.tear_down(lightpath)
            self._ingress.users.scheme.failed(lightpath, error)
        elif self._shared:
            self._activate(error)
        else:
            self._swap(state, m.LSP_FAILURE)
            self._drop()
            self.renew()

    def _activate(self, error: Error) -> None:
        lightpath, standby, ingress = self._lightpath, self.standby, self._ingress
        assert standby is not None
        self.standby, route = None, self.route
        self._drop()
        ingress.begin_restoration(lightpath, error)
        self.route = lightpath.route
        ingress.tear_down(lightpath)
        lightpath.attempt, lightpath.attempts, lightpath.tried = standby, 1, without_labels(route)
        lightpath.failed_links, self._activated_for = (), error
        self._rsvp.activate(
            standby, replace(standby.spec, protection_detail=self._detail(m.PROTECTING))
        )

    def _swap(self, old: PathState, why: m.Problem) -> None:
        """The selector at the tail has most likely moved by itself already."""
        lightpath, new, ctx = self._lightpath, self.standby, self._ctx
        assert new is not None
        self._ingress.changed(lightpath)
        self.standby, lightpath.working, lightpath.preempted = old, new, False
        self.route, (lightpath.route, lightpath.recorded) = (
            lightpath.route,
            self._ingress.route_of(new),
        )
        if new.reverse is not None:
            self._rsvp.layer.fabric.bridges.take(ctx.now, new.reverse)
        about = new if why == m.LSP_RECOVERED else old
        if lightpath.request.bidirectional or about is new:  # RFC 4872 6.2 and 12
            notify = m.Notify(about.lsp, Error(ctx.router, why), traffic=about.spec.traffic)
            self._rsvp.transport.send_to(lightpath.lsp.egress, notify)
        if _is_protecting(new):
            self._relabel(new, m.PROTECTING | m.OPERATIONAL)
        ctx.emit("protection-switch", lightpath.name)
        unsure = {} if lightpath.recorded else {"recorded": False}
        ctx.emit("rerouted", lightpath.name, route=lightpath.route, **unsure)
        if (client := self._ingress.users.packets) is not None:
            client.lightpath_moved(lightpath)

    def _standby_failed(self, report: PathErr) -> None:
        lightpath, was_up = self._lightpath, self._announced
        route, labelled = _bare(self.route), any(hop.label is not None for hop in self.route)
        traded = self._traded
        self._drop()
        if was_up:
            self._review_later(self._settings.backoff)
            return
        if not route or (lightpath.working is None and lightpath.attempt is None):
            self._review_later(self._settings.backoff)
            return
        if self._history.negotiates(report):
            self._tries -= 1
            self._traded = traded
            self._signal(route)
            return
        if traded and lightpath.phase is UP:  # at once: no LSA says yet that it is free again
            self._history, self._tries = History(), 0
            self._signal(traded)
            return
        cause = blocking_cause(report)
        by_label = labelled and blames_label(report)  # that a PCE named
        keep_route = cause == "quality" or by_label or self._history.learn(report)
        if not self.is_new:
            self._review_later(self._settings.backoff)
            return
        retries = self._tries < self._ingress.attempts and self._ingress.worth_retrying(cause)
        if retries and (again := route if keep_route else self._partner(self.protected)):
            self._signal(again)
            return
        self.to_blame = cause != "ports"
        lightpath.history = lightpath.history or History()
        lightpath.history.excluded.update(self._history.excluded)
        self._ingress.fail_attempt(lightpath, replace(report, acceptable=None))

    def _found_poor(self, route: Route) -> None:
        tuner, demand = self._ingress.tuner, self._lightpath.demand
        if tuner is not None and demand is not None and demand.tried is not None:
            way = tuple(Interface(*hop[:2]) for hop in route)
            tuner.found_poor(demand, (way, demand.tried[1]))

    # The standby leg by itself

    def renew(self) -> None:
        """Something has changed, so what was tried in vain may work now."""
        self._history, self._tries, self._home_tried = History(), 0, False
        if self._lightpath.phase is UP and (self._shared or not self._ready or self._away):
            waits = self._ready and self._away
            self._review_later(self._settings.wait_to_restore if waits else self._settings.backoff)

    def _review_later(self, delay: float | None) -> None:
        """After a back-off, the database has heard of the failure."""
        if delay is not None:
            self._timer = object()
            self._ctx.after(delay, self._review, self._timer)

    def _review(self, timer: object) -> None:
        if timer is not self._timer:
            return
        self._ingress.ted.catch_up()
        if timer is not self._timer:
            return
        self._timer = None
        if self._lightpath.phase is not UP or (self.standby is not None and not self._ready):
            return
        if self._too_poor():
            self._drop()  # no receiver would tell of its quality
        if self._away and self._ready and without_labels(self.route) == self._home:
            self._revert()
        elif self._away and not self._home_tried and self._home_is_open():
            traded = _bare(self.route) if self._ready else ()
            self._drop()
            self._home_tried, self._traded = True, traded
            self._signal(self._home)
        elif self.standby is None and self._tries < self._ingress.attempts:
            self._ctx.spend(self._ctx.timing.route_computation)
            if route := self._partner(self.protected):
                self._signal(route)

    def _as_sent(self) -> Demand | None:
        """Both legs carry the same signal."""
        demand = self._lightpath.demand
        if demand is None or demand.tried is None:
            return demand
        return self._for_standby(demand, demand.tried[1])

    def _for_standby(self, demand: Demand | None, only: Carrier | None = None) -> Demand | None:
        if demand is None:
            return None
        narrowed = Demand([only] if only else demand.carriers, demand.both_ways, self._shared)
        narrowed.poor, narrowed.version = demand.poor, demand.version
        return narrowed

    def _partner(self, route: Route, demand: Demand | None = None) -> Route | None:
        lightpath = self._lightpath
        excluded = [*self._history.excluded, *(lightpath.history or History()).excluded]
        freed = {Interface(*hop[:2]) for hop in self.route[1:]}  # no LSA may have said so yet
        if lightpath.bid is not None and lightpath.bid.taking:
            freed |= lightpath.bid.takeable()
        finder = self._pairs.finder
        return finder.partner(route, demand or self._as_sent(), excluded, freed, self._shared)

    def _signal(self, route: Route) -> None:
        lightpath, rsvp = self._lightpath, self._rsvp
        other = lightpath.working or lightpath.attempt
        assert other is not None
        self._tries += 1
        named = other.spec.association
        if other is lightpath.working or named is None or named.id != lightpath.lsp.lsp_id:
            self._ingress.next_lsp(lightpath)
        lsp = lightpath.lsp
        self._ingress.next_lsp(lightpath)
        # Of a 1+1 pair, the leg that is set up again keeps the role of the one that failed.
        theirs = m.PROTECTING | m.OPERATIONAL if _is_protecting(other) and not self._shared else 0
        own = m.SECONDARY | m.PROTECTING if self._shared else m.PROTECTING & ~theirs
        self._relabel(other, theirs, lsp.lsp_id)
        association = Association(m.RECOVERY, other.lsp.lsp_id, lsp.sender)
        spec = replace(other.spec, protection_detail=self._detail(own), association=association)
        state = self.standby = rsvp.states[lsp] = PathState(lsp, spec, None, None, ANY)
        state.lightpath, self.route = lightpath, route
        state.history = History()
        state.history.upstream_labels = self._history.upstream_labels
        if self._shared:
            rsvp.layer.backups.protects(state, self.protected)
        self._ingress.changed(lightpath)
        if (report := rsvp.forward(state, spell_labels(self._ingress.ted, route))) is not None:
            rsvp.fail(state, report)

    def _relabel(self, state: PathState, flags: int, partner: int | None = None) -> None:
        spec = replace(state.spec, protection_detail=self._detail(flags))
        if partner is not None:
            spec.association = Association(m.RECOVERY, partner, self._ctx.router)
        if spec != state.spec and state.sent is not None and state.out_port is not None:
            state.spec, state.sent = spec, replace(state.sent, spec=spec)
            if not state.broken_out:
                self._rsvp.transport.send(state.out_port, state.sent)

    def _detail(self, flags: int) -> m.ProtectionDetail | None:
        """The selectors move by themselves, so signalling only notifies."""
        flags |= 0 if self._shared else m.NOTIFICATION_ONLY
        return m.ProtectionDetail(flags) if flags else None

    def _drop(self) -> None:
        self._ingress.changed(self._lightpath)
        standby, self.standby, self._traded = self.standby, None, ()
        if standby is not None and standby.phase is not REMOVED:
            self._rsvp.tear_down(standby)
        if self._announced:
            self._announced = False
            self._ctx.emit("unprotected", self._lightpath.name)

    # Reversion (RFC 4872 12): the first route becomes the standby, and then takes over

    @property
    def _away(self) -> bool:
        return self._settings.revert and bool(self._home) and self.protected != self._home

    def _home_is_open(self) -> bool:
        ted = self._ingress.ted
        home, now = links_of(ted, self._home), links_of(ted, self.protected)
        if len(home) < len(self._home) or len(now) < len(self.protected):
            return False
        taken = {risk for link in now for risk in (link.local, link.remote, *link.srlgs)}
        apart = all(taken.isdisjoint((link.local, *link.srlgs)) for link in home)
        own = links_of(ted, self.route) if self._ready else ()
        roomy = self._shared or all(link.free or link in own for link in home)
        return apart and roomy and self._pairs.finder.works(self._home, self._as_sent())

    def _revert(self) -> None:
        lightpath, old = self._lightpath, self._lightpath.working
        assert old is not None
        self._ctx.emit("reverting", lightpath.name)
        if self._shared:
            self._activate(Error(self._ctx.router, m.LSP_RECOVERED))
            return
        self._swap(old, m.LSP_RECOVERED)
        if _is_protecting(old):
            self._relabel(old, m.PROTECTING)
        self._announce()
        self._ctx.emit("reverted", lightpath.name)


def _bare(route: Route) -> Route:
    return without_details(without_labels(route))


def _is_protecting(state: PathState) -> bool:
    detail = state.spec.protection_detail
    return detail is not None and bool(detail.flags & m.PROTECTING)
