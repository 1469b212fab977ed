"""Pre-emption at any node (RFC 3209 4.7.3).

Victims go as the Path passes, and the new LSP is cross-connected only when its Resv returns. By
then every node upstream has dropped them, so no receiver sees another's light (RFC 4872 10).
"""

from collections.abc import Sequence

from gmpls_emu.node.context import Port
from gmpls_emu.node.optics.crossconnect import CrossConnect
from gmpls_emu.node.optics.wavelengths import lowest, members, overlapping, run, starts
from gmpls_emu.node.signalling.layer import Extension, NotYet, Refusal, find, without
from gmpls_emu.node.signalling.phases import REMOVED
from gmpls_emu.node.signalling.rsvp import Rsvp
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.node.signalling.wavelengths.layer import Wavelengths
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import LOWEST_PRIORITY, Path, PathErr
from gmpls_emu.wire.rsvp.extensions import preemption as wire
from gmpls_emu.wire.rsvp.extensions.preemption import PreemptionCost

Fibre = tuple[Port, bool]  # and whether it is the one that leaves
Victims = dict[int, list[PathState]]  # for each label that could be had
_SURVEYS = (wire.SURVEY, wire.SURVEY_BOTH_WAYS)


class Preemption(Extension):
    def __init__(self, rsvp: Rsvp[Wavelengths]) -> None:
        self._rsvp = rsvp
        self._ctx = rsvp.ctx
        self._fabric = rsvp.layer.fabric
        self._backups = rsvp.layer.backups
        self._private = rsvp.ctx.config.signalling.private_objects
        self._answers: dict[PathState, tuple[tuple[int, int, int], ...]] = {}
        self.in_use = False
        if rsvp.ctx.config.routing.by_priority:
            self.start()

    def start(self) -> None:
        if not self.in_use:
            self.in_use = True
            self._rsvp.extend(self)
            self._fabric.on_dark = self._rsvp.review_waiting

    def by_priority(self, port: Port) -> tuple[int, ...]:
        """For each set-up priority, what is free on the fibre that leaves or held by lower ones."""
        holders, free = self._holders((port, True)), self._fabric.free_out[port.id]
        return tuple(
            free | _loosely_held(holders, priority) for priority in range(LOWEST_PRIORITY + 1)
        )

    # Who is in the way

    def _holders(self, fibre: Fibre) -> list[tuple[PathState, int]]:
        found = []
        for state in self._rsvp.states.blocks():
            slots = 0
            for each in (state.connection, state.reverse, *self._backups.planned.get(state, ())):
                slots |= 0 if each is None else each.slots_at(fibre[0].id, fibre[1])
            if slots:
                found.append((state, slots))
        return found

    def _victims(self, state: PathState, fibres: Sequence[Fibre], allowed: int) -> Victims:
        width, others, asked = state.spec.slots, [], self._asked(state)
        priority = state.spec.setup_priority if asked is None else asked.priority
        for port, outward in fibres:
            holders = self._holders((port, outward))
            free = (self._fabric.free_out if outward else self._fabric.free_in)[port.id]
            free |= _loosely_held(holders, priority)
            for holder, slots in holders:
                if holder.lsp[:4] == state.lsp[:4]:
                    free &= ~slots
                else:
                    others.append((holder, slots))
            allowed &= starts(free, width)
        return {
            label: list(dict.fromkeys(each for each, slots in others if slots & run(label, width)))
            for label in members(allowed)
        }

    def _asked(self, state: PathState) -> PreemptionCost | None:
        if state.received is not None:
            return find(state.received.extras, PreemptionCost) if self._private else None
        bid = state.lightpath and state.lightpath.bid
        return find(bid.objects(), PreemptionCost) if bid else None

    def _may_take(self, state: PathState) -> bool:
        spec = state.spec
        return spec.setup_priority < LOWEST_PRIORITY and not (spec.secondary or self._asked(state))

    # Making room

    def admit(self, state: PathState, port: Port) -> None:
        """The node upstream should have made room, but its PathTear may come after this Path. Or
        it has not, so a victim's light counts as on until that node has heard of its removal."""
        self.start()
        labels, width = state.in_labels, state.spec.slots
        if not (labels > 0 and labels.bit_count() == 1 and self._may_take(state)):
            return
        if not self._rsvp.layer.receivable(state):
            self._clear(state, [(port, False)], labels, unannounced=port)
        if self._holds(port, labels, width) or (
            self._fabric.stray_light(port.id) & run(lowest(labels), width)
        ):
            raise NotYet

    def clear_output(self, state: PathState, port: Port, allowed: int) -> int:
        """Returns the Label Set."""
        label = self._clear(state, [(port, True)], allowed) if self._may_take(state) else None
        return 0 if label is None else self._rsvp.layer.sendable(state, port) & 1 << label

    def clear_upstream(self, state: PathState, port: Port | None, wanted: int) -> bool:
        fibres = [(each, each is not port) for each in (state.in_port, port) if each is not None]
        if not self._may_take(state):
            return False
        self._take_over(state, port, wanted)
        if (label := self._clear(state, fibres, wanted)) is not None:
            self._take_over(state, port, 1 << label)
        return label is not None

    def _clear(
        self,
        state: PathState,
        fibres: Sequence[Fibre],
        allowed: int,
        unannounced: Port | None = None,
    ) -> int | None:
        """Pre-empt for the label that has the fewest victims, and then the lowest. The neighbour
        at `unannounced` may not know of it yet."""
        if not (choices := self._victims(state, fibres, allowed)):
            return None
        label = min(choices, key=lambda each: _cost(choices[each]))
        for victim in choices[label]:
            if victim.phase is not REMOVED:
                if unannounced is not None and victim.out_port is unannounced:
                    self._rsvp.tear_way_back(victim)
                self._evict(victim, state, fibres)
        return label

    def _evict(self, victim: PathState, by: PathState, fibres: Sequence[Fibre]) -> None:
        self._ctx.emit("pre-empted", victim.spec.name, by=by.spec.name, at=fibres[0][0].local)
        port = next((p for p, _ in fibres if p in (victim.in_port, victim.out_port)), None)
        self._rsvp.fail(victim, self._rsvp.report(victim, m.PREEMPTED, port))

    def _take_over(self, state: PathState, port: Port | None, labels: int) -> None:
        """Free the inputs that are held against a victim's light. That would come by our way
        back, whose receiver waits for the Resv."""
        for held in self._holds(port, labels, state.spec.slots) if port else ():
            self._fabric.release(self._ctx.now, held, replacing=True)
            self._fabric.maybe_lit.add(held)

    def _holds(self, port: Port, labels: int, width: int) -> list[CrossConnect]:
        """The inputs in the way of `labels` that are held against a removed LSP's light."""
        return [
            each
            for each in self._fabric.holds(port.id)
            if labels & overlapping(1 << each.in_channel, each.width, width)
            and not any(state.reverse is each for state in self._rsvp.states.values())
        ]

    # The survey

    def survey(self, state: PathState, port: Port) -> int | None:
        """The labels that a survey could have on `port`. None for any other Path."""
        asked = self._asked(state)
        if asked is None or asked.purpose not in _SURVEYS:
            return None
        found = self._victims(state, _fibres(port, True, asked), state.in_labels)
        if not found:
            self._answers[state] = ()
            raise Refusal(m.EMPTY_LABEL_SET, port)
        return sum(1 << label for label in found)

    def path_leaving(self, state: PathState, path: Path) -> None:
        if state.resv is not None or path.lsp != state.lsp:
            return
        asked, labels, port = self._asked(state), path.labels or 0, self._ctx.ports[path.interface]
        if asked is not None:
            if asked.purpose in _SURVEYS:
                asked = self._with_our_costs(state, port, asked, labels)
            path.extras = (*without(path.extras, PreemptionCost), asked)
        elif self._may_take(state) and state not in self._backups.planned:
            free = starts(self._fabric.free_out[port.id], state.spec.slots)
            if labels.bit_count() == 1 and labels & free:
                # Or a victim's restoration could be back before our Resv.
                self._backups.plan(state, None, port, lowest(labels))

    def _with_our_costs(
        self, state: PathState, port: Port, asked: PreemptionCost, labels: int
    ) -> PreemptionCost:
        """A victim that came with us from the node before has been counted."""
        so_far = {label: (count, rank) for label, count, rank in asked.costs}
        counted: Victims = {}
        if state.in_port is not None:
            counted = self._victims(state, _fibres(state.in_port, False, asked), labels)
        costs = []
        for label, victims in self._victims(state, _fibres(port, True, asked), labels).items():
            count, rank = _cost([each for each in victims if each not in counted.get(label, ())])
            before = so_far.get(label, (0, 0))
            if count or label in so_far:
                costs.append((label, before[0] + count, before[1] + rank))
        return PreemptionCost(asked.purpose, asked.priority, tuple(costs))

    def arriving(self, state: PathState, path: Path) -> None:
        if (asked := self._asked(state)) is not None and asked.purpose in _SURVEYS:
            costs = {entry[0]: entry for entry in asked.costs}
            entries = [
                costs.get(label, (label, 0, 0)) for label in members(max(0, state.in_labels))
            ]
            self._answers[state] = tuple(sorted(entries, key=lambda entry: entry[1:])[:1])
            raise Refusal(m.NO_BANDWIDTH, state.in_port)

    def error_leaving(self, state: PathState, report: PathErr) -> PathErr:
        if (best := self._answers.pop(state, None)) is not None:
            report.extras += (PreemptionCost(wire.CHEAPEST, 0, best),)
        return report


def _fibres(port: Port, outward: bool, asked: PreemptionCost) -> list[Fibre]:
    both = asked.purpose == wire.SURVEY_BOTH_WAYS
    return [(port, outward), (port, not outward)] if both else [(port, outward)]


def _loosely_held(holders: Sequence[tuple[PathState, int]], priority: int) -> int:
    """The slots whose holders all hold them with a lower priority."""
    loose = firm = 0
    for state, slots in holders:
        if state.spec.holding_priority > priority:
            loose |= slots
        else:
            firm |= slots
    return loose & ~firm


def _cost(victims: Sequence[PathState]) -> tuple[int, int]:
    """Two LSPs of one lightpath are one victim."""
    ranks = {each.lsp[:4]: LOWEST_PRIORITY - each.spec.holding_priority for each in victims}
    return len(ranks), sum(ranks.values())
