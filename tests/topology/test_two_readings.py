"""Files that could be read in two ways: the right values, and a warning where there is doubt."""

import csv
import io
import json

import networkx as nx
import numpy as np
import pytest

from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.loader import load_lab
from tests import needs

CHAIN = [("Lyon", "Dijon", 190), ("Dijon", "Metz", 270)]
PLACES = {"Lyon": (4.84, 45.76), "Dijon": (5.04, 47.32), "Metz": (6.18, 49.12)}
RING = [("1", "2", 10), ("1", "4", 40), ("2", "3", 20), ("3", "4", 30)]
MATRIX = "D 10 N 40\n10 D 20 N\nN 20 D 30\n40 N 30 D\n"


@pytest.fixture
def check(plan_of):
    def check(content, links, words=None):
        """With no `words`, there must be no warning."""
        plan = plan_of(content)
        found = [(*sorted((link.a, link.b)), link.km) for link in plan.links]
        assert sorted(found) == sorted((*sorted((a, b)), km) for a, b, km in links)
        assert words in "\n".join(plan.warnings) if words else not plan.warnings
        return plan

    return check


def writers(graph):
    yield "\n".join(nx.generate_gml(graph))
    yield "\n".join(nx.generate_graphml(graph))
    yield json.dumps(nx.node_link_data(graph))


def chain(key, scale=1, places=False, **about):
    graph = nx.Graph(**about)
    graph.add_weighted_edges_from([(a, b, km * scale) for a, b, km in CHAIN], weight=key)
    for name, (lon, lat) in PLACES.items() if places else ():
        graph.nodes[name].update(lon=lon, lat=lat)
    return graph


def test_the_files_that_were_once_misread():
    folder = needs.shared("misread")
    with (folder / "index.tsv").open(encoding="utf-8") as index:
        rows = list(csv.DictReader(index, delimiter="\t"))
    assert rows
    for row in rows:
        plan = build_plan(load_lab({"topology": folder / row["file"]}), 1)
        found = len(plan.sites), len(plan.links), round(sum(link.km for link in plan.links))
        assert found == (int(row["nodes"]), int(row["links"]), int(row["km"])), row["file"]


@pytest.mark.parametrize(
    ("headers", "words"),
    [
        ("Dispersion (ps/nm/km),Route (km)", None),
        ("Loss dB/km,Trasse (km)", None),
        ("EUR per km,Länge km", None),
        ("delay_us_km,Length/km", None),
        ("Amplifier spacing (km),Route length", None),
        ("cost,km", None),
        ("Span length,Cable (km)", "took 'Cable (km)' as the length, and passed over 'Span len"),
        ("Air (km),Fibre (km)", "passed over 'Air (km)'"),
        ("cost,weight", "took 'weight' as the length, and passed over 'cost'"),
    ],
)
def test_the_column_of_lengths(check, headers, words):
    check(f"from,to,{headers}\nLyon,Dijon,17,190\nDijon,Metz,17,270\n", CHAIN, words)


def test_a_quantity_per_km_is_no_length_in_any_format(check):
    graph = chain("route_km")
    for *_, values in graph.edges(data=True):
        values |= {"pmd_ps_km": 0.1, "route_km": values.pop("route_km")}
    for content in writers(graph):
        check(content, CHAIN)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("from,to,km,km\nLyon,Dijon,190,1\nDijon,Metz,270,1\n", "passed over 'km' (column 4)"),
        (
            "source_name,source_id,target_id,target_name,km\nLyon,1,2,Dijon,190\nDijon,2,3,Metz,270",
            "from 'source_name' and 'target_name'",
        ),
        ("Von;Nach;Länge (m)\nLyon;Dijon;190000\nDijon;Metz;270000\n", "unknown headers"),
        ("# from to length_m\nLyon Dijon 190000\nDijon Metz 270000\n", None),
        (
            'graph [ edge [ source "Lyon" target "Dijon" km 190\nkm 1 ]\n'
            'edge [ source "Dijon" target "Metz" km 270 ] ]',
            "passed over (1): km on line 2",
        ),
        (json.dumps({"links": CHAIN, "edges": CHAIN[:1]}), "passed over `edges`"),
        (json.dumps({"links": [], "edges": CHAIN}), None),
    ],
)
def test_what_is_given_twice_or_in_another_unit(check, content, words):
    check(content, CHAIN, words)


def test_row_numbers_are_no_lengths(check):
    unknown = [(a, b, 100) for a, b, _ in CHAIN]
    check(",from,to\n0,Lyon,Dijon\n1,Dijon,Metz\n", unknown, "using 100 km")


def test_metres(check):
    for content in writers(chain("length", 1000, places=True)):
        check(content, CHAIN, "metres, not km, by the coordinates")
    for content in (*writers(chain("dist", 1000)), "Lyon Dijon 190000\nDijon Metz 270000\n"):
        check(content, CHAIN, "metres, not km, by their size: 190000 is 190 km")
    for content in writers(chain("length", 1000, units="m")):
        check(content, CHAIN)


def test_a_stated_unit_is_kept_and_doubted(check):
    far = [(a, b, km * 1000) for a, b, km in CHAIN]
    check(next(writers(chain("km", 1000))), far, "half-way round the Earth")
    near = [(a, b, km / 2) for a, b, km in CHAIN]
    check(next(writers(chain("km", 0.5, places=True))), near, "are they miles?")


HASHED = [("Hub", "#1", 5), ("#1", "#2", 6), ("#3", "#2", 7)]


@pytest.mark.parametrize(
    ("content", "links"),
    [
        ("from,to,km\nHub,#1,5\n#1,#2,6\n#3,#2,7\n", HASHED),
        ("# our ring\nHub #1 5\n#1 #2 6  # leased\n#3 #2 7\n", HASHED),
        ("from,to,km\n#1,#2,6\n#3,#2,7\n", HASHED[1:]),
        (",#1,#2,#3\n#1,0,6,0\n#2,6,0,7\n#3,0,7,0\n", HASHED[1:]),
        ("Link,from,to,km\n#1,Lyon,Dijon,190\n#2,Dijon,Metz,270\n", CHAIN),
        ("a;b;km\nX;%Y;1\n%Y;Z;2\n", [("X", "%Y", 1), ("%Y", "Z", 2)]),
    ],
)
def test_rows_that_start_like_comments(check, content, links):
    check(content, links, "read as rows, not comments")


def test_comments_stay_comments(check):
    rows = "from,to,km\nLyon,Dijon,190\nDijon,Metz,270\n"
    check(rows + "#Metz,Lyon,400\n", CHAIN, "comments, not rows, lines like '#Metz': line 4")
    check("# surveyed, March, 2021\n" + rows + "# more, to, come\n", CHAIN)


def test_opposite_arcs_pair_by_nearest_length_in_any_format(check):
    arcs = [("A", "B", 30), ("A", "B", 90), ("A", "B", 60), ("B", "A", 91), ("B", "A", 31)]
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from(arcs, weight="km")
    for content in (*writers(graph), "\n".join(nx.generate_edgelist(graph))):
        check(content, [("A", "B", km) for km in (31, 60, 91)], "A-B (30 and 31 km)")


@pytest.mark.parametrize(
    ("content", "lengths", "words"),
    [
        ("Cable,a,b,km\nN,X,Y,5\nS,Y,X,5\nE,Y,Z,7\n", [5, 5, 7], "parallel fibres (1): N and S"),
        ("name,a,b,km\nN,X,Y,5\nS,Y,X,6\nE,Y,Z,7\n", [5, 6, 7], "N and S"),
        ("L1 X Y 5\nL2 Y X 6\nL3 Y Z 7\n", [5, 6, 7], "L1 and L2"),
        ("Cable,a,b,km\nN,X,Y,5\nS,X,Y,6\nN,Y,X,8\nS,Y,X,5\n", [6, 8], "(5 and 8 km)"),
        ("id,a,b,km\n1,X,Y,5\n2,Y,X,5\n3,Y,Z,7\n4,Z,Y,7\n", [5, 7], "one fibre each (2)"),
        ("id,a,b,km\n1,X,Y,5\n2,Y,X,5\n3,Y,Z,7\n", [5, 7], "one fibre each (1)"),
        ("X Y 1\nX Y 1\nX Y 5\nY X 5\nY X 1\n", [1, 1, 5], "one fibre each (2)"),
        ("name,a,b,km\nX-Y,X,Y,5\nY-X,Y,X,5\nY-Z,Y,Z,7\n", [5, 7], "one fibre each (1)"),
        ("NODES (\nX\nY\n)\nLINKS (\nN ( X Y )\nS ( Y X )\n)\n", [100, 100], "N and S"),
        (
            '[{"id": "N", "from": "X", "to": "Y", "km": 5}, {"id": "S", "from": "Y", "to": "X"}]',
            [5, 100],
            "N and S",
        ),
    ],
)
def test_names_tell_cables_from_directions(plan_of, content, lengths, words):
    plan = plan_of(content)
    assert sorted(link.km for link in plan.links) == lengths
    assert words in "\n".join(plan.warnings)


def test_a_fibre_takes_the_worse_of_its_two_directions(plan_of):
    plan = plan_of("a,b,km,wavelengths,srlg\nX,Y,1,40,duct\nY,X,1,8,bridge\n")
    assert (plan.links[0].wavelengths, plan.links[0].srlgs) == (8, ("duct", "bridge"))
    assert "X-Y (40 and 8 wavelengths)" in plan.warnings[-1]


@pytest.mark.parametrize("delimiter", [" ", ",", "\t", ";"])
@pytest.mark.parametrize("save", [nx.write_edgelist, nx.write_multiline_adjlist])
def test_networkx_text_with_attributes(check, save, delimiter):
    graph, file = nx.Graph(), io.BytesIO()
    graph.add_edge("a", "b", owner="O'Hare, Inc", km=np.float64(1.5), srlgs=["x", "y"])
    graph.add_edge("c", "b", Length_m="2000")
    save(graph, file, delimiter=delimiter)
    plan = check(file.getvalue(), [("a", "b", 1.5), ("b", "c", 2)])
    assert plan.links[0].srlgs == ("x", "y")


def test_a_networkx_adjacency_list(check):
    file = io.BytesIO()
    nx.write_adjlist(nx.cycle_graph(3), file)
    check(file.getvalue(), [(a, b, 100) for a, b in ("01", "02", "12")], "using 100 km")


def saved(array, **options):
    np.savetxt(file := io.StringIO(), array, **options)
    return file.getvalue()


ARRAY = np.loadtxt(io.StringIO(MATRIX.replace("D", "0").replace("N", "0")))


@pytest.mark.parametrize(
    "content",
    [
        saved(ARRAY),
        saved(ARRAY, delimiter=",", header="distances"),
        saved(np.where(ARRAY, ARRAY, np.inf)),
        saved(ARRAY, fmt="%d", header="Distance matrix", comments=""),
        saved([[float(a), float(b), km] for a, b, km in RING]),
        str(ARRAY),
        json.dumps(ARRAY.tolist()),
        "0\n10 0\n0 20 0\n40 0 30 0\n",
    ],
)
def test_numpy_text_and_other_bare_matrices(check, content):
    check(content, RING, "as 1" if content.startswith("1.0") else "matrix")


def test_a_matrix_with_names_above_it_only(check):
    check("Lyon,Dijon,Metz\n0,190,0\n190,0,270\n0,270,0\n", CHAIN, "one fibre each (2)")


def test_a_matrix_labelled_from_zero(check):
    content = "0 0 1 2\n0 0 5 0\n1 5 0 7\n2 0 7 0\n"
    check(content, [("0", "1", 5), ("1", "2", 7)], "one fibre each (2)")


def test_a_comment_does_not_replace_a_header(check):
    check("# from to km\nfrom to length\nLyon Dijon 190\nDijon Metz 270\n", CHAIN)


def test_the_end_of_a_list_is_no_matrix(check):
    check("1 2\n0 2\n2 0\n", [("1", "2", 100), ("0", "2", 100)], "using 100 km")


def test_a_small_matrix_in_json_is_no_list_of_links(check):
    check("[[0, 5, 0], [5, 0, 7], [0, 7, 0]]", [("1", "2", 5), ("2", "3", 7)], "matrix")


@pytest.mark.parametrize("mark", ["999", "99999", "-1", "65535", "1e6", "1e308", "2147483647"])
@pytest.mark.parametrize("on_diagonal", [False, True])
def test_marks_for_no_link(check, mark, on_diagonal):
    bare = MATRIX.replace("N", mark).replace("D", mark if on_diagonal else "0")
    labelled = ",1,2,3,4\n" + "".join(
        f"{n},{row.replace(' ', ',')}\n" for n, row in enumerate(bare.splitlines(), 1)
    )
    for content in (bare, labelled):
        check(content, RING, f"took {float(mark):.12g} for ")


@pytest.mark.parametrize("mark", ["0", "99999"])
def test_a_matrix_written_out_as_a_list(check, mark):
    rows = map(str.split, MATRIX.replace("N", mark).replace("D", "0").splitlines())
    cells = [f"{a},{b},{km}" for a, row in enumerate(rows, 1) for b, km in enumerate(row, 1)]
    check("\n".join(["from,to,km", *cells]), RING, f"took {mark} for no link")


def test_what_may_be_a_length_is_kept(check):
    check("A B 999\nB C 800\nC A 700\n", [("A", "B", 999), ("B", "C", 800), ("A", "C", 700)])
    check("A B 9999\nB C 8\n", [("A", "B", 9999), ("B", "C", 8)], "line 1: took 9999 for a length")
    full = MATRIX.replace("N", "5000").replace("D", "0")
    check(full, [*RING, ("1", "3", 5000), ("2", "4", 5000)], "took 5000 for a length")


@pytest.mark.parametrize(
    "content",
    [
        "from,to,km\n1,2.0,5\n2,3.0,7\n",
        "from;to;km\n1;2,0;5\n2;3,0;7\n",
        '{"nodes": [1, 2, 3], "links": [[1, 2.0, 5], [2.0, 3.0, 7]]}',
        "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ]\n"
        "edge [ source 1.0 target 2 km 5 ] edge [ source 2 target 3.0 km 7 ] ]",
    ],
)
def test_two_spellings_of_a_node_number(check, content):
    check(content, [("1", "2", 5), ("2", "3", 7)], "2.0 as 2" if "2.0" in content else " as ")


def test_names_with_decimals_stay_as_written(check):
    check("1.0 2.0 5\n2.0 3.0 7\n", [("1.0", "2.0", 5), ("2.0", "3.0", 7)])
    check("2 2.0 5\n2.0 2.1 7\n", [("2", "2.0", 5), ("2.0", "2.1", 7)])


@pytest.mark.parametrize(
    ("ids", "start", "about"),
    [
        (list(PLACES), 0, {}),
        (list(PLACES), 1, {}),
        ([1, 2, 3], 0, {}),
        ([0, 1, 2], 1, {}),
        ([2, 0, 1], 0, []),  # networkx 1 wrote a list here, and always counted
    ],
)
def test_links_by_position(check, ids, start, about):
    nodes = [{"id": key, "name": name} for key, name in zip(ids, PLACES, strict=True)]
    links = [{"source": n, "target": n + 1, "km": km} for n, (*_, km) in enumerate(CHAIN, start)]
    content = json.dumps({"graph": about, "nodes": nodes, "links": links})
    check(content, CHAIN, f"counted from {start}, not for ids: {start} is 'Lyon'")


def test_ids_win_over_positions(check):
    nodes = [{"id": key, "name": name} for key, name in zip([2, 0, 1], PLACES, strict=True)]
    check(json.dumps({"nodes": nodes, "links": [[2, 0, 190], [0, 1, 270]]}), CHAIN)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("a,b,km\nLyon,X,1\nX,Y,1\nY,Loyn,1\n", "line 4: 'Loyn' and 'Lyon' are two nodes"),
        (",Lyon,X,Y\nLoyn,0,1,1\nX,1,0,1\nY,1,1,0\n", "column 'Lyon' and the row 'Loyn'"),
    ],
)
def test_a_misspelt_node_in_a_table(plan_of, content, words):
    assert words in "\n".join(plan_of(content).warnings)


@pytest.mark.parametrize(
    ("content", "weights", "words"),
    [
        ("Demand ID,from,to,Gb/s\n7,A,B,2\n8,B,C,3\n", [2, 3], "'Gb/s' was taken"),
        ("from,to,peak load,mean load\nA,B,2,1\n", [2], "passed over mean load"),
        ("from,to,km,Demand\nA,B,70,2\n", [2], ""),
        (",from,to\n0,A,B\n1,B,C\n", [1, 1], ""),
        ("from,to,weight\nA,#1,2\n#1,A,3\n", [2, 3], "rows, not comments"),
        (",A,B,C\nA,-1,2,-1\nB,3,-1,4\nC,-1,5,-1\n", [2, 3, 4, 5], "took -1 for an empty cell"),
        (",A,B,C\nA,0,2,99999\nB,3,0,0\nC,0,0,0\n", [2, 99999, 3], "took 99999 for a weight"),
        (",A,B,C\nA,0,2,3\nB,0,0,4\nC,0,0,0\n", [2, 3, 4], "no traffic goes back"),
    ],
)
def test_traffic_matrices(write, content, weights, words):
    links = [{"a": "A", "b": other} for other in ("B", "C", "#1")]
    traffic = {"erlang": 1, "requests": 1, "matrix": write("m.csv", content)}
    lab = load_lab({"topology": {"links": links}, "traffic": traffic})
    assert [demand.weight for demand in lab.traffic.matrix] == weights
    assert words in "\n".join(lab.warnings) and bool(words) == bool(lab.warnings)


def test_what_terminals_web_pages_and_pandas_leave_in_a_file(check, plan_of):
    check("from,to,km\nLyon,\x1b[32mDijon\x1b[0m,190\nDijon,Metz,270\n", CHAIN)
    check('[{"from": "A", "to": "B", "km": NaN}]', [("A", "B", 100)], "using 100 km")
    assert "misspelt" in plan_of("a,b,km\nLyon,X,1\nX,<b>Lyon</b>,1\n").warnings[0]
    grid = ",Lyon,X,Y\nLyon (hub),0,1,1\nX,1,0,1\nY,1,1,0\n"
    assert "column 'Lyon' and the row 'Lyon (hub)'" in plan_of(grid).warnings[0]
