"""The commands that drive a standing lab."""

import http.client
import os
import stat
import subprocess

import pytest

from gmpls_emu.errors import GmplsError, InputError
from gmpls_emu.node.context import Event
from gmpls_emu.runtime import labs
from gmpls_emu.runtime.standing import feed, registry
from tests import needs, tshark


@pytest.fixture
def lab(cli):
    cli("up", "square", "--idle", "--set", "routing.dead_interval=3")
    yield cli
    cli("down")


def link(lab, name):
    return next(row for row in lab("show", "links", "--json") if row["name"] == name)


def test_lightpaths_and_what_show_says_of_them(lab):
    name = "[bold]red"  # text, not markup
    assert name in lab("connect", "A", "C", "--name", name, "--route", "A,D,C", "--wavelength", 5)
    assert link(lab, "A-D")["used_ab"] == [5]
    (made,) = lab("show", "cross-connects", "--node", "D", "--json")
    assert (made["in_link"], made["out_link"], made["out_wavelength"]) == ("A-D", "D-C", 5)
    assert len(lab("show", "ted", "--node", "B", "--json")) == 8
    assert lab("show", "lightpaths", "--node", "B", "--json") == []
    assert lab("show", "lightpaths", "--json") == lab("show", "audit", "--json")["lightpaths"]
    tables = {
        "links": "D-C",
        "nodes": "2 of 2",
        "ted": "TE database of A",
        "cross-connects": "drop",
    }
    for subject, words in tables.items():
        assert words in lab("show", subject)

    with pytest.raises(GmplsError, match="'lp1' is blocked"):
        lab("connect", "A", "D", "--route", "A,D", "--wavelength", 5)
    for arguments, message in (
        (("connect", "A", "C", "--name", name), "is taken"),
        (("connect", "A", "C", "--name", "\x1b[2J"), "control character"),
        (("connect", "A", "C", "--wavelength", 32), "no wavelength 32"),
        (("connect", "A", "C", "--route", "A,C"), "no link joins"),
        (("disconnect", "lp"), "did you mean 'lp1'"),
        (("cut", "A"), "both ends"),
        (("crash", "E"), "no node 'E'"),
        (("impair", "A", "B", "--loss", 2), "loss"),
        (("show", "ted", "--node", "E"), "no node 'E'"),
        (("show", "ted", "--lab", "squar"), "did you mean 'square'"),
    ):
        with pytest.raises(InputError, match=message):
            lab(*arguments)

    assert "released" in lab("disconnect", name)
    assert lab("connect", "A", "C", "--name", name, "--json")["route"] == ["A", "B", "C"]


def test_faults(shell, lab):
    lab("connect", "A", "C", "--name", "red")
    nothing = {"settled": True, "lightpaths": [], "missing": []}
    assert lab("cut", "A", "B", "--control-only", "--json") == nothing
    assert link(lab, "A-B")["state"] == "control-cut"
    lab("repair", "A", "B")
    assert not lab("restart", "B", "--control-only", "--down", "50ms", "--json")["lightpaths"]
    assert not lab("cut", "B", "A", "--one-way", "--json")["lightpaths"]
    assert link(lab, "A-B")["state"] == "dark-one-way"
    assert "A > D > C" in lab("cut", "A", "B", "--one-way")
    lab("repair", "A", "B")

    assert "delay 50 ms" in lab("impair", "A", "B", "--delay", "50ms")
    before = shell.nodes()["D"]
    (red,) = lab("crash", "D", "--json")["lightpaths"]
    assert red["route"] == ["A", "B", "C"] and red["restore_ms"] > 140
    assert "D" not in shell.nodes() and link(lab, "A-D")["state"] == "dark"
    assert lab("impair", "A", "B") == "No link has packet faults.\n"
    lab("restart", "D")
    assert shell.nodes()["D"] != before and link(lab, "A-D")["state"] == "up"
    assert "The audit is clean." in lab("show", "audit")


def test_captures_stream_rotate_and_report_a_full_disk(shell, lab):
    lab("connect", "A", "C", "--name", "red")
    with shell.start("capture", "--past", "-w", "-", text=False) as capture:
        reader = [needs.program("tshark"), "-r", "-", "-c", "20", "-Tfields", "-eip.proto"]
        seen = subprocess.run(reader, stdin=capture.stdout, capture_output=True, timeout=100)
        capture.stdout.close()  # the reader has gone, which ends the capture quietly
        assert capture.wait(60) == 0 and b"Traceback" not in capture.stderr.read()
    assert len(seen.stdout.split()) == 20

    shell("capture", "--past", "-c", 20, "-w", "ring.pcapng", "--rotate", 0.001, "--keep", 2)
    assert len(list(shell.folder.glob("ring.*"))) == 2 and tshark.check_capture("ring.pcapng")
    assert "No space left" in shell("capture", "-w", "/dev/full", status=1).stderr
    assert "No such file" in shell("capture", "-w", "nowhere/a.pcapng", status=2).stderr


def test_completion_knows_the_labs_names(shell, lab):
    def complete(words):
        shell.env |= {"COMP_WORDS": words, "COMP_CWORD": str(words.count(" "))}
        shell.env["_GMPLS_EMU_COMPLETE"] = "complete_bash"
        return shell().stdout.split()

    lab("connect", "A", "C", "--name", "red")
    assert complete("gmpls-emu cut A ") == ["A", "B", "C", "D"]
    assert complete("gmpls-emu disconnect r") == ["red"]
    assert complete("gmpls-emu down s") == complete("gmpls-emu up squ") == ["square"]


def test_only_the_holder_of_the_token_controls_a_lab(lab):
    entry = labs.find(None)

    def status(body="{}", path="/api/events", **headers):
        connection = http.client.HTTPConnection("127.0.0.1", entry.port, timeout=60)
        try:
            connection.request("POST", path, body, headers)
            return connection.getresponse().status
        finally:
            connection.close()

    token = {"Authorization": f"Bearer {entry.token}"}
    crash = '{"crash": "A"}'
    assert status(crash) == status(crash, Authorization="Bearer wrong") == 401
    assert status(path="/api/down") == 401
    assert status(crash, Origin="http://example.com", **token) == 403
    assert status(crash, Host=f"example.com:{entry.port}", **token) == 403
    assert {status(body, **token) for body in ("", "[]", "{}", '{"crash": []}')} == {400}
    assert {row["state"] for row in lab("show", "nodes", "--json")} == {"up"}
    assert stat.S_IMODE(registry.path_of("square", ".json").stat().st_mode) == 0o600
    assert stat.S_IMODE(registry.folder().stat().st_mode) == 0o700


def test_a_folder_that_others_could_read_is_refused(cli):
    os.mkdir("state")
    os.chmod("state", 0o755)
    with pytest.raises(GmplsError, match="chmod 700"):
        cli("up", "square")


async def test_a_listener_that_falls_behind_is_cut_off(monkeypatch):
    monkeypatch.setattr(feed, "BACKLOG", 1000)
    listener = feed.Listener()
    for _ in range(1000):
        listener.put(Event(0.0, "A", "up", "red", {}))
    waiting = await listener.take()
    assert len(waiting) < 1200 and b"too far behind" in waiting.splitlines()[-1]
    assert await listener.take() == b""
