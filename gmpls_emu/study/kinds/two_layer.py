"""Runs a lab's packet traffic to its end, then cuts every link in turn from that same state."""

import random
from collections.abc import Sequence
from functools import partial
from typing import Literal

from pydantic import Field

from gmpls_emu.director import traffic
from gmpls_emu.director.packet_results import LAYERS, Fate
from gmpls_emu.director.results import Result
from gmpls_emu.errors import InputError
from gmpls_emu.lab.events import ConnectEvent
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.settings.units import Section
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.study.kinds.cuts import cut_each_link
from gmpls_emu.study.measures import Curve, Mean, Measure, Share, Trial

DURING = "during-"  # starts the name of a request that arrives after the cut


class Options(Section):
    mode: Literal["fast", "virtual"] = "fast"
    horizon_ms: int = Field(600, ge=1, le=100_000)  # where the curves end
    step_ms: int = Field(1, ge=1, le=100_000)  # between their points
    during_ms: int = Field(0, ge=0, le=100_000)  # how long the traffic goes on after each cut
    spare: int = Field(0, ge=0, le=1024)  # wavelengths of every fibre that the traffic cannot take


def trial(lab: Lab, seed: int, options: Options) -> Trial:
    if lab.traffic is None or lab.traffic.bandwidth is None:
        raise InputError("two-layer needs packet traffic; give the lab traffic with a bandwidth")
    if lab.events or lab.failures or lab.until is not None:
        raise InputError("two-layer makes its own cuts; take events, failures and until out")

    def warm() -> tuple[Simulation, Result]:
        simulation = Simulation(lab, options.mode, seed)
        return simulation, _warm_up(simulation, options.spare)

    simulation, before = warm()
    assert before.packet is not None and before.traffic is not None
    meanwhile = partial(_go_on, seed, options.during_ms / 1000)
    aftermaths, violations = cut_each_link(simulation, before, _read, lambda: warm()[0], meanwhile)
    cuts = [fates for fates, _ in aftermaths if fates]
    fates = [fate for cut in cuts for fate in cut]
    grid = [*range(0, options.horizon_ms, options.step_ms), options.horizon_ms]

    lightpaths = before.packet.adjacencies
    wavelengths = 2 * sum(link.wavelengths for link in simulation.plan.links)
    used = sum(len(each.wavelengths) for each in lightpaths)
    full = sum(
        held.wavelengths_out[port].bit_count() == link.wavelengths
        for node, held in simulation.network.inventories().items()
        for port, link in simulation.plan.ports[node].items()
    )
    measures: dict[str, Measure] = {
        "free_wavelengths": Mean(wavelengths - used, wavelengths),
        "full_fibres": Mean(full, 2 * len(simulation.plan.links)),
        "lsps_per_lightpath": Mean(sum(each.packet_lsps for each in lightpaths), len(lightpaths)),
        "blocking": Share(sum(before.traffic.blocked.values()), before.traffic.requests),
    }
    if options.during_ms:
        blocked = [each for _, requests in aftermaths for each in requests]
        measures["blocking_during"] = Share(sum(blocked), len(blocked))
    # The traffic's packet LSPs are all of one bandwidth, so a share of them is a share of it.
    for name, layers in (("recovered", LAYERS), ("optical", LAYERS[:1]), ("packet", LAYERS[1:])):
        times = _times(fates, layers)
        measures[name] = Share(len(times), len(fates))
        measures[f"{name}_by_ms"] = Curve.cumulative(grid, times, of=len(fates))
        shares = [len(_times(cut, layers)) / len(cut) for cut in cuts]
        measures[f"mean_{name}"] = Mean(sum(shares), len(cuts))
        curves = [Curve.cumulative(grid, _times(cut, layers), of=len(cut)) for cut in cuts]
        measures[f"mean_{name}_by_ms"] = _mean_curve(grid, curves)
        if name == "recovered":
            measures["restore_ms"] = Mean(sum(times), len(times))
    return Trial(measures, violations)


def _times(fates: Sequence[Fate], layers: Sequence[str]) -> list[float]:
    return [fate.ms for fate in fates if fate.layer in layers and fate.ms is not None]


def _mean_curve(grid: Sequence[int], curves: Sequence[Curve]) -> Curve:
    """Every cut weighs the same. The chances stay the packet LSPs, which the interval needs."""
    chances = sum(curve.chances for curve in curves)
    shares = zip(*([n / curve.chances for n in curve.events] for curve in curves), strict=True)
    events = [sum(each) / len(curves) * chances for each in shares]
    return Curve(tuple(grid), tuple(events or [0] * len(grid)), chances)


def _go_on(seed: int, seconds: float, simulation: Simulation, link: str) -> None:
    """The lab's traffic for a while longer. It depends on the seed and the link alone."""
    if not seconds:
        return
    director, network, settings = simulation.director, simulation.network, simulation.lab.traffic
    assert settings is not None
    draw, start = random.Random(f"{seed}/{link}/during"), network.now
    endless = settings.model_copy(update={"warmup": 0, "requests": 10**9})
    at = 0.0
    stream = traffic.requests(endless, list(simulation.plan.sites), draw.getrandbits(64))
    for number, (gap, source, target, holding, _) in enumerate(stream):
        if (at := at + gap) > seconds:
            break
        name = f"{DURING}{number}"
        request = ConnectEvent(
            name=name, source=source, target=target, bandwidth=settings.bandwidth
        )
        network.call_at(start + at, director.connect, request)
        if at + holding < seconds:
            network.call_at(start + at + holding, director.disconnect, name)

    def depart(name: str) -> None:
        if name in director.ledger.open:
            director.disconnect(name)

    # Holding times are exponential, so what is left of one can be drawn anew.
    for name, record in director.ledger.open.items():
        if record.bandwidth and (left := draw.expovariate(1 / settings.mean_holding)) < seconds:
            network.call_at(start + left, depart, name)
    network.run_until(start + seconds)


def _read(simulation: Simulation, result: Result) -> tuple[list[Fate], list[bool]]:
    """The fates of the packet LSPs that the cut struck, and whether each later one was blocked."""
    assert simulation.director.packets is not None
    later = [path for path in result.lightpaths if path.name.startswith(DURING)]
    return list(simulation.director.packets.fates()), [path.state == "blocked" for path in later]


def _warm_up(simulation: Simulation, spare: int) -> Result:
    """Lightpaths of one hop hold the spare wavelengths until the traffic has run."""
    director = simulation.director
    for link in simulation.plan.links:
        for a, b in ((link.a, link.b), (link.b, link.a)):
            for _ in range(min(spare, link.wavelengths)):
                director.connect(ConnectEvent(source=a, target=b, route=[a, b]))
    simulation.settle()
    for record in director.ledger.listed:
        director.disconnect(record.name)
    return simulation.run()
