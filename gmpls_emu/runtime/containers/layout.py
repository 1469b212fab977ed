"""The names on which a compose file, its containers and the commands outside agree."""

import re
import unicodedata
from collections.abc import Iterable

KEEPER = "lab"  # the service that holds the director, the auditor and the management API
RELAY = "relay"  # and the one that carries hosts' frames
ROADM = "roadm"  # begins the name of each node's
API_PORT = 8754
LABEL = "gmpls-emu.lab"  # on every container, network and volume: the lab's name

# Inside the containers.
RUN_FOLDER = "/run/gmpls-emu"
SOCKET = f"{RUN_FOLDER}/lab.sock"
HOSTS_FOLDER = "/run/gmpls-emu-hosts"
RELAY_SOCKET = f"{HOSTS_FOLDER}/lab.sock"  # where the relay awaits the keeper,
HOSTS_SOCKET = f"{HOSTS_FOLDER}/hosts.sock"  # and the hosts
STATE_FOLDER = "/tmp/state"
HEARTBEAT = "/tmp/healthy"
CAPTURES = "/captures"
PLUG_INS = "/plug-ins"

# Their environment.
NODE_NAME = "GMPLS_EMU_NODE"
HOST_NAME = "GMPLS_EMU_HOST"
HOST_COMMAND = "GMPLS_EMU_COMMAND"
SUBNETS = "GMPLS_EMU_SUBNETS"
LAB_PART = "GMPLS_EMU_LAB_{}"  # from 1: Linux allows one variable only 128 KiB


def compose_names(prefix: str, names: Iterable[str]) -> dict[str, str]:
    """For any text, a distinct name that Docker, DNS and YAML all take as it is."""
    chosen: dict[str, str] = {}
    taken = set()
    for name in names:
        plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        stem = "-".join([prefix, *re.findall("[a-z0-9]+", plain.lower()[:32])])
        candidate, number = stem, 1
        while candidate in taken:
            number += 1
            candidate = f"{stem}-{number}"
        taken.add(candidate)
        chosen[name] = candidate
    return chosen


def services(nodes: Iterable[str]) -> dict[str, str]:
    return compose_names(ROADM, nodes)


def host_services(hosts: Iterable[str]) -> dict[str, str]:
    return compose_names("host", hosts)
