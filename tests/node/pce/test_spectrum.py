"""A PCE on the flexible grid, and with a transceiver's modes."""

import pytest

from gmpls_emu import run
from gmpls_emu.chaos.pce import out_of_step
from gmpls_emu.node.pce.initiation import Wanted
from gmpls_emu.wire.pcep.messages import Attributes
from tests import tshark
from tests.node.networks import connect, square
from tests.node.pce.peers import A, C, bench
from tests.node.pce.test_labs import both_modes, star

MODES = [
    {"name": "16QAM", "rate_per_slot": "50Gb/s", "reach_km": 500},
    {"name": "QPSK", "rate_per_slot": "25Gb/s", "reach_km": 700},
]
FLEXIBLE = {"grid": {"slots": 20, "guard": 1}, "transceiver": MODES, "wavelengths": None}


@both_modes
def test_slots_that_are_handed_out_at_once_lie_side_by_side(mode):
    events = [connect(0, "red", "A", "C", rate="150Gb/s"), connect(0, "blue", "B", "C", slots=6)]
    events += [connect(0, "wide", "B", "C", slots=11), connect(0, "green", "B", "C", rate="50Gb/s")]
    made = bench(mode, star, events=events, **FLEXIBLE)
    result = made.run()
    assert result.ok and not made.events("crankback") and out_of_step(made) is None
    found = {p.name: (p.wavelengths[0], p.slots) for p in result.lightpaths if p.state == "up"}
    assert found == {"red": (0, 4), "blue": (4, 6), "green": (10, 2)}


@both_modes
@pytest.mark.parametrize("delegate", [False, True])
def test_a_longer_way_round_gets_room_for_a_wider_mode(mode, delegate):
    events = [connect(0, name, "A", "C", rate="200Gb/s") for name in ("red", "blue")]
    events.append({"at": 1, "cut": ["B", "C"]})
    made = bench(mode, events=events, pce={"delegate": delegate}, **FLEXIBLE)
    result = made.run()
    assert result.ok and not made.events("attempt-failed") and result.pce.most_together == 2
    assert {(p.wavelengths[0], p.slots, p.mode) for p in result.lightpaths} == {
        (0, 9, "QPSK"),
        (9, 9, "QPSK"),
    }


def test_a_route_beyond_every_reach_is_blocked_for_its_quality():
    keys = FLEXIBLE | {"transceiver": [MODES[0] | {"reach_km": 100}]}
    result = bench(events=[connect(0, "red", "A", "C")], **keys).run()
    assert (result.lightpath("red").cause, result.pce.fallbacks) == ("quality", {})


@pytest.mark.parametrize("attributes", [Attributes(200e9 / 8), Attributes(slots=5)])
def test_the_pce_initiates_a_lightpath_of_a_rate_or_a_width(attributes):
    made = bench(**FLEXIBLE)
    made.network.pcep.pce.want(made.network.now, [Wanted("gold", A, C, attributes=attributes)])
    made.run_until(1)
    assert [event.data["slots"] for event in made.events("up")] == [5]


def test_tshark_reads_pcep_on_the_flexible_grid(tmp_path):
    events = [connect(0, "red", "A", "C", rate="200Gb/s"), {"at": 1, "cut": ["B", "C"]}]
    keys = {key: FLEXIBLE[key] for key in ("grid", "transceiver")}
    assert run(square(events=events, pce="D", **keys), mode="virtual", out=tmp_path).ok
    rows = tshark.fields(
        tmp_path / "capture.pcapng", "pcep", "_ws.malformed", "_ws.expert.severity"
    )
    assert len(rows) > 20 and set(rows) == {("", "")}
