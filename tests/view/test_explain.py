import json
from itertools import pairwise

import pytest
from typer.testing import CliRunner

import gmpls_emu
from gmpls_emu.chaos.labs import random_lab
from gmpls_emu.cli.app import build
from gmpls_emu.errors import InputError
from gmpls_emu.runtime.run import run
from gmpls_emu.view import saved as saved_runs
from gmpls_emu.view.report import report_data
from tests.view.labs import connect, square, story_of

SHIPPED = (
    "demo",
    "three-domains",
    "two-layer",
    "span",
    "make-before-break",
    "hop-by-hop",
    "mixed",
    "pce",
)


def explain(*arguments):
    done = CliRunner().invoke(build(), ["explain", *map(str, arguments)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def parts(episode):
    return {part["kind"]: part["ms"] for part in episode["breakdown"]}


def check_adds_up(episode):
    if episode["total_ms"] is not None:
        assert sum(parts(episode).values()) == pytest.approx(episode["total_ms"], abs=1e-6)
    if steps := episode["steps"]:
        assert (steps[0]["start"], steps[-1]["end"]) == (episode["start"], episode["end"])
        assert all(a["start"] < a["end"] == b["start"] for a, b in pairwise(steps))


def test_a_plain_set_up_is_the_formula_of_the_timing_model(saved):
    """Two hops of 200 km: 3 cross-connects, 2 Paths, 2 Resvs, 4 crossings, and two choices."""
    set_up = story_of(saved("square"), "red")["episodes"][0]
    assert parts(set_up) == {"switching": 30, "processing": 6, "fibre": 4, "routing": 1}


def test_a_recovery_is_told_in_plain_lines(saved):
    text = explain("red", saved("square"))
    assert text.split("\n\n")[2].splitlines() == [
        "At 1.000 s: Restored in 49.0 ms by break-before-make.",
        "  The fibre A-B was cut, which darkened A > B > C.",
        "  A saw the failure of link A-B for itself.",
        "  It came up along A > D > C on wavelength 0.",
        "      30.0 ms  switching",
        "       9.0 ms  in the fibre",
        "       6.0 ms  processing messages",
        "       3.0 ms  queueing and waiting",
        "       1.0 ms  choosing routes and wavelengths",
    ]
    assert "the switch at C is busy" in explain("red", saved("square"), "--steps")


@pytest.mark.parametrize("mode", ["virtual", "fast"])
@pytest.mark.parametrize("lab", SHIPPED)
def test_the_parts_add_up_to_the_times_in_the_result(saved, lab, mode):
    folder = saved(lab, mode)
    for path in json.loads((folder / "result.json").read_text())["lightpaths"]:
        story = story_of(folder, path["name"])
        assert story["state"] == path["state"]
        for episode in story["episodes"]:
            check_adds_up(episode)
        totals = [e["total_ms"] for e in story["episodes"] if e["outcome"] in ("up", "light-on")]
        assert totals == [ms for ms in (path["setup_ms"], path["restore_ms"]) if ms is not None]


@pytest.mark.parametrize(
    "scheme", ["reroute", "make-before-break", "span", "domain-end-to-end", "two-layer-sequential"]
)
def test_the_parts_add_up_whatever_befalls_a_lab(tmp_path, scheme):
    timed = 0
    for seed, mode in enumerate(("virtual", "fast", "fast", "fast")):
        lab = random_lab(seed, scheme, 0.1 if mode == "virtual" else 0)
        try:
            result = run(lab, mode=mode, out=tmp_path)
        except InputError:  # fast mode has no packets to impair
            continue
        stories = report_data(saved_runs.load(tmp_path))["details"]
        states = {stories[key]["name"]: stories[key]["state"] for key in sorted(stories)}
        for name in {path.name for path in result.lightpaths}:
            assert states[name].replace("dark", "pending") == result.lightpath(name).state
        for story in stories.values():
            for episode in story["episodes"]:
                check_adds_up(episode)
                timed += bool(episode["steps"])
    assert timed


@pytest.mark.parametrize(
    ("lab", "name", "words"),
    [
        ("demo", "bank", "Ann-Arbor cranked back in mid-route"),
        ("demo", "backup", "A Notify from Salt-Lake-City told Seattle"),
        ("three-domains", "red", "every wavelength of W3-E3 was in use. W1 cranked back inside"),
        ("three-domains", "red", "reached E4, but found no way on. W1 cranked back across"),
        ("make-before-break", "A", "It kept 2 of its 5 cross-connects"),
        ("make-before-break", "B", "1 backed off for"),
        ("span", "red", "B, beside the failure, tried the bypass B > E > C."),
        ("two-layer", "x", "riding lsp3 and lsp6"),
        ("two-layer", "a", "by the optical layer"),
    ],
)
def test_each_scheme_has_its_words(saved, lab, name, words):
    assert words in explain(name, saved(lab))


def test_a_blocked_request_names_what_was_in_the_way(tmp_path):
    events = [connect("one", 0, "BC"), connect("two", 0, "DC"), connect("late", 20)]
    gmpls_emu.run(square(*events, wavelengths=1), mode="virtual", out=tmp_path)
    text = explain("late", tmp_path)
    assert "is blocked" in text
    assert "A found no route with a free wavelength (B-C, D-C were full)" in text


def test_a_lost_race_names_the_winner(tmp_path):
    """Both egresses pick wavelength 0, and the nearer one's Resv is first at B."""
    links = [{"a": a, "b": b, "km": km} for a, b, km in (("A", "B", 100), ("B", "C", 2000))]
    events = [connect("far"), connect("near", 0.005, "AB")]
    lab = {"topology": {"links": links}, "signalling": {"crankback": "none"}, "events": events}
    gmpls_emu.run(lab, mode="virtual", out=tmp_path)
    assert "Resv reached B, near had taken wavelength 0 on A-B" in explain("far", tmp_path)


def test_a_lost_packet_shows_as_the_wait_to_send_it_again(tmp_path):
    deaf = [{"at": at, "impair": {"a": "B", "b": "C", "loss": p}} for at, p in ((0, 1), (0.1, 0))]
    gmpls_emu.run(square(connect("red", 0.01), *deaf), mode="virtual", out=tmp_path)
    set_up = story_of(tmp_path, "red")["episodes"][0]
    assert (set_up["total_ms"], parts(set_up)["waiting"]) == (241, 200)
    assert "B waits to send the Path again" in [step["text"] for step in set_up["steps"]]


def test_a_packet_lsp_waits_for_the_lightpath_made_for_it(tmp_path):
    gmpls_emu.run(square(connect("flow", bandwidth="1Gb/s")), mode="virtual", out=tmp_path)
    set_up = story_of(tmp_path, "flow")["episodes"][0]
    assert parts(set_up)["switching"] == 30
    assert "A set up the lightpath" in set_up["lines"][0]


def test_a_name_used_twice_means_the_newest_and_reversion_is_an_episode(tmp_path):
    events = [
        connect("red", 0, "AD"),
        {"at": 1, "disconnect": "red"},
        connect("red", 2),
        {"at": 3, "cut": ["B", "C"]},
        {"at": 4, "repair": ["B", "C"]},
    ]
    gmpls_emu.run(square(*events, restoration={"revert": True}), mode="virtual", out=tmp_path)
    story = json.loads(explain("red", tmp_path, "--json"))
    assert story["target"] == "C"
    assert [episode["kind"] for episode in story["episodes"]] == ["set-up", "outage", "reversion"]
    assert story["episodes"][2]["title"].startswith("Reverted in")


def test_bad_input_is_named(saved, tmp_path):
    with pytest.raises(InputError, match="no lightpath 'rad'; did you mean 'red'"):
        explain("rad", saved("square"))
    with pytest.raises(InputError, match=r"cannot read .*events\.jsonl"):
        explain("red", tmp_path)
    lines = (saved("square") / "events.jsonl").read_text().splitlines(keepends=True)
    for text, message in (
        ("", "it is empty"),
        ("".join(lines[1:]), "does not begin with a start event"),
        ("".join(lines).replace('"format": 1', '"format": 9'), "has format 9"),
        ("".join(lines[:4]) + '{"time": 0.', "line 5: this is not an event"),
        ("".join(lines[:4]) + "{}\n", "an event that lacks"),
    ):
        (tmp_path / "events.jsonl").write_text(text)
        with pytest.raises(InputError, match=message):
            explain("red", tmp_path)


def test_without_the_capture_it_tells_what_the_events_show(saved, tmp_path):
    (tmp_path / "events.jsonl").write_bytes((saved("square") / "events.jsonl").read_bytes())
    set_up = story_of(tmp_path, "red")["episodes"][0]
    assert parts(set_up) == {"switching": 30, "signalling": 10.5, "routing": 0.5}


def test_a_dead_end_of_a_hop_by_hop_path_is_told(saved):
    text = explain("east", saved("hop-by-hop"))
    assert "Attempt 1 failed: C found no route" in text and "A > E > F > G > D" in text


@pytest.mark.parametrize("mode", ["virtual", "fast"])
def test_the_wait_for_a_pce_is_accounted_for(mode, saved):
    def episodes(name):
        return json.loads(explain(name, saved("pce", mode), "--json"))["episodes"]

    set_up, outage = episodes("red")
    # 300 km each way, and the computation.
    assert {part["kind"]: part["ms"] for part in set_up["breakdown"]}["pce"] == 4.0
    assert "The PCE planned it together with 1 other lightpath." in outage["lines"]
    assert (
        "A had no session with the PCE, so it chose a route itself."
        in episodes("green")[0]["lines"]
    )


def test_a_probe_ends_the_story(saved):
    last = explain("wire", saved("ping")).splitlines()[-1]
    assert last.startswith("Its probe from C to A lost 70 of ") and last.endswith("was 71.5 ms.")
