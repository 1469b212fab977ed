"""What was made quick, against the plain way of doing it."""

import math
import random
from itertools import pairwise

import networkx as nx
import pytest

from gmpls_emu import load_lab, run
from gmpls_emu.node.routing.paths import hop_counts
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.node.routing.widest import NearShortest
from gmpls_emu.runtime import floodlog
from gmpls_emu.runtime.delays import Delays
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.wire.messages import Interface


@pytest.mark.parametrize("seed", range(20))
def test_the_widest_routes_are_those_that_networkx_finds(seed):
    draw, mesh = random.Random(seed), nx.connected_watts_strogatz_graph(14, 4, 0.3, seed=seed)
    ted, free = TeDatabase(0, None), {}
    for a, b in mesh.to_directed().edges:
        free[a, b] = draw.randrange(6)
        ted.install(TeLink(Interface(a, b + 1), Interface(b, a + 1), 1, 8, free[a, b]))
    routes = nx.all_simple_paths(mesh, 0, 7, nx.shortest_path_length(mesh, 0, 7) + 1)
    widths = {tuple(route): min(map(free.get, pairwise(route))) for route in routes}

    near = NearShortest(ted.links, ted.graph, hop_counts(ted.graph, 0), 7)
    best, most = near.widest(near.every, [ted.links[each].free for each in near.own + near.onward])
    found = set()
    while best:
        found.add((*(local.router for local in near.first(best)), 7))
        best &= best - 1
    assert most == max(widths.values())
    assert found == {route for route, width in widths.items() if width == most > 0}


def test_copying_the_database_changes_no_result(monkeypatch):
    lab = {
        "topology": "nsfnet",
        "wavelengths": 4,
        "routing": {"lsa_interval": 0},
        "traffic": {"erlang": 30, "holding": "10s", "requests": 1000},
        "failures": {"links": {"mtbf": "300s", "mttr": "30s"}},
    }
    results = []
    for far in (1, 10**9):
        monkeypatch.setattr(floodlog, "FAR_BEHIND", far)
        results.append(run(load_lab(lab), mode="fast"))
    assert results[0] == results[1]
    assert results[0].traffic.blocked["routing"] > 0


@pytest.mark.parametrize("seed", range(20))
def test_bounds_on_delays_give_what_a_search_from_each_node_does(seed):
    draw, mesh = random.Random(seed), nx.gnm_random_graph(30, 36, seed=seed)  # in several parts
    links = [(a, b, draw.choice((0.1, 0.2, 0.3, draw.random()))) for a, b in mesh.edges]
    work = [draw.choice((0.0, 0.1)) for _ in mesh]
    ways = nx.DiGraph()
    ways.add_nodes_from(mesh)
    for a, b, latency in links:
        ways.add_weighted_edges_from([(a, b, latency + work[b]), (b, a, latency + work[a])])
    exact, longest = Delays(links, work), []
    for origin, expected in nx.all_pairs_dijkstra_path_length(ways):
        row = exact.row(origin)
        assert {n: d for n, d in enumerate(row) if d < math.inf} == pytest.approx(expected)
        longest.append(max(row[node] for node in expected))
        node = draw.choice(list(expected))
        arrival = 1 + row[node]
        for now in (arrival - 0.01, math.nextafter(arrival, 0), arrival, arrival + 0.01):
            assert Delays(links, work).has_arrived(origin, node, 1, now) == (now >= arrival)
    bounded = Delays(links, work)
    assert all(bounded.bound(node) >= longest[node] for node in mesh)
    assert Delays(links, work).diameter() == max(longest)


@pytest.mark.parametrize("seed", range(10))
def test_the_diameter_of_a_ring_of_meshes_takes_few_searches(seed):
    draw, size, copies = random.Random(seed), 8, 40
    mesh = nx.connected_watts_strogatz_graph(size, 4, 0.5, seed=seed).edges
    alike = {edge: draw.random() for edge in mesh}
    links = [(size * n + 3, size * (n + 1) % (size * copies), 1.0) for n in range(copies)]
    for n in range(0, size * copies, size):
        links += [(n + a, n + b, draw.random() if seed % 2 else alike[a, b]) for a, b in mesh]
    work = [0.1 * (n % 2) for n in range(size * copies)]
    exact, quick = Delays(links, work), Delays(links, work)
    longest = [exact.longest(node) for node in range(len(work))]
    assert quick.diameter() == pytest.approx(max(longest), rel=1e-10)
    assert all(bound >= real for bound, real in zip(quick.at_most, longest, strict=True))
    assert len(quick._rows) < len(work) / 4


# Long fibres, so that many LSAs are on their way, and failures that part the network.
STORMY = {
    "topology": "nsfnet",
    "link_delay": "50ms",
    "wavelengths": 4,
    "numbered": True,
    "routing": {"lsa_interval": 0},
    "traffic": {"erlang": 20, "holding": "10s", "requests": 200, "warmup": 0},
    "failures": {"links": {"mtbf": "100s", "mttr": "5s"}},
    "events": [
        {"at": at, action: ["Lincoln", far]}
        for at, action in ((10, "cut"), (25, "repair"))
        for far in ("Boulder", "Urbana-Champaign")
    ],
}


def test_sharing_databases_changes_no_result(monkeypatch):
    results = []
    for entries, copied in ((3, 10**9), (10**9, 100), (10**9, 10**9)):
        monkeypatch.setattr(floodlog, "TRIM_AT", entries)
        monkeypatch.setattr(floodlog, "COPIED", copied)
        results.append(run(load_lab(STORMY), mode="fast"))
    assert results[0] == results[1] == results[2]
    assert results[0].restoration.affected > 0


def test_forgetting_as_a_large_network_does_changes_no_result(monkeypatch):
    remembering = run(load_lab(STORMY), mode="fast")
    monkeypatch.setattr("gmpls_emu.runtime.delays.KEPT", 0)
    monkeypatch.setattr("gmpls_emu.node.routing.ted._DISTANCES_KEPT", 0)
    monkeypatch.setattr("gmpls_emu.node.routing.policies._LARGE", 0)
    assert run(load_lab(STORMY), mode="fast") == remembering


def test_a_shared_database_holds_no_lsa_that_has_not_reached_the_node(monkeypatch):
    monkeypatch.setattr(floodlog, "TRIM_AT", 3)
    simulation = Simulation(load_lab(STORMY), "fast")
    network, plan = simulation.network, simulation.plan
    teds = {name: host.roadm.ted for name, host in network.hosts.items()}
    assert len({id(ted.links) for ted in teds.values()}) == 1
    first, sent, publish = list(teds[plan.links[0].a].links.values()), {}, floodlog.FloodLog.publish
    assert len(first) == 2 * len(plan.links)

    def watched(log, now, origin, local, link):
        up = nx.Graph((e.a, e.b) for e, s in simulation.director.links.items() if not any(s))
        up.add_node(origin)
        hops = nx.single_source_shortest_path_length(up, origin)
        times = sent.setdefault(id(link), (link, {}))[1]
        for node, count in hops.items():
            times.setdefault(node, now + 0.05 * count)
        parted.append(len(hops) < len(teds))
        publish(log, now, origin, local, link)

    def exchanged(log, now):  # all is sent again, and may then cross where it could not
        for _, times in sent.values():
            for node in teds:
                times.setdefault(node, now)
        exchange(log, now)

    parted, exchange, sharing = [], floodlog.FloodLog.exchange, 0
    monkeypatch.setattr(floodlog.FloodLog, "publish", watched)
    monkeypatch.setattr(floodlog.FloodLog, "exchange", exchanged)
    for step in range(1, 1500):
        simulation.run_until(step * 0.04)
        sharing += len(teds) - len({id(ted.links) for ted in teds.values()})
        for node, ted in teds.items():
            now = max(network.now, network.hosts[node].ctx.now)
            for link in ted.links.values():
                assert id(link) not in sent or sent[id(link)][1].get(node, math.inf) <= now
    assert any(parted) and sharing > 1500


def test_nodes_that_shared_a_database_part_ways_at_a_cut(monkeypatch):
    monkeypatch.setattr(floodlog, "TRIM_AT", 1)
    lab = {
        "topology": {"links": [{"a": a, "b": b} for a, b in pairwise("ABCDEF")]},
        "events": [{"at": 1, "cut": ["C", "D"]}, {"at": 2, "connect": {"from": "A", "to": "B"}}],
    }
    simulation = Simulation(load_lab(lab), "fast")
    simulation.run_until(10)
    held, names = simulation.network.inventories(), simulation.plan.names
    for node, withdrawn, unheard in (("B", "CD", "DC"), ("F", "DC", "CD")):
        free = {names[e.local.router] + names[e.remote.router]: e.free for e in held[node].te_links}
        assert withdrawn not in free and unheard in free
        assert (free["AB"] < free["BA"]) == (node == "B")


def test_a_first_request_to_a_pce_reads_numbered_links():
    """A node that had not yet looked at its database took the addresses for routers."""
    connect = {"at": 0, "connect": {"name": "p", "from": "A", "to": "C"}}
    links = [{"a": "A", "b": "B"}, {"a": "B", "b": "C"}]
    lab = {"topology": {"links": links}, "numbered": True, "pce": {"node": "B"}}
    events = [{"at": 0, "restart": "A"}, connect | {"at": 20}]
    for script in ([connect], events):
        seen = []
        run(load_lab(lab | {"events": script}), mode="fast", log=seen.append)
        assert [e.data["route"] for e in seen if e.kind == "pce-answered"] == [["A", "B", "C"]]
