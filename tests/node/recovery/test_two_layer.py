import pytest

from gmpls_emu.lab.events import LabEvent
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.runtime.run import run
from gmpls_emu.runtime.simulation import Simulation
from tests import tshark
from tests.node.packet.labs import MODES, SQUARE, adjacency, lab, of_kind, packets, play
from tests.node.packet.shake import SCHEMES, shake

both_modes = pytest.mark.parametrize("mode", MODES)
CONCURRENT = {"scheme": "two-layer-concurrent"}
SEQUENTIAL = {"scheme": "two-layer-sequential"}
PATH, RESV = "1", "2"


def five_nodes(**restoration):
    shipped = load_lab("two-layer")
    changes = {
        "restoration": shipped.restoration.model_copy(update=restoration),
        "events": [event for event in shipped.events if not event.expect],
    }
    return shipped.model_copy(update=changes)


@both_modes
def test_the_five_node_lab_has_the_papers_tables(mode):
    simulation = Simulation(load_lab("two-layer"), mode)

    def known_at_n4(time):
        simulation.run_until(time)
        names, links = simulation.plan.names, simulation.network.inventories()["N4"].te_links
        fibres = (link for link in links if link.wavelengths)
        return {names[k.local.router][1] + names[k.remote.router][1]: k.free for k in fibres}

    table_1 = known_at_n4(0.9)
    as_printed = {"12": 2, "14": 1, "23": 3, "25": 0, "35": 2, "45": 1, "52": 0, "53": 2}
    assert {ends: table_1[ends] for ends in as_printed} == as_printed
    # Table 2 is the same without L1; the paper leaves out the wavelength that λLSP 1 gives back.
    table_2 = {ends: free for ends, free in table_1.items() if ends not in ("12", "21")}
    assert known_at_n4(1.024) == table_2 | {"23": 4}


@pytest.mark.parametrize("mode", [*MODES, "live"])
def test_the_five_node_lab_recovers_in_both_layers_at_once(mode, tmp_path):
    result = run("two-layer", mode=mode, out=tmp_path)
    assert (result.violations, result.unmet) == ([], [])
    assert result.packet.restoration.recovered == {"optical": 3, "packet": 2}
    last = result.packet.restoration.curve[-1]
    assert (last.optical, last.packet) == (0.6, 0.4)
    if mode == "fast":
        return
    capture = tmp_path / "capture.pcapng"
    tshark.check_capture(capture)
    names = (
        "frame.time_relative",
        "rsvp.msg",
        "rsvp.session.tunnel_id",
        "rsvp.session_attribute.name",
    )
    rows = tshark.fields(capture, "rsvp.msg <= 2 && rsvp.sender.ip == 10.0.0.1", *names)
    cut = float(tshark.fields(capture, "rsvp.msg == 21", "frame.time_relative")[0][0])
    after = [(float(time), *rest) for time, *rest in rows if float(time) > cut]

    def signalled(name):
        """From its first Path to its last Resv."""
        start, _, tunnel, _ = next(row for row in after if row[1] == PATH and row[3] == name)
        return start, max(row[0] for row in after if row[1:3] == (RESV, tunnel))

    optical = signalled("lsp4")
    for name in "xy":
        start, end = signalled(name)
        assert start < optical[1] and optical[0] < end
    assert {row[3] for row in after if row[1] == PATH} == {"lsp4", "x", "y"}


def test_tshark_reads_mpls_labels_and_forwarding_adjacencies(tmp_path):
    events = []
    run(lab("AB BC", packets(0, "p", "AC")), mode="virtual", out=tmp_path, log=events.append)
    capture = tmp_path / "capture.pcapng"
    tshark.check_capture(capture)
    (label,) = of_kind(events, "packet-up")[0].data["labels"]
    resvs = tshark.fields(
        capture, "rsvp.label.label", "rsvp.label.label", "rsvp.flowspec.peak_data_rate"
    )
    assert {(int(word), float(rate)) for word, rate in resvs} == {(label, 2.5e9 / 8)}
    ends = tshark.fields(
        capture, "rsvp.object == 193", "rsvp.msg", "rsvp.lsp_tunnel_if_id.router_id"
    )
    assert set(ends) == {(PATH, "10.0.0.1"), (RESV, "10.0.0.3")}
    psc = "ospf.mpls.switching_type == 1"
    assert set(tshark.fields(capture, psc, "ospf.mpls.linkid")) == {("10.0.0.3",)}


@both_modes
def test_the_baselines_on_the_five_node_lab(mode):
    def restored(**restoration):
        result, events, _ = play(five_nodes(**restoration), mode)
        assert result.lightpath("a").restored_by == "break-before-make"
        return result.lightpath("x"), len(of_kind(events, "recovery-token"))

    at_once, tokens = restored()
    assert (at_once.restored_by, tokens) == ("packet-layer", 0)
    by_token, tokens = restored(**SEQUENTIAL)
    assert tokens == 1
    assert by_token.restore_ms - at_once.restore_ms == pytest.approx(25, abs=4)
    by_timer, tokens = restored(**SEQUENTIAL, hold_off=0.3)
    assert tokens == 0
    assert by_timer.restore_ms - at_once.restore_ms == pytest.approx(300, abs=4)
    assert restored(scheme="two-layer-optical")[0].state == "lost"


@both_modes
def test_the_two_rules_for_the_token_and_its_delay(mode):
    def restored(**restoration):
        result, events, _ = play(five_nodes(**SEQUENTIAL, **restoration), mode)
        assert len(of_kind(events, "recovery-token")) == 1
        assert result.lightpath("x").restored_by == "packet-layer"
        waits = [e.data["seconds"] * 1000 for e in of_kind(events, "back-off", "lsp1")]
        return result.lightpath("x").restore_ms, waits

    early, waits = restored()
    assert waits == []
    assert restored(token_delay=0.08)[0] - early == pytest.approx(80, abs=4)
    late, waits = restored(token="retries-spent", attempts=4)
    assert len(waits) == 3 and late - early == pytest.approx(sum(waits), abs=6)


@both_modes
def test_a_lightpath_whose_riders_leave_before_the_token_arrives(mode):
    events = packets(0, "p", "AB"), {"at": 1, "cut": ["A", "B"]}, {"at": 1.2, "disconnect": "p"}
    result, log, _ = play(lab("AB", *events, restoration=SEQUENTIAL | {"token_delay": 1}), mode)
    assert of_kind(log, "recovery-token") and not result.packet.adjacencies


def requests_after_a_cut(notify_timer):
    """A's cut lightpath is restored over D, which leaves one wavelength to B and none to C."""
    events = [
        *(adjacency(route.lower(), route) for route in ("AB", "BC", "AD", "DB")),
        {"at": 1, "cut": ["A", "B"]},
        packets(1.3, "first", "AB"),
        packets(1.5, "second", "AC"),
        packets(1.5, "elsewhere", "DB"),
        packets(2.5, "later", "AC"),
    ]
    return lab(
        "AB BC AD DB",
        *events,
        wavelengths=3,
        routing={"grooming": "direct"},
        restoration=CONCURRENT | {"notify_timer": notify_timer},
    )


@both_modes
def test_the_notify_timer_moves_new_requests_to_scheme_ii(mode):
    result, log, _ = play(requests_after_a_cut(1), mode)
    routed = [(e.lightpath, e.data["layer"]) for e in of_kind(log, "scheme-ii")]
    assert routed == [("first", "optical"), ("second", "packet")]
    assert result.lightpath("first").over == ["A/fa1"]
    assert result.lightpath("second").over == ["ab", "bc"]
    assert result.lightpath("elsewhere").over == ["db"]
    assert result.lightpath("later").state == "blocked"
    without, log, _ = play(requests_after_a_cut(0), mode)
    assert without.lightpath("first").over == ["ab"] and not of_kind(log, "scheme-ii")


@pytest.mark.parametrize("mode", ["virtual", "live"])
@pytest.mark.parametrize(
    ("restoration", "event"),
    [
        ({"notify_timer": 5}, "scheme-ii"),
        (SEQUENTIAL | {"token": "retries-spent", "token_delay": 0.02}, "recovery-token"),
    ],
    ids=["notify-timer", "late-token"],
)
def test_tshark_reads_the_papers_settings(mode, restoration, event, tmp_path):
    made = five_nodes(**restoration)
    later = LabEvent.model_validate(packets(1.6, "new", ["N1", "N2"]))
    timing = made.timing.model_copy(update={"queueing": False})
    made = made.model_copy(update={"timing": timing, "events": [*made.events, later]})
    log = []
    result = run(made, mode=mode, out=tmp_path, log=log.append)
    assert result.violations == [] and of_kind(log, event)
    assert result.packet.restoration.recovered == {"optical": 3, "packet": 2}
    capture = tmp_path / "capture.pcapng"
    tshark.check_capture(capture)
    assert ("new",) in tshark.fields(capture, "rsvp.msg == 1", "rsvp.session_attribute.name")


@both_modes
def test_an_ingress_books_what_it_has_planned(mode):
    """One wavelength and 7.5 Gb/s are left, out of sight of A's own switch; no Path is wasted."""
    events = [
        *(adjacency(f"ab{n}", "AB") for n in range(2)),
        adjacency("ad", "AD"),
        adjacency("db", "DB"),
        packets(1, "filler", "DB"),
        *(packets(2, f"p{n}", "AB") for n in range(8)),
        {"at": 3, "cut": ["A", "B"]},
    ]
    narrow = [{"a": "D", "b": "B", "wavelengths": 2}]
    restoration = CONCURRENT | {"attempts": 1}
    result, log, _ = play(lab("AB AD DB", *events, links=narrow, restoration=restoration), mode)
    assert result.packet.restoration.recovered == {"optical": 4, "packet": 3}
    assert result.packet.restoration.lost == {"routing": 1}
    assert not of_kind(log, "attempt-failed") + of_kind(log, "packet-attempt-failed")


@both_modes
@pytest.mark.parametrize("scheme", [CONCURRENT, SEQUENTIAL], ids=["concurrent", "sequential"])
def test_two_ingresses_race_for_the_last_bandwidth_of_a_lightpath(mode, scheme):
    """A and B each lose their lightpath to Z, and no wavelength is free. Both plan over xz."""
    routes = ("AZ", "BZ", "AX", "BX", "XZ", "XY", "YZ")
    events = [
        *(adjacency(route.lower(), route) for route in routes),
        packets(1, "p", "AZ", "6G"),
        packets(1, "q", "BZ", "6G"),
        {"at": 2, "cut": ["A", "Z"]},
        {"at": 2, "cut": ["B", "Z"]},
    ]
    made = lab(" ".join(routes), *events, wavelengths=1, restoration=scheme)
    result, log, _ = play(made, mode)
    winner, loser = sorted(result.lightpaths[-2:], key=lambda path: path.restore_ms)
    assert (winner.over[1:], loser.over[1:]) == (["xz"], ["xy", "yz"])
    assert winner.restored_by == loser.restored_by == "packet-layer"
    refusals = of_kind(log, "packet-attempt-failed")
    assert [(e.lightpath, e.data["node"]) for e in refusals] == [(loser.name, "X")]


@both_modes
@pytest.mark.parametrize("scheme", [CONCURRENT, SEQUENTIAL], ids=["concurrent", "sequential"])
@pytest.mark.parametrize(("wavelengths", "layer"), [(2, "optical"), (1, "packet")])
def test_a_lightpath_in_mid_route_is_recovered_once(mode, scheme, wavelengths, layer):
    routes = ("SA", "AB", "AD", "DB")
    events = [
        *(adjacency(route.lower(), route) for route in routes),
        packets(1, "p", "SB"),
        {"at": 2, "cut": ["A", "B"]},
    ]
    made = lab(" ".join(routes), *events, wavelengths=wavelengths, restoration=scheme)
    result, log, _ = play(made, mode)
    assert [e.data["layer"] for e in of_kind(log, "packet-on")] == [layer]
    assert len(of_kind(log, "packet-off")) == 1
    assert len(of_kind(log, "packet-up")) == 1 + (layer == "packet")
    assert result.lightpath("p").route == list("SADB")


@both_modes
@pytest.mark.parametrize(
    ("limit", "plans"), [({"attempts": 4}, 4), ({"attempts": 100, "timer": 0.07}, 2)]
)
def test_planning_ends_with_the_counter_or_the_timer(mode, limit, plans):
    events = packets(0, "p", "AB"), {"at": 1, "cut": ["A", "B"]}
    result, log, _ = play(lab("AB", *events, restoration=CONCURRENT | limit), mode)
    assert (result.lightpath("p").state, result.lightpath("p").cause) == ("lost", "routing")
    assert len(of_kind(log, "back-off", "A/fa1")) == plans - 1


@both_modes
@pytest.mark.parametrize(
    ("scheme", "by"),
    [("reroute", "break-before-make"), ("make-before-break",) * 2, ("span",) * 2, ("none", None)],
)
@pytest.mark.parametrize("cut", ["AB", "BC"])
def test_optical_schemes_take_packet_lsps_along(mode, scheme, by, cut):
    events = packets(0, "p", "AC", route=list("ABC")), {"at": 1, "cut": list(cut)}
    result, _, _ = play(lab("AB BC AD DB BE EC", *events, restoration={"scheme": scheme}), mode)
    path = result.lightpath("p")
    assert (path.state, path.restored_by) == ("up" if by else "lost", by)
    if by:
        assert path.restore_ms == pytest.approx(result.restoration.mean_restore_ms, abs=0.06)


@both_modes
def test_a_tail_that_has_restarted_is_signalled_anew(mode):
    """The lightpath comes back, but the labels at its far end are gone."""
    events = adjacency("ac", "ABC"), packets(1, "p", "AC"), {"at": 2, "restart": "C"}
    restoration = SEQUENTIAL | {"hold_off": 4, "attempts": 50}
    result, log, _ = play(lab(SQUARE, *events, restoration=restoration), mode)
    assert (result.lightpath("p").over, result.lightpath("p").restored_by) == (
        ["ac"],
        "packet-layer",
    )
    first, second = (e.data["labels"] for e in of_kind(log, "packet-up"))
    assert first != second


@both_modes
def test_a_crashed_ingress_leaves_nothing_downstream(mode):
    events = adjacency("ab", "AB"), adjacency("bc", "BC"), packets(1, "p", "AC")
    result, _, _ = play(lab("AB BC", *events, {"at": 2, "crash": "A"}), mode)
    assert result.packet.restoration.lost == {"endpoint": 1}
    assert [(a.name, a.reserved) for a in result.packet.adjacencies] == [("bc", 0)]


@both_modes
def test_a_release_waits_for_the_control_channel(mode):
    events = [
        adjacency("ab", "AB"),
        packets(1, "p", "AB"),
        {"at": 2, "cut": {"a": "A", "b": "B", "only": "control"}},
        {"at": 3, "disconnect": "p"},
        {"at": 4, "repair": ["A", "B"]},
    ]
    _, _, simulation = play(lab("AB", *events), mode)
    assert not simulation.director.packets.auditor.tables["B"]


@pytest.mark.parametrize("seed", range(len(SCHEMES)))
def test_random_faults_leave_the_audit_clean(seed):
    for result in (shake(seed, "virtual", loss=0.1), shake(seed, "fast"), shake(seed + 99, "fast")):
        assert (result.violations, result.quiet) == ([], True)
        assert result.traffic.established
