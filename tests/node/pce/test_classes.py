"""Protected lightpaths and priorities, through a PCE."""

import pytest

from gmpls_emu import run
from gmpls_emu.chaos.pce import out_of_step
from gmpls_emu.node.pce.initiation import Wanted
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.pcep import codes
from gmpls_emu.wire.pcep import messages as p
from tests import tshark
from tests.node.networks import connect, lab, square
from tests.node.pce.peers import A, B, C, D, bench, client, server

kinds = pytest.mark.parametrize("protection", ["1+1", "shared"])


def trap(**keys):
    """The shortest route, A-B-D-C, leaves no second one."""
    return lab("A-B:10", "B-C:300", "C-D:10", "B-D:10", "A-D:400", **keys)


@kinds
@pytest.mark.parametrize("mode", ["virtual", "fast"])
@pytest.mark.parametrize("both_ways", [False, True])
def test_the_pce_finds_both_legs_at_once_and_hears_of_a_switch(mode, protection, both_ways):
    events = [connect(0, "red", "A", "C", protection=protection, bidirectional=both_ways)]
    made = bench(mode, trap, events=[*events, {"at": 2, "cut": ["B", "C"]}], pce={"delegate": True})
    made.run_until(1)
    assert [e.data["together"] for e in made.events("pce-computed")] == [1, 1]
    (lsp,) = made.network.pcep.pce.clients[A].lsps.values()
    legs = {e.status: [hop.router for hop in e.hops] for e in lsp.incarnations.values()}
    assert legs == {codes.Operational.ACTIVE: [B, C], codes.Operational.UP: [D, C]}
    result = made.run()
    assert result.ok and result.lightpath("red").route == ["A", "D", "C"]
    assert result.pce.computed == 2 and out_of_step(made) is None


def test_a_stateful_pce_keeps_the_labels_of_both_legs():
    events = [connect(0, at, at, "C", protection="1+1") for at in "AB"]
    made = bench(events=events, signalling={"crankback": "none"})
    assert [path.state for path in made.run().lightpaths] == ["up", "up"]
    labels = [set(event.data["wavelengths"]) for event in made.events("protected")]
    assert len(labels) == 2 and labels[0].isdisjoint(labels[1])


def test_a_secondary_leg_may_cross_a_link_that_others_have_reserved():
    def network(**keys):
        return lab("A-B:10", "E-F:10", "A-C", "E-C", "C-D", "D-B", "D-F", **keys)

    events = [connect(0, "red", "A", "B", protection="shared")]
    events.append(connect(9, "blue", "E", "F", protection="shared"))
    result = bench("fast", network, events=events, wavelengths=1).run()
    assert ["".join(path.protecting_route) for path in result.lightpaths] == ["ACDB", "ECDF"]


def test_one_route_but_no_two_is_blocked_for_its_protection():
    events = [connect(0, "red", "A", "C", protection="1+1")]
    result = bench("fast", lambda **k: lab("A-D-C", **k), events=events).run()
    assert result.lightpath("red").cause == "protection" and result.pce.no_path == 2


def test_legs_that_a_pce_has_not_kept_apart_are_not_used():
    made = bench(events=[connect(2, "red", "A", "C", protection="1+1")])
    peer = server(made)
    asked = next(e for e in peer.say(wait=2.1 - made.time) if isinstance(e, p.Requests))
    assert [each.attributes.role for each in asked.requests] == [0, m.PROTECTING]
    peer.say(*(p.Reply(each.id, (m.Hop(B), m.Hop(C))) for each in asked.requests))
    path = made.run().lightpath("red")
    assert (path.route, path.protecting_route) == (["A", "B", "C"], ["A", "D", "C"])


@pytest.mark.parametrize("delegate", [False, True])
@pytest.mark.parametrize("when", [1, 9])  # before and after the LSAs tell of the victim
def test_a_higher_priority_pre_empts_and_the_victim_asks_again(delegate, when):
    def network(**keys):
        return lab("A-B:10", "B-D:10", "D-C:10", "A-E-C:300", **keys)

    events = [connect(0, "low", "A", "C"), connect(0.1, "bar", "B", "A", priority=0)]
    events += [connect(when, "high", "B", "D", priority=2)]
    made = bench("virtual", network, events=events, wavelengths=1, pce={"delegate": delegate})
    result = made.run()
    assert result.ok and ["".join(path.route) for path in result.lightpaths] == ["AEC", "BA", "BD"]
    assert made.events("pce-computed")[-1].data["waited"] == 0 and not result.pce.fallbacks


def test_a_full_link_has_room_at_a_higher_priority_only():
    events = [connect(0, "low", "A", "D", priority=5)]
    made = bench(network=lambda **k: lab("A-D", **k), events=events, wavelengths=1)
    made.run_until(9)
    ends = made.roadm("A").ctx.router, made.roadm("D").ctx.router
    asked = [p.Request(n, *ends, p.Attributes(priorities=(n, n))) for n in (4, 5)]
    assert [bool(e.ero) for e in client(made).say(p.Requests(tuple(asked)))] == [True, False]


def test_the_last_wavelength_after_a_cut_goes_to_the_higher_priority():
    events = [connect(0, "low", "A", "C"), connect(0, "high", "A", "C", priority=1)]
    events.append({"at": 9, "cut": ["B", "C"]})
    made = bench("fast", events=events, links=[{"a": "D", "b": "C", "wavelengths": 1}])
    assert [path.state for path in made.run().lightpaths] == ["lost", "up"]
    assert not made.events("pre-empted")


def test_a_pce_may_order_protection_and_a_priority():
    made = bench()
    attributes = p.Attributes(priorities=(3, 2), protection=m.ONE_PLUS_ONE)
    peer = server(made)
    peer.say(p.Initiate(1, p.Lsp(0, "gold"), (m.Hop(B), m.Hop(C)), A, C, attributes), wait=1)
    gold = made.roadm("A").ingress.lightpaths["gold"]
    assert gold.working.spec.holding_priority == 2 and gold.pair.route[0].router == D
    unknown = p.Initiate(2, p.Lsp(0, "tin"), (), A, C, p.Attributes(protection=0x04))
    assert peer.say(unknown) == [p.PcepError(codes.UNSUPPORTED_PROTECTION, srps=(2,))]


def test_what_the_pce_sets_up_leaves_room_for_the_other_leg():
    made = bench(network=trap)
    wanted = Wanted("gold", A, C, attributes=p.Attributes(protection=m.ONE_PLUS_ONE))
    made.network.pcep.pce.want(made.network.now, [wanted])
    made.run_until(2)
    assert [event.data["route"] for event in made.events("protected")] == [["A", "D", "C"]]


@kinds
def test_tshark_reads_a_pair_through_the_pce(protection, tmp_path):
    events = [connect(0, "red", "A", "C", protection=protection, priority=3)]
    assert run(square(events=events, pce="D"), mode="virtual", out=tmp_path).ok
    tshark.check_capture(tmp_path / "capture.pcapng")
    fields = "pcep.obj.svec.request_id_number", "pcep.obj.lspa.setup_priority"
    assert len(tshark.fields(tmp_path / "capture.pcapng", "pcep.msg == 3", *fields)) == 1
