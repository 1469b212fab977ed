"""Both legs, and pre-emption, in `explain` and on the page."""

import pytest
from playwright.sync_api import expect

import gmpls_emu
from tests.view.labs import connect, square, story_of


def test_explain_tells_each_way_of_coming_back(saved):
    gold, silver, bronze, urgent = (
        story_of(saved("protection"), name)["episodes"]
        for name in ("gold", "silver", "bronze", "urgent")
    )
    assert gold[0]["lines"][-1] == "Its second leg was lit along A > D > C on wavelength 0."
    assert gold[1]["title"] == "Restored in 5.0 ms by its selector"
    assert [step["text"] for step in gold[1]["steps"]] == ["the selector at C moves"]
    assert silver[1]["title"].endswith("by its shared backup")
    assert silver[1]["lines"][-1] == "Its second leg was reserved along A > E > C on wavelength 2."
    assert "routing" not in [part["kind"] for part in silver[1]["breakdown"]]
    assert bronze[2]["lines"][0] == "At A, on A-D, urgent pre-empted it."
    assert urgent[0]["lines"][1:3] == [
        "A surveyed A > D > C: it would cost 1 victim.",
        "At A, on A-D, it pre-empted bronze.",
    ]


@pytest.mark.parametrize("mode", ["virtual", "fast"])
def test_the_light_s_way_counts_before_the_selector(mode, tmp_path):
    lab = square(connect("p", protection="1+1"), {"at": 1, "cut": ["A", "B"]})
    gmpls_emu.run(lab, mode=mode, out=tmp_path)
    outage = story_of(tmp_path, "p")["episodes"][1]
    assert outage["lines"][0] == "The fibre A-B was cut, which darkened A > B > C."
    assert [(part["kind"], part["ms"]) for part in outage["breakdown"]] == [
        ("switching", 5.0),
        ("fibre", 1.0),
    ]


@pytest.mark.parametrize("kind", ["1+1", "shared"])
def test_the_loss_of_the_second_leg_is_an_episode(kind, tmp_path):
    events = [connect("p", protection=kind), {"at": 1, "cut": ["D", "C"]}]
    events += [connect("late", 1.5, protection=kind), {"at": 2, "repair": ["D", "C"]}]
    gmpls_emu.run(square(*events), mode="virtual", out=tmp_path)
    bare = story_of(tmp_path, "p")["episodes"][1]
    assert bare["title"].startswith("Without a second leg for 1,")
    assert bare["lines"][0] == "On its second leg, the fibre D-C was cut."
    assert "both legs" in story_of(tmp_path, "late")["episodes"][0]["lines"][-1]


def test_the_page_draws_both_legs_and_what_is_reserved(page, saved):
    def links(what):
        return page.locator(f"[data-{what}]").evaluate_all(
            f"all => all.map(each => each.getAttribute('data-{what}')).sort()"
        )

    page.goto((saved("protection") / "report.html").as_uri())
    for name, how in (("gold", "lit"), ("silver", "reserved")):
        page.locator(".path", has_text=name).click()
        page.get_by_role("slider").press("End")
        expect(page.get_by_role("heading", name=f"Second leg, {how}")).to_be_visible()
        assert (links("route"), links("second-leg")) == (["A-D", "D-C"], ["A-E", "E-C"])
    page.get_by_role("button", name="Wavelengths").click()
    expect(page.locator(".cell.reserved")).to_have_count(2)


def test_the_page_counts_reservations_as_the_nodes_do(page, tmp_path):
    events = [connect("p", protection="shared", bidirectional=True), connect("q", 9, ends="AB")]
    gmpls_emu.run(square(*events, until="20s"), mode="virtual", out=tmp_path)
    page.goto((tmp_path / "report.html").as_uri())
    page.get_by_role("button", name="Node A").click()
    page.get_by_role("slider").press("End")
    expect(page.locator(".ted")).to_contain_text("Right about all")
    page.get_by_role("button", name="Link D-C").click()
    expect(page.get_by_text("0 of 32 in use, 1 reserved")).to_have_count(2)
