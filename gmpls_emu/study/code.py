"""The code that a trial runs: its fingerprint, and users' own parts, which travel with it."""

import functools
import hashlib
import importlib
import inspect
import marshal
import sys
import sysconfig
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

_PACKAGE = Path(__file__).parent.parent
_NOT_ENGINE = ("chaos", "cli", "study", "testing", "view", "_shipped")
_INSTALLING = threading.RLock()

Plugins = Mapping[str, Any]  # classes and functions, by `module:name`


@functools.cache
def engine_digest() -> str:
    """Changes with any file that could change a trial's outcome."""
    digest = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*")):
        parts = path.relative_to(_PACKAGE).parts
        if path.suffix in (".py", ".json", ".yaml") and parts[0] not in _NOT_ENGINE:
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def source_digest(thing: Any) -> str:
    """Changes when the file that defines a class or function does."""
    digest = hashlib.sha256()
    for part in getattr(thing, "__mro__", [thing]):
        try:
            digest.update(Path(inspect.getfile(part)).read_bytes())
        except (OSError, TypeError):  # defined in a notebook, or built in
            for member in vars(part).values() if isinstance(part, type) else [part]:
                if inspect.isfunction(member):
                    code = member.__code__.replace(co_filename="", co_firstlineno=1)
                    digest.update(marshal.dumps(code, 2))
                elif isinstance(member, int | float | str):
                    digest.update(repr(member).encode())
    return digest.hexdigest()


def pack(plugins: Plugins, *rest: Any) -> bytes:
    """Pickles a job. Code that is not installed goes by value, since a worker may lack it."""
    tops = {thing.__module__.partition(".")[0] for thing in plugins.values()}
    modules = [sys.modules[top] for top in tops - {"__main__"} if _is_users(top)]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        own = {name: x for name, x in plugins.items() if _is_users(x.__module__.partition(".")[0])}
        return bytes(cloudpickle.dumps((own, *rest)))
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


@contextmanager
def install(plugins: Plugins) -> Iterator[None]:
    """Makes each `module:name` importable for the length of a trial."""
    if not plugins:
        yield
        return
    with _INSTALLING:  # a Dask worker's threads may serve studies with different code
        created, replaced = [], []
        for target, thing in plugins.items():
            name, _, attribute = target.partition(":")
            if name not in sys.modules:
                created.append(name)
                sys.modules[name] = ModuleType(name)
            module = importlib.import_module(name)
            replaced.append((module, attribute, getattr(module, attribute, thing)))
            setattr(module, attribute, thing)
        try:
            yield
        finally:
            for module, attribute, before in replaced:
                setattr(module, attribute, before)
            for name in created:
                with suppress(KeyError):
                    del sys.modules[name]


def _is_users(top: str) -> bool:
    if top == _PACKAGE.name or top not in sys.modules:
        return False
    file = getattr(sys.modules[top], "__file__", None) or ""
    return not file.startswith((sysconfig.get_path("purelib"), sysconfig.get_path("platlib")))
