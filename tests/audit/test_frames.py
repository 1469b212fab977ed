"""The auditor must catch a packet layer that is wrong, so these tests break one."""

import pytest

from gmpls_emu.node.optics.labeltable import LabelTable
from gmpls_emu.node.packet.adjacencies import Heads
from gmpls_emu.node.packet.state import Numbers
from gmpls_emu.node.signalling.rsvp import Rsvp
from gmpls_emu.runtime.simulation import Simulation
from tests.node.packet.labs import adjacency, lab, packets

EVENTS = [
    adjacency("ab", "AB"),
    adjacency("bc", "BC"),
    packets(1, "p", "AC", "6G"),
    packets(2, "q", "AC", "6G"),
    packets(3, "r", "BC", "1G"),
    {"at": 4, "disconnect": "q"},
]


def violations():
    return Simulation(lab("AB BC", *EVENTS), "fast").run().violations


def kinds():
    return {violation.kind for violation in violations()}


def test_the_sound_layer_passes():
    assert violations() == []


def test_a_lightpath_that_is_overbooked(monkeypatch):
    book = Heads.book

    def for_free(self, adjacency, state):
        book(self, adjacency, state)
        adjacency.unreserved += int(state.spec.bandwidth)

    monkeypatch.setattr(Heads, "book", for_free)
    overbooked = [v for v in violations() if v.kind == "overbooked"]
    assert {(v.node, v.lightpath) for v in overbooked} == {("A", "ab"), ("B", "bc")}


@pytest.mark.parametrize(
    ("change", "kind"),
    [
        (lambda entry: entry._replace(out_label=entry.out_label + 1000), "no-traffic"),
        (lambda entry: entry._replace(lightpath="ab"), "no-traffic"),
        (lambda entry: entry._replace(lightpath=None, out_label=None), "wrong-receiver"),
    ],
    ids=["label", "lightpath", "pop"],
)
def test_hardware_that_differs_from_signalling(monkeypatch, change, kind):
    install = LabelTable.install

    def wrongly(self, now, entry):
        swaps = entry.in_label is not None and entry.out_label is not None
        install(self, now, change(entry) if swaps else entry)

    monkeypatch.setattr(LabelTable, "install", wrongly)
    assert kind in kinds()


def test_a_label_given_out_twice(monkeypatch):
    take = Numbers.take
    monkeypatch.setattr(
        Numbers,
        "take",
        lambda self, used=(): take(self, used) if used == () or isinstance(used, set) else 99,
    )
    simulation = Simulation(lab("AB BC", *EVENTS[:-1]), "fast")
    assert {"label-used-twice", "wrong-receiver"} <= {v.kind for v in simulation.run().violations}


def test_a_path_tear_that_is_ignored(monkeypatch):
    monkeypatch.setattr(Rsvp, "on_path_tear", lambda *_: None)
    simulation = Simulation(lab("AB BC", *EVENTS[:3], {"at": 2, "disconnect": "p"}), "fast")
    details = [violation.detail for violation in simulation.run().violations]
    assert "B holds a label for p that carries nothing" in details
    assert "C holds a packet state block for p" in details


def test_a_lightpath_that_is_kept_empty(monkeypatch):
    monkeypatch.setattr(Heads, "_release_if_idle", lambda *_: None)
    assert [v.detail for v in violations()] == ["A holds A/fa1, which no packet LSP rides"]
