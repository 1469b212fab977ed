"""Adjacencies, flooding, ageing and SPF, on routers joined in memory."""

import random

import pytest

from gmpls_emu.capture.writer import CaptureWriter
from gmpls_emu.node.routing.ospf import flooding
from gmpls_emu.node.routing.ospf.neighbor import MTU, State
from gmpls_emu.node.routing.ospf.te_lsa import body_of
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.wire import ospf
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.ip import OSPF, Datagram
from gmpls_emu.wire.messages import Interface, Switching
from gmpls_emu.wire.ospf.lsa import INITIAL_SEQUENCE, MAX_AGE, MAX_SEQUENCE
from gmpls_emu.wire.ospf.te import te_key
from tests import tshark
from tests.node.routing.network import DELAY, Network, ring, router_id

LINE = [(0, 1), (1, 2), (2, 3)]
SLOW = {"hello_interval": 30, "dead_interval": 120}


def inject(network, to, port, sender, body, **packet):
    payload = ospf.encode_packet(ospf.Packet(router_id(sender), body, **packet))
    router = network[to]
    router.ospf.receive(router.ctx.ports[port], Datagram(0, 0, OSPF, payload, 1))


def adjacency(index, interface):
    local, remote = Interface(router_id(index), interface), Interface(router_id(3), 70000)
    return TeLink(local, remote, 9, 0, 0, (), None, Switching.PACKET, 1.25e9, 2.5e8)


def test_fourteen_routers_converge_in_a_fraction_of_a_second():
    network = Network(ring(14, 5)).converge(within=0.3)
    assert all(full for router in network.routers for _, full in router.adjacencies)
    assert not any(router.ctx.counters for router in network.routers)


def test_an_idle_router_has_one_timer_and_sends_only_hellos():
    network = Network(ring(4)).converge(1)
    network.run(3)
    mark = len(network.sent)
    network.run(20)
    assert len(network.packets(ospf.Hello, mark)) == len(network.sent) - mark
    assert sum(entry[3] != network._deliver for entry in network.queue) == 4


@pytest.mark.parametrize("newcomer", [0, 3], ids=["as slave", "as master"])
def test_a_large_database_is_exchanged_in_packets_that_fit_the_mtu(newcomer):
    network = Network(LINE).converge(1)
    for interface in range(70000, 70400):
        network[1].ospf.advertise(adjacency(1, interface))
    network.converge(2, links=203)
    network.restart(newcomer)
    network.converge(0.5, links=203)
    assert MTU - 20 < max(len(data) for *_, data in network.sent) <= MTU


def test_news_leaves_at_once_and_costs_one_lsa_time_at_each_hop():
    network = Network(LINE).converge(1)
    mark, began = len(network.sent), network.now
    network[0].ospf.advertise(network[0].link(1, free=7))
    network.run(0.01)
    times = [at - began for at, *_ in network.packets(ospf.LsUpdate, mark)]
    assert times == pytest.approx([0, DELAY + 0.001, 2 * (DELAY + 0.001)])
    assert network[3].links[Interface(router_id(0), 1)].free == 7


def test_a_cut_floods_one_packet_from_each_end_and_light_brings_the_link_back():
    network = Network(ring(5)).converge(1)
    mark = len(network.sent)
    network.light(1, False)
    sent = network.packets(ospf.LsUpdate, mark)
    assert [(at, sender, len(update.lsas)) for at, sender, _, update in sent] == [
        (network.now, 0, 2),
        (network.now, 1, 2),
    ]
    network.converge(0.1, links=4)
    network.light(1, True)
    network.converge(0.2)


def test_a_silent_neighbour_dies_after_the_dead_interval():
    network = Network(ring(3)).converge(1)
    network.blocked.add((1, 1))
    network.run(DELAY)
    heard = network[0].ospf.neighbors[1].heard
    network.run(heard + 7.99 - network.now)
    assert network[0].ctx.ports[1].control_up
    network.run(0.02)
    assert not network[0].ctx.ports[1].control_up
    network.converge(2, links=2)


def test_next_hops_follow_the_shortest_two_way_links():
    network = Network([(0, 1, 50), (0, 1, 10), (1, 2, 10), (0, 2, 40), (2, 3, 1)]).converge(1)
    hops = []
    for port in (2, 4, 1):
        hops.append(network[0].ospf.next_hop(router_id(3)).id)
        network.light(port, False)
    assert hops == [2, 4, 1]
    assert network[0].ospf.next_hop(router_id(3)) is None

    network = Network(LINE).converge(1)
    network.blocked.add((2, 3))  # router 3 gives up on 2, and tells nobody
    network.blocked.add((3, 3))
    network.run(10)
    assert network[0].ospf.next_hop(router_id(2)).id == 1
    assert network[0].ospf.next_hop(router_id(3)) is None


def test_flooding_stops_at_a_passive_port():
    network = Network(LINE, passive=frozenset({2}))
    network.run(3)
    assert {port for _, _, port, _ in network.sent} == {1, 3}
    assert {link.interface for link in network[0].links} == {1}


def test_a_forwarding_adjacency_reaches_every_database_and_leaves_it():
    network = Network(LINE).converge(1)
    link = adjacency(0, (1 << 24) - 1)
    network[0].ospf.advertise(link)
    network.run(0.1)
    assert all(router.links[link.local] == link for router in network.routers)
    network[0].ospf.withdraw(link.local)
    network.converge(0.2)
    network.run(12)
    assert not any(router.ospf.lsdb.flushed for router in network.routers)


def test_a_late_copy_does_not_revive_a_flushed_lsa():
    network = Network(LINE).converge(1)
    link = adjacency(0, 70000)
    mark = len(network.sent)
    network[0].ospf.advertise(link)
    ((*_, update),) = network.packets(ospf.LsUpdate, mark)
    network[0].ospf.withdraw(link.local)
    network.run(3)
    inject(network, 1, 1, 0, update)
    network.converge(0.2)


def test_a_slave_that_a_stale_opening_made_does_not_wait_for_ever():
    network = Network([(0, 1)]).converge(1)
    hello = next(body for _, sender, _, body in network.packets(ospf.Hello) if sender == 1)
    opening = next(row[-1] for row in network.packets(ospf.DatabaseDescription) if row[1] == 1)
    for late in (hello, opening):
        inject(network, 0, 1, 1, late)
    network.run(0.5)
    assert [router.ospf.neighbors[1].state for router in network.routers] == [
        State.EXCHANGE,
        State.FULL,
    ]
    network.converge(10)


def test_a_restarted_router_outbids_or_flushes_its_old_lsas():
    network = Network(ring(4)).converge(1)
    for free in range(5):
        network[0].ospf.advertise(network[0].link(1, free))
    network[0].ospf.advertise(adjacency(0, 70000))
    network.run(1)
    network.restart(0)
    network.converge(0.5)
    assert network[2].links[Interface(router_id(0), 1)].free == 32


def test_a_partition_heals_with_the_news_of_both_sides():
    network = Network(LINE).converge(1)
    network[0].ospf.advertise(adjacency(0, 70000))
    network.run(1)
    network.light(2, False)
    network[0].ospf.withdraw(Interface(router_id(0), 70000))
    network[3].ospf.advertise(network[3].link(3, free=1))
    network.run(30)
    assert Interface(router_id(0), 70000) in network[3].links
    network.light(2, True)
    network.converge(0.5)
    assert network[0].links[Interface(router_id(3), 3)].free == 1


def test_lsas_are_refreshed_and_those_of_a_lost_router_age_out():
    network = Network(LINE, **SLOW).converge(1)
    network.light(3, False)
    lost = Interface(router_id(3), 3)
    network.run(MAX_AGE - 60)
    assert lost in network[0].links
    network.run(200)
    assert lost not in network[0].links and len(network[0].links) == 4
    entries = network[0].ospf.lsdb.entries
    assert {router for _, _, router in entries} == {router_id(i) for i in range(3)}
    assert entries[te_key(router_id(1), 1)].header.sequence == INITIAL_SEQUENCE + 2


def test_the_sequence_number_wraps_through_a_flush():
    network = Network(LINE).converge(1)
    key = te_key(router_id(0), 1)
    old = ospf.make_lsa(key, MAX_SEQUENCE - 1, body_of(network[0].link(1, free=3)))
    inject(network, 0, 1, 1, ospf.LsUpdate((old,)))
    network.converge(1)
    assert network[3].ospf.lsdb.entries[key].header.sequence == MAX_SEQUENCE
    network[0].ospf.advertise(network[0].link(1, free=4))
    network.converge(10)
    assert network[3].ospf.lsdb.entries[key].header.sequence == INITIAL_SEQUENCE
    assert network[3].links[Interface(router_id(0), 1)].free == 4


def test_min_ls_arrival_holds_back_a_second_instance_until_it_is_sent_again():
    network = Network(LINE[:1], min_ls_arrival=1.0).converge(5)
    network.run(2)
    for free in (1, 2):
        network[0].ospf.advertise(network[0].link(1, free))
    network.run(0.9)
    assert network[1].links[Interface(router_id(0), 1)].free == 1
    network.converge(2)


def test_damaged_and_foreign_packets_change_nothing():
    network = Network(LINE).converge(1)
    lsa = ospf.make_lsa(te_key(99, 1), INITIAL_SEQUENCE, b"")
    update = ospf.LsUpdate((lsa,))
    inject(network, 1, 1, 2, update)
    inject(network, 1, 1, 0, update, area=1)
    inject(network, 1, 1, 0, ospf.LsUpdate((lsa._replace(header=lsa.header._replace(id=5)),)))
    inject(network, 1, 1, 0, ospf.LsUpdate((ospf.make_lsa((77, 1, 99), 1, b""),)))
    inject(network, 1, 1, 0, ospf.Hello(0, 10, 2, 1, 40))
    with pytest.raises(DecodeError, match="checksum"):
        inject(network, 1, 1, 0, update, stated_checksum=1)
    assert network.agreed(3)
    assert network[1].ctx.counters == {
        "ospf_not_from_neighbor": 2,
        "ospf_bad_lsa_checksum": 1,
        "ospf_unknown_lsa": 1,
        "ospf_hello_mismatch": 1,
    }


def test_an_lsa_that_is_not_understood_is_flooded_and_makes_no_link():
    network = Network(LINE).converge(1)
    lsa = ospf.make_lsa(te_key(99, 1), INITIAL_SEQUENCE, b"\0\2\xff\xff")
    inject(network, 1, 1, 0, ospf.LsUpdate((lsa,)))
    network.run(0.1)
    assert network[3].ospf.lsdb.entries[lsa.header.key].body == lsa.body
    assert len(network[3].links) == 6


def test_a_full_database_takes_no_new_lsa(monkeypatch):
    network = Network(LINE).converge(1)
    monkeypatch.setattr(flooding, "MAX_LSAS", len(network[1].ospf.lsdb.entries))
    inject(network, 1, 1, 0, ospf.LsUpdate((ospf.make_lsa(te_key(99, 1), 1, b""),)))
    assert network[1].ctx.counters == {"ospf_database_full": 1}
    assert network.agreed(3)


def test_a_request_for_an_unknown_lsa_starts_the_exchange_again():
    network = Network(LINE).converge(1)
    inject(network, 1, 1, 0, ospf.LsRequest((te_key(99, 1),)))
    assert network[1].ospf.neighbors[1].state == State.EXSTART
    network.converge(0.5)


def churn(seed):
    """Cuts, repairs, restarts and advertisements, with 10% loss, duplication and reordering."""
    edges = [*ring(6, 3), (0, 1), (5, 6)]
    network = Network(edges, seed, faults=0.1)
    draw = random.Random(seed)
    for _ in range(40):
        network.run(draw.choice([0.001, 0.01, 0.3, 3]))
        index, action = draw.randrange(7), draw.random()
        router = network[index]
        port = draw.choice(list(router.ctx.ports.values()))
        if action < 0.4:
            network.light(port.id, port.rx_dark)
        elif action < 0.5:
            network.restart(index)
        elif action < 0.7:
            router.ospf.advertise(adjacency(index, 70000))
        elif action < 0.8:
            router.ospf.withdraw(Interface(router.ctx.router, 70000))
        elif port.control_up:
            router.ospf.advertise(router.link(port.id, draw.randrange(32)))
    for index in range(7):
        network[index].ospf.withdraw(Interface(router_id(index), 70000))
    for port in range(len(edges)):
        network.light(port + 1, True)
    network.converge(within=40)
    return network


@pytest.mark.parametrize("seed", range(20))
def test_databases_agree_after_churn_on_bad_links(seed):
    network = churn(seed)
    assert all(port.control_up for r in network.routers for port in r.ctx.ports.values())


def test_one_seed_gives_the_same_packets():
    assert churn(1).sent == churn(1).sent != churn(2).sent


def test_tshark_reads_what_was_advertised(tmp_path):
    network = Network(ring(14, 5)).converge(1)
    link = network[0].link(1)._replace(metric=777, free=2, srlgs=(5, 6), available=0b101)
    network[0].ospf.advertise(link)
    network[0].ospf.advertise(adjacency(0, 70000))
    network.light(3, False)
    network.run(1)
    network.restart(4)
    network.run(1)
    path = tmp_path / "ospf.pcapng"
    with path.open("wb") as stream:
        writer = CaptureWriter(stream, ["links"])
        for at, _, _, datagram in network.sent:
            writer.write(0, at, datagram)
    assert tshark.check_capture(path) == len(network.sent)
    names = ("linkid", "local_id", "remote_id", "switching_type", "te_metric")
    names = [
        "ospf.msg",
        *(f"ospf.mpls.{name}" for name in names),
        "ospf.mpls.shared_risk_link_group",
    ]
    rows = set(tshark.fields(path, "ospf", *names))
    assert {row[0] for row in rows} == set("12345")
    assert ("4", "10.0.0.2", "1", "1", "151", "777", "5,6") in rows
    assert ("4", "10.0.0.4", "70000", "70000", "1", "9", "") in rows
