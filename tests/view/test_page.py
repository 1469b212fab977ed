"""report.html from disk, in a real browser."""

from itertools import combinations

import pytest
from playwright.sync_api import expect

import gmpls_emu
from tests.view.labs import MARKUP, connect, square, story_of

BOXES = """(shapes) => shapes.map((shape) => {
    const { left, top, right, bottom } = shape.getBoundingClientRect();
    return [shape.textContent, left, top, right, bottom];
})"""


def show(page, folder):
    page.goto((folder / "report.html").as_uri())
    expect(page.locator(".node").first).to_be_visible()


def route_on_map(page):
    return {shape.get_attribute("data-route") for shape in page.locator("[data-route]").all()}


def test_the_slider_replays_the_run(page, saved):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    show(page, saved("square"))
    slider, row = page.get_by_role("slider", name="Time"), page.locator(".path")
    expect(page.locator(".episode.open")).to_contain_text("Restored in 49.0 ms")
    expect(page.locator(".map .fault")).to_have_count(1)
    assert route_on_map(page) == {"A-D", "D-C"}

    box = slider.bounding_box()
    page.mouse.move(box["x"] + box["width"] - 8, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 3, box["y"] + box["height"] / 2, steps=4)
    page.mouse.up()
    expect(page.locator(".episode.open")).to_contain_text("Set up in 41.0 ms")
    expect(page.locator(".map .fault")).to_have_count(0)
    assert route_on_map(page) == {"A-B", "B-C"}

    page.get_by_role("button", name="Next change").click()
    expect(page.locator(".clock")).to_have_text("1.0000 s")
    expect(row).to_have_attribute("data-state", "dark")
    slider.press("Home")
    expect(row).to_have_attribute("data-state", "pending")
    page.get_by_role("combobox", name="Replay speed").select_option("1")
    page.get_by_role("button", name="Play", exact=True).click()
    expect(page.locator(".map .fault")).to_have_count(1)
    assert requests == [page.url]


def test_the_page_tells_what_explain_tells_and_decodes_a_message(page, saved):
    show(page, saved("square"))
    outage = story_of(saved("square"), "red")["episodes"][1]
    lines = [line.replace(">", "\u203a") for line in outage["lines"]]
    expect(page.locator(".episode li")).to_have_text(lines)
    expect(page.locator(".breakdown dd")).to_have_text(
        [f"{part['ms']:.1f} ms" for part in outage["breakdown"]]
    )
    expect(page.locator(".ladder .bar")).to_have_count(3)
    page.get_by_role("button", name="Resv from C to D").click()
    details = page.get_by_role("complementary", name="Details")
    expect(details).to_contain_text("λ0 (193.1 THz)")
    expect(details).to_contain_text("of capture.pcapng")


def test_a_node_shows_its_switch_and_its_stale_beliefs(page, tmp_path):
    """Hold-down keeps back the news of both lightpaths for 5 s. `red` must convert at B."""
    links = [{"a": "A", "b": "B", "km": 100, "wavelengths": 1}, {"a": "B", "b": "C", "km": 100}]
    events = [connect("blue", 0, "BC"), connect("red", 1)]
    lab = {"topology": {"links": links}, "converters": 2, "events": events, "until": 2}
    gmpls_emu.run(lab, mode="virtual", out=tmp_path)
    show(page, tmp_path)
    page.locator(".path", has_text="red").click()
    expect(page.locator(".map .converts")).to_have_count(1)
    page.get_by_role("button", name="Node B").click()
    expect(page.locator(".inspector")).to_contain_text("1 of 2 in use")
    expect(page.locator(".inspector tr", has_text="red")).to_have_text("redAλ0Cλ1 ◆")
    page.get_by_role("button", name="Node A").click()
    expect(page.locator(".ted td")).to_have_text(["B → C", "32 free", "30 free"])
    page.get_by_role("button", name="Wavelengths").click()
    expect(page.locator(".grid .cell")).to_have_count(3)


def test_the_keyboard_reaches_everything(page, saved):
    show(page, saved("square"))
    title, press = page.locator(".inspector h2"), page.keyboard.press

    def tab_to(selector):
        for _ in range(30):
            press("Tab")
            if page.locator(f"{selector}:focus").count():
                return
        pytest.fail(f"Tab does not reach {selector}")

    tab_to(".path")
    tab_to(".node")
    press("Enter")
    expect(title).to_have_text("A")
    press("ArrowRight")
    press("Enter")
    expect(page.locator(".inspector .kind")).to_have_text("Link")
    tab_to(".message")
    press("Enter")
    expect(page.locator(".inspector .kind")).to_have_text("Message of red")
    press("Escape")
    expect(title).to_have_text("red")


def test_the_theme_follows_the_system_until_it_is_switched(page, saved):
    page.emulate_media(color_scheme="dark")
    show(page, saved("square"))
    expect(page.locator(".network")).to_have_css("background-color", "rgb(21, 27, 36)")
    page.get_by_role("button", name="light and dark").click()
    expect(page.locator(".network")).to_have_css("background-color", "rgb(255, 255, 255)")


def test_names_are_text(page, tmp_path):
    name, title = "</script><script>alert(2)</script>{{script}}", "</title><b>x"
    events = [connect(name), {"at": 1, "cut": [MARKUP, "C"]}]
    gmpls_emu.run(square(*events, b=MARKUP, name=title), mode="virtual", out=tmp_path)
    assert MARKUP not in (tmp_path / "report.html").read_text()
    show(page, tmp_path)
    for place in (".map .name", ".ladder .row-name", ".episode li", ".hops"):
        expect(page.locator(place, has_text=MARKUP).first).to_be_visible()
    expect(page.locator(".inspector h2")).to_have_text(name)
    expect(page.locator("h1")).to_have_text(title)
    page.get_by_role("button", name=f"Node {MARKUP}").click()
    expect(page.locator(".inspector h2")).to_have_text(MARKUP)
    assert page.locator("img, b, #app script").count() == 0


def test_a_path_with_no_explicit_route_is_drawn_and_decoded(page, saved):
    show(page, saved("hop-by-hop"))
    expect(page.locator(".episode.open")).to_contain_text("C found no route")
    assert route_on_map(page) == {"A-E", "E-F", "F-G", "G-D"}
    page.get_by_role("button", name="Path from A to E").click()
    expect(page.get_by_role("complementary", name="Details")).to_contain_text("of capture.pcapng")


def test_the_legend_gives_each_colour_on_the_map_its_wavelength(page, saved):
    show(page, saved("demo"))
    expect(page.locator(".colours .key")).to_have_text(["λ0", "λ1", "λ2"])
    strokes = "(shapes) => shapes.map((shape) => getComputedStyle(shape).stroke)"
    drawn = page.locator(".map :is(.lane, .route)").evaluate_all(strokes)
    listed = page.locator(".colours .lane").evaluate_all(strokes)
    assert set(drawn) == set(listed) and len(set(listed)) == 3


def test_a_fast_run_says_that_it_has_no_packets(page, saved):
    show(page, saved("square", "fast"))
    expect(page.locator(".sequence")).to_contain_text("no packets were recorded")
    expect(page.locator(".ladder .bar")).to_have_count(3)


def test_a_packet_lsp_is_drawn_on_the_lightpaths_that_it_rides(page, saved):
    show(page, saved("two-layer"))
    page.get_by_role("button", name="x, N1 → N3").click()
    expect(page.locator(".episode.open")).to_contain_text("by the packet layer")
    assert route_on_map(page) == {"L3", "L6", "L5"}
    page.get_by_role("button", name="lsp6", exact=True).click()
    expect(page.locator(".inspector")).to_contain_text("Carries 5 Gb/s")


@pytest.mark.parametrize("lab", ["demo", "three-domains", "two-layer", "nsfnet-domains"])
def test_no_label_on_the_map_is_covered_or_clipped(page, saved, tmp_path, lab):
    if lab == "nsfnet-domains":
        gmpls_emu.run({"topology": lab}, mode="fast", out=tmp_path)
    show(page, tmp_path if lab == "nsfnet-domains" else saved(lab))
    expect(page.locator(".map")).not_to_have_attribute("width", "600")  # it has been measured
    boxes = page.locator(".map :is(.name, .domain-name, .tag, .node .body)").evaluate_all(BOXES)
    ((_, *frame),) = page.locator(".stage").evaluate_all(BOXES)
    assert len(boxes) > (200 if lab == "nsfnet-domains" else 9)
    for text, left, top, right, bottom in boxes:
        assert frame[0] <= left and frame[1] <= top and right <= frame[2] and bottom <= frame[3], (
            text
        )
    for a, b in combinations(boxes, 2):
        shared = min(min(a[3], b[3]) - max(a[1], b[1]), min(a[4], b[4]) - max(a[2], b[2]))
        assert shared < 3, (a, b)  # a text's box is a little larger than its letters


def test_the_map_shows_the_pce_and_its_crash(page, saved):
    show(page, saved("pce"))
    slider, tag = page.get_by_role("slider", name="Time"), page.locator(".tag.pce")
    expect(tag).to_have_text("PCE")
    box = slider.bounding_box()
    for step in range(1, 40):
        page.mouse.click(box["x"] + box["width"] * step / 40, box["y"] + box["height"] / 2)
        if tag.text_content() == "PCE down":
            break
    expect(tag).to_have_text("PCE down")
