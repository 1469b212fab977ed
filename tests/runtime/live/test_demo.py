import contextlib
import json
from collections import Counter

import pytest

from gmpls_emu.lab.loader import load_lab
from gmpls_emu.runtime.run import run
from tests import tshark
from tests.runtime.live.processes import Shell, eventually


def test_the_demo_on_the_wall_clock(tmp_path):
    with contextlib.closing(Shell(tmp_path)) as shell, shell.start("demo") as demo:
        eventually(lambda: len(shell.processes()) == 16)  # the command, the zygote, and 14 nodes
        story, errors = demo.communicate(timeout=200)
        assert demo.returncode == 0, story + errors
        assert not shell.processes()
    for words in (
        "14 processes and 21 fibres are up",
        "bank is blocked at Ann-Arbor",
        "Ann-Arbor tries again (segment crankback): Ann-Arbor > Princeton > Washington",
        "The fibre between Ann-Arbor and Salt-Lake-City is cut.",
        "old route",
        "The audit is clean.",
        "wireshark gmpls-demo/capture.pcapng",
    ):
        assert words in story
    out = tmp_path / "gmpls-demo"
    paths = json.loads((out / "result.json").read_text())["lightpaths"]
    for path in paths:
        assert (path["restore_ms"] is None) == (path["name"] in ("cloud", "campus"))
        assert path["restore_ms"] is None or f"{path['restore_ms']:.1f} ms" in story
    events = [json.loads(line) for line in (out / "events.jsonl").read_text().splitlines()]
    assert min(event["took"] for event in events if event["kind"] == "cross-connect") >= 0.010
    assert tshark.check_capture(out / "capture.pcapng") > 1000
    compare_with_tshark(out / "capture.pcapng", events)


def compare_with_tshark(capture, events):
    """Each hop of each lightpath: its link, ends, name and wavelength, as tshark reads them."""
    start = events[0]
    router = {node["name"]: node["router_id"] for node in start["nodes"]}
    link = ("frame.interface_name", "ip.src", "ip.dst")
    session = ("rsvp.session.ip", "rsvp.session.tunnel_id", "rsvp.sender.ip")
    rows = tshark.fields(capture, "rsvp.path", *link, *session, "rsvp.session_attribute.name")
    paths = {(*row[:3], row[6]): row[3:6] for row in rows}
    label = "rsvp.label.generalized_label"
    resvs = set(tshark.fields(capture, "rsvp.resv", *link, *session, label))
    ups = [event for event in events if event["kind"] == "up"]
    assert len(ups) == 8
    for up in ups:
        route = [router[name] for name in up["route"]]
        for hop, (name, wavelength) in enumerate(zip(up["links"], up["wavelengths"], strict=True)):
            named = paths[name, route[hop], route[hop + 1], up["lightpath"]]
            assert (named[0], named[2]) == (route[-1], route[0])
            dwdm = 0x24000000 + wavelength  # RFC 6205: the DWDM grid at 50 GHz, and n
            assert (name, route[hop + 1], route[hop], *named, str(dwdm)) in resvs
    (cut,) = (event for event in events if event["kind"] == "cut")
    sent = tshark.fields(capture, "frame", "frame.interface_name", "frame.time_epoch")
    assert {name for name, _ in sent} == {link["name"] for link in start["links"]}
    times = [float(time) - start["clock"] for _, time in sent]
    assert times == sorted(times) and times[0] < 0 < cut["time"] < times[-1]
    assert (
        max(t for t, row in zip(times, sent, strict=True) if row[0] == cut["link"])
        < cut["time"] + 2
    )


def test_its_capture_holds_a_path_err_with_the_crankback_tlvs(tmp_path):
    assert run("demo", mode="virtual", out=tmp_path).ok
    (row, *_) = tshark.fields(tmp_path / "capture.pcapng", "rsvp.perr", "rsvp.type")
    # The link at fault, the reporting node, and the nodes and links to exclude (RFC 4920 6.2).
    assert {"3", "21", "26", "27"} <= set(row[0].split(","))


@pytest.mark.parametrize("slowness", ["0ms", "5ms", "40ms"])
def test_its_story_does_not_depend_on_timing(slowness):
    events = []
    result = run(load_lab("demo", {"control.jitter": slowness}), mode="virtual", log=events.append)
    assert result.ok and result.restoration.recovered == 3
    early = [event for event in events if event.kind == "crankback" and event.time < 7]
    assert Counter((e.node, e.lightpath, e.data["scope"]) for e in early) == {
        ("Ann-Arbor", "bank", "segment"): 1,
        ("Houston", "campus", "end-to-end"): 1,
    }
