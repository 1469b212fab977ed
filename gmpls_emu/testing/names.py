"""Catches misspelt names, with which a test that something did not happen would always pass."""

import difflib
import inspect
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

from gmpls_emu.director.catalogue import COUNTERS, EVENTS
from gmpls_emu.errors import InputError
from gmpls_emu.lab.plan import Plan
from gmpls_emu.node.settings import doubts
from gmpls_emu.node.settings.plugins import named_in
from gmpls_emu.reading.text import suggest


class Vocabulary:
    """The kinds of event, or the counters: ours, and those of the lab's own classes."""

    def __init__(self, noun: str, ours: Iterable[str], method: str, plan: Plan) -> None:
        self._noun = noun
        self._ours = list(ours)
        configs = (site.config for site in plan.sites.values())
        classes = [registry.find(name) for registry, name in named_in(*configs)]
        self._theirs = {word for cls in classes for word in _words(cls)}
        self._open = method in self._theirs  # they may put a name together as they run

    def check(self, name: str, seen: Iterable[str] = ()) -> None:
        if name in self._ours or name in self._theirs or name in (seen := set(seen)):
            return
        known = [*self._ours, *sorted(seen)]
        if self._open:
            if any(
                word[-1:] in "-_:" and str(name).startswith(word) for word in self._theirs if word
            ):
                return
            known = difflib.get_close_matches(str(name), [*known, *self._theirs], n=1, cutoff=0.85)
        if known:
            raise InputError(f"there is no {self._noun} {name!r}{suggest(str(name), known)}")


def event_kinds(plan: Plan) -> Vocabulary:
    return Vocabulary("kind of event", EVENTS, "emit", plan)


def counter_names(plan: Plan) -> Vocabulary:
    return Vocabulary("counter", COUNTERS, "count", plan)


def _words(cls: type) -> set[str]:
    """The names and texts in a class, and in the constants and functions that it names."""
    members = list(doubts.own_members(cls).values())
    for function in [member for member in members if inspect.isfunction(member)]:
        members += map(function.__globals__.get, doubts.mentioned(function))
    functions = (member for member in members if isinstance(member, property) or callable(member))
    return doubts.mentioned(*functions) | {text for text in members if isinstance(text, str)}


class Counters(Counter[str]):
    """Raises InputError when asked for a counter that no node has."""

    _check: Callable[[str], None] | None = None

    @classmethod
    def of(cls, counts: Mapping[str, int], names: Vocabulary) -> "Counters":
        counters = cls(counts)
        counters._check = lambda name: names.check(name, counts)
        return counters

    def __missing__(self, name: str) -> int:
        if self._check is not None:
            self._check(name)
        return 0

    def __contains__(self, name: Any) -> bool:
        return super().__contains__(name) or bool(self.__missing__(name))

    def get(self, name: str, default: Any = None, /) -> Any:
        return self[name] if name in self else default  # noqa: SIM401


class Lightpaths:
    """A test may name a lightpath before it asks for it, so most verdicts wait for its end."""

    def __init__(self, known: Callable[[], Collection[str]]) -> None:
        self._known = known
        self._asked: dict[str, bool] = {}  # whether it has been seen

    def check(self, name: str) -> None:
        if not isinstance(name, str):
            raise InputError(f"give a lightpath's name, not a {type(name).__name__}")
        if name in self._asked:  # a wait asks at every step
            return
        known = self._known()
        if name not in known and (meant := next((k for k in known if _is_slip(name, k)), None)):
            raise InputError(f"there is no lightpath {name!r}; did you mean {meant!r}?")
        self._asked[name] = name in known

    def never_seen(self) -> list[tuple[str, bool]]:
        """A sentence for each name that stood for nothing, and whether another is close to it."""
        known = self._known() if not all(self._asked.values()) else ()
        missing = (name for name, seen in self._asked.items() if not seen and name not in known)
        hints = ((name, suggest(name, known)) for name in missing)
        return [
            (
                f"the test names {name!r}, but there never was such a lightpath{hint}",
                hint[-1:] == "?",
            )
            for name, hint in hints
        ]


def _is_slip(name: str, known: str) -> bool:
    """A change of case, two letters swapped, or one too many or too few inside the word.

    Not `red2` or `reds` for `red`, nor `lp-b` for `lp-a`: so people name the next one.
    """
    short, long = sorted((name, known), key=len)
    if len(long) < 3:
        return False
    swapped = (
        known[:i] + known[i + 1] + known[i] + known[i + 2 :]
        for i in range(len(known) - 1)
        if known[i : i + 2].isalpha() and known.islower()
    )
    dropped = (long[:i] + long[i + 1 :] for i in range(1, len(long) - 1) if long[i].islower())
    return name.casefold() == known.casefold() or name in swapped or short in dropped
