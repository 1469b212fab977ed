"""Draws estimates with their error bars, as PNG and SVG."""

import io
import math
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from gmpls_emu.reading.text import log_warnings, some
from gmpls_emu.study.fonts import fonts_for
from gmpls_emu.study.statistics import Estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours. Each has its own marker too, so colour is never the only cue.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#444444")
_MARKERS = "osD^PX*h"
_DASHES = ("-", "--", ":", "-.")
_BAND_FROM = 20  # with this many points, a band reads better than error bars
_FEWEST_TICKS, _MOST_TICKS = 3, 10
_STYLE: Any = {
    "text.parse_math": False,
    "font.size": 9.5,
    "font.sans-serif": ["DejaVu Sans"],
    "svg.hashsalt": "gmpls-emu",
    "svg.fonttype": "none",  # text as text: outlines would double the file
}


@dataclass(frozen=True)
class Series:
    """One line. Its `group` picks the colour and marker, and its `style` the dashes."""

    group: str
    style: str
    x: Sequence[float | str]
    y: Sequence[Estimate]
    panel: str = ""


@dataclass(frozen=True)
class Chart:
    name: str
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False


def draw(chart: Chart) -> dict[str, bytes]:
    """The chart's files, by suffix. Whatever went wrong in drawing it is logged in a line."""
    texts = [chart.title, chart.x_label, chart.y_label]
    texts += [str(text) for s in chart.series for text in (s.group, s.style, s.panel, *s.x)]
    families, missing = fonts_for("".join(texts))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        files = _files(chart, families)
    said = [str(each.message) for each in caught if each.category is UserWarning]
    notes = [text for text in said if not re.match("Glyph |Matplotlib currently does not", text)]
    if missing:
        notes.append(
            f"no installed font has {some(missing, 8)}, so the PNG shows boxes there; "
            "install one, such as Noto Sans, or use the SVG"
        )
    log_warnings(f"the plot {chart.name!r}: {text}" for text in dict.fromkeys(notes))
    return files


def _files(chart: Chart, families: list[str]) -> dict[str, bytes]:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    panels = list(dict.fromkeys(series.panel for series in chart.series)) or [""]
    columns = min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    with rc_context(_STYLE | {"font.family": ["sans-serif", *families]}):
        figure = Figure(figsize=(4.2 + 3.3 * columns, 1 + 3.5 * rows), layout="constrained")
        grid = list(figure.subplots(rows, columns, sharey=True, squeeze=False).flat)
        for unused in grid[len(panels) :]:
            unused.remove()
        for index, (panel, axes) in enumerate(zip(panels, grid, strict=False)):
            _draw_panel(axes, chart, panel)
            axes.set_ylabel("" if index % columns else chart.y_label)
        for axes in grid[: len(panels)]:  # only now is the range of a shared axis known
            _label_log_axes(axes)
        figure.suptitle(chart.title, wrap=True)
        if handles := _legend(chart):
            labels = [handle.get_label() for handle in handles]
            figure.legend(handles, labels, loc="outside right center", frameon=False)
        png, svg = io.BytesIO(), io.BytesIO()
        figure.savefig(png, format="png", dpi=120)
        figure.savefig(svg, format="svg", metadata={"Date": None})
    return {"png": png.getvalue(), "svg": _compact(svg.getvalue())}


def _compact(svg: bytes) -> bytes:
    """Drops the indentation, and rounds the coordinates to a hundredth of a point."""

    def rounded(attribute: re.Match[bytes]) -> bytes:
        return re.sub(rb"(\.\d\d)\d+", rb"\1", b" ".join(attribute[0].split()))

    svg = re.sub(rb'\b(?:d|x|y)="[^"]*"(?=[^<>]*>)', rounded, svg)
    return re.sub(rb"\n +", b"\n", svg)


def _draw_panel(axes: "Axes", chart: Chart, panel: str) -> None:
    axes.set(title=panel, xlabel=chart.x_label)
    axes.grid(color="#dddddd", linewidth=0.6)
    axes.spines[["top", "right"]].set_visible(False)
    for series in chart.series:
        if series.panel == panel:
            _draw_series(axes, chart, series)
    has_height = any(0 < y.high < math.inf for series in chart.series for y in series.y)
    if chart.log_x:
        axes.set_xscale("log")
    if chart.log_y and has_height:
        axes.set_yscale("log")


def _label_log_axes(axes: "Axes") -> None:
    from matplotlib.ticker import FixedLocator, FuncFormatter, NullFormatter

    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log":
            low, high = axis.get_view_interval()
            axis.set_major_locator(FixedLocator(log_ticks(float(low), float(high))))
            axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value)))
            axis.set_minor_formatter(NullFormatter())


def log_ticks(low: float, high: float) -> list[float]:
    """The roundest values that give a log axis at least three labels."""
    from matplotlib.ticker import MaxNLocator

    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in ((1,), (1, 2, 5), range(1, 10)):
        ticks = [t for n in decades for step in steps if low <= (t := step * 10.0**n) <= high]
        if len(ticks) >= _FEWEST_TICKS:
            return ticks[:: math.ceil(len(ticks) / _MOST_TICKS)]
    evenly = MaxNLocator(5, steps=[1, 2, 5, 10], min_n_ticks=_FEWEST_TICKS).tick_values(low, high)
    return [float(tick) for tick in evenly if low <= tick <= high]


def _draw_series(axes: "Axes", chart: Chart, series: Series) -> None:
    colour, marker = _look(chart, series.group)
    dashes, filled = _stroke(chart, series.style)
    face = colour if filled else "white"
    xs: Any = list(series.x)
    values = [math.nan if _is_bound(chart, y) else y.value for y in series.y]
    if any(isinstance(x, str) for x in xs):
        dashes = "none"  # nothing lies between two names
    if len(xs) >= _BAND_FROM and dashes != "none":
        every = len(xs) // 8
        axes.plot(xs, values, dashes, color=colour, marker=marker, mfc=face, ms=5, markevery=every)
        lows, highs = [y.low for y in series.y], [y.high for y in series.y]
        axes.fill_between(xs, lows, highs, color=colour, alpha=0.18, linewidth=0)
        return
    # On a log axis, a bar that reaches toward zero would flatten everything else.
    floors = [max(y.low, y.value / 30) if chart.log_y else y.low for y in series.y]
    below = [max(y.value - floor, 0) for y, floor in zip(series.y, floors, strict=True)]
    above = [max(y.high - y.value, 0) for y in series.y]
    bars = [[length if length < math.inf else 0 for length in side] for side in (below, above)]
    look: dict[str, Any] = {"color": colour, "mfc": face, "ms": 5, "linewidth": 1.3}
    axes.errorbar(xs, values, bars, ls=dashes, marker=marker, elinewidth=0.7, capsize=2, **look)
    for x, y in zip(xs, series.y, strict=True):
        if _is_bound(chart, y) and 0 < y.high < math.inf:
            axes.plot([x], [y.high], marker="v", **{**look, "ms": 7, "alpha": 0.7})


def _legend(chart: Chart) -> list[Any]:
    from matplotlib.lines import Line2D

    handles = []
    groups, styles = _distinct(chart, "group"), _distinct(chart, "style")
    for group in filter(None, groups):
        colour, marker = _look(chart, group)
        handles.append(Line2D([], [], color=colour, marker=marker, ms=5, label=group))
    for style in styles if len(styles) > 1 else ():
        dashes, filled = _stroke(chart, style)
        face = "#555555" if filled else "white"
        handles.append(
            Line2D([], [], color="#555555", ls=dashes, marker="o", ms=5, mfc=face, label=style)
        )
    if any(_is_bound(chart, y) for series in chart.series for y in series.y):
        label = "no event: upper bound"
        handles.append(Line2D([], [], color="#555555", ls="none", marker="v", label=label))
    return handles


def _distinct(chart: Chart, field: str) -> list[str]:
    return list(dict.fromkeys(getattr(series, field) for series in chart.series))


def _look(chart: Chart, group: str) -> tuple[str, str]:
    index = _distinct(chart, "group").index(group)
    return _COLOURS[index % len(_COLOURS)], _MARKERS[index % len(_MARKERS)]


def _stroke(chart: Chart, style: str) -> tuple[Any, bool]:
    index = _distinct(chart, "style").index(style)
    return _DASHES[index % len(_DASHES)], index == 0


def _is_bound(chart: Chart, y: Estimate) -> bool:
    return chart.log_y and y.value <= 0


def _tick(value: float) -> str:
    if 0.0001 <= round(value, 12) < 10_000:
        return f"{value:g}"
    digits, exponent = f"{value:.5e}".split("e")
    return f"{digits.rstrip('0').rstrip('.')}e{int(exponent)}"
