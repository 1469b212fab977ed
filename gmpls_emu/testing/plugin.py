"""The pytest plugin. Every pytest run loads it, whatever the versions of pytest and pluggy. So it
imports the rest only when it is used, and uses neither `stash` nor new-style hook wrappers.
"""

from __future__ import annotations

import contextlib
import inspect
import re
import warnings
from collections.abc import Generator, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from gmpls_emu.lab.schema import Lab
    from gmpls_emu.testing.lab import RunningLab

_STARTER = "_gmpls_emu_starter"  # an attribute of the test's item


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("gmpls-emu")
    group.addoption(
        "--gmpls-mode",
        choices=("virtual", "live"),
        default="virtual",
        help="the mode of labs whose test names none (default: virtual)",
    )
    group.addoption(
        "--gmpls-captures",
        metavar="DIR",
        help="where to keep the captures of failed tests (default: pytest's temporary folder)",
    )


class LabStarter:
    """The `start_lab` fixture."""

    def __init__(self, request: pytest.FixtureRequest, folders: pytest.TempPathFactory) -> None:
        self.labs: list[RunningLab] = []
        self._request = request
        self._folders = folders

    async def __call__(
        self,
        source: str | Path | Mapping[str, Any] | Lab,
        overrides: Mapping[str, Any] | None = None,
        *,
        mode: str | None = None,
        seed: int | None = None,
        idle: bool = False,
        audit: bool = True,
    ) -> RunningLab:
        """Start a lab, and return it once routing has converged.

        `source` is a file, a shipped lab's name or a dict, and `overrides` maps dotted keys to
        values. `idle` leaves out its events and traffic. `audit=False` skips the audit at teardown.
        """
        from gmpls_emu.lab.loader import load_lab
        from gmpls_emu.runtime import requests
        from gmpls_emu.testing.lab import RunningLab

        beside = Path(self._request.module.__file__).parent
        if isinstance(source, str | Path) and (beside / source).is_file():
            source = beside / source
        lab = load_lab(source, overrides or {})
        if idle:
            lab = requests.idle(lab)
        mode = mode or self._request.config.getoption("gmpls_mode")
        running = RunningLab(lab, mode, lab.seed if seed is None else seed, audit, self._warn)
        self.labs.append(running)
        await running.start()
        return running

    def _warn(self, text: str) -> None:
        """Into the summary. A suite that makes warnings errors does not fail on these."""
        item = self._request.node
        file, line, _ = item.location
        message = warnings.WarningMessage(UserWarning(text), UserWarning, file, (line or 0) + 1)
        details = {"when": "runtest", "nodeid": item.nodeid, "location": None}
        item.ihook.pytest_warning_recorded.call_historic(
            kwargs={"warning_message": message, **details}
        )

    def keep_capture(self, lab: RunningLab) -> Path:
        chosen = self._request.config.getoption("gmpls_captures")
        folder = Path(chosen) if chosen else self._folders.getbasetemp() / "gmpls-captures"
        folder.mkdir(parents=True, exist_ok=True)
        test = re.sub(r"[^\w.-]+", "_", self._request.node.nodeid)[-150:]
        return lab.save_capture(folder / f"{test}-{self.labs.index(lab) + 1}.pcapng")


@pytest.fixture
def start_lab(
    request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory
) -> Iterator[LabStarter]:
    """`lab = await start_lab(source, mode=...)`: a gmpls-emu lab, audited at teardown."""
    starter = LabStarter(request, tmp_path_factory)
    setattr(request.node, _STARTER, starter)
    yield starter
    delattr(request.node, _STARTER)
    findings, misspelt = [], []
    with contextlib.ExitStack() as stack:
        for lab in starter.labs:
            stack.callback(lab.close)
        for lab in starter.labs:
            if problems := lab.final_audit():
                findings += [*problems, f"capture: {starter.keep_capture(lab)}"]
            misspelt += lab.misspelt()
    if findings:
        findings.insert(0, "the lab's audit failed:")
    if findings or misspelt:
        pytest.fail("\n".join([*findings, *misspelt]), pytrace=False)


@pytest.hookimpl(tryfirst=True)
def pytest_pyfunc_call(pyfuncitem: pytest.Function) -> bool | None:
    """Run an async test of a lab that no plugin, such as pytest-asyncio, has taken on."""
    test, fixtures = pyfuncitem.obj, pyfuncitem.funcargs
    ours = "start_lab" in fixtures and "anyio_backend" not in fixtures
    if not (ours and inspect.iscoroutinefunction(test)):
        return None
    import asyncio

    wanted = inspect.signature(test).parameters
    asyncio.run(test(**{name: fixtures[name] for name in wanted if name in fixtures}))
    return True


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    report = (yield).get_result()
    if report.failed and (starter := getattr(item, _STARTER, None)):
        for lab in starter.labs:
            try:
                note = f"wireshark {starter.keep_capture(lab)}"
            except OSError as error:
                note = f"the capture could not be saved: {error}"
            report.sections.append(("gmpls-emu capture", note))
