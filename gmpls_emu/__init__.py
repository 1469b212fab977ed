"""An emulated GMPLS control plane. The names here are the public API; docs/python.md has the rest.

They load on first use, so that a command or a node pays only for what it runs.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gmpls_emu.api import load_lab, reproduce, run, run_study
    from gmpls_emu.director.results import Result
    from gmpls_emu.errors import GmplsError, InputError
    from gmpls_emu.node.recovery.reroute import Reroute
    from gmpls_emu.node.recovery.scheme import RestorationScheme
    from gmpls_emu.node.routing.policies import RoutingPolicy
    from gmpls_emu.node.signalling.wavelengths.selection import WavelengthSelection
    from gmpls_emu.runtime.remote import StandingLab

__all__ = [
    "GmplsError",
    "InputError",
    "Reroute",
    "RestorationScheme",
    "Result",
    "RoutingPolicy",
    "StandingLab",
    "WavelengthSelection",
    "load_lab",
    "reproduce",
    "run",
    "run_study",
]

_MODULES = {
    "GmplsError": "errors",
    "InputError": "errors",
    "Reroute": "node.recovery.reroute",
    "RestorationScheme": "node.recovery.scheme",
    "Result": "director.results",
    "RoutingPolicy": "node.routing.policies",
    "StandingLab": "runtime.remote",
    "WavelengthSelection": "node.signalling.wavelengths.selection",
    "load_lab": "api",
    "reproduce": "api",
    "run": "api",
    "run_study": "api",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
