import pytest

from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.wire import ip, rsvp
from gmpls_emu.wire import messages as m
from tests.node.packet.labs import adjacency, lab, packets

REFRESH = 2


def simulation_that_drops(kind, since, *events):
    """Every message of that kind about a packet LSP is lost from that time on."""
    lightpaths = adjacency("ab", "AB"), adjacency("bc", "BC")
    made = lab(
        "AB BC", *lightpaths, packets(1, "p", "AC"), *events, signalling={"refresh": REFRESH}
    )
    simulation = Simulation(made, "virtual")

    def intercept(sent):
        datagram = ip.decode_datagram(sent.datagram)
        if datagram.protocol == ip.RSVP and simulation.time >= since:
            message = rsvp.decode(datagram.payload).message
            if isinstance(message, kind) and message.interface > 0xFFFF:
                return None
        return 0.0

    simulation.network.intercept = intercept
    return simulation


def test_refreshes_keep_a_packet_lsp():
    simulation = simulation_that_drops(m.PathTear, 0)
    simulation.run_until(20 * REFRESH)
    result = simulation.result()
    assert (result.lightpath("p").state, result.violations) == ("up", [])
    assert "timeouts" not in result.counters


def test_state_whose_path_tear_is_lost_times_out():
    simulation = simulation_that_drops(m.PathTear, 0, {"at": 2, "disconnect": "p"})
    tables = lambda: simulation.director.packets.auditor.tables  # noqa: E731
    simulation.run_until(1 + 5 * REFRESH)
    assert tables()["B"] and tables()["C"]
    result = simulation.run()
    assert not any(tables().values())
    assert (result.violations, result.counters["timeouts"]) == ([], 2)


@pytest.mark.parametrize("kind", [m.Path, m.Resv])
@pytest.mark.parametrize(("since", "state"), [(0, "blocked"), (2, "lost")])
def test_a_packet_lsp_that_hears_nothing_ends(kind, since, state):
    simulation = simulation_that_drops(kind, since)
    simulation.run_until(10 * REFRESH)
    result = simulation.run()
    assert (result.lightpath("p").state, result.violations) == (state, [])
