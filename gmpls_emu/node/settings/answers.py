"""Checks of what a user's hooks return.

Each takes the hook and its arguments, calls it, and returns the answer as the node needs it.
"""

import operator
from collections.abc import Callable, Container, Iterable
from typing import Any

from gmpls_emu.wire.messages import Hop

Hook = Callable[..., Any]


class BadAnswerError(Exception):
    """Its text follows the hook's name."""


def _bad(answer: object, wanted: str) -> BadAnswerError:
    hint = "; is a `return` missing?" if answer is None else ""
    return BadAnswerError(f"returned {brief(repr(answer))}, {wanted}{hint}")


def brief(text: str, most: int = 80) -> str:
    line = " ".join(text.split())
    return line if len(line) <= most else f"{line[: most - 3]}..."


def cost(hook: Hook, link: Any, free: int) -> Any:
    answer = hook(link, free)
    try:
        if 0.0 + answer >= 0:  # which NaN is not
            return answer
    except (TypeError, ValueError):
        pass
    raise _bad(answer, "but a cost is a number, zero or more")


def route(hook: Hook, view: Any, destination: int) -> Any:
    """It may stop short: the node where it ends routes on."""
    answer = hook(view, destination)
    if answer is None or answer is False:
        return None
    links: list[Any] = list(answer) if isinstance(answer, Iterable) else [None]
    if not all(hasattr(link, "local") and hasattr(link, "remote") for link in links):
        raise _bad(answer, "but a route is a list of links from view.links_from, or None")
    visited = [view.source]
    for number, link in enumerate(links, 1):
        if link.local.router != visited[-1]:
            where = "where the one before it ends" if number > 1 else "at view.source"
            flaw = f"does not start {where}"
        elif visited[-1] == destination:
            flaw = "goes on beyond the destination"
        elif link.remote.router in visited:
            flaw = "closes a loop"
        else:
            visited.append(link.remote.router)
            continue
        raise BadAnswerError(f"returned a route whose link {number} of {len(links)} {flaw}")
    return links


def explicit_route(hook: Hook, *arguments: Any) -> Any:
    answer = hook(*arguments)
    if answer is None:
        return None
    if isinstance(answer, list | tuple) and all(isinstance(hop, Hop) for hop in answer):
        return tuple(answer)
    raise _bad(answer, "but an explicit route is a tuple of Hop, or None")


def choose(hook: Hook, wavelengths: list[int]) -> int:
    return _offered(hook(wavelengths.copy()), wavelengths)


def choose_from_mask(hook: Hook, *arguments: Any) -> int:
    """For the hooks whose last argument is a bit mask of the wavelengths on offer."""
    mask = arguments[-1]
    return _offered(hook(*arguments), [bit for bit in range(mask.bit_length()) if mask >> bit & 1])


def _offered(answer: Any, wavelengths: Container[int]) -> int:
    if hasattr(answer, "__index__") and getattr(answer, "ndim", 0) == 0 and answer in wavelengths:
        return operator.index(answer)  # NumPy's integers too
    raise _bad(answer, f"not one of {brief(str(wavelengths), 50)}")


def handlers(hook: Hook) -> Any:
    answer = hook()
    if isinstance(answer, dict) and all(map(callable, answer.values())):
        return answer
    raise _bad(answer, "but it must map message types to functions")
