"""`exec`, `capture` and `down` on a standing lab with hosts, as a user types them."""

import contextlib
import json
import os
import pty
import re
import select
import signal
from pathlib import Path

import pytest

from gmpls_emu import GmplsError, run
from gmpls_emu.runtime.labs import client
from gmpls_emu.runtime.live.hosts import manager
from gmpls_emu.runtime.live.hosts.doors import Door, entering
from tests import needs, tshark
from tests.runtime.live import tutorial
from tests.runtime.live.processes import COMMAND, Shell, eventually
from tests.runtime.live.users import ordinary_user

pytestmark = pytest.mark.xdist_group("hosts")


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    needs.namespaces()
    with contextlib.closing(Shell(tmp_path_factory.mktemp("hosts"))) as shell:
        shell("up", "ping", "--idle")
        shell("connect", "h1", "h2", "--name", "wire")
        yield shell


def test_exec_passes_on_input_output_and_status(lab):
    script = 'cat; pwd; echo "$0" >&2; exit 5'
    given = lab.folder / "input"
    given.write_text("typed\n")
    with given.open() as stdin:
        done = lab(
            "exec", "--lab", "ping", "h1", "--", "sh", "-c", script, "--lab", status=5, stdin=stdin
        )
    assert (done.stdout, done.stderr) == (f"typed\n{lab.folder}\n", "--lab\n")
    assert "there is no host 'h3'" in lab("exec", "h3", "true", status=2).stderr
    assert "already in use" in lab("connect", "h2", "h1", status=2).stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_exec_passes_on_signals(lab, number):
    script = "trap 'exit 2' INT; trap 'exit 15' TERM; echo ready; while sleep 0.05; do :; done"
    with lab.start("exec", "h1", "sh", "-c", script) as process:
        assert process.stdout.readline() == "ready\n"
        process.send_signal(number)
        assert process.stdout.read() == ""  # so the command has ended too
    assert process.returncode == (-number if number == signal.SIGKILL else number)


def test_a_shell_on_a_terminal_has_job_control(lab):
    ours, theirs = pty.openpty()
    command = ["env", "SHELL=/bin/sh", "PS1=", needs.program("setsid"), "--ctty", *COMMAND]
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    with (
        lab.start("exec", "h2", command=command, **streams) as process,
        open(ours, "r+b", 0) as tty,
    ):
        os.close(theirs)
        seen = b""

        def type_in(keys, answer):
            nonlocal seen
            tty.write(keys)
            while answer not in seen:
                assert select.select([tty], [], [], 60)[0], seen
                seen += tty.read(1000)

        type_in(b"ping -i 0.1 192.0.2.1\n", b"icmp_seq=1 ")
        type_in(b"\x03", b"packet loss")
        type_in(b"echo on $(hostname)\n", b"on h2")
        tty.write(b"exit 4\n")
        assert process.wait(60) == 4 and b"job control" not in seen


def test_a_capture_has_a_hosts_frames_beside_the_signalling(lab):
    path = lab.folder / "both.pcapng"
    with contextlib.ExitStack() as stack:
        hosts = "--host", "h1", "--host", "h2"
        capture = stack.enter_context(lab.start("capture", "--past", *hosts, "-w", path))
        stack.callback(capture.kill)
        assert "Capturing" in capture.stderr.readline()
        lab("exec", "h1", "ping", "-c", 1, "-p", "c0ffee", "192.0.2.2")
        eventually(lambda: path.read_bytes().count(b"\xc0\xff\xee" * 12) >= 4)
        lab("exec", "h1", "ping", "-qfc", 3000, "-l", 50, "-s", 1400, "192.0.2.2")
        capture.terminate()
        assert re.search(r"left out [\d,]+ frames", capture.stderr.read())
    fields = "frame.interface_name", "icmp.type", "frame.time_epoch"
    rows = sorted(tshark.fields(path, "icmp && frame.len == 98", *fields), key=lambda row: row[2])
    ends = [("h1:eth0", "8"), ("h2:eth0", "8"), ("h2:eth0", "0"), ("h1:eth0", "0")]
    assert [row[:2] for row in rows] == ends and float(rows[1][2]) - float(rows[0][2]) > 0.00099
    assert ("A-B",) in tshark.fields(path, "rsvp.path", "frame.interface_name")
    assert json.loads(lab("decode", path, "--json").stdout.splitlines()[0])


def test_only_the_owner_can_enter_a_host(lab, monkeypatch):
    needs.root()
    monkeypatch.setenv("GMPLS_EMU_STATE", lab.env["GMPLS_EMU_STATE"])
    door = Door(**client("ping").get("door", host="h1"))
    with ordinary_user() as (other, user):
        command = [other.python, *entering(door, ["true"])[1:]]
        assert "only the owner" in other(command=command, status=1, **user).stderr
    reused = door.model_copy(update={"namespace": 1})
    assert "has ended" in lab(command=entering(reused, ["true"]), status=1).stderr


def members(namespace):
    found = []
    for path in Path("/proc").glob("[0-9]*/ns/net"):
        with contextlib.suppress(OSError):
            found += [path] * (os.readlink(path) == namespace)
    return found


@pytest.mark.parametrize("victim", [None, "lab", "relay"])
def test_nothing_outlives_the_lab(shell, victim):
    needs.namespaces()
    devices = os.listdir("/sys/class/net")
    described = json.loads(shell("up", "ping", "--json").stdout)
    daemon = "env -i setsid sleep 1000 > /dev/null 2>&1 & readlink /proc/self/ns/net"
    namespace = shell("exec", "h1", "sh", "-c", daemon).stdout.strip()
    assert len(members(namespace)) == 2
    assert set(os.listdir("/sys/class/net")) <= set(devices)
    if victim is not None:
        (relay,) = (pid for pid, name in shell.processes().items() if name == "relay")
        os.kill(relay if victim == "relay" else described["pid"], signal.SIGKILL)
        eventually(lambda: not members(namespace))
    if victim == "relay":
        assert "relay has ended" in shell("exec", "h1", "true", status=1).stderr
    shell("down")
    assert not members(namespace)
    eventually(lambda: not shell.processes())


def test_where_namespaces_are_forbidden_one_message_says_what_to_do(shell):
    needs.namespaces()
    forbid = 'echo 0 > /proc/sys/user/max_user_namespaces; exec setpriv --bounding-set=-all "$@"'
    command = ["unshare", "--map-root-user", "sh", "-c", forbid, "sh", *COMMAND]
    (said,) = shell("up", "ping", command=command, status=1).stderr.splitlines()
    assert "`sudo sysctl user.max_user_namespaces=10000`" in said and "virtual mode" in said
    eventually(lambda: not shell.processes())
    shell("run", "square", "--set", "events=[]", "--set", "until=0", command=command)


def test_off_linux_one_message_says_what_to_do(monkeypatch):
    monkeypatch.setattr(manager, "sys", type("Mac", (), {"platform": "darwin"}))
    with pytest.raises(GmplsError, match=r"Linux network namespaces.*compose"):
        run("ping", mode="live")


def test_the_ping_tutorial_as_an_ordinary_user():
    needs.namespaces()
    with ordinary_user() as (shell, user):
        printed = tutorial.follow(shell, "docs/ping.md", **user)
        eventually(lambda: not shell.processes())
    assert "receiver" in printed


def test_the_frr_tutorial_as_an_ordinary_user():
    needs.namespaces()
    needs.program("vtysh")
    with ordinary_user() as (shell, user):
        printed = tutorial.follow(shell, "docs/routers.md", **user)
        eventually(lambda: not shell.processes())
    assert "Full -> " in printed.partition("still Full")[2]
