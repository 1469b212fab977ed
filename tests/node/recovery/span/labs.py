"""Small labs, written briefly. Nodes are letters, and every link is 200 km: 1 ms."""

from itertools import pairwise

from gmpls_emu.lab.loader import load_lab
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.wire import ip, rsvp

DETOUR = "AB BC CD BE EC"  # a line, with one way round B-C
TWO_DETOURS = DETOUR + " BF FG GC"


def connect(route, wavelength, name="red", at=0, **more):
    ends = {"from": route[0], "to": route[-1]}
    pinned = {"route": list(route), "wavelength": wavelength}
    return {"at": at, "connect": {"name": name, **ends, **pinned, **more}}


def cut(link, at=1):
    return {"at": at, "cut": list(link)}


def lab(links, *events, **overrides):
    document = {
        "topology": {"links": [{"a": a, "b": b, "km": 200} for a, b in links.split()]},
        "wavelengths": 4,
        "routing": {"policy": "fewest-hops"},
        "restoration": {"scheme": "span"},
        "events": sorted(events, key=lambda event: event["at"]),
    }
    return load_lab(document, {key.replace("__", "."): value for key, value in overrides.items()})


def message_of(packet):
    datagram = ip.decode_datagram(packet.datagram)
    return rsvp.decode(datagram.payload).message if datagram.protocol == ip.RSVP else None


def conversions(lightpath):
    return sum(a != b for a, b in pairwise(lightpath.wavelengths))


class Played:
    """A lab run to its end, with a clean audit. `delay` sees each message and who sends it."""

    def __init__(self, lab, mode="virtual", delay=None):
        self.log, self.packets = [], []
        self.simulation = Simulation(lab, mode, log=self.log.append, on_packet=self.packets.append)
        if delay:
            self.simulation.network.intercept = lambda p: delay(message_of(p), p.sender)
        self.result = self.simulation.run()
        assert self.result.ok and self.result.quiet, (self.result.violations, self.result.unmet)
        self.red = self.result.lightpath("red")
        self.route = "".join(self.red.route)

    def events(self, kind, name="red"):
        return [event for event in self.log if (event.kind, event.lightpath) == (kind, name)]

    def bypasses(self):
        return ["".join(event.data["route"]) for event in self.events("bypass")]

    def sent(self, kind, sender):
        messages = (message_of(packet) for packet in self.packets if packet.sender == sender)
        return [message for message in messages if type(message) is kind]

    def converters(self):
        held = self.simulation.network.inventories().items()
        return {node: inventory.converters for node, inventory in held if inventory.converters}

    def restored(self):
        assert (self.red.state, self.red.restored_by) == ("up", "span")
        return self.route
