"""`up`, `down` and `labs`."""

import os
import shutil
import signal

import pytest

from gmpls_emu.errors import GmplsError, InputError
from tests.needs import ROOT
from tests.runtime.live.processes import eventually

DEAF = ("--set", "control.loss=0.999")  # routing does not converge


def test_labs_run_side_by_side_and_go_down_by_name(shell, cli):
    shutil.copy(ROOT / "labs/square.yaml", "mine.yaml")
    odd = "../[b]São $(x)"
    cli("up", "mine.yaml", "--idle")
    assert f"{odd} is up" in cli("up", "mine.yaml", "--idle", "--name", odd)
    with pytest.raises(InputError, match="already up"):
        cli("up", "mine.yaml")
    os.remove("mine.yaml")
    assert os.listdir() == ["state"] and odd in cli("labs")
    assert [(lab["name"], lab["state"]) for lab in cli("labs", "--json")] == [
        (odd, "up"),
        ("square", "up"),
    ]
    for command in (("connect", "A", "C"), ("down",)):
        with pytest.raises(InputError, match="several labs"):
            cli(*command)
    cli("connect", "A", "C", "--lab", odd)
    assert cli("show", "lightpaths", "--lab", "square", "--json") == []

    os.kill(cli("show", "nodes", "--lab", odd, "--json")[1]["pid"], signal.SIGKILL)
    eventually(lambda: "A > D > C" in cli("show", "lightpaths", "--lab", odd))
    assert cli("down", odd, "--json") == {"down": [odd]}
    assert cli("down", odd, "--json") == {"down": []}
    assert cli("connect", "A", "C", "--json")["state"] == "up"
    assert cli("down") == "square is down.\n" and cli("down") == "No lab is up.\n"
    assert not shell.nodes()
    eventually(lambda: not shell.processes())


def test_a_lab_whose_process_is_killed_leaves_no_nodes_and_can_be_cleared(shell, cli):
    os.kill(cli("up", "square", "--json")["pid"], signal.SIGKILL)
    eventually(lambda: not shell.processes())
    assert cli("labs", "--json")[0]["state"] == "dead"
    with pytest.raises(GmplsError, match="has died"):
        cli("show", "nodes", "--lab", "square")
    assert cli("down", "square") == "square is down.\n" and cli("labs", "--json") == []


def test_a_bad_lab_leaves_nothing(shell):
    assert "did you mean 'square'" in shell("up", "sqare", status=2).stderr
    eventually(lambda: not shell.processes())
    assert not os.listdir(shell.folder / "state")


def test_up_rolls_back_when_a_node_dies(shell, cli):
    with shell.start("up", "square", *DEAF) as up:
        os.kill(eventually(lambda: shell.nodes().get("D")), signal.SIGKILL)
        assert "the lab did not start: the node 'D' ended" in up.communicate(timeout=60)[1]
    assert up.returncode == 1 and not shell.nodes() and cli("labs", "--json") == []
    eventually(lambda: not shell.processes())


@pytest.mark.parametrize("how", ["ctrl-c", "kill", "down"])
def test_up_rolls_back_when_it_is_stopped(shell, cli, how):
    with shell.start("up", "square", *DEAF) as up:
        eventually(lambda: len(shell.nodes()) == 4)
        assert cli("labs", "--json")[0]["state"] == "starting"
        if how == "down":
            cli("down", "square")
        else:
            up.send_signal(signal.SIGINT if how == "ctrl-c" else signal.SIGKILL)
        assert "Traceback" not in up.communicate(timeout=60)[1] and up.returncode
    eventually(lambda: not shell.processes())
    assert cli("labs", "--json") == []
