"""What was made quick, against the plain way of doing it."""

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
