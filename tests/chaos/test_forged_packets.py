import random

import pytest

from benchmarks import hostile
from gmpls_emu.wire import messages as m
from gmpls_emu.wire import rsvp


def forge(draw, genuine):
    """A genuine packet, out of its time and perhaps its place, with a few words changed."""
    packet = bytearray(draw.choice(genuine))
    if draw.random() < 0.2:
        packet[1] = draw.randrange(256)
    for _ in range(draw.choice((0, 1, 1, 2, 4))):
        at = 2 + 4 * draw.randrange((len(packet) - 2) // 4)
        other = draw.choice(genuine)
        start = 2 + 4 * draw.randrange((len(other) - 2) // 4)
        if draw.random() < 0.5:
            packet[at + 3] = (packet[at + 3] + draw.choice((-2, -1, 1, 2, 40))) % 256
        else:
            packet[at : at + 4] = other[start : start + 4]
    return bytes(packet)


@pytest.mark.parametrize("lab", range(len(hostile.LABS)), ids=[lab.name for lab in hostile.LABS])
def test_nodes_outlive_forged_packets(lab):
    genuine = [seed for seed in hostile.seeds() if seed[0] == lab]
    draw, victim = random.Random(lab), hostile.Victim()
    for _ in range(3 * hostile.LIFE):
        victim.feed(forge(draw, genuine))
    assert len(victim.last) == hostile.LIFE


def test_the_seeds_hold_what_only_other_routers_send():
    packets = [seed[2:] for seed in hostile.seeds() if seed[2] >> 4 == 1]
    assert {packet[1] for packet in packets} >= {1, 2, 3, 4, 5, 6, 12, 15, 21}  # message types
    messages = [each.message for packet in packets for each in rsvp.decode_all(packet)]
    for switching in m.Switching:
        paths = [e for e in messages if type(e) is m.Path and e.spec.switching == switching]
        assert any(path.exclusions for path in paths)
        assert any(path.admin_status for path in paths)
        assert any(hop.detail for path in paths for hop in path.ero)
