"""The study file."""

import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from gmpls_emu.node.settings.formats import readable
from gmpls_emu.node.settings.units import Section
from gmpls_emu.topology.fields import Text, as_text

Label = str | int | float | bool | None
Settings = dict[str, Any]  # by dotted key
Axis = list[Label] | dict[Label, Settings]

FORMAT = 1
COLUMNS = {"measure", "time", "value", "low", "high", "numerator", "denominator", "trials", "note"}


def check_axis(value: object) -> Any:
    if isinstance(value, dict) and value:
        for name, settings in value.items():
            if not isinstance(name, Label) or not isinstance(settings, dict | None):
                raise ValueError(f"{name!r} must name some settings, like {{wavelengths: 16}}")
        named = zip(_labels(list(value)), value.values(), strict=True)
        return {name: _dotted(settings or {}) for name, settings in named}
    if not (isinstance(value, list) and value):
        raise ValueError("give a list of values, or names that each have their settings")
    for index, item in enumerate(value):
        if not isinstance(item, Label):
            raise ValueError(f"{item!r} needs a name: write `name: {{key: value}}` for each choice")
        if item in value[:index]:
            other = value[value.index(item)]
            hint = f", as {other}; quote them if they are names" if str(other) != str(item) else ""
            raise ValueError(f"{item if hint else repr(item)} is listed twice{hint}")
    return list(value)


def as_number(name: Label) -> Label:
    if isinstance(name, str) and re.fullmatch(r"-?\d+(\.\d+)?(e[-+]?\d+)?", name):
        return int(name) if name.lstrip("-").isdecimal() else float(name)
    return name


def _labels(names: list[Label]) -> list[Label]:
    """YAML keys arrive as text. Numbers go on a scale, but not `007`, or `2.10` beside `2.9`."""
    numbers = [as_number(name) for name in names]
    texts = [name for name in names if isinstance(name, str) and as_number(name) != name]
    decimals = {len(text.partition(".")[2]) for text in texts if "." in text}
    versions = len(decimals) > 1 and any(re.search(r"\.\d+0$", text) for text in texts)
    padded = any(re.match(r"0\d", text) for text in texts)
    return names if versions or padded or len(set(numbers)) < len(names) else numbers


def _dotted(settings: dict[Any, Any]) -> Settings:
    for key in settings:
        if not isinstance(key, str):
            raise ValueError(f"{key!r} is not a lab key")
    return dict(settings)


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _spelt(value: object) -> object:
    """`2.10` may be a name, so a number keeps its spelling until it meets its axis."""
    items = value if isinstance(value, list | tuple) else [value]
    return [str(x) if isinstance(x, float) and str(x) != repr(x) else x for x in items]


def _lab(value: object) -> Any:
    if not isinstance(value, str | dict):
        raise ValueError("give a lab file, the name of a shipped lab, or the lab's own keys")
    return value


CheckedAxis = Annotated[Any, PlainValidator(check_axis)]
Names = Annotated[tuple[str, ...], BeforeValidator(_listed)]
Selector = dict[str, Annotated[list[Label], BeforeValidator(_spelt)]]
FileName = Annotated[str, Field(pattern=r"^\w[\w .-]{0,99}$"), BeforeValidator(as_text)]


class Trials(Section):
    """A point stops at the first count from `min` that is precise enough, or else at `max`."""

    min: int = Field(default=5, ge=1)
    max: int = Field(default=10, ge=1, le=1_000_000)
    precision: float | None = Field(default=None, gt=0, lt=1)
    measures: Names = ()

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, value: Any) -> Any:
        if isinstance(value, int | str) and str(value).isdecimal():
            return {"min": value, "max": value}
        if isinstance(value, dict):
            low, high = value.get("min"), value.get("max")
            if low is None and isinstance(high, int):
                return {**value, "min": min(high, 5)}
            if high is None and isinstance(low, int):
                return {**value, "max": max(low, 10)}
        return value

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min > self.max:
            raise ValueError(f"min ({self.min}) is above max ({self.max})")
        if self.precision and not self.measures:
            raise ValueError("a precision needs the measures that must reach it")
        return self


class Plot(Section):
    name: FileName
    y: Names = Field(min_length=1)
    x: str | None = None  # an axis of the sweep; a curve is drawn against time
    where: Selector = Field(default_factory=dict)
    panels: str | None = None
    title: Text = ""
    x_label: Text = ""
    y_label: Text = ""
    legend: dict[Text, Text] = Field(default_factory=dict)
    log_x: bool = False
    log_y: bool = False


class Quick(Section):
    """What `--quick` changes. Each key of a mapping here replaces the study's own."""

    set: Settings = Field(default_factory=dict)
    options: dict[str, Any] = Field(default_factory=dict)
    sweep: dict[str, CheckedAxis] = Field(default_factory=dict)
    trials: Trials | None = None


class Study(Section):
    format: int = Field(FORMAT, ge=1, le=FORMAT)
    name: FileName | None = None
    title: Text = ""
    lab: Annotated[Any, PlainValidator(_lab)]
    set: Settings = Field(default_factory=dict)
    kind: str = "run"
    options: dict[str, Any] = Field(default_factory=dict)
    variants: CheckedAxis = None
    sweep: dict[str, CheckedAxis] = Field(default_factory=dict)
    skip: tuple[Selector, ...] = ()
    seed: int = Field(1, ge=0)
    trials: Trials = Trials()
    plots: tuple[Plot, ...] = ()
    quick: Quick | None = None

    @model_validator(mode="before")
    @classmethod
    def _readable(cls, data: Any) -> Any:
        return readable(cls, data, "study", FORMAT)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if isinstance(self.variants, list):
            raise ValueError("each of the variants needs a name and its settings")
        if self.variants and "variant" in self.sweep:
            raise ValueError("the sweep may not have an axis called 'variant' beside variants")
        if taken := COLUMNS & self.sweep.keys():
            raise ValueError(f"an axis may not be called {min(taken)!r}, as a result column is")
        names = [plot.name.lower() for plot in self.plots]
        if twice := {name for name in names if names.count(name) > 1}:
            raise ValueError(f"two plots are called {min(twice)!r}")
        return self

    @property
    def axes(self) -> dict[str, Axis]:
        return ({"variant": self.variants} if self.variants else {}) | self.sweep

    def quickened(self) -> "Study":
        quick = self.quick or Quick()
        changes = {
            "set": self.set | quick.set,
            "options": self.options | quick.options,
            "sweep": self.sweep | quick.sweep,
            "trials": quick.trials or self.trials,
            "quick": None,
        }
        return self.model_copy(update=changes)
