import pytest

from gmpls_emu.runtime.run import run
from tests.node.packet.labs import MODES, adjacency, lab, packets, play

NO_CHOICES = {"route_computation": 0, "wavelength_selection": 0, "lsa": 0}


def burst(count, queueing, over_packets=False, **timing):
    """So many requests at once, on one route."""
    events = [adjacency("ac", "ABC")]
    for n in range(count):
        plain = {"at": 1, "connect": {"name": f"p{n}", "from": "A", "to": "C", "wavelength": n + 1}}
        events.append(packets(1, f"p{n}", "AC", "1G") if over_packets else plain)
    return lab("AB BC", *events, timing=NO_CHOICES | {"queueing": queueing} | timing)


def set_up_times(result):
    return [path.setup_ms for path in result.lightpaths if path.name != "ac"]


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(("over_packets", "turn_ms"), [(False, 10), (True, 2)])
def test_with_no_queueing_a_burst_is_as_quick_as_one_request(mode, over_packets, turn_ms):
    def times(count, queueing):
        return set_up_times(play(burst(count, queueing, over_packets), mode)[0])

    (alone,) = times(1, True)
    assert times(6, False) == pytest.approx([alone] * 6, abs=0.05)
    assert max(times(6, True)) == pytest.approx(alone + 5 * turn_ms, abs=0.05)


@pytest.mark.parametrize("mode", MODES)
def test_a_cheap_message_does_not_overtake_a_dear_one(mode):
    """The PathTear frees the only wavelength for the Path behind it."""
    request = {"from": "A", "to": "C"}
    events = [
        {"at": 0, "connect": request | {"name": "old"}},
        {"at": 1, "disconnect": "old"},
        {"at": 1, "connect": request | {"name": "new", "route": list("ABC")}},
    ]
    timing = NO_CHOICES | {"queueing": False, "path_tear": 0.05}
    result, _, _ = play(lab("AB BC", *events, wavelengths=1, timing=timing), mode)
    assert result.lightpath("new").state == "up" and result.lightpath("new").setup_ms > 100


def test_a_live_switch_with_no_queueing_works_in_parallel():
    log = []
    result = run(burst(6, False, cross_connect=0.1), mode="live", log=log.append)
    assert result.violations == [] and None not in set_up_times(result)
    made = [e.time for e in log if e.kind == "cross-connect" and e.node == "C"][1:]
    assert len(made) == 6 and max(made) - min(made) < 0.4  # in turn, it would be 0.5 s
