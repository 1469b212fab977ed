"""Skips for tests that need something from outside. In CI such a skip is a failure."""

import os
import shutil
from importlib.util import find_spec
from pathlib import Path

import pytest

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
