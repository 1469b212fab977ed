"""Drives a standing lab through every HTTP route and command, and lists the keys of the answers.

`stored/answers.json` is this list for the released commit.
"""

import contextlib
import http.client
import json
import os
import subprocess
import tempfile
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

from . import COMMAND, command

VIEWS = ("lightpaths", "links", "nodes", "ted", "cross-connects", "adjacencies", "labels")
COMMANDS = (
    "labs",
    "connect A C --name green --bandwidth 1Gb/s --lab square",
    "connect A C --name red --route A,B,C --wavelength 3 --bidirectional",
    "cut B C",
    "explain red --steps",
    "repair B C",
    "impair A D --loss 0 --delay 1ms --jitter 0 --duplicate 0 --reorder 0",
    "show nodes --node A",
    "show audit",
)
BY_CHANCE = ("counters", "marks")  # what these hold depends on the machine's timing


def keys(value, at=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, at)}
    if not isinstance(value, dict):
        return set()
    inner = (keys(item, f"{at}{key}.") for key, item in value.items() if key not in BY_CHANCE)
    return {at + key for key in value}.union(*inner)


def ask(port, token, path, body=None):
    """The first line of the answer."""
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=100)) as peer:
        method, sent = ("GET", None) if body is None else ("POST", json.dumps(body))
        peer.request(method, path, sent, {"Authorization": f"Bearer {token}"})
        response = peer.getresponse()
        assert response.status == 200, (path, response.read())
        return response.readline()


def of_the_lab(port, token):
    for path in ("lab", *VIEWS, "ted?node=A", "result", "stream?events=1&packets=1&past=1"):
        yield f"GET /api/{path}", json.loads(ask(port, token, f"/api/{path}"))
    blue = {"connect": {"name": "blue", "from": "B", "to": "A"}}
    yield "POST /api/events", json.loads(ask(port, token, "/api/events", blue))
    assert not json.loads(ask(port, token, "/api/events?wait=0", {"disconnect": "blue"}))["settled"]


def of_the_view(environment):
    words = [*COMMAND, "view", "--no-browser", "--port", "0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(words, env=environment, text=True, **pipes) as viewer:
        try:
            address = urlsplit(viewer.stdout.readline().strip())
            server = address.port, parse_qs(address.query)["token"][0]
            assert ask(*server, "/").lower().startswith(b"<!doctype html")
            assert ask(*server, "/capture.pcapng") == b"\n"  # pcapng starts with 0a 0d 0d 0a
            for path in ("network", "changes?after=-1", "ted?node=A"):
                yield f"view: GET /api/{path}", json.loads(ask(*server, f"/api/{path}"))
            listed = json.loads(ask(*server, "/api/changes?after=-1"))["lightpaths"]
            (red,) = [each["id"] for each in listed if each["name"] == "red"]
            details = json.loads(ask(*server, f"/api/lightpath?id={red}"))
            yield "view: GET /api/lightpath", dict.fromkeys(details)
            answer = ask(*server, "/api/events", {"disconnect": "green"})
            yield "view: POST /api/events", dict.fromkeys(json.loads(answer))
        finally:
            viewer.terminate()


def answers(folder):
    environment = os.environ | {"GMPLS_EMU_STATE": str(folder / "state"), "GMPLS_EMU_DOCKER": ""}
    environment.pop("GMPLS_EMU_LAB", None)

    def said(words):
        return words, json.loads(command(*words.split(), "--json", env=environment))

    try:
        found = dict([said("up square --idle --seed 2 --set wavelengths=8"), *map(said, COMMANDS)])
        record = json.loads(next((folder / "state").glob("*.json")).read_text())
        found.update(of_the_lab(record["port"], record["token"]))
        found.update(of_the_view(environment))
        found.update(map(said, ("disconnect red", "crash D --no-wait", "restart D --no-wait")))
        found["POST /api/down"] = json.loads(ask(record["port"], record["token"], "/api/down", {}))
    finally:
        command("down", "square", env=environment)
    unsteady = ("crash", "restart")  # with --no-wait, a lightpath may or may not have changed yet
    return {
        name: sorted(answer if name.startswith(unsteady) else keys(answer))
        for name, answer in found.items()
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        rows = (f" {json.dumps(k)}: {json.dumps(v)}" for k, v in answers(Path(temporary)).items())
        print("{\n" + ",\n".join(rows) + "\n}")
