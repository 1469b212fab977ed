"""Small labs with domains. A node's domain is the letter that its name starts with."""

from itertools import pairwise

import pytest

from gmpls_emu.lab.loader import load_lab
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.wire import ip, rsvp

simulated = pytest.mark.parametrize("mode", ["virtual", "fast"])


def lab(*chains, **keys):
    """Each chain is like "A1-A2-B1", with ":n" after it if its links have n wavelengths, not 4."""
    links = []
    for chain in chains:
        nodes, _, wavelengths = chain.partition(":")
        for a, b in pairwise(nodes.split("-")):
            km = 100 + len(links)  # so that exits of equal rank are tried in the order written
            links.append({"a": a, "b": b, "km": km, "wavelengths": int(wavelengths or 4)})
    nodes = {link[end]: {"domain": link[end][0]} for link in links for end in "ab"}
    return {
        "topology": {"nodes": nodes, "links": links},
        "routing": {"policy": "fixed-alternate"},
        "signalling": {"crankback": "boundary"},
        **keys,
    }


def connect(at, name, source, target, **keys):
    return {"at": at, "connect": {"name": name, "from": source, "to": target, **keys}}


def occupy(*route, at=0):
    return connect(at, "-".join(route), route[0], route[-1], route=list(route))


class Played:
    """A simulation that keeps its events and, in virtual mode, its packets."""

    def __init__(self, source, mode="virtual", overrides=()):
        self.log, self.packets = [], []
        self.simulation = Simulation(
            load_lab(source, overrides), mode, log=self.log.append, on_packet=self.packets.append
        )
        self.plan = self.simulation.plan

    def finish(self):
        self.result = self.simulation.run()
        assert self.result.ok and self.result.quiet, self.result
        return self

    def path(self, name):
        return self.result.lightpath(name)

    def events(self, kind, name=None):
        return [e for e in self.log if e.kind == kind and name in (None, e.lightpath)]

    def crankbacks(self, name):
        return [(event.node, event.data["scope"]) for event in self.events("crankback", name)]

    def messages(self, kind):
        """Sender, receiver and message, as decoded from the bytes on each link."""
        for packet in self.packets:
            datagram = ip.decode_datagram(packet.datagram)
            if datagram.protocol == ip.RSVP:
                message = rsvp.decode(datagram.payload).message
                if type(message) is kind:
                    yield packet.sender, packet.link.far_end(packet.sender)[0], message


def play(source, mode="virtual", overrides=()):
    return Played(source, mode, overrides).finish()


def extra(message, kind):
    return next((each for each in message.extras if type(each) is kind), None)
