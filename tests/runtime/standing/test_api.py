"""The HTTP API: its manual, its typed client, and its description against real answers."""

import contextlib
import http.client
import json
import typing
from ipaddress import IPv4Network
from pathlib import Path

import pytest
from aiohttp.test_utils import TestClient, TestServer
from jsonschema import Draft202012Validator
from pydantic import BaseModel

from gmpls_emu import GmplsError, InputError, StandingLab, load_lab
from gmpls_emu.lab.events import ACTIONS
from gmpls_emu.runtime import labs
from gmpls_emu.runtime.answers import Answer
from gmpls_emu.runtime.containers.keeper import Keeper
from gmpls_emu.runtime.standing import openapi, views
from gmpls_emu.runtime.standing.routes import Query
from tests import needs
from tests.runtime.live import tutorial
from tests.runtime.live.processes import eventually
from tests.test_references import listed, read

PAGE = "docs/http-api.md"


def departures(description, schema, value):
    """Stricter than the description, which leaves room for later fields."""
    closed = {
        name: each | {"additionalProperties": False} if "properties" in each else each
        for name, each in description["components"]["schemas"].items()
    }
    validator = Draft202012Validator(schema | {"components": {"schemas": closed}})
    return [error.message for error in validator.iter_errors(value)]


def answer_of(description, path, method="get"):
    (content,) = description["paths"][path][method]["responses"]["200"]["content"].values()
    return content["schema"]


@pytest.fixture
def lab(cli):
    lab = StandingLab.up("square", idle=True)
    yield lab
    cli("down", "--all")


@pytest.fixture
def ask(lab, cli):
    access = cli("api", "--json")

    def ask(path, body=None, method=None):
        address = access["url"].removeprefix("http://")
        with contextlib.closing(http.client.HTTPConnection(address, timeout=100)) as server:
            token = {"Authorization": f"Bearer {access['token']}"}
            method = method or ("GET" if body is None else "POST")
            server.request(method, path, body and json.dumps(body), token)
            response = server.getresponse()
            response.lines = [json.loads(line) for line in response.read().splitlines() if line]
            return response

    return ask


@pytest.fixture
def api():
    """That of a compose lab, which has every route. Its nodes are never started."""
    return Keeper(load_lab("square"), IPv4Network("192.0.2.0/24"))._api


@contextlib.asynccontextmanager
async def serving(api):
    headers = {"Authorization": f"Bearer {api.token}"}
    async with TestClient(TestServer(api.app, host="127.0.0.1"), headers=headers) as client:
        yield client


def test_the_curl_examples(shell):
    needs.program("curl"), needs.program("jq")
    shell.env["no_proxy"] = "127.0.0.1"
    tutorial.follow(shell, PAGE)
    eventually(lambda: not shell.processes())


def test_the_python_example(cli, shell, capsys):
    (example,), (printed,) = tutorial.blocks(PAGE, "python"), tutorial.blocks(PAGE, "text")
    exec(example, {})
    assert capsys.readouterr().out == printed
    eventually(lambda: not shell.processes())


def test_the_description_is_openapi_and_covers_every_route(api):
    description = openapi.describe(api.routes, "http://127.0.0.1:1")
    import schemathesis  # which is slow to load

    schemathesis.openapi.from_dict(description).validate()  # against the schema of OpenAPI 3.1
    operations = {
        (method.upper(), path): operation
        for path, methods in description["paths"].items()
        for method, operation in methods.items()
    }
    served = {(route.method, route.resource.canonical) for route in api.app.router.routes()}
    assert set(operations) == {each for each in served if each[0] != "HEAD"}
    assert [key for key, operation in operations.items() if "summary" not in operation] == []
    events = description["components"]["schemas"]["LabEventInput"]["oneOf"]
    assert [event["required"] for event in events] == [[action] for action in ACTIONS]

    page = read("http-api.md")
    assert {name.split()[-1] for name in listed(page, "Route")} == set(description["paths"])
    assert [status for status in openapi.ERRORS if f"\n| {status} |" not in page] == []


def test_the_client_has_each_view_with_its_type_and_the_page_each_method():
    for subject, view in views.VIEWS.items():
        method = getattr(StandingLab, subject.replace("-", "_"))
        assert typing.get_type_hints(method)["return"] == typing.get_type_hints(view)["return"]
    methods = {name.partition("(")[0] for name in listed(read("http-api.md"), "Method")}
    assert methods | {"up", "at"} == {name for name in vars(StandingLab) if name[0] != "_"}


def test_a_busy_lab_answers_as_described_with_no_field_left_out(lab, ask):
    (description,) = ask("/api/openapi.json").lines
    asked = description["components"]["schemas"]["LabEventInput"]
    for event in (
        {"connect": {"name": "video", "from": "A", "to": "C", "bidirectional": True}},
        {"connect": {"from": "A", "to": "B", "bandwidth": "1Gb/s"}},
        {"impair": {"a": "A", "b": "D", "delay": "1ms", "loss": "0%"}},
        {"fail": {"links": [["B", "C"]]}},
        {"cut": ["B", "C"]},
        {"retry": "all"},
    ):
        assert departures(description, asked, event) == []
        (outcome,) = ask("/api/events", event).lines
        assert departures(description, answer_of(description, "/api/events", "post"), outcome) == []
        assert ("retried" in outcome) == ("retry" in event)
        assert ("no_effect" in outcome) == ("cut" in event or "retry" in event)
    for wrong in ({}, {"crash": "A", "restart": "A"}, {"cut": ["A"]}, {"connect": {"to": "A"}}):
        assert departures(description, asked, wrong) and ask("/api/events", wrong).status == 400

    for subject in ("lab", "result", *views.VIEWS):
        (answer,) = ask(f"/api/{subject}").lines
        assert departures(description, answer_of(description, f"/api/{subject}"), answer) == []
        if subject in views.VIEWS:
            assert len(getattr(lab, subject.replace("-", "_"))()) == len(answer)
    assert all(rows() for rows in (lab.labels, lab.adjacencies, lab.sessions, lab.cross_connects))
    lines = ask("/api/stream?events=1&packets=true&past=1&follow=0").lines
    assert {line["type"] for line in lines} == {"lab", "event", "packet", "end"}
    for line in {(line["type"], line.get("kind")): line for line in lines}.values():
        assert departures(description, answer_of(description, "/api/stream"), line) == []


def test_the_client(lab, cli, caplog):
    assert lab.connect("A", "C", name="video", wavelength=3).wavelengths == [3, 3]
    assert lab.connect("A", "B", route=["A", "B"], wavelength=3).state == "blocked"
    assert lab.crash("B").lightpaths[0].route == ["A", "D", "C"]
    assert [each.name for each in lab.cut(link="A-D").missing] == ["video", "lp1"]
    assert lab.repair("A", "D").settled and lab.retry("video").retried == ["video"]
    assert lab.lightpath("video").state == "up"
    assert {(each.source, each.target) for each in lab.ted("A")} >= {("A", "D"), ("D", "C")}
    with pytest.raises(InputError, match="did you mean 'video'"):
        lab.lightpath("vidoe")
    with pytest.raises(InputError, match="no node 'E'"):
        lab.restart("E")
    with pytest.raises(GmplsError, match="'B' is down"):
        lab.sessions("B")
    assert not caplog.text
    lab.apply({"at": "5s", "disconnect": "video"})
    assert "`at` is ignored" in caplog.text
    first = next(lab.packets(past=True, follow=False))
    assert bytes.fromhex(first.datagram)[0] >> 4 == 4 and first.source in first.link

    access = cli("api", "--json")
    with pytest.raises(GmplsError, match="token"):
        StandingLab.at(access["url"], "wrong")
    with pytest.raises(InputError, match="not a lab's token"):
        StandingLab.at(access["url"], cli("api"))
    with pytest.raises(InputError, match="answers 400 Bad Request"):
        lab.links("A" * 9000)
    assert "Traceback" not in Path(labs.find(None).log).read_text()
    with pytest.raises(InputError, match="not a lab's address"):
        StandingLab.at("square", access["token"])
    events = StandingLab().events()
    StandingLab.at(**access).down()
    assert all(event.type == "event" for event in events)  # they end with the lab


async def test_a_compose_lab_describes_its_own_route_and_refuses_what_needs_docker(api):
    api.supervisor.director.running.discard("B")
    async with serving(api) as client:
        description = await (await client.get("/api/openapi.json")).json()
        services = await (await client.get("/api/containers")).json()
        assert services == {"wanted": [], "ended": ["roadm-b"]}
        assert departures(description, answer_of(description, "/api/containers"), services) == []
        for event in ({"restart": "B"}, {"mend": "B"}):
            refused = await client.post("/api/events", json=event)
            assert refused.status == 409 and "compose restart roadm-b" in await refused.text()


async def test_every_route_is_guarded_and_every_error_is_json(api):
    async def error(response):
        return response.status, (await response.json())["error"]

    async with serving(api) as client:
        for route in api.routes:
            for headers, status in (
                ({"Authorization": "Bearer wrong"}, 401),
                ({"Origin": "http://other.invalid"}, 403),
                ({"Host": "other.invalid:80"}, 403),
            ):
                answer = await client.request(route.method, route.path, headers=headers)
                assert (await error(answer))[0] == status
        assert not api.stopping.is_set()
        status, message = await error(await client.get("/api/neighbours"))
        assert status == 404 and "did you mean '/api/neighbors'" in message
        answer = await client.get("/api/down")
        assert (await error(answer))[0] == 405 and answer.headers["Allow"] == "POST"
        status, message = await error(await client.get("/api/stream?past=maybe"))
        assert status == 400 and message.startswith("past: expected true or false")
        too_large = await client.post("/api/events", data=" " * (1 << 20) + "{}")
        assert (await error(too_large))[0] == 413


async def test_a_new_route_is_checked_and_described_by_its_annotations(api, capsys):
    class Among(Query):
        node: list[str]
        """Those to count."""

    class Share(BaseModel):
        parts: int

    class Each(Answer):
        count: float

    async def divide(query: Among, body: Share) -> Each:
        """Divide the nodes."""
        return Each(count=len(query.node) / body.parts)

    api.add("POST", "/api/divide", divide)
    async with serving(api) as client:
        answer = await client.post("/api/divide?node=A&node=B&nod=C", json={"parts": 4})
        assert await answer.json() == {"count": 0.5}
        assert "did you mean 'node'" in json.loads(answer.headers["Gmpls-Warnings"])[0]
        assert (await client.post("/api/divide?node=A", json={"parts": "x"})).status == 400
        bug = await client.post("/api/divide?node=A", json={"parts": 0})
        assert bug.status == 500 and "ZeroDivisionError" in (await bug.json())["error"]
        assert "Traceback" in capsys.readouterr().err
