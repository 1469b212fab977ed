"""Hosts and probes on the page."""

import contextlib
import re

from playwright.sync_api import expect

from tests import needs
from tests.runtime.live.processes import Shell


def test_a_standing_lab_shows_its_hosts_and_their_rates(page, tmp_path):
    needs.namespaces()
    with contextlib.closing(Shell(tmp_path)) as shell:
        shell("up", "ping", "--idle", "--set", "hosts.h1.rate=2Mb/s")
        with shell.start("view") as viewer, contextlib.ExitStack() as stack:
            stack.callback(viewer.kill)
            page.goto(viewer.stdout.readline().strip())
            tag, row = (page.locator(f'{kind}[data-host="h2"]') for kind in (".tag", ".path"))
            expect(tag).to_have_text("h2no carrier")
            page.get_by_role("combobox", name="From").select_option("h1")
            page.get_by_role("combobox", name="To", exact=True).select_option("h2")
            page.get_by_role("button", name="Connect", exact=True).click()
            expect(row).to_contain_text("● on")
            flood = "ping", "-qf", "-l", 20, "-s", 1400, "-w", 100, "192.0.2.2"
            stack.callback(stack.enter_context(shell.start("exec", "h1", *flood)).kill)
            expect(row).to_contain_text(re.compile(r"in 1\.9\d Mb/s"))
            expect(tag).to_contain_text("Mb/s")
            page.goto("about:blank")


def test_a_report_shows_hosts_and_probes(page, saved):
    page.goto((saved("ping") / "report.html").as_uri())
    expect(page.locator(".map .tag.host")).to_have_text(["h1", "h2"])
    page.get_by_role("button", name="Audit clean").click()
    expect(page.get_by_role("complementary", name="Details")).to_contain_text("longest gap71.5 ms")
