"""Full LSP re-routing, break-before-make (RFC 4872 11)."""

from gmpls_emu.node.recovery.reversion import Reversion
from gmpls_emu.node.recovery.scheme import RestorationScheme
from gmpls_emu.node.routing.ted import TeView
from gmpls_emu.node.signalling.failures import Failures
from gmpls_emu.node.signalling.history import blocking_cause
from gmpls_emu.node.signalling.ingress import NO_ERO
from gmpls_emu.node.signalling.state import Lightpath
from gmpls_emu.wire.messages import FULL_REROUTING, POOR_QUALITY, Error, PathErr


class Reroute(RestorationScheme):
    """Public. The ingress tears the lightpath down and signals it again around the failure."""

    protection: int | None = FULL_REROUTING

    def __init__(self, failures: Failures) -> None:
        super().__init__(failures)
        self.reversion = Reversion(self.ingress, self.attempts)

    @property
    def busy(self) -> bool:
        return self.reversion.busy

    def failed(self, lightpath: Lightpath, error: Error) -> None:
        self.reversion.remember(lightpath)
        self.ingress.begin_restoration(lightpath, error)
        self.ingress.tear_down(lightpath)
        self.restore(lightpath)

    def degraded(self, lightpath: Lightpath) -> None:
        """Make-before-break if there is room for that; otherwise as after a failure."""
        self.ctx.spend(self.ctx.timing.route_computation)
        if (route := self.ingress.compute(lightpath)) is None:
            self.failed(lightpath, Error(lightpath.lsp.egress, POOR_QUALITY))
            return
        self.reversion.remember(lightpath)
        self.ctx.emit("moving", lightpath.name)
        self.ingress.move(lightpath, route, degraded=True)

    def moved(self, lightpath: Lightpath, done: bool) -> None:
        if not lightpath.degraded:
            super().moved(lightpath, done)
        elif done:
            self.ctx.emit("restored", lightpath.name, by="make-before-break")
            self.restored(lightpath)
        else:
            self.failed(lightpath, Error(lightpath.lsp.egress, POOR_QUALITY))

    def restore(self, lightpath: Lightpath) -> None:
        """Compute a route and make an attempt."""
        if self.ingress.hop_by_hop:
            self.ingress.signal(lightpath, NO_ERO)
        else:
            self.ingress.find_route(lightpath)

    def attempt_failed(self, lightpath: Lightpath, report: PathErr) -> None:
        assert lightpath.history is not None
        cause = blocking_cause(report)
        if lightpath.attempts >= self.attempts:
            self.ingress.lose(lightpath, cause)
        elif cause == "routing":
            # What blocked us may have been another failed lightpath that is about to go.
            lightpath.history.excluded.clear()
            self.back_off(lightpath)
        elif self.ingress.worth_retrying(cause):
            self.ingress.retry(lightpath, lightpath.history.learn(report), report)
        else:
            self.ingress.lose(lightpath, cause)

    def restored(self, lightpath: Lightpath) -> None:
        self.reversion.review()

    def reversion_ended(self, lightpath: Lightpath) -> None:
        self.reversion.review()

    def back_off(self, lightpath: Lightpath) -> None:
        """Try again after one to two back-off times, unless the lightpath ends first."""
        delay = self.settings.backoff * (1 + self.ctx.random.random())
        self.ctx.emit("back-off", lightpath.name, seconds=delay)
        self.ctx.after(delay, self._back_off_over, lightpath)

    def _back_off_over(self, lightpath: Lightpath) -> None:
        if lightpath.restoring and lightpath.attempt is None and not lightpath.released:
            if self.ingress.settings.hop_by_hop == "never":
                self.restore(lightpath)
            else:
                self.ingress.signal(lightpath, NO_ERO)


class IgpReroute(Reroute):
    """Its explicit route follows the LSAs alone, so a link that they show as full is ruled out
    even if this very lightpath has just freed a wavelength on it."""

    def restore(self, lightpath: Lightpath) -> None:
        assert lightpath.history is not None
        self.ctx.spend(self.ctx.timing.route_computation)
        view = TeView(self.ingress.ted, lightpath.history.excluded)
        self.ingress.signal(lightpath, self.ingress.search(lightpath, view))
