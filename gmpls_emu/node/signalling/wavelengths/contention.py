"""Selections that steer concurrent set-ups apart: Giorgetti et al., sections III and V."""

from gmpls_emu.node.context import Context
from gmpls_emu.node.optics.wavelengths import highest, lowest, members, overlapping
from gmpls_emu.node.signalling.phases import PENDING
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.node.signalling.wavelengths.selection import WavelengthSelection
from gmpls_emu.wire.messages import Path


class _ContentionAware(WavelengthSelection):
    def __init__(self, ctx: Context) -> None:
        super().__init__(ctx)
        self._forwarded: dict[int, list[tuple[PathState, Path]]] = {port: [] for port in ctx.ports}

    def contenders(self, state: PathState, path: Path) -> list[Path]:
        """The Paths sent on the same link that have no Resv yet; `path` joins them."""
        pending = self._forwarded[path.interface]
        if len(pending) == 1 and pending[0][0].phase is not PENDING:
            pending[0] = (state, path)
            return []
        pending[:] = [(s, p) for s, p in pending if s.phase is PENDING and s.sent is p]
        others = [other for _, other in pending]
        pending.append((state, path))
        return others


class CircularWavelengthList(_ContentionAware):
    """CWL. The list is the Label Set, read round from the Suggested Label."""

    def choose(self, wavelengths: list[int]) -> int:
        return self.random.choice(wavelengths)

    def annotate(self, state: PathState, path: Path, labels: int) -> None:
        unclaimed = labels
        for other in self.contenders(state, path):
            unclaimed &= ~_claimed(other, path)
        start = state.received.suggested if state.received else None
        if start is None:
            start = self.choose_from(labels)
        choice = unclaimed or labels
        path.suggested = lowest(choice >> start << start or choice)


class SuggestedVectorLastFit(_ContentionAware):
    """SV-FF/LF: first-fit, but last-fit among the lightest labels once contention is detected."""

    def choose_from(self, mask: int) -> int:
        return lowest(mask)

    def choose_contended(self, mask: int) -> int:
        return highest(mask)

    def annotate(self, state: PathState, path: Path, labels: int) -> None:
        received = state.received
        contention, suggested = False, None
        weights: dict[int, int] = {}
        if received is not None:
            contention, suggested = bool(received.contention), received.suggested
            if received.vector:
                weights = {w: n for w, n in received.vector.items() if labels >> w & 1}
        for other in self.contenders(state, path):
            if common := labels & overlapping(other.labels or 0, other.spec.slots, path.spec.slots):
                contention = True
                self._weigh(weights, common, _claimed(other, path))
        if suggested is None:
            suggested = lowest(labels)  # the source's initial value, checked like any other
        # Section III-B says "incoming CD bit" here once; its other steps need the outgoing one.
        eligible = _lightest(labels, weights) if contention else labels
        if not eligible >> suggested & 1:
            suggested = self.choose_contended(eligible) if contention else lowest(eligible)
        path.suggested, path.vector, path.contention = suggested, weights, contention

    def _weigh(self, weights: dict[int, int], common: int, claimed: int) -> None:
        """One contender's share of equation (1)."""
        settings = self.ctx.config.signalling
        for label in members(common):
            added = settings.alpha + (settings.beta if claimed >> label & 1 else 0)
            if added:
                weights[label] = weights.get(label, 0) + added

    def at_egress(self, path: Path, candidates: int) -> int:
        suggested = path.suggested
        if suggested is not None and candidates >> suggested & 1:
            return suggested
        if path.contention:
            return self.choose_contended(_lightest(candidates, path.vector or {}))
        return lowest(candidates)


class SuggestedVectorRandom(SuggestedVectorLastFit):
    """SV-FF/RD: as SV-FF/LF, with a random choice among the lightest labels."""

    def choose_contended(self, mask: int) -> int:
        return self.random.choice(members(mask))


def _claimed(other: Path, path: Path) -> int:
    """The labels of `path` that would collide with the other's Suggested Label."""
    if other.suggested is None:
        return 0
    return overlapping(1 << other.suggested, other.spec.slots, path.spec.slots)


def _lightest(labels: int, weights: dict[int, int]) -> int:
    """The paper's least-SL set."""
    candidates = members(labels)
    least = min(weights.get(label, 0) for label in candidates)
    return sum(1 << label for label in candidates if weights.get(label, 0) == least)
