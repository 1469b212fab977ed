"""Ways to survive a failure, compared on one standing set of lightpaths.

`survival` measures what a scheme costs and what it saves. `dimensioning` finds the fewest
wavelengths with which it saves everything. The requests and the failures depend on the seed alone.
"""

import random
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import Literal

from pydantic import Field

from gmpls_emu.director.results import RestorationResult, Result
from gmpls_emu.errors import InputError
from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.checks import check_command
from gmpls_emu.lab.classes import Protection
from gmpls_emu.lab.events import ConnectEvent, LabEvent
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.settings.transceiver import LineRate, Width
from gmpls_emu.node.settings.units import Section
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.study.kinds.cuts import aftermaths
from gmpls_emu.study.kinds.run import violations
from gmpls_emu.study.measures import Mean, Measure, Share, Trial
from gmpls_emu.wire.messages import MAX_WAVELENGTHS

_MINUTES_A_YEAR = 365.25 * 24 * 60


class Requests(Section):
    requests: int = Field(50, ge=1)  # between pairs drawn uniformly
    protection: Protection = None
    bidirectional: bool = False
    rate: LineRate | None = None
    slots: Width | None = None
    mode: Literal["fast", "virtual"] = "fast"


class Options(Requests):
    pairs: int = Field(20, ge=0)  # of links that are cut together


class Search(Requests):
    most: int = Field(128, ge=1, le=MAX_WAVELENGTHS)  # wavelengths to try


def trial(lab: Lab, seed: int, options: Options) -> Trial:
    if (lab.failures is None) != (lab.until is None):
        raise InputError("for availability, give the lab both failures and until; or else neither")
    lab = _with_requests(lab, seed, options)
    simulation, before = _filled(lab, seed, options)
    up = sum(each.state == "up" for each in before.lightpaths)
    inventories = simulation.network.inventories().values()
    held = sum(mask.bit_count() for each in inventories for mask in each.wavelengths_out.values())
    measures: dict[str, Measure] = {
        "blocking": Share(options.requests - up, options.requests),
        "capacity": Mean(held, up),
    }
    found = violations(before)
    names = [link.name for link in simulation.plan.links]
    pairs = list(combinations(names, 2))
    random.Random(f"{seed}/pairs").shuffle(pairs)
    for word, cuts in (("single", _singly(simulation)), ("double", pairs[: options.pairs])):
        fates = list(_fates(simulation, cuts, options, found))
        hit, back = sum(each.affected for each in fates), sum(each.recovered for each in fates)
        dark = sum((each.mean_restore_ms or 0) * each.recovered for each in fates)
        measures[f"lost_{word}"] = Share(hit - back, hit)
        measures[f"outage_{word}_ms"] = Mean(dark, back)
    if lab.until is not None:
        # Those that were blocked stay out, or their retries would take what a failure frees.
        asked = zip(lab.events, before.lightpaths, strict=True)
        carried = [event for event, each in asked if each.state == "up"]
        result = Simulation(lab.model_copy(update={"events": carried}), options.mode, seed).run()
        found += violations(result)
        downtimes = [each.downtime_ms for each in result.lightpaths]
        dark = sum(downtimes) / 1000 / lab.until
        measures["availability"] = Mean(len(downtimes) - dark, len(downtimes))
        measures["minutes_down_a_year"] = Mean(dark * _MINUTES_A_YEAR, len(downtimes))
    return Trial(measures, found)


def dimensioning(lab: Lab, seed: int, options: Search) -> Trial:
    """Counts upward, since a scheme that copes with some number need not cope with one more."""
    if lab.failures or lab.until is not None:
        raise InputError("dimensioning makes its own cuts; take failures and until out of the lab")
    lab, found, carrying = _with_requests(lab, seed, options), list[str](), None
    for count in range(1, options.most + 1):
        simulation, before = _filled(_with_wavelengths(lab, count), seed, options)
        if any(link.wavelengths != count for link in simulation.plan.links):
            raise InputError("dimensioning sets each link's wavelengths; give none its own number")
        found += violations(before)
        if any(each.state != "up" for each in before.lightpaths):
            continue
        carrying = carrying or count
        if not any(each.lost for each in _fates(simulation, _singly(simulation), options, found)):
            return Trial({"to_carry": Mean(carrying, 1), "to_survive": Mean(count, 1)}, found)
    what = "survive every cut" if carrying else "carry these requests"
    raise InputError(
        f"{options.most} wavelengths do not {what}; raise options.most, or see that the scheme "
        "restores, and that no single link holds the network together"
    )


def _with_requests(lab: Lab, seed: int, options: Requests) -> Lab:
    """So far apart that each finds the databases up to date."""
    if lab.traffic or lab.events:
        raise InputError("this kind makes its own requests; take traffic and events out of the lab")
    plan, draw = build_plan(lab, seed), random.Random(f"{seed}/requests")
    keys = options.model_dump(include={"protection", "bidirectional", "rate", "slots"})
    gap, events = lab.routing.lsa_interval + 1, []
    for number in range(options.requests):
        source, target = draw.sample(list(plan.sites), 2)
        request = ConnectEvent(name=f"lp{number + 1}", source=source, target=target, **keys)
        events.append(LabEvent(at=number * gap, connect=request))
    check_command(events[0], plan, {})
    return lab.model_copy(update={"events": events})


def _with_wavelengths(lab: Lab, count: int) -> Lab:
    if lab.grid is None:
        return lab.model_copy(update={"wavelengths": count})
    return lab.model_copy(update={"grid": lab.grid.model_copy(update={"slots": count})})


def _filled(lab: Lab, seed: int, options: Requests) -> tuple[Simulation, Result]:
    """With no random failures, and with one try for each lightpath that a cut hits."""
    once = lab.restoration.model_copy(update={"retries": 0})
    calm = lab.model_copy(update={"failures": None, "until": None, "restoration": once})
    simulation = Simulation(calm, options.mode, seed)
    return simulation, simulation.run()


def _singly(simulation: Simulation) -> list[list[str]]:
    return [[link.name] for link in simulation.plan.links]


def _fates(
    simulation: Simulation, cuts: Sequence[Sequence[str]], options: Requests, found: list[str]
) -> Iterator[RestorationResult]:
    """Of the cuts that hit anything."""
    again = partial(_filled, simulation.lab, simulation.director.seed, options)
    fates = aftermaths(simulation, cuts, lambda _, r: r.restoration, lambda: again()[0], found)
    return filter(None, fates)
