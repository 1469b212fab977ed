"""A stateful PCE's LSP database, as state reports fill it (RFC 8231 5.6 to 6.1)."""

from gmpls_emu.node.context import Context
from gmpls_emu.node.pce.clients import Client, Incarnation, Reported
from gmpls_emu.node.pce.database import Database, uses
from gmpls_emu.node.pce.restoration import Restoration
from gmpls_emu.node.pce.routes import MOST_HOPS, Step, follow
from gmpls_emu.node.pce.work import Work
from gmpls_emu.node.routing.numbered import NumberedLinks
from gmpls_emu.node.settings.pce import PceConfig
from gmpls_emu.node.signalling.failures import failed_link
from gmpls_emu.node.signalling.history import PREEMPTIONS, History, blames_label
from gmpls_emu.wire.ip import dotted
from gmpls_emu.wire.messages import Error, LspId, PathErr
from gmpls_emu.wire.pcep import codes
from gmpls_emu.wire.pcep import messages as p
from gmpls_emu.wire.pcep.codes import LIT, Operational

MOST_INCARNATIONS = 8  # of one lightpath
LONGEST_NAME = 255


class Reports:
    def __init__(
        self,
        ctx: Context,
        config: PceConfig,
        database: Database,
        work: Work,
        restoration: Restoration,
    ) -> None:
        self._ctx = ctx
        self._config = config
        self._database = database
        self._inbound = NumberedLinks(database.ted).inbound
        self._work = work
        self._restoration = restoration
        self._unplaced: dict[Incarnation, int] = {}  # each with its ingress
        self._version = -1  # of the database, when they were last tried

    def receive(self, client: Client, report: p.Report) -> None:
        session, said = client.session, report.lsp
        if not session.stateful:
            session.fail(codes.REPORT_NOT_ADVERTISED)
        elif not said.plsp_id:
            if not client.synchronised:
                client.synchronised = True
                lsps = len(client.lsps)
                self._ctx.emit("pce-synchronised", ingress=dotted(client.router), lsps=lsps)
        elif said.identifiers is None and report.setup_type == codes.RSVP_TE:
            session.fail(codes.IDENTIFIERS_MISSING)
        elif said.plsp_id not in client.lsps and len(client.lsps) >= self._config.lsps:
            session.send(p.Notification(codes.RESOURCE_LIMIT))
            session.close(why=f"it reported more than {self._config.lsps} LSPs")
        else:
            self._database.refresh()
            self._take(client, report, said.identifiers or LspId(0, 0, 0, 0, 0))

    def forget(self, client: Client) -> None:
        """Its session is over. Its lightpaths stay lit, and the LSAs will tell of them."""
        for lsp in client.lsps.values():
            for each in lsp.incarnations.values():
                self._database.release(each)
                self._unplaced.pop(each, None)
                self._database.note(uses(each.steps), free=False)
            self._restoration.heard_of(lsp)

    def _take(self, client: Client, report: p.Report, ids: LspId) -> None:
        said = report.lsp
        lsp = client.lsps.setdefault(said.plsp_id, Reported(said.plsp_id))
        self._describe(client, lsp, report, ids)
        was_lit = lsp.lit is not None
        old = lsp.incarnations.get(ids.lsp_id)
        tried = old.steps if old is not None and not old.held else []
        for number in list(lsp.incarnations) if said.removed and not any(ids) else [ids.lsp_id]:
            self._remove(lsp, number)
        if ids.lsp_id:
            self._remove(lsp, 0)  # its id until it was signalled (RFC 8231 7.3.1)
        if not said.removed:
            self._add(lsp, report, ids.lsp_id)
        elif lsp.incarnations:  # an earlier one has gone, as after a restoration
            return
        else:
            del client.lsps[said.plsp_id]
        for job in list(client.offers.get(said.plsp_id, ())):
            tried = tried or job.plan or []
            if job not in client.requests.values():
                self._work.drop(job)
        down = said.operational == Operational.DOWN and not said.removed and lsp.lit is None
        # A client need not say why, and may give another reason than RSVP's.
        fell = down and was_lit and said.wanted and said.error_code != codes.TAKEN_DOWN
        failed = fell or said.error_code == codes.SIGNALLING_ERROR
        if failed or said.error is not None:
            self._learn(lsp, ids, said.error and self._inbound.error(said.error), tried, was_lit)
        if down and failed and lsp.delegated and lsp.setup_type == codes.RSVP_TE:
            self._restoration.update(client, lsp)
        elif not (down and lsp.just_failed):  # else its request may be next
            self._restoration.heard_of(lsp)

    def _describe(self, client: Client, lsp: Reported, report: p.Report, ids: LspId) -> None:
        said, session = report.lsp, client.session
        if lsp.created and lsp.delegated and not (said.delegated or said.removed):
            session.send(p.PcepError(codes.CANNOT_REVOKE, plsp_id=said.plsp_id))
        if said.delegated and not session.allows(codes.UPDATES):
            session.send(p.PcepError(codes.NOT_DELEGATED, plsp_id=said.plsp_id))
        lsp.name = lsp.name or (said.name or "")[:LONGEST_NAME]
        lsp.source = self._inbound.node(ids.sender) or lsp.source or client.router
        lsp.destination = self._inbound.node(ids.egress) or lsp.destination
        lsp.setup_type, lsp.created = report.setup_type, said.created
        lsp.delegated = said.delegated and session.allows(codes.UPDATES)
        if not said.removed:
            lsp.attributes = report.attributes._replace(
                role=0, metrics=report.attributes.metrics[:6]
            )

    def _add(self, lsp: Reported, report: p.Report, number: int) -> None:
        """One that is down holds nothing, unless it still has an RRO."""
        status = report.lsp.operational
        held = status in LIT or (bool(report.rro) and status != Operational.GOING_UP)
        hops = (report.rro or report.ero) if held or status == Operational.GOING_UP else ()
        if len(lsp.incarnations) >= MOST_INCARNATIONS:
            self._remove(lsp, next(iter(lsp.incarnations)))
        hops = hops[:MOST_HOPS] if lsp.setup_type == codes.RSVP_TE else ()
        each = lsp.incarnations[number] = Incarnation(status, hops, report.width, [], held)
        if status in LIT:
            lsp.history, lsp.just_failed = History(), False
            details = (hop.detail for hop in hops if hop.detail)
            lsp.bidirectional = any(detail.upstream_label is not None for detail in details)
        self._place(each, lsp.source)

    def _place(self, each: Incarnation, source: int) -> None:
        route = tuple(map(self._inbound.hop, each.hops))
        each.steps, rest = follow(self._database.ted, source, route, each.width)
        # LSAs count those that are lit, so only the others count where their labels are unknown.
        self._database.claim(each, (use for use in uses(each.steps) if use[1] or not each.held))
        if rest:
            self._unplaced[each] = source

    def place_the_rest(self) -> None:
        """Reports may come before the LSAs of their links, as after a restart."""
        if self._unplaced:
            self._database.refresh()
            if self._version != (version := self._database.ted.version):
                self._version, waiting, self._unplaced = version, self._unplaced, {}
                for each, source in waiting.items():
                    self._place(each, source)

    def _remove(self, lsp: Reported, number: int) -> None:
        if (old := lsp.incarnations.pop(number, None)) is not None:
            self._database.release(old)
            self._unplaced.pop(old, None)
            if old.held:
                self._database.note(uses(old.steps), free=True)

    def _learn(
        self, lsp: Reported, ids: LspId, error: Error | None, tried: list[Step], was_lit: bool
    ) -> None:
        """From what RSVP said: a link has failed, is full, or has lost a label to another LSP."""
        if was_lit and lsp.lit is None:
            lsp.history, lsp.just_failed = History(), True
            if error is not None and (link := failed_link(error)) is not None:
                lsp.just_failed = error.problem not in PREEMPTIONS  # else it has failed alone
                lsp.history.excluded[link] = None
        elif error is None:  # so its labels are in doubt on every link
            self._database.note((use for use in uses(tried) if use[1]), free=False)
        elif tried and tried[0].label is not None and blames_label(PathErr(ids, error)):
            ends = next((step.link[:2] for step in tried if error.link in step.link[:2]), ())
            self._database.note((use for use in uses(tried) if use[0] in ends), free=False)
        elif len(lsp.history.excluded) < len(self._database.ted.links):
            lsp.history.learn(PathErr(ids, error))
