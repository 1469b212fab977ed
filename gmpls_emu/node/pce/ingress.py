"""An ingress that asks a PCE for its routes, and tells it what becomes of them."""

from collections.abc import Callable
from functools import partial

from gmpls_emu.node.pce.client import Pcc
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.routing.policies import RoutingPolicy
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.signalling.above import Users
from gmpls_emu.node.signalling.crankback import emit_crankback
from gmpls_emu.node.signalling.history import blames_label, blocking_cause
from gmpls_emu.node.signalling.ingress import Ingress
from gmpls_emu.node.signalling.routes import without_details
from gmpls_emu.node.signalling.rsvp import Rsvp
from gmpls_emu.node.signalling.state import Lightpath, PathState
from gmpls_emu.node.signalling.wavelengths.layer import Wavelengths
from gmpls_emu.wire.messages import Error, Interface, PathErr


class AskingIngress(Ingress):
    def __init__(
        self, rsvp: Rsvp[Wavelengths], ted: TeDatabase, policy: RoutingPolicy, users: Users
    ) -> None:
        super().__init__(rsvp, ted, policy, users)
        assert self.ctx.config.pce is not None
        self.pcc = Pcc(self, self.ctx.config.pce)
        self._entries = self.pcc.reporting.entries

    # Routes

    def find_route(self, lightpath: Lightpath) -> None:
        then = partial(self.signal, lightpath)
        self._ask(lightpath, True, then, partial(super().find_route, lightpath))

    def retry(self, lightpath: Lightpath, keep_route: bool, report: PathErr) -> None:
        tried = lightpath.tried
        if not tried or (lightpath.request.route and not lightpath.route):
            super().retry(lightpath, keep_route, report)
            return
        pinned = lightpath.request.wavelength is not None and not lightpath.route
        by_label = tried[0].label is not None and not pinned and blames_label(report)
        if by_label and lightpath.history is not None and report.error.link is not None:
            lightpath.history.excluded.pop(report.error.link, None)
        lightpath.tried = without_details(tried)
        # A stateless PCE would name the same label again, and a last attempt risks none.
        learns = self.pcc.reporting.session is not None and lightpath.attempts + 1 < self.attempts
        otherwise = partial(super().retry, lightpath, keep_route or by_label, report)
        self._ask(lightpath, learns, partial(self._again, lightpath, report), otherwise)

    def _again(self, lightpath: Lightpath, report: PathErr, route: Route | None) -> None:
        if route is None and not lightpath.restoring:
            self._block(lightpath, blocking_cause(report))
            return
        if route is not None:
            emit_crankback(self.ctx, lightpath.name, report, route, "end-to-end")
        self.signal(lightpath, route)

    def _ask(
        self,
        lightpath: Lightpath,
        labels: bool,
        then: Callable[[Route | None], None],
        otherwise: Callable[[], None],
    ) -> None:
        def answered(route: Route | None) -> None:
            for hop in route or () if lightpath.history else ():  # or the XRO would forbid them
                lightpath.history.excluded.pop(Interface(hop.router), None)  # type: ignore[union-attr]
            then(route)

        if not lightpath.released:
            pinned = lightpath.request.wavelength is not None and not lightpath.route
            self.pcc.ask(self._entries[lightpath], labels and not pinned, answered, otherwise)

    # Changes of state

    def changed(self, lightpath: Lightpath | None, error: Error | None = None) -> None:
        if lightpath is not None and (entry := self._entries.get(lightpath)) is not None:
            entry.error = error or entry.error
            self.pcc.reporting.touch(entry)
            if entry.deferred is not None:
                self.ctx.after(0, self.pcc.orders.resume, entry)

    def add(self, lightpath: Lightpath) -> None:
        super().add(lightpath)
        self.pcc.orders.added(self.pcc.reporting.add(lightpath))
        self.changed(lightpath)

    def signal(self, lightpath: Lightpath, route: Route | None, share: bool = False) -> None:
        if not lightpath.released:
            self.pcc.withdraw(self._entries[lightpath])
            self.changed(lightpath)
        super().signal(lightpath, route, share)

    def reserved(self, state: PathState) -> None:
        self.changed(state.lightpath)
        super().reserved(state)

    def resv_changed(self, state: PathState, rerouted: bool) -> None:
        self.changed(state.lightpath)
        super().resv_changed(state, rerouted)

    def begin_restoration(self, lightpath: Lightpath, error: Error) -> None:
        self.changed(lightpath, error)
        super().begin_restoration(lightpath, error)

    def tear_down(self, lightpath: Lightpath) -> None:
        self.changed(lightpath)
        super().tear_down(lightpath)

    def removed(self, state: PathState, report: PathErr) -> None:
        self.changed(state.lightpath)
        super().removed(state, report)

    def _attempt_failed(self, lightpath: Lightpath, report: PathErr) -> None:
        self.changed(lightpath, report.error)
        super()._attempt_failed(lightpath, report)

    def _forget(self, lightpath: Lightpath, cause: str) -> None:
        entry = self._entries[lightpath]
        self.pcc.withdraw(entry)
        self.pcc.orders.ended(entry)
        self.pcc.reporting.remove(entry)
        super()._forget(lightpath, cause)
