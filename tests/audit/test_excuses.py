"""Each test shows one excuse of docs/auditor.md at work, and then a fault just beside it."""

import re

import pytest

from gmpls_emu import load_lab
from gmpls_emu.chaos.verdict import _failure, judge
from gmpls_emu.node.optics.crossconnect import CLIENT
from tests.audit.bench import ADJACENCIES, RED, Bench, P, chain
from tests.needs import ROOT
from tests.node.networks import connect, lab, square

# Red's Resv leaves B at 0.128 s, and A calls it up at 0.141 s.
CALLED_UP = 0.141
BOTH_WAYS = connect(0.1, "red", "A", "C", bidirectional=True)


def cut(at, a, b, **keys):
    return {"at": at, "cut": {"a": a, "b": b, **keys}}


def repair(at, a, b):
    return {"at": at, "repair": {"a": a, "b": b}}


def idle(at):
    """Keeps the lab running until then."""
    return {"at": at, "impair": {"a": "A", "b": "B", "loss": 0}}


def early(bench, before=1):
    """What was found as it happened, not at rest."""
    return {(v.kind, v.node) for v in bench.run().violations if v.time < before}


def test_a_cut_during_set_up():
    bench = Bench(chain(RED, cut(CALLED_UP - 0.0004, "B", "C")))
    assert bench.found() == set()
    (outage,) = bench.director.auditor.outages
    assert outage.start - bench.director.epoch == pytest.approx(CALLED_UP, abs=0.0001)


@pytest.mark.parametrize(
    "faults",
    [
        [cut(0.01, "B", "C"), repair(0.02, "B", "C")],
        [cut(0.135, "B", "D")],
        [cut(0.135, "C", "B", direction="one-way")],
        [cut(0.135, "B", "C", only="control")],
    ],
    ids=["before the set-up", "off the route", "against the light", "control channel"],
)
def test_a_cut_during_set_up_and_no_other(faults):
    events = sorted([RED, *faults, idle(2)], key=lambda event: event["at"])
    bench = Bench(lab("A-B-C", "B-D", events=events))
    bench.at(0.136, lambda now: bench.darken("B", now))
    assert early(bench) == {("no-light", "B")}


def test_a_cut_during_set_up_but_not_the_ingresss_own_switch():
    struck = chain(RED, cut(CALLED_UP - 0.0004, "B", "C"), idle(2))
    bench = Bench(struck)
    bench.at(0.136, lambda now: bench.darken("A", now))
    assert early(bench) == {("no-light", "A")}

    bench = Bench(struck)
    layer = bench.roadm("A").rsvp.layer
    ready = layer.ready
    layer.ready = lambda state: ready(state) - 0.0002
    assert early(bench) == {("too-fast", "A")}


def test_a_cut_during_set_up_but_not_darkness_that_stays():
    bench = Bench(chain(RED, cut(CALLED_UP - 0.0004, "B", "C"), repair(1, "B", "C")))
    for node in "BC":
        bench.roadm(node).failures.port_failed = lambda *_, **__: None
    bench.at(0.5, lambda now: bench.darken("C", now))
    assert ("no-light", "C") in bench.found()


@pytest.mark.parametrize(
    ("restarted", "hello", "excused"), [("C", False, True), ("C", True, False), ("D", False, False)]
)
def test_a_restart_during_set_up(restarted, hello, excused):
    events = [RED, {"at": 0.135, "restart_control": restarted}, idle(2)]
    nodes = {restarted: {"signalling": {"hello": hello}}}
    bench = Bench(lab("A-B-C", "B-D", events=events, nodes=nodes))
    bench.at(0.136, lambda now: bench.darken("B", now))
    assert early(bench) == (set() if excused else {("no-light", "B")})


def unrecorded(bench):
    """As where a node on the way records no route: A knows only the first hop."""
    ctx = bench.roadm("A").ctx
    emit = ctx.emit

    def vaguely(kind, *name, **data):
        if kind == "up":
            data |= {"route": (data["route"][0]._replace(label=None),), "recorded": False}
        emit(kind, *name, **data)

    ctx.emit = vaguely
    return bench


def test_a_cut_during_set_up_of_a_route_that_is_not_recorded():
    bench = unrecorded(Bench(chain(RED, cut(CALLED_UP - 0.0004, "B", "C"))))
    assert (bench.found(), len(bench.director.auditor.outages)) == (set(), 1)

    bench = unrecorded(Bench(lab("A-B-C", "B-D", events=[RED, cut(0.135, "B", "D"), idle(2)])))
    bench.at(0.136, lambda now: bench.darken("B", now))
    assert early(bench) == {("no-light", "B")}


def test_a_route_that_is_not_recorded():
    result = unrecorded(Bench(chain(RED))).run()
    (red,) = result.lightpaths
    assert (result.violations, red.route, red.wavelengths) == ([], ["A", "B", "C"], [0, 0])

    bench = unrecorded(Bench(chain(RED)))
    bench.miswire("B", lambda a, i, b, o: (a, i, CLIENT, 0))
    assert ("wrong-receiver", "B") in bench.found()


# P's Resv leaves B at 1.0075 s, and reaches A at 1.0085 s.
def packet_bench(*faults):
    events = sorted([*ADJACENCIES, P, *faults, idle(3)], key=lambda event: event["at"])
    return Bench(lab("A-B-C", "B-D-C:300", events=events, routing={"lsa_interval": 0}))


@pytest.mark.parametrize("fault", [cut(1.008, "B", "C"), {"at": 1.008, "disconnect": "bc"}])
def test_a_dark_lightpath_during_a_packet_set_up(fault):
    bench = packet_bench(fault)
    assert bench.found() == set()
    assert bench.director.packets.auditor.outages[0].start - bench.director.epoch > 1.01


def test_a_dark_lightpath_during_a_packet_set_up_and_no_earlier():
    bench = packet_bench(cut(0.5, "B", "C"))
    bench.mislabel("C", lambda entry: None)
    assert early(bench, 2) == {("no-traffic", "C")}
    assert bench.director.auditor.outages[0].end is not None


def test_a_dark_lightpath_during_a_packet_set_up_but_not_the_ingresss_own_table():
    bench = packet_bench(cut(1.008, "B", "C"))
    bench.mislabel("A", lambda entry: None)
    assert ("no-traffic", "A") in early(bench, 1.02)


def rebuilt(change=lambda *ends: ends):
    """C loses red, and says nothing. B's next refresh sets it up there again."""
    bench = Bench(chain(BOTH_WAYS, idle(4), signalling={"refresh": 1}))
    rsvp = bench.roadm("C").rsvp

    def forget(now):
        rsvp.ctx.now = now
        rsvp.tear_down(*rsvp.states.values())
        bench.miswire("C", change)

    bench.at(1, forget)
    return bench


def test_an_egress_answers_light():
    bench = rebuilt()
    assert bench.found() == set()
    (outage,) = bench.director.auditor.outages
    assert outage.end > outage.start


def test_an_egress_answers_light_and_that_is_followed():
    bench = rebuilt(lambda a, i, b, o: (a, i, b, 5 if a == CLIENT else o))
    assert ("no-light", "B") in bench.found()


def test_an_egress_answers_light_but_not_darkness():
    """Only the way back is lost and made again, so no light returns to turn it on."""
    bench = Bench(chain(BOTH_WAYS, idle(2)))

    def again(now):
        fabric = bench.fabric("C")
        (old,) = (each for each in fabric.connections if each.in_port == CLIENT)
        fabric.release(now, old)
        fabric.connect(now, CLIENT, 0, old.out_port, old.out_channel, "red")

    bench.at(1, again)
    assert ("no-light", "C") in bench.found()


def switched_anew(out_channel):
    bench = Bench(chain(RED, idle(2), converters=1))

    def again(now):
        fabric = bench.fabric("B")
        fabric.release(now, *fabric.connections)
        fabric.connect(now, 1, 0, 2, out_channel, "red")

    bench.at(1, again)
    return bench


def test_darkness_that_passes():
    bench = switched_anew(0)
    assert bench.found() == set()
    (outage,) = bench.director.auditor.outages
    assert not outage.fault
    assert outage.end - outage.start == pytest.approx(0.016)  # release, cross-connect, 200 km

    assert ("no-light", "C") in switched_anew(1).found()


def restoring(drop=()):
    """Red is restored over its own stubs; `drop` names the events that its ingress omits."""
    events = [connect(0, "red", "A", "E", route=list("ABCE")), cut(1, "B", "C"), idle(2)]
    scheme = {"scheme": "make-before-break"}
    bench = Bench(lab("A-B-C-E", "B-D-C", events=events, restoration=scheme))
    ctx = bench.roadm("A").ctx
    emit = ctx.emit
    ctx.emit = lambda kind, *name, **data: (
        None if kind in drop and bench.time > 1 else emit(kind, *name, **data)
    )
    return bench


def test_a_transmitter_that_is_off():
    def misdirected(bench):
        """For a moment, B sends red's wavelength to a receiver of its own."""

        def stray(now):
            fabric = bench.fabric("B")
            fabric.free_in[1] |= 1
            fabric.release(now, fabric.connect(now, 1, 0, CLIENT, 0, "blue"))
            fabric.free_in[1] &= ~1

        bench.at(1.008, stray)
        return bench.found()

    assert misdirected(restoring()) == set()
    assert misdirected(restoring(drop=["transmitter-off"])) == {("wrong-receiver", "B")}
    assert ("no-light", "A") in restoring(drop=["up"]).found()


def test_a_lightpath_that_has_ended():
    released = chain(RED, {"at": 1, "disconnect": "red"})
    bench = Bench(released)
    assert (bench.found(), bench.director.auditor.outages) == (set(), [])

    bench = Bench(released)
    bench.roadm("A").ingress.disconnect = lambda name: None
    assert bench.found() == {("leftover", node) for node in "ABC"}


def test_a_shuttered_cross_connect():
    """A's one transmitter is free for the auditor while it is shuttered, and only then."""

    def second_transmitter(shuttered):
        bench = Bench(chain(RED, idle(2), add_drop_ports=1))
        fabric = bench.fabric("A")
        bench.run_until(1)
        if shuttered:
            bench.darken("A", bench.network.now)
        fabric.transponders = 2
        fabric.connect(bench.network.now, CLIENT, 0, 1, 5, "blue")
        return bench

    assert early(second_transmitter(False), 1.5) == {("no-transmitter", "A")}
    bench = second_transmitter(True)
    assert early(bench, 1.5) == set()
    assert "A holds 2 transmitters, where its light needs 0" in [
        violation.detail for violation in bench.result().violations
    ]


def test_a_parallel_switch():
    def found(queueing, short=0.0):
        bench = Bench(chain(RED, connect(0.1, "blue", "A", "C"), timing={"queueing": queueing}))
        bench.fabric("C")._serial = False
        bench.fabric("C")._connect_time -= short
        return bench.found()

    assert found(queueing=False) == set()
    assert found(queueing=True) == found(queueing=False, short=0.0001) == {("too-fast", "C")}


def test_a_switch_that_has_lost_power():
    """It crashes with ten seconds of work ahead, which a restart of its control plane keeps."""

    def after(event):
        bench = Bench(chain(event, idle(12)))
        bench.fabric("B").connect(bench.network.now + 10, 1, 7, CLIENT, 0, "queued")
        bench.run_until(1)
        bench.fabric("B").busy_until = 0.0
        bench.fabric("B").connect(bench.network.now, 1, 8, CLIENT, 0, "next")
        return early(bench, 2)

    assert after({"at": 0.5, "restart": "B"}) == set()
    assert after({"at": 0.5, "restart_control": {"node": "B", "down": 0.1}}) == {("too-fast", "B")}


@pytest.mark.parametrize(("short", "found"), [(0.5e-6, set()), (2e-6, {("too-fast", "B")})])
def test_rounding_of_time(short, found):
    bench = Bench(chain(RED))
    bench.fabric("B")._connect_time -= short
    assert bench.found() == found


@pytest.mark.parametrize(("short", "kinds"), [(0, set()), (256, {"underbooked", "leftover"})])
def test_rounding_of_bandwidth(short, kinds):
    odd = {"at": 1, "connect": P["connect"] | {"bandwidth": "6.000000500Gb/s"}}
    bench = Bench(chain(*ADJACENCIES, odd))
    bench.mislabel("B", lambda entry: entry._replace(bandwidth=entry.bandwidth - short))
    assert {kind for kind, _ in bench.found()} == kinds
    (entry,) = bench.director.packets.auditor.tables["B"].values()
    assert entry.bandwidth * 8 < 6_000_000_500


def test_a_network_that_is_not_at_rest():
    def stopped_at(until):
        bench = Bench(chain(RED, until=until))
        bench.fabric("B").receivers = 1
        bench.fabric("C")._connect_time = 0.009
        return bench.found(), bench.result().quiet

    assert stopped_at(0.12) == ({("too-fast", "C")}, False)
    assert stopped_at(1) == ({("too-fast", "C"), ("leftover", "B")}, True)


def test_a_hold_down():
    def released_late(silently):
        """Red ends within the hold-down that chaos waits out, which starts another."""
        bench = Bench(square(events=[RED, connect(5.2, "blue", "A", "C")]))
        bench.at(10.15, lambda now: bench.director.disconnect("red"))
        if silently:
            bench.at(10, lambda now: setattr(bench.fabric("B"), "on_change", lambda port: None))
        return _failure(bench)

    assert released_late(False) is None
    assert released_late(True).kind == "database-stale"


def test_the_manual_names_the_test_of_each_excuse():
    page = (ROOT / "docs" / "auditor.md").read_text()
    named = set(re.findall(r"`(test_\w+)`", page))
    here = {name for name in globals() if name.startswith("test_") and "manual" not in name}
    assert named <= here
    assert [name for name in here if not name.startswith(tuple(named))] == []


@pytest.mark.parametrize(
    ("at", "plain", "excused"), [(0.11, False, True), (0, True, True), (0, False, False)]
)
def test_poor_light(at, plain, excused, monkeypatch):
    """The nodes overlook the loss of 6 dB, as they must if it comes after the Path."""
    modes = [{"name": "dense", "gsnr": 20}, {"name": "robust", "gsnr": 14}]
    nodes = {"B": {"signalling": {"private_objects": not plain}}}
    degrade = {"at": at, "degrade": {"link": "B-C", "db": 6}}
    bench = Bench(chain(RED, degrade, transceiver=modes, physical={"gsnr": 25}, nodes=nodes))
    monkeypatch.setattr(bench.fabric("B").monitors, "penalties", _Deaf())
    assert bench.found() == (set() if excused else {("poor-signal", "C")})
    assert bench.result().lightpath("red").mode == "robust"


def test_poor_light_is_not_excused_by_a_fibre_off_the_route(monkeypatch):
    degrade = {"at": 0.11, "degrade": {"link": "C-D", "db": 6}}
    keys = {"transceiver": [{"name": "dense", "gsnr": 23}], "physical": {"gsnr": 25}}
    bench = Bench(chain(RED, degrade, **keys) | lab("A-B-C-D"))
    monkeypatch.setattr("gmpls_emu.node.routing.tuning.Tuner.works", lambda *_: True)
    assert ("poor-signal", "C") in bench.found()


def test_poor_light_is_not_excused_by_a_cut_that_nothing_has_bypassed(monkeypatch):
    """B-C is whole again before the Path reaches B."""
    links = [{"a": "A", "b": "B", "control": {"delay": 0.3}}, {"a": "B", "b": "C"}]
    keys = {"transceiver": [{"name": "dense", "gsnr": 23}], "physical": {"gsnr": 25}}
    events = [RED, cut(0.11, "B", "C"), {"at": 0.12, "repair": ["B", "C"]}]
    bench = Bench({"topology": {"links": links}, "events": events} | keys)
    monkeypatch.setattr("gmpls_emu.node.routing.tuning.Tuner.works", lambda *_: True)
    assert bench.found() == {("poor-signal", "C")}


def test_poor_light_on_a_bypass_that_the_resv_has_not_told_of():
    """The Resv leaves B at 0.425 s, and takes 0.3 s to reach A."""
    km = {"AB": 100, "BC": 100, "BD": 1000, "DC": 1000}
    links = [{"a": a, "b": b, "km": length} for (a, b), length in km.items()]
    links[0]["control"] = {"delay": 0.3}
    modes = [{"name": "dense", "reach_km": 500}, {"name": "robust", "reach_km": 5000}]
    source = {"topology": {"links": links}, "transceiver": modes, "restoration": {"scheme": "span"}}
    log = []
    bench = Bench(source | {"events": [RED, cut(0.5, "B", "C")]}, log=log.append)
    assert bench.found() == set()
    ups = [event for event in log if event.kind == "up"]
    assert [up.data["mode"] for up in ups] == ["dense", "robust"]
    assert next(event.time for event in log if event.kind == "restored") < ups[0].time


def test_poor_light_is_not_excused_by_a_bypass_that_the_resv_tells_of(monkeypatch):
    source = ROOT / "tests" / "chaos" / "labs" / "bypass-too-long-before-the-resv.yaml"
    monkeypatch.setattr("gmpls_emu.node.routing.tuning.Tuner.strayed", lambda *_: False)
    assert judge(load_lab(source)).failure.kind == "poor-signal"


class _Deaf(dict):
    def __setitem__(self, port, penalty):
        pass


def test_a_pre_emption_during_set_up():
    """B takes the wavelength just after it has passed the Resv on to A."""
    events = [RED, connect(0.137, "high", "B", "C", priority=0)]
    log = []
    bench = Bench(chain(*events, wavelengths=1), log=log.append)
    assert bench.found() == set()
    kinds = [event.kind for event in log if event.lightpath == "red"]
    assert kinds.index("pre-empted") < kinds.index("up") < kinds.index("lost")


def test_a_pre_emption_during_set_up_is_no_excuse_for_a_later_one():
    bench = Bench(chain(RED))
    bench.at(0.05, lambda now: bench.director.auditor.preempted(now, "red"))
    bench.at(0.135, lambda now: bench.darken("C", now))
    bench.run_until(0.2)
    assert [each.kind for each in bench.director.auditor.violations] == ["no-light"]


@pytest.mark.parametrize("stuck", [False, True])
def test_a_selector_that_has_yet_to_move(stuck):
    """The working leg goes dark at B, unknown to all, before the call-up."""
    bench = Bench(square(events=[connect(0.1, "red", "A", "C", protection="1+1")]))
    bench.at(0.135, lambda now: bench.darken("B", now))
    if stuck:
        bench.fabric("C").bridges.review = lambda now, leg: None
    bench.run_until(0.3)
    assert bench.director.auditor.violations == []
    assert (("no-light", "C") in bench.found()) == stuck
