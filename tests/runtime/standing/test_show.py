"""A router's `show`, and `retry`, on a standing lab."""

import pytest
from typer.testing import CliRunner

from gmpls_emu.cli.app import build
from gmpls_emu.cli.show import Subject
from gmpls_emu.errors import GmplsError, InputError
from tests.runtime.live.processes import eventually


@pytest.fixture
def lab(cli):
    cli("up", "square", "--idle")
    yield cli
    cli("down")


def test_show_follows_the_protocols(lab):
    assert "show neighbors" in lab("show", "adjacencies")
    assert "No RSVP sessions" in lab("show", "sessions")
    rows = lab("show", "neighbors", "--json")
    assert [row["state"] for row in rows] == ["Full"] * 8
    assert all(0 < row["dead_in"] <= 8 for row in rows)
    lsas = lab("show", "lsdb", "--node", "C", "--json")
    assert [row["kind"] for row in lsas] == ["router"] * 4 + ["te"] * 12
    assert (lsas[0]["node"], lsas[0]["router"], lsas[0]["links_to"]) == ("C", "A", ["B", "D"])

    lab("connect", "A", "C", "--name", "east", "--wavelength", 5)
    keys = ("node", "role", "state", "previous_hop", "in_label", "next_hop", "out_label")
    assert [[row[key] for key in keys] for row in lab("show", "sessions", "--json")] == [
        ["A", "ingress", "reserved", None, None, "B", 5],
        ["B", "transit", "reserved", "A", 5, "C", 5],
        ["C", "egress", "reserved", "B", 5, None, None],
    ]
    lab("connect", "C", "A", "--name", "west", "--route", "C,D,A")
    shown = [line.split()[:2] for line in lab("show", "sessions").splitlines()[1:7]]
    assert shown == [[node, "east"] for node in "ABC"] + [[node, "west"] for node in "CDA"]
    lab("connect", "B", "D", "--name", "voice", "--bandwidth", "1Gb/s")
    assert "voice (packet)" in lab("show", "rsvp", "session", "--node", "D")

    lab("cut", "A", "B")
    assert "Down (no light)" in lab("show", "ip", "ospf", "neighbor", "--node", "A")
    after = lab("show", "lsdb", "--json")[0]
    assert (after["links_to"], after["sequence"] > lsas[0]["sequence"]) == (["D"], True)
    assert "link to D" in lab("show", "database")

    lab("restart", "D", "--control-only", "--down", "1min", "--no-wait")
    lab("crash", "B", "--no-wait")
    assert {row["node"] for row in lab("show", "neighbours", "--json")} == {"A", "C"}
    with pytest.raises(GmplsError, match="'B' is down"):
        lab("show", "lsdb", "--node", "B")


@pytest.mark.parametrize(
    ("words", "message"),
    [("sesions", "did you mean 'sessions'"), ("ted A", "show ted --node A"), ("x", "choose from")],
)
def test_an_unknown_subject_gets_a_hint(cli, words, message):
    with pytest.raises(InputError, match=message):
        cli("show", *words.split())


def test_show_alone_lists_its_subjects():
    done = CliRunner().invoke(build(), ["show"])
    assert [each for each in Subject if f"  {each} " not in done.output] == []


def test_repair_says_what_stays_lost_and_retry_brings_it_back(lab):
    lab("connect", "A", "C", "--name", "east")
    assert "no lightpath is lost or blocked" in lab("retry")
    lab("cut", "B", "C")
    assert "no route with a free wavelength" in lab("cut", "D", "C")
    with pytest.raises(GmplsError, match="east is still blocked"):
        lab("retry", "east")
    assert "east stays blocked until you try again: `gmpls-emu retry`" in lab("repair", "D", "C")
    (east,) = lab("retry", "--json")["lightpaths"]
    assert (east["state"], east["route"], east["retries"]) == ("up", ["A", "D", "C"], 2)
    assert "retry" not in lab("repair", "B", "C")
    assert lab("show", "audit", "--json")["lightpaths"] == [east]


def test_a_topology_comes_up_as_a_lab_and_a_slip_does_not_pass_for_down(cli, shell):
    (shell.folder / "metro.csv").write_text("a,b,km\nA,B,10\n")
    assert "metro is up" in cli("up", "metro.csv")
    with pytest.raises(InputError, match="did you mean 'metro', which still is"):
        cli("down", "mtero")
    assert "No lab named 'metro2'" in cli("down", "metro2")
    assert cli("down", "metro") == "metro is down.\n"


def test_show_follows_a_pce_through_a_crash(cli, tmp_path):
    def sessions():
        return {row["node"]: row for row in cli("show", "pce", "--json")}

    cli("up", "pce", "--idle", "--set", "pce.retry=20ms", "--set", "pce.timeout=30s")
    try:
        cli("connect", "A", "C", "--name", "east")
        eventually(lambda: sessions()["A"]["lightpaths"] == ["east"])
        assert sessions()["E"]["delay_ms"] == 2 and "up, synchronised" in cli("show", "pce")
        cli("crash", "pce")
        assert "the PCE is down" in cli("show", "pce")
        cli("connect", "A", "C", "--name", "alone")
        cli("restart", "pce")
        eventually(lambda: sessions()["A"]["lightpaths"] == ["east", "alone"])
        cli("restart", "D")
        eventually(lambda: all(row["synchronised"] for row in sessions().values()))
        assert "The PCE gave A the route A > B > C" in cli("explain", "east")
    finally:
        cli("down")
