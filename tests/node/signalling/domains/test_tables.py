"""How far the tables of exits are searched, in which order, and how they follow failures."""

import pytest

from gmpls_emu.errors import InputError
from gmpls_emu.lab.loader import load_lab
from tests.node.signalling.domains.labs import Played, connect, lab, occupy, play, simulated

NO_CRANKBACK = {"signalling.h1": 0, "signalling.h2": 0}
FAN = ("A0-B0:1", "A0-C0:1", "A0-D0:1", "B0-Z0", "C0-Z0", "D0-Z0")
# A reaches Z through B, or one domain further, through C and D.
RING = ("A0-B0-Z0", "A0-C0-D0-Z0")
DETOUR = ["A0", "C0", "D0", "Z0"]


def cut(at, a="B0", b="Z0", action="cut"):
    return {"at": at, action: {"a": a, "b": b}}


def ring(delay, *events):
    """Only the first exit is searched, so a route shows what the table holds."""
    borders = {"search": "bounded", "reorder": False, "update_delay": delay}
    signalling = {"crankback": "boundary", "h1": 0, "h2": 0}
    return lab(*RING, borders=borders, signalling=signalling, events=list(events))


@simulated
@pytest.mark.parametrize(
    ("search", "h1", "h2", "state"),
    [
        ("all", 0, 0, "up"),
        ("bounded", 0, 0, "blocked"),
        ("bounded", 1, 1, "blocked"),
        ("bounded", 2, 0, "up"),
        ("bounded", 0, 2, "up"),
    ],
)
def test_the_counters_bound_the_search(mode, search, h1, h2, state):
    events = [occupy("A0", "B0"), occupy("A0", "C0"), connect(1, "red", "A0", "Z0")]
    keys = {"borders.search": search, "signalling.h1": h1, "signalling.h2": h2}
    assert play(lab(*FAN, events=events), mode, keys).path("red").state == state


def test_a_bounded_search_with_no_crankback_is_a_table_of_one_exit():
    traffic = {"erlang": 12, "holding": "10s", "requests": 200}
    source = lab(*RING, "B0-D0", traffic=traffic, borders={"reorder": False})
    bounded, single, whole = (
        play(source, "fast", NO_CRANKBACK | keys).result.traffic
        for keys in ({"borders.search": "bounded"}, {"borders.next_hops": 1}, {})
    )
    assert bounded == single != whole


@simulated
@pytest.mark.parametrize(("reorder", "crankbacks"), [(True, []), (False, [("A0", "inter-domain")])])
def test_reordering_does_the_work_of_a_crankback(mode, reorder, crankbacks):
    events = [connect(0, "red", "A0", "Z0"), cut(1)]
    keys = {"borders.reorder": reorder, "restoration.scheme": "domain-end-to-end"}
    done = play(lab(*RING, events=events), mode, keys)
    assert done.path("red").route == DETOUR
    assert done.crankbacks("red") == crankbacks


@simulated
def test_tables_follow_a_cut_and_its_repair_after_the_delay_and_no_sooner(mode):
    asked = {"stale": 2.9, "new": 3.1, "still": 6.9, "back": 7.1}
    requests = (connect(at, name, "A0", "Z0") for name, at in asked.items())
    done = play(ring("2s", cut(1), cut(5, action="repair"), *requests), mode)
    assert done.path("stale").state == "blocked"
    assert done.path("new").route == done.path("still").route == DETOUR
    assert done.path("back").route == ["A0", "B0", "Z0"]
    assert [len(event.data["without"]) for event in done.events("exits-updated")] == [1, 0]


@simulated
def test_an_update_tells_of_the_links_as_they_were_one_delay_ago(mode):
    events = (cut(1), cut(2, action="repair"), connect(3.5, "red", "A0", "Z0"))
    assert play(ring("2s", *events), mode).path("red").route == DETOUR


@simulated
@pytest.mark.parametrize(("delay", "state"), [(0, "up"), ("1s", "lost"), (None, "lost")])
def test_restoration_without_crankback_needs_the_tables_in_time(mode, delay, state):
    source = ring(delay, connect(0, "red", "A0", "Z0"), cut(1))
    assert (
        play(source, mode, {"restoration.scheme": "domain-end-to-end"}).path("red").state == state
    )


@simulated
def test_a_node_that_starts_again_is_given_the_tables(mode):
    down, up = {"at": 2, "crash": "A0"}, {"at": 3, "restart": "A0"}
    source = ring("5s", cut(1), down, up, {"at": 10, "restart": "A0"}, connect(13, "a", "A0", "Z0"))
    assert play(source, mode).path("a").route == DETOUR


@pytest.mark.parametrize("cut_at", [0.5, 1.5])
def test_tables_outlast_a_control_restart_and_arrive_during_one(cut_at):
    restart = {"at": 1, "restart_control": {"node": "A0", "down": 1}}
    source = ring(0, cut(cut_at), restart, connect(20, "red", "A0", "Z0"))
    assert play(source).path("red").route == DETOUR


def test_nothing_is_handed_out_for_an_inner_link_or_where_routing_is_disclosed():
    inner = lab("A0-A1-A2-A0", "A0-B0", events=[cut(1, "A0", "A1")], borders={"update_delay": 0})
    assert not play(inner, "fast").events("exits-updated")
    disclosed = play(ring(0, cut(1)), "fast", {"borders.disclosure": "routing-and-vector"})
    assert not disclosed.events("exits-updated")
    assert not Played(ring(None), "fast").simulation.director.faults.watchers


@pytest.mark.parametrize(("key", "value"), [("search", "some"), ("update_delay", "-1s")])
def test_a_bad_setting_is_named(key, value):
    with pytest.raises(InputError, match=key):
        load_lab(lab(*RING, borders={key: value}))
