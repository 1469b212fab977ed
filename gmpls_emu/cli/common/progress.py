"""Tells how long a run will take and how far it is, on standard error."""

import contextlib
import sys
import threading
import time
from collections.abc import Callable, Iterator

from gmpls_emu.cli.common.tables import count
from gmpls_emu.director.director import Director
from gmpls_emu.director.schedule import expected_duration
from gmpls_emu.director.traffic import warm_up
from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.plan import Plan
from gmpls_emu.lab.schema import Lab
from gmpls_emu.reading.text import printable
from gmpls_emu.runtime.simulation import ignored_by

LONG = 15.0  # seconds: a live run that takes longer says so first
LOG_EVERY = 15.0  # the least time between two lines in a log, which gets at most ten
TICK = 0.5
_UNITS = (("year", 365.25 * 86400), ("day", 86400), ("hour", 3600), ("minute", 60))


def spoken(seconds: float) -> str:
    noun, size = next((unit for unit in _UNITS if seconds >= 2 * unit[1]), ("second", 1))
    return count(max(1, round(seconds / size)), noun)


class Progress:
    """A `Watcher`. A thread of its own reads the lab's clock, so the run itself pays nothing."""

    def __init__(self, lab: Lab, mode: str, seed: int | None, as_json: bool) -> None:
        self._lab = lab
        self._mode = mode
        self._seed = lab.seed if seed is None else seed
        self._as_json = as_json
        self._length = 0.0
        self._director: Director | None = None
        self._began = 0.0
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._follow, daemon=True)

    def starting(self) -> None:
        lab, plan = self._lab, build_plan(self._lab, self._seed)
        self._length = expected_duration(lab, plan, self._seed)
        if not self._as_json:
            print(contents(lab, plan), end="\n\n", flush=True)
        if self._mode == "live" and (real := self._length * lab.time_scale) > LONG:
            pace = "in real time" if lab.time_scale == 1 else f"{lab.time_scale:g} times slower"
            quicker = "virtual" if _needs_packets(lab, plan) else "fast"
            _say(
                f"This takes about {spoken(real)}, as live mode runs {pace}. "
                f"`--mode {quicker}` simulates the time instead."
            )

    def begun(self, director: Director) -> None:
        self._director, self._began = director, time.monotonic()
        with contextlib.suppress(RuntimeError):  # no thread to be had: the run matters more
            self._thread.start()

    def close(self) -> None:
        self._over.set()
        if self._thread.is_alive():
            self._thread.join()

    def _follow(self) -> None:
        if self._over.wait(2 * TICK):
            return
        with contextlib.suppress(OSError), (_bar if sys.stderr.isatty() else _log)() as show:
            while not self._over.is_set():
                show(*self._state())
                self._over.wait(TICK)

    def _state(self) -> tuple[float, str]:
        director = self._director
        assert director is not None
        played = director.network.now - director.epoch
        if not director.scripted and director.deadline is None:
            return 1.0, "waiting for the network to come to rest"
        share = min(0.99, played / self._length) if self._length else 0.0
        text = f"{share:.0%} played"
        if share > 0:
            left = (time.monotonic() - self._began) * (1 - share) / share
            text += f", about {spoken(left)} to go"
            if (
                self._mode == "virtual"
                and left > 60
                and not _needs_packets(self._lab, director.plan)
            ):
                text += "; `--mode fast` is quicker"
        return share, text


def contents(lab: Lab, plan: Plan) -> str:
    parts = [count(len(plan.sites), "node"), count(len(plan.links), "link")]
    if lab.events:
        parts.append(count(len(lab.events), "event"))
    if lab.traffic:
        first = warm_up(lab.traffic)
        parts.append(
            count(lab.traffic.requests, "request") + (f" after {first:,} to warm up" * bool(first))
        )
    return printable(f"{lab.name}: {', '.join(parts)}.")


def _needs_packets(lab: Lab, plan: Plan) -> bool:
    """Whether `fast` mode would refuse some of the lab, or leave it out."""
    return any(e.impair or e.restart_control for e in lab.events) or bool(ignored_by("fast", plan))


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


Show = Callable[[float, str], None]


@contextlib.contextmanager
def _bar() -> Iterator[Show]:
    from rich import progress
    from rich.console import Console

    columns = progress.BarColumn(16), progress.TextColumn("{task.description}", markup=False)
    with progress.Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
        redirect_stderr=False,
    ) as bar:
        task = bar.add_task("", total=1)
        yield lambda share, text: bar.update(task, completed=share, description=text, refresh=True)


@contextlib.contextmanager
def _log() -> Iterator[Show]:
    last, tenth = time.monotonic(), -1

    def show(share: float, text: str) -> None:
        nonlocal last, tenth
        if time.monotonic() - last >= LOG_EVERY and min(9, int(share * 10)) > tenth:
            last, tenth = time.monotonic(), int(share * 10)
            _say(text)

    yield show
