"""A stateful PCE's part in a restoration.

Its reports tell it which lightpaths crossed the link that failed. It waits until each of them has
been reported down, or for `gather`, and plans together all that have asked by then.
"""

from collections.abc import Collection
from functools import partial

from gmpls_emu.node.pce.clients import Client, Reported
from gmpls_emu.node.pce.database import Database
from gmpls_emu.node.pce.demands import Need
from gmpls_emu.node.pce.routes import spell
from gmpls_emu.node.pce.work import Job, Work
from gmpls_emu.node.routing.numbered import NumberedLinks
from gmpls_emu.node.settings.pce import PceConfig
from gmpls_emu.wire.ip import dotted
from gmpls_emu.wire.messages import Interface
from gmpls_emu.wire.pcep import messages as p
from gmpls_emu.wire.pcep.codes import Granularity


class Restoration:
    def __init__(
        self, config: PceConfig, database: Database, work: Work, clients: Collection[Client]
    ) -> None:
        self._config = config
        self._numbered = NumberedLinks(database.ted)
        self._work = work
        self._clients = clients
        self._failed: set[Interface] = set()  # the links of the failure that is being gathered
        self._awaited: set[Reported] = set()

    def offer(self, client: Client, plsp_id: int, job: Job) -> None:
        """Keep the job under its lightpath, until a report tells what became of it."""
        job.forget = partial(_forget, client, plsp_id)
        client.offers.setdefault(plsp_id, []).append(job)

    def restore(self, lsp: Reported, job: Job) -> None:
        """A later attempt has nothing to wait for."""
        if not lsp.just_failed:
            self._work.add([job], urgent=True)
            return
        lsp.just_failed = False
        if not self._work.gathering:
            self._failed, self._awaited = set(), set()
        for end in job.need.excluded - self._failed:
            self._failed.add(end)
            everyone = (each for client in self._clients for each in client.lsps.values())
            self._awaited.update(each for each in everyone if each.crosses(end))
        job.need.excluded = self._failed  # with those of which the others have yet to tell
        self._work.gather(job)
        self.heard_of(lsp)

    def heard_of(self, lsp: Reported) -> None:
        """It has asked for a route, or is not going to."""
        self._awaited.discard(lsp)
        if not self._awaited:
            self._work.stop_gathering()

    def update(self, client: Client, lsp: Reported) -> None:
        """A delegated lightpath is down. Its ingress waits for a PCUpd (RFC 8231 6.2)."""
        if self._work.waiting >= self._config.queue:
            lsp.delegated = False
            client.session.send(p.Update(client.next_srp(), p.Lsp(lsp.plsp_id, lsp.name)))
            return
        need = Need(lsp.source, lsp.destination, lsp.attributes, lsp.bidirectional)
        need.labelled = self._config.labels
        # A node that gave up on one Label Set may still be the only way.
        need.excluded = {each for each in lsp.history.excluded if each.interface}
        need.avoided = lsp.history.excluded.keys() - need.excluded
        about = {"ingress": dotted(client.router)}
        job = Job(need, partial(self.send_update, client, lsp), lsp.name, about)
        self.offer(client, lsp.plsp_id, job)
        self.restore(lsp, job)

    def send_update(self, client: Client, lsp: Reported, job: Job) -> None:
        update = p.Update(client.next_srp(), p.Lsp(lsp.plsp_id, lsp.name, delegated=True))
        update.attributes = lsp.attributes
        if job.plan is not None:
            ero = spell(job.plan, Granularity.LABEL)
            update.ero, update.width = (
                tuple(map(self._numbered.outbound.hop, ero)),
                job.plan[0].width,
            )
        client.session.send(update)


def _forget(client: Client, plsp_id: int, job: Job) -> None:
    if job in (jobs := client.offers.get(plsp_id, [])):
        jobs.remove(job)
        if not jobs:
            del client.offers[plsp_id]
