"""A router of another make in the place of node A, on the line A-B-C."""

from dataclasses import replace

from gmpls_emu.wire import ip, rsvp
from gmpls_emu.wire import messages as m
from tests.node.networks import lab

A, B, C = 0x0A000001, 0x0A000002, 0x0A000003
NEAR, FAR = 0xC0000201, 0xC0000202  # 192.0.2.1 and 192.0.2.2


def path(tunnel=7, **changes):
    spec = m.LspSpec(f"t{tunnel}")
    usual = m.Path(m.LspId(C, tunnel, A, A, 1), spec, 1, 5, (m.Hop(B, 1), m.Hop(C, 1)), ())
    return replace(usual, **changes)


def encoded(message, number=None, ask=False, epoch=9, sender=A, **fields):
    message_id = None if number is None else m.MessageId(epoch, number, ask)
    return rsvp.encode(m.Envelope(message, sender, 2000, message_id, **fields), B)


class Foreign:
    """A hears nothing from B, and the test speaks in its name."""

    def __init__(self, running):
        self.running = running
        self._heard = running.drop("rsvp", sender="B", receiver="A", times=None).hits
        running.drop("rsvp", sender="A", times=None)

    async def send(self, payload, wait=0.1, source=A, destination=B, **header):
        datagram = ip.Datagram(source, destination, ip.RSVP, payload, **header)
        await self.running.inject(ip.encode_datagram(datagram), "A", "B")
        await self.running.run_for(wait)

    def datagrams(self, kind):
        return [ip.decode_datagram(p.datagram) for p in self._heard if p.type == kind]

    def got(self, kind):
        return [rsvp.decode(each.payload) for each in self.datagrams(kind)]

    def passed_on(self, kind):
        return self.running.packets(kind, sender="B", receiver="C")


async def foreign(start_lab, addresses=None, **keys):
    source = lab("A-B-C", nodes={"A": {"signalling": {"hello": False}}}, **keys)
    if addresses:
        source["topology"]["links"][0]["addresses"] = addresses
    running = await start_lab(source, audit=False)
    return Foreign(running)
