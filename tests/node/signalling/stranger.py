"""Plays a router of another make in the place of one node, message by message."""

from ipaddress import IPv4Address

from gmpls_emu.wire import ip, rsvp
from gmpls_emu.wire import messages as m

A, B, C, D, E = (int(IPv4Address(f"10.0.0.{n}")) for n in range(1, 6))
LSP = m.LspId(C, 9, A, A, 1)


def network(*links, **more):
    """Each node numbers its ports in the order of the links."""
    links = [each if isinstance(each, dict) else {"a": each[0], "b": each[1]} for each in links]
    return {"topology": {"links": [{"km": 200} | each for each in links]}, **more}


LINE = network("AB", "BC")
DETOUR = network("AB", {"a": "B", "b": "C", "srlgs": [7]}, "BD", "DC")


class Stranger:
    def __init__(self, lab, name, neighbour):
        self._lab, self._name, self._neighbour = lab, name, neighbour
        about_lsps = lambda packet: packet.type not in ("Hello", "Ack")  # noqa: E731
        rule = lab.drop("rsvp", sender=neighbour, receiver=name, where=about_lsps, times=None)
        self._hits = rule.hits

    def got(self, kind):
        """Without retransmissions."""
        found = []
        for packet in self._hits:
            if type(packet.message) is kind and packet.message not in found[-1:]:
                found.append(packet.message)
        return found

    @property
    def last(self):
        return self._hits[-1]

    def errors(self):
        return [report.error.problem for report in self.got(m.PathErr)]

    async def send(self, message, wait=0.1):
        me, to = (int(IPv4Address(self._lab.router_id(n))) for n in (self._name, self._neighbour))
        packet = rsvp.encode(m.Envelope(message, me, 30_000), to)
        await self._lab.inject(
            ip.encode_datagram(ip.Datagram(me, to, ip.RSVP, packet)), self._name, self._neighbour
        )
        await self._lab.run_for(wait)


def path(*ero, lsp=LSP, spec=None, **fields):
    """From A, over B, to C."""
    usual = {"interface": 1, "handle": 7, "rro": (m.Hop(A, 1),)}
    ero = ero or (m.Hop(B, 1), m.Hop(C, 1))
    return m.Path(lsp, m.LspSpec("guest", **spec or {}), ero=ero, **usual | fields)


def resv(answered, label=0, rro=(), **fields):
    return m.Resv(answered.lsp, answered.interface, answered.handle, label, rro, **fields)


def sent(lab, kind, sender):
    return [packet.message for packet in lab.packets(kind, sender=sender)]


def switching(lab, node):
    """What the node's switch has been told to do."""
    kinds = ("cross-connect", "cross-connect-off")
    return [event.kind for event in lab.events() if event.node == node and event.kind in kinds]
