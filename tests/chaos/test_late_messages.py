"""Races that need the loss of chosen packets, which a lab file cannot ask for."""

from gmpls_emu import load_lab
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.wire import ip, rsvp
from gmpls_emu.wire import messages as m
from tests.node.networks import connect, lab


def test_a_resv_is_not_sent_again_once_its_state_has_timed_out():
    """B hears one Path and times out at 5.3 s. A's Hellos get no answer, so it waits on."""
    settings = {"refresh": 1, "hello_misses": 20}
    simulation = Simulation(
        load_lab(lab("A-B:2000", events=[connect(2, "red", "A", "B")], signalling=settings))
    )

    def lose(sent):
        datagram = ip.decode_datagram(sent.datagram)
        if datagram.protocol != ip.RSVP or not 2.001 < simulation.time < 8.1:
            return 0.0
        is_hello = isinstance(rsvp.decode(datagram.payload).message, m.Hello)
        return 0.0 if sent.sender == "A" and is_hello else None

    simulation.network.intercept = lose
    result = simulation.run()
    assert result.counters["timeouts"] == 1
    assert result.violations == []
