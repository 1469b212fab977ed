"""FRR's ospfd between two of our nodes, with a third beyond:  A - FRR - B - C."""

import contextlib
import re

from tests import tshark
from tests.node.routing.frr.router import DEAD, HELLO, Frr
from tests.runtime.containers.namespaces import Namespace, Node, until

A, B, C, FRR = "10.0.0.1", "10.0.0.2", "10.0.0.3", "10.0.0.9"


def config(name, router, *ports, **more):
    return {
        "name": name,
        "router_id": router,
        "ports": [
            {"id": number, "interface": interface, "neighbor": neighbor, "neighbor_port": far}
            for number, (interface, neighbor, far) in enumerate(ports, 1)
        ],
        "routing": {"hello_interval": HELLO, "dead_interval": DEAD, "min_ls_arrival": "1s"},
        **more,
    }


def test_frr_floods_our_te_lsas_between_our_nodes(tmp_path):
    with contextlib.ExitStack() as stack:
        left, middle, right, far = (Namespace(stack) for _ in range(4))
        left.join("frr", middle, "to-a", ("192.0.2.1/30", "192.0.2.2/30"))
        right.join("frr", middle, "to-b", ("192.0.2.5/30", "192.0.2.6/30"))
        right.join("to-c", far, "to-b")
        capture = tmp_path / "a-frr.pcapng"
        frr = Frr(stack, middle, FRR, ["to-a", "to-b"])
        with left.capture("frr", capture, "ip proto 89"):
            frr.start("zebra")
            frr.start("ospfd")
            a = Node(left, tmp_path, config("A", A, ("frr", FRR, 0)))
            b = Node(right, tmp_path, config("B", B, ("frr", FRR, 0), ("to-c", C, 1)))
            Node(far, tmp_path, config("C", C, ("to-b", B, 2)))

            until(lambda: frr.neighbors() == {A: "Full", B: "Full"})
            for node in (a, b):
                until(lambda node=node: node.state()["neighbors"][0]["state"] == "full")

            # Instance 0 holds the router's address, and instance N its port N.
            ours = {(A, 0), (A, 1), (B, 0), (B, 1), (B, 2), (C, 0), (C, 1)}
            until(lambda: frr.te_lsas() >= ours)
            detail = frr.show(f"ip ospf database opaque-area adv-router {B}")
            assert "Traffic Engineering LSA" in detail and f"Link-ID: {C}" in detail
            assert re.search(r"Traffic Engineering Metric: 1\b", detail)

            fibre = {(f"{B}/2", f"{C}/1"), (f"{C}/1", f"{B}/2")}
            edges = {(f"{A}/1", f"{FRR}/0"), (f"{B}/1", f"{FRR}/0")}
            until(lambda: a.te_links() == b.te_links() == fibre | edges)
            theirs = {"type": 10, "id": "1.0.0.1", "router": FRR}
            until(lambda: theirs in a.state()["lsas"])

            # C's own LSA stays: it is cut off, and cannot withdraw it.
            far.ip("link set to-b down")
            until(lambda: (B, 2) not in frr.te_lsas())
            until(lambda: (f"{B}/2", f"{C}/1") not in a.te_links())
            far.ip("link set to-b up")
            until(lambda: frr.te_lsas() >= ours)
            until(lambda: a.te_links() == fibre | edges)

            assert frr.neighbors() == {A: "Full", B: "Full"}
            assert not a.events("link-down") and "malformed" not in a.state()["counters"]
    assert tshark.check_capture(capture) > 20
    relayed = f"ospf.srcrouter == {FRR} && ospf.msg == 4 && ospf.advrouter == {B}"
    assert tshark.fields(capture, relayed, "frame.number")
