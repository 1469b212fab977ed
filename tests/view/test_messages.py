"""Packets that our own nodes seldom send still reach their lightpaths."""

from dataclasses import replace

import pytest

from gmpls_emu.capture.ladder import exchange
from gmpls_emu.testing.packets import Match, Packet, Sessions
from gmpls_emu.view.content import Details
from gmpls_emu.view.history import History
from gmpls_emu.view.messages import MessageSorter
from gmpls_emu.wire import ip, rsvp
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.describe import describe_datagram

A, B = 0x0A000001, 0x0A000002
WIDE = rsvp.Channels.at(192_000, 100)
RED, BLUE = (
    m.Path(m.LspId(B, tunnel, A, A, 1), m.LspSpec(name), 1, 1, (), (), labels=0b110)
    for tunnel, name in enumerate(("red", "blue"))
)


def encoded(message):
    return rsvp.encode(m.Envelope(message, A), channels=WIDE)


def datagram(payload):
    return ip.encode_datagram(ip.Datagram(A, B, ip.RSVP, payload))


def notify_of_both():
    error = m.Error(A, m.LSP_LOCALLY_FAILED)
    first, second = (rsvp.decode_packet(encoded(m.Notify(p.lsp, error))) for p in (RED, BLUE))
    first.objects += second.objects[1:]
    return rsvp.encode_packet(first)


SENT = [datagram(rsvp.bundle([encoded(RED), encoded(BLUE)])), datagram(notify_of_both())]


@pytest.fixture
def history():
    nodes = [{"name": "A", "router_id": "10.0.0.1"}, {"name": "B", "router_id": "10.0.0.2"}]
    links = [{"name": "A-B", "a": "A", "b": "B", "delay": 0.001}]
    start = {"nodes": nodes, "links": links, "mode": "virtual", "channels": WIDE.gigahertz}
    history = History(start, 100)
    for name in ("red", "blue"):
        ends = {"source": "A", "target": "B"}
        history.add({"time": 0, "node": "A", "kind": "connect", "lightpath": name, **ends})
    return history


def sort(history, datagrams):
    sorter = MessageSorter(history)
    for number, data in enumerate(datagrams, 1):
        sorter.add(number, number, "A-B", data)


def test_the_view_gives_each_lightpath_its_part_of_a_packet(history):
    sort(history, SENT)
    for name in ("red", "blue"):
        path, notify = Details(history, []).of(history.find(name))["messages"]
        assert (path["type"], notify["type"], notify["repeated"]) == ("Path", "Notify", False)
        assert path["summary"].endswith(f'"{name}", LSP 1, wavelengths 1-2')


def test_without_message_ids_only_a_path_that_says_nothing_new_is_a_refresh(history):
    changed = replace(RED, admin_status=m.ADMIN_DELETE)
    sort(history, [datagram(encoded(path)) for path in (RED, RED, changed, changed)])
    red = history.find("red")
    assert ([message.number for message in red.messages], red.refreshes) == ([1, 3], 2)


def test_a_test_sees_every_message_of_a_packet():
    sessions = Sessions()
    bundle, notify = (sessions.label(Packet(0, "A-B", "A", "B", data, WIDE)) for data in SENT)
    assert (bundle.messages, bundle.message) == ([RED, BLUE], RED)
    assert Match("Notify", lightpath="red")(notify) and Match(lightpath="blue")(notify)


def test_the_ladder_has_a_notify_of_several_sessions():
    for name in ("red", "blue"):
        found = exchange(map(describe_datagram, SENT), name)
        assert [each["type"] for each in found] == ["Path", "Notify"]
