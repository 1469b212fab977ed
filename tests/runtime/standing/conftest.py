import contextlib
import json

import pytest
from typer.testing import CliRunner

from gmpls_emu.cli.app import build
from tests.runtime.live.processes import Shell


@pytest.fixture
def shell(tmp_path):
    with contextlib.closing(Shell(tmp_path)) as shell:
        yield shell


@pytest.fixture
def cli(shell, monkeypatch):
    """The commands in this process, which is quicker, on the shell's labs. Errors are raised."""
    for name, value in shell.env.items():
        monkeypatch.setenv(name, value)
    monkeypatch.delenv("GMPLS_EMU_LAB", raising=False)
    monkeypatch.chdir(shell.folder)
    app = build()

    def invoke(*arguments):
        done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return json.loads(done.stdout) if "--json" in arguments else done.stdout

    return invoke
