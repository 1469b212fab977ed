"""A lab's warnings reach its user however it is run."""

import json
import subprocess
import sys

import pytest

from tests.needs import ROOT

LAB = {
    "topology": {"links": [{"a": "A", "b": "B", "km": 1}]},
    "timing": {"release": 1},
    "traffic": {"erlang": 1, "requests": 2},
}
PROGRAM = "import sys, gmpls_emu; gmpls_emu.run(sys.argv[1], mode='fast')"


@pytest.mark.parametrize(
    "arguments",
    [
        ["-m", "gmpls_emu", "run", "--mode", "fast"],
        ["-m", "gmpls_emu", "chaos"],
        ["-m", "gmpls_emu", "compose"],
        ["-c", PROGRAM],
    ],
    ids=["run", "chaos", "compose", "python"],
)
def test_once_on_standard_error(write, arguments):
    line = [sys.executable, *arguments, write("lab.yaml", json.dumps(LAB))]
    done = subprocess.run(line, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("timing.release: 1 has no unit") == 1
