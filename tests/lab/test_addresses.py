"""Numbered links in a lab file."""

import pytest

from gmpls_emu.errors import InputError
from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.loader import load_lab

LINE = {"links": [{"a": "A", "b": "B", "km": 1}, {"a": "B", "b": "C", "km": 1}]}


def ends_at_b(**keys):
    ports = build_plan(load_lab({"topology": LINE, **keys}), 1).sites["B"].config.ports
    return [port.local_address and f"{port.local_address} {port.remote_address}" for port in ports]


def test_addresses_are_in_the_order_in_which_the_ends_are_written():
    links = [{"a": "B", "b": "A", "addresses": ["192.0.2.2", "192.0.2.1"]}]
    assert ends_at_b(links=links) == ["192.0.2.2 192.0.2.1", None]


def test_numbered_gives_the_other_links_addresses_that_are_free():
    links = [{"name": "B-C", "addresses": ["100.64.0.2", "192.0.2.1"]}]
    assert ends_at_b(numbered=True, links=links) == [
        "100.64.0.6 100.64.0.5",
        "100.64.0.2 192.0.2.1",
    ]


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ("192.0.2.1", "already an address of link 'A-B'"),
        ("10.0.0.3", "already the router id of 'C'"),
        ("224.0.0.5", "cannot be the address"),
        ("192.0.2", "addresses"),
    ],
)
def test_a_bad_address_is_refused(second, message):
    with pytest.raises(InputError, match=message):
        ends_at_b(links=[{"name": "A-B", "addresses": ["192.0.2.1", second]}])


async def test_a_lightpath_crosses_numbered_links(start_lab):
    lab = await start_lab({"topology": LINE, "numbered": True})
    assert (await lab.connect("A", "C")).state == "up"
