"""What a router answers to packet Paths that no ingress of ours would send."""

from dataclasses import replace

import pytest

from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.wire import ip, rsvp
from gmpls_emu.wire import messages as m
from tests.node.packet.labs import adjacency, lab, packets


@pytest.fixture
def ask():
    """Sends B a Path for C as if from A, and returns what comes back."""
    simulation = Simulation(lab("AB BC", adjacency("ab", "AB"), adjacency("bc", "BC")), "virtual")
    simulation.run()
    network, (a, b, c) = simulation.network, simulation.plan.routers.values()
    ab = network.nodes["A"].roadm.packets.heads.by_name["ab"]
    sent = []
    network.on_packet.append(sent.append)

    def send(kind=m.Path, switching=m.Switching.PACKET, bandwidth=1e8, **fields):
        spec = m.LspSpec("probe", switching=switching, bandwidth=bandwidth)
        usual = {"interface": ab.local.interface, "ero": (m.Hop(b), m.Hop(c)), "rro": (m.Hop(a),)}
        changed = {key: change(a, b, c) for key, change in fields.items()}
        path = kind(m.LspId(c, 9, a, a, 1), spec, handle=1, **usual | changed)
        datagram = ip.Datagram(a, b, ip.RSVP, rsvp.encode(m.Envelope(path, a, 30_000)))
        network.inject(simulation.plan.links[0], "A", ip.encode_datagram(datagram))
        simulation.run_until(simulation.time + 1)
        result = simulation.run()
        assert result.violations == []
        back = [d for s in sent if (d := ip.decode_datagram(s.datagram)).destination == a]
        messages = [rsvp.decode(d.payload).message for d in back if d.protocol == ip.RSVP]
        return [each for each in messages if isinstance(each, m.Resv | m.PathErr)]

    return send


def test_hops_that_name_only_routers_are_followed_and_an_unwanted_resv_is_undone(ask):
    (resv,) = ask()
    assert resv.mpls and len(resv.rro) == 2 and resv.bandwidth == 1e8


@pytest.mark.parametrize(
    ("fields", "problem"),
    [
        ({"interface": lambda a, b, c: 1 << 30}, m.NO_ROUTE),
        ({"ero": lambda a, b, c: (m.Hop(c),)}, m.BAD_INITIAL_SUBOBJECT),
        ({"ero": lambda a, b, c: (m.Hop(b), m.Hop(c, 5))}, m.BAD_STRICT_NODE),
        ({"rro": lambda a, b, c: (m.Hop(a), m.Hop(b))}, m.ROUTING_LOOP),
        ({"switching": m.Switching.LAMBDA}, m.UNKNOWN_INTERFACE),
        ({"bandwidth": 2 * m.LAMBDA_RATE}, m.NO_BANDWIDTH),
    ],
)
def test_a_path_that_cannot_be_followed_is_refused(ask, fields, problem):
    (report,) = ask(**fields)
    assert (report.error.problem, report.error.state_removed) == (problem, True)


def test_a_recovery_path_for_no_lightpath_of_ours_is_dropped(ask):
    assert ask(kind=m.RecoveryPath) == []


@pytest.fixture
def carried():
    """A packet LSP from A to B, its Path, and a way to send B more in A's name."""
    simulation = Simulation(lab("AB", packets(0, "red", "AB")), "virtual")
    simulation.run()
    network, (a, b) = simulation.network, simulation.plan.routers.values()
    states = network.nodes["B"].roadm.packets.rsvp.states
    (state,) = states.values()

    def send(message):
        datagram = ip.Datagram(a, b, ip.RSVP, rsvp.encode(m.Envelope(message, a, 30_000)))
        network.inject(simulation.plan.links[0], "A", ip.encode_datagram(datagram))
        simulation.run_until(simulation.time + 0.5)
        return list(states.values()) == [state]

    return state.received, send


def test_a_path_that_names_no_lightpath_leaves_its_lsp_alone(carried):
    path, still_there_after = carried
    assert still_there_after(replace(path, interface=1 << 30))


def test_a_tear_needs_no_sender(carried):
    path, still_there_after = carried
    session = path.lsp._replace(sender=m.NO_SENDER, lsp_id=0)
    assert not still_there_after(m.PathTear(session, path.interface, path.handle))
