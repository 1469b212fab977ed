"""Integration tests through the plugin: the same text on processes and in simulated time."""

import pytest

from gmpls_emu.errors import InputError
from gmpls_emu.testing.scapy_layers import rsvp
from tests.runtime.live.labs import LINE


@pytest.fixture(params=["virtual", "live"])
def mode(request):
    return request.param


@pytest.fixture
async def lab(start_lab, mode):
    """The square, with red on A, B, C. A dead neighbour is found soon."""
    lab = await start_lab("square", {"routing.dead_interval": 3}, mode=mode, idle=True)
    assert (await lab.connect("A", "C", name="red")).route == ["A", "B", "C"]
    return lab


async def test_a_cut_is_reported_by_notify_and_restored(lab):
    await lab.cut("B", "C")
    red = lab.lightpath("red")
    assert (red.state, red.route, red.restored_by) == ("up", ["A", "D", "C"], "break-before-make")
    (notify, *_) = lab.packets("Notify", sender="B", lightpath="red")
    assert notify.receiver == "A" and notify.time > 0.04
    assert notify.fields["type"] == "Notify"


async def test_a_degraded_link_makes_a_lightpath_wider(start_lab):
    lab = await start_lab("flexi-grid", mode="virtual", idle=True)
    assert (await lab.connect("A", "C", name="red", rate="300G")).slots == 7
    await lab.degrade("B", "C", db=6)
    assert (lab.lightpath("red").mode, lab.lightpath("red").slots) == ("8QAM", 9)
    await lab.degrade(link="B-C", db=0)
    assert lab.lightpath("red").gsnr_db == pytest.approx(20.85, abs=0.05)


async def test_a_protected_lightpath_changes_legs(start_lab):
    lab = await start_lab("protection", mode="virtual", idle=True)
    gold = await lab.connect("A", "C", name="gold", protection="1+1", priority=2)
    assert (gold.protecting_route, gold.priority) == (["A", "D", "C"], 2)
    await lab.cut("B", "C")
    gold = lab.lightpath("gold")
    assert (gold.restore_ms, gold.protecting_route) == (5.0, ["A", "E", "C"])


async def test_a_crashed_node_comes_back_empty_and_carries_light_again(lab):
    await lab.crash("B")
    assert lab.lightpath("red").route == ["A", "D", "C"]
    await lab.restart("B")
    assert (await lab.connect("A", "C", route=["A", "B", "C"])).wavelengths == [0, 0]


async def test_a_one_way_cut_darkens_only_that_way(lab):
    await lab.connect("C", "A", name="back", route=["C", "B", "A"])
    await lab.cut("A", "B", direction="one-way")
    assert [event.lightpath for event in lab.events("light-off") if event.data["fault"]] == ["red"]
    assert lab.lightpath("red").route == ["A", "D", "C"]


async def test_a_control_cut_leaves_the_light_on(lab):
    await lab.cut("A", "B", only="control")
    assert (await lab.connect("A", "C")).route == ["A", "D", "C"]
    assert lab.lightpath("red").route == ["A", "B", "C"] and not lab.events("light-off")


async def test_a_control_plane_restart_leaves_the_light_on(lab):
    await lab.connect("B", "C", name="from")
    await lab.connect("A", "B", name="to")
    await lab.restart_control("B", down="100ms")
    assert lab.packets("DatabaseDescription", sender="B")[-1].time > 0
    for name in ("red", "from", "to"):
        assert lab.lightpath(name).state == "up" and not lab.events("light-off")
        await lab.disconnect(name)
    assert len(lab.events("cross-connect-off")) == len(lab.events("cross-connect")) == 7


async def test_a_dropped_resv_is_sent_again(start_lab, mode):
    lab = await start_lab(LINE, mode=mode)
    await lab.connect("A", "C", name="other")
    rule = lab.drop("Resv", sender="B", lightpath="red")
    red = await lab.connect("A", "C", name="red")
    assert red.state == "up" and red.setup_ms > 200
    assert [(hit.receiver, hit.message.label) for hit in rule.hits] == [("A", 1)]


async def test_a_delayed_resv_loses_the_race_for_its_wavelength(start_lab, mode):
    links = [{"a": a, "b": b, "km": 200} for a, b in ("AB", "BC", "BD")]
    lab = await start_lab({"topology": {"links": links}}, {"signalling.retransmit": 9}, mode=mode)
    held = lab.delay("Resv", by="1.5s", sender="C")
    await lab.connect("A", "C", name="slow", wait=False)
    await lab.wait_for(lambda: held.hits)
    assert (await lab.connect("A", "D")).wavelengths == [0, 0]
    await lab.wait_for(lambda: lab.lightpath("slow").state == "up")
    assert lab.lightpath("slow").wavelengths == [1, 1]
    assert lab.packets("ResvErr", sender="B", lightpath="slow")


async def test_an_impaired_link_delays_set_up_until_it_is_mended(start_lab, mode):
    lab = await start_lab(LINE, mode=mode)
    await lab.impair("A", "B", delay="60ms")
    assert (await lab.connect("A", "C")).setup_ms >= 161
    await lab.impair("A", "B")
    await lab.settle()
    again = await lab.connect("A", "C")
    assert again.setup_ms == 41 or mode == "live"


async def test_a_crafted_path_is_answered_and_a_malformed_one_counted(start_lab, mode):
    lab = await start_lab(LINE, mode=mode)
    a, b = lab.router_id("A"), lab.router_id("B")
    objects = [
        rsvp.Session(egress=lab.router_id("C"), tunnel_id=9, extended_id=a),
        rsvp.IfIdRsvpHop(address=a, tlvs=[rsvp.IfIndex(router=a, interface=1)]),
        rsvp.TimeValues(),
        rsvp.ExplicitRoute(
            subobjects=[rsvp.UnnumberedHop(router=r, interface=1) for r in (b, "192.0.2.1")]
        ),
        rsvp.LabelRequest(),
        rsvp.SessionAttribute(session_name="crafted"),
        rsvp.SenderTemplate(sender=a, lsp_id=1),
        rsvp.SenderTspec(),
    ]
    await lab.inject(rsvp.RSVP(type="Path", objects=objects, chksum=1), "A", "B")
    await lab.inject(rsvp.RSVP(type="Path", objects=objects), "A", "B")
    (answer, *_) = await lab.wait_for(lambda: lab.packets("PathErr", lightpath="crafted"))
    assert (answer.sender, *answer.message.error.problem[:2]) == ("B", 24, 2)  # Bad strict node
    assert (await lab.counters("B"))["malformed"] == 1


async def test_rules_catch_the_lab_files_own_first_event(start_lab, mode):
    events = [{"at": 0, "connect": {"name": "red", "from": "A", "to": "C"}}]
    lab = await start_lab(LINE | {"events": events}, mode=mode)
    rule = lab.drop("Path")
    assert (await lab.finish()).lightpath("red").setup_ms > 200 and len(rule.hits) == 1


async def test_a_wait_that_runs_out_says_where_things_stand(start_lab, mode):
    lab = await start_lab(LINE, mode=mode)
    lab.drop("Path", times=None)
    await lab.connect("A", "C", name="red", wait=False)
    with pytest.raises(TimeoutError, match="red is pending"):
        await lab.wait_for(lambda: lab.lightpath("red").state == "up", timeout="100ms")


async def test_a_mistaken_rule_or_action_is_refused(start_lab):
    lab = await start_lab(LINE)
    with pytest.raises(InputError, match="did you mean 'Resv'"):
        lab.drop("resv")
    with pytest.raises(InputError, match="no node 'Z'"):
        lab.packets(sender="Z")
    with pytest.raises(InputError, match="no link joins 'A' and 'C'"):
        await lab.cut("A", "C")
    with pytest.raises(InputError, match="did you mean 'wavelength'"):
        await lab.connect("A", "C", wavelenght=1)
    with pytest.raises(InputError, match="virtual or live"):
        await start_lab(LINE, mode="fast")


async def test_a_test_sees_pcep_and_crashes_the_pce(start_lab):
    lab = await start_lab("square", {"pce": "D", "events": []})
    await lab.connect("A", "C", name="red")
    (reply,) = lab.packets("PCRep", sender="pce", receiver="A", lightpath="red")
    assert reply.message.ero[0].label == 0 and reply.fields["protocol"] == "pcep"
    await lab.crash("pce")
    await lab.run_for("10ms")
    await lab.connect("A", "C", name="blue")
    assert [event.lightpath for event in lab.events("pce-fallback")] == ["blue"]
    with pytest.raises(InputError, match="TCP"):
        lab.drop("PCReq")
