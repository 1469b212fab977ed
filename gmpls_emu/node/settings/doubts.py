"""What can be told about a user's class before it runs."""

import difflib
import dis
import inspect
import os
from collections.abc import Collection, Iterator
from itertools import pairwise
from types import CodeType
from typing import Any

# A built-in class that replaces one of these methods may never call the hook.
_CALLED_BY = {
    "cost": ("route", "explicit_route"),
    "route": ("explicit_route",),
    "choose": ("choose_from",),
}


def is_ours(module: object) -> bool:
    return str(module).startswith("gmpls_emu.")


def place(thing: Any) -> str:
    """Where a class or function is defined, as the end of a message."""
    try:
        if code := code_of(thing):
            return at_line(file_of(code, getattr(thing, "__globals__", {})), code.co_firstlineno)
        return at_line(inspect.getfile(thing), inspect.getsourcelines(thing)[1])
    except (OSError, TypeError, SyntaxError):  # as for a class in a notebook
        return ""


def file_of(code: CodeType, module: dict[str, Any]) -> str:
    """Code that has travelled to a study's worker may have lost its own file name."""
    lost = code.co_filename == "<dynamic-code>"
    return str(module.get("__file__", code.co_filename)) if lost else code.co_filename


def at_line(file: str, line: int) -> str:
    return f" ({file.removeprefix(os.path.abspath('') + os.sep)}, line {line})"


def code_of(function: Any) -> CodeType | None:
    code = getattr(inspect.unwrap(getattr(function, "fget", function)), "__code__", None)
    return code if isinstance(code, CodeType) else None


def own_members(cls: type) -> dict[str, Any]:
    """What the user's classes define, as opposed to ours."""
    members: dict[str, Any] = {}
    for each in reversed(cls.__mro__[:-1]):
        if is_ours(each.__module__):
            members = {name: x for name, x in members.items() if name not in vars(each)}
        else:
            members |= vars(each)
    return members


def inherited(cls: type) -> dict[str, Any]:
    """The public methods, properties and settings of the built-in classes beneath it."""
    ours = (each for each in reversed(cls.__mro__) if is_ours(each.__module__))
    return {name: x for each in ours for name, x in vars(each).items() if name[0] != "_"}


def mentioned(*functions: Any) -> set[str]:
    """The attributes, globals and texts that these use."""
    names: set[str] = set()
    waiting = [code for code in map(code_of, functions) if code]
    while waiting:
        code = waiting.pop()
        names.update(code.co_names, (text for text in code.co_consts if isinstance(text, str)))
        waiting += (inner for inner in code.co_consts if isinstance(inner, CodeType))
    return names


def uses_variable(code: CodeType, name: str) -> bool:
    steps = (step for step in dis.get_instructions(code) if step.opname.startswith("LOAD"))
    loaded = (step.argval if isinstance(step.argval, tuple) else (step.argval,) for step in steps)
    return name in code.co_cellvars or any(name in each for each in loaded)


def skips_init(cls: type) -> bool:
    own = own_members(cls).get("__init__")
    return own is not None and "__init__" not in mentioned(own)


def refusal(cls: type, argument: str) -> str | None:
    """Why no node could make an instance."""
    if takes(cls, 1):
        return None
    return (
        f"{cls.__name__}.__init__ must take (self, {argument}), and call "
        f"super().__init__({argument}){place(own_members(cls).get('__init__', cls))}"
    )


def doubts(cls: type, argument: str, answering: Collection[str]) -> Iterator[str]:
    """What may not be as its author meant. The hooks in `answering` must return a value."""
    title, own, ours = cls.__name__, own_members(cls), inherited(cls)
    used = mentioned(*own.values())
    hooks = [name for name, member in ours.items() if inspect.isfunction(member)]
    misspelt = False
    for name, member in own.items():
        if name in ours:
            if flaw := _flaw(cls, name, member, ours[name], name in answering, used):
                yield f"{title}.{name} {flaw}{place(member) or place(cls)}"
        elif name[:2] != "__" and name not in used and code_of(member):
            free = [hook for hook in hooks if hook not in own]
            word = bare if (bare := name.lower().removeprefix("on_")) in free else name.lower()
            if close := difflib.get_close_matches(word, free, n=1, cutoff=0.7):
                misspelt = True
                yield f"{title}.{name} is never called; did you mean {close[0]!r}?{place(member)}"
    if skips_init(cls):
        yield f"{title}.__init__ does not call super().__init__({argument}){place(own['__init__'])}"
    builds = mentioned(own.get("__init__")) - {"super", "__init__"}
    if not (misspelt or builds or own.keys() & ours.keys()):
        parent = next(each for each in cls.__mro__ if is_ours(each.__module__))
        yield f"{title} overrides no method, so it runs as {parent.__name__}{place(cls)}"


def _flaw(cls: type, name: str, own: Any, ours: Any, answers: bool, used: set[str]) -> str | None:
    if isinstance(ours, property):
        return "must be a property" if inspect.isfunction(own) else None
    if not inspect.isfunction(ours):
        return None
    if not callable(getattr(cls, name)):
        return "must be a method"
    signature = inspect.signature(ours)
    needed = [each.name for each in signature.parameters.values() if each.default is each.empty]
    if inspect.isfunction(own):
        if not takes(own, len(needed)):
            return f"must take ({', '.join(needed)})"
        if inspect.iscoroutinefunction(own):
            return "is async, but a node never awaits it"
        if inspect.isgeneratorfunction(own):
            return None if name == "route" else "has a `yield`, so its body never runs"
        if answers and _returns_nothing(own):
            return "never returns a value"
    for caller in _CALLED_BY.get(name, ()) if name not in used else ():
        method = getattr(cls, caller, None)
        if is_ours(getattr(method, "__module__", "")):
            reached = mentioned(method) & {name, *_CALLED_BY[name]}
            if method is not None and not reached:
                return f"is never called, as {method.__qualname__} does without it"
    return None


def takes(function: Any, arguments: int) -> bool:
    try:
        inspect.signature(function, follow_wrapped=False).bind(*range(arguments))
    except TypeError:
        return False
    except ValueError:  # it has no signature to tell by
        pass
    return True


def _returns_nothing(function: Any) -> bool:
    returned = [
        step.argval is None
        if step.opname == "RETURN_CONST"
        else not step.is_jump_target and before.opname == "LOAD_CONST" and before.argval is None
        for before, step in pairwise(dis.get_instructions(function))
        if step.opname in ("RETURN_CONST", "RETURN_VALUE")
    ]
    return bool(returned) and all(returned)
