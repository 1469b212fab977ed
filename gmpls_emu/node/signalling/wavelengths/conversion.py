"""The Suggested Vector that counts wavelength conversions: the span paper's section II.

It rides in the same object as the vector that weighs contention, so one network uses one of them.
"""

from collections.abc import Callable

from gmpls_emu.node.optics.wavelengths import lowest, members
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.node.signalling.wavelengths.selection import FirstFit
from gmpls_emu.wire.messages import Path

MAX_WEIGHT = 0xFFFFFFFF  # one word on the wire


class ConverterVector(FirstFit):
    """`sv-converters`. A label weighs the fewest conversions with which the light can be on it.

    The weights of one vector differ by one at most, so a node never gains by converting a label
    that it could keep: on the way back, the inherited `at_converter` is already optimal.
    """

    def annotate(self, state: PathState, path: Path, labels: int) -> None:
        arriving = state.in_labels
        weights = (state.received.vector if state.received else None) or {}
        path.vector = {label: n for label, n in weights.items() if (labels & arriving) >> label & 1}
        if converted := labels & ~arriving:
            least = min(weights.get(label, 0) for label in members(arriving)) if weights else 0
            path.vector.update(dict.fromkeys(members(converted), min(least + 1, MAX_WEIGHT)))

    def at_egress(self, path: Path, candidates: int) -> int:
        weights = path.vector or {}
        return _lightest(candidates, lambda label: weights.get(label, 0), path.suggested)

    def at_merge(self, path: Path, stub: int, candidates: int) -> int:
        weights = path.vector or {}
        return _lightest(
            candidates, lambda label: weights.get(label, 0) + (label != stub), path.suggested
        )


def _lightest(candidates: int, weight: Callable[[int], int], suggested: int | None) -> int:
    """First-fit breaks ties, unless nodes may already be switching on a Suggested Label."""
    if not candidates & candidates - 1:
        return lowest(candidates)
    return min(members(candidates), key=lambda label: (weight(label), label != suggested))
