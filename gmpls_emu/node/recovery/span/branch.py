"""The node upstream of a failure: it signals the bypass, and tries again (RFC 4873 4.2)."""

from dataclasses import dataclass, field, replace

from gmpls_emu.node.context import Port
from gmpls_emu.node.recovery.span import stitching
from gmpls_emu.node.recovery.span.merge import Merge
from gmpls_emu.node.recovery.span.stitching import SEGMENT_PROTECTION_FAILED, ends, has_its_own
from gmpls_emu.node.routing.paths import Route, hop_counts
from gmpls_emu.node.routing.ted import TeView
from gmpls_emu.node.signalling.history import blocking_cause
from gmpls_emu.node.signalling.ingress import Ingress
from gmpls_emu.node.signalling.phases import REMOVED, TORN_DOWN
from gmpls_emu.node.signalling.routes import is_recorded, without_details
from gmpls_emu.node.signalling.state import ANY, PathState
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Error, Hop, Interface, LspId, Path, PathErr, Resv

# A bypass keeps its lightpath's tunnel id, so its LSP ids lie above those that an ingress gives.
FIRST_ID = IDS = 0x8000
IN_PLACE = 0x80000000  # the I bit of PROTECTION (RFC 4873 6.1)


@dataclass(slots=True, eq=False)
class Repair:
    """The restoration of one upstream stub."""

    stub: PathState
    lsp: LspId  # that crossed the failed link
    onward: Route  # as last recorded, from the merge node to the egress
    attempts: int = 0
    excluded: set[Interface] = field(default_factory=set)
    attempt: PathState | None = None  # the bypass being signalled; it has no upstream half


class Branch:
    def __init__(self, ingress: Ingress, merge: Merge, attempts: int) -> None:
        self.ingress = ingress
        self.rsvp = rsvp = ingress.rsvp
        self.ctx = rsvp.ctx
        self.merge = merge
        self.settings = rsvp.ctx.config.restoration
        self.attempts = attempts
        self._repairs: set[Repair] = set()
        self._signalling: dict[LspId, Repair] = {}
        self._switching = 0  # repairs whose last step is under way
        self._number: int | None = None

    @property
    def busy(self) -> bool:
        return bool(self._repairs or self._switching)

    def begin(self, stub: PathState, onward: Route) -> None:
        assert stub.sent is not None
        repair = Repair(stub, stub.sent.lsp, onward)
        self._repairs.add(repair)
        self.ctx.after(self.settings.hold, self._give_up, repair)
        # Not at once: all the links of one fault are to be known as dark first.
        self.ctx.after(0, self._try, repair)

    def _try(self, repair: Repair) -> None:
        if repair not in self._repairs:
            return
        if not (repair.onward and has_its_own(self.rsvp, repair.stub)):
            self._give_up(repair, m.LSP_FAILURE)
            return
        self.ctx.spend(self.ctx.timing.route_computation)
        self._pass_dead_nodes(repair)
        repair.attempts += 1
        if repair.onward[0].router == self.ctx.router:
            self._cut_loop(repair)
            return
        route = self._route(repair)
        if route is None and repair.excluded:
            repair.excluded.clear()  # a span is left out for a time only: its blocking may be over
            route = self._route(repair)
        if route is None:
            self._blocked(repair, Error(self.ctx.router, m.NO_ROUTE))
        else:
            self._signal(repair, route)

    def _pass_dead_nodes(self, repair: Repair) -> None:
        """Merge at the first node downstream that the TE database still shows a way to."""
        ted = self.ingress.ted
        ted.catch_up()
        reached = hop_counts(ted.graph, self.ctx.router)
        alive = next((i for i, hop in enumerate(repair.onward) if hop.router in reached), 0)
        if alive:
            self._advance(repair, alive)

    def _advance(self, repair: Repair, hops: int) -> None:
        repair.onward, repair.attempts = repair.onward[hops:], 0
        repair.excluded.clear()

    def _offer(self, stub: PathState, port: Port) -> int:
        """The Label Set. Unaware of the stub, it holds labels that the node could not join."""
        labels = stitching.free_out(self.rsvp, stub, port)
        if self.settings.stub_aware:
            labels &= stitching.joinable(self.rsvp, stub, ends(stub)[0])
        return labels

    def _route(self, repair: Repair) -> Route | None:
        excluded, ports = set(repair.excluded), self.ctx.ports.values()
        excluded.update(p.local for p in ports if not (p.usable and self._offer(repair.stub, p)))
        view = TeView(
            self.ingress.ted, excluded, {Interface(*repair.onward[0][:2])}, repair.stub.spec.slots
        )
        return self.ingress.policy.explicit_route(view, repair.onward[0].router)

    def _signal(self, repair: Repair, route: Route) -> None:
        rsvp, stub = self.rsvp, repair.stub
        target = repair.onward[0]
        port = rsvp.layer.ports_by_remote[route[0][:2]]
        lsp = self._new_lsp(target.router, repair.lsp.tunnel_id)
        spec = replace(  # RFC 4873 6.2
            stub.spec,
            notify=self.ctx.router,
            rerouting=m.Rerouting.END_TO_END,  # of the bypass: errors come back to this node
            protection=m.FULL_REROUTING,
            protection_detail=m.ProtectionDetail(segment_flags=IN_PLACE),
            association=m.Association(m.RECOVERY, repair.lsp.lsp_id, repair.lsp.sender),
            session_flags=stub.spec.session_flags & ~m.SE_STYLE_DESIRED | m.LABEL_RECORDING_DESIRED,
        )
        labels = self._offer(stub, port)
        # After the merge node, the ERO names the interface and the label of the stub there.
        path = Path(lsp, spec, port.id, lsp.lsp_id, (*route, target), (port.hop,), labels)
        free_of_charge = stitching.continuing(ends(stub)[0]) if self.settings.stub_aware else ANY
        attempt = repair.attempt = PathState(lsp, spec, None, None, free_of_charge)
        attempt.out_port, attempt.sent = port, path
        self._signalling[lsp] = repair
        rsvp.layer.suggest(attempt, path)
        self.ctx.emit("bypass", spec.name, route=route, attempt=repair.attempts)
        rsvp.transport.send(port, path)

    def _new_lsp(self, merge: int, tunnel: int) -> LspId:
        if self._number is None:  # by the clock, so as not to repeat the ids of before a restart
            self._number = round(self.ctx.now * 1000)
        router = self.ctx.router
        while True:
            self._number += 1
            lsp = LspId(merge, tunnel, router, router, FIRST_ID + self._number % IDS)
            if lsp not in self.rsvp.states and lsp not in self._signalling:
                return lsp

    def _answered(self, lsp: LspId, port: Port) -> Repair | None:
        repair = self._signalling.get(lsp)
        out_port = repair.attempt.out_port if repair and repair.attempt else None
        return repair if out_port and out_port.neighbor == port.neighbor else None

    def on_resv(self, port: Port, resv: Resv) -> None:
        repair = self._answered(resv.lsp, port)
        if repair is None:
            self.rsvp.on_resv(port, resv)
            return
        rsvp, stub, attempt = self.rsvp, repair.stub, repair.attempt
        assert attempt is not None and attempt.sent is not None and attempt.out_port is not None
        port, path = attempt.out_port, attempt.sent
        # A merge node that runs another scheme ends the bypass at a receiver of its own, and only
        # the RRO shows which it did.
        joined = is_recorded(without_details(resv.rro), repair.onward[-1].router)
        if not (joined and has_its_own(rsvp, stub)):
            self._give_up(repair, m.LSP_FAILURE)  # the ingress re-routes it
            return
        source = ends(stub)[0]
        usable = stitching.free_out(rsvp, stub, port) & stitching.joinable(rsvp, stub, source)
        if not (usable & (path.labels or 0)) >> resv.label & 1:
            error = Error(self.ctx.router, m.LABEL_ALLOCATION_FAILURE, port.local, resv.label)
            rsvp.refuse_resv(port, resv, error)
            self._withdraw(repair, tear=True)
            self._blocked(repair, error)
            return
        self._withdraw(repair, tear=False)
        with rsvp.states.restitching(stub):
            stub.out_port, stub.sent, stub.resv, stub.broken_out = port, path, resv, False
        self._joined(repair, stitching.repoint(rsvp, stub, source, (port.id, resv.label)))
        self._tell_merge(repair.onward[0], resv.lsp, m.LSP_RECOVERED)

    def _cut_loop(self, repair: Repair) -> None:
        """An earlier bypass came back through this node, so that both stubs are here."""
        rsvp, stub = self.rsvp, repair.stub
        rest = self.merge.stub_at(repair.lsp.tunnel_id, repair.onward[0], stub.spec.name)
        dark = rest is not None and rest.broken_in and not rest.broken_out
        if rest is None or rest is stub or not (dark and has_its_own(rsvp, rest)):
            problem = m.BAD_ERO if rest is None else SEGMENT_PROTECTION_FAILED
            self._blocked(repair, Error(self.ctx.router, problem))
            return
        source, sink = ends(stub)[0], ends(rest)[1]
        labels = stitching.joinable(rsvp, stub, source) | stitching.joinable(rsvp, rest, source)
        if not labels & stitching.continuing(sink):
            self._blocked(repair, Error(self.ctx.router, m.LABEL_ALLOCATION_FAILURE))
            return
        with rsvp.states.restitching(stub):
            with rsvp.states.restitching(rest):
                stub.out_port, stub.sent, stub.resv = rest.out_port, rest.sent, rest.resv
                rest.out_port = rest.sent = None
            rsvp.tear_down(rest)
        stub.broken_out = False
        self._joined(repair, stitching.repoint(rsvp, stub, source, sink))

    def _joined(self, repair: Repair, ready: float) -> None:
        self._repairs.remove(repair)
        self._switching += 1
        self.ctx.host.call_at(ready, self._switched, repair.stub)

    def _switched(self, stub: PathState) -> None:
        self._switching -= 1
        if stub.phase is REMOVED:
            return
        self.ctx.emit("restored", stub.spec.name, by="span")
        self.rsvp.resv_changed(stub, rerouted=True)

    def on_path_err(self, port: Port, report: PathErr) -> None:
        repair = self._answered(report.lsp, port)
        if repair is None:
            self.rsvp.on_path_err(port, report)
        else:
            self._withdraw(repair, tear=not report.error.state_removed)
            self._blocked(repair, report.error)

    def port_failed(self, port: Port) -> None:
        for repair in list(self._signalling.values()):
            if repair.attempt is not None and repair.attempt.out_port is port:
                self._withdraw(repair, tear=True)
                self._blocked(repair, Error(self.ctx.router, m.NO_ROUTE, port.local))

    def _blocked(self, repair: Repair, error: Error) -> None:
        """Leave the span that blocked out of the next route, and back off."""
        name, merge = repair.stub.spec.name, repair.onward[0].router
        self.ctx.emit(
            "attempt-failed",
            name,
            cause=blocking_cause(PathErr(repair.lsp, error)),
            attempt=repair.attempts,
            blocked_at=error.link or Interface(error.node),
            wavelength=error.label,
        )
        if error.problem == m.BAD_ERO and error.node == merge:  # it has restarted, and has no stub
            self._advance(repair, 1)
        elif error.link is not None:
            repair.excluded.add(error.link)
        if repair.attempts >= self.attempts or repair.stub.phase is REMOVED or not repair.onward:
            self._give_up(repair)
            return
        delay = self.settings.backoff * (1 + self.ctx.random.random())
        self.ctx.emit("back-off", name, seconds=delay)
        self.ctx.after(delay, self._try, repair)

    def _withdraw(self, repair: Repair, tear: bool) -> None:
        """Stop waiting for the answer to the attempt, if there is one."""
        if (attempt := repair.attempt) is not None:
            del self._signalling[attempt.lsp]
            if tear:
                self.rsvp.tear_downstream(attempt)
            repair.attempt = None
            attempt.advance(TORN_DOWN)

    def _give_up(self, repair: Repair, problem: m.Problem = SEGMENT_PROTECTION_FAILED) -> None:
        """Also when the lightpath has been released. Both stubs go."""
        if repair not in self._repairs:
            return
        self._repairs.remove(repair)
        self._withdraw(repair, tear=True)
        if repair.onward:
            self._tell_merge(repair.onward[0], repair.lsp, SEGMENT_PROTECTION_FAILED)
        if (stub := repair.stub).phase is not REMOVED:
            self.rsvp.fail(stub, self.rsvp.report(stub, problem, stub.out_port))

    def _tell_merge(self, stub: Hop, lsp: LspId, problem: m.Problem) -> None:
        """No PathTear crosses the cut. If this is lost, the merge node's `hold` runs out."""
        if stub.router != self.ctx.router and stub.router in self.ingress.ted.graph:
            error = Error(self.ctx.router, problem, Interface(*stub[:2]), stub.label)
            status = None if problem == m.LSP_RECOVERED else m.ADMIN_DELETE
            self.rsvp.transport.send_to(stub.router, m.Notify(lsp, error, status))
