import csv
import json
import re
import subprocess
import sys

import networkx as nx
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gmpls_emu.errors import InputError
from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.reading import limits
from gmpls_emu.topology.builtin import DATA, built_in
from gmpls_emu.topology.geography import great_circle_km
from tests import needs

GML = """Creator "x" graph [
  node [ id 0 label "S&#227;o" Longitude 10 Latitude 0 ]
  node [ id 1 label "R&D" Longitude 11 Latitude 0 graphics [ x 500 y 1.0E2 ] ]
  node [ id 2 label "R&D" ] node [ id 3 label "R&D-2" ]
  edge [ source 0 target 1 ] edge [ source 1 target 0 dist 170 ]
  edge [ source 1 target 2 ] edge [ source 2 target 2 ] edge [ source 2 target 3 length "2 mi" ]
]"""
SNDLIB = """?SNDlib native format; type: network; version: 1.0
META (
  unit = MBITPERSEC
)
NODES (
  A ( 10.00 0.00 )
  B ( 11.00 0.00 )  # east
)
LINKS (
  L1 ( A B ) 0.00 0.00 2.59 0.00 ( 40.00 3.00 )
)
DEMANDS (
  D1 ( A B ) 1 470.00 UNLIMITED
)
"""
SNDLIB_XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network"><networkStructure>
<nodes coordinatesType="geographical">
<node id="Köln"><coordinates><x>10</x><y>0</y></coordinates></node>
<node id="B"><coordinates><x>11</x><y>0</y></coordinates></node></nodes>
<links><link id="L1"><source>Köln</source><target>B</target></link></links></networkStructure>
<demands><demand id="D"><source>B</source><target>Köln</target></demand></demands></network>"""
YED = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns"
xmlns:y="http://www.yworks.com/xml/graphml">
<key id="g" for="node"/>
<key id="k" for="edge" attr.name="Length"><default>5</default></key>
<graph><node id="n0"><data key="g">
<y:ShapeNode><y:NodeLabel>Oslo</y:NodeLabel></y:ShapeNode></data></node>
<node id="group">
<graph><node id="n1"/></graph></node><edge source="n0" target="n1"/></graph></graphml>"""
DEGREE = 111.19  # km along the equator: 2 pi 6371 / 360


def gnpy():
    def fibre(uid, length, unit="km"):
        return {"uid": uid, "type": "Fiber", "params": {"length": length, "length_units": unit}}

    others = {"roadm A": "Roadm", "roadm B": "Roadm", "trx A": "Transceiver", "amp": "Edfa"}
    chains = ["trx A", "roadm A", "f1", "amp", "f2", "roadm B", "f3", "roadm A", "trx A"]
    return {
        "elements": [{"uid": uid, "type": kind} for uid, kind in others.items()]
        + [fibre("f1", 20), fibre("f2", 30_000, "m"), fibre("f3", 50), fibre("spare", 1)],
        "connections": [{"from_node": a, "to_node": b} for a, b in nx.utils.pairwise(chains)],
    }


def test_gml_with_every_quirk(plan_of):
    plan = plan_of(GML)
    assert [(link.a, link.b, link.km) for link in plan.links] == [
        ("São", "R&D", DEGREE),
        ("R&D", "São", 170),
        ("R&D", "R&D-3", 100),
        ("R&D-3", "R&D-2", 3.218688),
    ]
    for guess in ("renamed duplicate", "self-loops", "great-circle", "using 100 km"):
        assert guess in "\n".join(plan.warnings)


@pytest.mark.parametrize(
    ("content", "link"),
    [
        (SNDLIB, ("A", "B", DEGREE)),
        (SNDLIB.replace("11.00 0.00", "283.00 248.00"), ("A", "B", 100)),
        (SNDLIB_XML.encode("latin-1"), ("Köln", "B", DEGREE)),
        (SNDLIB_XML.encode("utf-8"), ("Köln", "B", DEGREE)),
        (SNDLIB_XML.encode("utf-16"), ("Köln", "B", DEGREE)),
        (SNDLIB_XML.replace("geographical", "pixel"), ("Köln", "B", 100)),
        (YED, ("Oslo", "n1", 5)),
        (json.dumps(gnpy()), ("A", "B", 50)),
        (json.dumps({"gnpy-network-topology:topology": gnpy()}), ("A", "B", 50)),
        (
            '{"nodes": [{"name": "A"}, {"name": "B"}], "links": [{"source": 0, "target": 1}]}',
            ("A", "B", 100),
        ),
        (
            '{"nodes": [{"id": 1.10}, 2], "edges": [{"from": 1.10, "to": "2", "km": 3}]}',
            ("1.10", "2", 3),
        ),
        (
            '{"elements": {"edges": [{"data": {"source": "A", "target": "B", "length": 4}}]}}',
            ("A", "B", 4),
        ),
        (
            '{"nodes": {"A": {"pos": [0, 0.9]}, "B": {"pos": [1, 0]}}, "links": [["A", "B"]]}',
            ("A", "B", 100),
        ),
        ("links:\n  - {a: NO, b: 007, km: 2}\n", ("NO", "007", 2)),
    ],
)
def test_formats_are_told_by_their_content(links_of, content, link):
    assert links_of(content) == [link]


def test_a_gnpy_fibre_that_joins_nothing_is_reported(plan_of):
    assert plan_of(json.dumps(gnpy())).warnings == (
        "dropped fibres that join no two nodes (1): spare",
    )


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "dump",
    [
        lambda graph: "\n".join(nx.generate_gml(graph)),
        lambda graph: "\n".join(nx.generate_graphml(graph)),
        lambda graph: json.dumps(nx.node_link_data(graph)),
        lambda graph: json.dumps(nx.cytoscape_data(graph)),
        lambda graph: "\n".join(nx.generate_edgelist(graph)),
    ],
)
def test_what_networkx_writes_is_read(links_of, dump, directed):
    links = [("Niš", "on", 10), ("Niš", "on", 20), ("on", "007", 5.5)]
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from(links, weight="length")
    assert links_of(dump(graph.to_directed() if directed else graph)) == links


def test_real_files_load_with_their_counts():
    folder = needs.shared("topologies")
    with (folder / "index.tsv").open(encoding="utf-8") as index:
        rows = list(csv.DictReader(index, delimiter="\t"))
    assert rows
    for row in rows:
        plan = build_plan(load_lab({"topology": folder / row["file"]}), 1)
        connected = not any("disconnected" in warning for warning in plan.warnings)
        assert (row["file"], len(plan.sites), len(plan.links), connected) == (
            row["file"],
            int(row["nodes"]),
            int(row["links"]),
            row["connected"] == "yes",
        )


ALIASES = "links:\n- &a0 [x, x]\n" + "".join(f"- &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE g [<!ENTITY e "x">]><graphml>&e;</graphml>', "never expanded"),
        ("<graphml>" + "<a>" * 100, "nested deeper than the limit of 64"),
        ("graph [" + "a [" * 100, "nested deeper than the limit of 64"),
        ("[" * 5000, "nested deeper than the limit of 64"),
        ("links: " + "[" * 100, "nested deeper than the limit of 64"),
        (ALIASES, "limit of 1,000,000 values"),
        ("links: &a [*a]", "no finished anchor"),
        ("".join(f"a{n} b{n}\n" for n in range(5001)), "more nodes than the limit of 10,000"),
        (GML.replace("id 3", "3"), "line 4: expected a key"),
        (GML[:-2], "cut short"),
        (SNDLIB[: SNDLIB.index(")\nDEMANDS")], "cut short"),
        (SNDLIB_XML[:-30], "line 7: not valid XML"),
        ('{"links": [\n{"source": 1,}]}', "line 2: not valid JSON"),
        ('{"links": [{"source": 1}]}', "link 1: it needs a `source` and a `target`"),
        ("<gexf/>", "not GraphML or SNDlib"),
        ("topology: nsfnet", "is a lab file"),
    ],
    ids=lambda value: value[:20],
)
def test_limits_and_broken_files(plan_of, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        plan_of(content)


def test_an_oversized_file_is_refused(write):
    path = write("big.gml", "")
    with path.open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 64 MiB"):
        load_lab({"topology": path})


SAMPLES = [
    GML,
    SNDLIB,
    SNDLIB_XML,
    YED,
    json.dumps(gnpy()),
    "a;b;km\nA;B;1,5\nB;C;2\n",
    ",A,B\nA,0,1\nB,1,0\n",
]


@settings(
    max_examples=300, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)
@given(st.sampled_from(SAMPLES), st.data())
def test_a_damaged_file_gives_a_topology_or_a_message(plan_of, sample, data):
    start = data.draw(st.integers(0, len(sample)))
    end = start + data.draw(st.integers(0, 20))
    try:
        plan = plan_of(
            sample[:start] + data.draw(st.text(' \n"[]{}<>,;0-a', max_size=3)) + sample[end:]
        )
    except InputError as error:
        assert "net.txt" in str(error)
    else:
        assert all(link.a in plan.sites and link.km >= 0 for link in plan.links)


@pytest.mark.parametrize(
    ("name", "nodes", "links"),
    [
        ("nsfnet", 14, 21),
        ("nsfnet-14-23", 14, 23),
        ("nsfnet-16-25", 16, 25),
        ("cost266-basic", 28, 41),
        ("cost266-large", 37, 57),
        ("paneuro", 27, 55),
    ],
)
def test_built_in_topologies_survive_any_one_cut(name, nodes, links):
    graph = nx.Graph((link.a, link.b) for link in built_in(name).links)
    assert (len(graph), graph.number_of_edges()) == (nodes, links)
    assert nx.is_connected(graph) and not nx.has_bridges(graph)


def test_built_in_topologies_agree_with_topohub():
    topohub = pytest.importorskip("topohub")
    from scripts.make_topologies import files

    for name, text in files().items():
        assert (DATA / f"{name}.json").read_text(encoding="utf-8") == text
    for name, theirs in (("nsfnet", "sndlib/nobel-us"), ("cost266-large", "sndlib/cost266")):
        edges = topohub.get(theirs, use_names=True)["edges"]
        lengths = {(edge["source"], edge["target"]): edge["dist"] for edge in edges}
        ours = {(link.a, link.b): link.km for link in built_in(name).links}
        assert ours == pytest.approx(lengths, rel=1e-3)


def test_topohub_names(monkeypatch):
    pytest.importorskip("topohub")
    assert len(load_lab({"topology": "topohub:topozoo/abilene"}).topology.links) == 14
    with pytest.raises(InputError, match="did you mean 'sndlib/polska'"):
        load_lab({"topology": "sndlib/polsk"})
    monkeypatch.setitem(sys.modules, "topohub", None)
    with pytest.raises(InputError, match="pip install"):
        load_lab({"topology": "sndlib/polska"})


def test_antipodes_are_half_the_equator_apart():
    assert great_circle_km((-90, 0), (90, 0)) == pytest.approx(180 * DEGREE, rel=1e-4)


def command(*arguments):
    line = [sys.executable, "-m", "gmpls_emu", "topology", *arguments]
    return subprocess.run(line, cwd=needs.ROOT, capture_output=True, encoding="utf-8")


def test_the_commands_json_is_a_topology_file(write, links_of):
    done = command(write("net.gml", GML), "--json")
    assert json.loads(done.stdout).keys() == {"nodes", "links", "warnings"}
    assert links_of(done.stdout) == links_of(GML)


def test_the_command_prints_names_as_text(write):
    done = command(write("net.csv", "a,b\n[red]x,\x1b[2J:smile:\n"))
    assert "[red]x" in done.stdout and ":smile:" in done.stdout and "2 nodes, 1 link" in done.stdout
    assert "removed control characters" in done.stderr
    assert "\x1b" not in done.stdout + done.stderr


def test_the_command_refuses_bad_input_without_a_traceback():
    done = command("nfsnet")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == "error: there is no topology 'nfsnet'; did you mean 'nsfnet'?\n"
