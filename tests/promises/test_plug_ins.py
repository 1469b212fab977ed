import json

import pytest

import gmpls_emu

from . import command

LINKS = [
    {"a": "A", "b": "B", "km": 100},
    {"a": "B", "b": "C", "km": 100},
    {"a": "B", "b": "D", "km": 100},
    {"a": "D", "b": "C", "km": 100},
    {"a": "A", "b": "C", "km": 900, "srlgs": [7]},
]
CONNECT = {"at": "0s", "connect": {"name": "red", "from": "A", "to": "C"}}
CUT = {"at": "0.5s", "cut": ["B", "C"]}
LAB = {"topology": {"links": LINKS}, "wavelengths": 8, "routing": {"policy": "shortest"}}


@pytest.fixture(params=["virtual", "fast"])
def red(request, mine):
    def play(settings, *events):
        lab = gmpls_emu.load_lab(LAB | {"events": [CONNECT, *events]}, settings)
        result = gmpls_emu.run(lab, mode=request.param)
        assert result.ok, result.violations
        return result.lightpath("red")

    return play


def test_a_policy_with_a_cost(red, mine):
    assert red({"routing.policy": "users_code:Longest"}).route == ["A", "C"]
    assert set(mine.SEEN) == {(100, 8, 0, 8), (900, 8, 1, 8)}


def test_a_policy_with_a_search(red):
    assert red({"routing.policy": "users_code:DepthFirst"}).route == ["A", "C"]
    blocked = red({"routing.policy": "users_code:Nowhere"})
    assert (blocked.state, blocked.cause) == ("blocked", "routing")


def test_a_selection(red, mine):
    assert red({"signalling.selection": "users_code:Middle"}).wavelengths == [4, 4]
    assert (list(range(8)), True) in mine.SEEN


@pytest.mark.parametrize(
    ("scheme", "restored_by", "least_ms", "most_ms"),
    [
        ("users_code:Prompt", "break-before-make", 40, 70),
        ("users_code:Patient", "break-before-make", 100, 170),
        ("users_code:Sharing", "make-before-break", 30, 70),
        ("gmpls_emu.recovery.reroute:IgpReroute", "break-before-make", 40, 70),
        ("gmpls_emu.recovery.reroute:Reroute", "break-before-make", 40, 70),
    ],
)
def test_a_scheme_built_on_reroute(red, scheme, restored_by, least_ms, most_ms):
    path = red({"restoration.scheme": scheme}, CUT)
    assert (path.state, path.route, path.restored_by) == ("up", list("ABDC"), restored_by)
    assert least_ms < path.restore_ms < most_ms


def test_the_base_scheme_restores_nothing(red):
    assert red({"restoration.scheme": "users_code:Inert"}, CUT).state == "lost"


def test_every_hook_of_a_scheme(red, mine):
    path = red({"restoration.scheme": "users_code:ByHand", "until": "2s"}, CUT)
    assert path.route == list("ABDC") and path.restore_ms > 250
    assert sorted(mine.SEEN[:2]) == [("input_failed",), ("output_failed",)]
    assert mine.SEEN[2:] == [("failed", True, True), ("waited", 0.25), ("restored",)]


def test_a_scheme_that_gives_up(red, mine):
    others = [{"at": "0.4s", "cut": ends} for ends in (["A", "C"], ["D", "C"])]
    path = red({"restoration.scheme": "users_code:ByHand", "until": "2s"}, *others, CUT)
    assert (path.state, path.cause) == ("lost", "routing")
    assert mine.SEEN[-1] == ("attempt_failed", True)


def test_short_names_from_entry_points(mine, tmp_path):
    package = tmp_path / "users_code-1.0.dist-info"
    package.mkdir()
    (package / "METADATA").write_text("Metadata-Version: 2.1\nName: users-code\nVersion: 1.0\n")
    (package / "entry_points.txt").write_text(
        "[gmpls_emu.policies]\nlongest = users_code:Longest\n"
        "[gmpls_emu.selections]\nmiddle = users_code:Middle\n"
        "[gmpls_emu.schemes]\ninert = users_code:Inert\n"
    )
    lab = LAB | {
        "routing": {"policy": "longest"},
        "signalling": {"selection": "middle"},
        "restoration": {"scheme": "inert"},
        "events": [
            CONNECT,
            {"at": "0.4s", "expect": {"name": "red", "route": ["A", "C"], "wavelengths": [4]}},
            {"at": "0.5s", "cut": ["A", "C"]},
        ],
    }
    (tmp_path / "lab.json").write_text(json.dumps(lab))
    printed = command("run", "lab.json", "--mode", "fast", "--json", cwd=tmp_path)
    assert json.loads(printed)["lightpaths"][0]["state"] == "lost"
