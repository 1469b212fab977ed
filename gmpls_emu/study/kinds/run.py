"""The default kind: one run of the lab."""

from typing import Literal

from gmpls_emu.director.results import Result
from gmpls_emu.errors import InputError
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.settings.units import Section
from gmpls_emu.runtime.run import run
from gmpls_emu.study.measures import UNMET, Mean, Measure, Share, Trial


class Options(Section):
    mode: Literal["fast", "virtual"] = "fast"


def trial(lab: Lab, seed: int, options: Options) -> Trial:
    if lab.traffic is None and not lab.events:
        raise InputError("the lab has nothing to measure; give it traffic or events")
    result = run(lab, mode=options.mode, seed=seed)
    return Trial(measures(result), violations(result))


def violations(result: Result) -> list[str]:
    """Public. All that fails a run: the auditor's findings, and `expect` events."""
    return [*map(str, result.violations), *(UNMET + text for text in result.unmet)]


def measures(result: Result) -> dict[str, Measure]:
    found: dict[str, Measure] = {}
    if traffic := result.traffic:
        for prefix, blocked in (("", traffic.blocked), ("first_", traffic.first_attempt)):
            causes = dict(blocked)
            found[f"{prefix}blocking"] = Share(sum(causes.values()), traffic.requests)
            for cause, count in causes.items():
                found[f"{prefix}{cause}_blocking"] = Share(count, traffic.requests)
        found["setup_ms"] = _mean(traffic.mean_setup_ms, traffic.established)
        found["hops"] = _mean(traffic.mean_hops, traffic.established)
        for name in ("bandwidth_blocking", "spectrum_use", "fragmentation"):
            if (share := getattr(traffic, name)) is not None:
                found[name] = Mean(share, 1)
        for name, each in traffic.classes.items():
            found[f"blocking of {name}"] = Share(each.blocked, each.requests)
            found[f"losses of {name}"] = Share(each.lost, each.requests - each.blocked)
            found[f"availability of {name}"] = _mean(each.availability, 1)
    restoration = result.restoration
    affected, recovered = (restoration.affected, restoration.recovered) if restoration else (0, 0)
    found["recovered"] = Share(recovered, affected)
    found["recovery_blocking"] = Share(affected - recovered, affected)
    found["restore_ms"] = _mean(restoration.mean_restore_ms if restoration else None, recovered)
    if pce := result.pce:
        own = sum(pce.fallbacks.values())
        found["pce_wait_ms"] = _mean(pce.mean_wait_ms, pce.computed)
        found["pce_fallbacks"] = Share(own, own + pce.computed)
    if probes := result.probes:
        lost, sent = sum(each.lost for each in probes), sum(each.sent for each in probes)
        gaps = [each.longest_gap_ms for each in probes if each.longest_gap_ms is not None]
        found["frame_loss"] = Share(lost, sent)
        found["longest_gap_ms"] = Mean(sum(gaps), len(gaps))
    return found


def _mean(mean: float | None, items: int) -> Mean:
    return Mean(0, 0) if mean is None else Mean(mean * items, items)
