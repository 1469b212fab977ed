"""Reads a study and spreads it into points. Every point is checked before any trial runs."""

import hashlib
import itertools
import json
import math
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from gmpls_emu.errors import InputError
from gmpls_emu.lab.bare_numbers import bare_numbers
from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.loader import find_lab, load_lab
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.settings.plugins import named_in
from gmpls_emu.reading.document import Document, Misplaced, Overrides, parse_overrides
from gmpls_emu.reading.shipped import find_shipped, shipped_names
from gmpls_emu.reading.text import log_warnings, printable, suggest
from gmpls_emu.reading.yamltree import Where
from gmpls_emu.runtime.simulation import ignored_by
from gmpls_emu.study.code import engine_digest, pack, source_digest
from gmpls_emu.study.kinds import Kind, load_kind, options_model, run_kind, warnings_about_kind
from gmpls_emu.study.schema import Label, Settings, Study, Trials, as_number, check_axis

SHIPPED = "labs/studies"
MOST_POINTS = 10_000
_MOST_WARNINGS = 20
_PLUG_IN = re.compile(r'"(([\w.]+):(\w+))"')


@dataclass(frozen=True, eq=False)
class Point:
    """One combination of the axes. Its trials use `seed`, `seed + 1` and so on."""

    labels: dict[str, Label]
    lab: Lab
    kind: Kind
    options: Any
    trials: Trials
    seed: int
    plotted: tuple[str, ...] = ()

    def __str__(self) -> str:
        return _describe(self.labels)

    def matches(self, wanted: Mapping[str, Any]) -> bool:
        return _matches(self.labels, wanted)

    @cached_property
    def fingerprint(self) -> str:
        """Of all that decides a trial's outcome, apart from its seed."""
        code = [source_digest(thing) for thing in self._plugins.values()]
        named = named_in(self.lab, *self.lab.nodes)  # by an entry point too
        code += [source_digest(registry.find(name)) for registry, name in named]
        content = [engine_digest(), self._settings, list(self._plugins), code]
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:20]

    @cached_property
    def job(self) -> bytes:
        return pack(self._plugins, partial(run_kind, self.kind, self.lab, options=self.options))

    @cached_property
    def _settings(self) -> str:
        beside = {"name", "description", "seed", "warnings", "time_scale"}
        lab = self.lab.model_dump(mode="json", exclude=beside)
        options = self.options if isinstance(self.options, dict) else self.options.model_dump()
        return json.dumps([lab, options], sort_keys=True, default=str)

    @cached_property
    def _plugins(self) -> dict[str, Any]:
        found: dict[str, Any] = {f"{self.kind.__module__}:{self.kind.__name__}": self.kind}
        for target, module, name in _PLUG_IN.findall(self._settings):
            if callable(thing := getattr(sys.modules.get(module), name, None)):
                found[target] = thing
        return found


@dataclass(frozen=True)
class Design:
    name: str
    study: Study
    lab: Document  # before any point's settings
    points: list[Point] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def axis(self, name: str) -> str:
        """The axis that `name` stands for: its whole key, or the last part of only one."""
        axes = list(self.study.axes)
        found = [name] if name in axes else [a for a in axes if a.endswith(f".{name}")]
        if len(found) != 1:
            raise InputError(f"the study has no one axis {name!r}; it has {', '.join(axes)}")
        return found[0]

    def selector(self, wanted: Mapping[str, Any]) -> dict[str, list[Label]]:
        """With its axes' whole names, and its values as those axes have them."""
        found = {}
        for name, values in wanted.items():
            axis = self.axis(name)
            listed = values if isinstance(values, list | tuple) else [values]
            found[axis] = [_label(value, self.study.axes[axis]) for value in listed]
        return found


def load_study(
    source: str | Path | Mapping[str, Any], overrides: Overrides = (), *, quick: bool = False
) -> Design:
    """A study from a file, a shipped study's name or a mapping. Raises InputError."""
    document = Document(source) if isinstance(source, Mapping) else Document.read(_find(source))
    changes = parse_overrides(overrides)
    for key in [key for key in changes if key.split(".")[0] in ("name", "seed", "trials")]:
        if key.startswith("trials.") and isinstance(document.data, Mapping):
            document.set("trials", _spelt_out(document.data.get("trials")))
        document.set(key, changes.pop(key))
    study = document.validate(Study)
    if quick:
        study = study.quickened()
    swept = {key: _narrowed(study, key, changes.pop(key)) for key in study.axes if key in changes}
    narrowed = quick or bool(swept)
    update = {"variants": swept.pop("variant")} if study.variants and "variant" in swept else {}
    study = study.model_copy(
        update=update | {"set": study.set | changes, "sweep": study.sweep | swept}
    )
    name = study.name or (document.path.stem if document.path else "study")
    try:
        design = Design(name, study, _lab_document(study, document))
        design.points.extend(_spread(design))
        design = _with_drawable_plots(design, narrowed)
    except Misplaced as error:
        raise InputError(document.locate(error.where, error.message)) from None
    if not narrowed:
        document.warnings += [document.locate(*doubt) for doubt in _idle_selectors(design)]
    found = list(dict.fromkeys([*document.warnings, *design.lab.warnings, *design.warnings]))
    more = [f"and {len(found) - _MOST_WARNINGS} more"] if len(found) > _MOST_WARNINGS else []
    log_warnings([*found[:_MOST_WARNINGS], *more])
    return replace(design, warnings=found)


def _label(value: Any, axis: Iterable[Label]) -> Any:
    """The label that is spelt like `value`, or else the one that is the same number."""
    spelt = [label for label in axis if str(label) == str(value)]
    same = [label for label in axis if as_number(label) == as_number(value)]
    return spelt[0] if spelt else same[0] if len(same) == 1 else value


def _idle_selectors(design: Design) -> Iterator[tuple[Where, str]]:
    study = design.study
    selectors: dict[Where, Any] = {("skip", i): skip for i, skip in enumerate(study.skip)}
    selectors |= {("plots", i, "where"): plot.where for i, plot in enumerate(study.plots)}
    for where, selector in selectors.items():
        for axis, values in design.selector(selector).items():
            labels = list(study.axes[axis])
            for value in (value for value in values if value not in labels):
                yield where, f"no {axis} is {value!r}{suggest(str(value), map(str, labels))}"


def _narrowed(study: Study, key: str, value: Any) -> Any:
    """Overriding an axis replaces its values, or picks among its names."""
    axis, values = study.axes[key], value if isinstance(value, list) else [value]
    if isinstance(axis, dict):
        values = [_label(name, axis) for name in values]
    try:
        values = check_axis(values)
    except ValueError as error:
        raise InputError(f"override: {key}: {error}") from None
    if not isinstance(axis, dict):
        return values
    if unknown := [str(name) for name in values if name not in axis]:
        raise InputError(f"there is no {key} {unknown[0]!r}{suggest(unknown[0], map(str, axis))}")
    return {name: axis[name] for name in values}


def _spelt_out(trials: Any) -> Any:
    return {"min": trials, "max": trials} if isinstance(trials, int | str) else trials or {}


def _find(source: str | Path) -> Path:
    with suppress(OSError):
        if Path(source).is_file():
            return Path(source)
    if shipped := find_shipped(str(source), SHIPPED):
        return shipped
    hint = suggest(str(source), shipped_names(SHIPPED))
    raise InputError(f"there is no study file or shipped study {str(source)!r}{hint}")


def _lab_document(study: Study, document: Document) -> Document:
    if not isinstance(study.lab, str):
        lines = {where[1:]: line for where, line in document.lines.items() if where[:1] == ("lab",)}
        return Document(study.lab, document.path, lines)
    beside = document.folders[0] / study.lab
    try:
        return Document.read(find_lab(beside if beside.is_file() else study.lab))
    except (InputError, OSError) as error:
        raise Misplaced(("lab",), str(error)) from None


def _spread(design: Design) -> list[Point]:
    study = design.study
    if (count := math.prod(map(len, study.axes.values()))) > MOST_POINTS:
        raise Misplaced(("sweep",), f"{count:,} points are over the limit of {MOST_POINTS:,}")
    try:
        kind = load_kind(study.kind)
    except InputError as error:
        raise Misplaced(("kind",), str(error)) from None
    design.warnings.extend(warnings_about_kind(kind))
    skips = [_selector(design, ("skip", i), skip) for i, skip in enumerate(study.skip)]
    plots = []
    for index, plot in enumerate(study.plots):
        _selector(design, ("plots", index), {axis: [] for axis in (plot.x, plot.panels) if axis})
        plots.append((plot, _selector(design, ("plots", index, "where"), plot.where)))
    points = []
    for choice in itertools.product(*study.axes.values()):
        labels = dict(zip(study.axes, choice, strict=True))
        if not any(_matches(labels, skip) for skip in skips):
            plotted = tuple(y for plot, where in plots if _matches(labels, where) for y in plot.y)
            points.append(replace(_point(design, kind, labels), plotted=plotted))
    if not points:
        raise Misplaced(("skip",), "this leaves no point to run")
    return points


def _with_drawable_plots(design: Design, narrowed: bool) -> Design:
    """A plot with no point is a mistake, unless `--set` or `--quick` took its points away."""
    kept = []
    for index, plot in enumerate(design.study.plots):
        where = _selector(design, (), plot.where)
        if any(point.matches(where) for point in design.points):
            kept.append(plot)
        elif not narrowed:
            raise Misplaced(("plots", index, "where"), "no point of the study matches this")
    return replace(design, study=design.study.model_copy(update={"plots": tuple(kept)}))


def _selector(design: Design, where: Where, selector: Mapping[str, Any]) -> dict[str, Any]:
    try:
        return design.selector(selector)
    except InputError as error:
        raise Misplaced(where, str(error)) from None


def _point(design: Design, kind: Kind, labels: dict[str, Label]) -> Point:
    study = design.study
    settings: Settings = dict(study.set)
    for name, label in labels.items():
        axis = study.axes[name]
        for key, value in (axis[label] if isinstance(axis, dict) else {name: label}).items():
            settings.pop(key, None)  # the later setting is applied later
            settings[key] = value
    own = {"options": Document(study.options), "trials": Document(study.trials.model_dump())}
    try:
        if "seed" in settings:
            raise InputError("a study gives each trial its seed; set `seed` and `trials` instead")
        for key in list(settings):
            head, _, rest = key.partition(".")
            if head in own and rest:
                own[head].set(rest, settings.pop(key))
            elif head in own:
                own[head].data = settings.pop(key)
        lab = load_lab(replace(design.lab, warnings=[], overridden=[]), settings)
        options = own["options"].data
        if model := options_model(kind):
            options = _validate(own, "options", model)
        plan = build_plan(lab, study.seed)
        doubts = bare_numbers(own["options"].data, options, ("options",))
        design.warnings.extend([*plan.warnings, *ignored_by(getattr(options, "mode", ""), plan)])
        design.warnings.extend(Document(None).locate(*doubt) for doubt in doubts)
        return Point(labels, lab, kind, options, _validate(own, "trials", Trials), study.seed)
    except InputError as error:
        raise InputError(f"{error}\nat {_describe(labels)}" if labels else str(error)) from None


def _validate(documents: Mapping[str, Document], name: str, model: Any) -> Any:
    try:
        return documents[name].validate(model)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _matches(labels: Mapping[str, Label], wanted: Mapping[str, Any]) -> bool:
    return all(
        labels[axis] in values if isinstance(values, list | tuple) else labels[axis] == values
        for axis, values in wanted.items()
    )


def _describe(labels: Mapping[str, Label]) -> str:
    text = ", ".join(f"{axis} = {label}" for axis, label in labels.items())
    return printable(text) or "the study's one point"
