"""Our node's answers to what DRAGON's RSVP daemon sent in real trials."""

from ipaddress import IPv4Address
from itertools import pairwise
from pathlib import Path

import pytest

from gmpls_emu.node.commands import Connect, Disconnect
from gmpls_emu.node.optics.crossconnect import CLIENT
from gmpls_emu.wire.messages import Hop
from tests.node.dragon.replay import DRAGON_INTERFACE, EAST, REFRESH, US, WEST, Replay, read

RECORDINGS = sorted((Path(__file__).parent / "recordings").glob("*.pcap"))
PORTS = {"egress": [1], "transit": [1, 2], "ingress": [2]}
STATE_LIFETIME = 5.25 * REFRESH  # RFC 2205 3.7
# DRAGON's Paths offer wavelengths 3 and 5, and send on 5 upstream. Ours offer all.
CROSS_CONNECTS = {
    "egress": [((1, 3), CLIENT), (CLIENT, (1, 5))],
    "transit": [((1, 3), (2, 3)), ((2, 5), (1, 5))],
    "ingress": [(CLIENT, (2, 0)), ((2, 0), CLIENT)],
}


def cross_connects(replay):
    def side(port, channel):
        return CLIENT if port == CLIENT else (port, channel)

    found = replay.node.inventory().cross_connects
    return {(side(c.in_port, c.in_channel), side(c.out_port, c.out_channel)) for c in found}


def objects(packet):
    return {each["object"]: each for each in packet.fields["objects"]}


def test_every_role_is_recorded_in_four_ways():
    assert sorted(path.stem.split("-")[0] for path in RECORDINGS) == sorted([*PORTS] * 4)


@pytest.mark.parametrize("recording", RECORDINGS, ids=lambda path: path.stem)
def test_a_lightpath_with_dragon_is_set_up_held_and_released(recording):
    role, links, ways, releaser = recording.stem.split("-")
    numbered, two_way = links == "numbered", ways == "twoway"
    recorded = read(recording)
    ending = ("PathTear", "ResvTear", "PathErr")
    end = next(index for index, each in enumerate(recorded) if each.packet.type in ending)
    replay = Replay(PORTS[role], numbered)

    if role == "ingress":
        route = (Hop(*replay.node.ctx.ports[2].remote),)
        request = Connect("blue", int(IPv4Address(EAST)), route, bidirectional=two_way)
        replay.command(recorded[0].time - 0.01, request)
    replay.play(recorded[:end])
    assert recorded[end - 1].time - recorded[0].time > STATE_LIFETIME
    assert cross_connects(replay) == set(CROSS_CONNECTS[role][: 1 + two_way])
    assert not any(replay.sent(port, *ending, "ResvErr") for port in PORTS[role])
    if role != "egress":
        check_paths(replay, numbered, two_way, "blue" if role == "ingress" else "dragon")
    if role != "ingress":
        check_resvs(replay, recorded[0].packet)

    if recorded[end].port is None:
        name = "blue" if role == "ingress" else "dragon"
        replay.command(recorded[end].time, Disconnect(name, at_egress=role == "egress"))
    replay.play(recorded[end : end + 1])
    replay.wait(0.1)
    if releaser == "tail" and role != "ingress":
        # DRAGON confirms no removal, so its light may arrive until its reservation has timed out.
        (held,) = replay.node.inventory().cross_connects
        assert held.shuttered and (held.in_port, held.in_channel) == (1, 3)
        replay.wait(STATE_LIFETIME + REFRESH)
    assert not cross_connects(replay)
    if releaser == "head" and role != "egress":
        assert replay.sent(2, "PathTear")
    if releaser == "tail" and role != "ingress":
        assert replay.sent(1, "ResvTear")
    dropped = {"malformed", "rejected", "strangers", "unroutable", "unknown-interface"}
    assert not dropped & replay.node.inventory().counters.keys()


def check_paths(replay, numbered, two_way, name):
    paths = replay.sent(2, "Path")
    check_refreshes(replay, paths)
    for path in paths:
        found = objects(path)
        far = ("198.51.100.6", None) if numbered else (EAST, DRAGON_INTERFACE)
        hops = found["EXPLICIT_ROUTE"]["subobjects"]
        assert [(h.get("address") or h["router"], h.get("interface")) for h in hops] == [far]
        (link,) = found["RSVP_HOP"]["tlvs"]
        assert (link.get("address") or link["router"]) == ("198.51.100.5" if numbered else US)
        assert ("UPSTREAM_LABEL" in found) == two_way
        assert path.message.spec.name == name


def check_resvs(replay, path):
    resvs = replay.sent(1, "Resv")
    check_refreshes(replay, resvs)
    asked = objects(path)
    for resv in resvs:
        found = objects(resv)
        assert str(IPv4Address(resv.datagram[16:20])) == asked["RSVP_HOP"]["address"]
        assert (
            bytes.fromhex("00080801 0000000a") in resv.datagram
        )  # it refuses all but Fixed Filter
        assert found["SESSION"] == asked["SESSION"]
        assert found["FILTER_SPEC"]["sender"] == WEST
        for field in ("handle", "tlvs"):
            assert found["RSVP_HOP"][field] == asked["RSVP_HOP"][field]
        assert resv.message.label == 3


def check_refreshes(replay, packets):
    """DRAGON acknowledges nothing, so only whole messages keep its state alive."""
    times = [packet.time for packet in packets] + [replay.agenda.now]
    assert len(packets) > 3
    assert max(later - earlier for earlier, later in pairwise(times)) < STATE_LIFETIME
