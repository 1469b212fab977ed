"""A misspelt name must not let a test pass."""

import sys
from collections import Counter

import pytest

from gmpls_emu import InputError, Reroute

GAVE_UP = "gave-up"
SLIPS = """
async def test_close(start_lab):
    lab = await start_lab("square", idle=True, audit=False)
    lab.drop("Resv", lightpath="rde")
    await lab.connect("A", "C", name="red")

async def test_far(start_lab):
    lab = await start_lab("square", {"timing.cross_connect": 10}, idle=True)
    assert not lab.events(lightpath="violet")
    await lab.repair("A", "B")
"""


class Talkative(Reroute):
    def failed(self, lightpath, error):
        self.ctx.emit("pondering", lightpath.name)
        self.ctx.emit(GAVE_UP)
        self.ctx.emit(f"phase-{1}")
        self.ctx.count("thoughts")
        super().failed(lightpath, error)


async def test_a_slip_raises_with_a_suggestion(start_lab):
    lab = await start_lab("square", idle=True)
    await lab.connect("A", "C", name="red")
    counters = await lab.counters()
    slips = [
        ("did you mean 'crankback'", lambda: lab.events("crankbak")),
        ("no kind of event 'red'", lambda: lab.events("red")),
        ("did you mean 'red'", lambda: lab.events("up", "Red")),
        ("did you mean 'red'", lambda: lab.packets(lightpath="rde")),
        ("did you mean 'red'", lambda: lab.drop("Resv", lightpath="reed")),
        ("did you mean 'red'", lambda: lab.delay(by=1, lightpath="rd")),
        ("give a lightpath's name", lambda: lab.packets(lightpath=lab.lightpath("red"))),
        ("did you mean 'PathErr'", lambda: lab.packets("PathError")),
        ("did you mean 'sender'", lambda: lab.packets(sendr="A")),
        ("no node ''", lambda: lab.packets(receiver="")),
        ("no link joins 'A' and 'C'", lambda: lab.drop(sender="A", receiver="C")),
        ("belong to no lightpath", lambda: lab.packets("LsUpdate", lightpath="red")),
        ("plain function", lambda: lab.packets(where=lab.counters)),
        ("is a count", lambda: lab.drop(times=-1)),
        ("less than nothing", lambda: lab.delay(by=-1)),
        ("did you mean 'retransmissions'", lambda: counters["retransmission"]),
        ("did you mean 'malformed'", lambda: counters.get("malformd", 0)),
        ("did you mean 'malformed'", lambda: "malformd" in counters),
    ]
    for words, slip in slips:
        with pytest.raises(InputError, match=words):
            slip()


async def test_a_right_name_need_not_have_happened(start_lab):
    lab = await start_lab("square", idle=True)
    counters = await lab.counters()
    assert not lab.events("crankback") and counters["malformed"] == 0
    assert "malformed" not in counters and counters.get("malformed") is None
    assert counters - counters.copy() == Counter()
    for name in ("red", "red2", "reds", "lp-a", "lp-b", "lp12", "lp21"):
        assert not lab.packets(lightpath=name) and not lab.events(lightpath=name)
        await lab.connect("A", "C", name=name)
        assert lab.packets(lightpath=name) and lab.events("up", name)


async def test_a_users_scheme_has_kinds_and_counters_of_its_own(start_lab):
    lab = await start_lab("square", {"restoration.scheme": f"{__name__}:Talkative"}, idle=True)
    kinds = ("pondering", "gave-up", "phase-1")
    assert not any(map(lab.events, kinds)) and (await lab.counters())["thoughts"] == 0
    for slip, meant in (("ponderng", "pondering"), ("crankbak", "crankback")):
        with pytest.raises(InputError, match=f"did you mean '{meant}'"):
            lab.events(slip)
    await lab.connect("A", "C")
    await lab.cut("A", "B")
    assert all(map(lab.events, kinds)) and (await lab.counters())["thoughts"] == 1


async def test_a_condition_that_returns_a_coroutine_is_awaited(start_lab):
    lab = await start_lab("square", idle=True)

    async def later_than(time):
        return lab.time > time

    assert await lab.wait_for(lambda: later_than(0.5)) is True and lab.time > 0.5
    with pytest.raises(TimeoutError):
        await lab.wait_for(lambda: later_than(9), timeout=1)


def test_a_name_that_never_came_is_reported_at_the_end(shell):
    (shell.folder / "test_slips.py").write_text(SLIPS)
    alone = ["-p", "no:asyncio", "-p", "no:anyio", "-p", "no:hypothesispytest"]
    command = [sys.executable, "-m", "pytest", "-q", "-W", "error::UserWarning", *alone]
    report = shell(command=command, status=1).stdout
    assert "2 passed, 3 warnings, 1 error" in report
    assert "names 'rde', but there never was such a lightpath; did you mean 'red'?" in report
    assert all(text in report for text in ("'violet'", "A-B is not cut", "10 has no unit"))
