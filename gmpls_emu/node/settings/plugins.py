"""Finds the class that a lab file names: built in, `module:Class`, or an entry point."""

import difflib
import importlib
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Registry:
    kind: str
    group: str  # of entry points
    base: str
    built_in: dict[str, str]

    def load(self, name: str) -> Any:
        """The class called `name`. Raises ValueError with the cause."""
        target = self.built_in.get(name) or (name if ":" in name else self._entry_point(name))
        try:
            found = _import(target)
        except Exception as error:  # a user's module may raise anything
            raise ValueError(f"cannot load the {self.kind} {name!r}: {error}") from error
        base = _import(self.base)
        if not (isinstance(found, type) and issubclass(found, base)):
            raise ValueError(f"{name!r} is not a subclass of gmpls_emu.{base.__name__}")
        return found

    def check(self, name: str) -> str:
        if name not in self.built_in:
            self.load(name)
        return name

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


def _import(target: str) -> Any:
    module, _, attribute = target.partition(":")
    return getattr(importlib.import_module(module), attribute)


POLICIES = Registry(
    "routing policy",
    "gmpls_emu.policies",
    "gmpls_emu.node.routing.policies:RoutingPolicy",
    {
        "least-congested": "gmpls_emu.node.routing.policies:LeastCongested",
        "shortest": "gmpls_emu.node.routing.policies:Shortest",
        "fewest-hops": "gmpls_emu.node.routing.policies:FewestHops",
        "load-balancing": "gmpls_emu.node.routing.policies:LoadBalancing",
        "fixed-alternate": "gmpls_emu.node.routing.alternates:FixedAlternate",
    },
)
SELECTIONS = Registry(
    "wavelength selection",
    "gmpls_emu.selections",
    "gmpls_emu.node.signalling.wavelengths.selection:WavelengthSelection",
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
    "gmpls_emu.schemes",
    "gmpls_emu.node.recovery.scheme:RestorationScheme",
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
