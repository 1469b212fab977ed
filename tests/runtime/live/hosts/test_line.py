"""A line's arithmetic, with no clock."""

import math

import pytest

from gmpls_emu.runtime.live.hosts import line as module
from gmpls_emu.runtime.live.hosts.line import Frame, Line, Way


class Rig(Line):
    def __init__(self, rate=1e18):
        super().__init__(rate, horizon=1)
        self.now = 0
        self.arrived = []

    def light(self, since, delay, sink="far"):
        def deliver(frame):
            self.arrived.append((frame.data, round(self.now, 6), sink))
            return True

        self.add(way := Way(since, delay, deliver), self.now)
        return way

    def at(self, time, data=None):
        while (due := self.advance(self.now)) <= time and due < math.inf:
            self.now = due
        self.now = time
        if data is not None:
            self.send(time, Frame(data, 1, len(data)))


def test_only_what_arrives_while_the_light_does_is_delivered():
    rig = Rig()
    way = rig.light(since=0.15, delay=0.1)
    rig.at(0.04, b"early")
    rig.at(0.06, b"first")
    rig.at(0.3, b"last")
    rig.at(0.36, b"on the fibre")
    rig.at(0.45)
    way.until = 0.45
    rig.at(0.5, b"late")
    rig.at(math.inf)
    assert rig.arrived == [(b"first", 0.16, "far"), (b"last", 0.4, "far")] and rig.dark == 3


def test_a_receiver_that_switches_gets_what_was_already_on_the_other_way():
    rig = Rig()
    rig.light(0, 0.1).until = 0.2
    rig.at(0.11, b"lost")
    rig.at(0.15, b"saved")
    rig.at(0.3)
    rig.light(since=0.42, delay=0.3, sink="other")
    rig.at(math.inf)
    assert rig.arrived == [(b"saved", 0.45, "other")] and rig.dark == 1


def test_frames_leave_at_the_rate_and_the_excess_is_counted():
    rig = Rig(rate=1e9)
    rig.light(0, 0)
    for _ in range(3000):
        rig.at(0, bytes(1226))  # 10 µs each, with Ethernet's own 24 bytes
    rig.at(math.inf)
    assert len(rig.arrived) == pytest.approx(2500, abs=2) and rig.arrived[99][1] == 0.001
    assert len(rig.arrived) + rig.overflow == 3000


@pytest.mark.parametrize("lit", [True, False])
def test_memory_is_bounded(monkeypatch, lit):
    monkeypatch.setattr(module, "HELD_BYTES", 100_000)
    rig = Rig()
    if lit:
        rig.light(0, 10)
    for _ in range(1000):
        rig.at(0, bytes(800))
    assert (rig.overflow if lit else rig.dark) > 890
