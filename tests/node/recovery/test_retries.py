"""Lost and blocked lightpaths, asked for again by their ingress or by the operator."""

import pytest

from gmpls_emu.errors import InputError
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.node.recovery.retries import Retries
from gmpls_emu.runtime.simulation import Simulation
from tests.node.networks import connect, lab, square

modes = pytest.mark.parametrize("mode", ["virtual", "fast"])
ON = {"retries": 3}
RED = connect(0, "red", "A", "C")
ISOLATE = [{"at": 1, "cut": ["B", "C"]}, {"at": 1, "cut": ["D", "C"]}]
REPAIR = {"at": 20, "repair": ["D", "C"]}


def play(fields, mode="virtual", ok=True):
    events = []
    result = Simulation(load_lab(fields), mode, log=events.append).run()
    assert (result.ok and result.quiet) == ok, result.violations
    return result, [event for event in events if event.kind == "retry"]


@modes
def test_a_lost_lightpath_stays_lost_by_default(mode):
    result, retries = play(square(events=[RED, *ISOLATE, REPAIR]), mode)
    assert (result.lightpath("red").state, retries) == ("lost", [])


@modes
@pytest.mark.parametrize("keys", [{}, {"bandwidth": "1Gb/s"}, {"bidirectional": True}])
def test_the_ingress_waits_for_the_repair_and_spends_no_try_before(mode, keys):
    events = [connect(0, "red", "A", "C", **keys), *ISOLATE, REPAIR]
    result, (retry,) = play(square(events=events, restoration=ON), mode)
    assert retry.node == "A"
    assert 21 < retry.time < 22
    red = result.lightpath("red")
    assert [path.name for path in result.lightpaths].count("red") == 1
    assert (red.state, red.route, red.retries, red.cause) == ("up", ["A", "D", "C"], 1, None)
    assert result.restoration.recovered == 0  # the scheme earns no credit


@modes
def test_a_blocked_request_gets_a_wavelength_that_comes_free(mode):
    events = [connect(0, "rival", "A", "B"), connect(1, "red", "A", "B")]
    events.append({"at": 3, "disconnect": "rival"})
    result, _ = play(lab("A-B", wavelengths=1, events=events, restoration=ON), mode)
    assert result.lightpath("red").state == "up"


@modes
@pytest.mark.parametrize("interval", [0.01, 600])
def test_tries_are_bounded(mode, interval):
    events = [connect(0, "rival", "A", "B"), connect(1, "red", "A", "B")]
    settings = {"retries": 2, "retry_interval": interval}
    result, retries = play(lab("A-B", wavelengths=1, events=events, restoration=settings), mode)
    assert (result.lightpath("red").state, len(retries)) == ("blocked", 2)


@modes
def test_a_new_fibre_renews_the_tries(mode):
    events = [{"at": 0, "cut": ["A", "D"]}, connect(1, "rival", "A", "C"), RED | {"at": 2}]
    events.append({"at": 30, "repair": ["A", "D"]})
    result, retries = play(square(wavelengths=1, events=events, restoration=ON), mode)
    assert (result.lightpath("red").state, len(retries)) == ("up", 4)


@modes
def test_a_disconnect_ends_the_wait(mode):
    events = [RED, *ISOLATE, {"at": 5, "disconnect": "red"}, REPAIR, {"at": 25, "retry": "all"}]
    result, retries = play(square(events=events, restoration=ON), mode)
    assert (result.lightpath("red").state, retries) == ("lost", [])


def test_the_auditor_finds_an_ingress_that_tries_on_after_a_disconnect(monkeypatch):
    told = Retries.told
    monkeypatch.setattr(Retries, "told", lambda self, c: hasattr(c, "egress") and told(self, c))
    events = [RED, *ISOLATE, {"at": 5, "disconnect": "red"}, REPAIR]
    result, _ = play(square(events=events, restoration=ON), ok=False)
    assert {violation.kind for violation in result.violations} == {"leftover"}


@pytest.mark.parametrize(("withdrawn", "state"), [(False, "up"), (True, "lost")])
def test_the_wish_outlives_a_control_restart(withdrawn, state):
    events = [RED, *ISOLATE, {"at": 19, "restart_control": {"node": "A", "down": 3}}, REPAIR]
    events += [{"at": 21, "disconnect": "red"}] * withdrawn
    result, _ = play(square(events=events, restoration=ON))
    assert result.lightpath("red").state == state


def test_a_lightpath_that_a_node_made_is_not_retried_even_after_a_restart():
    events = [connect(0, "red", "A", "C", bandwidth="1Gb/s"), {"at": 0.005, "restart_control": "A"}]
    events += [each | {"at": 15} for each in ISOLATE]
    _, retries = play(square(events=[*events, REPAIR], restoration=ON))
    assert [event.lightpath for event in retries] == ["red"]


@modes
def test_an_ingress_that_crashed_knows_nothing_but_the_operator_does(mode):
    events = [RED, {"at": 1, "crash": "A"}, {"at": 2, "restart": "A"}]
    events += [{"at": 10, "expect": {"name": "red", "state": "lost"}}, {"at": 11, "retry": "red"}]
    result, (retry,) = play(square(events=events, restoration=ON), mode)
    assert (retry.node, result.lightpath("red").state) == ("", "up")


@modes
@pytest.mark.parametrize(
    ("which", "states"),
    [("all", "up up up"), ("red", "up lost up"), (["blue", "fine"], "lost up up")],
)
def test_the_operator_retries(mode, which, states):
    events = [RED, connect(0, "blue", "B", "C", wavelength=5), connect(0, "fine", "A", "B")]
    events += [*ISOLATE, REPAIR, {"at": 25, "retry": which}]
    result, _ = play(square(events=events), mode)
    assert [path.state for path in result.lightpaths] == states.split()
    assert result.lightpath("blue").wavelengths[0] == 5
    assert result.lightpath("fine").retries == 0


def test_random_traffic_is_not_retried():
    fields = lab("A-B", wavelengths=1, traffic={"erlang": 4, "requests": 100, "warmup": 0})
    result, retries = play(fields | {"restoration": ON}, "fast")
    assert not retries
    assert result.traffic == play(fields, "fast")[0].traffic


def test_a_misspelt_name_is_refused():
    with pytest.raises(InputError, match="did you mean 'red'"):
        play(square(events=[RED, {"at": 1, "retry": "redd"}]))


async def test_a_live_ingress_and_the_fixture_retry(start_lab):
    running = await start_lab(square(restoration=ON | {"retry_interval": "50ms"}), mode="live")
    await running.connect("A", "C", name="red")
    await running.connect("C", "A", name="blue")
    await running.crash("C")
    await running.restart("C")
    await running.wait_for(lambda: running.lightpath("red").state == "up")
    assert running.lightpath("blue").state == "lost"
    await running.retry()
    assert running.lightpath("blue").state == "up"
