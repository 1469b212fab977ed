"""Who pays for conversions: the question that the span paper's section V raises and leaves open.

Here a node adds a price to the Suggested Vector for a conversion, where `sv-converters` adds 1.
"""

from collections import Counter
from collections.abc import Collection

from gmpls_emu.errors import InputError
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.optics.wavelengths import members
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.node.signalling.wavelengths.conversion import MAX_WEIGHT, ConverterVector
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.study.kinds.span_failures import Options, fill
from gmpls_emu.study.measures import Mean, Measure, Trial
from gmpls_emu.wire.messages import Path


class AgreedPrice(ConverterVector):
    """Every conversion costs 1. This node will convert a label that it could keep, if that spares
    a dearer conversion upstream."""

    def price(self) -> int:
        return 1

    def annotate(self, state: PathState, path: Path, labels: int) -> None:
        weights = (state.received.vector if state.received else None) or {}
        if state.in_port is None:
            path.vector = {}
            return
        kept = {label: weights.get(label, 0) for label in members(state.in_labels)}
        converted = MAX_WEIGHT
        if self.ted.fabric.free_converters:
            converted = min(min(kept.values()) + self.price(), MAX_WEIGHT)
        path.vector = {n: min(kept.get(n, converted), converted) for n in members(labels)}

    def at_converter(self, path: Path, out_label: int, candidates: int) -> int:
        weights, lightest = path.vector or {}, self.at_egress(path, candidates)
        saving = weights.get(out_label, 0) - weights.get(lightest, 0)
        worth_it = saving > self.price() and self.ted.fabric.free_converters
        return out_label if candidates >> out_label & 1 and not worth_it else lightest


class Selfish(AgreedPrice):
    """Overstates its price, so that others convert in its place."""

    def price(self) -> int:
        return 10


class ScarcityPrice(AgreedPrice):
    """A cost model: the price rises by 1 with each of the node's converters that is in use."""

    def price(self) -> int:
        return 1 + self.ctx.config.converters - self.ted.fabric.free_converters


def jain(shares: Collection[float]) -> float:
    """Jain's fairness index: 1 if all are equal, and 1 / n if one of n has everything."""
    squares = sum(share * share for share in shares)
    return sum(shares) ** 2 / (len(shares) * squares) if squares else 1.0


def trial(lab: Lab, seed: int, options: Options) -> Trial:
    """Fills the network as `span-failures` does, and counts the converters in use by domain."""
    simulation = Simulation(lab, options.mode, seed)
    nodes = Counter(site.domain for site in simulation.plan.sites.values())
    if len(nodes) < 2:
        raise InputError("fairness between domains needs a lab with two domains or more")
    load = fill(simulation, seed, options)
    used: Counter[str | None] = Counter()
    for node, inventory in simulation.network.inventories().items():
        used[simulation.plan.sites[node].domain] += inventory.converters
    measures: dict[str, Measure] = {
        "fairness": Mean(jain([used[domain] / count for domain, count in nodes.items()]), 1),
        "converters": Mean(used.total(), nodes.total()),
        "filled_load": Mean(load, 1),
    }
    measures |= {f"converters_in_{name}": Mean(used[name], count) for name, count in nodes.items()}
    return Trial(measures, [str(violation) for violation in simulation.result().violations])
