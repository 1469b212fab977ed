"""Skips for tests that need something from outside. In CI such a skip is a failure."""

import functools
import os
import shutil
import subprocess
from importlib.util import find_spec
from pathlib import Path

import pytest

from gmpls_emu.reading.shipped import shipped_names

ROOT = Path(__file__).parent.parent


def missing(what):
    if os.environ.get("CI"):
        pytest.fail(f"CI must provide {what}")
    pytest.skip(f"needs {what}")


def program(name):
    return shutil.which(name) or missing(name)


def root():
    if os.geteuid() != 0:
        missing("root")


def shared(folder):
    """Other people's files, which are kept beside the checkout and never in it."""
    path = ROOT.parent / "shared" / folder
    if not path.is_dir():
        pytest.skip(f"needs ../shared/{folder}")
    return path


def module(name):
    if find_spec(name) is None:
        missing(f"the Python package {name}")


@functools.cache
def _may_unshare():
    user = [] if os.geteuid() == 0 else ["--map-root-user"]
    command = [program("unshare"), *user, "--net", "--mount", "true"]
    return not subprocess.run(command, capture_output=True).returncode


def namespaces():
    """What hosts need, and what their tests run in them."""
    for name in ("ping", "iperf3", "ip"):
        program(name)
    if not _may_unshare():
        missing("namespaces")


def shipped_labs():
    """Those that load here. One needs GNPy, which the newest Pythons cannot have."""
    absent = () if find_spec("gnpy") or os.environ.get("CI") else ("conus",)
    return [name for name in shipped_names() if name not in absent]
