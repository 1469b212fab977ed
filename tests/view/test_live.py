"""`view` and `explain` on a standing lab, as a user starts them."""

import contextlib
import http.client
import http.server
import json
import threading
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from gmpls_emu.runtime.labs import client
from gmpls_emu.view import content
from gmpls_emu.view.standing import Follower
from tests import tshark
from tests.runtime.live.processes import Shell, eventually
from tests.view.labs import MARKUP, square


@pytest.fixture
def lab(tmp_path, monkeypatch):
    """A shell with a lab up, and `address`, where `view` serves it."""
    with contextlib.closing(Shell(tmp_path)) as shell:
        monkeypatch.setenv("GMPLS_EMU_STATE", shell.env["GMPLS_EMU_STATE"])
        (tmp_path / "lab.yaml").write_text(json.dumps(square(b=MARKUP)))
        shell("up", "lab.yaml")
        with shell.start("view") as shell.viewer:
            try:
                shell.address = shell.viewer.stdout.readline().strip()
                shell.client = client("square")
                yield shell
            finally:
                shell.viewer.kill()


def test_connect_cut_and_watch_the_recovery(lab, page):
    page.goto(lab.address)
    details = page.get_by_role("complementary", name="Details")
    expect(page.locator(".map .name", has_text=MARKUP)).to_be_visible()
    page.get_by_role("combobox", name="From").select_option("A")
    page.get_by_role("combobox", name="To", exact=True).select_option("C")
    page.get_by_role("button", name="Connect", exact=True).click()
    expect(details.locator(".hops")).to_have_text([f"Aλ0 \u203a {MARKUP} \u203a C"])

    page.get_by_role("button", name=f"Link {MARKUP}-C").click()
    page.get_by_role("button", name="Cut fibre").click()
    expect(details.locator(".hops").first).to_have_text("Aλ0 \u203a D \u203a C")
    expect(page.locator('[data-route="A-D"]')).to_have_count(1)
    expect(details.locator(".episode.open")).to_contain_text("Restored in")
    expect(page.locator(".ladder .caption", has_text="Notify").first).to_be_visible()
    (path,) = lab.client.get("lightpaths")
    assert path["route"] == ["A", "D", "C"]

    story = json.loads(lab("explain", "lp1", "--json").stdout)
    totals = [sum(part["ms"] for part in episode["breakdown"]) for episode in story["episodes"]]
    assert totals == pytest.approx([path["setup_ms"], path["restore_ms"]], abs=0.11)
    expect(details).to_contain_text(story["episodes"][1]["title"])

    page.get_by_role("button", name=f"Notify from {MARKUP} to A").first.press("Enter")
    expect(details).to_contain_text("ERROR_SPEC")
    with page.expect_download() as download:
        page.get_by_role("link", name="the capture so far").click()
    frame = details.locator("dd strong").inner_text()
    assert tshark.fields(download.value.path(), f"frame.number == {frame}", "rsvp.msg") == [("21",)]

    page.get_by_role("button", name=f"Link {MARKUP}-C, cut").click()
    page.get_by_role("button", name="Repair fibre").click()
    expect(page.locator(".map .fault")).to_have_count(0)
    page.get_by_role("button", name="Node D").click()
    expect(page.locator(".ted")).to_contain_text("Right about all 6 fibres")
    page.get_by_role("button", name="Crash node").click()
    expect(page.get_by_role("button", name="Node D, down")).to_be_visible()
    assert [node["name"] for node in lab.client.get("nodes") if node["state"] == "down"] == ["D"]

    page.get_by_role("button", name="Node C").click()
    page.get_by_role("button", name="Connect from here").click()
    page.get_by_role("button", name="Node A").click()
    expect(page.get_by_role("button", name="lp2, C → A, up")).to_be_visible()
    assert page.locator("img").count() == 0
    page.close()
    lab("down")
    assert lab.viewer.wait(60) == 0


class Blank(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()


def test_a_request_from_elsewhere_or_without_the_token_changes_nothing(lab, browser):
    address = urlsplit(lab.address)
    token = parse_qs(address.query)["token"][0]
    assert (address.hostname, token) == ("127.0.0.1", lab.client.entry.token)
    bearer, cut = {"Authorization": f"Bearer {token}"}, json.dumps({"cut": ["A", "D"]})

    def status(method, path, headers, body=cut):
        with contextlib.closing(http.client.HTTPConnection(address.netloc, timeout=60)) as server:
            server.request(method, path, body if method == "POST" else None, headers)
            return server.getresponse().status

    def cuts():
        return [link["name"] for link in lab.client.get("links") if link["state"] != "up"]

    for path in ("/", "/api/network", "/api/changes?after=-1", "/capture.pcapng", "/?token=é"):
        assert status("GET", path.replace("é", "%C3%A9"), {}) == 401
    assert status("POST", "/api/events", {}) == 401
    assert status("POST", "/api/events", {"Authorization": "Bearer wrong"}) == 401
    assert status("POST", f"/api/events?token={token}", {}) == 401
    assert status("POST", "/api/events", bearer | {"Origin": "http://other.invalid"}) == 403
    assert status("POST", "/api/events", bearer | {"Origin": "null"}) == 403
    assert status("POST", "/api/events", bearer | {"Host": f"other.invalid:{address.port}"}) == 403
    assert status("GET", "/", bearer | {"Host": f"other.invalid:{address.port}"}) == 403
    assert status("POST", "/api/events", bearer, "{") == 400
    assert status("POST", "/api/events", bearer, '{"crash": "Z"}') == 400

    # A page of another origin, even one that has learnt the token.
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Blank) as other:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        with contextlib.closing(browser.new_page()) as page:
            page.goto(f"http://127.0.0.1:{other.server_port}/")
            page.evaluate(
                """([url, headers, body]) => Promise.allSettled(["cors", "no-cors"].map(
                    (mode) => fetch(url, { method: "POST", mode, headers, body })))""",
                [f"http://{address.netloc}/api/events?token={token}", bearer, cut],
            )
        other.shutdown()
    assert cuts() == []
    assert status("POST", "/api/events", bearer | {"Origin": f"http://{address.netloc}"}) == 200
    assert eventually(cuts) == ["A-D"]


def test_a_lab_that_has_forgotten_its_past_is_asked_how_it_stands(lab):
    lab.client.post("events", {"connect": {"name": "red", "from": "A", "to": "C"}})
    lab.client.post("events", {"cut": {"a": "A", "b": MARKUP}})
    history = history_without_past(lab)
    red = content.outline(history, history.find("red"))
    assert (red["routes"][0]["route"], red["states"][-1][1]) == (["A", "D", "C"], "up")
    assert len(red["connections"]) == 3
    assert [fault["name"] for fault in history.faults] == [f"A-{MARKUP}"]


def test_it_is_asked_for_second_legs_too(lab):
    lab.client.post(
        "events", {"connect": {"name": "p", "from": "A", "to": "C", "protection": "1+1"}}
    )
    history = history_without_past(lab)
    found = content.outline(history, history.find("p"))
    assert [found[key][0]["route"][1] for key in ("routes", "legs")] == [MARKUP, "D"]


def history_without_past(lab):
    with contextlib.closing(Follower(lab.client)) as follower:
        # As the feed sends it once 20,000 events and packets have come after these.
        follower.items = (
            item | {"data": item["data"] | {"forgotten": True}} if "kind" in item else item
            for item in follower.items
            if item.get("kind") == "start"
            or (item.get("time", 0) > follower.lab["time"] and item["type"] == "packet")
        )
        follower.catch_up()
    return follower.history


def test_a_blocked_lightpath_is_tried_again_from_the_page(lab, page):
    lab.client.post("events", {"crash": "C"})
    lab.client.post("events", {"connect": {"name": "east", "from": "A", "to": "C"}})
    lab.client.post("events", {"restart": "C"})
    page.goto(lab.address)
    page.locator(".path", has_text="east").click()
    page.get_by_role("button", name="Try again").click()
    details = page.get_by_role("complementary", name="Details")
    expect(details).to_contain_text("this was retry number 1")
    expect(details.get_by_role("button", name="Disconnect")).to_be_visible()
    eventually(lambda: [path["state"] for path in lab.client.get("lightpaths")] == ["up"])
