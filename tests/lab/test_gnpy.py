"""Links' GSNR from GNPy, judged by GNPy's own propagation from end to end."""

import json
import random
import subprocess
import sys
from copy import deepcopy
from importlib import metadata
from itertools import pairwise
from statistics import fmean

import networkx as nx
import pytest

import gmpls_emu
from gmpls_emu.errors import InputError
from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.topology.gnpy import gnpy_example
from gmpls_emu.wire.quality import gsnr_of, noise_of
from tests import needs

pytestmark = pytest.mark.xdist_group("gnpy")
CONUS = "gnpy/CORONET_CONUS_Topology"
PAIR = {"links": [{"a": "A", "b": "B", "km": 400}]}


@pytest.fixture(scope="module", autouse=True)
def cache(tmp_path_factory):
    needs.module("gnpy")
    folder = tmp_path_factory.mktemp("cache")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(folder))
        yield folder


def plan_of(topology, links=(), **physical):
    lab = {"topology": topology, "links": list(links), "physical": {"model": "gnpy", **physical}}
    return build_plan(load_lab(lab), 1)


def shortest(plan, a, b):
    graph = nx.Graph((link.a, link.b, {"weight": link.km}) for link in plan.links)
    return nx.dijkstra_path(graph, a, b)


def ours(plan, route):
    noises = [noise_of(plan.between(a, b)[0].gsnr_from(a)) for a, b in pairwise(route)]
    return gsnr_of(sum(noises) + plan.physical.terminal_noise)


def theirs(name):
    """GNPy's GSNR for a route of nodes, by its own loader and with none of our code."""
    from gnpy.tools.json_io import load_equipment, network_from_json
    from gnpy.tools.worker_utils import designed_network
    from gnpy.topology.request import propagate

    equipment = load_equipment(gnpy_example("gnpy/eqpt_config"))
    data = json.loads(gnpy_example(name).read_bytes())
    network, request, _ = designed_network(equipment, network_from_json(data, equipment))
    by_uid = {element.uid: element for element in network}

    def gsnr(route):
        stops = [f"trx {route[0]}", *(f"roadm {node}" for node in route), f"trx {route[-1]}"]
        path = [by_uid[stops[0]]]
        for a, b in pairwise(stops):
            passable = [e for e in network if e.uid in (a, b) or not e.uid.startswith("roadm ")]
            path += nx.shortest_path(network.subgraph(passable), by_uid[a], by_uid[b])[1:]
        propagate(path, request, equipment)
        return fmean(path[-1].snr_01nm)

    return gsnr


@pytest.mark.parametrize(
    ("a", "b", "gsnr"),
    [
        ("New_York", "Washington_DC", 21.66),
        ("Chicago", "Dallas", 16.17),
        ("New_York", "Los_Angeles", 11.59),
    ],
)
def test_three_routes_across_the_usa(a, b, gsnr):
    plan = plan_of(CONUS)
    assert ours(plan, shortest(plan, a, b)) == pytest.approx(gsnr, abs=0.1)


def test_fifty_random_routes_agree_with_gnpy():
    plan, gnpy, chance = plan_of(CONUS), theirs(CONUS), random.Random(1)
    routes = [shortest(plan, *chance.sample(sorted(plan.sites), 2)) for _ in range(50)]
    worst = max(abs(ours(plan, route) - gnpy(route)) for route in routes)
    print(f"at most {worst:.4f} dB apart")
    assert worst < 0.02


def test_each_direction_has_its_own_amplifiers():
    name = "gnpy/meshTopologyExampleV2"
    plan, gnpy = plan_of(name), theirs(name)
    assert any(abs(link.gsnr[0] - link.gsnr[1]) > 0.2 for link in plan.links)
    for link in plan.links:
        for route in ([link.a, link.b], [link.b, link.a]):
            assert ours(plan, route) == pytest.approx(gnpy(route), abs=0.02)


def test_another_topology_is_designed_like_bare_fibre_in_a_gnpy_network():
    real = plan_of(CONUS).links[:3]
    made = plan_of({"links": [{"a": link.a, "b": link.b, "km": link.km} for link in real]}).links
    assert [link.gsnr for link in made] == [pytest.approx(link.gsnr, abs=0.01) for link in real]


def test_a_changed_link_is_designed_anew_or_keeps_the_gsnr_it_is_given():
    before = plan_of(CONUS).links
    changes = [{"name": before[0].name, "km": 2000}, {"name": before[1].name, "gsnr": 9}]
    after = plan_of(CONUS, changes)
    assert after.links[0].gsnr[0] < before[0].gsnr[0] - 5
    assert (after.links[1].gsnr, after.links[2].gsnr) == ((9, 9), before[2].gsnr)
    assert [w for w in after.warnings if "designed them anew" in w and before[0].name in w]


def test_the_equipment_file_is_read_again_when_it_changes(write):
    library = json.loads(gnpy_example("gnpy/eqpt_config").read_bytes())
    lab = {"topology": PAIR, "physical": {"model": "gnpy", "equipment": "kit.json"}}
    path = write("lab.yaml", json.dumps(lab))
    plans = []
    for change in ({}, {"power_dbm": -6, "tx_osnr": 30}):
        changed = deepcopy(library)
        changed["SI"][0] |= change
        write("kit.json", json.dumps(changed))
        plans.append(build_plan(load_lab(path), 1))
    assert plans[1].links[0].gsnr[0] < plans[0].links[0].gsnr[0] - 2
    assert plans[1].physical.terminal_noise == noise_of(30) + noise_of(38)


def test_a_stored_lab_needs_no_gnpy_until_a_link_changes(monkeypatch):
    lab = load_lab({"topology": PAIR, "physical": {"model": "gnpy"}})
    stored = json.loads(lab.model_dump_json())

    def absent(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr(metadata, "version", absent)
    assert build_plan(load_lab(stored), 1).links[0].gsnr == lab.physical.computed.links["A-B"]
    with pytest.raises(InputError, match=r"physical.model: .*pip install 'gmpls-emu\[gnpy\]'"):
        load_lab(stored, {"topology.links.0.km": 500})


def test_a_second_load_imports_no_gnpy_and_a_damaged_cache_is_mended(cache):
    gsnr = plan_of(PAIR).links[0].gsnr
    for file in cache.rglob("*.json"):
        file.write_text("[1")
    assert plan_of(PAIR).links[0].gsnr == gsnr
    script = (
        "import sys; from gmpls_emu.lab.loader import load_lab; "
        f"load_lab({{'topology': {PAIR}, 'physical': {{'model': 'gnpy'}}}}); "
        "sys.exit('gnpy' in sys.modules or 'numpy' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, cwd=needs.ROOT)


@pytest.mark.parametrize(
    ("topology", "physical", "said"),
    [
        (PAIR, "equipment: kit.json", "line 4: physical.equipment: there is no file 'kit.json'"),
        (PAIR, "equipment: gnpy/eqpt_confg", "did you mean 'gnpy/eqpt_config'"),
        (PAIR, "equipment: gnpy/sim_params", "not a GNPy equipment library"),
        (PAIR, "gsnr: 20", "not both"),
        ("gnpy/multiband_example_network", "", "line 3: .*multiband' is missing from the"),
        ({"links": [{"a": "A", "b": "B", "km": 900_000}]}, "", "over 20,000 km"),
    ],
)
def test_mistakes(write, topology, physical, said):
    text = f"topology: {json.dumps(topology)}\nphysical:\n  model: gnpy\n  {physical}\n"
    with pytest.raises(InputError, match=said):
        load_lab(write("lab.yaml", text))


def test_the_shipped_lab_gives_longer_lightpaths_sturdier_modes():
    result = gmpls_emu.run("conus", mode="fast")
    assert result.ok
    assert [(path.slots, path.gsnr_db) for path in result.lightpaths[1:]] == [
        (8, 16.16),
        (16, 11.58),
    ]
