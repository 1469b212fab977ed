"""FRR's zebra and ospfd in a network namespace. benchmarks/convergence.py uses it too."""

import json
import os
import re
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

from tests import needs
from tests.runtime.containers.namespaces import until

DAEMONS = Path("/usr/lib/frr")
HELLO, DEAD = 1, 4


class Frr:
    """`timers` are extra lines for `router ospf`."""

    def __init__(self, stack, namespace, router_id, interfaces, timers=()):
        if not (DAEMONS / "ospfd").exists():
            needs.missing("FRR")
        self.namespace = namespace
        self.processes = []
        self.folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="frr-")))
        zebra, ospfd = [], []
        for name in interfaces:
            zebra += [f"interface {name}", "link-params", "enable", "metric 100", "max-bw 1.25e9"]
            zebra += ["exit-link-params"]
            ospfd += [f"interface {name}", "ip ospf network point-to-point"]
            ospfd += [f"ip ospf hello-interval {HELLO}", f"ip ospf dead-interval {DEAD}"]
        ospfd += ["router ospf", f"ospf router-id {router_id}", "network 0.0.0.0/0 area 0", *timers]
        ospfd += ["capability opaque", "mpls-te on", f"mpls-te router-address {router_id}"]
        for daemon, lines in (("zebra", zebra), ("ospfd", ospfd)):
            (self.folder / f"{daemon}.conf").write_text("\n".join(lines) + "\n")
        shutil.chown(self.folder, "frr", "frr")

    def start(self, daemon, *options):
        """zebra first. An ospfd that does not find it waits a second to try again."""
        if daemon != "zebra":
            until(lambda: (self.folder / "zebra.vty").exists(), pause=0.005)
        folder = self.folder
        files = ["-f", f"{folder}/{daemon}.conf", "-i", f"{folder}/{daemon}.pid"]
        sockets = ["-z", f"{folder}/zserv", "--vty_socket", folder, "-P", 0, *options]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self.processes.append(self.namespace.start(DAEMONS / daemon, *files, *sockets, **quiet))

    def show(self, command, daemon="ospfd"):
        """As vtysh would, without the cost of starting it."""
        with socket.socket(socket.AF_UNIX) as vty:
            vty.settimeout(60)
            until(lambda: vty.connect_ex(os.fspath(self.folder / f"{daemon}.vty")) == 0, pause=0.01)
            for line in ("enable", f"show {command}"):
                vty.sendall(f"{line}\0".encode())
                answer = b""
                while answer[-4:-1] != b"\0\0\0":
                    data = vty.recv(1 << 16)
                    assert data, f"{daemon} has ended"
                    answer += data
        return answer[:-4].decode()

    def neighbors(self):
        found = json.loads(self.show("ip ospf neighbor json")).get("neighbors", {})
        return {router: each[0]["nbrState"].partition("/")[0] for router, each in found.items()}

    def te_lsas(self):
        """The router and the instance of each that is not being flushed."""
        rows = re.findall(r"(?m)^1\.0\.0\.(\d+) +(\S+) +(\d+) ", self.show("ip ospf database"))
        return {(router, int(instance)) for instance, router, age in rows if int(age) < 3600}
