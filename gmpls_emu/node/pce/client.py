"""An ingress as a path computation client: its session, and its questions to the PCE."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from gmpls_emu.node.pce.demands import attributes_of
from gmpls_emu.node.pce.orders import Orders
from gmpls_emu.node.pce.reporting import Entry, Reporting
from gmpls_emu.node.pce.routes import are_disjoint, to_signal
from gmpls_emu.node.pce.session import UP, Session
from gmpls_emu.node.routing.numbered import NumberedLinks
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.settings.pce import PccConfig
from gmpls_emu.node.signalling.ingress import Ingress
from gmpls_emu.wire.messages import PRE_PLANNED, PROTECTING, SECONDARY, Excludes, Exclusion
from gmpls_emu.wire.pcep import codes
from gmpls_emu.wire.pcep import messages as p
from gmpls_emu.wire.pcep.codes import Granularity

SILENT_FOR = 10  # timeouts: for so long after one, the PCE is not asked, unless it is heard from
LONGEST_BACK_OFF = 32  # times `retry`
STEADY = 60.0  # seconds: a session that lasts as long starts the back-off afresh
_CANNOT_TELL = codes.UNAVAILABLE | codes.UNKNOWN_SOURCE | codes.UNKNOWN_DESTINATION


@dataclass(eq=False)
class Question:
    entry: Entry
    asked: float
    then: Callable[[Route | None], None]
    otherwise: Callable[[], None]
    numbers: tuple[int, ...] = ()  # a request for each leg; none if a PCUpd is to come
    replies: dict[int, p.Reply] = field(default_factory=dict)


class Pcc:
    def __init__(self, ingress: Ingress, config: PccConfig) -> None:
        self._ctx = ingress.ctx
        self._ted = ingress.ted
        self._config = config
        self._numbered = NumberedLinks(ingress.ted)
        self.reporting = Reporting(ingress, config.delegate)
        self.orders = Orders(ingress, config, self.reporting, self)
        self.session: Session | None = None
        self._questions: dict[Question, None] = {}
        self._requests: dict[int, Question] = {}
        self._number = self._sessions = 0
        self._up_since: float | None = None
        self._back_off = 1
        self._last_trouble = ""
        self._overloaded_until = self._timed_out = -math.inf

    def start(self, _: None = None) -> None:
        self._sessions += 1
        self.session = Session(self._ctx, self._config, self._sessions, self)
        self._ctx.host.dial(self.session)

    def stop(self, now: float) -> None:
        if self.session is not None:
            self.session.abort(now)

    @property
    def up(self) -> bool:
        return self.session is not None and self.session.state is UP

    # Questions

    def ask(
        self,
        entry: Entry,
        labels: bool,
        then: Callable[[Route | None], None],
        otherwise: Callable[[], None],
    ) -> None:
        """`then` gets the route, or None if there is none. Without an answer, `otherwise`."""
        ctx, name = self._ctx, entry.lightpath.name
        self.withdraw(entry)
        if (why := self._hindrance(entry)) is not None:
            self._fall_back(name, why, otherwise)
            return
        ctx.spend(0)  # after what the processor has before it
        question = entry.question = Question(entry, ctx.now, then, otherwise)
        self._questions[question] = None
        self.reporting.report(entry)
        if not entry.delegated:
            self._send(self._requests_for(question, labels and self._config.labels))
        ctx.emit("pce-asked", name, request=next(iter(question.numbers), None))
        ctx.after(self._config.timeout, self._no_answer, question)

    def _hindrance(self, entry: Entry) -> str | None:
        now, session = self._ctx.now, self.session
        if session is None or session.state is not UP:
            return "no-session"
        if entry.lightpath.request.slots and not session.gmpls:
            return "refused"  # it could not read the width (RFC 8779 2.1.2)
        if now < self._overloaded_until:
            return "overloaded"
        if session.heard <= self._timed_out > now - SILENT_FOR * self._config.timeout:
            return "silent"
        if entry.error is None and entry.created and not entry.withheld:
            return "delegated"  # it may not be asked about, and there is no failure to report
        return None

    def _requests_for(self, question: Question, labels: bool) -> p.Requests:
        """The legs of a new protected lightpath are a diverse set (RFC 5440 7.13)."""
        pair = question.entry.lightpath.pair
        for _ in range(2 if pair is not None and pair.is_new else 1):
            self._number = self._number % 0xFFFFFFFF + 1
            self._requests[self._number] = question
            question.numbers += (self._number,)
        first = self._request(question, labels)
        if len(question.numbers) == 1:
            return p.Requests((first,))
        second = replace(first, id=question.numbers[1])
        if first.attributes.protection == PRE_PLANNED:  # the nodes know what it can share
            second.attributes = first.attributes._replace(role=SECONDARY | PROTECTING)
            second.granularity = Granularity.LINK
        elif first.attributes.protection is not None:
            second.attributes = first.attributes._replace(role=PROTECTING)
        diverse = codes.LINK_DIVERSE | codes.SRLG_DIVERSE
        return p.Requests((first, second), (p.Synchronised(question.numbers, diverse),))

    def _request(self, question: Question, labels: bool) -> p.Request:
        assert self.session is not None
        lightpath, outbound = question.entry.lightpath, self._numbered.outbound
        request = p.Request(question.numbers[0], self._ctx.router, lightpath.lsp.egress)
        request.attributes = attributes_of(self._ctx.config, lightpath.request, self.session.gmpls)
        request.bidirectional = lightpath.request.bidirectional
        if self.session.gmpls:
            request.granularity = Granularity.LABEL if labels else Granularity.LINK
        if self.session.stateful:
            request.lsp = p.Lsp(question.entry.plsp_id, lightpath.name)
        excluded = lightpath.history.excluded if lightpath.history else ()
        request.xro = tuple(outbound.interface(each) for each in excluded if each.interface)
        # A node that gave up on one Label Set may still be the only way.
        nodes = (each.router for each in excluded if not each.interface)
        request.exclusions = tuple(Exclusion(Excludes.NODE, each, avoid=True) for each in nodes)
        if lightpath.restoring and excluded and not lightpath.preempted:  # RFC 5521 2.1.1
            request.failed, request.rro = True, tuple(map(outbound.hop, lightpath.route))
            if lightpath.demand is not None and lightpath.demand.working is not None:
                request.width = lightpath.demand.working[1].slots
        return request

    def withdraw(self, entry: Entry) -> None:
        """Its question, if it has one, needs no answer any more."""
        if (question := entry.question) is not None:
            self._settle(question)
            if question.numbers and self.up:
                waiting = tuple(each for each in question.numbers if each not in question.replies)
                self._send(p.Notification(codes.PCC_CANCELS, waiting))
            elif not entry.created:  # its PCUpd may still come, and must not move it later
                entry.withheld = True
                self.reporting.touch(entry)

    def answered(self, question: Question, ero: Route | None, other: p.Reply | None = None) -> None:
        """`other` is about the protecting leg. An ERO that leads nowhere is no answer."""
        self._ted.catch_up()  # for the addresses in it
        route, lightpath = None if ero is None else self._route(ero), question.entry.lightpath
        if route == ():
            self.give_up(question, "refused")
            return
        self._settle(question)
        ctx = self._ctx
        ctx.process(0)
        took = round(ctx.now - question.asked, 9)
        ctx.emit("pce-answered", lightpath.name, took=took, route=route or ())
        if other is not None and lightpath.pair is not None:
            partner = self._route(other.ero or ())
            if not (route and are_disjoint(self._ted, route, partner)):
                partner = ()  # so the ingress looks for one itself
            single_only = bool(other.reasons & codes.PROTECTION_MISMATCH)
            lightpath.pair.given(route or (), partner, single_only)
        question.then(route)

    def _route(self, ero: Route) -> Route:
        return to_signal(self._ted, tuple(map(self._numbered.inbound.hop, ero)))

    def give_up(self, question: Question, why: str) -> None:
        self._settle(question)
        self.reporting.touch(question.entry)
        self._fall_back(question.entry.lightpath.name, why, question.otherwise)

    def _fall_back(self, name: str, why: str, otherwise: Callable[[], None]) -> None:
        self._ctx.count("pce-fallbacks")
        self._ctx.emit("pce-fallback", name, why=why)
        otherwise()

    def _no_answer(self, question: Question) -> None:
        if question in self._questions:
            self._timed_out = self._ctx.now
            self.withdraw(question.entry)
            self._fall_back(question.entry.lightpath.name, "timeout", question.otherwise)

    def _settle(self, question: Question) -> None:
        question.entry.question = None
        del self._questions[question]
        for number in question.numbers:
            del self._requests[number]

    def _send(self, message: p.Message) -> None:
        assert self.session is not None
        self.session.send(message)

    # The session's handler

    def session_up(self, session: Session) -> None:
        self._up_since, self._number = self._ctx.now, 0
        self._overloaded_until = -math.inf
        self._ctx.emit("pce-up", stateful=session.stateful)
        if session.stateful:
            self.reporting.synchronise(session)

    def session_down(self, session: Session, why: str) -> None:
        """What is lit stays as it is."""
        ctx = self._ctx
        if self._up_since is not None or why != self._last_trouble:
            ctx.emit("pce-down", why=why)
        self._last_trouble = why
        if self._up_since is not None:
            self.orders.session_over(session)
            if ctx.now - self._up_since >= STEADY:
                self._back_off = 1
        self._up_since = None
        self.reporting.session_over()
        for question in list(self._questions):
            if question in self._questions:
                self.give_up(question, "no-session")
        ctx.after(self._config.retry * self._back_off, self.start)
        self._back_off = min(2 * self._back_off, LONGEST_BACK_OFF)

    def on_message(self, session: Session, message: p.Message) -> None:
        if isinstance(message, p.Reply):
            self._on_reply(session, message)
        elif isinstance(message, p.Update):
            self.orders.update(session, message)
        elif isinstance(message, p.Initiate):
            self.orders.initiate(session, message)
        elif isinstance(message, p.Notification):
            if message.code == codes.OVERLOADED:
                self._overloaded_until = self._ctx.now + (message.duration or math.inf)
                self._refused(message.requests, "overloaded")
            elif message.code == codes.NO_LONGER_OVERLOADED:
                self._overloaded_until = -math.inf
            elif message.code == codes.PCE_CANCELS:
                self._refused(message.requests)
        elif isinstance(message, p.PcepError):
            self._ctx.emit("pcep-error", error=codes.in_words(message.code))
            self._refused(message.requests)
        else:
            session.unexpected()

    def _on_reply(self, session: Session, reply: p.Reply) -> None:
        if (question := self._requests.get(reply.id)) is None:
            if not 0 < reply.id <= self._number:  # else it is late, or has come twice
                session.unknown_request(reply.id)
        elif reply.setup_type != codes.RSVP_TE:
            session.fail(codes.MISMATCHED_SETUP_TYPE)  # RFC 8408 5
        elif reply.ero is None and reply.reasons & _CANNOT_TELL:
            self.give_up(question, "overloaded" if reply.reasons & codes.UNAVAILABLE else "unknown")
        else:
            question.replies[reply.id] = reply
            if len(question.replies) == len(question.numbers):
                first, *others = map(question.replies.__getitem__, question.numbers)
                self.answered(question, first.ero, *others)

    def _refused(self, numbers: tuple[int, ...], why: str = "refused") -> None:
        for number in numbers:
            if number in self._requests:
                self.give_up(self._requests[number], why)
