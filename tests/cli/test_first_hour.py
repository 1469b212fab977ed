"""What a new user types: help, examples, a copy to start from, and near misses."""

import json
import re
import time
from importlib import metadata

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from gmpls_emu.cli.app import build, run
from gmpls_emu.cli.common import progress
from gmpls_emu.cli.standing import _is_slip
from gmpls_emu.director.schedule import expected_duration
from gmpls_emu.errors import InputError
from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.study.points import load_study
from tests.node.networks import square

APP = build()
TRAFFIC = {"erlang": 50, "requests": 2000}


@pytest.fixture
def cli(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def invoke(line):
        done = CliRunner().invoke(APP, line.split(), catch_exceptions=False, env={"COLUMNS": "80"})
        assert done.exit_code == 0, done.output
        return done.stdout

    return invoke


def test_version(cli):
    assert cli("--version") == f"gmpls-emu {metadata.version('gmpls-emu')}\n"


@pytest.mark.parametrize("group", ["", "wireshark"])
def test_help_cuts_no_summary_short(cli, group):
    summaries = cli(f"{group} --help").partition("Commands:")[2].strip().splitlines()
    commands = get_command(APP).commands
    assert len(summaries) == len(commands[group].commands if group else commands)
    assert [line for line in summaries if line.endswith("...")] == []


@pytest.mark.parametrize(("mode", "advice"), [("virtual", "wireshark"), ("fast", "no packets")])
def test_the_demo_in_simulated_time(cli, mode, advice):
    story = cli(f"demo --mode {mode}")
    assert "14 nodes and 21 fibres" in story and "video is restored" in story and advice in story


def test_every_example_is_described_and_its_copy_loads(cli, tmp_path):
    rows = json.loads(cli("examples --json"))
    assert {("lab", "square"), ("study", "example")} < {(r["kind"], r["name"]) for r in rows}
    for number, row in enumerate(rows):
        assert row["description"], row
        if row["kind"] == "lab" or row["name"] in ("example", "span"):
            cli(f"new {row['name']} mine/{number}" + " --study" * (row["kind"] == "study"))
            copy = tmp_path / f"mine/{number}.yaml"
            (load_lab if row["kind"] == "lab" else load_study)(copy)
            schema = re.match(r"# yaml-language-server: \$schema=(.+)", copy.read_text())[1]
            assert (copy.parent / schema).read_text() == cli(f"schema {row['kind']}")


def test_a_copy_takes_its_own_name_and_overwrites_nothing(cli):
    assert "gmpls-emu run ring.yaml" in cli("new square ring.yaml")
    assert cli("run ring.yaml --mode fast").startswith("ring: 4 nodes, 4 links, 3 events.\n")
    for line, message in (
        ("new demo ring.yaml", "exists already"),
        ("new sqare", "did you mean 'square'"),
        ("new square ring.yaml/x.yaml", "cannot write"),
    ):
        with pytest.raises(InputError, match=message):
            cli(line)
    assert load_lab("ring.yaml").name == "ring"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run example", "is a study, not a lab; run it with `gmpls-emu study example`"),
        ("run sweep.yaml", "`gmpls-emu study sweep.yaml`"),
        ("run contention", "`gmpls-emu reproduce contention`"),
        ("run nsfnet", "gmpls-emu up nsfnet"),
        ("run net.csv", "topology: net.csv"),
        ("run net.yaml", "is a topology"),
        ("run nsfnt", "did you mean 'nsfnet'"),
        ("run sqare", "did you mean 'square'"),
        ("run saved", "`gmpls-emu view saved`"),
        ("run broken.yaml", "topology: this key is required"),
        ("run nsfnet --set wavelengths=0", "wavelengths"),
        ("compose example", "is a study"),
        ("study square", "`gmpls-emu run square`"),
        ("study nsfnet", "is a topology, not a study"),
        ("reproduce example", "is a study, not a paper"),
    ],
)
def test_one_kind_of_file_given_for_another(cli, tmp_path, line, message):
    (tmp_path / "sweep.yaml").write_text("lab: square\nsweep: {wavelengths: [1, 2]}\n")
    (tmp_path / "net.csv").write_text("a,b,km\nA,B,10\n")
    (tmp_path / "net.yaml").write_text("links: [{a: A, b: B, km: 10}]\n")
    (tmp_path / "broken.yaml").write_text("events: []\n")
    (tmp_path / "saved").mkdir()
    (tmp_path / "saved/result.json").touch()
    with pytest.raises(InputError, match=re.escape(message)):
        cli(line)


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("run square wavelengths=8", "`--set wavelengths=8`"),
        ("study example --set seed=2 trials=3", "`--set trials=3`"),
        ("run square --set wavelengths=8 --mode slow", None),
        ("labs wavelengths=8", None),
    ],
)
def test_a_setting_without_its_option(monkeypatch, capsys, line, hint):
    monkeypatch.setattr("sys.argv", ["gmpls-emu", *line.split()])
    with pytest.raises(SystemExit, match="2"):
        run()
    errors = capsys.readouterr().err
    assert hint in errors if hint else "To change a setting" not in errors


def test_explain_with_its_arguments_swapped(cli):
    cli("run exercise-race --mode fast --out out")
    with pytest.raises(InputError, match="comes first: `gmpls-emu explain far out`"):
        cli("explain out far")


def test_the_advice_for_a_topology_works(cli):
    with pytest.raises(InputError) as refused:
        cli("run nsfnet")
    printed = cli(re.search("gmpls-emu (run .*)", str(refused.value))[1])
    assert printed.startswith("nsfnet: 14 nodes, 21 links, 2,000 requests")


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("topology.links.0.length", "did you mean 'km'"),
        ("topology.links.0.Distance", "did you mean 'km'"),
        ("topology.links.0.from", "did you mean 'a'"),
        ("topology.edges", "did you mean 'links'"),
        ("events.0.time", "did you mean 'at'"),
        ("events.0.connect.path", "did you mean 'route'"),
        ("crankback", "belongs under `signalling:`"),
        ("routing.wavelengths", "further out"),
        ("signaling", "did you mean 'signalling'"),
    ],
)
def test_another_word_for_a_key(key, message):
    with pytest.raises(InputError, match=message):
        load_lab("square", {key: 1})


def test_units_where_they_are_natural():
    written = ["routing.hello_interval=2s", "routing.dead_interval=1min", "control.loss=7%"]
    lab = load_lab("square", written)
    assert (lab.routing.hello_interval, lab.routing.dead_interval) == (2, 60)
    assert (lab.control.loss, lab.warnings) == (0.07, [])
    with pytest.raises(InputError, match="whole seconds"):
        load_lab("square", ["routing.hello_interval=500ms"])


def test_a_slip_is_told_from_another_lab_of_a_series():
    assert all(_is_slip(t, "square") for t in ("sqare", "sqaure", "Square", "labs/square.yaml"))
    series = [("lab1", "lab2"), ("lab1", "lab12"), ("ring", "rings"), ("ring-a", "ring-b")]
    assert not any(_is_slip(*pair) for pair in series)


@pytest.mark.parametrize(
    ("keys", "mode", "notice"),
    [
        (
            {"traffic": TRAFFIC},
            "live",
            "about 45 minutes, as live mode runs in real time. `--mode f",
        ),
        ({"traffic": TRAFFIC, "control": {"loss": 0.1}}, "live", "`--mode virtual`"),
        ({"until": "3h"}, "live", "about 3 hours"),
        ({"until": "3s"}, "live", ""),
        ({"traffic": TRAFFIC}, "fast", ""),
    ],
)
def test_a_long_live_run_says_so_first(capsys, keys, mode, notice):
    progress.Progress(load_lab(square(**keys)), mode, None, as_json=True).starting()
    printed = capsys.readouterr()
    assert (printed.out, bool(printed.err)) == ("", bool(notice)) and notice in printed.err


@pytest.mark.parametrize(
    "keys",
    [{"traffic": TRAFFIC}, {"failures": {"links": {"mtbf": "9h", "mttr": "1s"}, "count": 1500}}],
)
def test_the_expected_duration_is_near_the_real_one(keys):
    lab = load_lab(square(**keys))
    times = []
    Simulation(
        lab, "fast", log=lambda e: e.kind in ("connect", "cut") and times.append(e.time)
    ).run()
    assert expected_duration(lab, build_plan(lab, 1), 1) == pytest.approx(times[-1], rel=0.1)


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_is_a_bar_on_a_terminal_and_a_few_lines_in_a_log(capsys, monkeypatch, terminal):
    monkeypatch.setattr(progress, "TICK", 0.001)
    monkeypatch.setattr(progress, "LOG_EVERY", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: terminal)
    monkeypatch.setenv("TERM", "xterm")
    lab = load_lab(square(until=100))
    simulation, watcher = Simulation(lab, "fast"), progress.Progress(lab, "fast", None, True)
    watcher.starting()
    watcher.begun(simulation.director)
    seen, end = "", time.monotonic() + 30
    for share in (25, 50):
        simulation.run_until(share)
        while f"{share}% played, about" not in seen and time.monotonic() < end:
            time.sleep(0.01)
            seen += capsys.readouterr().err
    watcher.close()
    assert "25% played" in seen and "50% played" in seen
    assert ("\x1b" in seen) == terminal and (terminal or seen.count("\n") <= 3)
