"""Turns a study's `plots` into charts."""

from collections.abc import Iterable
from contextlib import suppress

from gmpls_emu.node.settings.units import parse_duration
from gmpls_emu.study.charts import Chart, Series
from gmpls_emu.study.results import Results
from gmpls_emu.study.schema import Label, Plot, as_number
from gmpls_emu.study.statistics import Estimate


def charts(results: Results) -> list[Chart]:
    return [_chart(results, plot) for plot in results.design.study.plots or _default(results)]


def _default(results: Results) -> list[Plot]:
    """With no plot asked for: the measures that have a target, or else the first."""
    measures = results.design.study.trials.measures or tuple(results.outcomes[0].measures[:1])
    if not measures:
        return []
    return [Plot(name="plot", y=measures, log_y=all("blocking" in name for name in measures))]


def _chart(results: Results, plot: Plot) -> Chart:
    design = results.design
    outcomes = results.select(plot.where)
    is_curve = any(None not in outcome.samples(plot.y[0]) for outcome in outcomes[:1])
    panels = design.axis(plot.panels) if plot.panels else None
    varying = [
        axis
        for axis in design.study.axes
        if axis != panels and len({outcome.point.labels[axis] for outcome in outcomes}) > 1
    ]
    x_axis = design.axis(plot.x) if plot.x else None
    if x_axis is None and varying and not is_curve:
        x_axis = varying[-1]
    lines = [axis for axis in varying if axis != x_axis]

    def name(axis: str, label: Label) -> str:
        named = isinstance(design.study.axes[axis], dict) and isinstance(label, str)
        return plot.legend.get(str(label), str(label) if named else f"{axis} = {label}")

    found: dict[tuple[str, str, str], list[tuple[Label, Estimate]]] = {}
    for outcome in outcomes:
        labels = outcome.point.labels
        for measure in plot.y:
            parts = [name(axis, labels[axis]) for axis in lines]
            parts += [plot.legend.get(measure, measure)] if len(plot.y) > 1 else []
            panel = name(panels, labels[panels]) if panels else ""
            line = found.setdefault(("".join(parts[:1]), ", ".join(parts[1:]), panel), [])
            samples = list(results.samples(outcome, measure).items())
            if x_axis:  # against an axis, a curve shows where it ends
                line += [(labels[x_axis], sample.estimate) for _, sample in samples[-1:]]
            else:
                line += [("" if t is None else t, sample.estimate) for t, sample in samples]
    places = _places(x for line in found.values() for x, _ in line)
    numeric = not any(isinstance(place, str) for place in places.values())
    series = []
    for (group, style, panel), line in found.items():
        if numeric:
            line.sort(key=lambda pair: places[pair[0]])
        xs = [places[x] for x, _ in line]
        series.append(Series(group, style, xs, [y for _, y in line], panel))
    in_seconds = numeric and any(isinstance(x, str) for x in places)
    x_label = (x_axis or ("time" if is_curve else "")) + (" (s)" if in_seconds else "")
    return Chart(
        plot.name,
        plot.title or design.study.title or design.name,
        plot.x_label or x_label,
        plot.y_label or ", ".join(plot.y),
        series,
        plot.log_x and numeric and all(float(place) > 0 for place in places.values()),
        plot.log_y,
    )


def _places(labels: Iterable[Label]) -> dict[Label, float | str]:
    """Numbers and durations lie on a scale, unless two would meet; anything else is a name."""
    listed = list(labels)
    with suppress(ValueError):
        places: dict[Label, float | str] = {
            x: float(x) if isinstance(x, int | float) and type(x) is not bool else parse_duration(x)
            for x in listed
        }
        texts = [x for x in listed if isinstance(x, str)]
        if len(set(places.values())) == len(places) and all(as_number(x) == x for x in texts):
            return places
    return {x: str(x) for x in listed}
