import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.rsvp import decode, decode_packet, encode, encode_packet
from tests.wire.strategies import MESSAGES, any_envelope, envelopes, seeded


@pytest.mark.parametrize("kind", MESSAGES)
@seeded(60)
@given(data=st.data())
def test_every_message_survives_encode_and_decode(kind, data):
    envelope = data.draw(envelopes(kind))
    assert decode(encode(envelope)) == envelope


def framed(data):
    """With a right length and no checksum, so that the damage reaches the objects."""
    return bytes([0x10, data[1], 0, 0, *data[4:6]]) + len(data).to_bytes(2) + data[8:]


def survives(data):
    with contextlib.suppress(DecodeError):
        assert encode_packet(decode_packet(data, verify=False)) == data
        encode(decode(data))


@seeded(300)
@given(st.binary(max_size=80))
def test_arbitrary_bytes_raise_only_decode_error(data):
    survives(data)
    survives(framed(data.ljust(8) + bytes(-len(data) % 4)))


@seeded(100)
@given(any_envelope, st.randoms(use_true_random=True))
def test_damaged_packets_raise_only_decode_error(envelope, random):
    good = encode(envelope)
    for _ in range(40):
        data = bytearray(good)
        for _ in range(random.randint(1, 3)):
            data[random.randrange(len(data))] = random.choice([0, 1, 4, 255, random.randrange(256)])
        survives(framed(bytes(data)))
        survives(framed(good[: random.randrange(8, len(good) + 1, 4)]))
