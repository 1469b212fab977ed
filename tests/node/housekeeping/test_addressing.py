"""Whom a packet is from and for, and which link it names (RFC 2205 3.1.3, RFC 3477 4.1)."""

import pytest

import gmpls_emu
from gmpls_emu.wire import ip, rsvp
from gmpls_emu.wire import messages as m
from tests import tshark
from tests.node.housekeeping.foreign import FAR, NEAR, A, B, C, encoded, foreign, path
from tests.node.networks import lab, square

NUMBERED = ["192.0.2.1", "192.0.2.2"]


@pytest.mark.parametrize(
    "header",
    [{"source": NEAR}, {"destination": FAR}, {"destination": C, "router_alert": True}],
)
async def test_the_rsvp_hop_says_who_sent_a_path(start_lab, header):
    a = await foreign(start_lab, NUMBERED)
    await a.send(encoded(path()), **header)
    assert [each.destination for each in a.datagrams("Resv")] == [A]


async def test_answers_go_to_the_address_in_the_rsvp_hop(start_lab):
    a = await foreign(start_lab)
    await a.send(encoded(path(1), 1, ask=True, sender=NEAR, link=m.Interface(A, 1)), source=NEAR)
    await a.send(encoded(path(2), 2))
    assert [each.destination for each in a.datagrams("Ack")] == [NEAR]
    assert [each.destination for each in a.datagrams("Resv")][:2] == [NEAR, A]


async def test_a_plain_hop_on_a_numbered_link_is_answered_in_kind(start_lab):
    a = await foreign(start_lab, NUMBERED)
    asked = path(ero=(m.Hop(FAR), m.Hop(C)))
    await a.send(encoded(asked, sender=NEAR, plain_hop=True), destination=C, router_alert=True)
    (resv,) = a.got("Resv")
    assert (resv.sender, resv.plain_hop, a.datagrams("Resv")[0].destination) == (FAR, True, NEAR)


@pytest.mark.parametrize("link", [m.Interface(A, 44), m.Interface(0xC0000263, m.NUMBERED)])
async def test_an_unknown_link_is_refused_and_harms_no_lsp(start_lab, link):
    a = await foreign(start_lab)
    await a.send(encoded(path(1), 1))
    await a.send(encoded(path(2), link=link))
    await a.send(encoded(m.PathTear(path(1).lsp, 1, 5), link=link))
    (error,) = [each.message.error for each in a.got("PathErr")]
    assert (error.problem, error.link) == (m.UNKNOWN_INTERFACE, link)
    assert (await a.running.counters("B"))["unknown-interface"] == 2
    assert not a.passed_on("PathTear")


async def test_a_forwarded_packet_from_nowhere_is_only_counted(start_lab):
    a = await foreign(start_lab)
    await a.send(encoded(path(), sender=0xC6336401), source=0xC6336401, ttl=250)
    assert (await a.running.counters("B"))["strangers"] == 1 and not a.passed_on("Path")


async def test_numbered_links_are_named_by_their_addresses(start_lab, tmp_path):
    running = await start_lab(square(numbered=True))
    await running.connect("A", "C", name="red")
    running.drop("ospf", times=None, sender="B")
    await running.cut("B", "C", wait=False)
    await running.wait_for(lambda: running.events("restored"))
    assert running.lightpath("red").route == ["A", "D", "C"]
    for kind in ("Path", "Resv", "Notify"):
        sent = [ip.decode_datagram(each.datagram) for each in running.packets(kind)]
        assert sent
        for envelope in (rsvp.decode(each.payload) for each in sent):
            message = envelope.message
            hops = getattr(message, "ero", ()) + getattr(message, "rro", ())
            assert all(hop.router >> 24 == 100 and not hop.interface for hop in hops)
            link = message.error.link if kind == "Notify" else envelope.link
            assert link.interface == m.NUMBERED
    tshark.check_capture(running.save_capture(tmp_path / "numbered.pcapng"))


async def test_an_address_that_we_do_not_know_passes_through(start_lab):
    a = await foreign(start_lab, NUMBERED)
    recorded = m.Hop(NEAR), m.Hop(0xC6336401)
    await a.send(encoded(path(rro=recorded), link=m.Interface(NEAR, m.NUMBERED)))
    assert a.passed_on("Path")[0].message.rro == (m.Hop(B, 2), *recorded)


@pytest.mark.parametrize("name", ["span", "make-before-break", "three-domains", "two-layer"])
def test_numbering_the_links_changes_no_outcome(name):
    def outcome(numbered):
        result = gmpls_emu.run(gmpls_emu.load_lab(name, {"numbered": numbered}), mode="virtual")
        assert result.ok
        return [(each.name, each.state, each.route, each.wavelengths) for each in result.lightpaths]

    assert outcome(True) == outcome(False)


async def test_parallel_numbered_links_are_told_apart(start_lab):
    running = await start_lab(lab("A-B", "A-B", numbered=True, wavelengths=1))
    states = [(await running.connect("A", "B")).state for _ in range(3)]
    assert states == ["up", "up", "blocked"]


@pytest.mark.parametrize("mode", ["fast", "virtual"])
def test_the_mixed_lab_restores_through_its_plain_node(mode):
    assert gmpls_emu.run("mixed", mode=mode).ok


async def test_an_xro_names_a_numbered_link_by_an_address_of_either_end(start_lab):
    a = await foreign(start_lab, numbered=True)
    first, second = 0x64400002, 0x64400006  # B's end of A-B, and C's end of B-C
    for tunnel, address in enumerate((second, second - 1, 0xC6336401), 1):
        excluded = (m.Interface(address, m.NUMBERED),)
        await a.send(encoded(path(tunnel, ero=(m.Hop(first), m.Hop(second)), xro=excluded)))
    assert [each.message.error.problem for each in a.got("PathErr")] == [m.BLOCKED_BY_XRO] * 2
    assert [each.message.xro for each in a.passed_on("Path")] == [excluded]
