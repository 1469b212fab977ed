"""What crosses a border, and what does not."""

import pytest

from gmpls_emu.wire import ip
from gmpls_emu.wire import messages as m
from tests.node.signalling.domains.labs import connect, lab, occupy, play, simulated

DISCLOSURES = ("nothing", "vector", "routing-and-vector")


@simulated
@pytest.mark.parametrize("disclosure", DISCLOSURES)
def test_a_database_holds_only_its_own_domain_unless_routing_is_disclosed(mode, disclosure):
    events = [
        connect(0, "red", "W1", "E1"),
        {"at": 1, "fail": {"nodes": ["E2"], "links": [["W4", "N1"]]}},
        {"at": 2, "mend": {"nodes": ["E2"], "links": [["W4", "N1"]]}},
    ]
    played = play("three-domains", mode, {"borders.disclosure": disclosure, "events": events})
    plan, opened = played.plan, disclosure == "routing-and-vector"
    for node, inventory in played.simulation.network.inventories().items():
        known = {(plan.names[link.local.router], link.local[1]) for link in inventory.te_links}
        sources = [name for name in plan.sites if opened or name[0] == node[0]]
        assert known == {(name, port) for name in sources for port in plan.ports[name]}
    if mode == "virtual":
        crossing = (p.datagram for p in played.packets if plan.crosses_border(p.link))
        assert any(ip.decode_datagram(each).protocol == ip.OSPF for each in crossing) == opened


def test_the_ero_is_loose_beyond_the_domain_and_each_entry_expands_it():
    played = play(lab("A0-A1-B0-B1-B2-C0-C1-C2", events=[connect(0, "red", "A0", "C2")]))
    names = played.plan.names
    eros = {
        sender: " ".join(names[hop.router] + "?" * hop.loose for hop in path.ero)
        for sender, _, path in played.messages(m.Path)
    }
    assert eros == {
        "A0": "A1 B0 C2?",
        "A1": "B0 C2?",
        "B0": "B1 B2 C0 C2?",
        "B1": "B2 C0 C2?",
        "B2": "C0 C2?",
        "C0": "C1 C2",
        "C1": "C2",
    }


@simulated
def test_border_nodes_convert_unless_borders_are_transparent(mode):
    events = [
        connect(0, "west", "A0", "A1", wavelength=0),
        connect(0, "east", "B0", "B1", wavelength=1),
        connect(1, "red", "A0", "B1"),
    ]
    source = lab("A0-A1-B0-B1:2", events=events)
    assert play(source, mode).path("red").wavelengths == [1, 0, 0]
    assert play(source, mode, {"borders.conversion": False}).path("red").state == "blocked"


def test_a_pinned_wavelength_puts_no_label_after_a_loose_hop():
    """RFC 3473 5.1.1."""
    events = [occupy("A1", "B0"), connect(1, "red", "A0", "B1", wavelength=2)]
    played = play(lab("A0-A1", "A1-B0:1", "A0-A2-B0-B1", events=events))
    assert played.path("red").route[:3] == ["A0", "A2", "B0"]
    assert played.path("red").wavelengths[:2] == [2, 2]
    loose = [hop for *_, path in played.messages(m.Path) for hop in path.ero if hop.loose]
    assert {hop.label for hop in loose} == {None}


@simulated
@pytest.mark.parametrize(("disclosure", "used"), list(zip(DISCLOSURES, (1, 0, 0), strict=True)))
def test_the_vector_saves_a_converter_where_it_is_disclosed(mode, disclosure, used):
    played = play(
        lab(
            "A0-A1-B0-B1",
            converters=1,
            borders={"conversion": False, "disclosure": disclosure},
            signalling={"selection": "sv-converters", "crankback": "boundary"},
            events=[occupy("A0", "A1"), connect(1, "red", "A0", "B1")],
        ),
        mode,
    )
    inventories = played.simulation.network.inventories().values()
    assert sum(inventory.converters for inventory in inventories) == used
    if mode == "virtual":
        (crossing,) = (path for sender, _, path in played.messages(m.Path) if sender == "A1")
        assert crossing.vector == (None if disclosure == "nothing" else {0: 1})


@simulated
def test_an_exit_whose_control_channel_is_cut_is_not_used_until_it_is_back(mode):
    control = {"a": "A1", "b": "Z0", "only": "control"}
    events = [
        {"at": 0, "cut": control},
        connect(10, "round", "A0", "Z0"),
        {"at": 11, "repair": control},
        connect(13, "back", "A0", "Z0"),
    ]
    played = play(lab("A0-A1-Z0", "A0-A2-Z0", events=events), mode)
    assert [path.route[1] for path in played.result.lightpaths] == ["A2", "A1"]
    assert not played.events("crankback")
