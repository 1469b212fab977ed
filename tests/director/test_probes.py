import pytest

from gmpls_emu import InputError, load_lab, run
from gmpls_emu.chaos.labs import random_lab
from gmpls_emu.node.optics.crossconnect import CLIENT
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.study.kinds.run import measures
from tests.audit.bench import Bench, chain
from tests.node.networks import connect


def probe(at, name, every="1ms"):
    return {"at": at, "probe": {"name": name, "every": every}}


def ping(*events, **keys):
    wire = connect(0, "wire", "h1", "h2"), probe(0, "wire", "100us")
    return load_lab("ping", {"events": [*wire, *events], "until": 5} | keys)


@pytest.mark.parametrize("mode", ["fast", "virtual"])
@pytest.mark.parametrize("scheme", ["reroute", "make-before-break", "span"])
def test_the_gap_is_the_restoration(mode, scheme):
    lab = ping({"at": 1, "cut": ["B", "C"]}, **{"restoration.scheme": scheme, "converters": 2})
    result = run(lab, mode=mode)
    restore = result.lightpath("wire").restore_ms
    assert [(each.source, each.target) for each in result.probes] == [("A", "C"), ("C", "A")]
    assert max(each.longest_gap_ms for each in result.probes) == pytest.approx(restore, abs=0.25)
    for each in result.probes:
        assert each.lost == pytest.approx(each.longest_gap_ms * 10, abs=25)  # less those in flight
        assert each.sent == each.delivered + each.lost == pytest.approx(49_400, abs=100)
    found = measures(result)
    assert found["frame_loss"].events == sum(each.lost for each in result.probes)


@pytest.mark.parametrize("mode", ["fast", "virtual"])
@pytest.mark.parametrize(("protection", "least", "most"), [("1+1", 5, 6), ("shared", 40, 65)])
def test_the_gap_under_protection(mode, protection, least, most):
    wire = connect(0, "wire", "h1", "h2", protection=protection)
    events = [wire, probe(0, "wire", "100us"), {"at": 1, "cut": ["A", "B"]}]
    result = run(ping(events=events), mode=mode)
    gaps = [each.longest_gap_ms for each in result.probes]
    assert least <= min(gaps) <= max(gaps) <= most
    assert max(gaps) == pytest.approx(result.lightpath("wire").restore_ms, abs=0.25)


def test_each_frame_by_hand():
    """Up at 41 ms over 2 ms of fibre, and cut at 100 ms: a frame sent at 91 ms is the last."""
    lab = chain(connect(0, "p", "A", "C"), probe(0, "p", "10ms"), {"at": 0.1, "cut": ["B", "C"]})
    lab["topology"] = {"links": [{"a": a, "b": b, "km": 200} for a, b in ("AB", "BC")]}
    (found,) = run(lab | {"until": 0.2}, mode="virtual").probes
    assert (found.sent, found.delivered, found.lost) == (16, 6, 10)
    assert found.longest_gap_ms == pytest.approx(200 - 93, abs=0.01)


@pytest.mark.parametrize(
    "event",
    [
        {"restart_control": "A"},
        {"restart_control": "B"},
        {"restart_control": "C"},
        {"cut": {"a": "A", "b": "B", "only": "control"}},
        {"disconnect": "wire"},
    ],
    ids=str,
)
def test_signalling_loses_no_frame(event):
    for found in run(ping({"at": 1} | event), mode="virtual").probes:
        assert (found.lost, found.longest_gap_ms) == (0, 0.1)
        assert found.sent == pytest.approx(9_400 if "disconnect" in event else 49_400, abs=100)


def test_each_direction_by_itself():
    bench = Bench(ping(until=2))

    def fail(now):
        """One mirror of B's switch, and nobody notices."""
        switch = bench.director.auditor.journal("B")
        (forth,) = (each for each in switch.inputs.values() if each.in_port == 1)
        switch.darkened(now, forth.in_port, forth.in_channel)

    bench.at(1, fail)
    forth, back = bench.run().probes
    assert (forth.lost, back.lost) == (pytest.approx(10_000, abs=1), 0)


def test_a_misconnection_delivers_to_the_wrong_receiver():
    both = connect(0, "p", "A", "C"), connect(0.2, "q", "A", "C")
    bench = Bench(chain(*both, probe(0.5, "p"), until=2))

    def swap(now):
        switch = bench.director.auditor.journal("C")
        p, q = (each for each in switch.inputs.values() if each.out_port == CLIENT)
        for each in (p, q):
            switch.darkened(now, each.in_port, each.in_channel)
        q.in_channel = p.in_channel
        switch.connected(q)

    bench.at(1, swap)
    (found,) = bench.run().probes
    assert found.misdelivered == found.lost == pytest.approx(1000, abs=1)
    assert found.delivered == pytest.approx(500, abs=3)


@pytest.mark.parametrize("scheme", ["reroute", "make-before-break", "span"])
def test_under_random_faults_gaps_are_the_auditors_outages(scheme):
    compared = 0
    for seed in range(4):
        lab = random_lab(seed, scheme, 0.0)
        asked = [(e["at"], e["connect"]) for e in lab["events"] if "connect" in e]
        lab["events"] += [probe(at, c["name"]) for at, c in asked if not c.get("bandwidth")]
        simulation = Simulation(load_lab(lab), "virtual", seed)
        result = simulation.run()
        for path in (each for each in result.lightpaths if each.state == "up" and not each.retries):
            outages = [o for o in simulation.director.auditor.outages if o.lightpath == path.name]
            gaps = [each.longest_gap_ms for each in result.probes if each.lightpath == path.name]
            if outages and len(gaps) == 1 and all(outage.end for outage in outages):
                longest = 1000 * max(outage.end - outage.start for outage in outages)
                assert longest - 0.001 <= gaps[0] <= longest + 2, (seed, path.name)
                compared += 1
    assert compared


async def test_in_a_test(start_lab):
    lab = await start_lab("ping", mode="virtual", idle=True)
    await lab.connect("h1", "h2", name="wire")
    with pytest.raises(InputError, match="has no probe"):
        lab.probes("wire")
    with pytest.raises(InputError, match="only a live lab runs commands"):
        await lab.exec("h1", "true")
    await lab.probe("wire")
    await lab.cut("A", "B")
    await lab.run_for(0.1)
    assert [each.lost for each in lab.probes("wire")] == [pytest.approx(70, abs=2)] * 2
    await lab.probe("wire", every="10ms")
    await lab.run_for(1)
    assert [(each.sent, each.lost) for each in lab.probes("wire")] == [(100, 0)] * 2


@pytest.mark.parametrize(
    ("events", "complaint"),
    [
        ([probe(1, "q")], "no earlier connect is named 'q'"),
        ([connect(0, "q", "A", "C", bandwidth="1G"), probe(1, "q")], "is a packet LSP"),
        ([probe(1, "wire", 0)], "every"),
    ],
)
def test_a_wrong_probe_is_refused(events, complaint):
    with pytest.raises(InputError, match=complaint):
        ping(*events)
