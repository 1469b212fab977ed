"""A control plane restarts while its switch keeps the light on (RFC 3473 9, RFC 5063)."""

import pytest

import gmpls_emu
from gmpls_emu.node.housekeeping.hello import Hellos
from gmpls_emu.node.settings.plugins import SCHEMES
from tests import tshark
from tests.node.networks import connect, lab, square


def restart(running, node, down=1, **keys):
    return running.apply({"restart_control": {"node": node, "down": down}}, **keys)


@pytest.mark.parametrize("node", "ABC")
@pytest.mark.parametrize("loss", [0, 0.1])
async def test_no_lightpath_goes_dark(start_lab, node, loss):
    running = await start_lab(square(converters=1, control={"loss": loss}))
    await running.connect("A", "B", name="short", wavelength=0)
    await running.connect("A", "C", name="converted", route=["A", "B", "C"])
    await running.connect("C", "A", name="both", route=["C", "B", "A"], bidirectional=True)
    await running.settle()
    before = [running.lightpath(name) for name in ("short", "converted", "both")]
    assert before[1].wavelengths == [1, 0]
    switched = len(running.events("cross-connect")), len(running.events("cross-connect-off"))

    await restart(running, node)
    await running.run_for(170)  # longer than any state lives unrefreshed
    assert [running.lightpath(each.name) for each in before] == before
    assert not running.events("light-off")
    assert (
        len(running.events("cross-connect")),
        len(running.events("cross-connect-off")),
    ) == switched

    await running.disconnect("short")
    await running.cut("B", "C")
    assert running.lightpath("converted").route == ["A", "D", "C"]
    assert running.lightpath("both").route == ["C", "D", "A"]


@pytest.mark.parametrize("scheme", [name for name in SCHEMES.built_in if name != "none"])
@pytest.mark.parametrize("route", ["ABECD", "BEC", "BECD"])
async def test_a_restored_lightpath_survives_restarts(start_lab, scheme, route):
    running = await start_lab(lab("A-B-C-D", "B-E-C", restoration={"scheme": scheme}))
    await running.connect(route[0], route[-1], name="red")
    await running.cut("B", "C")
    restored = running.lightpath("red")
    assert restored.route == list(route)
    for node in route:
        await restart(running, node)
        assert running.lightpath("red") == restored
    assert len(running.events("light-off")) == 1
    await running.disconnect("red")


async def test_what_the_neighbours_send(start_lab, tmp_path):
    running = await start_lab(lab("A-B-C"))
    await running.connect("A", "C", wavelength=3)
    await running.settle()
    earlier = len(running.packets())
    await restart(running, "B")
    sent = [packet for packet in running.packets()[earlier:] if packet.protocol == "rsvp"]
    hello = next(packet for packet in sent if packet.sender == "B" and packet.type == "Hello")
    assert hello.message.restart_cap == (30_000, 5_000)
    story = [(p.sender, p.type, p.receiver) for p in sent if p.type not in ("Hello", "Ack")]
    assert sorted(story[:2]) == [("A", "Path", "B"), ("C", "RecoveryPath", "B")]
    assert story[2:] == [("B", "Path", "C"), ("C", "Resv", "B"), ("B", "Resv", "A")]
    assert running.packets("Path", sender="A")[-1].message.recovery_label == 3
    assert running.packets("Path", sender="B")[-1].message.suggested == 3
    tshark.check_capture(running.save_capture(tmp_path / "restart.pcapng"))


@pytest.mark.parametrize(("node", "new"), [("A", "up"), ("B", "blocked"), ("C", "blocked")])
async def test_requests_made_meanwhile_are_answered(start_lab, node, new):
    running = await start_lab(lab("A-B-C"))
    await running.connect("A", "C", name="old")
    await running.connect("A", "C", name="kept")
    await restart(running, node, wait=False)
    await running.disconnect("old", wait=False)
    await running.connect("A", "C", name="new", wait=False)
    await running.settle()
    assert [running.lightpath(name).state for name in ("kept", "new")] == ["up", new]


async def test_a_cut_meanwhile_is_dealt_with_afterwards(start_lab):
    running = await start_lab(square())
    await running.connect("A", "C", name="red")
    await restart(running, "A", wait=False)
    await running.cut("A", "B")
    assert running.lightpath("red").route == ["A", "D", "C"]


async def test_a_node_that_stays_away_too_long_is_routed_round(start_lab):
    running = await start_lab(square(signalling={"restart_time": 2}))
    await running.connect("A", "C", name="red")
    await restart(running, "B", down=20, wait=False)
    (over,) = await running.wait_for(lambda: running.events("recovery-over"))
    assert over.data["removed"] == 1
    assert running.lightpath("red").route == ["A", "D", "C"]


def test_fast_mode_says_that_it_cannot():
    events = [connect(0, "red", "A", "C"), {"at": 1, "restart_control": "B"}]
    with pytest.raises(gmpls_emu.InputError, match="use virtual"):
        gmpls_emu.run(square(events=events), mode="fast")


def untouched(running):
    kinds = ("light-off", "cross-connect-off", "down", "lost")
    return not any(running.events(kind) for kind in kinds)


@pytest.mark.parametrize("node", "ABC")
@pytest.mark.parametrize("plain", ["A", "B", "C", "ABC"])
async def test_rfc_3473_alone_is_enough(start_lab, node, plain):
    nodes = {name: {"signalling": {"recovery_path": False}} for name in plain}
    running = await start_lab(lab("A-B-C", nodes=nodes, converters=1, signalling={"refresh": 2}))
    await running.connect("A", "B", name="short", wavelength=0)
    await running.connect("A", "C", name="converted")
    await running.connect("C", "A", name="both", bidirectional=True)
    await running.run_for(1.5)
    await restart(running, node)
    await running.run_for(14)
    assert untouched(running)
    assert not any({p.sender, p.receiver} & set(plain) for p in running.packets("RecoveryPath"))
    await running.disconnect("converted")


async def test_two_neighbours_restart_at_once(start_lab):
    running = await start_lab(lab("A-B-C-D"))
    await running.connect("A", "D")
    await restart(running, "B", wait=False)
    await restart(running, "C")
    assert untouched(running) and len(running.events("resynchronised")) == 2


async def test_reminders_are_repeated_where_none_is_acknowledged(start_lab):
    signalling = {"refresh_reduction": False, "refresh": 10}
    running = await start_lab(lab("A-B-C", signalling=signalling))
    await running.connect("A", "C")
    lost = running.drop("Path", times=2), running.drop("RecoveryPath", times=2)
    await restart(running, "B", wait=False)
    await running.wait_for(lambda: running.events("recovery-over"))
    assert [len(rule.hits) for rule in lost] == [2, 2] and untouched(running)


async def test_without_hello_a_restart_costs_the_lsp_and_it_is_restored(start_lab):
    nodes = {"B": {"signalling": {"hello": False}}}
    signalling = {"refresh": 2, "restart_time": 2}
    running = await start_lab(square(nodes=nodes, signalling=signalling))
    await running.connect("A", "C", name="red")
    await restart(running, "B")
    assert running.events("cross-connect-off") and running.lightpath("red").state == "up"


@pytest.mark.parametrize("node", "ABCD")
@pytest.mark.parametrize("recovery_path", [True, False])
async def test_packet_lsps_and_their_lightpaths_survive(start_lab, node, recovery_path):
    signalling = {"refresh": 1, "recovery_path": recovery_path}
    running = await start_lab(lab("A-B-C-D", signalling=signalling))
    await running.connect("A", "C", name="provisioned", adjacency=True)
    await running.connect("C", "D", name="direct", bandwidth="1Gb/s")
    await running.run_for(1)
    await running.connect("A", "D", name="groomed", bandwidth="1Gb/s")
    await running.run_for(2)
    assert len(running.events("adjacency-up")) == 2
    await restart(running, node, down=8)  # longer than state lives unrefreshed
    await running.run_for(8)
    assert untouched(running) and len(running.events("packet-up")) == 2

    await running.connect("A", "D", name="later", bandwidth="1Gb/s")
    assert len(running.events("adjacency-wanted")) == 1
    for name in ("groomed", "direct", "later"):
        await running.disconnect(name)
    await running.wait_for(lambda: running.events("adjacency-idle"))


@pytest.mark.parametrize(("deaf_for", "survives"), [(9, True), (60, False)])
async def test_the_recovery_period_waits_for_the_neighbours_hello(start_lab, deaf_for, survives):
    running = await start_lab(lab("A-B-C"))
    await running.connect("A", "C")
    rule = running.drop("Hello", sender="B", receiver="A", times=None)
    await restart(running, "B", wait=False)
    await running.run_for(deaf_for)
    rule.cancel()
    await running.run_for(3)
    assert running.events("recovery-over") and untouched(running) == survives


@pytest.mark.parametrize("down", [0.01, 3])
async def test_a_cut_that_is_repaired_before_recovery_leaves_no_stray_light(start_lab, down):
    """The control plane is either still recovering when the fibre goes, or not back at all."""
    running = await start_lab(lab("A-B-C", restoration={"scheme": "none"}))
    await running.connect("A", "C", name="east")
    running.drop("Hello", sender="B", receiver="A", times=3)
    await restart(running, "A", down=down, wait=False)
    await running.run_for(0.02)
    await running.cut("A", "B", wait=False)
    await running.run_for(0.01)
    assert "A" in {event.node for event in running.events("cross-connect-off")}
    await running.repair("A", "B")
    assert not running.events("resynchronised")


async def test_a_recovery_time_that_is_always_advertised_spoils_no_suggestion(
    start_lab, monkeypatch
):
    hello = Hellos._hello
    monkeypatch.setattr(Hellos, "_hello", lambda self, *says: hello(self, *says[:3], True))
    running = await start_lab(lab("A-B-C", signalling={"early_cross_connect": True}))
    await running.run_for(60)
    await running.connect("A", "C", name="first")
    switched = [event.node for event in running.events("cross-connect")]
    assert switched.index("B") < switched.index("C")
