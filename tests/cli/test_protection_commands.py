"""Protection and priority in a standing lab, and on the wire as other tools read it."""

import pytest
from playwright.sync_api import expect

import gmpls_emu
from gmpls_emu.errors import GmplsError, InputError
from gmpls_emu.runtime.remote import StandingLab
from tests import tshark
from tests.cli.test_spectrum_commands import has
from tests.node.networks import connect, square
from tests.runtime.standing.conftest import cli, shell  # noqa: F401
from tests.view.conftest import browser, page  # noqa: F401


def test_both_kinds_survive_a_cut_and_the_lowest_gives_way(cli, shell, page):  # noqa: F811
    cli("up", "protection", "--idle", "--set", "routing.lsa_interval=0s")
    gold = cli("connect", "A", "C", "--name", "gold", "--protection", "1+1", "--priority", "5/1")
    assert has(gold, "A > B > C", "0", "1+1", "A > D > C on 0", "5")
    with shell.start("view") as viewer:
        try:
            page.goto(viewer.stdout.readline().strip())
            page.get_by_role("combobox", name="To", exact=True).select_option("C")
            page.get_by_role("combobox", name="Protect").select_option("shared")
            page.get_by_role("combobox", name="Priority").select_option("4")
            page.get_by_role("button", name="Connect", exact=True).click()
            expect(page.get_by_role("heading", name="Second leg, reserved")).to_be_visible()
        finally:
            page.close()
            viewer.kill()
    sessions = cli("show", "sessions", "--node", "D")
    assert has(sessions, "protecting", "5/1", "transit")
    assert has(sessions, "secondary", "4", "transit")
    assert "gold" in cli("show", "lightpaths", "--node", "D")
    assert has(cli("show", "ted", "--node", "B"), "D-C", "300", "3", "1", "3 2 2 2 1 1 1 1")

    lab = StandingLab("protection")
    lab.connect("A", "C", name="bronze", route=list("ADC"))
    after = {path["name"]: path for path in cli("cut", "B", "C", "--json")["lightpaths"]}
    for name in ("gold", "lp1"):
        assert after[name]["restored_by"] == "protection"
        assert after[name]["protecting_route"] == list("AEC")
    assert lab.connect("D", "C", name="urgent", route=list("DC"), priority=0).state == "up"
    assert "it pre-empted bronze" in cli("explain", "urgent")
    assert "by its selector" in cli("explain", "gold")
    with pytest.raises(GmplsError, match="blocked"):
        cli("connect", "B", "A", "--protection", "1+1")
    for flag, value in (("--priority", "8"), ("--priority", "1/4"), ("--protection", "1:1")):
        with pytest.raises(InputError, match=flag[2:]):
            cli("connect", "A", "C", flag, value)
    assert cli("show", "audit", "--json")["violations"] == []
    cli("down")


def test_tshark_and_decode_read_each_kind(cli, tmp_path):  # noqa: F811
    events = [
        connect(0, "one way", "A", "C", protection="1+1", priority=2),
        connect(0.2, "two way", "A", "C", protection="1+1", priority=2, bidirectional=True),
        connect(0.4, "shared", "A", "C", protection="shared", priority=4),
        {"at": 1, "cut": ["B", "C"]},
        connect(2, "urgent", "D", "C", priority=0),
    ]
    assert gmpls_emu.run(square(events=events, wavelengths=3), mode="virtual", out=tmp_path).ok
    capture = tmp_path / "capture.pcapng"
    tshark.check_capture(capture)
    bits = (f"rsvp.rfc4872.{bit}" for bit in ("secondary", "protecting", "operational"))
    names = "rsvp.session_attribute.name", *bits
    paths = tshark.fields(capture, "rsvp.path && rsvp.association && ip.src == 10.0.0.1", *names)
    assert {(name, "".join(flags)) for name, *flags in paths} == {
        *((name, flags) for name in ("one way", "two way") for flags in ("000", "010", "011")),
        *(("shared", flags) for flags in ("000", "110", "010")),
    }
    assert tshark.fields(capture, "rsvp.error.error_code == 2 && rsvp.error_value == 5", "ip.src")
    listing = cli("decode", capture)
    for words in ("1+1 protecting operational", "secondary protecting", "survey", "costs 1 victim"):
        assert words in listing
