"""What RFC 2328 lets other routers send, and asks of us beside them."""

import struct
from ipaddress import IPv4Address

import pytest

from gmpls_emu.wire import ospf
from gmpls_emu.wire.messages import Interface
from gmpls_emu.wire.ospf.lsa import INITIAL_SEQUENCE, make_lsa
from gmpls_emu.wire.ospf.router import POINT_TO_POINT, STUB, TRANSIT, encode_router
from gmpls_emu.wire.ospf.te import te_key
from tests.node.routing.network import Network, ring, router_id
from tests.node.routing.test_ospf import inject

STANDARD = {"hello_interval": 10, "dead_interval": 40, "retransmit_interval": 5}
STANDARD |= {"min_ls_arrival": 1, "min_ls_interval": 5}


@pytest.mark.parametrize(
    ("mtus", "adjacent"), [((9000, 9000), True), ((1400, None), True), ((None, 9000), False)]
)
def test_a_neighbour_with_a_larger_mtu_is_refused(mtus, adjacent):
    network = Network([(0, 1)])
    for index, mtu in enumerate(mtus):
        config = network.configs[index]
        ports = (config.ports[0].model_copy(update={"mtu": mtu}),)
        network.configs[index] = config.model_copy(update={"ports": ports})
        network.restart(index)
    network.run(5)
    assert network.agreed(1) == adjacent
    assert ("ospf_mtu_mismatch" in network[0].ctx.counters) != adjacent
    stated = {
        (sender, body.mtu) for _, sender, _, body in network.packets(ospf.DatabaseDescription)
    }
    assert stated == {(index, mtu or 1500) for index, mtu in enumerate(mtus)}


def test_min_ls_interval_gathers_changes_into_one_later_instance():
    network = Network([(0, 1)], **STANDARD).converge(6)
    network.run(6)
    mark, began = len(network.sent), network.now
    for free in (9, 8, 7):
        network[0].ospf.advertise(network[0].link(1, free))
        network.run(1)
    assert network[0].ospf.busy
    network.run(10)
    assert [at - began for at, *_ in network.packets(ospf.LsUpdate, mark)] == pytest.approx([0, 5])
    assert network[1].links[Interface(router_id(0), 1)].free == 7


@pytest.mark.parametrize("interval", [5, 30])
def test_links_that_flap_within_min_ls_interval_end_as_they_are(interval):
    network = Network(ring(4), **STANDARD | {"min_ls_interval": interval}).converge(40)
    for lit in (False, True, False, True):
        network.light(1, lit)
        network.run(0.3)
    network.converge(40)
    network.light(1, False)
    assert network[0].ospf.next_hop(router_id(1)).id == 4  # before its router LSA says so
    network.converge(40, links=3)


def test_an_older_instance_is_answered_once_within_min_ls_arrival():
    network = Network([(0, 1)], min_ls_arrival=1).converge(3)
    network[0].ospf.advertise(network[0].link(1, 7))
    network.run(3)
    mark = len(network.sent)
    old = make_lsa(te_key(router_id(0), 1), INITIAL_SEQUENCE, b"")
    for _ in range(3):
        inject(network, 0, 1, 1, ospf.LsUpdate((old,)))
    assert len(network.packets(ospf.LsUpdate, mark)) == 1


def test_routers_and_addresses_beyond_a_broadcast_network_have_a_next_hop():
    network = Network([(0, 1)]).converge(1)
    near, far = router_id(1), router_id(5)
    lan, stub, elsewhere = (int(IPv4Address(f"192.0.{n}.1")) for n in (2, 3, 4))

    def router_lsa(router, *links):
        body = encode_router(ospf.RouterLsa(tuple(ospf.RouterLink(*link, 1) for link in links)))
        return make_lsa((1, router, router), 99, body)

    lsas = (
        router_lsa(near, (router_id(0), 1, POINT_TO_POINT), (lan, lan, TRANSIT)),
        router_lsa(far, (lan, lan + 1, TRANSIT), (stub - 1, 0xFFFFFF00, STUB)),
        make_lsa((2, lan, near), 1, struct.pack("!III", 0xFFFFFF00, near, far)),
    )
    inject(network, 0, 1, 1, ospf.LsUpdate(lsas[:2]))
    assert network[0].ospf.next_hop(far) is None
    inject(network, 0, 1, 1, ospf.LsUpdate(lsas[2:]))
    hops = [network[0].ospf.next_hop(address) for address in (far, lan + 1, stub, elsewhere)]
    assert [hop and hop.id for hop in hops] == [1, 1, 1, None]
