"""The compose files, without an engine."""

import json
import os
import tomllib
from ipaddress import IPv4Network
from itertools import combinations, pairwise

import pytest
from ruamel.yaml import YAML

from gmpls_emu.errors import InputError
from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.runtime import requests
from gmpls_emu.runtime.containers import layout
from gmpls_emu.runtime.containers.briefing import Briefing
from gmpls_emu.runtime.containers.compose import compose_file
from gmpls_emu.runtime.containers.keeper import lab_from
from tests import needs
from tests.runtime.containers.engine import compose_program, image_requirements
from tests.runtime.containers.namespaces import COMMAND, run

NAMES = [
    "NO",
    "no",
    "São Paulo",
    "Sao Paulo",
    "東京",
    "大阪",
    "$HOME",
    "${X:?}",
    "$$",
    "1.50",
    "12:30",
]
NAMES += ['"q"', "it's", "a: b # c", "\\n", "~", "lab", "x-merge: y", "🌐"]


def line_of(names, **more):
    links = [{"a": a, "b": b} for a, b in pairwise(names)]
    return load_lab({"topology": {"links": links}, **more})


def parsed(lab, **options):
    return YAML(typ="safe").load(compose_file(lab, **options))


def environment(document, service):
    found = document["services"][service]["environment"]
    return {key: value.replace("$$", "$") for key, value in found.items()}


def test_the_root_file_is_current():
    lab = requests.idle(load_lab("square"))
    assert (needs.ROOT / "docker-compose.yml").read_text() == compose_file(lab, needs.ROOT), (
        "run `gmpls-emu compose square --idle -o docker-compose.yml`"
    )


def test_the_image_takes_its_dependencies_as_the_project_does():
    project = tomllib.loads((needs.ROOT / "pyproject.toml").read_text())["project"]
    unmarked = {each.partition(";")[0] for each in project["dependencies"]}
    assert image_requirements() and set(image_requirements()) <= unmarked


@pytest.mark.parametrize("name", needs.shipped_labs())
def test_a_shipped_lab_reaches_its_containers_unchanged(name):
    lab = load_lab(name)
    document = parsed(lab)
    carried = lab_from(environment(document, layout.KEEPER))
    assert carried.model_dump() == lab.model_dump()
    plan = build_plan(lab, lab.seed)
    assert len(document["services"]) == len(plan.sites) + 1 + len(lab.hosts) + bool(lab.hosts)
    assert len(document["networks"]) == len(plan.interfaces) + 1
    for node, site in build_plan(carried, carried.seed).sites.items():
        sent = Briefing(config=site.config, links=plan.ports[node], subnets={}).model_dump_json()
        told = Briefing.model_validate_json(sent)
        assert told.config.model_dump() == plan.sites[node].config.model_dump()


@pytest.mark.parametrize("version", ["1", "2"])
def test_compose_itself_reads_every_name_as_it_was_written(tmp_path, version):
    lab = line_of(NAMES, name="$USER: yes")
    (tmp_path / "docker-compose.yml").write_text(compose_file(lab))
    program = compose_program(version)
    offline = os.environ | {"DOCKER_HOST": f"unix://{tmp_path}/none"}
    done = run(program, "config", cwd=tmp_path, env=offline)
    assert "not set" not in done.stderr
    document = YAML(typ="safe").load(done.stdout)  # what it prints is escaped again
    services = layout.services(NAMES)
    assert [environment(document, services[name])[layout.NODE_NAME] for name in NAMES] == NAMES
    assert lab_from(environment(document, layout.KEEPER)).model_dump() == lab.model_dump()


def test_nodes_have_net_raw_alone_and_only_loopback_is_published():
    services = parsed(load_lab("square"))["services"]
    keeper = services.pop(layout.KEEPER)
    assert [port.split(":")[0] for port in keeper["ports"]] == ["127.0.0.1"]
    assert keeper["cap_drop"] == ["ALL"] and "cap_add" not in keeper
    for node in services.values():
        assert (node["cap_drop"], node["cap_add"]) == (["ALL"], ["NET_RAW"])
        assert "ports" not in node and "management" not in node["networks"]


def test_a_large_lab_fits_the_environment_and_has_a_subnet_for_each_fibre():
    lab = line_of([f"{index:03} " + "東" * 19 for index in range(400)])
    document = parsed(lab)
    variables = environment(document, layout.KEEPER)
    assert layout.LAB_PART.format(2) in variables
    assert max(len(value.encode()) for value in variables.values()) < 128 * 1024 - 100
    assert lab_from(variables).topology == lab.topology
    subnets = {
        n["ipam"]["config"][0]["subnet"] for n in document["networks"].values() if "ipam" in n
    }
    assert len(subnets) == 399


def test_labs_get_subnets_of_their_own_or_those_asked_for():
    def block(name, **options):
        document = parsed(line_of("ABC", name=name), **options)
        return IPv4Network(environment(document, layout.KEEPER)[layout.SUBNETS])

    assert not any(a.overlaps(b) for a, b in combinations(map(block, "wxyz"), 2))
    assert block("w", block=IPv4Network("192.0.2.0/28")) == IPv4Network("192.0.2.0/28")
    with pytest.raises(InputError, match="give a /28"):
        block("w", block=IPv4Network("192.0.2.0/29"))


@pytest.mark.parametrize(
    ("script", "restarted"),
    [
        ({"events": [{"at": 0, "crash": "A"}, {"at": 1, "restart": "B"}]}, "b"),
        ({"events": [{"at": 0, "fail": ["A", "B"]}, {"at": 1, "mend": ["A", "B"]}]}, "ab"),
        ({"failures": {"nodes": {"mtbf": "1h", "mttr": "1s"}, "count": 1}}, "abc"),
    ],
)
def test_only_nodes_that_the_lab_itself_restarts_have_a_restart_policy(script, restarted):
    services = parsed(line_of("ABC", **script))["services"]
    found = [name for name, service in services.items() if "restart" in service]
    assert found == [f"roadm-{letter}" for letter in restarted]


def test_a_node_without_fibres_is_on_no_network():
    lab = load_lab({"topology": {"nodes": [{"name": "X"}], "links": [{"a": "A", "b": "B"}]}})
    assert parsed(lab)["services"]["roadm-x"]["network_mode"] == "none"


def test_the_command_rewrites_its_own_file_and_no_other(tmp_path):
    path = tmp_path / "docker-compose.yml"
    path.write_text("services: {}\n")
    refused = run(*COMMAND, "compose", "square", "-o", tmp_path, check=False)
    assert refused.returncode == 2 and path.read_text() == "services: {}\n"
    path.write_text(run(*COMMAND, "compose", "square").stdout)
    run(*COMMAND, "compose", "square", "-o", path, "--idle", "--name", "NO", "--seed", "7")
    carried = environment(YAML(typ="safe").load(path), layout.KEEPER)[layout.LAB_PART.format(1)]
    assert json.loads(carried).items() >= {"name": "NO", "seed": 7}.items()
    assert "events" not in json.loads(carried)
