"""Labs with a PCE: what it knows, how long it takes, and what happens when it fails."""

import subprocess
import sys

import pytest

from gmpls_emu import load_lab, run
from gmpls_emu.chaos.pce import out_of_step
from gmpls_emu.errors import InputError
from gmpls_emu.node.pce.initiation import Wanted
from gmpls_emu.wire import ip
from tests import tshark
from tests.node.networks import connect, lab, square
from tests.node.pce.peers import A, C, D, bench

both_modes = pytest.mark.parametrize("mode", ["virtual", "fast"])
RED = connect(0, "red", "A", "C")


def star(**keys):
    """A and B reach C only through D."""
    return lab("A-D", "B-D", "D-C", **keys)


@both_modes
def test_a_set_up_waits_for_the_round_trip_and_the_queue(mode):
    events = [RED, connect(0, "blue", "A", "B")]
    made = bench(mode, events=events, pce={"computation": "20ms"})
    result = made.run()
    # 41 ms by itself, less 0.5 ms for a route, plus 300 km each way and the computation.
    assert result.ok and result.lightpath("red").setup_ms == pytest.approx(63.5, abs=0.05)
    waits = [event.data["waited"] for event in made.events("pce-computed")]
    assert waits == pytest.approx([0, 0.02], abs=1e-5)


@both_modes
@pytest.mark.parametrize(("stateful", "attempts"), [(True, 1), (False, 2)])
def test_only_a_stateful_pce_knows_what_it_has_just_handed_out(mode, stateful, attempts):
    events = [RED, connect(0, "blue", "B", "C")]
    result = bench(mode, star, events=events, pce={"stateful": stateful}).run()
    paths = [result.lightpath(name) for name in ("red", "blue")]
    assert result.ok and [path.wavelengths for path in paths] == [[0, 0], [1, 1]]
    assert [path.attempts for path in paths] == [1, attempts]


def test_a_stateful_pce_knows_of_a_release_before_the_lsas_do():
    events = [RED, {"at": 6, "disconnect": "red"}, connect(6.2, "blue", "B", "C")]

    def state(**keys):
        made = bench("fast", star, events=events, wavelengths=1, pce=keys)
        return made.run().lightpath("blue").state

    assert (state(stateful=True), state(stateful=False)) == ("up", "blocked")


def test_it_uses_the_labs_policy_and_selection_rule():
    keys = {"routing": {"policy": "fewest-hops"}, "signalling": {"selection": "last-fit"}}
    made = bench(network=lambda **k: lab("A-D-C:10", "A-C:900", **k), events=[RED], **keys)
    assert made.run().ok
    (answer,) = made.events("pce-answered")
    assert (answer.data["route"], answer.data["wavelengths"]) == (["A", "C"], [3])


@both_modes
@pytest.mark.parametrize("delegate", [False, True])
def test_one_failures_lightpaths_are_planned_together(mode, delegate):
    """Taken first and by itself, red would use F-C, which is blue's only way."""

    def network(**keys):
        fibres = ("A-X:10", "B-X:300", "X-C:10", "A-F:100", "B-F:100", "F-C:100", "A-D-C:500")
        return lab(*fibres, **keys)

    pinned = [("red", "A"), ("blue", "B")]
    events = [
        connect(n, name, at, "C", route=[at, "X", "C"]) for n, (name, at) in enumerate(pinned)
    ]
    events += [connect(2, f"bars-{end}", end, "A", route=[end, "A"]) for end in "XF"]
    events.append({"at": 9, "cut": ["X", "C"]})
    wide = [{"a": "X", "b": "C", "wavelengths": 2}]
    wide += [{"a": "B", "b": "X", "wavelengths": 2}]
    events[1]["connect"]["wavelength"] = 1
    keys = {"wavelengths": 1, "links": wide, "pce": {"delegate": delegate, "node": "F"}}
    made = bench(mode, network, events=events, **keys)
    result = made.run()
    assert result.ok and result.pce.most_together == 2 and not made.events("attempt-failed")
    assert ["".join(result.lightpath(name).route) for name, _ in pinned] == ["ADC", "BFC"]
    asked = [event.data["request"] for event in made.events("pce-asked") if event.time > 9]
    assert [number is None for number in asked] == [delegate] * 2


@both_modes
@pytest.mark.parametrize(
    ("fault", "cure", "why"),
    [
        ([{"crash": "pce"}], [{"restart": "pce"}], "no-session"),
        ([{"crash": "D"}], [{"restart": "D"}], "no-session"),
        (
            [{"cut": {"a": "D", "b": end, "only": "control"}} for end in "AC"],
            [{"repair": ["D", end]} for end in "AC"],
            "timeout",
        ),
    ],
)
def test_a_pce_that_fails_leaves_the_light_alone_and_catches_up(mode, fault, cure, why):
    events = [RED, *({"at": 1} | each for each in fault), connect(2, "blue", "A", "C")]
    events += [*({"at": 4} | each for each in cure), connect(12, "green", "A", "C")]
    made = bench(mode, events=events)
    result = made.run()
    assert result.ok and not made.events("light-off") and result.pce.fallbacks == {why: 1}
    assert [path.wavelengths for path in result.lightpaths] == [[0, 0], [1, 1], [2, 2]]
    assert [event.lightpath for event in made.events("pce-answered")] == ["red", "green"]
    assert out_of_step(made) is None


@both_modes
def test_a_long_cut_ends_the_session_and_a_new_one_synchronises(mode):
    events = [RED, *({"at": 1, "cut": ["D", end]} for end in "AC"), {"at": 8, "repair": ["A", "D"]}]
    made = bench(mode, events=[*events, connect(12, "blue", "A", "C")], pce={"keepalive": 1})
    assert made.run().pce.fallbacks == {}
    assert {e.data["why"] for e in made.events("pce-down")} == {"dead timer expired"}
    counts = {e.data["ingress"]: e.data["lsps"] for e in made.events("pce-synchronised")}
    assert counts["10.0.0.1"] == 1


def test_a_restarted_control_plane_reports_what_it_recovers():
    made = bench(events=[RED, {"at": 1, "restart_control": "A"}])
    assert made.run().ok and out_of_step(made) is None and not made.events("light-off")
    assert made.network.pcep.pce.sessions()[0]["lightpaths"] == ["red"]


def test_a_report_that_comes_before_the_lsas_is_placed_later():
    events = [RED, {"at": 1.5, "restart": "D"}, connect(9, "green", "A", "D")]
    made = bench(events=events, pce={"retry": "1ms"})
    made.network.intercept = lambda sent: 0.1 * (sent.datagram[9] == ip.OSPF)
    made.run_until(1.5)
    pce = made.network.pcep.pce

    def steps():
        lsps = pce.clients[A].lsps.values() if A in pce.clients else ()
        return [len(lsp.lit.steps) for lsp in lsps if lsp.name == "red"]

    assert made.run_while(lambda: not steps(), 5) and steps() == [0]
    assert made.run().ok and steps() == [2]


def test_the_pce_sets_up_moves_and_removes_what_is_wanted():
    made = bench()
    held = made.roadm("A").ingress.lightpaths

    def routes(*wanted):
        made.network.pcep.pce.want(made.network.now, wanted)
        made.run_until(made.time + 3)
        return {name: each.route[0].router for name, each in held.items() if each.working}

    gold = Wanted("gold", A, C, bidirectional=True)
    assert routes(gold) == {"gold": A + 1} and held["gold"].working.reverse is not None
    made.director.restart("pce")
    made.run_until(made.time + 3)
    assert routes(gold._replace(through=(D,))) == {"gold": D}
    assert routes() == {} and len(made.events("pce-initiated")) == 1


@pytest.mark.parametrize("mode", ["virtual", "live"])
def test_tshark_reads_a_set_up_and_a_restoration_through_the_pce(mode, tmp_path):
    events = [RED, {"at": 0.7, "cut": ["B", "C"]}]
    keys = {"pce": {"node": "D", "timeout": 30}, "routing": {"policy": "shortest"}}
    result = run(square(events=events, **keys), mode=mode, out=tmp_path)
    assert result.ok and result.lightpath("red").route == ["A", "D", "C"]
    assert (result.pce.computed, result.pce.fallbacks) == (2, {})
    capture = tmp_path / "capture.pcapng"
    tshark.check_capture(capture)
    rows = tshark.fields(capture, "pcep.msg == 4", "frame.interface_name", "tcp.srcport", "ip.dst")
    assert rows == [("pce", "4189", "10.0.0.1")] * 2


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"pce": "E"}, "there is no node 'E'"),
        ({"pce": {"node": "A", "keepalive": "1.5s"}}, "whole seconds"),
        ({"pce": "A", "signalling": {"hop_by_hop": "always"}}, "explicit routes"),
        ({"pce": "A", "domains": {"west": ["A", "B"], "east": ["C", "D"]}}, "one domain"),
        ({"events": [{"at": 0, "crash": "pce"}]}, "there is no node 'pce'"),
    ],
)
def test_a_lab_that_cannot_have_this_pce_says_why(keys, message):
    with pytest.raises(InputError, match=message):
        load_lab(square(**keys))


def test_a_lab_without_a_pce_loads_none_of_it():
    script = (
        "import sys, gmpls_emu; [gmpls_emu.run('square', mode=m) for m in ('fast', 'virtual')]; "
        "print([m for m in sys.modules if '.node.pce' in m or '.runtime.pcep' in m])"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "[]\n", done.stderr
