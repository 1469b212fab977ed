"""Hello instances (RFC 3209 5.3, RFC 3473 9.3), and neighbours that send no Hello."""

import pytest

from gmpls_emu.wire import messages as m
from gmpls_emu.wire import rsvp
from tests.node.networks import lab

QUICK = {"hello_misses": 3, "restart_time": 4}


async def pair(start_lab):
    running = await start_lab(lab("A-B", signalling=QUICK), audit=False)
    await running.run_for(2)
    return running, running.packets("Hello", sender="A")[-1].message


def reasons(running):
    return [(event.node, event.data["why"]) for event in running.events("neighbour-dead")]


async def test_instances_while_waiting_and_after_a_loss(start_lab):
    running, before = await pair(start_lab)
    rule = running.drop("Hello", sender="B", times=None)
    await running.run_for(5)
    waiting = running.packets("Hello", sender="A")[-1].message
    assert before.destination_instance and not waiting.destination_instance
    assert waiting.source_instance == before.source_instance and not reasons(running)

    await running.run_for(5)
    rule.cancel()
    await running.run_for(20)
    after = running.packets("Hello", sender="A")[-1].message
    assert after.source_instance != before.source_instance and after.destination_instance
    assert reasons(running) == [("A", "silent"), ("B", "restarted")]  # and then they agree


@pytest.mark.parametrize(("request_", "after"), [(False, 1), (True, 9)])
async def test_a_wrong_reflection_ends_the_session(start_lab, request_, after):
    running, ours = await pair(start_lab)
    running.drop("Hello", sender="B", times=None)
    wrong = m.Hello(request_, ours.destination_instance, ours.source_instance + 1, (4000, 0))
    for _ in range(after):
        assert not reasons(running)
        await running.inject(rsvp.encode(m.Envelope(wrong)), "B", "A")
        await running.run_for(0.95)
    assert reasons(running)[0] == ("A", "wrong-instance")


async def test_an_instance_of_zero_ends_the_session(start_lab):
    running, _ = await pair(start_lab)
    await running.inject(rsvp.encode(m.Envelope(m.Hello(True, 0, 0))), "B", "A")
    await running.run_for(0.1)
    assert reasons(running) == [("A", "restarted")]


async def test_shared_state_is_refreshed_when_the_control_channel_returns(start_lab):
    running = await start_lab(lab("A-B"))
    await running.connect("A", "B")
    await running.run_for(2)
    rule = running.drop("Hello", times=None)
    await running.run_for(10)
    rule.cancel()
    await running.run_for(2)
    assert len(running.packets("Path")) == len(running.packets("Resv")) == 2


@pytest.mark.parametrize("domains", [{}, {"west": ["A"], "east": ["B", "C"]}])
async def test_a_neighbour_may_send_no_hello(start_lab, domains):
    nodes = {"B": {"signalling": {"hello": False}}}
    running = await start_lab(lab("A-B-C", nodes=nodes, signalling=QUICK, domains=domains))
    await running.connect("A", "C", name="red")
    await running.run_for(12)
    assert running.lightpath("red").state == "up" and not reasons(running)
    assert not running.packets("Hello", sender="B")


async def test_only_a_node_with_rfc_5063_sends_a_capability(start_lab):
    running = await start_lab(lab("A-B", nodes={"B": {"signalling": {"recovery_path": False}}}))
    await running.run_for(2)
    for node, sends in (("A", True), ("B", False)):
        objects = running.packets("Hello", sender=node)[-1].fields["objects"]
        assert any(each["object"] == "CAPABILITY" for each in objects) == sends
