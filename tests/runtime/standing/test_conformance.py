"""Schemathesis sends what the description allows, and what it forbids, to a lab of this test's.

`GMPLS_TEST_EXAMPLES=1000 pytest -s --timeout 0` makes a longer search, with a new seed.
"""

import json
import os
import subprocess
import sys
import xml.etree.ElementTree as ElementTree

import pytest

from gmpls_emu import StandingLab
from gmpls_emu.runtime import labs
from tests import needs

EXAMPLES = os.environ.get("GMPLS_TEST_EXAMPLES")
# Random events seldom leave a lab at rest, so this one does not wait long for that.
# It also outlives /api/down, so that this route is searched like the rest.
IMPATIENT_LAB = """
import asyncio
from gmpls_emu import load_lab
from gmpls_emu.runtime import requests
from gmpls_emu.runtime.live.supervisor import Supervisor
from gmpls_emu.runtime.standing import api, daemon

async def main():
    supervisor = Supervisor(requests.idle(load_lab("ping")), 1)
    served = api.Api(supervisor, "ping")
    served.stopping.set = lambda: None
    await daemon.keep(supervisor, "ping", lambda _: print("up", flush=True), api=served)

api.SETUP_TIME = api.SETTLE_TIME = 0.05
asyncio.run(main())
"""
SETTINGS = """
[checks.positive_data_acceptance]  # a request of the right form may name what the lab lacks
expected-statuses = [200, 400, 409]

[[operations]]
include-path = "/api/stream"
parameters = {follow = "false"}  # or it would never end
"""
# Schemathesis cannot read JSON lines by itself. It is given the last 50 as a list.
HOOKS = """
import json, schemathesis

@schemathesis.deserializer("application/x-ndjson")
def lines(_, response):
    return [json.loads(line) for line in response.content.splitlines() if line][-50:]
"""


@pytest.fixture
def description(cli, shell):
    needs.namespaces()  # for the lab's hosts
    with (shell.folder / "log").open("w") as log:
        keeper = shell.start("-c", IMPATIENT_LAB, command=[sys.executable], stderr=log)
    with keeper:
        try:
            assert keeper.stdout.readline() == "up\n"
            description = labs.client(None).get("openapi.json")
            answers = description["paths"]["/api/stream"]["get"]["responses"]
            (lines,) = answers["200"]["content"].values()
            lines["schema"] = {"type": "array", "items": lines["schema"]}
            yield description
        finally:
            keeper.kill()
    assert (shell.folder / "log").read_text() == ""


def search(shell, description, examples, *options):
    """Returns the operations that were tried."""
    (server,) = description["servers"]
    assert server["url"] == labs.find(None).url
    (shell.folder / "openapi.json").write_text(json.dumps(description))
    (shell.folder / "schemathesis.toml").write_text(SETTINGS)
    (shell.folder / "hooks.py").write_text(HOOKS)
    shell.env |= {"no_proxy": "127.0.0.1", "SCHEMATHESIS_HOOKS": "hooks"}
    with shell.start(
        *("run", "openapi.json", "--url", server["url"], "--checks", "all", *options),
        *("--header", f"Authorization: Bearer {labs.find(None).token}"),
        *("--max-examples", EXAMPLES or examples, *(() if EXAMPLES else ("--seed", 1))),
        *("--suppress-health-check", "all", "--request-timeout", 100),
        *("--report", "junit", "--report-junit-path", "report.xml"),
        command=[sys.executable, "-m", "schemathesis.cli"],
        stderr=subprocess.STDOUT,
    ) as process:
        try:
            print(printed := process.communicate()[0])
        finally:
            process.kill()
    assert process.returncode == 0 and "validation skipped" not in printed
    cases = ElementTree.parse(shell.folder / "report.xml").iter("testcase")
    return {case.get("name").split()[-1] for case in cases if case.find("skipped") is None}


def with_real_names(schema):
    """Random text never names a node, so on its own it would stop at the first check."""
    if isinstance(schema, list):
        return list(map(with_real_names, schema))
    if not isinstance(schema, dict):
        return schema
    if schema.get("type") == ["string", "number", "boolean"]:
        return {"enum": list("ABCD")}
    if schema.get("name") == "node":
        return schema | {"schema": {"enum": list("ABCD")}}
    if schema.get("name") == "host":
        hosts = {"enum": ["h1", "h2"]}
        return schema | {
            "schema": hosts if schema["required"] else schema["schema"] | {"items": hosts}
        }
    return {key: with_real_names(value) for key, value in schema.items()}


def test_no_server_error_and_no_answer_that_departs_from_the_description(shell, description):
    lab = StandingLab()
    lab.connect("h1", "h2", name="A")
    lab.apply({"probe": "A"})
    lab.connect("A", "B", name="B", bandwidth="1Gb/s")
    tried = search(shell, description, 10)
    assert tried >= set(description["paths"]) - {"/api/openapi.json"}

    before = len(list(lab.events(past=True, follow=False)))
    real = ("--mode", "positive", "--phases", "fuzzing")
    search(shell, with_real_names(description), 100, *real)
    kinds = {event.kind for event in list(lab.events(past=True, follow=False))[before:]}
    assert len(kinds & {"connect", "cut", "impair", "crash", "restart", "restart-control"}) >= 3
    assert [each for each in lab.result().violations if each.kind == "exception"] == []
