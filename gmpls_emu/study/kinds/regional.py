"""The `regional` kind: traffic in its steady state, struck by FS1 or FS2 at random border nodes."""

import math
import random
from collections import Counter
from itertools import groupby
from typing import Literal

from pydantic import Field

from gmpls_emu.director.ledger import Ledger, Record
from gmpls_emu.director.results import Result
from gmpls_emu.director.traffic import warm_up
from gmpls_emu.errors import InputError
from gmpls_emu.lab.plan import Plan
from gmpls_emu.lab.regions import Region
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.context import Event
from gmpls_emu.node.settings.domain import domain_of
from gmpls_emu.node.settings.units import Period, Section
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.study.kinds.run import measures, violations
from gmpls_emu.study.measures import Mean, Measure, Share, Trial


class Options(Section):
    mode: Literal["fast", "virtual"] = "fast"
    scenario: Literal["FS1", "FS2"] = "FS1"
    failures: int = Field(5, ge=1, le=10_000)  # in each trial, one after another
    gap: float = Field(1.0, gt=0, le=1000)  # between them, in mean holding times
    outage: Period = 2.0  # until the region is mended


def trial(lab: Lab, seed: int, options: Options) -> Trial:
    """The failures fix the length of the run, whatever `traffic.requests` says."""
    if (traffic := lab.traffic) is None:
        raise InputError("the regional kind needs a lab with traffic")
    holding, gap = traffic.mean_holding, options.gap * traffic.mean_holding
    if options.outage >= gap:
        raise InputError(f"an outage of {options.outage:g} s outlasts the gap of {gap:g} s")
    requests = math.ceil(traffic.erlang * options.gap * (options.failures - 0.8))
    update = {"traffic": traffic.model_copy(update={"requests": requests}), "until": None}
    simulation = Simulation(lab.model_copy(update=update), options.mode, seed)
    director, plan = simulation.director, simulation.plan
    delays = _SetupDelays(director.ledger)
    far = _FarFailures(director.ledger, plan)
    stream = random.Random(f"{seed}/regions")  # so that every variant meets the same failures
    converters: Counter[str | None] = Counter()
    lightpaths = 0
    for number in range(options.failures):
        simulation.run_until(warm_up(traffic) * holding / traffic.erlang + number * gap)
        lightpaths += sum(record.state == "up" for record in director.ledger.open.values())
        for node, inventory in simulation.network.inventories().items():
            converters[plan.sites[node].domain] += inventory.converters
        struck = Region(scenario=options.scenario).find(plan, stream.getrandbits(32))
        far.domain = domain_of(plan.routers[struck.nodes[0]])
        director.fail(Region(nodes=struck.nodes))
        simulation.run_until(simulation.time + options.outage)
        director.mend(Region(nodes=struck.nodes))
    result = simulation.run()
    found = measures(result) | _recovery(result)
    found["restored_setup_ms"] = Mean(delays.total * 1000, delays.count)
    found["restored_far"] = Share(far.count, delays.count)
    found["restored_far_hops"] = Mean(far.hops, far.count)
    found["converters"] = Mean(converters.total(), options.failures)
    found["converters_per_lightpath"] = Mean(converters.total(), lightpaths)
    for domain, used in converters.items():
        found[f"converters_in_{domain}"] = Mean(used, options.failures)
    return Trial(found, violations(result))


def _recovery(result: Result) -> dict[str, Measure]:
    if (outcome := result.restoration) is None:
        return {"recovered_of_recoverable": Share(0, 0), "restored_hops": Mean(0, 0)}
    recoverable = outcome.affected - outcome.lost.get("endpoint", 0)
    return {
        "recovered_of_recoverable": Share(outcome.recovered, recoverable),
        "restored_hops": Mean((outcome.mean_hops or 0) * outcome.recovered, outcome.recovered),
    }


class _SetupDelays:
    """The set-up times of restored lightpaths, without the back-off before them."""

    def __init__(self, ledger: Ledger) -> None:
        self.total, self.count = 0.0, 0
        self._waited: dict[str, float] = {}
        self._called_up = ledger.handlers["up"]
        ledger.handlers |= {"back-off": self._backed_off, "up": self._up}

    def _backed_off(self, record: Record, event: Event) -> None:
        self._waited[record.name] = self._waited.get(record.name, 0.0) + event.data["seconds"]

    def _up(self, record: Record, event: Event) -> None:
        if record.setup is not None:
            self.total += event.data["took"] - self._waited.pop(record.name, 0.0)
            self.count += 1
        self._called_up(record, event)


class _FarFailures:
    """The restored lightpaths that failed beyond the second domain of their route. Only of these
    does intermediate restoration keep a part."""

    def __init__(self, ledger: Ledger, plan: Plan) -> None:
        self.domain = 0  # of the latest failure
        self.hops = self.count = 0
        self._routers = plan.routers
        self._called_up = ledger.handlers["up"]
        ledger.handlers["up"] = self._up

    def _up(self, record: Record, event: Event) -> None:
        if record.setup is not None:
            routers = (self._routers[record.source], *(hop[0] for hop in record.hops))
            if self.domain in [domain for domain, _ in groupby(routers, domain_of)][2:]:
                self.hops += len(event.data["route"])
                self.count += 1
        self._called_up(record, event)
