"""SELinux lets a container use only those folders of the host that are mounted with `z`."""

import sys

from ruamel.yaml import YAML

from gmpls_emu import load_lab
from gmpls_emu.runtime.containers.compose import compose_file

MODULE = "import gmpls_emu\nclass Mine(gmpls_emu.RoutingPolicy):\n    cost = lambda *_: 1\n"


def test_every_bind_mount_is_relabelled(tmp_path, monkeypatch):
    (tmp_path / "mounted.py").write_text(MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    text = compose_file(load_lab("square", {"routing.policy": "mounted:Mine"}))
    del sys.modules["mounted"]
    services = YAML(typ="safe").load(text)["services"].values()
    mounts = {mount for service in services for mount in service["volumes"]}
    assert {mount for mount in mounts if not mount.startswith("management:")} == {
        "./captures:/captures:z",
        f"{tmp_path.resolve()}/mounted.py:/plug-ins/mounted.py:ro,z",
    }
