"""Packet LSPs at their ingress: Scheme I of Ghimire et al., attempts and release."""

from abc import ABC, abstractmethod
from dataclasses import replace

from gmpls_emu.node.commands import Connect
from gmpls_emu.node.packet.labels import MplsLabels
from gmpls_emu.node.packet.state import (
    LSP_IDS,
    Adjacency,
    Numbers,
    PacketLsp,
    wire_rate,
)
from gmpls_emu.node.packet.topology import VirtualTopology
from gmpls_emu.node.routing.paths import Route, explicit_route
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.node.signalling.history import is_failure
from gmpls_emu.node.signalling.ingress import Ingress
from gmpls_emu.node.signalling.routes import is_recorded
from gmpls_emu.node.signalling.rsvp import Rsvp
from gmpls_emu.node.signalling.state import ANY, PathState
from gmpls_emu.wire.messages import Error, Hop, Interface, LspId, LspSpec, PathErr, Switching

MAX_TUNNELS = 60_000  # of the 65,535 tunnel ids; the rest are left for lightpaths


class PacketRestorer(ABC):
    """A restoration scheme that also re-routes packet LSPs. Under any other, they are lost
    with their lightpath."""

    @abstractmethod
    def packet_failed(self, lsp: PacketLsp) -> None:
        """At its ingress: the LSP is gone. In the end, `signal` or `lose` it."""

    @abstractmethod
    def packet_attempt_failed(self, lsp: PacketLsp) -> None: ...

    def packet_requested(self, lsp: PacketLsp) -> bool:
        """Before each attempt at a new LSP. True if the scheme has made that attempt itself."""
        return False


class Grooming:
    def __init__(self, ingress: Ingress, rsvp: Rsvp[MplsLabels]) -> None:
        self.ctx = ingress.ctx
        self.rsvp = rsvp
        self.heads = rsvp.layer.heads
        self.lsps: dict[str, PacketLsp] = {}
        self._ingress = ingress
        self._lsp_ids = Numbers(LSP_IDS, self.ctx.now)
        self._multi_hop = self.ctx.config.routing.grooming == "multi-hop"
        scheme = ingress.users.scheme
        self._restorer = scheme if isinstance(scheme, PacketRestorer) else None

    def connect(self, request: Connect) -> None:
        assert request.bandwidth is not None
        tunnels = self._ingress.tunnels
        if request.name in self.lsps:
            return
        if len(tunnels) >= MAX_TUNNELS:
            cause = "routing"
            self.ctx.emit("blocked", request.name, cause=cause, first_cause=cause, attempts=1)
            return
        bandwidth = max(1, wire_rate(request.bandwidth / 8))
        lsp = PacketLsp(request, self._ingress.new_tunnel(), bandwidth, self.ctx.now)
        self.add(lsp)
        self._groom(lsp)

    def add(self, lsp: PacketLsp) -> None:
        self.lsps[lsp.name] = self._ingress.tunnels[lsp.tunnel] = lsp

    def disconnect(self, lsp: PacketLsp) -> None:
        self.ctx.emit("released", lsp.name)
        self._forget(lsp)

    def lose(self, lsp: PacketLsp, cause: str) -> None:
        self.ctx.emit("lost", lsp.name, cause=cause, attempts=lsp.attempts)
        self._forget(lsp)

    def _forget(self, lsp: PacketLsp) -> None:
        del self.lsps[lsp.name], self._ingress.tunnels[lsp.tunnel]
        if lsp.state is not None:
            self.rsvp.tear_down(lsp.state)
            lsp.state = None

    def _groom(self, lsp: PacketLsp) -> None:
        """A direct lightpath with room, else several in a row, else a new one."""
        if self._restorer is not None and self._restorer.packet_requested(lsp):
            return
        self.ctx.spend(self.ctx.timing.route_computation)
        if (direct := self._direct(lsp)) is not None:
            state = self._attempt(lsp, direct)
            if direct.up:
                self.forward(state, (Hop(*direct.remote),))
        elif (route := self._indirect(lsp)) is not None:
            self.signal(lsp, route)
        else:
            self.signal_lightpath(lsp)

    def signal_lightpath(self, lsp: PacketLsp, route: Route | None = None) -> None:
        """Make one attempt over a new lightpath."""
        adjacency = self.heads.create(replace(lsp.request, route=route) if route else lsp.request)
        self._attempt(lsp, adjacency)
        self.heads.signal(adjacency)

    def _direct(self, lsp: PacketLsp) -> Adjacency | None:
        """The fullest, so that the others can drain. One that is still being set up will do."""
        fitting = [
            each
            for each in self.heads.toward(lsp.request.egress)
            if each.unreserved >= lsp.bandwidth
            and (each.up or not each.has_been_up)
            and each.local not in lsp.excluded
            and each.remote not in lsp.excluded
            and _as_pinned(each, lsp.request)
        ]
        return min(fitting, key=lambda each: (not each.up, each.unreserved), default=None)

    def _indirect(self, lsp: PacketLsp) -> list[TeLink] | None:
        request = lsp.request
        pinned = request.route is not None or request.wavelength is not None
        # The last of several attempts does not stake the request on other nodes' old LSAs again.
        last = 0 < lsp.attempts == self._ingress.attempts - 1
        if not self._multi_hop or pinned or last:
            return None
        topology = VirtualTopology(self._ingress.ted, self.heads)
        return topology.route(request.egress, lsp.bandwidth, lsp.excluded)

    def signal(self, lsp: PacketLsp, route: list[TeLink]) -> None:
        """Make one attempt over these lightpaths."""
        self.forward(self._attempt(lsp), explicit_route(route))

    def forward(self, state: PathState, ero: Route) -> None:
        if (report := self.rsvp.forward(state, ero)) is not None:
            self.rsvp.fail(state, report)

    def owner(self, state: PathState) -> PacketLsp | None:
        """The packet connection that starts here with this LSP."""
        lsp = self.lsps.get(state.spec.name)
        return lsp if lsp is not None and lsp.state is state else None

    def _attempt(self, lsp: PacketLsp, direct: Adjacency | None = None) -> PathState:
        router = self.ctx.router
        identity = LspId(lsp.request.egress, lsp.tunnel, router, router, self._lsp_ids.take())
        spec = LspSpec(lsp.name, switching=Switching.PACKET, bandwidth=lsp.bandwidth)
        lsp.attempts += 1
        lsp.state = PathState(identity, spec, None, None, ANY)
        self.rsvp.states[identity] = lsp.state
        lsp.boarded, lsp.evicted = direct, None
        if direct is not None:
            self.heads.book(direct, lsp.state)
        return lsp.state

    def reserved(self, state: PathState) -> None:
        lsp, resv = self.lsps[state.spec.name], state.resv
        assert resv is not None and state.sent is not None
        lsp.established = lsp.up = True
        self.ctx.emit(
            "packet-up",
            lsp.name,
            hops=resv.rro if is_recorded(resv.rro, state.lsp.egress) else state.sent.ero,
            took=self.ctx.now - lsp.started,
            attempts=lsp.attempts,
            first_cause=lsp.first_cause,
        )

    def resv_changed(self, state: PathState, rerouted: bool) -> None:
        """No node repairs a packet LSP on the way."""

    def reported(self, state: PathState, report: PathErr) -> None:
        if is_failure(report.error):
            self.rsvp.fail(state, report)

    def removed(self, state: PathState, report: PathErr) -> None:
        lsp, error = self.lsps[state.spec.name], report.error
        lsp.state, cause = None, lsp.evicted or "forward"
        if lsp.up:
            self._failed(lsp, error, cause)
            return
        lsp.excluded.update(error.excluded)
        self.ctx.emit(
            "packet-attempt-failed", lsp.name, cause=cause, attempt=lsp.attempts, node=error.node
        )
        if lsp.established and self._restorer is not None:
            self._restorer.packet_attempt_failed(lsp)
            return
        lsp.first_cause = lsp.first_cause or cause
        if lsp.attempts < self._ingress.attempts and not _would_fail_again(
            lsp.boarded, lsp.request
        ):
            self.ctx.emit("packet-crankback", lsp.name, cause=cause)
            self._groom(lsp)
            return
        first, attempts = lsp.first_cause, lsp.attempts
        self.ctx.emit("blocked", lsp.name, cause=cause, first_cause=first, attempts=attempts)
        self._forget(lsp)

    def _failed(self, lsp: PacketLsp, error: Error, cause: str) -> None:
        lsp.up, lsp.started, lsp.attempts = False, self.ctx.now, 0
        lsp.excluded = set(error.excluded)
        if self._restorer is None:
            self.lose(lsp, cause if error.node == self.ctx.router else "unprotected")
        else:
            self.ctx.emit("down", lsp.name, failed_at=Interface(error.node))
            self._restorer.packet_failed(lsp)


def _would_fail_again(adjacency: Adjacency | None, request: Connect) -> bool:
    """The very lightpath that it would ask for has just been blocked, after its own attempts."""
    if adjacency is None or adjacency.has_been_up or adjacency.permanent:
        return False
    asked = adjacency.request
    return (asked.route, asked.wavelength) == (request.route, request.wavelength)


def _as_pinned(adjacency: Adjacency, request: Connect) -> bool:
    """Whether the lightpath has the fibres and the wavelength that the request names, if any."""
    if not adjacency.up:
        asked = adjacency.request
        return request.route in (None, asked.route) and request.wavelength in (
            None,
            asked.wavelength,
        )
    if request.wavelength is not None and {h.label for h in adjacency.route} != {
        request.wavelength
    }:
        return False
    return request.route is None or [h.router for h in request.route] == [
        hop.router for hop in adjacency.route
    ]
