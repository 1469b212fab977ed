"""Each rule of the auditor, and each check of chaos, must catch a bug that is planted for it."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple, get_args

import pytest

from gmpls_emu import RestorationScheme, load_lab, run
from gmpls_emu.audit.beams import Beams
from gmpls_emu.audit.violations import Kind
from gmpls_emu.chaos import verdict
from gmpls_emu.node.optics.crossconnect import CLIENT, CrossConnect
from gmpls_emu.node.packet.adjacencies import Heads
from gmpls_emu.node.protection import preemption
from gmpls_emu.node.protection.pair import Pair
from gmpls_emu.node.routing import disjoint, tuning
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.node.signalling.wavelengths import backups
from gmpls_emu.runtime import simulation
from gmpls_emu.wire import ip
from gmpls_emu.wire.messages import Interface
from tests.audit.bench import ADJACENCIES, RED, Bench, P, chain
from tests.needs import ROOT
from tests.node.networks import connect, lab, square
from tests.node.packet.labs import packets


class Bug(NamedTuple):
    kind: str
    words: str  # of the report
    lab: dict
    plant: Callable
    modes: tuple


BUGS = []


def bug(kind, words, lab, modes=("fast", "virtual")):
    """The mode `chaos` is `virtual` under chaos's verdict."""
    return lambda plant: BUGS.append(Bug(kind, words, lab, plant, modes))


# Capacity: the switch believes that it has more than the lab gave it

BLUE = connect(1, "blue", "A", "C", route=["A", "B", "C"])
# Red finds only wavelength 1 free from A to B, and only wavelength 0 from B to C.
CROSSED = [
    connect(0, "ab", "A", "B", wavelength=0),
    connect(0, "bc", "B", "C", wavelength=1),
    connect(1, "red", "A", "C", route=["A", "B", "C"]),
]


@bug("no-converter", "at B: 1 converters in use, of 0", chain(*CROSSED, wavelengths=2))
def converts_with_no_converter(bench, patch):
    bench.fabric("B").free_converters = 1


@bug(
    "no-converter",
    "at B: 2 converters in use, of 1",
    chain(RED, BLUE, converters=1, wavelengths=4),
)
def converts_and_does_not_say_so(bench, patch):
    fabric = bench.fabric("B")
    fabric.free_converters = 2
    bench.miswire("B", lambda a, i, b, o: (a, i, b, o + 2))
    journal = fabric.journal

    class Quiet:
        darkened = journal.darkened

        def connected(self, connection):
            connection.converts = False
            journal.connected(connection)

    fabric.journal = Quiet()


TWO_OUT = chain(RED, connect(1, "blue", "A", "B"), add_drop_ports=1)


@bug("no-transmitter", "at A: 2 transmitters in use, of 1", TWO_OUT)
def ignores_its_transmitters(bench, patch):
    bench.fabric("A").transponders = math.inf


@bug(
    "no-receiver",
    "at C: 2 receivers in use, of 1",
    chain(RED, connect(1, "blue", "B", "C"), add_drop_ports=1),
)
def ignores_its_receivers(bench, patch):
    bench.fabric("C").transponders = math.inf


@bug(
    "no-transmitter",
    "at B: 2 transmitters in use, of 1",
    chain(
        connect(0, "red", "B", "C"),
        connect(1, "blue", "A", "B", bidirectional=True),
        add_drop_ports=1,
    ),
)
def ignores_the_transmitter_of_the_way_back(bench, patch):
    bench.fabric("B").transponders = math.inf


@bug(
    "no-such-wavelength", "wavelength 1, port 1, whose fibre has 1", chain(RED, BLUE, wavelengths=1)
)
def uses_a_wavelength_beyond_the_fibres(bench, patch):
    for fabric in map(bench.fabric, "ABC"):
        fabric.on_change = lambda port: None
        for free in (fabric.free_in, fabric.free_out):
            free.update(dict.fromkeys(free, 0b11))


@bug("no-such-port", "at B: there is no port 9", chain(RED))
def switches_to_a_port_that_it_lacks(bench, patch):
    fabric = bench.fabric("B")
    bench.miswire("B", lambda a, i, b, o: (a, i, 9, o))
    fabric.free_out[9], fabric.on_change = 1, lambda port: None
    bench.at(1, lambda now: fabric.free_out.pop(9))


@bug("no-such-port", "at B: there is no port 9", chain(RED))
def switches_from_a_port_that_it_lacks(bench, patch):
    fabric = bench.fabric("B")
    bench.miswire("B", lambda a, i, b, o: (9, i, b, o))
    fabric.free_in[9] = 1
    bench.at(1, lambda now: fabric.free_in.pop(9))


@bug("wavelength-used-twice", "at B: wavelength 0, port 2", chain(RED, connect(1, "b", "B", "C")))
def sends_two_signals_on_one_wavelength(bench, patch):
    def forget(now):
        bench.fabric("B").free_out[2] |= 1
        bench.fabric("C").free_in[1] |= 1

    bench.at(0.5, forget)


@bug("wavelength-used-twice", "at B: wavelength 0, port 1", chain(RED))
def splits_one_input(bench, patch):
    def split(now):
        bench.fabric("B").free_in[1] |= 1
        bench.fabric("B").connect(now, 1, 0, CLIENT, 0, "ghost")

    bench.at(1, split)


# Time


@bug("too-fast", "at B: done 9.900 ms", chain(RED))
def switches_too_fast(bench, patch):
    bench.fabric("B")._connect_time = 0.0099


@bug("too-fast", "at C: done 1.500 ms", chain(RED, connect(0.1, "blue", "A", "C")))
def makes_two_cross_connects_at_once(bench, patch):
    fabric = bench.fabric("C")

    def never_busy(*ends):
        fabric.busy_until = 0.0
        return ends

    bench.miswire("C", never_busy)


@bug("too-fast", "at B: done -", chain(RED))
def dates_a_cross_connect_back(bench, patch):
    fabric = bench.fabric("B")
    connect = fabric.connect
    fabric.connect = lambda now, *rest: connect(now - 0.05, *rest)


def hasty(bench, node):
    bench.roadm(node).rsvp.layer.ready = lambda state: 0.0


@bug("too-fast", "before the switch at A was done", chain(RED))
def ingress_does_not_wait_for_its_switch(bench, patch):
    hasty(bench, "A")


@bug("too-fast", "before the switch at C was done", chain(RED))
def egress_does_not_wait_for_a_busy_switch(bench, patch):
    hasty(bench, "C")
    bench.fabric("C").busy_until = bench.network.now + 1


# Light


@bug("no-light", "light stops at C", chain(RED, converters=1))
def switches_to_the_wrong_wavelength(bench, patch):
    bench.miswire("B", lambda a, i, b, o: (a, i, b, 5))


@bug("no-light", "light stops at B", chain(RED))
def loses_a_cross_connect_later(bench, patch):
    bench.at(1, lambda now: bench.darken("B", now))


@bug(
    "no-light",
    "light stops at A",
    chain(connect(0, "red", "A", "C", bidirectional=True), converters=1),
)
def miswires_the_way_back(bench, patch):
    bench.miswire("B", lambda a, i, b, o: (a, i, b, 5 if b == 1 else o))


@bug("wrong-receiver", "red reaches blue's receiver at C", chain(RED, BLUE, converters=1))
def crosses_two_lightpaths(bench, patch):
    def cross(now):
        fabric = bench.fabric("B")
        for connection in list(fabric.connections):
            fabric.release(now, connection)
        fabric.connect(now, 1, 0, 2, 1, "red")

    bench.at(2, cross)


@bug("wrong-receiver", "red's receiver at B", chain(RED))
def drops_light_that_should_pass(bench, patch):
    bench.miswire("B", lambda a, i, b, o: (a, i, CLIENT, 0))


def lie_about_route(rsvp, **change):
    honest = rsvp.resv_for

    def lying(state):
        resv = honest(state)
        resv.rro = (resv.rro[0]._replace(**change), *resv.rro[1:])
        return resv

    rsvp.resv_for = lying


@bug("wrong-route", "but its light takes", chain(RED))
def records_the_wrong_wavelength(bench, patch):
    lie_about_route(bench.roadm("C").rsvp, label=9)


# At rest

RELEASED = chain(RED, {"at": 1, "disconnect": "red"})


def leak(name, words, action):
    def plant(bench, patch):
        bench.at(1, lambda now: action(bench.fabric("B"), now))

    plant.__name__ = f"leaks_{name}"
    bug("leftover", f"B holds {words}", chain(RED))(plant)


leak("an_output", "outgoing wavelengths", lambda fabric, now: fabric.free_out.update({1: 0}))
leak("an_input", "incoming wavelengths", lambda fabric, now: fabric.free_in.update({2: 0}))
leak("a_converter", "1 converters", lambda fabric, now: setattr(fabric, "free_converters", -1))
leak("a_transmitter", "1 transmitters", lambda fabric, now: setattr(fabric, "transmitters", 1))
leak("a_receiver", "1 receivers", lambda fabric, now: setattr(fabric, "receivers", 1))
leak(
    "a_cross_connect",
    "a cross-connect of no lightpath",
    lambda fabric, now: fabric.connect(now, 1, 7, CLIENT, 0, "ghost"),
)
leak("its_record", "no record of its cross-connect", lambda fabric, now: fabric.connections.clear())


@bug("leftover", "B holds a cross-connect of no lightpath", RELEASED)
def frees_a_cross_connect_only_in_its_books(bench, patch):
    def pretend(now):
        for connection in bench.fabric("B").connections:
            connection.shuttered = True

    bench.at(0.5, pretend)


@bug("leftover", "C holds a state block for red", RELEASED)
def keeps_a_state_block(bench, patch):
    rsvp = bench.roadm("C").rsvp
    rsvp.tear_down = lambda state, *_: rsvp.layer.release(state)


@bug("leftover", "B holds no state block for red", chain(RED))
def loses_a_state_block(bench, patch):
    bench.at(1, lambda now: bench.roadm("B").rsvp.states.clear())


@bug("unanswered", "red was neither set up nor refused", chain(RED))
def ignores_a_request(bench, patch):
    bench.roadm("A").ingress.connect = lambda request: None


@bug("restless", "did not come to rest", chain(RED), ["virtual"])
def is_busy_for_ever(bench, patch):
    patch.setattr(simulation, "SETTLE_LIMIT", 0.1)
    patch.setattr(type(bench.roadm("B")), "busy", True)


# Packets

Q = packets(2, "q", "AC", "6G")
PACKETS = chain(*ADJACENCIES, P)
PACKETS_RELEASED = chain(*ADJACENCIES, P, {"at": 2, "disconnect": "p"})


@bug("overbooked", "ab carries 12 Gb/s", chain(*ADJACENCIES, P, Q))
def books_no_bandwidth(bench, patch):
    book = Heads.book

    def for_free(self, adjacency, state):
        before = adjacency.unreserved
        book(self, adjacency, state)
        adjacency.unreserved = before

    patch.setattr(Heads, "book", for_free)


@bug("underbooked", "B lets through 3 Gb/s of p's 6", PACKETS)
def books_half_the_bandwidth(bench, patch):
    bench.mislabel("B", lambda entry: entry._replace(bandwidth=entry.bandwidth // 2))


@bug("no-such-label", "C gave p the label 1048576", PACKETS)
def gives_out_a_label_of_21_bits(bench, patch):
    bench.mislabel("C", lambda entry: entry._replace(in_label=1 << 20))


@bug("label-used-twice", "C gave p's label 99", chain(*ADJACENCIES, P, packets(2, "r", "BC", "1G")))
def gives_out_one_label_twice(bench, patch):
    bench.mislabel("C", lambda entry: entry._replace(in_label=99))


@bug("no-traffic", "packets stop at C", PACKETS)
def swaps_to_the_wrong_label(bench, patch):
    bench.mislabel("B", lambda entry: entry._replace(out_label=entry.out_label + 1000))


@bug("no-traffic", "packets stop at B", PACKETS)
def feeds_another_nodes_lightpath(bench, patch):
    bench.mislabel("B", lambda entry: entry._replace(lightpath="ab"))


@bug("wrong-receiver", "leave as p's at B", PACKETS)
def pops_too_soon(bench, patch):
    bench.mislabel("B", lambda entry: entry._replace(lightpath=None, out_label=None))


@bug("wrong-route", "but its packets take", PACKETS)
def records_the_wrong_lightpath(bench, patch):
    bench.at(0.5, lambda now: lie_about_route(bench.roadm("C").packets.rsvp, interface=9))


def ignore_path_tears(bench, patch):
    def deafen(now):
        rsvp = bench.roadm("B").packets.rsvp
        rsvp.tear_down = lambda *_: None

    bench.at(1.5, deafen)


bug("leftover", "B holds a label for p that carries nothing", PACKETS_RELEASED)(ignore_path_tears)
bug("leftover", "C holds a packet state block for p", PACKETS_RELEASED)(ignore_path_tears)


@bug("leftover", "C holds no packet state block for p", chain(*ADJACENCIES, P, Q))
def loses_a_packet_state_block(bench, patch):
    bench.at(1.5, lambda now: bench.roadm("C").packets.rsvp.states.clear())


@bug("leftover", "b/s of ab, where its labels need", PACKETS)
def books_bandwidth_twice(bench, patch):
    book = Heads.book

    def greedily(self, adjacency, state):
        book(self, adjacency, state)
        adjacency.unreserved -= 1000

    patch.setattr(Heads, "book", greedily)


@bug("leftover", "which no packet LSP rides", chain(P, {"at": 2, "disconnect": "p"}), ["fast"])
def keeps_an_empty_lightpath(bench, patch):
    patch.setattr(Heads, "_release_if_idle", lambda *_: None)


# Chaos's own checks

CHAOS = ["chaos"]
DOMAINS = {"domains": {"west": ["A", "B"], "east": ["C"]}}


@bug("exception", "ZeroDivisionError", chain(RED), CHAOS)
def raises(bench, patch):
    bench.miswire("B", lambda *ends: 1 / 0)


@bug(
    "unmet",
    "'blocked', not 'up'",
    chain(RED, {"at": 1, "expect": {"name": "red", "state": "up"}}),
    CHAOS,
)
def refuses_what_would_fit(bench, patch):
    bench.fabric("C").transponders = 0


def send_from_a(bench, payload):
    routers = bench.plan.routers
    datagram = ip.encode_datagram(ip.Datagram(routers["A"], routers["B"], ip.RSVP, payload))
    bench.network.inject(bench.plan.links[0], "A", datagram)


@bug("malformed", "1 packets", chain(RED), CHAOS)
def sends_half_a_message(bench, patch):
    send_from_a(bench, b"\x10\x01")


@bug("rejected", "1 packets", chain(RED), CHAOS)
def sends_an_object_that_nobody_knows(bench, patch):
    send_from_a(bench, bytes.fromhex("1001 0000 4000 0010  0008 7e01 0000 0000"))


@bug("databases-differ", "B and C", chain(RED), CHAOS)
def drops_what_it_is_told(bench, patch):
    bench.roadm("C").ted.install = lambda link: None


@bug("database-stale", "B advertises [32] for B-C, which has 31 free", chain(RED), CHAOS)
def does_not_advertise_use(bench, patch):
    bench.fabric("B").on_change = lambda port: None


@bug(
    "database-stale",
    "B advertises B-C, which has failed",
    chain({"at": 0, "cut": ["B", "C"]}),
    CHAOS,
)
def does_not_withdraw_a_cut_link(bench, patch):
    bench.roadm("B").advertiser.port_changed = lambda port: None


@bug(
    "database-stale",
    "B advertises the labels 0b1 ",
    chain(RED, wavelengths=2, routing={"available_labels": True}),
    CHAOS,
)
def advertises_the_wrong_labels(bench, patch):
    ospf = bench.network.nodes["B"].ospf
    advertise = ospf.advertise
    ospf.advertise = lambda link: advertise(link._replace(available=0b01))


@bug("pce-out-of-step", "the PCE has red on None", chain(RED, pce="B"), CHAOS)
def reports_nothing_to_the_pce(bench, patch):
    bench.roadm("A").pcc.reporting.report = lambda *_, **keys: None


@bug("disclosed", "C knows a link of A", chain(RED, **DOMAINS), CHAOS)
def learns_a_link_of_another_domain(bench, patch):
    a, b = (Interface(bench.plan.routers[node], 1) for node in "AB")
    bench.roadm("C").ted.install(TeLink(a, b, 200, 32, 32))


@bug("frames-astray", "red pass from A to C", chain(RED, {"at": 1, "cut": ["B", "C"]}), CHAOS)
def frames_outlast_their_light(bench, patch):
    patch.setattr(Beams, "_end", lambda *_: None)


@bug(
    "domain-twice",
    "['west', 'east', 'west']",
    lab("A-B", "A-C-B", events=[connect(0, "red", "A", "B")], **DOMAINS),
    CHAOS,
)
def leaves_its_domain_and_comes_back(bench, patch):
    ingress = bench.roadm("A").ingress
    detour = (bench.director._hop("A", "C"), bench.director._hop("C", "B"))
    ingress.compute = lambda lightpath: detour


# Slots and quality

MODES = [
    {"name": "dense", "rate": "200Gb/s", "slots": 3, "gsnr": 20},
    {"name": "robust", "rate": "200Gb/s", "slots": 6, "gsnr": 14},
]
WIDE = connect(0.1, "red", "A", "C", rate="200Gb/s")


def flexible(*events, gsnr=25, **keys):
    grid = {"slots": 20, "guard": 1}
    return chain(*events, grid=grid, transceiver=MODES, physical={"gsnr": gsnr}, **keys)


@bug("slot-used-twice", "slot 2, port 2", flexible(WIDE, connect(1, "blue", "B", "C", slots=4)))
def overlaps_two_runs(bench, patch):
    def forget_the_upper_half(now):
        bench.fabric("B").free_out[2] |= 0b1100
        bench.fabric("C").free_in[1] |= 0b1100

    bench.at(0.5, forget_the_upper_half)


@bug("no-such-wavelength", "slots 18 to 21", flexible(WIDE, signalling={"selection": "last-fit"}))
def runs_off_the_band(bench, patch):
    for node in "ABC":
        fabric = bench.fabric(node)
        for masks in (fabric.free_in, fabric.free_out):
            masks.update(dict.fromkeys(masks, 2**22 - 1))


@bug("too-narrow", "needs 4 slots, and has 3 at A", flexible(WIDE))
def leaves_out_the_guard(bench, patch):
    honest = tuning.carriers
    patch.setattr(tuning, "carriers", lambda modes, grid, *rest: honest(modes, None, *rest))


@bug("too-narrow", "has 2 at B", flexible(WIDE))
def filters_too_tightly(bench, patch):
    fabric = bench.fabric("B")
    connect = fabric.connect
    fabric.connect = lambda *asked: connect(*asked[:6], 2)


@bug("poor-signal", "where dense needs 20", flexible(WIDE, gsnr=22))
def ignores_the_gsnr(bench, patch):
    patch.setattr(tuning.Tuner, "works", lambda *_: True)


@bug("poor-signal", "reaches 300", chain(RED, transceiver=[{"name": "m", "reach_km": 300}]))
def ignores_the_reach(bench, patch):
    patch.setattr(tuning.Tuner, "works", lambda *_: True)


@bug("poor-signal", "has a GSNR of", flexible(WIDE, {"at": 1, "degrade": {"link": "A-B", "db": 6}}))
def ignores_its_receiver_s_alarm(bench, patch):
    bench.roadm("C").alarms.review = lambda: None


# Protection and priorities

BRIDGED = square(events=[connect(0.1, "red", "A", "C", protection="1+1")])
SHARED = square(events=[connect(0.1, "red", "A", "C", protection="shared")])
DUCT = {"links": [{"a": end, "b": "C", "srlgs": ["duct"]} for end in "BD"]}


def cutting(keys):
    return keys | {"events": [*keys["events"], {"at": 1, "cut": ["A", "B"]}]}


@bug("not-protected", "both its legs run through SRLG duct", BRIDGED | DUCT)
def overlooks_an_srlg(bench, patch):
    patch.setattr(disjoint, "_srlgs", lambda route: set())


@bug("not-protected", "is called up without it", BRIDGED | DUCT)
def leaves_it_bare(bench, patch):
    patch.setattr(Pair, "is_new", False)


@bug("not-protected", "no second leg that is whole", BRIDGED)
def loses_the_standby_s_light(bench, patch):
    bench.at(1, lambda now: bench.darken("D", now))


@bug("not-protected", "no second leg that is whole", SHARED)
def forgets_a_reservation(bench, patch):
    bench.at(1, lambda now: bench.fabric("D").forget_plans())


TWICE = SHARED | {"events": [*SHARED["events"], connect(1, "blue", "A", "C", protection="shared")]}


@bug("not-protected", "and both cross A-B", TWICE)
def shares_a_backup_with_any(bench, patch):
    patch.setattr(backups, "risks_of", lambda ted, route: frozenset([object()]))


@bug(
    "not-protected",
    "blue uses what is reserved for it at D",
    SHARED | {"wavelengths": 1, "events": [*SHARED["events"], connect(1, "blue", "D", "C")]},
)
def gives_away_a_reservation(bench, patch):
    bench.at(0.5, lambda now: bench.fabric("D").free_out.update({2: 1}))
    bench.at(0.5, lambda now: bench.fabric("C").free_in.update({2: 1}))


@bug("leftover", "a reservation of no lightpath", cutting(SHARED))
def keeps_a_reservation(bench, patch):
    planned = CrossConnect(1, 7, 2, 7, 0, 0, trace="ghost")
    bench.at(2, lambda now: bench.fabric("D").reserve(planned))


@bug("too-fast", "the selector at C moved in 0.000 ms", cutting(BRIDGED))
def selects_in_no_time(bench, patch):
    bench.fabric("C").bridges._selector_time = 0.0


@bug(
    "wrong-receiver",
    "blue shares a transponder with red",
    square(events=[*BRIDGED["events"], connect(1, "blue", "A", "C", protection="1+1")]),
)
def bridges_two_signals(bench, patch):
    bridges = bench.fabric("A").bridges
    claim = bridges.claim
    bridges.claim = lambda owner, session, transmits: claim(owner, "any", transmits)


CONTESTED = chain(
    connect(0, "low", "A", "C", priority=3),
    connect(1, "red", "A", "C", priority=3),
    wavelengths=1,
    restoration={"scheme": "none"},  # or the two would pre-empt each other for ever
)


@bug("wrong-victim", "red, of priority 3, pre-empts low, of 3", CONTESTED)
def pre_empts_an_equal(bench, patch):
    honest = preemption._loosely_held
    patch.setattr(preemption, "_loosely_held", lambda holders, level: honest(holders, level - 1))


@bug(
    "wrong-receiver",
    "the light of low reaches red's receiver",
    chain(connect(0, "low", "A", "C"), connect(1, "red", "A", "C", priority=0), wavelengths=1),
)
def connects_before_the_victim_has_gone(bench, patch):
    def from_the_egress_back(now):
        fabric = bench.fabric("C")
        fabric.release(now, *fabric.connections)
        fabric.connect(now, 1, 0, CLIENT, 0, "red")
        for state in bench.roadm("C").rsvp.states.values():
            (state.connection,) = fabric.connections

    bench.at(0.999, from_the_egress_back)


def reports(lab, mode, plant, patch):
    def planted(*arguments, **keys):
        bench = Bench(*arguments, **keys)
        plant(bench, patch)
        return bench

    if mode != "chaos":
        return [(each.kind, each.detail) for each in planted(lab, mode).run().violations]
    patch.setattr(verdict, "Simulation", planted)
    failure = verdict.judge(load_lab(lab)).failure
    return [failure] if failure else []


@pytest.mark.parametrize(
    ("planted", "mode"),
    [pytest.param(b, mode, id=f"{b.plant.__name__}-{mode}") for b in BUGS for mode in b.modes],
)
def test_a_planted_bug_is_caught(planted, mode, monkeypatch):
    assert reports(planted.lab, mode, lambda bench, patch: None, monkeypatch) == []
    found = reports(planted.lab, mode, planted.plant, monkeypatch)
    assert any(kind == planted.kind and planted.words in detail for kind, detail in found), found


class Greedy(RestorationScheme):
    """Plants its bug in whichever process runs the node."""

    def __init__(self, failures):
        super().__init__(failures)
        fabric = self.rsvp.layer.fabric
        fabric.transponders, fabric.free_converters = math.inf, 1


def test_capacity_is_audited_in_live_mode_too():
    events = [*CROSSED[:2], connect(0.3, "red", "A", "C", route=["A", "B", "C"])]
    scheme = {"scheme": f"{__name__}:Greedy"}
    result = run(chain(*events, wavelengths=2, add_drop_ports=1, restoration=scheme), mode="live")
    found = {(violation.kind, violation.node) for violation in result.violations}
    assert {("no-converter", "B"), ("no-transmitter", "A"), ("no-receiver", "C")} <= found


KINDS = {*get_args(Kind), *get_args(verdict.Check)}


def test_each_kind_of_violation_has_a_planted_bug():
    assert {each.kind for each in BUGS} == KINDS


def test_the_source_reports_no_kind_that_is_not_listed():
    """mypy holds `Auditor.violation` to the list, but a `Violation` may be made anywhere."""
    source = "".join(path.read_text() for path in (ROOT / "gmpls_emu").rglob("*.py"))
    made = re.findall(r'\b(?:[Vv]iolation|Failure)\(\s*(?:kind=)?"([\w-]+)"', source)
    assert "restless" in made
    assert set(made) <= KINDS


def test_the_manual_lists_each_kind():
    page = (ROOT / "docs" / "auditor.md").read_text()
    cells = re.findall(r"^\| (`[^|]+`) \|", page, re.MULTILINE)
    assert {kind for cell in cells for kind in re.findall(r"`([\w-]+)`", cell)} == KINDS
