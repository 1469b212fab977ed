"""Fills the network to a mean span load, then fails every span in turn from that same state."""

import random
from itertools import pairwise
from typing import Literal

from pydantic import Field

from gmpls_emu.director.results import RestorationResult, Result
from gmpls_emu.errors import InputError
from gmpls_emu.lab.events import ConnectEvent
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.settings.units import Section
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.study.kinds.cuts import cut_each_link
from gmpls_emu.study.measures import Mean, Measure, Share, Trial


class Options(Section):
    load: float = Field(0.5, gt=0, le=1)  # the share of all wavelengths, both ways, that is in use
    refusals: int = Field(1000, ge=1)  # so many blocked requests in a row end the filling short
    mode: Literal["fast", "virtual"] = "fast"


def trial(lab: Lab, seed: int, options: Options) -> Trial:
    if lab.traffic or lab.events or lab.failures or lab.until is not None:
        raise InputError(
            "span-failures makes its own requests and cuts; "
            "take traffic, events, failures and until out of the lab"
        )

    def filled() -> tuple[Simulation, float, Result]:
        simulation = Simulation(lab, options.mode, seed)
        return simulation, fill(simulation, seed, options), simulation.result()

    simulation, load, before = filled()
    conversions = _conversions(before)

    def read(_: Simulation, result: Result) -> tuple[RestorationResult | None, int]:
        after = _conversions(result)
        return result.restoration, sum(count - conversions[name] for name, count in after.items())

    aftermaths, violations = cut_each_link(simulation, before, read, lambda: filled()[0])
    cuts = [cut for cut, _ in aftermaths if cut is not None]  # the spans that carried anything
    added = sum(converters for _, converters in aftermaths)

    recovered = sum(cut.recovered for cut in cuts)
    measures: dict[str, Measure] = {
        "recovery_percent": Mean(sum(100 * c.recovered / c.affected for c in cuts), len(cuts)),
        "recovered": Share(recovered, sum(cut.affected for cut in cuts)),
        "restore_ms": Mean(sum((c.mean_restore_ms or 0) * c.recovered for c in cuts), recovered),
        "restored_hops": Mean(sum((c.mean_hops or 0) * c.recovered for c in cuts), recovered),
        "added_converters": Mean(added, recovered),
        "filled_load": Mean(load, 1),
        "filled_converters": Mean(sum(conversions.values()), len(simulation.plan.sites)),
    }
    return Trial(measures, violations)


def fill(simulation: Simulation, seed: int, options: Options) -> float:
    """One request at a time, between pairs drawn uniformly. Returns the load reached."""
    director, nodes = simulation.director, list(simulation.plan.sites)
    draw = random.Random(f"{seed}/filling")
    capacity = 2 * sum(link.wavelengths for link in simulation.plan.links)
    used = refused = 0
    while used < options.load * capacity and refused < options.refusals:
        source, target = draw.sample(nodes, 2)
        director.connect(ConnectEvent(source=source, target=target))
        simulation.settle()
        hops = len(director.ledger.listed[-1].hops)
        if not hops:
            director.ledger.listed.pop()  # or the result of every cut would describe it again
        used, refused = used + hops, 0 if hops else refused + 1
    return used / capacity


def _conversions(result: Result) -> dict[str, int]:
    return {
        each.name: sum(a != b for a, b in pairwise(each.wavelengths))
        for each in result.lightpaths
        if each.state == "up"
    }
