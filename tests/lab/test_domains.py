"""Domains and regions in lab files, the generated network and the tables of exits."""

from collections import Counter

import networkx as nx
import pytest

from gmpls_emu.errors import InputError
from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.lab.regions import Region
from gmpls_emu.node.settings.domain import domain_of
from gmpls_emu.node.settings.node import NodeConfig
from gmpls_emu.topology.source import load_topology
from tests.node.signalling.domains.labs import connect, lab, play, simulated


def plan_of(source, overrides=()):
    return build_plan(load_lab(source, overrides), 1)


@pytest.fixture(scope="module")
def plan():
    return plan_of({"topology": "nsfnet-domains"})


@pytest.mark.parametrize("seed", range(5))
def test_the_generated_network_is_as_in_the_paper(seed):
    plan = plan_of({"topology": f"nsfnet-domains/{seed}"})
    sizes = Counter(site.domain for site in plan.sites.values())
    assert len(sizes) == 16 and set(sizes.values()) <= {7, 8, 9, 10}
    assert sum(map(plan.crosses_border, plan.links)) == 25
    inner = nx.Graph((link.a, link.b) for link in plan.links if not plan.crosses_border(link))
    assert sorted(map(len, nx.biconnected_components(inner))) == sorted(sizes.values())
    assert not plan.warnings


def test_the_seed_decides_the_network():
    first, again, other = (load_topology(f"nsfnet-domains{end}") for end in ("", "/1", "/2"))
    assert first == again and first.links != other.links


@pytest.mark.parametrize("k", [1, 2, 5])
def test_the_tables_hold_the_k_shortest_path_vectors(k):
    plan = plan_of({"topology": "nsfnet-domains", "borders": {"next_hops": k}})
    number = {node: domain_of(router) for node, router in plan.routers.items()}
    graph = nx.Graph((number[e.a], number[e.b]) for e in plan.links if plan.crosses_border(e))
    for own, site in {number[node]: site for node, site in plan.sites.items()}.items():
        others = graph.subgraph(set(graph) - {own})
        assert set(site.config.domain.exits) == set(others)
        for destination, exits in site.config.domain.exits.items():
            lengths = nx.shortest_path_length(others, destination)
            best = sorted(lengths[n] + 1 for n in graph[own] if n in lengths)[:k]
            assert [len(way.path) for way in exits] == best
            for way in exits:
                border = plan.names[int(way.border)]
                far, _ = plan.ports[border][way.port].far_end(border)
                assert (number[border], number[far]) == (own, way.path[0])
                assert nx.is_path(others, way.path) and way.path[-1] == destination


def test_a_node_is_told_of_no_foreign_node_but_its_own_neighbours(plan):
    for node, site in plan.sites.items():
        text = site.config.model_dump_json()
        assert NodeConfig.model_validate_json(text) == site.config
        named = {
            name for name, other in plan.sites.items() if f'"{other.config.router_id}"' in text
        }
        neighbours = {link.far_end(node)[0] for link in plan.ports[node].values()}
        assert {name[0] for name in named - neighbours} == {node[0]}


def test_fs1_is_a_border_node_and_fs2_adds_two_inner_ones_of_its_domain(plan):
    picked = set()
    for seed in range(20):
        border, *inner = Region(scenario="FS2").find(plan, seed).nodes
        assert Region(scenario="FS1").find(plan, seed).nodes == [border]
        assert border in plan.borders and len(inner) == 2
        assert all(node[0] == border[0] and node not in plan.borders for node in inner)
        picked.add(border)
    assert len(picked) > 10


EQUATOR = {
    "topology": {
        "nodes": {
            "A": {"lon": 0, "lat": 0},
            "B": {"lon": 4, "lat": 0},
            "C": {"lon": 2, "lat": 3},
        },
        "links": [{"a": a, "b": b} for a, b in ("AB", "BC", "CA")],
    }
}


@pytest.mark.parametrize(
    ("circle", "nodes", "links"),
    [
        ({"lon": 2, "lat": -1, "radius_km": 112}, [], ["A-B"]),  # a degree is 111.2 km
        ({"lon": -1, "lat": 0, "radius_km": 112}, ["A"], ["A-B", "C-A"]),
        ({"around": "C", "radius_km": 333}, ["C"], ["B-C", "C-A"]),
        ({"around": "C", "radius_km": 334}, ["C"], ["A-B", "B-C", "C-A"]),
    ],
)
def test_a_circle_takes_the_nodes_in_it_and_the_fibres_through_it(circle, nodes, links):
    struck = Region(**circle).find(plan_of(EQUATOR), 1)
    assert (struck.nodes, [link.name for link in struck.links]) == (nodes, links)


@simulated
def test_a_region_fails_in_one_instant_and_is_mended(mode):
    region = {"nodes": ["B0"], "links": [["A0", "C0"]]}
    events = [
        connect(0, "red", "A0", "Z0"),
        {"at": 1, "fail": region},
        {"at": 2, "mend": region},
        connect(3, "blue", "A0", "Z0"),
        connect(3, "green", "A0", "C0"),
    ]
    played = play(lab("A0-B0-Z0", "A0-C0-Z0", "A0-D0-Z0", events=events), mode)
    assert [path.route[1] for path in played.result.lightpaths] == ["D0", "B0", "C0"]
    assert {e.time for e in played.log if e.kind in ("crash", "cut", "light-off")} == {1}


def failing(region):
    return {"events": [{"at": 1, "fail": region}]}


@pytest.mark.parametrize(
    ("source", "overrides", "message"),
    [
        ("three-domains", {"domains.north": ["N1", "N2"]}, "these have none: N3"),
        ("three-domains", {"domains.north": ["N1", "W1"]}, "'W1' is already in 'west'"),
        ("three-domains", {"domains.north": ["N11"]}, "no node 'N11'; did you mean 'N1'"),
        ("three-domains", {"borders.disclosure": "all"}, "routing-and-vector"),
        ("three-domains", failing({"scenario": "FS1", "border": "W1"}), "not a border node"),
        ("three-domains", failing("FS2"), "needs two inner nodes"),
        ("three-domains", failing({"around": "W1"}), "needs radius_km"),
        ("three-domains", failing({"links": [["W1", "E1"]]}), "no link joins"),
        ("three-domains", failing({}), "give nodes, links"),
        ("square", failing("FS1"), "no link joins two domains"),
        (lab("A0-B0"), failing({"around": "A0", "radius_km": 5}), "lon and lat on every node"),
        (EQUATOR, failing({"lon": 2, "lat": -1, "radius_km": 110}), "nothing lies within"),
    ],
)
def test_mistakes_are_named(source, overrides, message):
    with pytest.raises(InputError, match=message):
        load_lab(source, overrides)


def test_a_domain_in_pieces_is_warned_of():
    assert "the domain 'A' is disconnected" in plan_of(lab("A0-B0-A1")).warnings[0]
