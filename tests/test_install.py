"""The package as users get it: from a git URL, by way of a wheel, away from the checkout."""

import json
import os
import shutil
import site
import subprocess
import sys

import pytest

from tests import needs
from tests.needs import ROOT


def call(*command, **keys):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **keys)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_it_installs_from_a_git_url_with_its_shipped_files(tmp_path):
    needs.program("git")
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    target = tmp_path / "site"
    pip = (sys.executable, "-m", "pip")
    call(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, f"git+{ROOT.as_uri()}")
    call(*pip, "install", "--no-deps", "--target", target, *tmp_path.glob("*.whl"))

    # -S skips the editable install's hook, and the dependencies are named by hand.
    path = os.pathsep.join([str(target), *site.getsitepackages()])
    away = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": path, "HOME": str(tmp_path)}}
    python = (sys.executable, "-S")
    assert str(target) in call(*python, "-c", "import gmpls_emu as g; print(g.__file__)", **away)
    command = (*python, "-m", "gmpls_emu")
    printed = call(*command, "run", "square", "--mode", "virtual", "--json", "--out", "o", **away)
    assert json.loads(printed)["lightpaths"][0]["route"] == ["A", "D", "C"]
    assert (tmp_path / "o" / "report.html").stat().st_size > 10_000
    assert len(json.loads(call(*command, "topology", "paneuro", "--json", **away))["nodes"]) == 27
    call(*command, "wireshark", "install", **away)
    assert list(tmp_path.rglob("wireshark/**/gmpls_emu.lua"))
    assert (target / "gmpls_emu" / "_shipped" / "labs" / "studies" / "example.yaml").exists()


@pytest.mark.parametrize("compiler", ["no-such-compiler", "false"])
def test_it_falls_back_to_plain_python_without_a_working_compiler(tmp_path, compiler):
    project = tmp_path / "project"
    for name in ("gmpls_emu", "labs", "nodes", "messages/wireshark", "compiled"):
        (project / name).mkdir(parents=True)
    for name in ("pyproject.toml", "README.md", "compiled/hook.py", "gmpls_emu/__init__.py"):
        shutil.copy(ROOT / name, project / name)
    (project / "compiled/build.py").write_text("raise SystemExit('the compiler gave up')")
    env = os.environ | {"GMPLS_EMU_COMPILE": "1", "CC": compiler}
    command = [sys.executable, "-m", "hatchling", "build", "--target", "wheel"]
    done = subprocess.run(command, cwd=project, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    why = "the compiler gave up" if compiler == "false" else "there is no C compiler"
    assert "plain Python" in done.stderr and why in done.stderr
    (wheel,) = (project / "dist").iterdir()
    assert wheel.name.endswith("py3-none-any.whl")
