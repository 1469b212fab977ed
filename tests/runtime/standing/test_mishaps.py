"""A standing lab whose processes or files are interfered with."""

import os
import shutil
import signal
from pathlib import Path

import pytest
from typer.testing import CliRunner

from gmpls_emu.cli import view
from gmpls_emu.cli.app import build
from gmpls_emu.errors import GmplsError
from gmpls_emu.runtime.standing import registry
from tests.runtime.live.processes import eventually

FRAGILE = """
import os
from gmpls_emu import RoutingPolicy

class Fragile(RoutingPolicy):
    def __init__(self, ctx):
        super().__init__(ctx)
        if os.path.exists({broken!r}):
            raise OSError("no longer")

    def cost(self, link, free):
        return 1
"""


def parent_of(pid):
    return int(Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[1])


def test_restart_outlives_the_forking_process_and_reports_a_node_that_does_not_return(
    shell, cli, monkeypatch
):
    broken = shell.folder / "broken"
    (shell.folder / "fragile.py").write_text(FRAGILE.format(broken=str(broken)))
    monkeypatch.syspath_prepend(shell.folder)
    cli("up", "square", "--idle", "--set", "routing.policy=fragile:Fragile")
    before = shell.nodes()
    zygote = parent_of(before["B"])
    os.kill(zygote, signal.SIGKILL)
    eventually(lambda: zygote not in shell.processes())
    assert cli("restart", "B") == "Restarted B.\n"
    assert cli("repair", "A", "B") == "Nothing changed: A-B is not cut.\n"
    assert shell.nodes()["B"] != before["B"] and shell.nodes()["A"] == before["A"]
    assert cli("connect", "A", "C", "--route", "A,B,C", "--json")["state"] == "up"

    broken.touch()
    with pytest.raises(GmplsError, match=r"the node 'D' failed: .*no longer"):
        cli("restart", "D")
    cli("down")
    eventually(lambda: not shell.processes())


def test_a_stopped_node_hides_only_itself(shell, cli):
    cli("up", "square", "--idle")
    os.kill(shell.nodes()["B"], signal.SIGSTOP)
    shown = CliRunner().invoke(build(), ["show", "nodes"])
    states = [line.split()[:2] for line in shown.stdout.splitlines()[1:5]]
    assert states == [["A", "up"], ["B", "silent"], ["C", "up"], ["D", "up"]]
    assert "warning: no answer from B" in shown.output
    assert cli("show", "ted", "--node", "A", "--json")
    cli("restart", "B")
    assert {node["state"] for node in cli("show", "nodes", "--json")} == {"up"}
    cli("down")


def test_a_lab_whose_record_is_cleaned_away_can_be_taken_down(shell, cli):
    cli("up", "square", "--idle")
    for suffix in (".json", ".lock"):
        registry.path_of("square", suffix).unlink()
        eventually(lambda: [lab["state"] for lab in cli("labs", "--json")] == ["up"])
    shutil.rmtree(shell.folder / "state", ignore_errors=True)
    eventually(registry.entries)
    assert cli("down", "square") == "square is down.\n"
    eventually(lambda: not shell.processes())


def test_a_lab_that_has_lost_its_name_gets_another(cli):
    old = registry.Entry("square", 11, 1, "old", 4, 0.0)
    new = registry.Entry("square", 12, 2, "new", 4, 0.0)
    with registry.Claim(old) as claim:
        shutil.rmtree(registry.folder())
        with registry.Claim(new):
            claim.renew()
            found = [(entry.name, entry.token, entry.alive) for entry in registry.entries()]
            assert found == [("square", "new", True), ("square@11", "old", True)]
    assert registry.entries() == []


@pytest.mark.parametrize("snaps", [True, False])
def test_the_redirect_file_is_private_and_where_the_browser_can_read_it(
    shell, cli, monkeypatch, snaps
):
    monkeypatch.setenv("HOME", str(shell.folder))
    monkeypatch.setattr(view, "_has_snaps", lambda: snaps)
    path = view.redirect_file("http://127.0.0.1:1/?token=secret")
    assert path.parent == (shell.folder if snaps else registry.folder())
    assert path.name[0] != "." and path.stat().st_mode & 0o777 == 0o600
    assert "token=secret" in path.read_text()
