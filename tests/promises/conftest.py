import importlib
import shutil
import sys
from pathlib import Path

import pytest


@pytest.fixture
def mine(tmp_path, monkeypatch):
    """The module `users_code`, installed as a user's would be."""
    shutil.copy(Path(__file__).with_name("users_code.py"), tmp_path)
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    yield importlib.import_module("users_code")
    sys.modules.pop("users_code", None)
