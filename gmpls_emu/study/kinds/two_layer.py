"""Runs a lab's packet traffic to its end, then cuts every link in turn from that same state."""

from typing import Literal

from pydantic import Field

from gmpls_emu.director.packet_results import LAYERS, Fate
from gmpls_emu.director.results import Result
from gmpls_emu.errors import InputError
from gmpls_emu.lab.events import ConnectEvent
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.settings.units import Section
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.study.kinds.cuts import cut_each_link
from gmpls_emu.study.measures import Curve, Mean, Measure, Share, Trial


class Options(Section):
    mode: Literal["fast", "virtual"] = "fast"
    horizon_ms: int = Field(600, ge=1, le=100_000)  # the curves have a point for each millisecond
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
    cuts, violations = cut_each_link(simulation, before, _fates, lambda: warm()[0])
    fates = [fate for cut in cuts for fate in cut]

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
    # The traffic's packet LSPs are all of one bandwidth, so a share of them is a share of it.
    for name, layers in (("recovered", LAYERS), ("optical", LAYERS[:1]), ("packet", LAYERS[1:])):
        times = [fate.ms for fate in fates if fate.layer in layers and fate.ms is not None]
        measures[name] = Share(len(times), len(fates))
        measures[f"{name}_by_ms"] = Curve.cumulative(
            range(options.horizon_ms + 1), times, of=len(fates)
        )
        if name == "recovered":
            measures["restore_ms"] = Mean(sum(times), len(times))
    return Trial(measures, violations)


def _fates(simulation: Simulation, _: Result) -> list[Fate]:
    assert simulation.director.packets is not None
    return list(simulation.director.packets.fates())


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
