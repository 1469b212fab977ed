"""A Hello that says nothing new is sent without the fibre's delay, and no other packet is."""

import pytest

from gmpls_emu import load_lab
from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.plan import LinkState
from gmpls_emu.node.settings.sections import Control
from gmpls_emu.runtime.live.host import NodeHost
from gmpls_emu.runtime.live.records import Tap
from gmpls_emu.runtime.live.timers import Clock
from gmpls_emu.wire import ip
from tests.node.networks import lab

HELLO, CHANGED, UPDATE = (
    ip.encode_datagram(ip.Datagram(1, 2, ip.OSPF, bytes(start)))
    for start in ((2, 1), (2, 1, 0), (2, 4))
)


class StoppedClock(Clock):
    now = 0.0


class Fibre:
    def __init__(self):
        plan = build_plan(load_lab(lab("A-B")), 1)
        self.arrived = []
        send = lambda port, datagram: self.arrived.append(datagram)  # noqa: E731
        self.host = NodeHost(plan.sites["A"].config, plan.ports["A"], StoppedClock(), send, len)

    def is_at_once(self, datagram):
        before = len(self.arrived)
        self.host.transmit(self.host.clock.now, 1, datagram)
        at_once = len(self.arrived) > before
        for _ in range(2):  # it leaves, and arrives
            self.host.clock.now += 1
            self.host.timers.run_due()
        return at_once


@pytest.fixture
async def fibre():
    made = Fibre()
    assert not made.is_at_once(HELLO) and made.arrived == [HELLO]
    yield made
    made.host.timers.close()


async def test_only_a_repeated_hello_skips_the_delay(fibre):
    sent = [HELLO, CHANGED, UPDATE, UPDATE, HELLO, HELLO]
    assert [fibre.is_at_once(each) for each in sent] == [True, False, False, False, False, True]
    assert fibre.arrived[1:] == sent


@pytest.mark.parametrize(
    "change",
    [
        lambda host: host.set_link(1, LinkState(False, False, True)),
        lambda host: host.set_control(1, Control(loss=0.5)),
        lambda host: setattr(host, "tap", Tap.ALL),
        lambda host: setattr(host, "intercepting", True),
    ],
    ids=["cut", "lossy", "captured", "intercepted"],
)
async def test_no_hello_slips_past_a_fault_or_a_watcher(fibre, change):
    change(fibre.host)
    assert not any(fibre.is_at_once(HELLO) for _ in range(10))
