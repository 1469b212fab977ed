"""Jamhour and Penna's restoration: keep what survives of a lightpath, and signal over it.

This is their algorithm 1. Their algorithm 2 is `signalling/crankback.py`.
"""

from dataclasses import dataclass, field

from gmpls_emu.node.context import Port
from gmpls_emu.node.recovery.link_marks import link_marks
from gmpls_emu.node.recovery.reroute import Reroute
from gmpls_emu.node.routing.candidates import k_fewest_hops
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.routing.ted import TeView
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.node.signalling.crankback import emit_crankback
from gmpls_emu.node.signalling.failures import failed_link
from gmpls_emu.node.signalling.history import blocking_cause
from gmpls_emu.node.signalling.routes import without_labels
from gmpls_emu.node.signalling.state import Lightpath, PathState
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Error, Hop, Interface, LspId, Notify, PathErr
from gmpls_emu.wire.rsvp.extensions.make_before_break import LIKELY, LinkMark


@dataclass(slots=True, eq=False)
class _Reports:
    """What the ingress has been told about a broken LSP. Links go by their downstream ends."""

    lsp: LspId
    failed: set[Interface] = field(default_factory=set)
    doubtful: set[Interface] = field(default_factory=set)  # "MBB unlikely" or "MBB impossible"
    stubs: dict[int, None] = field(default_factory=dict)  # the nodes just downstream of a failure
    from_upstream: bool = False
    from_downstream: bool = False
    decided: bool = False


class MakeBeforeBreak(Reroute):
    """Public. Both stubs are kept until the new LSP, which may share them, is up."""

    @property
    def shares(self) -> bool:
        return True

    def output_failed(self, state: PathState, port: Port) -> None:
        self.failures.notify_ingress(state, port, link_marks(self.rsvp, state, port))

    def input_failed(self, state: PathState, port: Port) -> None:
        if state.reverse is None:
            self.failures.notify_ingress(state, port, link_marks(self.rsvp, state, port))
        else:
            super().input_failed(state, port)

    def notified(self, lightpath: Lightpath, notify: Notify) -> None:
        """Steps 1 to 3."""
        if lightpath.request.bidirectional:  # the marks and the sharing cover one direction
            self.failed(lightpath, notify.error)
            return
        if not lightpath.restoring:
            self.reversion.remember(lightpath)
            self.ingress.begin_restoration(lightpath, notify.error)
            lightpath.notes = _Reports(notify.lsp)
            self.ctx.after(self.settings.notify_timeout, self._decide, (lightpath, lightpath.notes))
        reports: _Reports = lightpath.notes
        link = failed_link(notify.error)
        assert link is not None
        reports.failed.add(link)
        reports.stubs[link.router] = None
        marks = notify.extras if self.ctx.config.signalling.private_objects else ()
        reports.doubtful.update(
            Interface(each.router, each.interface)
            for each in marks
            if isinstance(each, LinkMark) and each.mark != LIKELY
        )
        if link.router == notify.error.node:
            reports.from_downstream = True
        else:
            reports.from_upstream = True
        if reports.from_upstream and reports.from_downstream:
            self._decide((lightpath, reports))

    def notified_late(self, notify: Notify) -> None:
        """No restoration will use the stub that this Notify comes from."""
        link = failed_link(notify.error)
        if link is not None and link.router == notify.error.node:
            self._release_stub(notify.lsp, link.router)

    def _decide(self, waiting: tuple[Lightpath, _Reports]) -> None:
        """Steps 4 to 9."""
        lightpath, reports = waiting
        if reports.decided or lightpath.notes is not reports:
            return
        reports.decided = True
        if lightpath.working is None:  # its stub was removed while we waited
            self._break(lightpath)
            self.restore(lightpath)
            return
        self.ctx.spend(self.ctx.timing.route_computation)
        route = self._recovery_route(lightpath, reports)
        if route is None:
            self._break(lightpath)
            self.back_off(lightpath)
        elif any(hop.label is not None for hop in route):
            self.ingress.signal(lightpath, route, share=True)
        else:
            self._break(lightpath)
            self.ingress.signal(lightpath, route)

    def _recovery_route(self, lightpath: Lightpath, reports: _Reports) -> Route | None:
        """The best candidate, with the label of each wavelength that it reuses."""
        held = {Interface(hop.router, hop.interface): hop.label for hop in lightpath.route}
        assert lightpath.working is not None
        view = TeView(self.ingress.ted, reports.failed, held, lightpath.working.spec.slots)
        bfactor, mbbfactor = self.ctx.config.routing.bfactor, self.settings.mbbfactor

        def free(link: TeLink) -> int:
            return view.free(link) - view.width * (link.remote in held)

        best: tuple[float, list[TeLink], bool] | None = None
        for path in k_fewest_hops(view, lightpath.lsp.egress, self.settings.candidates):
            possible = not any(link.remote in reports.doubtful for link in path)
            if not possible and any(
                free(link) < view.width for link in path
            ):  # it has an "MBB only" link
                continue
            # Equation (1), with the fraction in use, as the paper's text has it.
            cost = sum(
                (mbbfactor if possible and link.remote in held else 1)
                + bfactor * (1 - free(link) / link.wavelengths)
                for link in path
            )
            if best is None or cost < best[0]:
                best = cost, path, possible
        if best is None:
            return None
        _, path, possible = best
        return tuple(
            Hop(*link.remote, held.get(link.remote) if possible else None) for link in path
        )

    def restore(self, lightpath: Lightpath) -> None:
        """Break-before-make. The wavelengths let go may be another's by now, so a route that
        counts on them is the last resort."""
        assert lightpath.history is not None
        self.ctx.spend(self.ctx.timing.route_computation)
        view = TeView(self.ingress.ted, lightpath.history.excluded)
        route = self.ingress.search(lightpath, view)
        self.ingress.signal(lightpath, route or self.ingress.compute(lightpath))

    def attempt_failed(self, lightpath: Lightpath, report: PathErr) -> None:
        """The ingress is the last repair point of algorithm 2, and keeps the stubs while it can."""
        cause = blocking_cause(report)
        last = lightpath.attempts >= self.attempts
        if cause == "ports" and not last:  # the far stub may still hold the egress's receiver
            self._break(lightpath)
            self.back_off(lightpath)
            return
        if last or lightpath.working is None or not self.ingress.worth_retrying(cause):
            self._break(lightpath)
            super().attempt_failed(lightpath, report)
            return
        assert lightpath.history is not None
        self.ctx.spend(self.ctx.timing.route_computation)
        keep_route = lightpath.history.learn(report)
        lightpath.history.excluded.update(dict.fromkeys(lightpath.notes.failed))
        route = without_labels(lightpath.tried) if keep_route else self.ingress.compute(lightpath)
        if route is None:
            lightpath.history.excluded.clear()
            self._break(lightpath)
            self.back_off(lightpath)
        else:
            emit_crankback(self.ctx, lightpath.name, report, route, "end-to-end")
            self.ingress.signal(lightpath, route, share=True)

    def restored(self, lightpath: Lightpath) -> None:
        self.released(lightpath)
        super().restored(lightpath)

    def released(self, lightpath: Lightpath) -> None:
        reports, lightpath.notes = lightpath.notes, None
        if reports is not None:
            for router in reports.stubs:
                self._release_stub(reports.lsp, router)

    def _break(self, lightpath: Lightpath) -> None:
        """Free both stubs of the broken LSP."""
        self.ingress.tear_down(lightpath)
        self.released(lightpath)

    def _release_stub(self, lsp: LspId, router: int) -> None:
        """No PathTear crosses a cut, so the node beyond it is asked directly."""
        self.ingress.ted.catch_up()
        if router in self.ingress.ted.graph:
            error = Error(self.ctx.router, m.LSP_FAILURE)
            self.rsvp.transport.send_to(router, Notify(lsp, error, m.ADMIN_DELETE))
