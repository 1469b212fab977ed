"""Files that the released commit wrote open whole. `stored/record.sh` says how they were made."""

import csv
import json
import os
import shutil
import subprocess
import sys
from ipaddress import IPv4Network
from pathlib import Path

import pytest
from ruamel.yaml import YAML

import gmpls_emu

from . import STORED, command, json_lines, lost, stored

ROOT = Path(__file__).parents[2]
COMPOSE = YAML(typ="safe", pure=True).load(STORED / "compose.yml")


@pytest.fixture
def copy(tmp_path):
    return lambda name: shutil.copytree(STORED / name, tmp_path / name)


def test_a_result_opens_whole():
    result = gmpls_emu.Result.model_validate_json((STORED / "run" / "result.json").read_bytes())
    assert lost(stored("run/result.json"), json.loads(result.model_dump_json())) == []
    assert result.ok and result.lightpath("late").cause == "forward"


def test_a_lab_file_gives_the_same_lightpaths():
    result = gmpls_emu.run(STORED / "lab.yaml", mode="virtual")
    assert result.ok and result.warnings == []
    assert lost(stored("run/result.json")["lightpaths"], result.model_dump()["lightpaths"]) == []


def test_a_capture_is_decoded_whole():
    packets = json_lines(command("decode", STORED / "run" / "capture.pcapng", "--json"))
    assert [packet["frame"] for packet in packets] == list(range(1, len(packets) + 1))
    assert not [packet for packet in packets if packet.get("problems")]
    then = json_lines((STORED / "decoded.jsonl").read_text(encoding="utf-8"))
    for packet in then:
        del packet["summary"]  # wording may improve
    assert len(then) > 10
    assert lost(then, [packets[packet["frame"] - 1] for packet in then]) == []


def test_a_run_is_explained_to_the_millisecond(copy):
    def figures(story):
        return [
            (each["kind"], each["total_ms"], {p["kind"]: p["ms"] for p in each["breakdown"]})
            for each in story["episodes"]
        ]

    told = json.loads(command("explain", "red", copy("run"), "--json"))
    assert figures(told) == figures(stored("explained.json"))
    assert told.keys() >= stored("explained.json").keys()


def test_a_run_gets_its_report_and_stays_as_it_was(copy):
    folder = copy("run")
    command("view", folder, "--no-browser")
    page = (folder / "report.html").read_text(encoding="utf-8")
    for text in ('"red"', '"blue"', '"late"', "Oslo", "EXPLICIT_ROUTE"):
        assert text in page
    for path in (STORED / "run").iterdir():
        assert (folder / path.name).read_bytes() == path.read_bytes()


@pytest.mark.parametrize("name", ["node.yaml", "node.json"])
def test_a_node_configuration_means_the_same(name):
    assert lost(stored("node.json"), json.loads(command("node", STORED / name, "--check"))) == []


def table(folder):
    with (folder / "results.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for row in rows:  # the last digits depend on SciPy's version
        row |= {end: f"{float(row[end]):.6g}" for end in ("low", "high") if row[end]}
    return {(row["variant"], row["measure"]): row for row in rows}


def test_every_stored_trial_is_read(copy):
    from gmpls_emu.study.checkpoint import Checkpoint

    path = copy("study") / "trials.jsonl"
    _, *records = json_lines(path.read_text())
    with Checkpoint(path) as checkpoint:
        read = {
            key: {name: [type(m).__name__, *m] for name, m in trial.measures.items()}
            for key, trial in checkpoint.trials.items()
        }
    assert len(records) == 4
    assert read == {(record["point"], record["seed"]): record["measures"] for record in records}


@pytest.mark.parametrize("source", ["study.yaml", "study/repeat.yaml"])
def test_a_study_resumes_in_its_folder(copy, source):
    """Trials of other code are run again, as the manual says. They stay in the file."""
    folder = copy("study")
    assert not gmpls_emu.run_study(STORED / source, out=folder, jobs=1).violations
    assert lost(table(STORED / "study"), table(folder)) == []
    trials = (folder / "trials.jsonl").read_bytes()
    assert trials.startswith((STORED / "study" / "trials.jsonl").read_bytes())


def test_a_compose_file_still_holds_its_lab():
    from gmpls_emu.runtime.containers.keeper import Keeper, lab_from

    environment = COMPOSE["services"]["lab"]["environment"]
    lab = lab_from(environment)
    assert lab.model_dump() == gmpls_emu.load_lab(STORED / "lab.yaml").model_dump()
    assert not Keeper(lab, IPv4Network(environment["GMPLS_EMU_SUBNETS"])).ready


def test_a_compose_file_and_the_containers_agree_on_their_names():
    from gmpls_emu.runtime.containers import layout

    services = dict(COMPOSE["services"])
    keeper = services.pop(layout.KEEPER)
    assert keeper["labels"] == {layout.LABEL: "stored"}
    assert keeper["ports"] == [f"127.0.0.1::{layout.API_PORT}"]
    mounted = [volume.split(":")[1] for volume in keeper["volumes"]]
    assert mounted == [os.path.dirname(layout.SOCKET), layout.CAPTURES]
    assert layout.SUBNETS in keeper["environment"]
    assert layout.HEARTBEAT in keeper["healthcheck"]["test"]
    nodes = {each["environment"][layout.NODE_NAME]: name for name, each in services.items()}
    assert nodes == layout.services(["Oslo", "Bern", "São Paulo"])
    recipe = (ROOT / keeper["build"]["dockerfile"]).read_text()
    for argument in (*keeper["build"]["args"], "PACKAGE", "NODES"):
        assert f"ARG {argument}=" in recipe


@pytest.mark.parametrize(
    ("service", "environment", "complaint"),
    [
        ("lab", {"GMPLS_EMU_LAB_1": '{"topology": "no-such-net"}'}, "no-such-net"),
        ("roadm-oslo", {}, "GMPLS_EMU_NODE"),
    ],
)
def test_the_entry_points_of_a_compose_file_start(service, environment, complaint):
    """Outside a container, each is run only as far as reading its environment."""
    _, *arguments = COMPOSE["services"][service]["entrypoint"]
    plain = {name: value for name, value in os.environ.items() if "GMPLS_EMU" not in name}
    done = subprocess.run(
        [sys.executable, *arguments],
        env=plain | environment,
        capture_output=True,
        text=True,
        timeout=100,
    )
    assert done.returncode == 1 and complaint in done.stderr
