"""All that could be named, passed or typed still can. More may be added."""

import pytest

from . import standing, stored, surface

THEN = stored("surface.json")


def accepts_every_call(old, new):
    """Whether a function with the parameters `new` takes what one with `old` did."""

    def split(parameters):
        end = next((i for i, text in enumerate(parameters) if text[0] == "*"), len(parameters))
        return parameters[:end], set(parameters[end:]) - {"*"}

    def kept(parameter, others):  # one that had no default may gain one
        return any(other == parameter or other.startswith(f"{parameter}=") for other in others)

    (old_places, old_rest), (places, rest) = split(old), split(new)
    added = [*places[len(old_places) :], *(rest - old_rest)]
    return (
        len(places) >= len(old_places)
        and all(kept(was, [now]) for was, now in zip(old_places, places, strict=False))
        and all(kept(was, [*places, *rest]) for was in old_rest)
        and all("=" in text or text[0] == "*" or text in old_rest for text in added)
    )


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        ("a b=1 * c=2", True),
        ("a=0 b=1 more=3 * c=2 most=4", True),
        ("a b=1 c=2", True),
        ("renamed b=1 * c=2", False),
        ("a b=9 * c=2", False),
        ("a * b=1 c=2", False),
        ("a b=1", False),
        ("a b=1 * c=2 needed", False),
    ],
)
def test_the_comparison_of_signatures(new, fits):
    assert accepts_every_call(["a", "b=1", "*", "c=2"], new.split()) == fits


def test_functions_and_methods_take_the_same_arguments():
    now = surface.signatures()
    changed = {
        name: (old, now.get(name))
        for name, old in THEN["signatures"].items()
        if name not in now or not accepts_every_call(old, now[name])
    }
    assert changed == {}


def missing(then, now):
    gone = {name: set(items) - set(now.get(name, ())) for name, items in then.items()}
    return {name: items for name, items in gone.items() if items or name not in now}


def test_scapy_layers_keep_their_fields():
    assert missing(THEN["scapy_fields"], surface.scapy_fields()) == {}


def test_files_keep_their_keys():
    assert missing(THEN["file_keys"], surface.file_keys()) == {}


@pytest.mark.parametrize("name", THEN["commands"])
def test_a_command_keeps_its_arguments_and_flags(name):
    old, new = THEN["commands"][name], surface.commands()[name]
    assert len(new["arguments"]) >= len(old["arguments"])
    assert new["arguments"].count("required") <= old["arguments"].count("required")
    assert {flag: new["flags"].get(flag) for flag in old["flags"]} == old["flags"]
    added = new["flags"].keys() - old["flags"].keys()
    assert not [flag for flag in added if "required" in new["flags"][flag]]


def test_every_route_and_command_of_a_standing_lab_answers_with_the_same_keys(tmp_path):
    assert missing(stored("answers.json"), standing.answers(tmp_path)) == {}
