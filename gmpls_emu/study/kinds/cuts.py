"""Cuts each link in turn, every time from the same state of a simulation."""

import gc
import os
import pickle
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from gmpls_emu.director.results import Result
from gmpls_emu.errors import GmplsError
from gmpls_emu.lab.events import LinkChoice
from gmpls_emu.runtime.simulation import Simulation

T = TypeVar("T")


def cut_each_link(
    simulation: Simulation,
    before: Result,
    read: Callable[[Simulation, Result], T],
    another: Callable[[], Simulation],
    meanwhile: Callable[[Simulation, str], None] = lambda simulation, link: None,
) -> tuple[list[T], list[str]]:
    """What `read` makes of each cut's aftermath, and all that the auditor found.

    `another` brings a new simulation to the same state, for a system that cannot fork.
    `meanwhile` may play on from the instant of the cut.
    """
    violations = [f"before any cut: {violation}" for violation in before.violations]
    cuts = [[link.name] for link in simulation.plan.links]
    return list(aftermaths(simulation, cuts, read, another, violations, meanwhile)), violations


def aftermaths(
    simulation: Simulation,
    cuts: Iterable[Sequence[str]],
    read: Callable[[Simulation, Result], T],
    another: Callable[[], Simulation],
    violations: list[str],
    meanwhile: Callable[[Simulation, str], None] = lambda simulation, link: None,
) -> Iterator[T]:
    """The same for any sets of links that fail together. It adds to `violations`."""

    def play(copy: Simulation, links: Sequence[str]) -> tuple[T, list[str]]:
        for link in links:
            copy.director.cut(LinkChoice(link=link))
        meanwhile(copy, links[-1])
        result = copy.result(copy.settle())
        restless = [] if result.quiet else ["the network did not come to rest"]
        return read(copy, result), [*map(str, result.violations), *restless]

    for links in cuts:
        if hasattr(os, "fork"):
            reading, found = in_a_copy(partial(play, simulation, links))
        else:
            reading, found = play(another(), links)
        violations += [f"cut of {' and '.join(links)}: {violation}" for violation in found]
        yield reading


def in_a_copy(work: Callable[[], T]) -> T:
    """Call `work` in a fork. A simulation cannot be copied otherwise, and warming one up again
    costs far more than a cut."""
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        try:
            gc.disable()  # a collection would touch, and so copy, every page
            os.close(reading)
            try:
                answer = pickle.dumps((work(), None))
            except Exception:
                answer = pickle.dumps((None, traceback.format_exc()))
            with open(writing, "wb") as pipe:
                pipe.write(answer)
        finally:
            os._exit(0)
    os.close(writing)
    try:
        with open(reading, "rb") as pipe:
            answer = pipe.read()
    finally:
        os.waitpid(child, 0)
    if not answer:
        raise GmplsError("the process that played a cut was ended")
    value: T
    value, failure = pickle.loads(answer)
    if failure is not None:
        raise GmplsError(f"a cut could not be played: {failure}")
    return value
