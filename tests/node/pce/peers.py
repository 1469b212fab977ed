"""A scripted peer in place of one end of a session, in a virtual lab."""

from gmpls_emu.node.pce.stream import ByteStream
from gmpls_emu.wire.pcep import codes
from gmpls_emu.wire.pcep import messages as p
from gmpls_emu.wire.pcep.decoding import decode
from gmpls_emu.wire.pcep.encoding import encode
from tests.audit.bench import Bench
from tests.node.networks import square

A, B, C, D = range(0x0A000001, 0x0A000005)
OUTSIDER = 0x0A000063
OPEN = p.Open(30, 120, 1, codes.UPDATES | codes.INSTANTIATION, gmpls=True)


def bench(mode="virtual", network=square, **keys):
    """Its `events` gather what is logged. The PCE is beside D."""
    keys = {"routing": {"policy": "shortest"}, "wavelengths": 4} | keys
    keys["pce"] = {"node": "D"} | keys.get("pce", {})
    keys = {key: value for key, value in keys.items() if value is not None}
    events = []
    made = Bench(network(**keys), mode, log=events.append)
    made.events = lambda kind: [event for event in events if event.kind == kind]
    return made


class Peer:
    def __init__(self, lab, session, greeting=OPEN):
        self.lab, self.session = lab, session
        self.closed = False
        self._heard = []
        self._stream = ByteStream(session, self._write, self._close)
        session.opened(lab.network.now, self._stream)
        if greeting is not None:
            assert [type(each) for each in self.say(greeting, p.Keepalive())][:2] == [
                p.Open,
                p.Keepalive,
            ]

    def _write(self, at, data):
        self._heard += decode(data)

    def _close(self, at):
        self.closed = True

    def say(self, *messages, wait=0.1):
        """Returns what has come since the last call."""
        for each in messages:
            self._stream.feed(self.lab.network.now, each if type(each) is bytes else encode(each))
        self.lab.run_until(self.lab.time + wait)
        heard, self._heard = self._heard, []
        return heard


def client(lab, greeting=OPEN, router=OUTSIDER):
    """Of the lab's PCE."""
    return Peer(lab, lab.network.pcep.pce.accept(router), greeting)


def server(lab, node="A", greeting=OPEN):
    """The PCE of one node."""
    pcc, dialled = lab.roadm(node).pcc, []
    lab.network.pcep.accesses[node].dial = dialled.append
    pcc.session.close()
    assert lab.run_while(lambda: not dialled, 5)
    return Peer(lab, dialled[0], greeting)
