"""Each test plants one fault in a node, and the auditor must find it."""

import pytest

from gmpls_emu import load_lab
from gmpls_emu.node.optics.crossconnect import CLIENT
from gmpls_emu.runtime.simulation import Simulation
from tests.node.networks import connect, lab


def start(*more):
    events = [connect(0.1, "red", "A", "C"), *more]
    simulation = Simulation(load_lab(lab("A-B-C", converters=1, events=events)))
    return simulation, {name: node.roadm for name, node in simulation.network.nodes.items()}


def found(simulation):
    return {(violation.kind, violation.node) for violation in simulation.run().violations}


def test_a_sound_run_has_no_violation():
    assert found(start()[0]) == set()


def test_a_lightpath_called_up_whose_light_does_not_arrive():
    simulation, nodes = start()
    connect_really = nodes["B"].fabric.connect
    nodes["B"].fabric.connect = lambda now, a, i, b, o, name: connect_really(now, a, i, b, 5, name)
    assert ("no-light", "C") in found(simulation)


def test_a_cross_connect_that_fails_later():
    simulation, nodes = start()
    simulation.run_until(1)
    (connection,) = nodes["B"].fabric.connections
    nodes["B"].fabric.shutter(simulation.network.now, connection)
    assert ("no-light", "B") in found(simulation)


def test_light_at_the_wrong_receiver():
    simulation, nodes = start(connect(0.5, "blue", "A", "C"))
    simulation.run_until(1)
    fabric, now = nodes["B"].fabric, simulation.network.now
    for connection in list(fabric.connections):
        fabric.release(now, connection)
    fabric.connect(now, 1, 0, 2, 1, "red")
    assert ("wrong-receiver", "C") in found(simulation)


def test_a_wavelength_used_twice():
    simulation, nodes = start(connect(1, "blue", "B", "C"))
    simulation.run_until(0.5)
    nodes["B"].fabric.free_out[2] |= 1
    nodes["C"].fabric.free_in[1] |= 1
    assert ("wavelength-used-twice", "B") in found(simulation)


def test_a_cross_connect_faster_than_its_switching_time():
    simulation, nodes = start()
    nodes["B"].fabric._connect_time = 0.0099
    assert found(simulation) == {("too-fast", "B")}


def test_an_ingress_that_does_not_wait_for_its_switch():
    simulation, nodes = start()
    nodes["A"].rsvp._await_switch = lambda state: (
        setattr(state, "phase", "reserved"),
        nodes["A"].ingress.reserved(state),
    )
    assert ("too-fast", "A") in found(simulation)


@pytest.mark.parametrize(
    ("words", "plant"),
    [
        ("outgoing wavelengths", lambda fabric: fabric.free_out.update({1: 0})),
        ("incoming wavelengths", lambda fabric: fabric.free_in.update({2: 0})),
        ("1 converters", lambda fabric: setattr(fabric, "free_converters", 0)),
        ("1 transmitters", lambda fabric: setattr(fabric, "transmitters", 1)),
        ("1 receivers", lambda fabric: setattr(fabric, "receivers", 1)),
        ("of no lightpath", lambda fabric: fabric.connect(9e3, 1, 7, CLIENT, 0, "ghost")),
    ],
)
def test_hardware_that_belongs_to_no_lightpath(words, plant):
    simulation, nodes = start()
    simulation.run_until(1)
    plant(nodes["B"].fabric)
    violations = simulation.run().violations
    assert {(each.kind, each.node) for each in violations} == {("leftover", "B")}
    assert any(words in each.detail for each in violations)


def test_a_state_block_that_belongs_to_no_lightpath():
    simulation, nodes = start({"at": 1, "disconnect": "red"})
    nodes["C"].rsvp.tear_down = nodes["C"].rsvp.layer.release
    assert [each.detail for each in simulation.run().violations] == [
        "C holds a state block for red"
    ]


def test_a_request_that_gets_no_answer():
    simulation, nodes = start()
    nodes["A"].ingress.connect = lambda request: None
    assert found(simulation) == {("unanswered", "A")}


def test_a_route_that_the_light_does_not_take():
    simulation, nodes = start()
    honest = nodes["C"].rsvp.resv_for

    def lying(state):
        resv = honest(state)
        resv.rro = (resv.rro[0]._replace(label=9),)
        return resv

    nodes["C"].rsvp.resv_for = lying
    assert found(simulation) == {("wrong-route", None)}
