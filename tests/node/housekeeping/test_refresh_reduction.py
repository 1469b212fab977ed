"""RFC 2961, with peers that have all, some or none of it."""

import pytest

from gmpls_emu.wire import ip, rsvp
from gmpls_emu.wire import messages as m
from tests import tshark
from tests.node.housekeeping.foreign import encoded, foreign, path
from tests.node.networks import lab

PLAIN_B = {"B": {"signalling": {"refresh_reduction": False}}}


def envelopes(packets):
    return [rsvp.decode(ip.decode_datagram(each.datagram).payload) for each in packets]


def tear(of):
    return m.PathTear(of.lsp, of.interface, of.handle)


async def test_each_message_of_a_bundle_is_acted_on(start_lab):
    a = await foreign(start_lab)
    await a.send(rsvp.bundle([encoded(path(1), 1, ask=True), encoded(path(2), 2, ask=True)]))
    assert [ack.id for each in a.got("Ack") for ack in each.acks] == [1, 2]
    assert {each.message.lsp.tunnel_id for each in a.passed_on("Path")} == {1, 2}


@pytest.mark.parametrize(
    "refresh",
    [
        encoded(path(), 4),
        encoded(path(), 4, ask=True),
        encoded(m.Srefresh((m.MessageId(9, 4),))),
    ],
    ids=["repeated", "repeated-asking", "srefresh"],
)
async def test_a_repeated_id_keeps_the_state_alive(start_lab, refresh):
    a = await foreign(start_lab)
    await a.send(encoded(path(), 4, ask=True))
    for _ in range(8):
        await a.send(refresh, wait=2)
    assert not a.passed_on("PathTear") and not any(each.nacks for each in a.got("Ack"))
    await a.running.run_for(13)
    assert a.passed_on("PathTear")


async def test_an_srefresh_of_unknown_or_removed_state_draws_nacks(start_lab):
    a = await foreign(start_lab)
    for number, message in enumerate((path(1), path(2), tear(path(2))), 1):
        await a.send(encoded(message, number))
    ids = m.MessageId(9, 1), m.MessageId(9, 2), m.MessageId(9, 50), m.MessageId(8, 1)
    await a.send(encoded(m.Srefresh(ids)))
    assert [nack for each in a.got("Ack") for nack in each.nacks] == list(ids[1:])


@pytest.mark.parametrize(
    ("first", "late", "epoch", "ignored"),
    [(8, 7, 9, True), (8, 7, 10, False), (2, 0xFFFFFFFE, 9, True), (0xFFFFFFFE, 2, 9, False)],
)
async def test_an_overtaken_message_is_ignored(start_lab, first, late, epoch, ignored):
    a = await foreign(start_lab)
    await a.send(encoded(path(), first))
    await a.send(encoded(tear(path()), late, epoch=epoch))
    assert bool(a.passed_on("PathTear")) != ignored
    assert (await a.running.counters("B"))["out-of-order"] == ignored


async def test_a_delayed_refresh_does_not_undo_a_path_tear(start_lab):
    running = await start_lab(lab("A-B", signalling={"refresh": 1}))
    await running.connect("A", "B", name="red")
    late = running.delay("Path", by=0.5)
    await running.wait_for(lambda: late.hits)
    await running.disconnect("red")
    await running.run_for(1)
    assert (await running.counters("B"))["out-of-order"] == 1
    assert len(running.events("cross-connect")) == 2


async def test_srefresh_takes_the_place_of_refreshes(start_lab, tmp_path):
    running = await start_lab(lab("A-B-C", signalling={"refresh": 1, "summary_refresh": True}))
    for _ in range(12):
        await running.connect("A", "C")
    await running.run_for(10)
    assert len(running.packets("Path")) == len(running.packets("Resv")) == 24
    assert max(len(each.message.ids) for each in running.packets("Srefresh")) > 1
    assert all(each.refresh_reduction for each in envelopes(running.packets("rsvp")))
    assert not running.events("cross-connect-off")
    tshark.check_capture(running.save_capture(tmp_path / "srefresh.pcapng"))


async def test_a_nack_draws_the_whole_message_again(start_lab):
    running = await start_lab(lab("A-B", signalling={"summary_refresh": True}))
    await running.connect("A", "B")
    await running.settle()
    (first,) = envelopes(running.packets("Path"))
    nack = m.Envelope(m.Ack(), nacks=(first.message_id,), refresh_reduction=True)
    await running.inject(rsvp.encode(nack), "B", "A")
    await running.run_for(0.1)
    _, again = envelopes(running.packets("Path"))
    assert again.message == first.message and again.message_id.id > first.message_id.id


async def test_a_refused_message_id_is_left_out_from_then_on(start_lab, tmp_path):
    signalling = {"refresh": 1, "summary_refresh": True}
    running = await start_lab(lab("A-B-C", nodes=PLAIN_B, signalling=signalling))
    assert (await running.connect("A", "C")).attempts == 1
    await running.connect("A", "C")
    await running.run_for(8)
    (refusal,) = running.packets("PathErr")
    assert refusal.message.error.problem == (13, 23 << 8 | 1)
    with_id = [each for each in envelopes(running.packets("rsvp")) if each.message_id]
    assert len(with_id) == 1 and not running.packets("Ack") + running.packets("Srefresh")
    assert not any(e.refresh_reduction for e in envelopes(running.packets("rsvp", sender="B")))
    assert not running.events("cross-connect-off")
    tshark.check_capture(running.save_capture(tmp_path / "plain.pcapng"))


@pytest.mark.parametrize("lost", ["Path", "Resv", "PathTear"])
async def test_without_it_a_loss_heals_before_the_network_is_at_rest(start_lab, lost):
    running = await start_lab(lab("A-B-C", nodes=PLAIN_B, signalling={"refresh": 1}))
    if lost == "PathTear":
        running.drop("ResvErr", times=None)  # it would do the PathTear's work
    rule = running.drop(lost, sender="B")
    assert (await running.connect("A", "C", name="red")).state == "up"
    await running.disconnect("red")
    await running.settle()
    assert rule.hits and len(running.events("cross-connect-off")) == 3
    assert not (await running.counters())["retransmissions"]


async def test_a_peer_that_claims_it_and_never_acknowledges_holds_nothing_up(start_lab):
    a = await foreign(start_lab, signalling={"retransmit_limit": 4})
    await a.send(encoded(path(), refresh_reduction=True))
    assert a.got("Resv")[0].message_id
    a.running.drop("Notify", times=None)
    await a.running.crash("C", wait=False)
    await a.running.run_for(0.1)
    assert a.got("PathErr")
    await a.running.run_for(4)
    await a.send(encoded(path(8), refresh_reduction=True))
    assert a.got("PathErr")[-1].message_id is None


async def test_a_notify_reaches_an_ingress_that_refuses_its_id(start_lab):
    nodes = {"A": PLAIN_B["B"]}
    running = await start_lab(lab("A-B-C-D", "A-E-D:900", nodes=nodes, signalling={"refresh": 1}))
    await running.connect("A", "D", name="red", route=list("ABCD"))
    running.drop("Notify", sender="D", times=None)
    await running.cut("C", "D", wait=False)
    await running.run_for(0.5)
    assert running.lightpath("red").route == ["A", "E", "D"]
