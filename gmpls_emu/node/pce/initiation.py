"""Lightpaths that the PCE itself has set up, moved and removed (RFC 8281)."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from gmpls_emu.node.context import Context
from gmpls_emu.node.pce.clients import Client, Reported
from gmpls_emu.node.pce.database import Database, uses
from gmpls_emu.node.pce.demands import Need
from gmpls_emu.node.pce.restoration import Restoration
from gmpls_emu.node.pce.routes import spell
from gmpls_emu.node.pce.work import Job, Work
from gmpls_emu.node.routing.numbered import NumberedLinks
from gmpls_emu.node.settings.pce import PceConfig
from gmpls_emu.wire.ip import dotted
from gmpls_emu.wire.messages import PROTECTING, Hop
from gmpls_emu.wire.pcep import codes
from gmpls_emu.wire.pcep import messages as p
from gmpls_emu.wire.pcep.codes import Granularity

RETRY_TIME = 5.0  # seconds before what was blocked or lost is tried again


class Wanted(NamedTuple):
    name: str
    source: int
    destination: int
    bidirectional: bool = False
    through: tuple[int, ...] = ()  # routers that its route visits, in this order
    attributes: p.Attributes = p.Attributes()


class Initiation:
    """Brings what clients report into line with what is wanted."""

    def __init__(
        self,
        ctx: Context,
        config: PceConfig,
        database: Database,
        work: Work,
        restoration: Restoration,
        clients: Collection[Client],
    ) -> None:
        self._ctx = ctx
        self._config = config
        self._numbered = NumberedLinks(database.ted)
        self._database = database
        self._work = work
        self._restoration = restoration
        self._clients = clients
        self._wanted: dict[tuple[int, str], Wanted] | None = None
        self._tried: dict[tuple[Client, str], Job] = {}  # lately
        self._removing: set[Reported] = set()
        self._moved: dict[Reported, Wanted] = {}  # what each was last sent a route for
        self._timer_runs = False

    def want(self, lightpaths: Iterable[Wanted]) -> None:
        """From now on, what a PCE has created and is not listed here is removed."""
        self._wanted = {(each.source, each.name): each for each in lightpaths}
        for client in list(self._clients):
            self.review(client)

    def review(self, client: Client) -> None:
        """Once it has synchronised (RFC 8281 7), and whenever what it has may have changed."""
        if self._wanted is None or not client.synchronised:
            return
        if not client.session.allows(codes.INSTANTIATION):
            return
        self._database.refresh()
        for lsp in [each for each in client.lsps.values() if each.created]:
            self._review_one(client, lsp, self._wanted.get((client.router, lsp.name)))
        present = {lsp.name for lsp in client.lsps.values()}
        for wanted in self._wanted.values():
            if wanted.source == client.router and wanted.name not in present:
                self._compute(client, wanted, None)
        if self._wanted and not self._timer_runs:
            self._timer_runs = True
            self._ctx.after(RETRY_TIME, self._try_again)

    def reported(self, client: Client, lsp: p.Lsp) -> None:
        if lsp.created and (job := self._tried.get((client, lsp.name or ""))) is not None:
            self._database.release(job.need)
        if not lsp.plsp_id or (lsp.created and lsp.removed):
            self.review(client)

    def _try_again(self, _: None) -> None:
        self._timer_runs = False
        self._tried = {key: job for key, job in self._tried.items() if self._is_recent(job)}
        present = {lsp for client in self._clients for lsp in client.lsps.values()}
        self._removing &= present
        self._moved = {lsp: wanted for lsp, wanted in self._moved.items() if lsp in present}
        for client in list(self._clients):
            self.review(client)

    def _is_recent(self, job: Job) -> bool:
        return self._ctx.now - job.arrived < RETRY_TIME / 2

    def _review_one(self, client: Client, lsp: Reported, wanted: Wanted | None) -> None:
        session, lit = client.session, lsp.lit
        if not lsp.delegated:  # an orphan: take it over first (RFC 8281 6)
            session.send(p.Initiate(client.next_srp(), p.Lsp(lsp.plsp_id)))
        elif wanted is None or wanted.destination != lsp.destination:
            if lsp not in self._removing:
                self._removing.add(lsp)
                self._tried.pop((client, lsp.name), None)
                session.send(p.Initiate(client.next_srp(), p.Lsp(lsp.plsp_id), remove=True))
        elif lit is not None and lit.steps and self._moved.get(lsp) != wanted:
            visited = iter(step.link.remote.router for step in lit.steps)
            if all(router in visited for router in wanted.through):
                self._moved[lsp] = wanted  # a restoration may take it elsewhere later
            else:
                self._compute(client, wanted, lsp)

    def _compute(self, client: Client, wanted: Wanted, lsp: Reported | None) -> None:
        key = client, wanted.name
        if (key in self._tried and lsp is None) or self._work.waiting >= self._config.queue:
            return
        if wanted.attributes.need_gmpls and not client.session.gmpls:  # RFC 8779 2.1.2
            return
        need = Need(wanted.source, wanted.destination, wanted.attributes, wanted.bidirectional)
        # Only an upstream label can say that it is bidirectional.
        need.labelled = self._config.labels or wanted.bidirectional
        need.through = tuple(map(Hop, wanted.through))
        about = {"ingress": dotted(client.router)}
        job = Job(need, partial(self._answer, client, wanted, lsp), wanted.name, about)
        if lsp is None:
            self._tried[key] = job
        elif lsp.plsp_id in client.offers:
            return
        else:
            need.held = dict(uses(lsp.lit.steps if lsp.lit else ()))
            self._restoration.offer(client, lsp.plsp_id, job)
        if wanted.attributes.protection is None:
            self._work.add([job])
        else:  # a route that leaves room for the other leg, which the ingress then finds
            leg = replace(
                need, labelled=False, attributes=need.attributes._replace(role=PROTECTING)
            )
            other = Job(leg, self._work.drop, wanted.name, about)
            self._work.add([job, other], codes.LINK_DIVERSE | codes.SRLG_DIVERSE)

    def _answer(self, client: Client, wanted: Wanted, lsp: Reported | None, job: Job) -> None:
        if job.plan is None or (wanted.bidirectional and job.plan[0].label is None):
            self._work.drop(job)
        elif lsp is not None:
            self._restoration.send_update(client, lsp, job)
        else:
            ero = tuple(map(self._numbered.outbound.hop, spell(job.plan, Granularity.LABEL)))
            about = p.Lsp(0, wanted.name, delegated=True)
            ends = wanted.source, wanted.destination
            initiate = p.Initiate(client.next_srp(), about, ero, *ends, wanted.attributes)
            initiate.width = job.plan[0].width
            client.session.send(initiate)
