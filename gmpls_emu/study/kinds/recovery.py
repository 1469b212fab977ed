"""The `recovery` kind: one run of a lab with failures, and the fate of each broken lightpath."""

from collections import Counter

from gmpls_emu.errors import InputError
from gmpls_emu.lab.schema import Lab
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.study.kinds.run import Options, measures, violations
from gmpls_emu.study.measures import Mean, Measure, Share, Trial


def trial(lab: Lab, seed: int, options: Options) -> Trial:
    """A lightpath that ends at a failed node, or finds no transponder, is counted apart."""
    if lab.failures is None and not lab.events:
        raise InputError("nothing fails in this lab; give it failures or events")
    simulation = Simulation(lab, options.mode, seed)
    result = simulation.run()
    outages = simulation.director.auditor.outages
    struck = [o for o in outages if o.fault and (o.end is not None or o.lost)]
    lost = Counter(o.lost for o in struck if o.lost)
    tried = len(struck) - lost["endpoint"] - lost["ports"]
    recovered = [o for o in struck if o.end is not None]
    times = [(o.end - o.start) * 1000 for o in struck if o.end is not None]
    prompt = [time for time in times if time < lab.restoration.backoff * 1000]
    no_converter = sum(o.lost == "backward" and o.refused_label is None for o in struck)
    with_ends = tried + lost["endpoint"]
    found: dict[str, Measure] = {
        "recoveries": Mean(tried, 1),
        "recovered": Share(len(recovered), tried),
        "recovery_blocking": Share(tried - len(recovered), tried),
        "route_errors": Share(lost["routing"], tried),
        "route_errors_with_ends": Share(lost["routing"] + lost["endpoint"], with_ends),
        "path_errors": Share(lost["forward"], tried),
        "resv_errors": Share(lost["backward"], tried),
        "lost_labels": Share(lost["backward"] - no_converter, tried),
        "lacking_converters": Share(no_converter, tried),
        "endpoint_losses": Share(lost["endpoint"], len(struck)),
        "port_losses": Share(lost["ports"], len(struck)),
        "recovered_by_crankback": Share(sum(o.crankbacks > 0 for o in recovered), tried),
        "recovered_by_mbb": Share(
            sum(o.restored_by == "make-before-break" for o in recovered), tried
        ),
        "recovered_late": Share(len(times) - len(prompt), tried),
        "prompt_restore_ms": Mean(sum(prompt), len(prompt)),
    }
    if traffic := result.traffic:
        found["set_up_by_crankback"] = Share(traffic.crankbacks, traffic.requests)
    return Trial(measures(result) | found, violations(result))
