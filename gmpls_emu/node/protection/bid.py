"""How an ingress uses a lightpath's set-up priority.

An attempt first spares all other lightpaths. If it is blocked, the ingress surveys a few routes:
a Path that takes nothing finds each route's label with the fewest and lowest victims. A last Path
then takes the cheapest. Where there can be no survey, each node picks its own victims.
"""

from typing import Literal

from gmpls_emu.node.routing import paths
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.routing.ted import TeView
from gmpls_emu.node.signalling.history import History, blocking_cause
from gmpls_emu.node.signalling.ingress import Ingress
from gmpls_emu.node.signalling.layer import find
from gmpls_emu.node.signalling.phases import MOVING, UP
from gmpls_emu.node.signalling.routes import without_labels
from gmpls_emu.node.signalling.state import Lightpath, PathState
from gmpls_emu.wire.messages import LOWEST_PRIORITY, NO_BANDWIDTH, Extras, Interface, PathErr
from gmpls_emu.wire.rsvp.extensions import preemption as wire
from gmpls_emu.wire.rsvp.extensions.preemption import PreemptionCost


class Bid:
    def __init__(self, ingress: Ingress, lightpath: Lightpath) -> None:
        assert lightpath.request.priority is not None
        self._ingress = ingress
        self._ctx = ingress.ctx
        self._lightpath = lightpath
        self._priority = lightpath.request.priority[0]
        self._stage: Literal["spare", "survey", "take"] = "spare"
        self._began = -1.0  # the set-up or restoration to which the stage belongs
        self._blocked: tuple[PathErr, Route] | None = None  # what ended the sparing attempt
        self._routes: list[Route] = []  # still to survey
        self._unsurveyed: Route = ()  # a node on it knows no survey, but may still pre-empt
        self._best: tuple[tuple[int, int], int, Route] | None = None

    def _is(self, stage: str) -> bool:
        return self._stage == stage and self._began == self._lightpath.started

    @property
    def surveying(self) -> bool:
        return self._is("survey")

    @property
    def taking(self) -> bool:
        return self._is("take")

    @property
    def label(self) -> int | None:
        return self._best[1] if self._best and self.taking else None

    def objects(self) -> Extras:
        private = self._ctx.config.signalling.private_objects
        if self.taking or not private or self._priority == LOWEST_PRIORITY:
            return ()
        if not self.surveying:
            return (PreemptionCost(wire.SPARE, self._priority, ()),)
        both = self._lightpath.request.bidirectional
        return (PreemptionCost(wire.SURVEY_BOTH_WAYS if both else wire.SURVEY, self._priority, ()),)

    def takeable(self) -> set[Interface]:
        """The far ends of the links that have room at this priority, or that do not say."""
        ted = self._ingress.ted
        ted.catch_up()
        return {
            link.remote
            for link in ted.links.values()
            if link.by_priority is None
            or link.by_priority[self._priority]
            or link.local.router == ted.router
        }

    def reserved(self, state: PathState) -> bool:
        if not self.surveying:
            self._stage = "spare"
            return False
        assert state.resv is not None
        self._consider((0, 0), state.resv.label)  # an egress that knows no survey has accepted it
        self._ingress.fail_attempt(self._lightpath, self._ingress.rsvp.report(state, NO_BANDWIDTH))
        return True

    def attempt_failed(self, report: PathErr) -> PathErr | None:
        lightpath = self._lightpath
        if self.surveying:
            answer = find(report.extras, PreemptionCost)
            if answer is not None and answer.purpose == wire.CHEAPEST and answer.costs:
                self._consider(answer.costs[0][1:], answer.costs[0][0])
            elif answer is None and report.error.node != self._ctx.router:
                self._unsurveyed = self._unsurveyed or without_labels(lightpath.tried)
            return self._go_on()
        wanting = blocking_cause(report) in ("routing", "forward", "backward")
        if self.taking or not wanting or self._priority == LOWEST_PRIORITY:
            self._stage = "spare"
            return report
        if lightpath.phase in (MOVING, UP):
            return report
        self._began, self._best, self._unsurveyed = lightpath.started, None, ()
        self._blocked = report, lightpath.tried
        self._ctx.spend(self._ctx.timing.route_computation)
        if lightpath.pair is None and self._ctx.config.signalling.private_objects:
            self._stage, self._routes = "survey", self._candidates(report)
            return self._go_on()
        if lightpath.attempts < self._ingress.attempts and blocking_cause(report) != "routing":
            return report  # there may be room elsewhere
        self._stage = "take"
        if not lightpath.restoring:
            lightpath.history = None
        self._signal(self._pinned() or self._ingress.compute(lightpath))
        return None

    def _pinned(self) -> Route | None:
        return None if self._lightpath.route else self._lightpath.request.route

    def _candidates(self, report: PathErr) -> list[Route]:
        """Where crankback would go next, and the cheapest routes that have room at all."""
        if pinned := self._pinned():
            return [pinned]
        ingress, lightpath, policy = self._ingress, self._lightpath, self._ingress.policy
        known = (lightpath.history or History()).excluded
        learnt = History()
        learnt.learn(report)
        view = TeView(ingress.ted, known, self.takeable())
        routes = [
            ingress.search(lightpath, TeView(ingress.ted, [*known, *learnt.excluded])),
            ingress.search(lightpath, view),
        ]
        found = paths.k_cheapest(
            view.links_from,
            view.source,
            lightpath.lsp.egress,
            lambda link: policy.cost(link, view.free(link)),
            self._ctx.config.routing.alternates,
        )
        return list(dict.fromkeys(filter(None, [*routes, *map(paths.explicit_route, found)])))

    def _consider(self, cost: tuple[int, int], label: int) -> None:
        route = without_labels(self._lightpath.tried)
        self._ctx.emit("surveyed", self._lightpath.name, route=route, victims=cost[0])
        if self._best is None or cost < self._best[0]:
            self._best = cost, label, route
        if not cost[0]:
            self._routes.clear()

    def _go_on(self) -> PathErr | None:
        if self._routes:
            self._signal(self._routes.pop(0))
        elif self._best is not None or self._unsurveyed:
            self._stage = "take"
            self._signal(self._best[2] if self._best else self._unsurveyed)
        else:
            assert self._blocked is not None
            self._stage, (report, self._lightpath.tried) = "spare", self._blocked
            return report
        return None

    def _signal(self, route: Route | None) -> None:
        """It is all one attempt."""
        lightpath = self._lightpath
        lightpath.attempts -= 1
        self._ingress.next_lsp(lightpath)
        self._ingress.signal(lightpath, route, share=True)
