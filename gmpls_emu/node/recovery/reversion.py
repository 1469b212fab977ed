"""Returns a restored lightpath to its original route, make-before-break (RFC 8131 4.3.2)."""

from dataclasses import dataclass

from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.signalling.ingress import Ingress
from gmpls_emu.node.signalling.routes import without_labels
from gmpls_emu.node.signalling.state import Lightpath


@dataclass(slots=True)
class _Home:
    route: Route
    tries: int = 0  # since the route was last seen broken
    timer: object | None = None  # stands for the wait-to-restore timer that is running


class Reversion:
    """The ingress learns of a repair from its TE database, as it would of any new link."""

    def __init__(self, ingress: Ingress, attempts: int) -> None:
        self._ingress = ingress
        self._ctx = ingress.ctx
        self._ted = ingress.ted
        self._settings = self._ctx.config.restoration
        self._attempts = attempts
        self._homes: dict[Lightpath, _Home] = {}
        self._review_due = False
        if self._settings.revert:
            self._ted.watchers.append(self.review)

    @property
    def busy(self) -> bool:
        return self._review_due or any(
            home.timer is not None and not lightpath.released
            for lightpath, home in self._homes.items()
        )

    def remember(self, lightpath: Lightpath) -> None:
        """Call when the lightpath fails. Its home is the route that it had before any failure."""
        if self._settings.revert:
            self._homes.setdefault(lightpath, _Home(lightpath.route)).timer = None

    def review(self) -> None:
        """Call when a link or a lightpath has changed."""
        if self._homes and not self._review_due:
            self._review_due = True
            self._ctx.after(0, self._review)  # not in the middle of a change to the database

    def _review(self, _: None) -> None:
        self._ted.catch_up()
        self._review_due = False
        for lightpath, home in list(self._homes.items()):
            settled = not lightpath.restoring and lightpath.attempt is None
            at_home = without_labels(lightpath.route) == without_labels(home.route)
            if lightpath.released or (settled and at_home):
                del self._homes[lightpath]
            elif not self._is_whole(home.route):
                home.tries, home.timer = 0, None
            elif settled and home.timer is None and home.tries < self._attempts:
                home.timer = object()
                self._ctx.after(
                    self._settings.wait_to_restore, self._revert, (lightpath, home.timer)
                )

    def _is_whole(self, route: Route) -> bool:
        graph, down = self._ted.graph, self._ted.down
        return all(
            any(end == hop[:2] and far not in down for end, far in graph.get(hop.router, ()))
            for hop in route
        )

    def _revert(self, due: tuple[Lightpath, object]) -> None:
        lightpath, timer = due
        home = self._homes.get(lightpath)
        if home is None or home.timer is not timer:
            return
        home.timer = None
        if lightpath.working is not None and not lightpath.restoring:
            home.tries += 1
            self._ingress.revert(lightpath, home.route)
