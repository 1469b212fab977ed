"""TE links as other routers may advertise them, and numbered links."""

from ipaddress import IPv4Address

import pytest

from gmpls_emu.node.context import Context
from gmpls_emu.node.optics.fabric import Fabric
from gmpls_emu.node.routing.ospf.lsdb import Lsdb
from gmpls_emu.node.routing.ted import TeDatabase, TeView
from gmpls_emu.node.settings.node import NodeConfig, PortConfig
from gmpls_emu.wire.messages import LAMBDA_RATE, Interface
from gmpls_emu.wire.ospf.lsa import MAX_AGE, make_lsa
from gmpls_emu.wire.ospf.te import AvailableLabels, Iscd, LinkTlv, TeLsa, encode_te, te_key

A, B, C = 0x0A000001, 0x0A000002, 0x0A000003
AB, BA, BC, CB = 0xC0000201, 0xC0000202, 0xC0000205, 0xC0000206
EIGHT = (LAMBDA_RATE,) * 8
LAMBDA, TDM, PACKET = Iscd(150, 8, EIGHT), Iscd(100, 5, EIGHT, bytes(8)), Iscd(1, 1, EIGHT)


class Database:
    """That of A, whose port 1 is a numbered link to B."""

    def __init__(self):
        near, far = IPv4Address(AB), IPv4Address(BA)
        port = PortConfig(id=1, neighbor=IPv4Address(B), local_address=near, remote_address=far)
        config = NodeConfig(name="A", router_id=IPv4Address(A), ports=(port,))
        self.ctx = Context(config, None)
        self.ted = TeDatabase(A, Fabric(config, None))
        self.lsdb = Lsdb(self.ctx, self.ted)

    def hear(self, router, *links, instance=1, age=0):
        lsa = make_lsa(te_key(router, instance), 1, encode_te(TeLsa(router, links)))
        self.lsdb.install(lsa._replace(header=lsa.header._replace(age=age)))

    def fibres(self, router):
        return [(near.interface, far.interface) for near, far in self.ted.graph.get(router, ())]


def link(to, ids=(), near=None, far=None, **more):
    usual = {"max_bandwidth": 8 * LAMBDA_RATE, "unreserved": (3 * LAMBDA_RATE,) * 8}
    addresses = ((near,) if near else (), (far,) if far else ())
    return LinkTlv(1, to, *addresses, identifiers=ids, **usual | {"iscds": (LAMBDA,)} | more)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("there", "back", "ends"),
    [
        (link(C, (2, 0)), link(B, (7, 2)), (2, 7)),
        (link(C, (2, 0)), link(B, (7, 0)), (2, 7)),
        (link(C, (), BC, CB), link(B, (), CB, BC), (BC, CB)),
        (link(C, (), BC), link(B, (), CB), (BC, CB)),
        (link(C, (2, 0), BC, CB), link(B, (7, 0), CB, BC), (2, 7)),
        (link(C, (2, 7), BC, CB), link(B, (), CB, BC), (2, CB)),
        (link(C, (2, 7), iscds=(TDM, PACKET, LAMBDA)), link(B, (7, 2)), (2, 7)),
    ],
)
def test_the_two_directions_pair_up_however_they_name_their_ends(there, back, ends, order):
    database = Database()
    for router, tlv in [(B, there), (C, back)][::order]:
        database.hear(router, tlv)
    assert database.fibres(B) == [ends] and database.fibres(C) == [ends[::-1]]
    database.hear(C, back, age=MAX_AGE)
    assert not database.ted.graph and list(database.ted.links) == [(B, ends[0])]


def test_parallel_links_that_name_no_far_end_are_not_guessed():
    database = Database()
    database.hear(B, link(C, (1, 0)), link(C, (2, 0)))
    database.hear(C, link(B, (7, 0)), link(B, (8, 0)))
    assert not database.ted.graph
    database.hear(C, link(B, (7, 2)), link(B, (8, 0)))
    assert database.fibres(B) == [(1, 8), (2, 7)]


def test_the_ends_of_an_own_link_keep_their_configured_names():
    database = Database()
    database.hear(A, link(B, (), AB, BA))
    database.hear(B, link(A, (9, 0), BA, AB))
    port = database.ctx.ports[1]
    assert database.ted.graph[A] == [(port.local, port.remote)]


def test_an_address_names_its_end_even_after_the_link_is_withdrawn():
    database = Database()
    ted = database.ted
    database.hear(B, link(C, (2, 0), BC, CB))
    database.hear(C, link(B, (7, 2), CB, BC))
    database.hear(B, age=MAX_AGE)
    assert (ted.interface_of(BC), ted.interface_of(CB)) == ((B, 2), (C, 7))
    assert (ted.address_of(Interface(C, 7)), ted.address_of(Interface(C, CB))) == (CB, None)
    database.hear(C, link(B, (7, 2)))
    assert ted.interface_of(CB) is ted.address_of(Interface(C, 7)) is None


@pytest.mark.parametrize(
    ("more", "wavelengths", "free"),
    [
        ({"unreserved": ()}, 8, 8),
        ({"max_bandwidth": None}, 3, 3),
        ({"max_reservable": 16 * LAMBDA_RATE}, 16, 3),
        ({"max_bandwidth": 2 * LAMBDA_RATE}, 2, 2),
    ],
)
def test_bandwidths_are_optional(more, wavelengths, free):
    database = Database()
    database.hear(B, link(C, (2, 7), **more))
    found = database.ted.links[Interface(B, 2)]
    assert (found.wavelengths, found.free) == (wavelengths, free)


@pytest.mark.parametrize(
    ("base", "available"), [(0x24000002, 0b110100), (0x2400FFFE, 0b11), (0x22000000, 0b1010001)]
)
def test_available_labels_may_start_anywhere_on_the_grid(base, available):
    database = Database()
    iscd = Iscd(151, 8, EIGHT, available=AvailableLabels(base, 4, 0b1101))
    database.hear(B, link(C, (2, 7), iscds=(LAMBDA, iscd)))
    assert database.ted.links[Interface(B, 2)].available == available


def test_a_view_can_exclude_a_shared_risk_that_one_end_advertises():
    database = Database()
    database.hear(B, link(C, (1, 7), srlgs=(5, 4_000_000_000)), link(C, (2, 8), srlgs=(6,)))
    database.hear(C, link(B, (7, 1)), link(B, (8, 2)))
    view = TeView(database.ted, database.ted.in_srlgs({4_000_000_000}))
    assert [each.local for each in view.links_from(C)] == [(C, 8)]


def test_a_link_without_gmpls_gives_its_addresses_and_no_fibre():
    database = Database()
    database.hear(B, link(C, (), BC, CB))
    database.hear(B, link(C, (), BC, CB, iscds=()))
    assert database.ted.interface_of(CB) == (C, CB) and not database.ted.links
