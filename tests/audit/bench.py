"""Small labs, and ways to break their nodes."""

from gmpls_emu import load_lab
from gmpls_emu.runtime.simulation import Simulation
from tests.node.networks import connect, lab
from tests.node.packet.labs import adjacency, packets

RED = connect(0.1, "red", "A", "C", route=["A", "B", "C"])
ADJACENCIES = [adjacency("ab", "AB"), adjacency("bc", "BC")]
P = packets(1, "p", "AC", "6G")


def chain(*events, **keys):
    """At B, port 1 leads to A and port 2 to C."""
    routing = {"lsa_interval": 0} | keys.pop("routing", {})
    return lab("A-B-C", events=list(events), routing=routing, **keys)


class Bench(Simulation):
    def __init__(self, lab, mode="virtual", **keys):
        super().__init__(load_lab(lab) if isinstance(lab, dict) else lab, mode, **keys)
        self._last_action = 0.0

    def run(self):
        if self.time < self._last_action:
            self.run_until(self._last_action)
        return super().run()

    def roadm(self, node):
        network = self.network
        return (network.nodes if self.director.mode == "virtual" else network.hosts)[node].roadm

    def fabric(self, node):
        return self.roadm(node).fabric

    def at(self, time, action):
        """`action` gets the network's time."""
        network, self._last_action = self.network, max(time, self._last_action)
        network.call_at(self.director.epoch + time, lambda _: action(network.now), None)

    def miswire(self, node, change):
        """`change` turns the four ends that the switch is asked for into those that it makes."""
        fabric = self.fabric(node)
        connect = fabric.connect
        fabric.connect = lambda now, *asked: connect(now, *change(*asked[:4]), *asked[4:])

    def mislabel(self, node, change):
        """`change` turns each entry of the label table into the one written, or into None."""
        journal = self.fabric(node).journal

        class Wrong:
            connected, darkened = journal.connected, journal.darkened

            def labelled(self, now, entry, installed):
                if (written := change(entry)) is not None:
                    journal.labelled(now, written, installed)

        self.fabric(node).journal = Wrong()

    def darken(self, node, now):
        fabric = self.fabric(node)
        for connection in fabric.connections:
            fabric.shutter(now, connection)

    def found(self):
        return {(violation.kind, violation.node) for violation in self.run().violations}
