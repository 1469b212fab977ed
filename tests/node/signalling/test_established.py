"""What another router may do to an LSP that is up: change it, share it, report on it, delete it."""

from dataclasses import replace

import pytest

from gmpls_emu.lab.loader import load_lab
from gmpls_emu.node.commands import Disconnect
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.wire import messages as m
from gmpls_emu.wire import rsvp
from gmpls_emu.wire.messages import Hop
from tests.node.signalling.stranger import (
    DETOUR,
    LINE,
    LSP,
    A,
    B,
    C,
    D,
    Stranger,
    network,
    path,
    resv,
    switching,
)

DELETE = m.ADMIN_REFLECT | m.ADMIN_DELETE
UNKNOWN = rsvp.Opaque(222, 1, b"kept")
GRACEFUL = {"signalling": {"graceful_deletion": True, "deletion_timeout": 2}}


@pytest.fixture
async def transit(start_lab):
    """B carries an LSP between two strangers."""
    lab = await start_lab(LINE, audit=False)
    a, c = Stranger(lab, "A", "B"), Stranger(lab, "C", "B")
    await a.send(path())
    await c.send(resv(c.got(m.Path)[0], rro=(Hop(C, 1, 0),)))
    assert len(a.got(m.Resv)) == 1
    return lab, a, c


async def test_a_changed_path_is_passed_on_and_the_switch_is_left_alone(transit):
    lab, a, c = transit
    await a.send(path(spec={"notify": A}, admin_status=m.ADMIN_TESTING, extras=(UNKNOWN,)))
    onward = c.got(m.Path)[-1]
    assert (onward.spec.notify, onward.admin_status) == (A, m.ADMIN_TESTING)
    assert onward.extras == (UNKNOWN,)
    assert switching(lab, "B") == ["cross-connect"]


async def test_a_new_handle_is_returned_and_goes_no_further(transit):
    lab, a, c = transit
    await a.send(path(handle=8))
    assert [each.handle for each in a.got(m.Resv)] == [7, 8]
    assert len(c.got(m.Path)) == 1 and switching(lab, "B") == ["cross-connect"]


@pytest.mark.parametrize(
    ("changed", "route", "label"),
    [(path(Hop(B, 1), Hop(D, 1), Hop(C, 2)), [B, D, C], 0), (path(labels=0b100), [B, C], 2)],
)
async def test_another_route_or_label_set_moves_the_lsp(start_lab, changed, route, label):
    lab = await start_lab(DETOUR, audit=False)
    a = Stranger(lab, "A", "B")
    await a.send(path())
    await a.send(changed, 0.3)
    last = a.got(m.Resv)[-1]
    assert ([hop.router for hop in last.rro], last.label) == (route, label)


async def test_a_path_err_that_removed_nothing_removes_nothing(transit):
    lab, a, c = transit
    report = m.PathErr(LSP, m.Error(C, m.NO_ROUTE), extras=(UNKNOWN,))
    await c.send(report)
    assert a.got(m.PathErr) == [report]
    assert switching(lab, "B") == ["cross-connect"]


@pytest.mark.parametrize("lsp", [LSP, LSP._replace(sender=m.NO_SENDER, lsp_id=0)])
async def test_a_tear_keeps_its_unknown_objects_and_needs_no_sender(transit, lsp):
    _, a, c = transit
    await a.send(m.PathTear(lsp, 1, 7, extras=(UNKNOWN,)))
    assert [(tear.lsp, tear.extras) for tear in c.got(m.PathTear)] == [(LSP, (UNKNOWN,))]


async def test_a_resv_that_asks_is_notified_of_a_failure(transit):
    lab, a, c = transit
    await c.send(resv(c.got(m.Path)[0], rro=(Hop(C, 1, 0),), notify=C))
    assert a.got(m.Resv)[-1].notify == C
    await lab.cut("A", "B", wait=False)
    await lab.run_for(0.1)
    (notify,) = c.got(m.Notify)
    assert notify.downstream and notify.error.problem == m.LSP_LOCALLY_FAILED


async def test_the_style_and_the_rro_of_a_resv_follow_the_path(start_lab):
    lab = await start_lab(LINE, audit=False)
    a = Stranger(lab, "A", "B")
    await a.send(path(spec={"session_flags": 0}))
    await a.send(path(lsp=LSP._replace(tunnel_id=10), rro=()))
    fixed, shared = a.got(m.Resv)
    assert (fixed.style, fixed.rro) == (m.FIXED_FILTER, (Hop(B, 1), Hop(C, 1)))
    assert (shared.style, shared.rro) == (m.SHARED_EXPLICIT, ())


@pytest.mark.parametrize("flags", [0, m.SE_STYLE_DESIRED])
async def test_a_shared_explicit_session_shares_the_last_wavelength(start_lab, flags):
    lab = await start_lab(LINE | {"wavelengths": 1}, audit=False)
    a = Stranger(lab, "A", "B")
    await a.send(path(spec={"session_flags": flags}))
    await a.send(path(lsp=LSP._replace(lsp_id=2), spec={"session_flags": flags}))
    if not flags:
        assert a.errors() == [m.EMPTY_LABEL_SET]
        return
    both = rsvp.decode_all(a.last.datagram[20:])
    assert {each.message.lsp.lsp_id for each in both} == {1, 2}
    await a.send(m.PathTear(LSP, 1, 7))
    assert switching(lab, "B") == switching(lab, "C") == ["cross-connect"]


async def test_an_egress_whose_label_is_refused_ends_the_lsp(start_lab):
    lab = await start_lab(LINE, audit=False)
    a = Stranger(lab, "A", "B")
    await a.send(path())
    await a.send(m.ResvErr(LSP, 1, 7, m.Error(A, m.UNACCEPTABLE_LABEL)), 6)
    assert a.errors() == [m.UNACCEPTABLE_LABEL]
    assert switching(lab, "C") == ["cross-connect", "cross-connect-off"]


# At our ingress


@pytest.fixture
async def ingress(start_lab):
    """A has signalled a lightpath to C by way of the stranger B, which has not answered yet."""
    lab = await start_lab(network("AB", "BC", "AD", "DC", **GRACEFUL), audit=False)
    b = Stranger(lab, "B", "A")
    await lab.connect("A", "C", name="east", wait=False)
    await lab.run_for(0.05)
    return lab, b, b.got(m.Path)[0]


RROS = [(), (Hop(B), Hop(C)), (Hop(B), Hop(B, 1, 0), Hop(C), Hop(C, 1, 0))]


@pytest.mark.parametrize("rro", RROS)
@pytest.mark.parametrize(
    ("kind", "link"), [(m.Notify, (B, 2)), (m.Notify, None), (m.PathErr, (B, 2)), (m.PathErr, None)]
)
async def test_a_standard_failure_report_starts_a_restoration(ingress, rro, kind, link):
    lab, b, asked = ingress
    await b.send(resv(asked, rro=rro))
    await b.send(kind(asked.lsp, m.Error(B, m.LSP_LOCALLY_FAILED, link and m.Interface(*link))))
    assert lab.events("up")[-1].data["route"] == ["A", "D", "C"]


async def test_an_error_that_only_informs_is_counted(ingress):
    lab, b, asked = ingress
    await b.send(resv(asked))
    await b.send(m.PathErr(asked.lsp, m.Error(B, m.Problem(25, 3))))  # repaired locally
    assert not lab.events("down") and (await lab.counters("A"))["advisories"] == 1


@pytest.mark.parametrize("link", [m.Interface(B, 2), None])
async def test_an_admission_failure_cranks_back(ingress, link):
    lab, b, asked = ingress
    await b.send(m.PathErr(asked.lsp, m.Error(B, m.NO_BANDWIDTH, link)))
    assert lab.lightpath("east").route == ["A", "D", "C"] and b.got(m.PathTear)


async def test_a_path_goes_again_without_the_rro_that_was_refused(ingress):
    _, b, asked = ingress
    await b.send(m.PathErr(asked.lsp, m.Error(B, m.Problem(13, 21 << 8 | 1))))
    assert asked.rro and b.got(m.Path)[-1] == replace(asked, rro=())


async def test_a_reservation_is_confirmed_and_a_status_reflected(ingress):
    _, b, asked = ingress
    await b.send(resv(asked, confirm=B, admin_status=m.ADMIN_REFLECT | m.ADMIN_TESTING), 0.5)
    assert [each.receiver for each in b.got(m.ResvConf)] == [B]
    assert b.got(m.Path)[-1].admin_status == m.ADMIN_TESTING


async def test_a_reroutable_lsp_names_itself_and_asks_for_no_sharing(ingress):
    _, _, asked = ingress
    assert asked.spec.association == (m.RECOVERY, asked.lsp.lsp_id, A)
    assert not asked.spec.shared_explicit


async def test_graceful_deletion_warns_every_node_before_the_tear(start_lab):
    lab = await start_lab(LINE | GRACEFUL)
    await lab.connect("A", "C", name="east")
    since = lab.time
    await lab.disconnect("east")
    await lab.settle()
    packets = [p for p in lab.packets(lightpath="east") if p.time >= since]
    assert [(p.type, p.sender, getattr(p.message, "admin_status", 0)) for p in packets] == [
        ("Path", "A", DELETE),
        ("Path", "B", DELETE),
        ("Resv", "C", m.ADMIN_DELETE),
        ("Resv", "B", m.ADMIN_DELETE),
        ("PathTear", "A", 0),
        ("PathTear", "B", 0),
    ]


async def test_graceful_deletion_does_not_wait_for_ever(ingress):
    lab, b, asked = ingress
    await b.send(resv(asked))
    await lab.disconnect("east", wait=False)
    await lab.run_for(1.9)
    assert not b.got(m.PathTear)
    await lab.run_for(0.5)
    assert b.got(m.PathTear)


async def test_a_notify_may_ask_the_ingress_to_delete(ingress):
    lab, b, asked = ingress
    await b.send(resv(asked))
    await b.send(m.Notify(asked.lsp, m.Error(B, m.Problem(0, 0)), m.ADMIN_DELETE))
    assert lab.events("released") and b.got(m.Path)[-1].admin_status == DELETE


@pytest.mark.parametrize("settings", [{}, GRACEFUL])
def test_the_egress_can_release_a_lightpath(settings):
    events = []
    script = {"events": [{"at": 0, "connect": {"name": "east", "from": "A", "to": "C"}}]}
    simulation = Simulation(load_lab(LINE | settings | script), "virtual", log=events.append)
    simulation.run_until(1)
    simulation.network.command("C", Disconnect("east", at_egress=True))
    simulation.run_until(1.1)
    kinds = [event.kind for event in events]
    assert "released" in kinds and "down" not in kinds
    assert not any(each.cross_connects for each in simulation.network.inventories().values())
