"""Stands between a node and a user's class, and turns each slip into one line that names it.

Only instances of a user's classes are guarded, so built-in ones pay nothing.
"""

import functools
import inspect
import math
import sys
import sysconfig
import traceback
from collections.abc import Mapping
from typing import Any

from gmpls_emu.errors import PluginError
from gmpls_emu.node.settings import doubts
from gmpls_emu.node.settings.answers import BadAnswerError, Hook, brief


def make(cls: type, checks: Mapping[str, Hook], argument: Any) -> Any:
    """An instance of `cls` whose hooks are guarded, and checked by `checks`."""
    title, own, ours = cls.__name__, doubts.own_members(cls), doubts.inherited(cls)
    getattr(argument, "ctx", argument).timer_guard = _guard_timer
    instance: Any = _guarded(cls, f"{title}.__init__", own.get("__init__", cls))(argument)
    hint = f"; {title}.__init__ does not call super().__init__" if doubts.skips_init(cls) else ""
    for name, member in ours.items():
        if not (hint or name in own or name in vars(instance)):
            continue
        label = f"{title}.{name}"
        source = own.get(name) or own.get("__init__", cls)
        if isinstance(member, property) and hint:  # an instance cannot replace it, so try it once
            _guarded(getattr, label, source, None, hint)(instance, name)
        elif inspect.isfunction(member):
            hook = getattr(instance, name)
            instance.__dict__[name] = _guarded(hook, label, source, checks.get(name), hint)
    return instance


def _guarded(
    hook: Hook, label: str, source: Any, check: Hook | None = None, hint: str = ""
) -> Hook:
    checked = hook if check is None else functools.partial(check, hook)

    def call(*arguments: Any, **keywords: Any) -> Any:
        # What the user's own code asks of itself is its own business.
        if not doubts.is_ours(sys._getframe(1).f_globals.get("__name__")):
            return hook(*arguments, **keywords)
        try:
            answer = hook(*arguments, **keywords) if keywords else checked(*arguments)
        except (PluginError, MemoryError):
            raise
        except BadAnswerError as error:
            raise PluginError(f"{label} {error}{doubts.place(source)}") from None
        except Exception as error:
            raise blame(label, error, source, hint) from error
        if inspect.iscoroutine(answer):
            answer.close()
            raise PluginError(f"{label} is async, but a node never awaits it{doubts.place(source)}")
        if label.endswith(".handlers"):
            return {kind: _callback(handler) for kind, handler in answer.items()}
        return answer

    return call


def blame(label: str, error: Exception, source: Any, hint: str = "") -> PluginError:
    """Names the user's own line that is nearest to the error, or else where `source` is defined."""
    cause = brief(f"{type(error).__name__}: {error}".removesuffix(": "), 300)
    hint = hint if isinstance(error, AttributeError) else ""
    return PluginError(f"{label} raised {cause}{hint}{_line(error) or doubts.place(source)}")


def import_failure(error: Exception) -> str:
    """A syntax error has its line already."""
    return f"{brief(str(error), 300)}{'' if isinstance(error, SyntaxError) else _line(error)}"


def _line(error: Exception) -> str:
    frames = [
        (doubts.file_of(frame.f_code, frame.f_globals), line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not doubts.is_ours(module := frame.f_globals.get("__name__"))
        and not str(module).startswith(("importlib", "_frozen_importlib"))
    ]
    libraries = (*map(sysconfig.get_path, ("stdlib", "purelib", "platlib")), "<frozen", "<string>")
    nearest = [frame for frame in frames if not frame[0].startswith(libraries)][-1:] or frames[:1]
    return doubts.at_line(*nearest[0]) if nearest else ""


def _guard_timer(delay: float, callback: Hook) -> Hook:
    """A timer's callback may be any function of the user's."""
    if math.isnan(delay):  # it would put the whole queue of timers out of order
        raise ValueError("the timer's delay is NaN")
    return _callback(callback)


def _callback(function: Hook) -> Hook:
    if not callable(function):
        raise TypeError(f"the callback is {function!r}; pass the function, and do not call it")
    if doubts.is_ours(getattr(function, "__module__", None)):
        return function
    return _guarded(function, getattr(function, "__qualname__", "a callback"), function)
