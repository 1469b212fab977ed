"""Runs the examples of docs/python.md."""

import json
import os
import re
import subprocess
import sys

import pytest

import gmpls_emu
from tests.needs import ROOT

PAGE = (ROOT / "docs" / "python.md").read_text()
NOTEBOOK, PLUG_INS = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
(LAB,) = re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)


def run(folder, *arguments):
    command = [sys.executable, "-m", "gmpls_emu", "run", str(folder / "mine.yaml"), "--json"]
    path = os.pathsep.join([str(ROOT), str(folder / "site")])
    done = subprocess.run(
        [*command, *arguments],
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONPATH": path},
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)["lightpaths"][0]


def test_the_notebook_example(capsys):
    exec(NOTEBOOK, {})
    assert capsys.readouterr().out.startswith("['A', 'D', 'C'] 71.0 ")


def test_every_public_name_is_there_and_on_the_page():
    for name in gmpls_emu.__all__:
        assert getattr(gmpls_emu, name).__name__ == name
        assert f"`{name}" in PAGE


@pytest.mark.parametrize("mode", ["live", "virtual", "fast"])
def test_the_plug_ins_run_in_every_mode(tmp_path, mode):
    (tmp_path / "mine.py").write_text(PLUG_INS)
    # A busy machine must not fail the example's own expectation.
    (tmp_path / "mine.yaml").write_text(LAB.replace("0.5s", "2s"))
    red = run(tmp_path, "--mode", mode)
    assert (red["route"], red["wavelengths"]) == (["A", "C"], [16])
    assert red["restore_ms"] > 50 + 24  # the back-off, and then the set-up of one hop


def test_an_entry_point_gives_a_short_name(tmp_path):
    about = tmp_path / "site" / "mine-1.0.dist-info"
    about.mkdir(parents=True)
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: mine\nVersion: 1.0\n")
    (about / "entry_points.txt").write_text("[gmpls_emu.selections]\nmiddle = mine:Middle\n")
    (tmp_path / "site" / "mine.py").write_text(PLUG_INS)
    (tmp_path / "mine.yaml").write_text(LAB.replace('"mine:Middle"', "middle"))
    assert run(tmp_path, "--mode", "virtual")["wavelengths"] == [16]


async def test_a_live_lab_runs_where_an_event_loop_does_already():
    """As in a notebook."""
    lab = {"topology": {"links": [{"a": "A", "b": "B", "km": 1}]}}
    lab["events"] = [{"at": 0, "connect": {"name": "red", "from": "A", "to": "B"}}]
    assert gmpls_emu.run(lab).lightpath("red").state == "up"
