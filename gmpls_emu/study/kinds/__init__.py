"""A study kind is one function, `(lab, seed, options) -> Trial`.

If `options` is annotated with a pydantic model, the study's options are validated against it.
"""

import importlib
import inspect
import math
from collections.abc import Callable, Sequence
from typing import Any

from pydantic import BaseModel

from gmpls_emu.errors import GmplsError, InputError, PluginError
from gmpls_emu.node.settings import doubts, guard
from gmpls_emu.node.settings.answers import brief
from gmpls_emu.study.measures import Curve, Trial

Kind = Callable[[Any, int, Any], Trial]

KINDS = {
    "dimensioning": "gmpls_emu.study.kinds.survival:dimensioning",
    "survival": "gmpls_emu.study.kinds.survival:trial",
    "regional": "gmpls_emu.study.kinds.regional:trial",
    "run": "gmpls_emu.study.kinds.run:trial",
    "two-layer": "gmpls_emu.study.kinds.two_layer:trial",
    "recovery": "gmpls_emu.study.kinds.recovery:trial",
    "span-failures": "gmpls_emu.study.kinds.span_failures:trial",
}


def load_kind(name: str) -> Kind:
    module, _, attribute = KINDS.get(name, name).partition(":")
    if not attribute:
        raise InputError(
            f"unknown study kind {name!r}; choose from {', '.join(KINDS)}, or module:function"
        )
    try:
        kind: Kind = getattr(importlib.import_module(module), attribute)
    except Exception as error:  # a user's module may raise anything
        cause = guard.import_failure(error)
        raise InputError(f"cannot load the study kind {name!r}: {cause}") from error
    if not doubts.takes(kind, 3) or inspect.iscoroutinefunction(kind):
        raise InputError(
            f"cannot load the study kind {name!r}: it must be a plain function of "
            f"(lab, seed, options){doubts.place(kind)}"
        )
    return kind


def options_model(kind: Kind) -> type[BaseModel] | None:
    try:
        parameters = list(inspect.signature(kind, eval_str=True).parameters.values())
    except Exception as error:  # an annotation may be any expression
        cause = f"its annotations cannot be read: {error}{doubts.place(kind)}"
        raise InputError(f"cannot load the study kind {kind.__name__}: {cause}") from error
    model = parameters[2].annotation if len(parameters) > 2 else None
    return model if isinstance(model, type) and issubclass(model, BaseModel) else None


def warnings_about_kind(kind: Kind) -> list[str]:
    code = doubts.code_of(kind)
    if code is None or code.co_argcount < 2 or doubts.uses_variable(code, code.co_varnames[1]):
        return []
    return [
        f"{kind.__name__} never uses its seed, so its trials may all be alike, "
        f"and their intervals too narrow{doubts.place(kind)}"
    ]


def run_kind(kind: Kind, lab: Any, seed: int, options: Any) -> Trial:
    """One trial. A slip in a user's kind is one line that names it."""
    if doubts.is_ours(kind.__module__):
        return kind(lab, seed, options)
    try:
        trial = kind(lab, seed, options)
    except (GmplsError, MemoryError):
        raise
    except Exception as error:
        raise guard.blame(kind.__name__, error, kind) from error
    if flaw := _flaw(trial):
        raise PluginError(f"{kind.__name__} returned {flaw}{doubts.place(kind)}")
    return trial


def _flaw(trial: object) -> str | None:
    if not isinstance(trial, Trial):
        hint = "; is a `return` missing?" if trial is None else ""
        return f"{brief(repr(trial))}, but a study kind must return a Trial{hint}"
    if isinstance(trial.violations, str) and trial.violations:
        return "one text as its violations, which are a list"
    if not trial.measures:
        return "a Trial with no measure"
    for name, measure in trial.measures.items():
        if isinstance(measure, Curve):
            if len(measure.times) != len(measure.events):
                counts = f"{len(measure.times)} times and {len(measure.events)} counts"
                return f"the curve {name!r} with {counts}"
        elif not _is_ratio(measure):
            return f"{name!r} as {brief(repr(measure))}, but that is no number over a count"
    return None


def _is_ratio(measure: Sequence[Any]) -> bool:
    """NaN passes, as a value that is unknown: the table leaves it blank."""
    try:
        top, bottom = (math.fsum([each]) for each in measure)
    except TypeError:
        return False
    return bottom >= 0 or math.isnan(top)
