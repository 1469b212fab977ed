import pytest

from gmpls_emu.errors import InputError
from tests.runtime.standing.conftest import cli, shell  # noqa: F401


def test_packet_lsps_in_a_standing_lab(cli):  # noqa: F811
    cli("up", "square", "--idle", "--set", "restoration.scheme=two-layer-concurrent")
    cli("connect", "A", "B", "--name", "ab", "--adjacency")
    assert "4 Gb/s over A/fa1" in cli("connect", "A", "C", "--name", "p", "--bandwidth", "4Gb/s")
    cli("connect", "A", "C", "--name", "q", "--bandwidth", "1G")
    with pytest.raises(InputError, match="more than a lightpath"):
        cli("connect", "A", "C", "--bandwidth", "40G")

    rows = cli("show", "adjacencies", "--json")
    assert [(r["name"], r["packet_lsps"], r["unreserved"]) for r in rows] == [
        ("ab", 0, 10e9),
        ("A/fa1", 2, 5e9),
    ]
    pushed, popped = (cli("show", "labels", "--node", node, "--json") for node in "AC")
    assert [row["out_label"] for row in pushed] == [row["in_label"] for row in popped] != []
    tables = {"adjacencies": "5 Gb/s", "labels": "A/fa1", "ted": "forwarding adjacencies"}
    for subject, words in tables.items():
        assert words in cli("show", subject, "--node", "A")

    assert "break-before-make" in cli("cut", *rows[1]["route"][1:])
    audit = cli("show", "audit", "--json")
    assert audit["packet"]["restoration"]["recovered"] == {"optical": 2, "packet": 0}
    cli("disconnect", "p")
    cli("disconnect", "q")
    assert [row["name"] for row in cli("show", "adjacencies", "--json")] == ["ab"]
    assert cli("show", "audit", "--json")["violations"] == []
    cli("down")
