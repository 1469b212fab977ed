"""What the released commit, 79b5e2e, offered and stored. A failure here is a broken promise:
mend the package, not the test. These tests also pass in a checkout of that commit."""

import json
import os
import subprocess
import sys
from pathlib import Path

STORED = Path(__file__).parent / "stored"
COMMAND = [sys.executable, "-m", "gmpls_emu"]


def stored(name):
    return json.loads((STORED / name).read_text(encoding="utf-8"))


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]


def command(*arguments, status=0, **options):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        timeout=200,
        **{"env": os.environ | {"PYTHONUTF8": "1"}} | options,
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout


def lost(old, new, at=""):
    """Where `new` no longer has what `old` had. An object may gain keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        gone = [f"{at}.{key} is gone" for key in old if key not in new]
        return gone + [t for k in old if k in new for t in lost(old[k], new[k], f"{at}.{k}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [text for i, each in enumerate(old) for text in lost(each, new[i], f"{at}[{i}]")]
    return [] if old == new else [f"{at} was {old!r}, and is {new!r}"]
