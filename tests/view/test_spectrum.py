"""Slots, modes and GSNR in `explain` and on the page."""

import json

from playwright.sync_api import expect

import gmpls_emu
from gmpls_emu.view.quality import readings
from gmpls_emu.view.saved import load
from tests.view.labs import connect, square, story_of


def test_explain_tells_of_a_soft_failure_and_of_a_later_cut(saved):
    _, moved, cut = story_of(saved("flexi-grid"), "red")["episodes"]
    assert moved["lines"][:2] == [
        "The link B-C was degraded by 6 dB, which left it a GSNR of 16.9 dB, "
        "1.1 dB below what its mode needs.",
        "The receiver at C raised an alarm.",
    ]
    assert "on slots 10-18, in the mode 8QAM" in moved["lines"][-1]
    assert cut["lines"][0] == "The fibre B-C was cut, which darkened A > B > C."


def test_the_gsnr_that_it_works_out_is_the_auditors(tmp_path):
    events = [
        connect("there"),
        connect("both", bidirectional=True),
        {"at": 1, "degrade": {"link": "B-C", "db": 2}},
        {"at": 2, "degrade": {"link": "A-B", "db": 1}},
        {"at": 3, "degrade": {"link": "A-B", "db": 0}},
    ]
    keys = {"physical": {"gsnr": 25}, "links": [{"name": "A-B", "gsnr": [26, 21]}]}
    lab = square(*events, transceiver=[{"name": "QPSK", "gsnr": 12}], **keys)
    result = gmpls_emu.run(lab, mode="virtual", out=tmp_path)
    history = load(tmp_path).history
    assert len({path.gsnr_db for path in result.lightpaths}) == 2
    for path in result.lightpaths:
        found = readings(history, history.find(path.name))
        assert [each.time for each in found[1:]] == [1, 2, 3]
        assert found[-1][1:] == found[1][1:] == (path.gsnr_db, path.margin_db)
    assert "on wavelength" in json.dumps(story_of(tmp_path, "there"))


def test_explain_says_why_a_request_was_blocked(tmp_path):
    events = [
        connect("far", slots=2),
        connect("wide", ends="AB", slots=7),
        connect("late", 1, ends="AB", slots=2),
    ]
    lab = square(*events, grid={"slots": 8}, transceiver=[{"name": "short", "reach_km": 300}])
    gmpls_emu.run(lab | {"routing": {"policy": "k-shortest"}}, mode="virtual", out=tmp_path)
    assert "none of its modes would work" in json.dumps(story_of(tmp_path, "far"))
    assert "no route with enough free slots" in json.dumps(story_of(tmp_path, "late"))


def test_the_page_draws_widths_and_margins_as_they_change(page, saved):
    page.goto((saved("flexi-grid") / "report.html").as_uri())
    page.get_by_role("button", name="Spectrum").click()
    expect(page.locator(".signal dd")).to_have_text(
        ["QPSK", "13 slots, 162.5 GHz", "15.9 dB", "+3.9 dB"]
    )
    row = page.get_by_role("button", name="Link D-C, slots in use each way: 18 | 0")
    red, blue = (row.locator(".cell", has_text=name).bounding_box() for name in ("red", "blue"))
    slot = (red["x"] - blue["x"]) / 5
    assert [round(box["width"] / slot) for box in (red, blue)] == [13, 5]

    page.locator('.marks [title*="B-C: degrade"]').click()
    expect(page.locator(".path .margin.bad")).to_have_text("\u22121.1 dB")
    page.get_by_role("button", name="Lightpaths").click()
    expect(page.locator(".map .tag.trouble")).to_have_text("\u22126.0 dB")
