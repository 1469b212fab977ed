"""The code that a trial runs: its fingerprint, and users' own parts, which travel with it."""

import functools
import hashlib
import importlib
import inspect
import marshal
import sys
import sysconfig
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

_PACKAGE = Path(__file__).parent.parent
# What only starts trials or presents them. A new file counts until it is listed here.
_NOT_ENGINE = (
    *("chaos/", "cli/", "testing/", "view/", "_shipped/", "study/papers/"),
    *(f"study/{name}.py" for name in ("charts", "claims", "output", "plots", "report")),
)
_INSTALLING = threading.RLock()

Plugins = Mapping[str, Any]  # classes and functions, by `module:name`


@functools.cache
def engine_digest(also: str = "") -> str:
    """Changes with any file that could change a trial's outcome, and those in the folder `also`."""
    left_out = tuple(each for each in _NOT_ENGINE if each != also)
    digest = hashlib.sha256()
    files = {path.relative_to(_PACKAGE).as_posix(): path for path in _PACKAGE.rglob("*")}
    for name, path in sorted(files.items()):
        if path.suffix in (".py", ".json", ".yaml") and not name.startswith(left_out):
            content = path.read_bytes().replace(b"\r\n", b"\n")  # as git may check it out
            digest.update(f"{name} {len(content)} ".encode() + content)
    return digest.hexdigest()[:16]


def source_digest(thing: Any) -> str:
    """Changes with the file that defines a class or function, and the user's code that it uses."""
    pieces: set[bytes] = set()
    seen: dict[int, Any] = {}
    waiting = list(getattr(thing, "__mro__", [thing]))
    while waiting:
        part = waiting.pop()
        if id(part) in seen:
            continue
        seen[id(part)] = part
        try:
            pieces.add(hashlib.sha256(Path(inspect.getfile(part)).read_bytes()).digest())
        except (OSError, TypeError):  # defined in a notebook, or built in
            text, used = _without_file(part)
            pieces.add(hashlib.sha256(text).digest())
        else:
            module = inspect.getmodule(part)
            used = list(vars(module).values()) if module and _is_own_code(module) else []
        waiting += filter(_is_own_code, used)
    return hashlib.sha256(b"".join(sorted(pieces))).hexdigest()


def _without_file(part: Any) -> tuple[bytes, list[Any]]:
    """The compiled code and plain values of a class or function, and the globals that it names."""
    text, used = [], []
    members = vars(part).values() if isinstance(part, type | ModuleType) else [part]
    for member in members:
        if inspect.isfunction(member):
            text.append(_compiled(member.__code__))
            names = sorted(_names(member.__code__) & member.__globals__.keys())
            used += [member.__globals__[name] for name in names]
            used += member.__defaults__ or ()
        elif isinstance(member, int | float | str):
            text.append(repr(member).encode())
        elif isinstance(part, ModuleType):
            used.append(member)
    text += [repr(value).encode() for value in used if isinstance(value, int | float | str)]
    return b"\0".join(text), used


def _compiled(code: CodeType) -> bytes:
    """Without the cell's name and line, which change when it is run again."""
    inner = tuple(_compiled(c) if isinstance(c, CodeType) else c for c in code.co_consts)
    return marshal.dumps(code.replace(co_filename="", co_firstlineno=1, co_consts=inner), 2)


def _names(code: CodeType) -> set[str]:
    inner = (_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _is_own_code(thing: Any) -> bool:
    """Whether it is a module, class or function of the user's: not ours, Python's or installed."""
    if isinstance(thing, ModuleType):
        name = thing.__name__
    elif isinstance(thing, type) or inspect.isfunction(thing):
        name = str(thing.__module__)
    else:
        return False
    top = name.partition(".")[0]
    return top not in sys.stdlib_module_names and _is_users(top)


def pack(plugins: Plugins, task: Callable[..., Any]) -> bytes:
    """Pickles a job: a task that takes a `seed`. Code that is not installed goes by value, since
    a worker may lack it."""
    tops = {thing.__module__.partition(".")[0] for thing in plugins.values()}
    modules = [sys.modules[top] for top in tops - {"__main__"} if _is_users(top)]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        own = {name: x for name, x in plugins.items() if _is_users(x.__module__.partition(".")[0])}
        return bytes(cloudpickle.dumps((own, task)))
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
