"""A virtual lab that remembers its events and RSVP messages."""

from gmpls_emu.lab.loader import load_lab
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.wire import ip, rsvp

MBB, BBM = "make-before-break", "break-before-make"

#         X
#        / \
#   A-B-C---D-E-F
#        \ /
#         Y
CHAIN = {"AB": 100, "BC": 100, "CD": 100, "DE": 100, "EF": 100}
DETOURS = {"CX": 100, "XD": 100, "CY": 200, "YD": 200}
RED = {"at": 0, "connect": {"name": "red", "from": "A", "to": "F", "wavelength": 2}}
CUT = {"at": 1, "cut": ["C", "D"]}


def chain(*events, links=CHAIN | DETOURS, **keys):
    """Keywords are dotted keys, with `__` for the dot."""
    lab = {
        "topology": {"links": [{"a": a, "b": b, "km": km} for (a, b), km in links.items()]},
        "wavelengths": 4,
        "restoration": {"scheme": MBB},
        "events": list(events),
    }
    return load_lab(lab, {key.replace("__", "."): value for key, value in keys.items()})


def connect(name, route, wavelength=None, at=0, **keys):
    ends = {"from": route[0], "to": route[-1], "route": list(route)}
    return {"at": at, "connect": {"name": name, "wavelength": wavelength, **ends, **keys}}


class Played:
    def __init__(self, lab, mode="virtual", drop=None, seed=None):
        """`drop(source, message)` says which RSVP messages to lose, retransmissions included."""
        self._events, self._messages = [], {}
        self.simulation = Simulation(lab, mode, seed, self._events.append)
        self.names = self.simulation.plan.names
        self._drop = drop
        self.simulation.network.intercept = self._see
        self.result = self.simulation.run()
        assert self.result.ok, (self.result.violations, self.result.unmet)
        assert self.result.quiet

    def _see(self, packet):
        datagram = ip.decode_datagram(packet.datagram)
        if datagram.protocol == ip.RSVP:
            source, message = self.names[datagram.source], rsvp.decode(datagram.payload).message
            if self._drop and self._drop(source, message):
                return None
            self._messages.setdefault((source, datagram.payload), message)
        return 0

    def __getitem__(self, name):
        return self.result.lightpath(name)

    def route(self, name):
        return "".join(self[name].route)

    def events(self, kind, lightpath=None, after=0):
        return [
            event
            for event in self._events
            if event.kind == kind and event.time >= after and lightpath in (None, event.lightpath)
        ]

    def sent(self, kind, source):
        """Each message once, however many links it crossed."""
        return [m for (s, _), m in self._messages.items() if s == source and type(m) is kind]

    def switched(self, after=1):
        """The nodes that made a cross-connect, once for each."""
        return "".join(sorted(event.node for event in self.events("cross-connect", after=after)))
