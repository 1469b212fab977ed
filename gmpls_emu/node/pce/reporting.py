"""What an ingress has told a stateful PCE of its lightpaths (RFC 8231 5.6, 5.7, 6.1).

After each change it compares a lightpath's LSPs with what it last reported, and sends the
difference. A lightpath is delegated while it is up. If it fails, it stays so only while the PCE
is steering its restoration: an ingress that acts by itself revokes the delegation.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gmpls_emu.node.pce.demands import attributes_of
from gmpls_emu.node.pce.routes import as_ero, with_upstream_label
from gmpls_emu.node.pce.session import Session
from gmpls_emu.node.routing.numbered import NumberedLinks
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.signalling import phases
from gmpls_emu.node.signalling.ingress import Ingress
from gmpls_emu.node.signalling.state import Lightpath, PathState
from gmpls_emu.wire.messages import Error, LspId
from gmpls_emu.wire.pcep import codes
from gmpls_emu.wire.pcep import messages as p
from gmpls_emu.wire.pcep.codes import Operational

_ALL_PATHS = LspId(0, 0, 0, 0, 0)


class _Told(NamedTuple):
    status: int
    route: Route = ()
    width: int = 1
    role: int = 0  # of a protected lightpath's leg


@dataclass(eq=False)
class Entry:
    lightpath: Lightpath
    plsp_id: int
    created: bool = False  # by the PCE
    delegated: bool = False
    withheld: bool = False  # not to be delegated again in this session
    told: dict[LspId, _Told] = field(default_factory=dict)
    error: Error | None = None  # not yet reported
    srp: int = 0  # of the PCInitiate, until the lightpath is up
    question: Any = None  # that it has put to the PCE
    steered: PathState | None = None  # the attempt that a PCUpd began
    deferred: p.Update | None = None  # until the attempt in hand is over


class Reporting:
    def __init__(self, ingress: Ingress, delegates: bool) -> None:
        self._ctx = ingress.ctx
        self._ted = ingress.ted
        self._outbound = NumberedLinks(ingress.ted).outbound
        self._delegates = delegates
        self.entries: dict[Lightpath, Entry] = {}
        self.by_plsp_id: dict[int, Entry] = {}
        self.session: Session | None = None  # while there is a stateful one
        self.changed: dict[Entry, None] = {}
        self._plsp_id = 0

    def add(self, lightpath: Lightpath) -> Entry:
        while True:
            self._plsp_id = self._plsp_id % codes.MAX_PLSP_ID + 1
            if self._plsp_id not in self.by_plsp_id:
                break
        entry = Entry(lightpath, self._plsp_id)
        self.entries[lightpath] = self.by_plsp_id[entry.plsp_id] = entry
        return entry

    def remove(self, entry: Entry) -> None:
        del self.entries[entry.lightpath], self.by_plsp_id[entry.plsp_id]
        self.touch(entry)

    def touch(self, entry: Entry) -> None:
        """It is reported once the step that changed it is over."""
        if self.session is not None:
            if not self.changed:
                self._ctx.after(0, self._report_changes)
            self.changed[entry] = None

    def synchronise(self, session: Session) -> None:
        self.session = session
        for entry in self.entries.values():
            entry.error = None
            self.report(entry, always=True, synchronising=True)
        session.send(p.Report(p.Lsp(0, None, _ALL_PATHS, wanted=False)))

    def session_over(self) -> None:
        self.session = None
        self.changed.clear()
        for entry in self.entries.values():
            entry.told, entry.delegated, entry.withheld, entry.srp = {}, False, False, 0
            entry.deferred = None

    def _report_changes(self, _: None) -> None:
        for entry in list(self.changed):
            self.report(entry)

    def report(
        self,
        entry: Entry,
        always: bool = False,
        srp: int = 0,
        error_code: int | None = None,
        synchronising: bool = False,
    ) -> None:
        """`always` sends a report even if nothing has changed."""
        self.changed.pop(entry, None)
        if (session := self.session) is None:
            return
        lightpath, told = entry.lightpath, entry.told
        error, entry.error = entry.error and self._outbound.error(entry.error), None
        delegated = self._is_delegated(entry, session)
        always |= delegated != entry.delegated or error is not None
        entry.delegated = delegated
        said = p.Lsp(entry.plsp_id, lightpath.name, delegated=delegated, created=entry.created)
        said = said._replace(synchronising=synchronising, error_code=error_code)
        # Of a lightpath that is not delegated, the next request says what to avoid. Wireshark 4.0
        # takes the RSVP-ERROR-SPEC TLV for text, so it is sent only where nothing else can tell.
        cause = error if delegated else None
        failed = said._replace(error_code=error_code or codes.SIGNALLING_ERROR, error=cause)
        attributes = attributes_of(self._ctx.config, lightpath.request, session.gmpls)
        report = p.Report(said, attributes=attributes, srp=srp or entry.srp)
        if lightpath.released:
            last = list(told)[-1] if len(told) == 1 else _ALL_PATHS
            report.lsp = (failed if error else said)._replace(identifiers=last, removed=True)
            report.srp_remove = bool(srp)
            session.send(report)
            return
        now = entry.told = _lsps_of(lightpath)
        if not now and (told or always):
            now[list(told)[-1] if told else lightpath.lsp] = _Told(Operational.DOWN)
        news = [lsp for lsp in now if now[lsp] != told.get(lsp)] or list(now)[-1:] * always
        gone = [lsp for lsp in told if lsp not in now]
        for lsp in news:
            about = failed if error and now[lsp].status == Operational.DOWN else said
            session.send(self._one(report, about._replace(identifiers=lsp), now[lsp]))
        for lsp in gone:
            about = failed if error and told[lsp].status == Operational.GOING_UP else said
            session.send(p.Report(about._replace(identifiers=lsp, removed=True)))
        if lightpath.phase is phases.UP:
            entry.srp = 0

    def _is_delegated(self, entry: Entry, session: Session) -> bool:
        lightpath = entry.lightpath
        if entry.withheld or not session.allows(codes.UPDATES):
            return False
        if entry.created:  # RFC 8281 6
            return True
        steered = entry.steered is not None and entry.steered is lightpath.attempt
        in_hand = entry.delegated and (steered or entry.question is not None)
        if lightpath.pair is not None:  # its legs are the ingress's to keep apart
            return False
        return self._delegates and (lightpath.phase is phases.UP or in_hand)

    def _one(self, report: p.Report, lsp: p.Lsp, told: _Told) -> p.Report:
        self._ted.catch_up()
        ero = tuple(map(self._outbound.hop, as_ero(self._ted, told.route)))
        signalled = told.status != Operational.GOING_UP
        rro = tuple(map(self._outbound.hop, told.route)) if signalled else ()
        lsp = lsp._replace(operational=told.status)
        attributes = report.attributes
        if attributes.protection is not None:
            attributes = attributes._replace(role=told.role)
        return p.Report(lsp, ero, rro, attributes, report.srp, width=told.width)


def _lsps_of(lightpath: Lightpath) -> dict[LspId, _Told]:
    """Of two legs that are up, the one that carries the traffic is active."""
    found, pair = {}, lightpath.pair

    def note(state: PathState, status: int, route: Route) -> None:
        if status != Operational.GOING_UP:
            route = with_upstream_label(route, state.sent.upstream_label if state.sent else None)
        detail = state.spec.protection_detail
        found[state.lsp] = _Told(status, route, state.spec.slots, detail.flags if detail else 0)

    if (state := lightpath.working) is not None:
        up = Operational.UP if pair is None else Operational.ACTIVE
        note(state, Operational.DOWN if lightpath.restoring else up, lightpath.route)
    if (state := lightpath.attempt) is not None:
        note(state, Operational.GOING_UP, lightpath.tried)
    if pair is not None and (state := pair.standby) is not None:
        ready = state.phase is phases.RESERVED
        note(state, Operational.UP if ready else Operational.GOING_UP, pair.route)
    return found
