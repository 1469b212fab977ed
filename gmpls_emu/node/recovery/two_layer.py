"""Restoration in two layers (Ghimire, Mohan, Leary and Tidwell), and its baselines.

All three schemes plan with the same knowledge and the same bookings. They differ only in when a
lightpath's traffic is handed to the packet layer. The head of the lightpath alone decides that, so
no traffic is recovered twice.
"""

import math

from gmpls_emu.node.packet.grooming import PacketRestorer
from gmpls_emu.node.packet.layer import PacketLayer
from gmpls_emu.node.packet.state import CAPACITY, PacketLsp
from gmpls_emu.node.recovery.scheme import RestorationScheme
from gmpls_emu.node.recovery.two_layer_plan import Job, Planner
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.node.signalling.failures import Failures
from gmpls_emu.node.signalling.history import blocking_cause
from gmpls_emu.node.signalling.state import Lightpath, PathState
from gmpls_emu.wire.messages import FULL_REROUTING, Error, PathErr


class OpticalOnly(RestorationScheme):
    """Public. The ingress plans all of its failed lightpaths together, the fullest first."""

    protection: int | None = FULL_REROUTING

    def __init__(self, failures: Failures) -> None:
        super().__init__(failures)
        self.planner = Planner(self.ingress)
        self.lightpaths: dict[Lightpath, Job] = {}
        self._reconfigured = 0.0  # when the optical layer can act on the present failure

    def failed(self, lightpath: Lightpath, error: Error) -> None:
        if self.idle():
            self.begin()
        self.planner.freed(lightpath)
        job = self.lightpaths[lightpath] = lightpath.notes = self.new_job()
        self.ingress.begin_restoration(lightpath, error)
        self.ingress.tear_down(lightpath)
        self.plan_at(job, self._reconfigured)

    def idle(self) -> bool:
        return not self.lightpaths

    def begin(self) -> None:
        """The first news of a failure."""
        self.planner.clear()
        self._reconfigured = self.ctx.now + self.settings.reconfiguration

    def new_job(self) -> Job:
        return Job(self.ctx.now + self.settings.timer, self.attempts)

    def plan_at(self, job: Job, when: float) -> None:
        """Always by timer, so that all that is due together is planned together."""
        job.due = max(when, self.ctx.now)
        self.ctx.host.call_at(job.due, self._plan, job)

    def back_off(self, job: Job, name: str) -> None:
        delay = self.settings.backoff * (1 + self.ctx.random.random())
        self.ctx.emit("back-off", name, seconds=delay)
        self.plan_at(job, self.ctx.now + delay)

    def _plan(self, job: Job) -> None:
        if job.due <= self.ctx.now:
            self.ctx.spend(0)  # after the messages that are waiting
            self.initialize_recovery()

    def initialize_recovery(self) -> None:
        for lightpath, route in self.plan_lightpaths():
            if route is None:
                self.no_route(lightpath)
            else:
                self.ingress.signal(lightpath, route)

    def plan_lightpaths(self) -> list[tuple[Lightpath, Route | None]]:
        due = [each for each, job in self.lightpaths.items() if job.take_turn(self.ctx.now)]
        due.sort(key=self.traffic, reverse=True)
        return [(each, self.planner.lightpath(each, self.lightpaths[each])) for each in due]

    def riders(self, lightpath: Lightpath) -> list[PathState]:
        layer = self.ingress.users.packets
        if isinstance(layer, PacketLayer) and lightpath.name in layer.heads.by_name:
            return list(layer.heads.by_name[lightpath.name].riders)
        return []

    def traffic(self, lightpath: Lightpath) -> int:
        """A lightpath that is not a forwarding adjacency counts as full."""
        layer = self.ingress.users.packets
        if isinstance(layer, PacketLayer) and lightpath.name in layer.heads.by_name:
            return CAPACITY - layer.heads.by_name[lightpath.name].unreserved
        return CAPACITY

    def no_route(self, lightpath: Lightpath) -> None:
        job = self.lightpaths[lightpath]
        if job.spent(self.ctx.now):
            self.give_up(lightpath, "routing")
        else:
            # What blocked us may have been another failed lightpath that is about to go.
            assert lightpath.history is not None
            lightpath.history.excluded.clear()
            self.back_off(job, lightpath.name)

    def attempt_failed(self, lightpath: Lightpath, report: PathErr) -> None:
        assert lightpath.history is not None
        job = self.lightpaths[lightpath]
        self.planner.cancel_lightpath(job)
        lightpath.history.learn(report)
        if job.spent(self.ctx.now):
            self.give_up(lightpath, blocking_cause(report))
        else:
            self.plan_at(job, self.ctx.now)

    def give_up(self, lightpath: Lightpath, cause: str) -> None:
        """The packet LSPs that still ride it then fail, each at its own ingress."""
        self.ingress.lose(lightpath, cause)

    def restored(self, lightpath: Lightpath) -> None:
        self.released(lightpath)

    def released(self, lightpath: Lightpath) -> None:
        self.lightpaths.pop(lightpath, None)
        lightpath.notes = None


class TwoLayer(OpticalOnly, PacketRestorer):
    """Re-routes packet LSPs over the lightpaths that exist, however many hops that takes."""

    def __init__(self, failures: Failures) -> None:
        super().__init__(failures)
        self.lsps: dict[PacketLsp, Job] = {}

    @property
    def layer(self) -> PacketLayer:
        assert isinstance(self.ingress.users.packets, PacketLayer)
        return self.ingress.users.packets

    def idle(self) -> bool:
        self._drop_finished()
        return not (self.lightpaths or self.lsps)

    def _drop_finished(self) -> None:
        self.lsps = {
            lsp: job
            for lsp, job in self.lsps.items()
            if not lsp.up and self.layer.grooming.lsps.get(lsp.name) is lsp
        }

    def packet_layer_ready(self) -> float:
        return self.ctx.now

    def give_up(self, lightpath: Lightpath, cause: str) -> None:
        # Its job stays until its riders have theirs: this is still the same failure.
        lightpath.notes = None
        super().give_up(lightpath, cause)
        del self.lightpaths[lightpath]

    def packet_failed(self, lsp: PacketLsp) -> None:
        self.lsps.pop(lsp, None)
        if self.idle():
            self.begin()
        job = self.lsps[lsp] = self.new_job()
        self.plan_at(job, self.packet_layer_ready())

    def packet_attempt_failed(self, lsp: PacketLsp) -> None:
        job = self.lsps[lsp]
        self.planner.cancel_packets(lsp, job)
        if job.spent(self.ctx.now):
            self.layer.grooming.lose(lsp, "forward")
        else:
            self.plan_at(job, self.ctx.now)

    def initialize_recovery(self) -> None:
        """The paper's function of that name: plan both layers, then send every Path."""
        optical = self.plan_lightpaths()
        packets: list[tuple[PacketLsp, list[TeLink]]] = []
        self.planner.refresh()
        for lightpath, route in optical:
            if route is None:
                packets += self.without_lightpath(lightpath)
        packets += self._plan_packets()
        for lightpath, route in optical:
            if route is not None:
                self.ingress.signal(lightpath, route)
        for lsp, links in packets:
            self.layer.grooming.signal(lsp, links)

    def without_lightpath(self, lightpath: Lightpath) -> list[tuple[PacketLsp, list[TeLink]]]:
        """The optical layer has no route. Returns the packet LSPs that it has routes for."""
        raise NotImplementedError

    def _plan_packets(self) -> list[tuple[PacketLsp, list[TeLink]]]:
        self._drop_finished()
        due = [lsp for lsp, job in self.lsps.items() if job.take_turn(self.ctx.now)]
        planned = []
        for lsp in sorted(due, key=lambda lsp: -lsp.bandwidth):
            job = self.lsps[lsp]
            if (links := self.planner.packets(self.layer, lsp, lsp.excluded)) is not None:
                job.booked = [link.local for link in links]
                planned.append((lsp, links))
            elif job.spent(self.ctx.now):
                self.layer.grooming.lose(lsp, "routing")
            else:
                lsp.excluded.clear()  # lightpaths that are being restored will be back
                self.back_off(job, lsp.name)
        return planned


class Concurrent(TwoLayer):
    """Public. Scheme II: both layers start on the Notify, and one plan covers both."""

    _notify_timer_ends = -math.inf

    def failed(self, lightpath: Lightpath, error: Error) -> None:
        if self.settings.notify_timer:
            self._notify_timer_ends = self.ctx.now + self.settings.notify_timer
        super().failed(lightpath, error)

    def packet_requested(self, lsp: PacketLsp) -> bool:
        """While the notify timer runs: a new lightpath, or else any chain of those that exist."""
        request = lsp.request
        pinned = request.route is not None or request.wavelength is not None
        if self.ctx.now >= self._notify_timer_ends or pinned:
            return False
        if not lsp.attempts and (route := self.planner.optical_route(request.egress)):
            self.ctx.emit("scheme-ii", lsp.name, layer="optical")
            self.layer.grooming.signal_lightpath(lsp, route)
        elif links := self.planner.packet_route(self.layer, lsp):
            self.ctx.emit("scheme-ii", lsp.name, layer="packet")
            self.layer.grooming.signal(lsp, links)
        else:
            return False
        return True

    def without_lightpath(self, lightpath: Lightpath) -> list[tuple[PacketLsp, list[TeLink]]]:
        """Riders with no packet route stay aboard, as the next plan may find a wavelength."""
        riders, moved = self.riders(lightpath), []
        if not riders or self.lightpaths[lightpath].spent(self.ctx.now):
            self.no_route(lightpath)
            return []
        for rider in sorted(riders, key=lambda rider: -rider.spec.bandwidth):
            if (lsp := self.layer.grooming.owner(rider)) is None:  # it starts elsewhere
                self.layer.evict([rider], "routing")
            elif (links := self.planner.packets(self.layer, lsp, ())) is not None:
                self.layer.evict([rider], "routing")
                job = self.lsps[lsp]
                job.take_turn(self.ctx.now)
                job.booked = [link.local for link in links]
                moved.append((lsp, links))
        if self.riders(lightpath):
            self.no_route(lightpath)
        else:
            self.give_up(lightpath, "routing")
        return moved


class Sequential(TwoLayer):
    """Public. The packet layer starts when the optical layer hands it a lightpath's recovery token,
    by the rule that `token` names. With `hold_off`, it starts on that timer."""

    _packets_reconfigured: float | None = None

    def begin(self) -> None:
        super().begin()
        self._packets_reconfigured = None

    def failed(self, lightpath: Lightpath, error: Error) -> None:
        super().failed(lightpath, error)
        if self.settings.hold_off is not None:
            self._hand_over_after(self.settings.hold_off, lightpath, "hold-off")

    def _hand_over_after(self, delay: float, lightpath: Lightpath, cause: str) -> None:
        self.ctx.after(delay, self._hand_over, (lightpath, self.lightpaths[lightpath], cause))

    def _hand_over(self, held: tuple[Lightpath, Job, str]) -> None:
        lightpath, job, cause = held
        job.handed_over = True
        if self.lightpaths.get(lightpath) is job and (self.riders(lightpath) or job.abandoned):
            self.planner.cancel_lightpath(job)
            self.give_up(lightpath, cause)

    def without_lightpath(self, lightpath: Lightpath) -> list[tuple[PacketLsp, list[TeLink]]]:
        at_once = self.settings.hold_off is None and self.settings.token == "no-route"
        if at_once and self.riders(lightpath):
            self.give_up(lightpath, "routing")
        else:
            self.no_route(lightpath)
        return []

    def give_up(self, lightpath: Lightpath, cause: str) -> None:
        job, settings = self.lightpaths[lightpath], self.settings
        if self.riders(lightpath) and not job.handed_over:
            if settings.hold_off is not None:  # with no token, the packet layer cannot know
                job.abandoned = True
                return
            self.ctx.emit("recovery-token", lightpath.name)
            if settings.token_delay:
                job.abandoned = True
                self._hand_over_after(settings.token_delay, lightpath, cause)
                return
        super().give_up(lightpath, cause)

    def packet_layer_ready(self) -> float:
        if self._packets_reconfigured is None:
            self._packets_reconfigured = self.ctx.now + self.settings.reconfiguration
        return self._packets_reconfigured
