"""The two counters, the exclude list and the congestion table."""

from collections import Counter
from itertools import groupby

import pytest

from gmpls_emu.director.ledger import Record
from gmpls_emu.node.commands import Connect
from gmpls_emu.node.settings.domain import domain_of
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.rsvp.extensions.domains import CongestedExit, CrankbackCounters, HoldingTime
from tests.node.signalling.domains.labs import Played, connect, extra, lab, occupy, play, simulated


def counters(h1, h2):
    return {"signalling.h1": h1, "signalling.h2": h2}


def full_exits(count):
    """A0 must try `count` full exits to Z0 before a free one."""
    exits = range(1, count + 2)
    chains = [*(f"A0-A{n}" for n in exits), *(f"A{n}-Z0:1" for n in exits)]
    events = [*(occupy(f"A{n}", "Z0") for n in exits[:-1]), connect(1, "red", "A0", "Z0")]
    return lab(*chains, events=events)


def dead_ends(count):
    """A0 must try `count` domains whose link to Z0 is full before one whose link is free."""
    entries = [f"{letter}0" for letter in "BCDEF"[: count + 1]]
    chains = [*(f"A0-{node}" for node in entries), *(f"{node}-Z0:1" for node in entries)]
    events = [*(occupy(node, "Z0") for node in entries[:-1]), connect(1, "red", "A0", "Z0")]
    return lab(*chains, events=events)


@simulated
@pytest.mark.parametrize("h1", range(5))
def test_h1_is_obeyed_exactly(mode, h1):
    played = play(full_exits(3), mode, counters(h1, 3))
    assert played.crankbacks("red") == [("A0", "intra-domain")] * min(h1, 3)
    assert played.path("red").route == (["A0", "A4", "Z0"] if h1 >= 3 else [])


@simulated
@pytest.mark.parametrize("h2", range(5))
def test_h2_is_obeyed_exactly(mode, h2):
    played = play(dead_ends(3), mode, counters(3, h2))
    assert played.crankbacks("red") == [("A0", "inter-domain")] * min(h2, 3)
    assert played.path("red").route == (["A0", "E0", "Z0"] if h2 >= 3 else [])


def two_transit_domains():
    """Both exits of B are full, and the first of C. It takes B0 one crankback, A0 one, C0 one."""
    inner = ("A0-B0", "A0-C0", "B1-B0-B2", "C1-C0-C2")
    exits = (f"{node}-Z0:1" for node in ("B1", "B2", "C1", "C2"))
    events = [*(occupy(node, "Z0") for node in ("B1", "B2", "C1")), connect(1, "red", "A0", "Z0")]
    return lab(*inner, *exits, events=events)


@simulated
@pytest.mark.parametrize(
    ("h1", "h2", "repairers", "state"),
    [
        (2, 1, ["B0", "A0", "C0"], "up"),
        (1, 1, ["B0", "A0"], "blocked"),  # what B spent is not there for C
        (2, 0, ["B0"], "blocked"),
        (0, 1, ["A0"], "blocked"),
        (0, 0, [], "blocked"),
    ],
)
def test_the_counters_hold_for_the_whole_request(mode, h1, h2, repairers, state):
    played = play(two_transit_domains(), mode, counters(h1, h2))
    assert [node for node, _ in played.crankbacks("red")] == repairers
    assert played.path("red").state == state


@pytest.mark.parametrize(("h2", "state"), [(1, "blocked"), (2, "up")])
def test_each_border_crossed_backwards_costs_one(h2, state):
    events = [occupy("C0", "Z0"), connect(1, "red", "A0", "Z0")]
    source = lab("A0-B0-C0", "C0-Z0:1", "A0-D0-E0-F0-Z0", events=events)
    assert play(source, "fast", counters(3, h2)).path("red").state == state


def test_the_counters_and_the_exclude_list_are_on_the_wire():
    played = play(two_transit_domains(), "virtual", counters(3, 3))
    names = played.plan.names
    seen = [
        (a, b, extra(path, CrankbackCounters), {names[each.router] for each in path.xro})
        for a, b, path in played.messages(m.Path)
        if path.spec.name == "red"
    ]
    assert seen == [
        ("A0", "B0", CrankbackCounters(3, 3), set()),
        ("B0", "B1", CrankbackCounters(3, 3), set()),
        ("B0", "B2", CrankbackCounters(2, 3), {"B1"}),
        ("A0", "C0", CrankbackCounters(2, 2), {"B0", "B1", "B2"}),
        ("C0", "C1", CrankbackCounters(2, 2), {"B0", "B1", "B2"}),
        ("C0", "C2", CrankbackCounters(1, 2), {"B0", "B1", "B2", "C1"}),
        ("C2", "Z0", CrankbackCounters(1, 2), {"B0", "B1", "B2", "C1"}),
    ]
    (back,) = (error for a, b, error in played.messages(m.PathErr) if (a, b) == ("B0", "A0"))
    assert names[back.error.reporter] == "B0"
    assert back.extras == (CrankbackCounters(2, 3),)  # B's congestion table is its own affair


@simulated
def test_a_lost_race_costs_one_and_keeps_the_route(mode):
    events = [connect(0, "red", "A0", "Z0"), connect(0, "blue", "A1", "Y0")]
    source = lab(
        "A0-A2", "A1-A2", "A2-A3-Z0", "A3-Y0", events=events, borders={"conversion": False}
    )
    played = play(source, mode)
    assert [played.path(name).wavelengths for name in ("red", "blue")] == [[0] * 3, [1] * 3]
    assert played.crankbacks("blue") == [("A1", "intra-domain")]
    assert play(source, mode, counters(0, 3)).path("blue").cause == "backward"


@simulated
def test_a_request_does_not_return_to_a_domain_though_that_is_the_only_way(mode):
    events = [{"at": 0, "cut": ["B0", "B1"]}, connect(1, "red", "A0", "Z0")]
    source = lab("A0-B0-B1-Z0", "B0-C0-B1", "C0-D0-Z0", events=events)
    assert play(source, mode).path("red").route == ["A0", "B0", "C0", "D0", "Z0"]
    events.insert(0, {"at": 0, "cut": ["D0", "Z0"]})
    assert play(source, mode).path("red").state == "blocked"


@pytest.mark.parametrize("scheme", ["domain-end-to-end", "domain-intermediate"])
def test_under_overload_no_path_visits_a_domain_twice_or_overdraws_a_counter(scheme, monkeypatch):
    source = {
        "topology": "nsfnet-domains",
        "wavelengths": 2,
        "routing": {"policy": "fixed-alternate"},
        "signalling": {"selection": "most-used", "crankback": "boundary", "h1": 2, "h2": 3},
        "restoration": {"scheme": scheme},
        "traffic": {"erlang": 60, "holding": "5s", "requests": 500, "warmup": 0},
        "events": [{"at": 20, "fail": {"scenario": "FS2", "border": "K3"}}],
    }
    played, visits = Played(source, "fast"), []
    for host in played.simulation.network.hosts.values():

        def send(port, message, onward=host.send):
            if type(message) is m.Path:
                routers = [port.neighbor, *(hop.router for hop in message.rro)]
                visits.append([domain for domain, _ in groupby(routers, domain_of)])
            onward(port, message)

        monkeypatch.setattr(host, "send", send)
    played.finish()
    assert max(map(len, visits)) >= 7
    assert all(len(set(domains)) == len(domains) for domains in visits)
    spent, most = Counter(), Counter()
    for event in played.log:
        if event.kind == "down":  # a restoration starts with full counters
            spent[event.lightpath, "intra-domain"] = spent[event.lightpath, "inter-domain"] = 0
        elif event.kind == "crash":  # what a dead node has spent, no packet can tell
            spent.clear()
        elif event.kind == "crankback":
            scope = event.data["scope"]
            spent[event.lightpath, scope] += 1
            most[scope] = max(most[scope], spent[event.lightpath, scope])
    assert most == {"intra-domain": 2, "inter-domain": 3}


def two_exits(*events):
    return lab("A0-A1", "A0-A2", "A1-Z0:2", "A2-Z0", events=list(events))


def ask(played, name, source, holding):
    """A request whose holding time is known, as those of `traffic` are."""
    director = played.simulation.director
    record = Record(name, source, "Z0", director.network.now)
    director.request(record, Connect(name, played.plan.routers["Z0"], holding=holding))


@simulated
def test_a_full_exit_is_skipped_until_its_first_lightpath_is_due_to_end(mode):
    requests = {"finds": 1, "skips": 19.9, "returns": 20.1}
    played = Played(two_exits(*(connect(at, n, "A0", "Z0") for n, at in requests.items())), mode)
    played.simulation.run_until(0.1)
    ask(played, "long", "A1", 50.0)
    ask(played, "short", "A1", 19.9)
    played.simulation.run_until(2)
    played.simulation.director.disconnect("short")  # early, which A0 cannot know
    played.finish()
    assert [played.path(name).route[1] for name in requests] == ["A2", "A2", "A1"]
    assert [len(played.crankbacks(name)) for name in requests] == [1, 0, 0]
    (told,) = played.events("exit-congested", "finds")
    assert (told.node, told.data["at"]["link"]) == ("A0", "A1-Z0")
    assert told.time + told.data["seconds"] == pytest.approx(20, abs=0.01)


@simulated
def test_with_no_holding_time_a_full_exit_is_skipped_for_the_hold_down(mode):
    events = [
        connect(0, "first", "A0", "Z0"),
        connect(1, "fills", "A0", "Z0"),  # its Resv brings the news
        {"at": 2, "disconnect": "first"},
        connect(3.9, "skips", "A0", "Z0"),
        connect(4.1, "returns", "A0", "Z0"),
    ]
    played = play(two_exits(*events), mode, {"signalling.congestion_hold": "3s"})
    assert [path.route[1] for path in played.result.lightpaths] == ["A1", "A1", "A2", "A1"]
    assert not played.events("crankback")


def test_the_holding_time_and_the_expiry_are_on_the_wire():
    played = Played(lab("A0-B0-B1", "B1-Z0:1"))
    ask(played, "red", "A0", 30.0)
    played.finish()
    holding = [extra(path, HoldingTime).milliseconds for *_, path in played.messages(m.Path)]
    assert holding == [pytest.approx(30_000, abs=1)] * 3
    full = {a: extra(resv, CongestedExit) for a, _, resv in played.messages(m.Resv)}
    assert full["Z0"] is full["B0"] is None
    assert played.plan.names[full["B1"].router] == "B1"
    assert 29_950 < full["B1"].milliseconds < 30_000


@simulated
@pytest.mark.parametrize("crankback", ["end-to-end", "segment"])
def test_the_other_kinds_of_crankback_cross_domains_too(mode, crankback):
    played = play(dead_ends(2), mode, {"signalling.crankback": crankback})
    assert played.path("red").route == ["A0", "D0", "Z0"]


@simulated
def test_a_lab_without_domains_is_one_domain(mode):
    events = [occupy("A1", "A3"), connect(1, "red", "A0", "A3")]
    source = lab("A0-A1-A3:1", "A0-A2-A3", events=events)
    del source["topology"]["nodes"]
    assert play(source, mode).crankbacks("red") == [("A0", "intra-domain")]
    assert play(source, mode, counters(0, 3)).path("red").state == "blocked"
