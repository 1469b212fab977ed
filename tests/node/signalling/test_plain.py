"""Every scheme works beside a node that has none of our private objects, or no RRO."""

import pytest

from gmpls_emu import load_lab, run
from gmpls_emu.node.settings.plugins import SCHEMES, SELECTIONS
from gmpls_emu.wire import messages as m
from tests.node.signalling.stranger import network

SCRIPT = [
    {"at": 0, "connect": {"name": "east", "from": "A", "to": "D", "route": list("ABCD")}},
    {"at": 1, "cut": ["B", "C"]},
]


def ladder(node, lacks, **more):
    nodes = {node: {"signalling": dict.fromkeys(lacks, False)}}
    return network("AB", "BC", "CD", "BE", "EC", nodes=nodes, events=SCRIPT, **more)


@pytest.mark.parametrize("scheme", [name for name in SCHEMES.built_in if name != "none"])
@pytest.mark.parametrize("lacks", [["private_objects"], ["private_objects", "record_route"]])
def test_each_scheme_restores_with_a_plain_node_anywhere(scheme, lacks):
    for node in "ABCDE":
        result = run(ladder(node, lacks, restoration={"scheme": scheme}), mode="fast")
        east = result.lightpath("east")
        assert (node, result.ok, east.state, east.route) == (node, True, "up", list("ABECD"))


@pytest.mark.parametrize("selection", [name for name in SELECTIONS.built_in if "sv-" in name])
async def test_a_plain_node_drops_the_suggested_vector(start_lab, selection):
    settings = {"signalling": {"selection": selection}, "events": []}
    lab = await start_lab(ladder("B", ["private_objects"]) | settings)
    assert (await lab.connect("A", "D")).state == "up"
    has_vector = {p.sender: p.message.vector is not None for p in lab.packets("Path")}
    assert has_vector == {"A": True, "B": False, "C": True}


async def test_a_node_without_the_rro_neither_sends_nor_passes_on_one(start_lab):
    lab = await start_lab(ladder("B", ["record_route"]) | {"events": []})
    assert (await lab.connect("A", "D")).route == list("ABCD")
    recording = [
        p.sender for p in lab.packets() if isinstance(p.message, m.Path | m.Resv) and p.message.rro
    ]
    assert recording == ["A"]


def test_the_standard_flag_is_enough_for_boundary_crankback():
    events = []
    lab = load_lab("three-domains", {"signalling.private_objects": False})
    assert run(lab, mode="fast", log=events.append).ok
    scopes = {event.data["scope"] for event in events if event.kind == "crankback"}
    assert scopes == {"intra-domain", "inter-domain"}
