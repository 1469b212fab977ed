"""The catalogue of events and counters is complete. To add one, add a line to catalogue.py."""

import ast
from functools import cache

import pytest

from gmpls_emu import run
from gmpls_emu.director.catalogue import COUNTERS, EVENTS
from tests.needs import ROOT

# The position of the kind among each call's arguments.
EMITTERS = {"emit": 0, "note": 0, "add": 2}
# The director gives these other fields than the node did.
REWORDED = {"packet-up", "adjacency-up", "adjacency-wanted"}


@cache
def syntax():
    folders = (ROOT / "gmpls_emu" / name for name in ("node", "director", "runtime"))
    paths = (path for folder in folders for path in folder.rglob("*.py"))
    trees = (ast.parse(path.read_text()) for path in paths if path.name != "catalogue.py")
    return [node for tree in trees for node in ast.walk(tree)]


def texts(node):
    if isinstance(node, ast.IfExp):
        return texts(node.body) + texts(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


def calls(method):
    found = (node for node in syntax() if isinstance(node, ast.Call))
    return [call for call in found if getattr(call.func, "attr", None) == method]


def test_every_kind_in_the_source_is_listed_with_its_fields():
    emitted = [
        (kind, {keyword.arg for keyword in call.keywords} - {None, "lightpath"})
        for method, position in EMITTERS.items()
        for call in calls(method)
        for argument in call.args[position : position + 1]
        for kind in texts(argument)
    ]
    assert len(emitted) > 40
    assert {kind for kind, _ in emitted} - EVENTS.keys() == set()
    fields = {(kind, field) for kind, given in emitted if kind not in REWORDED for field in given}
    assert {(kind, field) for kind, field in fields if field not in EVENTS[kind].fields} == set()


def test_every_counter_in_the_source_is_listed():
    counted = [call.args[0] for call in calls("count") if "ctx" in ast.unparse(call.func)]
    counted += [
        node.slice
        for node in syntax()
        if isinstance(node, ast.Subscript) and getattr(node.value, "attr", "") == "counters"
    ]
    assert {name for node in counted for name in texts(node)} - COUNTERS.keys() == set()
    assert len(counted) > 15


def test_nothing_is_listed_that_the_source_lacks():
    written = {text for node in syntax() for text in texts(node)}
    assert (EVENTS.keys() | COUNTERS.keys()) - written == set()
    meanings = [*COUNTERS.values(), *(kind.meaning for kind in EVENTS.values())]
    assert all(text.endswith(".") for text in meanings)


@pytest.mark.parametrize("lab", ["square", "demo", "packets"])
def test_what_a_run_logs_is_listed(lab):
    if lab == "packets":
        links = [{"a": a, "b": b, "km": 100} for a, b in ("AB", "BC", "AD", "DC")]
        events = [
            {"at": "0s", "connect": {"from": "A", "to": "C", "bandwidth": "1Gb/s"}},
            {"at": "1s", "cut": ["A", "B"]},
            {"at": "2s", "repair": ["A", "B"]},
            {"at": "2s", "impair": {"a": "A", "b": "B", "loss": 0}},
        ]
        lab = {"topology": {"links": links}, "events": events}
    events = []
    run(lab, mode="virtual", log=events.append)
    found = {(event.kind, field) for event in events for field in event.data}
    assert {event.kind for event in events} <= EVENTS.keys() and found
    assert {(kind, field) for kind, field in found if field not in EVENTS[kind].fields} == set()
