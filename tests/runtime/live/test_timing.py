"""The wall clock may make things late, never early."""

import asyncio
import os
import signal
import time
from itertools import pairwise

import pytest
import uvloop

from gmpls_emu import InputError, load_lab, run
from gmpls_emu.runtime.live import pace, run_live, timers
from gmpls_emu.runtime.live.timers import Clock, Lateness, Timers
from tests.runtime.live.labs import LINE


@pytest.mark.parametrize("timerfd", [True, False])
def test_timers_run_in_order_and_never_early(timerfd, monkeypatch):
    if not timerfd:
        monkeypatch.setattr(timers, "_libc", None)
    rung = []

    async def main():
        clock, done = Clock(), asyncio.Event()
        under_test = Timers(clock)
        for step in reversed(range(200)):
            under_test.call_at(step * 0.00037, lambda due, _: rung.append((due, clock.now)), None)
        under_test.call_at(0.08, lambda *_: done.set(), None)
        await done.wait()
        under_test.close()

    uvloop.run(main())
    assert len(rung) == 200 and rung == sorted(rung)
    assert all(due <= ran for due, ran in rung)


def test_lateness_is_known_to_within_a_factor_of_two():
    lateness = Lateness()
    for seconds in [0.0001] * 90 + [0.02] * 10:
        lateness.add(seconds)
    assert 0.0001 <= lateness.quantile(0.5) <= 0.0002
    assert 0.02 <= lateness.quantile(0.95) <= 0.04


async def test_two_idle_hops_never_take_less_than_41_ms(start_lab):
    lab = await start_lab(LINE, mode="live")
    for _ in range(10):
        path = await lab.connect("A", "C")
        assert path.setup_ms >= 41
        await lab.disconnect(path.name)


async def test_starved_nodes_switch_no_faster_and_the_run_says_they_were_starved(start_lab):
    lab = await start_lab(LINE, {"signalling.attempts": 30}, mode="live")
    pids = [lab.pid(node) for node in "ABC"]
    names = [(await lab.connect(*ends, wait=False)).name for ends in ["AC", "CA", "AB", "BC"] * 3]
    for _ in range(30):
        for number, pause in ((signal.SIGSTOP, 0.025), (signal.SIGCONT, 0.003)):
            for pid in pids:
                os.kill(pid, number)
            time.sleep(pause)
    result = await lab.finish()
    assert {lab.lightpath(name).state for name in names} == {"up"}
    assert result.ok and "too busy for these times to be trusted" in result.warnings[-1]
    for node in "ABC":
        made = [event for event in lab.events("cross-connect") if event.node == node]
        assert all(b.time - a.time >= 0.010 - 1e-8 for a, b in pairwise(made))
    for up in lab.events("up"):
        assert up.time - lab.events("cross-connect", up.lightpath)[-1].time >= 0.010 - 1e-8


@pytest.mark.parametrize(
    ("late", "scale", "advice"),
    [(0.003, 1, None), (0.02, 1, "time_scale=10`"), (0.02, 10, "=100`"), (60, 1, "late; `--mode")],
)
def test_late_timers_suggest_a_time_scale(late, scale, advice):
    lateness = Lateness()
    lateness.add(late)
    assert [advice in each for each in pace.warnings(lateness, scale)] == [True] * bool(advice)


def test_slow_motion_takes_longer_and_reports_the_labs_own_time():
    events = [{"at": 0, "connect": {"name": "p", "from": "A", "to": "C"}}]
    lab, scale = LINE | {"events": events, "pce": {"node": "B"}, "time_scale": 10}, 10
    exact = run(lab, mode="virtual").lightpath("p").setup_ms
    heard = {}
    log = lambda event: heard.setdefault(event.kind, time.monotonic())  # noqa: E731
    result = run_live(load_lab(lab), 1, None, log)
    took = result.lightpath("p").setup_ms
    assert result.ok and exact <= took < exact * scale / 2
    assert heard["up"] - heard["start"] >= 0.99 * scale * exact / 1000


@pytest.mark.parametrize("scale", [0, 0.5, 1001, "slow", float("nan")])
def test_a_wrong_time_scale_is_refused(scale):
    with pytest.raises(InputError, match="time_scale"):
        load_lab(LINE | {"time_scale": scale})


def test_a_quickened_clock_never_goes_back_and_all_agree(monkeypatch):
    real = [100.0]
    monkeypatch.setattr(timers.time, "monotonic", lambda: real[0])
    supervisor, node = Clock(scale=10), Clock(100.0, 10)
    real[0] = 110.0
    supervisor.quicken(2, since := supervisor.now)
    assert since == supervisor.now == 1
    real[0] = 111.0
    before = node.now
    node.quicken(2, since)
    assert before < node.now == supervisor.now == 1.5


@pytest.mark.parametrize("keys", [{}, {"routing.min_ls_interval": "2s"}], ids=["rush", "timer"])
async def test_a_large_lab_starts_slowly_and_then_keeps_real_time(start_lab, monkeypatch, keys):
    monkeypatch.setattr(pace, "_NODES_IN_REAL_TIME", 1.5)
    lab = await start_lab(LINE, keys, mode="live")
    began = time.time()
    path = await lab.connect("A", "C")
    clock = lab._driver.clock
    assert path.setup_ms >= 41 and clock.scale == 1
    assert began <= clock.unix_epoch + clock.now <= time.time() + 0.01
