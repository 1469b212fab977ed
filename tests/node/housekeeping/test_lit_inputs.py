"""A wavelength on which a neighbour may still shine is given to no other lightpath."""

import pytest

from gmpls_emu.wire import messages as m
from tests.node.networks import lab
from tests.node.signalling.stranger import LSP, B, C, Stranger, path, resv

PLAIN = {"A": {"signalling": {"refresh_reduction": False}}}


async def test_a_restarted_node_holds_what_a_neighbour_without_hello_still_sends(start_lab):
    quick = {"refresh": 4, "recovery_time": 1, "restart_time": 2}
    source = lab("A-B", signalling=quick, nodes={"B": {"signalling": {"hello": False}}})
    running = await start_lab(source)
    await running.connect("A", "B", name="red")
    await running.apply({"restart_control": {"node": "B", "down": 0.1}}, wait=False)
    await running.wait_for(lambda: running.events("recovery-over"))
    since = running.time
    await running.settle()
    answers = [p.message for p in running.packets("Resv", sender="B") if p.time >= since]
    assert answers and answers[0].label != 0
    assert running.lightpath("red").route == ["A", "B"]


@pytest.fixture
async def removed(start_lab):
    """B has removed an LSP on wavelength 0, and told A, which has no RFC 2961."""
    running = await start_lab(lab("A-B-C", signalling={"refresh": 2}, nodes=PLAIN), audit=False)
    a, c = Stranger(running, "A", "B"), Stranger(running, "C", "B")
    await a.send(path())
    await c.send(resv(c.got(m.Path)[0]))
    await c.send(m.PathErr(LSP, m.Error(C, m.LSP_FAILURE, state_removed=True)))
    return running, a, c


@pytest.mark.parametrize(("wait", "label"), [(1, 1), (12, 0)])
async def test_an_error_that_nobody_acknowledges_frees_no_input_at_once(removed, wait, label):
    running, a, _ = removed
    await running.run_for(wait)
    await a.send(path(m.Hop(B, 1), lsp=LSP._replace(egress=B)))
    assert a.got(m.Resv)[-1].label == label


@pytest.mark.parametrize("labels", [None, 0b11])
async def test_a_held_input_is_not_offered_downstream(removed, labels):
    _, a, c = removed
    await a.send(path(lsp=LSP._replace(tunnel_id=10), labels=labels))
    assert c.got(m.Path)[-1].labels & 0b11 == 0b10


async def test_a_path_tear_shows_that_the_light_is_off(removed):
    _, a, c = removed
    await a.send(m.PathTear(LSP, 1, 7))
    await a.send(path(lsp=LSP._replace(tunnel_id=10)))
    assert c.got(m.Path)[-1].labels & 1


@pytest.mark.parametrize(("wait", "connected"), [(1, False), (12, True)])
async def test_a_two_way_lsp_that_times_out_may_still_shine_back(start_lab, wait, connected):
    mute = {"C": {"signalling": {"refresh_reduction": False}}}
    running = await start_lab(lab("A-B-C", signalling={"refresh": 2}, nodes=mute), audit=False)
    a, c = Stranger(running, "A", "B"), Stranger(running, "C", "B")
    await a.send(path(upstream_label=1))
    await c.send(resv(c.got(m.Path)[0]))
    await running.run_for(100)
    await a.send(path(upstream_label=1), wait=58)  # the Path is refreshed, and the Resv is not
    assert len(c.got(m.PathTear)) == 1
    await running.run_for(wait)
    back = m.LspId(B, 1, C, C, 1)
    await c.send(path(m.Hop(B, 2), lsp=back, labels=0b10))
    assert any(each.lsp == back for each in c.got(m.Resv)) == connected
