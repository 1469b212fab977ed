"""The plugin as a user meets it: in a project with no conftest.py and no configuration."""

import re
import sys

import pytest

from tests import tshark
from tests.runtime.live import tutorial

PYTEST = [sys.executable, "-m", "pytest", "-q"]
ALONE = ["-p", "no:asyncio", "-p", "no:anyio", "-p", "no:hypothesispytest"]

FAULTY = """
from gmpls_emu.node.optics.fabric import Fabric

async def test_fails(start_lab):
    lab = await start_lab("square", idle=True, mode="live")
    assert (await lab.connect("A", "C", name="red")).state == "blocked"

async def test_leaks(monkeypatch, start_lab):
    lab = await start_lab("square", idle=True)
    await lab.connect("A", "C", name="red")
    monkeypatch.setattr(Fabric, "release", lambda *_, **__: None)
    await lab.disconnect("red")

async def test_passes(start_lab):
    assert (await (await start_lab("square")).finish()).ok
"""


@pytest.mark.parametrize("plugins", [ALONE, []], ids=["alone", "beside-pytest-asyncio"])
def test_the_readme_example(shell, plugins):
    (example,) = (code for code in tutorial.blocks("README.md", "python") if "start_lab" in code)
    assert len(example.splitlines()) <= 10
    (shell.folder / "test_example.py").write_text(example)
    assert "1 passed" in shell(*plugins, command=PYTEST).stdout
    assert not shell.processes()


def test_the_tutorial(shell):
    (shell.folder / "test_network.py").write_text(tutorial.blocks("docs/pytest.md", "python")[0])
    shell.env["PYTEST_ADDOPTS"] = " ".join(ALONE)
    assert tutorial.follow(shell, "docs/pytest.md").count("3 passed") == 2


def test_the_audit_fails_a_test_and_failed_tests_keep_their_captures(shell):
    (shell.folder / "test_faulty.py").write_text(FAULTY)
    report = shell(*ALONE, "--gmpls-captures", "kept", command=PYTEST, status=1).stdout
    assert "1 failed, 2 passed, 1 error" in report
    assert re.search("the lab's audit failed:\nleftover .* A holds a cross-connect", report)
    kept = sorted((shell.folder / "kept").iterdir())
    assert [re.search("test_(fails|leaks)", path.name)[1] for path in kept] == ["fails", "leaks"]
    assert all(f"kept/{path.name}" in report for path in kept)
    assert ("red",) in tshark.fields(kept[0], "rsvp.path", "rsvp.session_attribute.name")
    assert not shell.processes()
