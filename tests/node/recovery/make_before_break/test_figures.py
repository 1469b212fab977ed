"""The paper's worked examples."""

import pytest

from gmpls_emu.lab.loader import load_lab
from gmpls_emu.runtime.run import run
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.rsvp.extensions.make_before_break import LIKELY, UNLIKELY
from tests import tshark
from tests.node.recovery.make_before_break.labs import BBM, MBB, Played, connect

FIGURE_1 = "make-before-break"
METHODS = [(0, [MBB, BBM, BBM]), (2, [MBB, MBB, BBM])]


def fates(result):
    assert result.ok, (result.violations, result.unmet)
    assert [path.state for path in result.lightpaths] == ["up"] * 3
    return [path.restored_by for path in result.lightpaths]


@pytest.mark.parametrize("mode", ["live", "virtual"])
@pytest.mark.parametrize(("converters", "methods"), METHODS)
def test_figure_1(mode, converters, methods, tmp_path):
    lab = load_lab(FIGURE_1, {"converters": converters})
    assert fates(run(lab, mode=mode, out=tmp_path)) == methods
    assert tshark.check_capture(tmp_path / "capture.pcapng")


@pytest.mark.parametrize(("converters", "methods"), METHODS)
def test_figure_1_does_not_hang_on_the_luck_of_the_back_off(converters, methods):
    lab = load_lab(FIGURE_1, {"converters": converters})
    for seed in range(40):
        assert fates(run(lab, mode="fast", seed=seed)) == methods, seed


def test_the_marks_of_figures_3_to_5():
    played = Played(load_lab(FIGURE_1))
    plan = played.simulation.plan
    tunnels = {path.lsp[:3]: path.spec.name for path in played.sent(m.Path, "3")}
    marks = {
        (
            tunnels[notify.lsp[:3]],
            node,
            plan.ports[end][mark.interface].far_end(end)[0],
            end,
        ): mark.mark
        for node in "45"
        for notify in played.sent(m.Notify, node)
        for mark in notify.extras
        for end in [plan.names[mark.router]]
    }
    assert marks[("A", "4", "4", "7")] == marks[("A", "5", "8", "5")] == LIKELY
    assert marks[("B", "4", "4", "7")] == marks[("B", "5", "8", "5")] == UNLIKELY
    assert marks[("C", "5", "5", "6")] == marks[("C", "4", "3", "4")] == UNLIKELY


def test_figure_7_node_3_reroutes_round_node_4(tmp_path):
    """A's wavelength on 4-7 is taken just after node 4 has marked that link as likely."""
    events = [
        connect("A", "23456", 0),
        connect("beside", "34", 1),
        connect("filler 2", "56", 1),
        connect("filler", "385", 1),  # so that the ingress prefers the way through node 4
        {"at": 1, "cut": ["4", "5"]},
        connect("rival", "47", 0, at=1.0001),
    ]
    keys = {"events": events, "signalling.early_cross_connect": True}
    result = run(load_lab(FIGURE_1, keys), mode="virtual", out=tmp_path)
    assert result.ok
    assert (result.lightpath("A").route, result.lightpath("A").restored_by) == (list("23856"), MBB)

    capture = tmp_path / "capture.pcapng"
    tshark.check_capture(capture)
    address = {name: f"10.0.0.{n}" for n, name in enumerate("13245678", 1)}
    names = {value: name for name, value in address.items()}
    rows = tshark.fields(
        capture,
        f"rsvp.sender.ip == {address['2']} && rsvp.sender.lsp_id == 2",
        *("rsvp.msg", "ip.src", "ip.dst", "rsvp.association.id", "rsvp.xro.sobj.ipv4.addr"),
        *("rsvp.ifid_tlv.node_id", "rsvp.ero_rro_subobjects.label"),
    )
    kinds = {"1": "Path", "2": "Resv", "3": "PathErr"}
    assert [f"{kinds[row[0]]} {names[row[1]]}{names[row[2]]}" for row in rows] == [
        *("Path 23", "Path 34", "PathErr 43", "Path 38", "Path 85", "Path 56"),
        *("Resv 65", "Resv 58", "Resv 83", "Resv 32"),
    ]
    _, onward, error, detour = rows[:4]
    assert onward[6] == "" and rows[0][6] == str(0x24000000)  # the explicit label of 3-4
    assert address["4"] in error[5].split(",")  # node exclusions
    assert detour[4] == address["4"]  # XRO
    assert {row[3] for row in rows if row[0] == "1"} == {"1"}  # the LSP that is being replaced
