import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scapy.layers.inet import IP, IPOption_Router_Alert
from scapy.utils import checksum as scapy_checksum

from gmpls_emu.wire import ip
from gmpls_emu.wire.errors import DecodeError
from tests.wire.strategies import bits, seeded, word

ADDRESSES = {"src": "10.0.0.1", "dst": "10.0.0.2", "proto": 46}


@seeded(200)
@given(st.binary(max_size=41) | st.sampled_from([b"\xff\xff", b"\0\0", b"\xff\xfe\0\1"]))
def test_checksum_agrees_with_scapy(data):
    assert ip.checksum(data) == scapy_checksum(data)


@seeded(50)
@given(st.builds(ip.Datagram, word, word, bits(8), st.binary(), bits(8)))
def test_a_datagram_survives_the_tunnel(datagram):
    payload = ip.encapsulate(ip.encode_datagram(datagram))
    assert ip.decode_datagram(ip.decapsulate(payload)) == datagram


@seeded(100)
@given(st.binary(max_size=40))
def test_arbitrary_bytes_raise_only_decode_error(data):
    for read in (ip.decapsulate, ip.decode_datagram):
        with contextlib.suppress(DecodeError):
            assert len(read(b"\x45" + data).payload) < len(data)


def test_router_alert_is_seen_and_link_padding_is_skipped():
    data = bytes(IP(**ADDRESSES, ttl=9, options=[IPOption_Router_Alert()]) / b"abcd") + bytes(6)
    assert ip.decode_datagram(data) == (0x0A000001, 0x0A000002, 46, b"abcd", 9, True)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [({"chksum": 1}, "checksum"), ({"flags": "MF"}, "fragment"), ({"len": 99}, "total 99")],
)
def test_a_bad_header_is_named(fault, cause):
    with pytest.raises(DecodeError, match=cause):
        ip.decode_datagram(bytes(IP(**ADDRESSES, **fault) / b"abcd"))
