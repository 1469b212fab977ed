"""Which engine the commands ask: Docker's real client, set to mock engines that hold one lab."""

import contextlib
import http.server
import json
import os
import socketserver
import subprocess
import tempfile
import threading

import pytest

from gmpls_emu.runtime import labs
from gmpls_emu.runtime.containers import layout
from tests import needs
from tests.runtime.live.processes import COMMAND

LABELS = {
    layout.LABEL: "theirs",
    "com.docker.compose.project": "work",
    "com.docker.compose.service": "roadm-a",
}
CONTAINER = {"Id": "a" * 64, "Names": ["/a"], "State": "running", "Labels": LABELS}


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.command)
        listing = [CONTAINER] if "/containers/json" in self.path else []
        body = json.dumps({} if "/volumes" in self.path else listing).encode()
        self.send_response(200)
        self.send_header("Api-Version", "1.41")
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(b"" if self.command == "HEAD" else body)

    do_HEAD = do_DELETE = do_GET

    def log_message(self, *_):
        pass


@pytest.fixture
def engines(tmp_path, monkeypatch):
    """The contexts `near`, on a Unix socket, and `far`, on TCP, which is the current one."""
    needs.program("docker")
    for name in [name for name in os.environ if name.startswith("DOCKER")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("DOCKER_CONFIG", str(tmp_path / "client"))
    monkeypatch.setenv("GMPLS_EMU_DOCKER", "docker")
    monkeypatch.setenv("GMPLS_EMU_STATE", str(tmp_path / "state"))
    with contextlib.ExitStack() as stack:
        socket = f"{stack.enter_context(tempfile.TemporaryDirectory())}/mock.sock"
        near = socketserver.ThreadingUnixStreamServer(socket, Handler)
        far = socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler)
        near.host, far.host = f"unix://{socket}", f"tcp://127.0.0.1:{far.server_address[1]}"
        for name, server in (("near", near), ("far", far)):
            server.asked = []
            stack.enter_context(server)
            threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
            stack.callback(server.shutdown)
            run("docker", "context", "create", name, f"--docker=host={server.host}")
        run("docker", "context", "use", "far")
        yield near, far


def run(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=60)


@pytest.mark.parametrize("how", ["context use", "DOCKER_CONTEXT", "DOCKER_HOST"])
def test_down_all_leaves_an_engine_elsewhere_alone(engines, monkeypatch, how):
    near, far = engines
    if how != "context use":
        run("docker", "context", "use", "near")
        monkeypatch.setenv(how, "far" if how == "DOCKER_CONTEXT" else far.host)
    done = run(*COMMAND, "down", "--all")
    assert done.stdout == "No lab is up.\n" and f"Docker is set to {far.host}" in done.stderr
    assert near.asked == far.asked == []


def test_a_lab_is_removed_from_the_engine_that_listed_it(engines):
    near, far = engines
    run("docker", "context", "use", "near")
    (entry,) = labs.entries()
    assert entry.name == "theirs" and labs.out_of_reach() == []
    run("docker", "context", "use", "far")
    labs.docker.down(entry)
    assert "DELETE" in near.asked and far.asked == []
