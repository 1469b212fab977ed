"""What goes into report.html. `test_page.py` opens it."""

import json
import shutil

import pytest

import gmpls_emu
from gmpls_emu.capture import rotation
from gmpls_emu.runtime.run import run
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.view import report
from gmpls_emu.view import saved as saved_runs
from gmpls_emu.view.report import report_data
from tests import tshark
from tests.view.labs import connect, square, story_of

TYPES = {"1": "Path", "2": "Resv", "3": "PathErr", "4": "ResvErr", "5": "PathTear", "21": "Notify"}


def messages_of(data):
    return [message for story in data["details"].values() for message in story["messages"]]


def test_each_message_has_the_frame_number_that_tshark_gives_it(saved):
    folder = saved("demo")
    wanted = f"rsvp.msg in {{{', '.join(TYPES)}}}"
    rows = tshark.fields(
        folder / "capture.pcapng", wanted, "frame.number", "rsvp.msg", "frame.interface_name"
    )
    ours = {
        (m["frame"], m["type"], m["link"])
        for m in messages_of(report_data(saved_runs.load(folder)))
    }
    assert len(ours) > 100
    assert ours == {(int(frame), TYPES[kind], link) for frame, kind, link in rows}


def test_a_forwarded_notify_is_followed_hop_by_hop(saved):
    messages = messages_of(report_data(saved_runs.load(saved("square"))))
    hops = [m["from"] + m["to"] for m in messages if m["type"] == "Notify"]
    assert hops == ["BC", "CD", "DA"]


def test_frames_count_from_one_in_each_file_of_a_rotated_capture(tmp_path, monkeypatch):
    monkeypatch.setattr(rotation, "LIMIT", 8000)
    run("square", mode="virtual", out=tmp_path)
    messages = messages_of(report_data(saved_runs.load(tmp_path)))
    name = messages[0]["capture"]
    assert name not in ("capture.pcapng", "capture.1.pcapng")
    first = tshark.fields(tmp_path / name, "rsvp.msg == 1", "frame.number")[0]
    assert first == (str(messages[0]["frame"]),)


def test_the_rebuilt_databases_are_those_that_the_nodes_held(tmp_path):
    events = [
        *(connect(f"lp{n}", n * 0.7, ends) for n, ends in enumerate(("AC", "BD", "CA", "AC"))),
        {"at": 3, "cut": ["A", "B"]},
        {"at": 5, "repair": ["A", "B"]},
        {"at": 7, "crash": "D"},
        {"at": 9, "restart": "D"},
    ]
    lab = gmpls_emu.load_lab(square(*events, routing={"lsa_interval": 2}, until=14))
    run(lab, mode="virtual", out=tmp_path)
    rebuilt = report_data(saved_runs.load(tmp_path))["databases"]["nodes"]
    simulation = Simulation(lab)
    plan, seen = simulation.plan, set()
    for time in (tenth / 10 + 0.0603 for tenth in range(139)):
        simulation.run_until(time)
        inventories = simulation.network.inventories()
        for node, fibres in zip(plan.sites, rebuilt, strict=True):
            held = {}
            for te in inventories[node].te_links if node in inventories else ():
                if (owner := plan.names[te.local.router]) != node:
                    link = plan.ports[owner][te.local.interface]
                    held[2 * plan.links.index(link) + (owner == link.b)] = te.free
            believed = {
                fibre: [-1, *(f for t, f in zip(c[::2], c[1::2], strict=True) if t <= time)][-1]
                for fibre, c in fibres.items()
            }
            assert {k: free for k, free in believed.items() if free >= 0} == held, (time, node)
            seen.add(tuple(sorted(held.items())))
    assert len(seen) > 20


@pytest.fixture(scope="module")
def long_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("long")
    traffic = {"erlang": 20, "holding": 10, "requests": 3000, "warmup": 0}
    lab = square({"at": 1000, "cut": ["A", "B"]}, traffic=traffic, wavelengths=8)
    gmpls_emu.run(lab, mode="fast", out=folder)
    return folder


def test_a_long_run_replays_its_first_fault_and_says_what_it_leaves_out(long_run):
    data = report_data(saved_runs.load(long_run))
    assert 0 < data["since"] < 1000 < data["now"]
    assert f"leaves out {3000 - len(data['lightpaths']):,} of its 3,000" in data["left_out"][0]
    assert data["result"]["traffic"]["requests"] == 3000
    assert (long_run / "report.html").stat().st_size < 6e6


@pytest.mark.parametrize("at", [0, 700, 1e9])
def test_the_stretch_replayed_lacks_no_cross_connect(long_run, at):
    data = report_data(saved_runs.load(long_run, at, limit=2000))
    assert len(data["lightpaths"]) < 400
    assert data["since"] <= min(at, data["now"]) and (at == 1e9 or at < data["now"])
    events = [json.loads(line) for line in (long_run / "events.jsonl").open()]
    sign = {"cross-connect": 1, "cross-connect-off": -1}
    for time in (data["since"] + 1e-6, (data["since"] + data["now"]) / 2, data["now"] - 1e-6):
        shown = sum(
            start <= time and (off is None or off > time)
            for path in data["lightpaths"]
            for *_, start, _, off, _ in path["connections"]
        )
        assert shown == sum(sign.get(e["kind"], 0) for e in events if e["time"] <= time)
    assert shown > 0


def test_explain_finds_a_lightpath_that_the_report_leaves_out(long_run):
    assert "t2990" not in {
        p["name"] for p in report_data(saved_runs.load(long_run, 0))["lightpaths"]
    }
    assert story_of(long_run, "t2990")["episodes"][0]["total_ms"] > 0


def test_messages_are_bounded_too(saved, monkeypatch):
    monkeypatch.setattr(report, "MOST_MESSAGES", 5)
    data = report_data(saved_runs.load(saved("demo")))
    assert "It leaves out the messages of 4 lightpaths." in data["left_out"]  # of five


def test_no_report_of_an_earlier_run_is_left_beside_a_new_result(saved, tmp_path):
    shutil.copy(saved("square") / "report.html", tmp_path)
    run("square", mode="fast", out=tmp_path)
    assert not (tmp_path / "report.html").exists()
