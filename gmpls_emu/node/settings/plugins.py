"""Finds the class that a lab file names: built in, `module:Class`, or an entry point."""

import difflib
import functools
import importlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from gmpls_emu.node.settings import answers, doubts, guard


@dataclass(frozen=True)
class Registry:
    kind: str
    key: tuple[str, str]  # in a lab file
    group: str  # of entry points
    base: str
    argument: str  # of its constructor
    checks: Mapping[str, answers.Hook]  # for the hooks that return something
    built_in: dict[str, str]

    def find(self, name: str) -> type:
        """The class called `name`. Raises ValueError with the cause."""
        target = self.built_in.get(name) or (name if ":" in name else self._entry_point(name))
        try:
            found = self._import(target)
        except Exception as error:  # a user's module may raise anything
            cause = guard.import_failure(error)
            raise ValueError(f"cannot load the {self.kind} {name!r}: {cause}") from error
        base = _import(self.base)
        if not (isinstance(found, type) and issubclass(found, base)):
            raise ValueError(f"{name!r} is not a subclass of gmpls_emu.{base.__name__}")
        return found

    def load(self, name: str) -> Callable[[Any], Any]:
        """What makes a node's instance: a built-in class itself, and a user's under guard."""
        found = self.find(name)
        if doubts.is_ours(found.__module__):
            return found
        return functools.partial(guard.make, found, self.checks)

    def check(self, name: str) -> str:
        """Raises ValueError if no node could run it."""
        if name not in self.built_in and (why := doubts.refusal(self.find(name), self.argument)):
            raise ValueError(why)
        return name

    def warnings(self, name: str) -> list[str]:
        if name in self.built_in or doubts.is_ours((found := self.find(name)).__module__):
            return []
        return list(_doubts(found, self.argument, tuple(self.checks)))

    def _import(self, target: str) -> Any:
        """A stored lab may name one of our classes by a module that has since moved."""
        try:
            return _import(target)
        except (ImportError, AttributeError):
            attribute = target.partition(":")[2]
            for each in self.built_in.values() if doubts.is_ours(target) else ():
                module = importlib.import_module(each.partition(":")[0])
                if hasattr(module, attribute):
                    return getattr(module, attribute)
            raise

    def _entry_point(self, name: str) -> str:
        from importlib.metadata import entry_points

        installed = {point.name: point.value for point in entry_points(group=self.group)}
        if name in installed:
            return installed[name]
        known = [*self.built_in, *installed]
        close = difflib.get_close_matches(name.lower(), known, n=1)
        hint = f"did you mean {close[0]!r}? " if close else ""
        raise ValueError(
            f"unknown {self.kind} {name!r}; {hint}choose from {', '.join(known)}, or module:Class"
        )


@functools.lru_cache(64)
def _doubts(cls: type, argument: str, answering: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(doubts.doubts(cls, argument, answering))


def _import(target: str) -> Any:
    module, _, attribute = target.partition(":")
    return getattr(importlib.import_module(module), attribute)


POLICIES = Registry(
    "routing policy",
    ("routing", "policy"),
    "gmpls_emu.policies",
    "gmpls_emu.node.routing.policies:RoutingPolicy",
    "ctx",
    {"cost": answers.cost, "route": answers.route, "explicit_route": answers.explicit_route},
    {
        "least-congested": "gmpls_emu.node.routing.policies:LeastCongested",
        "shortest": "gmpls_emu.node.routing.policies:Shortest",
        "fewest-hops": "gmpls_emu.node.routing.policies:FewestHops",
        "load-balancing": "gmpls_emu.node.routing.policies:LoadBalancing",
        "fixed-alternate": "gmpls_emu.node.routing.alternates:FixedAlternate",
        "k-shortest": "gmpls_emu.node.routing.alternates:KShortest",
    },
)
SELECTIONS = Registry(
    "wavelength selection",
    ("signalling", "selection"),
    "gmpls_emu.selections",
    "gmpls_emu.node.signalling.wavelengths.selection:WavelengthSelection",
    "ctx",
    {"choose": answers.choose}
    | dict.fromkeys(
        ("choose_from", "at_egress", "at_converter", "at_merge"), answers.choose_from_mask
    ),
    {
        "first-fit": "gmpls_emu.node.signalling.wavelengths.selection:FirstFit",
        "last-fit": "gmpls_emu.node.signalling.wavelengths.selection:LastFit",
        "random": "gmpls_emu.node.signalling.wavelengths.selection:RandomFit",
        "most-used": "gmpls_emu.node.signalling.wavelengths.mostused:MostUsed",
        "cwl": "gmpls_emu.node.signalling.wavelengths.contention:CircularWavelengthList",
        "sv-ff-lf": "gmpls_emu.node.signalling.wavelengths.contention:SuggestedVectorLastFit",
        "sv-ff-rd": "gmpls_emu.node.signalling.wavelengths.contention:SuggestedVectorRandom",
        "sv-converters": "gmpls_emu.node.signalling.wavelengths.conversion:ConverterVector",
    },
)
SCHEMES = Registry(
    "restoration scheme",
    ("restoration", "scheme"),
    "gmpls_emu.schemes",
    "gmpls_emu.node.recovery.scheme:RestorationScheme",
    "failures",
    {"handlers": answers.handlers},
    {
        "none": "gmpls_emu.node.recovery.scheme:RestorationScheme",
        "reroute": "gmpls_emu.node.recovery.reroute:Reroute",
        "two-layer-concurrent": "gmpls_emu.node.recovery.two_layer:Concurrent",
        "two-layer-sequential": "gmpls_emu.node.recovery.two_layer:Sequential",
        "two-layer-optical": "gmpls_emu.node.recovery.two_layer:OpticalOnly",
        "span": "gmpls_emu.node.recovery.span:SpanRestoration",
        "domain-end-to-end": "gmpls_emu.node.recovery.domains:DomainEndToEnd",
        "domain-intermediate": "gmpls_emu.node.recovery.domains:DomainIntermediate",
        "make-before-break": "gmpls_emu.node.recovery.make_before_break:MakeBeforeBreak",
    },
)


def named_in(*settings: Any) -> Iterator[tuple[Registry, str]]:
    """The classes other than built-in ones that these labs, nodes or configurations name."""
    for registry in (POLICIES, SELECTIONS, SCHEMES):
        section, key = registry.key
        names = (getattr(getattr(each, section), key, None) for each in settings)
        for name in dict.fromkeys(names):
            if name is not None and name not in registry.built_in:
                yield registry, name


def warnings_about(*settings: Any) -> list[str]:
    return [text for registry, name in named_in(*settings) for text in registry.warnings(name)]
