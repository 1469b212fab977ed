"""A PCE's handling of path computation requests (RFC 5440 6.4, 7.13, 7.14)."""

from functools import partial

from gmpls_emu.node.context import Context
from gmpls_emu.node.pce.clients import Client
from gmpls_emu.node.pce.database import Database, uses
from gmpls_emu.node.pce.demands import Need
from gmpls_emu.node.pce.planner import METRICS, Planner
from gmpls_emu.node.pce.restoration import Restoration
from gmpls_emu.node.pce.routes import follow, spell
from gmpls_emu.node.pce.work import Job, Work
from gmpls_emu.node.routing.numbered import NumberedLinks
from gmpls_emu.node.settings.pce import PceConfig
from gmpls_emu.node.signalling.exclusions import ruled_out
from gmpls_emu.node.signalling.routes import is_group
from gmpls_emu.wire.ip import dotted
from gmpls_emu.wire.messages import Excludes, Interface
from gmpls_emu.wire.pcep import codes
from gmpls_emu.wire.pcep import messages as p
from gmpls_emu.wire.pcep.codes import Granularity

SYNC_TIME = 60.0  # for the rest of a synchronised set (RFC 5440 appendix B)
MOST_INCOMPLETE = 16  # such sets, of one client
MOST_TOGETHER = 64  # requests in a set
MOST_CONSTRAINTS = 256  # subobjects in a request's IRO and XRO


class Requests:
    def __init__(
        self,
        ctx: Context,
        config: PceConfig,
        database: Database,
        planner: Planner,
        work: Work,
        restoration: Restoration,
    ) -> None:
        self._ctx = ctx
        self._config = config
        self._database = database
        self._numbered = NumberedLinks(database.ted)
        self._planner = planner
        self._work = work
        self._restoration = restoration

    def receive(self, client: Client, message: p.Requests) -> None:
        for each in _merged(message.sets):
            if len(each.requests) > MOST_TOGETHER or len(client.incomplete) >= MOST_INCOMPLETE:
                client.session.send(p.PcepError(codes.NOT_SUPPORTED, each.requests[:MOST_TOGETHER]))
                return
            if each not in client.incomplete:
                arrived = client.incomplete[each] = {}
                if not {r.id for r in message.requests}.issuperset(each.requests):
                    self._ctx.after(SYNC_TIME, self._sync_over, (client, each, arrived))
        acceptable = [request for request in message.requests if self._acceptable(client, request)]
        refused = {*message.refused, *(request.id for request in message.requests)}
        refused.difference_update(request.id for request in acceptable)
        for request in acceptable:
            within = next((s for s in client.incomplete if request.id in s.requests), None)
            if within is None:
                self._take(client, [request])
            else:
                client.incomplete[within][request.id] = request
                if len(client.incomplete[within]) == len(within.requests):
                    self._take(client, [*client.incomplete.pop(within).values()], within.diverse)
        self._end_sets(client, refused)

    def cancel(self, client: Client, numbers: tuple[int, ...]) -> None:
        for number in numbers:
            if (job := client.requests.pop(number, None)) is not None:
                self._work.drop(job)
            for arrived in client.incomplete.values():
                arrived.pop(number, None)
        self._end_sets(client, set(numbers))

    def _end_sets(self, client: Client, lost: set[int]) -> None:
        """Those that can now never be complete (RFC 5440 7.13.3)."""
        for each, arrived in list(client.incomplete.items()):
            if not lost.isdisjoint(each.requests):
                self._sync_over((client, each, arrived))

    def _sync_over(self, due: tuple[Client, p.Synchronised, dict[int, p.Request]]) -> None:
        client, each, arrived = due
        if client.incomplete.get(each) is arrived:
            del client.incomplete[each]
            missing = tuple(number for number in each.requests if number not in arrived)
            code = codes.SYNCHRONISED_REQUEST_MISSING
            client.session.send(p.PcepError(code, tuple(arrived), missing=missing))

    def _acceptable(self, client: Client, request: p.Request) -> bool:
        session = client.session
        constraints = request.include, request.xro, request.exclusions, request.barred
        if not request.id:
            session.unknown_request(request.id)
        elif request.needs_gmpls and not session.gmpls:
            session.fail(codes.GMPLS_NOT_ADVERTISED)
        elif request.setup_type != codes.RSVP_TE:
            session.send(p.PcepError(codes.UNSUPPORTED_SETUP_TYPE, (request.id,)))
        elif sum(map(len, constraints)) > MOST_CONSTRAINTS:
            session.send(p.PcepError(codes.NOT_SUPPORTED, (request.id,)))
        elif _beyond_us(request):
            session.send(p.PcepError(codes.UNSUPPORTED_TYPE, (request.id,)))
        else:
            return request.id not in client.requests  # else it has been sent again
        return False

    def _take(self, client: Client, requests: list[p.Request], diverse: int = 0) -> None:
        if self._work.waiting + len(requests) > self._config.queue:
            self._turn_away(client, requests)
            return
        self._database.refresh()
        jobs = []
        for request in requests:
            about = {"ingress": dotted(client.router), "request": request.id}
            name = request.lsp and request.lsp.name
            job = Job(
                self._need(client, request), partial(self._reply, client, request), name, about
            )
            client.requests[request.id] = job
            if request.lsp is not None and client.session.stateful:
                self._restoration.offer(client, request.lsp.plsp_id, job)
            jobs.append(job)
        first = requests[0]
        if len(jobs) == 1 and first.failed and first.lsp and first.lsp.plsp_id in client.lsps:
            self._restoration.restore(client.lsps[first.lsp.plsp_id], jobs[0])
        else:
            self._work.add(jobs, diverse, urgent=first.failed)

    def _turn_away(self, client: Client, requests: list[p.Request]) -> None:
        self._ctx.count("pce-overloaded")
        if not client.told_of_overload:
            client.told_of_overload = True
            client.session.send(p.Notification(codes.OVERLOADED))
        for request in requests:
            client.session.send(p.Reply(request.id, None, codes.UNAVAILABLE))

    def _need(self, client: Client, request: p.Request) -> Need:
        ted, inbound = self._database.ted, self._numbered.inbound
        exclusions = list(map(inbound.exclusion, request.exclusions))
        must = [each for each in exclusions if not each.avoid]
        should = [each for each in exclusions if each.avoid]
        asked = request.granularity or (Granularity.LABEL * client.session.gmpls)
        need = Need(
            inbound.node(request.source),
            inbound.node(request.destination),
            request.attributes,
            request.bidirectional,
            labelled=asked == Granularity.LABEL and self._config.labels,
            excluded={*map(inbound.interface, request.xro)}
            | (ruled_out(self._ctx, ted, must) if must else set()),
            avoided=ruled_out(self._ctx, ted, should) if should else set(),
            through=tuple(map(inbound.hop, request.include)),
            labels=-1 if request.labels is None else request.labels,
        )
        for link, labels in (*request.required, *((at, ~mask) for at, mask in request.barred)):
            end = Interface(*inbound.hop(link)[:2])
            need.labels_on[end] = need.labels_on.get(end, -1) & labels
        need.labelled |= need.bound
        # Of a lightpath that has failed, reports have told better what is free again.
        known = request.lsp is not None and request.lsp.plsp_id in client.lsps
        if request.reoptimise or (request.failed and not known):
            rro = tuple(map(inbound.hop, request.rro))
            need.held = dict(uses(follow(ted, need.source, rro, request.width)[0]))
        return need

    def _reply(self, client: Client, request: p.Request, job: Job) -> None:
        del client.requests[request.id]
        gmpls, need = client.session.gmpls, job.need
        reply = p.Reply(request.id, None, bidirectional=request.bidirectional)
        if request.lsp is not None and client.session.stateful:
            reply.lsp = p.Lsp(request.lsp.plsp_id, request.lsp.name)
        if job.plan is None:
            lack = codes.NO_RESOURCE | codes.NO_LABEL_IN_RANGE * bool(need.labels_on)
            lack |= codes.NO_ENDPOINT_LABEL_IN_RANGE * (need.labels != -1)
            lack |= codes.PROTECTION_MISMATCH * need.single_only
            reply.reasons = self._planner.unknown(need) or lack * gmpls
        else:
            given = Granularity.LINK if job.plan[0].label is None else Granularity.LABEL
            if request.granularity == Granularity.NODE and job.plan[0].label is None:
                given = Granularity.NODE
            reply.granularity = given if given == request.granularity else Granularity.ANY
            reply.ero = tuple(map(self._numbered.outbound.hop, spell(job.plan, given)))
            reply.width = job.plan[0].width
            metrics = tuple(
                p.Metric(kind, float(sum(METRICS[kind](step.link) for step in job.plan)))
                for kind, _, flags in request.attributes.metrics
                if kind in METRICS and flags & codes.COMPUTED
            )
            reply.attributes = p.Attributes(metrics=metrics)
        if (protection := request.attributes.protection) is not None:  # RFC 8779 2.8
            reply.attributes = reply.attributes._replace(
                priorities=request.attributes.priorities, protection=protection
            )
        client.session.send(reply)


def _beyond_us(request: p.Request) -> bool:
    """An IRO names one node or link at a time; an XRO may not insist on what we cannot read."""
    unread = (each.kind == Excludes.UNKNOWN and not each.avoid for each in request.exclusions)
    return any(unread) or any(not hop.router or is_group(hop) for hop in request.include)


def _merged(sets: tuple[p.Synchronised, ...]) -> list[p.Synchronised]:
    """Sets that share a request become one, which is at least as diverse as each."""
    merged: list[p.Synchronised] = []
    for each in sets[: MOST_INCOMPLETE + 1]:
        members, diverse = set(each.requests), each.diverse
        for other in [other for other in merged if not members.isdisjoint(other.requests)]:
            merged.remove(other)
            members, diverse = members.union(other.requests), diverse | other.diverse
        if members:
            merged.append(p.Synchronised(tuple(sorted(members)), diverse))
    return merged
