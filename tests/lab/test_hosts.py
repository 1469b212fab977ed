import pytest

from gmpls_emu import InputError, load_lab
from gmpls_emu.runtime import requests
from gmpls_emu.runtime.simulation import Simulation
from tests.node.networks import connect, lab

HOSTS = {
    "h1": {"node": "A", "address": "192.0.2.1/24"},
    "h2": {"node": "C", "address": ["192.0.2.2/24", "2001:db8::2/64"]},
    "h3": {"node": "A", "address": "198.51.100.3/24"},
    "r": {
        "node": "B",
        "interfaces": {"eth0": "192.0.2.9/24", "eth1": "198.51.100.9/24", "x": None},
    },
}
TOPOLOGY = "topology: {links: [{a: A, b: B, km: 1}]}\nhosts:\n"


def with_hosts(*events, **keys):
    return load_lab(lab("A-B-C", hosts=HOSTS, events=list(events), **keys))


def cords(simulation):
    return {name: list(map(str, ends)) for name, ends in simulation.director.panel.cords.items()}


@pytest.mark.parametrize(
    ("host", "complaint"),
    [
        ("h: {node: Z}", "there is no node 'Z'"),
        ("A: {node: B}", "'A' is a node's name too"),
        ("'h:1': {node: A}", "has no colon"),
        ("h: {node: A, address: 192.0.2.1}", "write it like 192.0.2.1/24"),
        ("h: {node: A, address: 192.0.2.256/24}", "is not an address"),
        ("h: {node: A, address: 192.0.2.0/24}", "stands for all of 192.0.2.0/24"),
        ("h: {node: A, address: 224.0.0.5/24}", "cannot have the address"),
        ("h: {node: A, address: [192.0.2.1/24, 192.0.2.129/25]}", "overlaps 192.0.2.129/25"),
        (
            "h: {node: A, interfaces: {eth0: 10.1.0.1/16, eth1: 10.1.2.1/24}}",
            "10.1.0.1/16 on eth0 overlaps 10.1.2.1/24 on eth1",
        ),
        ("h: {node: A, address: 10.0.0.1/8, interfaces: {a: 11.0.0.1/8}}", "not both"),
        ("h: {node: A, interfaces: {lo: 10.0.0.1/8}}", "cannot name an interface"),
        ("h: {node: A, adress: 10.0.0.1/8}", "did you mean 'address'"),
        ("h: {node: A, rate: fast}", "is not a bit rate"),
    ],
)
def test_a_wrong_host_is_refused_with_its_line(write, host, complaint):
    with pytest.raises(InputError, match=r"lab\.yaml\D+3\b") as caught:
        load_lab(write("lab.yaml", f"{TOPOLOGY}  {host}\n"))
    assert complaint in str(caught.value)


def test_a_hold_off_without_a_unit_is_doubted(write):
    found = load_lab(write("lab.yaml", TOPOLOGY + "  h: {node: A, hold_off: 100}\n"))
    assert "write 100ms" in "".join(found.warnings)


@pytest.mark.parametrize(
    ("ends", "keys", "complaint"),
    [
        (("h3", "h22"), {}, "no host or node 'h22'; did you mean 'h2'"),
        (("h3", "C"), {}, "'h3' is a host and 'C' a node"),
        (("h3", "h1"), {}, "both at 'A'"),
        (("r:eth0", "r:eth1"), {}, "both 'r'"),
        (("h3", "r:eth2"), {}, "no interface 'eth2'; it has eth0, eth1, x"),
        (("h3", "h2"), {}, r"'h2' is already in use \(eth0 by first\)"),
        (("h3", "r"), {"bandwidth": "1Gb/s"}, "take a whole lightpath"),
        (("h3", "r"), {"route": ["A", "B", "C"]}, "must start at 'A' and end at 'B'"),
    ],
)
def test_a_wrong_connect_is_refused_in_a_file_and_by_hand(ends, keys, complaint):
    first, wrong = connect(0, "first", "h1", "h2"), connect(1, "wrong", *ends, **keys)
    with pytest.raises(InputError, match=complaint):
        with_hosts(first, wrong)
    with pytest.raises(InputError, match=complaint):
        requests.prepare(played(first).director, {"connect": wrong["connect"]})


def played(*events, **keys):
    simulation = Simulation(with_hosts(*events, **keys), "fast")
    assert simulation.run().ok
    return simulation


def test_interfaces_are_chosen_by_name_or_by_subnet_and_are_free_after_a_disconnect():
    simulation = played(
        connect(0, "p", "h3", "r"),
        connect(0, "q", "r:x", "h2"),
        connect(1, "gone", "h1", "r"),
        {"at": 2, "disconnect": "gone"},
        connect(3, "s", "r", "h1"),
    )
    assert cords(simulation) == {
        "p": ["h3:eth0", "r:eth1"],
        "q": ["r:x", "h2:eth0"],
        "s": ["r:eth0", "h1:eth0"],
    }
    ledger = simulation.director.ledger
    assert [(r.source, r.target, r.bidirectional) for r in ledger.open.values()] == [
        ("A", "B", True),
        ("B", "C", True),
        ("B", "A", True),
    ]


def test_a_lost_lightpath_keeps_its_hosts_until_another_takes_one():
    cut, repair = {"at": 1, "cut": ["B", "C"]}, {"at": 60, "repair": ["B", "C"]}
    simulation = played(connect(0, "old", "h1", "h2"), cut, repair)
    director = simulation.director
    assert [record.name for record in director.retries.missing()] == ["old"] == [*cords(simulation)]
    director.apply(
        requests.prepare(director, {"connect": {"name": "new", "from": "h1", "to": "r"}})
    )
    assert list(cords(simulation)) == ["new"] and not director.retries.missing()


def test_a_script_that_finds_its_host_taken_fails_without_ending_the_lab():
    script = connect(1, "scripted", "h1", "h2"), {"at": 2, "disconnect": "scripted"}
    simulation = Simulation(with_hosts(*script), "fast")
    director = simulation.director
    director.apply(requests.prepare(director, {"connect": {"from": "h1", "to": "r"}}))
    result = simulation.run()
    assert "'h1' is already in use" in result.unmet[0] and result.lightpath("lp1").state == "up"
