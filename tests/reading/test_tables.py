"""Edge lists, CSV topologies and traffic matrices, as people save them."""

import re

import pytest

from gmpls_emu.errors import InputError
from gmpls_emu.lab.loader import load_lab

CSV = "from,to,km\nSão Paulo,NO,1200.5\nNO,007,80\n"
LINKS = [("São Paulo", "NO", 1200.5), ("NO", "007", 80)]


@pytest.mark.parametrize(
    "content",
    [
        *(CSV.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        ("# encoding: mac_roman\n" + CSV).encode("mac_roman"),
        CSV.replace("\n", "\r\n"),
        CSV.replace("\n", "\r"),
        CSV.replace("ã", "a\u0303"),
        CSV.replace(",", "\t"),
        CSV.replace(",", " , "),
        CSV.partition("\n")[2],
        "#" + CSV,
        "```csv\n" + CSV + "```\n",
        "Our network, 2024\n\n,,\n" + CSV + "\nTotal,,1280.5\n",
        "sep=;\nSOURCE;Target;Length (km)\nSão Paulo;NO;1.200,5\nNO;007;80\n",
        "Von;Nach;Länge\nSão Paulo;NO;1 200,5\nNO;007;80\n",
        'Node A,Node Z,Distance\nSão Paulo,NO,"1,200.5"\nNO,007,80 km\n',
        ",id,length_m,dst,src\n,1,1200500,NO,São Paulo\n,2,80000,007,NO\n",
        "from,to,length\n,,m\nSão Paulo,NO,1200500\nNO,007,80000\n",
        '"São Paulo" NO 1200,5\nNO   007 80  # leased\n',
        "São Paulo\tNO\t1200.5\nNO\t\t007\t80\nTotal\t\t1280.5\n",
        "| a | b | km |\n|---|---|---|\n| São Paulo | NO | 1200.5 |\n| NO | 007 | 80 |\n",
        ",São Paulo,NO,007\nSão Paulo,0,1200.5,\nNO,1200.5,0,80\n007,,80,0\n",
    ],
)
def test_one_table_saved_many_ways(links_of, content):
    assert links_of(content) == LINKS


@pytest.mark.parametrize(
    "content",
    [
        "1 2 10\n2 3 20\n3 1 30\n",
        "# ring\n3\n3\n1 2 10\n2 3 20\n3 1 30",
        "3 3\n1 2 10\n2\t3 20\n3 1\t30\n",
        "1 2 10 400\n2 3 20 400\n3 1 30 400\n",
        "L1 1 2 10\nL2 2 3 20\nL3 3 1 30\n",
        "1 2 {'weight': 10, 'x': 'y'}\n2 3 {'weight': 20}\n3 1 {'weight': 30}\n",
        "1 2 10\n2 1 10\n2 3 20\n3 2 20\n3 1 30\n",
        "0 10 30\n10 0 20\n30 20 0\n",
        ",1,2,3\n1,0,10,30\n2,10,0,20\n3,30,20,0\n",
        "0,1,2,3\n1,0,10,30\n2,10,0,20\n3,30,20,0\n",
        "  1 2 3\n1 0 10 30\n2 10 0 20\n3 30 20 0\n",
    ],
)
def test_numbered_nodes(links_of, content):
    assert sorted((*sorted((a, b)), km) for a, b, km in links_of(content)) == [
        ("1", "2", 10),
        ("1", "3", 30),
        ("2", "3", 20),
    ]


@pytest.mark.parametrize(
    "content", ["A B\nC D\n", "A,B,100\nC,D,100\n", "a,b\nA,B\nC,D\n", "4 2\nA B\nC D\n"]
)
def test_nodes_called_a_and_b_are_not_a_header(links_of, content):
    assert links_of(content) == [("A", "B", 100), ("C", "D", 100)]


def test_opposite_rows_make_one_fibre_and_repeated_rows_make_two(plan_of):
    plan = plan_of("A B 10\nA B 20\nB A 20\nB A 10\nB C 5\nC B 6\nC D 1\nD D 1\nX Y 1\n")
    assert [(link.name, link.km) for link in plan.links] == [
        ("A-B", 10),
        ("A-B#2", 20),
        ("B-C", 6),
        ("C-D", 1),
        ("X-Y", 1),
    ]
    for warning in ("self-loops (1): D", "B-C (5 and 6 km)", "fibres (2): C-D, X-Y", "2 parts"):
        assert warning in "\n".join(plan.warnings)


def test_a_guessed_code_page_is_reported(plan_of):
    (warning,) = plan_of(CSV.encode("cp1252")).warnings
    assert "Windows-1252, giving 'São' on line 2" in warning


def test_other_cells_settle_a_decimal_mark(links_of):
    assert [km for *_, km in links_of("a;b;km\nA;B;1.050\nB;C;2,5\nC;D;1,050\n")] == [
        1050,
        2.5,
        1.05,
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a;b;km\nA;B;1.050\n", "line 2: '1.050' is ambiguous; write 1050 or 1.0500"),
        ('a,b,km\nA,B,"1,050"\n', "line 2: '1,050' is ambiguous"),
        ("a,b,km\nA,B,12,5\n", "line 2: 4 cells under 3 headers"),
        ("A,B,far\nB,C,1\nC,D,1\n", "line 1: 'far' is not a number"),
        ("a,b,km\nA,B,-1\n", "line 2: the length -1 is below zero"),
        ("a,b,km\nA,B,1e9\n", "line 2: should be less than or equal to 1000000"),
        ("a,b,km\nA,,1\nB,C,1\n", "line 2: expected two nodes"),
        ('a,b,km\n"A,B,1\nB,C,1\n', "line 2: a quote is never closed"),
        ("to,km,wavelengths\nA,1,8\nB,2,8\n", "`from` and `to`"),
        ("from,to,km\n", "has no links"),
        (
            "a,b,km\nШлюз,B,1\n".encode("cp1251"),
            "line 2: the encoding is not UTF-8 or Windows-1252",
        ),
        ("a,b,km\nŁódź,B,1\n".encode("cp1250"), "line 2: the encoding is not UTF-8"),
        ("a,b,km\nSão,Zürich,1\n".encode() + b"Li\xe8ge,B,1\n", "line 3: a byte that is not UTF-8"),
        (b"PK\x03\x04", "save it as CSV"),
        (b"\x7fELF\x02\0\0\0\x01", "not a text file"),
        (" \n", "is empty"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(plan_of, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        plan_of(content)


@pytest.fixture
def demands_of(write):
    def demands_of(content):
        traffic = {"erlang": 1, "requests": 1, "matrix": write("m.csv", content)}
        lab = load_lab({"topology": write("net.csv", CSV), "traffic": traffic})
        return {(d.source, d.target): d.weight for d in lab.traffic.matrix}

    return demands_of


@pytest.mark.parametrize(
    "content",
    [
        "from,to,weight\nNO,007,1.5\n007,São Paulo,2\nNO,São Paulo,0\n",
        "Demands\nDestination;Source;Note;Erlang\n007;NO;x;1,5\nSão Paulo;007;;2\n".encode(
            "utf-16"
        ),
        "NO,007,1.5\n007,São Paulo,2\n",
        ",São Paulo,NO,007\nSão Paulo,0,0,0\nNO,0,0,1.5\n007,2,0,0\n",
        "from/to,São Paulo,NO,007\nSão Paulo,-,0,0\nNO,0,-,1.5\n007,2,0,-\n",
        "Busy hour\n;SÃO PAULO;no;007;Total\n"
        "São Paulo;;;;0\nNO;;;1,5;1,5\n007;2;;;2\nTotal;2;0;1,5;3,5\n",
        "007,NO,São Paulo,node\n0,0,0,São Paulo\n1.5,9,0,NO\n0,0,2,007\n",
    ],
)
def test_one_traffic_matrix_saved_many_ways(demands_of, content):
    assert demands_of(content) == {("NO", "007"): 1.5, ("007", "São Paulo"): 2}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "from,to,weight\nNO,007,1\nSao Paulo,NO,1\n",
            "m.csv, line 3: there is no node 'Sao Paulo'; did you",
        ),
        ("from,to,weight\nNO,007,1\nNO,007,2\n", "line 3: 'NO' to '007' is also at"),
        ("from,to,weight\nNO,007,-1\n", "below zero"),
        ("from,to,weight\nNO,007,0\n", "gives no traffic"),
        ("from,to,day,night\nNO,007,1,2\n", "which of day, night is the weight"),
        ("0,1,1\n1,0,1\n1,1,0\n", "name the nodes"),
    ],
)
def test_a_bad_traffic_matrix_is_named(demands_of, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        demands_of(content)
