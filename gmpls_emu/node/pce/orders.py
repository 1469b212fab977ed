"""What a stateful PCE may order of an ingress: updates (RFC 8231 6.2) and initiation (RFC 8281)."""

from typing import Any, Literal, Protocol

from gmpls_emu.node.commands import Connect
from gmpls_emu.node.pce.demands import attributes_of, rate_and_slots
from gmpls_emu.node.pce.reporting import Entry, Reporting
from gmpls_emu.node.pce.routes import to_signal
from gmpls_emu.node.pce.session import Session
from gmpls_emu.node.routing.numbered import NumberedLinks
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.settings.pce import PccConfig
from gmpls_emu.node.signalling import phases
from gmpls_emu.node.signalling.ingress import Ingress
from gmpls_emu.node.signalling.state import Lightpath
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import LOWEST_PRIORITY
from gmpls_emu.wire.pcep import codes
from gmpls_emu.wire.pcep import messages as p
from gmpls_emu.wire.pcep.codes import Code

MOST_CREATED = 4096
LONGEST_NAME = 255  # bytes, in SESSION_ATTRIBUTE
_ROUNDING = 1 - 1e-6  # of a bandwidth on the wire
_PROTECTIONS: dict[int | None, Literal["1+1", "shared"] | None] = {
    None: None,
    0: None,
    m.FULL_REROUTING: None,
    m.PRE_PLANNED: "shared",
    m.ONE_PLUS_ONE: "1+1",
    m.ONE_PLUS_ONE_BOTH_ENDS: "1+1",
}


class Questions(Protocol):
    @property
    def up(self) -> bool: ...

    def answered(self, question: Any, ero: Route | None) -> None: ...

    def give_up(self, question: Any, why: str) -> None: ...


class Orders:
    def __init__(
        self, ingress: Ingress, config: PccConfig, reporting: Reporting, questions: Questions
    ) -> None:
        self._ingress = ingress
        self._ctx = ingress.ctx
        self._config = config
        self._inbound = NumberedLinks(ingress.ted).inbound
        self._reporting = reporting
        self._questions = questions
        self._creating: p.Initiate | None = None
        self._last_session: Session | None = None  # to have been up

    def update(self, session: Session, update: p.Update) -> None:
        if not session.stateful:
            session.fail(codes.UPDATE_NOT_ADVERTISED)
            return
        if (entry := self._delegated(session, update)) is None:
            return
        lightpath, question, error_code = entry.lightpath, entry.question, None
        entry.deferred = None  # each update says all that is wanted
        if not update.lsp.delegated:  # the delegation is returned
            entry.withheld = True
            self._reporting.report(entry, always=True, srp=update.srp)
            if question is not None:
                self._questions.give_up(question, "refused")
            return
        if lightpath.attempt is not None and update.ero:  # RFC 8231 6.2
            entry.deferred = update
            return
        if question is not None:
            self._questions.answered(question, update.ero or None)
        elif update.ero and not self._move(lightpath, update):
            error_code = codes.UNACCEPTABLE_PARAMETERS
        if error_code is None and update.ero:
            entry.steered = lightpath.attempt
        if not lightpath.released:
            self._reporting.report(entry, always=True, srp=update.srp, error_code=error_code)

    def resume(self, entry: Entry) -> None:
        session, update = self._reporting.session, entry.deferred
        if session is not None and update is not None and entry.lightpath.attempt is None:
            entry.deferred = None
            self.update(session, update)

    def _move(self, lightpath: Lightpath, update: p.Update) -> bool:
        """False unless it is up, and only its route and labels are to change."""
        route, asked = self._route(update.ero), update.attributes
        own = attributes_of(self._ctx.config, lightpath.request, gmpls=True)
        if not route or lightpath.phase is not phases.UP:
            return False
        if asked.slots not in (None, own.slots) or 0 < own.bandwidth < asked.bandwidth * _ROUNDING:
            return False
        if _is_on(lightpath.route, route):
            return True
        if lightpath.pair is not None:  # it might meet the other leg
            return False
        self._ctx.process(0)
        self._ingress.revert(lightpath, route)
        return True

    def initiate(self, session: Session, order: p.Initiate) -> None:
        if not session.allows(codes.INSTANTIATION):
            session.send(p.PcepError(codes.NOT_SUPPORTED, srps=(order.srp,)))
        elif order.remove:
            self._remove(session, order)
        elif order.lsp.plsp_id:
            self._take_over(session, order)
        elif (fault := self._create(order)) is not None:
            session.send(p.PcepError(fault, srps=(order.srp,)))

    def added(self, entry: Entry) -> None:
        if self._creating is not None:
            entry.created, entry.srp = True, self._creating.srp
            self._creating = None

    def ended(self, entry: Entry) -> None:
        """RFC 8281 5.3."""
        if entry.srp and (session := self._reporting.session) is not None:
            session.send(p.PcepError(codes.INSTANTIATION_FAILED, srps=(entry.srp,)))

    def session_over(self, session: Session) -> None:
        self._last_session = session
        if self._config.state_timeout is not None:
            self._ctx.after(self._config.state_timeout, self._state_timeout, session)

    def _state_timeout(self, session: Session) -> None:
        """RFC 8281 6."""
        if session is self._last_session and not self._questions.up:
            for entry in self._created():
                self._ingress.disconnect(entry.lightpath.name)

    def _created(self) -> list[Entry]:
        return [entry for entry in self._reporting.entries.values() if entry.created]

    def _delegated(self, session: Session, order: p.Update | p.Initiate) -> Entry | None:
        """The lightpath that the order is about, or else an error for the PCE."""
        entry = self._reporting.by_plsp_id.get(order.lsp.plsp_id)
        if entry in self._reporting.changed:
            self._reporting.report(entry)  # which may revoke it
        if order.setup_type != codes.RSVP_TE:
            fault = codes.UNSUPPORTED_SETUP_TYPE
        elif entry is None:
            fault = codes.UNKNOWN_PLSP_ID
        elif not entry.delegated:
            fault = codes.NOT_DELEGATED
        else:
            return entry
        session.send(p.PcepError(fault, srps=(order.srp,), plsp_id=order.lsp.plsp_id))
        return None

    def _route(self, ero: Route) -> Route:
        self._ingress.ted.catch_up()  # for the addresses in it
        return to_signal(self._ingress.ted, tuple(map(self._inbound.hop, ero)))

    def _create(self, order: p.Initiate) -> Code | None:
        ingress, name, router = self._ingress, order.lsp.name, self._ctx.router
        if order.setup_type != codes.RSVP_TE:
            return codes.UNSUPPORTED_SETUP_TYPE
        if not name:
            return codes.NAME_MISSING
        if order.ero is None:
            return codes.ERO_MISSING
        if name in ingress.lightpaths:
            return codes.NAME_IN_USE
        if len(self._created()) >= MOST_CREATED:
            return codes.INITIATED_LIMIT
        route = self._route(order.ero)
        egress = self._inbound.node(order.destination) or (route[-1].router if route else 0)
        if (
            egress in (0, router)
            or self._inbound.node(order.source) not in (0, router)
            or len(name.encode(errors="replace")) > LONGEST_NAME
        ):
            return codes.UNACCEPTABLE_INSTANTIATION
        config, attributes = self._ctx.config, order.attributes
        if config.grid and order.width > 1 and not (config.transceiver and attributes.bandwidth):
            attributes = attributes._replace(bandwidth=0.0, slots=order.width)  # by its labels
        try:
            rate, slots = rate_and_slots(config, attributes)
        except ValueError:
            return codes.UNACCEPTABLE_INSTANTIATION
        setup, holding = attributes.priorities or (LOWEST_PRIORITY, LOWEST_PRIORITY)
        if not holding <= setup <= LOWEST_PRIORITY:  # RFC 3209 4.7.1
            return codes.UNACCEPTABLE_INSTANTIATION
        if attributes.protection not in _PROTECTIONS or attributes.role & m.PROTECTING:
            return codes.UNSUPPORTED_PROTECTION
        both_ways = any(hop.detail and hop.detail.upstream_label is not None for hop in route)
        self._ctx.process(0)
        self._ctx.emit("pce-initiated", name)
        self._creating = order
        request = Connect(name, egress, route or None, None, both_ways, rate=rate, slots=slots)
        request.protection = _PROTECTIONS[attributes.protection]
        request.priority = None if holding == LOWEST_PRIORITY else (setup, holding)
        ingress.connect(request)
        refused, self._creating = self._creating, None
        return None if refused is None else codes.UNACCEPTABLE_INSTANTIATION

    def _remove(self, session: Session, order: p.Initiate) -> None:
        if not order.lsp.plsp_id:
            entries = [entry for entry in self._created() if entry.delegated]
        elif (found := self._delegated(session, order)) is None:
            return
        elif not found.created:
            session.send(p.PcepError(codes.NOT_INITIATED, srps=(order.srp,)))
            return
        else:
            entries = [found]
        for entry in entries:
            entry.srp = 0
            self._ingress.disconnect(entry.lightpath.name)
            self._reporting.report(entry, srp=order.srp)

    def _take_over(self, session: Session, order: p.Initiate) -> None:
        entry = self._reporting.by_plsp_id.get(order.lsp.plsp_id)
        if entry is None:
            fault = codes.UNKNOWN_PLSP_ID
        elif not entry.created:
            fault = codes.NOT_INITIATED
        elif entry.delegated:
            fault = codes.NONZERO_PLSP_ID
        else:
            entry.withheld = False
            self._reporting.report(entry, always=True, srp=order.srp)
            return
        session.send(p.PcepError(fault, srps=(order.srp,)))


def _is_on(present: Route, wanted: Route) -> bool:
    return len(present) == len(wanted) and all(
        has[:2] == wants[:2] and wants.label in (None, has.label)
        for has, wants in zip(present, wanted, strict=True)
    )
