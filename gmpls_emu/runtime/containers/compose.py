"""Writes a lab as a compose file that Compose 1.29 and 2 both take."""

import hashlib
import io
import json
import os
import re
import sys
from collections.abc import Iterable
from functools import partial
from ipaddress import IPv4Address, IPv4Network
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap
from ruamel.yaml.scalarstring import DoubleQuotedScalarString, LiteralScalarString

from gmpls_emu.errors import InputError
from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.plan import PCE, Plan
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.settings.plugins import named_in
from gmpls_emu.reading.shipped import shipped_folder
from gmpls_emu.runtime.containers import layout
from gmpls_emu.runtime.containers.briefing import (
    FIBRE_PREFIX,
    fibre_subnets,
    pce_network,
    subnets_needed,
)
from gmpls_emu.runtime.containers.fleet import restarted_by_script

HEADER = "# Written by `gmpls-emu compose`."
IMAGE = "gmpls-emu:local"
IMAGE_WITH_TOOLS = "gmpls-emu:hosts"  # ping, iperf3 and ip
_POOL = IPv4Network("10.128.0.0/9")  # clear of router ids, and of Docker's own pools
_PART_BYTES = 100_000
_MERGE = "x-merge"  # stands for `<<`, which ruamel.yaml has no stable way to write
_MOST_PARTS = 15  # Linux allows a whole environment 2 MiB
_HOSTS_VOLUME = f"hosts:{layout.HOSTS_FOLDER}"
_NETWORKING = ("NET_ADMIN", "NET_RAW")
_AND_STAY = 'sh -c "$0"; while sleep 3600; do :; done'  # a host outlasts its command

Yaml = dict[str, Any]


def compose_file(lab: Lab, folder: Path | None = None, block: IPv4Network | None = None) -> str:
    """`folder` is where the file will be, if that is known; `block` holds the fibres' subnets."""
    plan = build_plan(lab, lab.seed)
    block = _block(lab.name, subnets_needed(plan), block)
    services = layout.services(plan.sites)
    networks = layout.compose_names("fibre", (link.name for link in plan.links))
    labels = {layout.LABEL: _text(lab.name)}
    plug_ins = _plug_ins(plan)
    scripted = restarted_by_script(lab, plan)

    every = CommentedMap(
        image=IMAGE_WITH_TOOLS if lab.hosts else IMAGE,
        labels=labels,
        cap_drop=["ALL"],
        security_opt=["no-new-privileges:true"],
        read_only=True,
        tmpfs=["/tmp"],
        healthcheck={
            "test": f"find {layout.HEARTBEAT} -newermt '15 seconds ago' | grep -q .",
            "interval": "3s",
            "start_period": "2m",
        },
    )
    roadm = _extending(
        every,
        "container",
        entrypoint=["python", "-m", "gmpls_emu.runtime.containers.member"],
        pull_policy="never",
        depends_on=[layout.KEEPER],
        cap_add=["NET_RAW"],
        # The kernel must not also route, or answer, what is addressed to router ids.
        sysctls={"net.ipv4.ip_forward": 0},
        volumes=[f"management:{layout.RUN_FOLDER}:ro", *plug_ins],
    )
    keeper = _extending(
        every,
        "container",
        build=_build(folder),
        pull_policy="build",
        entrypoint=["python", "-m", "gmpls_emu.runtime.containers.keeper"],
        ports=[_text(f"127.0.0.1::{layout.API_PORT}")],
        networks=["management"],
        volumes=[f"management:{layout.RUN_FOLDER}", f"./captures:{layout.CAPTURES}:z", *plug_ins],
        environment={"GMPLS_EMU_STATE": layout.STATE_FOLDER, layout.SUBNETS: str(block)}
        | _lab_parts(lab),
    )
    volumes = {"management": {"labels": dict(labels)}}
    if lab.hosts:
        keeper["build"]["args"].append("TOOLS=1")
        keeper["volumes"].append(f"{_HOSTS_VOLUME}:ro")
        volumes["hosts"] = {"labels": dict(labels)}
    nodes = {}
    for name, service in services.items():
        node = _extending(roadm, "roadm", environment={layout.NODE_NAME: _text(name)})
        if joined := [networks[link.name] for link in plan.ports[name].values()]:
            node["networks"] = joined
        else:
            node["network_mode"] = "none"
        if name in scripted:
            node["restart"] = "on-failure"
        nodes[service] = node
    # Not `internal`: Docker's firewall would then drop all that is not addressed within the
    # subnet, as OSPF's multicast and RSVP between router ids are not. Without NAT, nothing leaves.
    fibre = CommentedMap(
        labels=dict(labels),
        driver_opts={"com.docker.network.bridge.enable_ip_masquerade": _text("false")},
    )
    fibres = {
        networks[link.name]: _extending(fibre, "fibre", ipam={"config": [{"subnet": str(subnet)}]})
        for link, subnet in fibre_subnets(plan, block).items()
    }
    if plan.pce is not None:
        subnet, own = pce_network(plan, block)
        fibres[PCE] = _extending(fibre, "fibre", ipam={"config": [{"subnet": str(subnet)}]})
        for name, service in services.items():
            nodes[service].pop("network_mode", None)
            joined_to: Yaml = {each: {} for each in nodes[service].get("networks", ())}
            nodes[service]["networks"] = joined_to | {PCE: {"ipv4_address": own[name]}}
    return _dump(
        {
            "x-container": every,
            "x-roadm": roadm,
            "x-fibre": fibre,
            "services": {layout.KEEPER: keeper} | nodes | _hosts(lab, every),
            "networks": {"management": {"labels": dict(labels)}} | fibres,
            "volumes": volumes,
        }
    )


def _hosts(lab: Lab, every: CommentedMap) -> Yaml:
    """None is on any of Docker's networks. A user's image joins the network namespace of a small
    container of ours, which gets the interfaces; so it needs nothing of ours, and may restart."""

    def ours(role: str, volume: str, capabilities: Iterable[str] = (), **keys: Any) -> Yaml:
        return _extending(
            every,
            "container",
            entrypoint=["python", "-m", "gmpls_emu.runtime.containers.hosts", role],
            pull_policy="never",
            depends_on=[layout.KEEPER],
            network_mode="none",
            cap_add=list(dict.fromkeys([*_NETWORKING, *capabilities])),
            volumes=[volume],
            healthcheck={"test": f"test -e {layout.HEARTBEAT}", "interval": "2s", "retries": 300},
            **keys,
        )

    services = {layout.RELAY: ours("relay", _HOSTS_VOLUME)} if lab.hosts else {}
    for name, service in layout.host_services(lab.hosts).items():
        host, environment = lab.hosts[name], {layout.HOST_NAME: _text(name)}
        plug = partial(ours, "host", f"{_HOSTS_VOLUME}:ro", hostname=service.removeprefix("host-"))
        if host.image is None:
            environment |= {layout.HOST_COMMAND: _text(host.command)} if host.command else {}
            services[service] = plug(host.capabilities, environment=environment, read_only=False)
            continue
        card = f"nic-{service}"
        services[card] = plug(environment=environment)
        services[service] = {
            "image": _text(host.image),
            "labels": dict(every["labels"]),
            "network_mode": f"service:{card}",
            "depends_on": {card: {"condition": "service_healthy"}},
            "cap_add": list(dict.fromkeys([*_NETWORKING, *host.capabilities])),
            "init": True,
            "stdin_open": True,  # so that an image which starts a shell stays up
        }
        if host.command:
            services[service]["entrypoint"] = ["sh", "-c", _text(_AND_STAY), _text(host.command)]
    return services


def _text(value: object) -> str:
    """Quoted, so that `NO` stays text, and safe from Compose's substitution of variables."""
    quoted: str = DoubleQuotedScalarString(str(value).replace("$", "$$"))
    return quoted


def _extending(base: CommentedMap, anchor: str, **keys: Any) -> CommentedMap:
    base.yaml_set_anchor(anchor, always_dump=True)
    return CommentedMap({_MERGE: base} | keys)


def _block(name: str, links: int, chosen: IPv4Network | None) -> IPv4Network:
    """Unless it is chosen, drawn from the lab's name: different labs then run side by side."""
    prefix = FIBRE_PREFIX - max(links - 1, 0).bit_length()
    if chosen is not None:
        if chosen.prefixlen > prefix:
            raise InputError(f"{chosen} is too small for {links} fibres; give a /{prefix} or more")
        return chosen
    if prefix < _POOL.prefixlen:
        raise InputError(f"{links} fibres are too many for a compose lab")
    size = 1 << (32 - prefix)
    draw = int.from_bytes(hashlib.sha256(name.encode()).digest()) % (_POOL.num_addresses // size)
    return IPv4Network((IPv4Address(int(_POOL.network_address) + draw * size), prefix))


def _build(folder: Path | None) -> Yaml:
    """The image is built from this very installation, be it a checkout or a wheel."""
    package = Path(__file__).resolve().parents[2]
    dockerfile = shipped_folder("nodes") / "Dockerfile"
    installed = dockerfile.is_relative_to(package)
    context = package if installed else package.parent
    inside = folder is not None and folder.resolve().is_relative_to(context)
    return {
        "context": _text(
            os.path.relpath(context, folder.resolve()) if folder and inside else context
        ),
        "dockerfile": dockerfile.relative_to(context).as_posix(),
        "args": ["GMPLS_EMU_BASE", *(["PACKAGE=.", "NODES=_shipped/nodes"] if installed else [])],
    }


def _plug_ins(plan: Plan) -> list[Yaml | str]:
    """Mounts for the modules of a user's own classes."""
    sources = set()
    for registry, name in named_in(*(site.config for site in plan.sites.values())):
        found = registry.find(name)
        if ":" not in name:
            raise InputError(
                f"the {registry.kind} {name!r} is not installed in the containers; "
                f"name it as {found.__module__}:{found.__name__}, and its module is mounted"
            )
        module = sys.modules[name.partition(":")[0].partition(".")[0]]
        if module.__name__ != "gmpls_emu":
            sources.add(Path(next(iter(getattr(module, "__path__", [module.__file__])))))
    return [_mount(source) for source in sorted(sources)]


def _mount(source: Path) -> Yaml | str:
    """With `z`, or SELinux would refuse it. Compose 1.29 has that only in the short form."""
    path, target = source.resolve(), f"{layout.PLUG_INS}/{source.name}"
    if ":" not in str(path):
        return _text(f"{path}:{target}:ro,z")
    return {"type": "bind", "source": _text(path), "target": target, "read_only": True}


def _lab_parts(lab: Lab) -> Yaml:
    """The whole lab, as JSON: the compose file needs no other."""
    keys = lab.model_dump(mode="json", by_alias=True, exclude_unset=True)
    text = _json({key: value for key, value in keys.items() if value not in (None, [])})
    parts: list[list[str]] = [[]]
    size = 0
    for line in text.splitlines():
        if size + len(line) > _PART_BYTES:
            parts, size = [*parts, []], 0
        parts[-1].append(line)
        size += len(line) + 1
    if len(parts) > _MOST_PARTS or max(map(len, text.splitlines())) > _PART_BYTES:
        raise InputError(f"this lab takes {len(text):,} bytes, too many for a compose file")
    return {
        layout.LAB_PART.format(number): LiteralScalarString(
            "\n".join(lines).strip().replace("$", "$$") + "\n"
        )
        for number, lines in enumerate(parts, 1)
    }


def _json(value: Any, indent: str = "") -> str:
    """With each value on one line, where it fits."""
    flat, inner = json.dumps(value), indent + "  "
    if len(inner + flat) <= 90 or not isinstance(value, dict | list):
        return flat
    if isinstance(value, dict):
        items = [f"{json.dumps(key)}: {_json(item, inner)}" for key, item in value.items()]
    else:
        items = [_json(item, inner) for item in value]
    return f"{flat[0]}\n{inner}" + f",\n{inner}".join(items) + f"\n{indent}{flat[-1]}"


def _dump(document: Yaml) -> str:
    yaml, stream = YAML(), io.StringIO()
    yaml.width = 1 << 20
    yaml.indent(mapping=2, sequence=4, offset=2)
    yaml.dump(document, stream)
    advice = (
        "# Start it with `docker compose up`; `gmpls-emu show nodes` and the rest then drive it."
    )
    body = re.sub(f"(?m)^( *){_MERGE}:", r"\1<<:", stream.getvalue())
    return f"{HEADER}\n{advice}\n{body}"
