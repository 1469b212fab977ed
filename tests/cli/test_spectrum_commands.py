"""A standing lab on the flexible grid, as its commands, its page and tshark see it."""

import re

import pytest
from playwright.sync_api import expect

from gmpls_emu.errors import InputError
from gmpls_emu.runtime.remote import StandingLab
from tests import tshark
from tests.runtime.standing.conftest import cli, shell  # noqa: F401
from tests.view.conftest import browser, page  # noqa: F401


def has(table, *cells):
    return re.search(" +".join(map(re.escape, cells)), table)


def test_a_lightpath_is_degraded_and_then_cut(cli, shell, page, tmp_path):  # noqa: F811
    cli("up", "flexi-grid", "--idle")
    with shell.start("view") as viewer:
        try:
            page.goto(viewer.stdout.readline().strip())
            page.get_by_role("combobox", name="To", exact=True).select_option("C")
            page.get_by_role("textbox", name="Rate").fill("300G")
            page.get_by_role("button", name="Connect", exact=True).click()
            expect(page.locator(".signal")).to_contain_text("+2.8 dB")
            cli("degrade", "A", "B", "--db", "1")
            expect(page.locator(".signal")).to_contain_text("+2.3 dB")
            page.get_by_role("button", name="Link A-B").click()
            page.get_by_role("button", name="Mend").click()
            expect(page.locator(".path .margin")).to_have_text("+2.8 dB")
        finally:
            page.close()
            viewer.kill()
    assert has(cli("connect", "D", "C", "--slots", "3"), "D > C", "0-2", "8QAM", "18.9", "3.4")
    with pytest.raises(InputError, match="the grid has 48"):
        cli("connect", "A", "C", "--rate", "4T")

    assert has(cli("degrade", "B", "C", "--db", "6dB"), "7-15", "8QAM", "16.9", "1.4")
    assert "already degraded by 6 dB" in cli("degrade", "--link", "B-C", "--db", "6")
    assert has(cli("show", "links"), "up", "48", "9", "0", "18.0", "18.0", "6.0")
    assert has(cli("show", "ted", "--node", "D"), "B-C", "400", "48", "39", "18.0")
    assert has(cli("show", "sessions", "--node", "B"), "A", "7-15", "C", "7-15")
    assert has(cli("show", "cross-connects"), "A-B", "7-15", "B-C", "7-15")
    assert has(cli("cut", "B", "C"), "A > D > C", "3-15", "QPSK")
    assert "1.1 dB below what its mode needs" in cli("explain", "lp1")
    assert StandingLab("flexi-grid").degrade("A", "D", db=0).no_effect == "A-D is not degraded"
    assert cli("show", "audit", "--json")["violations"] == []
    cli("down")


def test_tshark_reads_the_set_up_and_both_restorations(cli, tmp_path):  # noqa: F811
    cli("run", "flexi-grid", "--mode", "virtual", "--out", tmp_path / "out")
    capture = tmp_path / "out/capture.pcapng"
    tshark.check_capture(capture)
    widths = tshark.fields(
        capture, 'rsvp.path && rsvp.session_attribute.name == "red"', "rsvp.flowspec.m"
    )
    assert list(dict.fromkeys(widths)) == [("7",), ("9",), ("13",)]
