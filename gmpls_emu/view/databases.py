"""Rebuilds each node's TE database from the LSAs that a capture shows reaching it."""

import math
from collections import deque

from gmpls_emu.node.routing.ospf.lsdb import compare
from gmpls_emu.node.routing.ospf.te_lsa import links_of
from gmpls_emu.view.history import History
from gmpls_emu.view.messages import transit
from gmpls_emu.view.trace import Json
from gmpls_emu.wire import ip, ospf
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.messages import Switching
from gmpls_emu.wire.ospf.lsa import MAX_AGE
from gmpls_emu.wire.ospf.te import is_te

MOST_CHANGES = 150_000
ABSENT = -1  # for a number of free wavelengths
_LS_UPDATE = 4


class Databases:
    """A fibre is numbered `2 * link`, plus 1 for the direction from `b`."""

    def __init__(self, history: History) -> None:
        self._history = history
        self._names = {node["router_id"]: name for name, node in history.nodes.items()}
        self._fibres = {
            (link[end], link[f"{end}_port"]): 2 * index + (end == "b")
            for index, link in enumerate(history.links.values())
            for end in "ab"
        }
        self._headers: dict[str, dict[int, ospf.LsaHeader]] = {name: {} for name in history.nodes}
        self._changes: dict[str, dict[int, list[float]]] = {name: {} for name in history.nodes}
        self._faults = deque(fault for fault in history.faults if fault["kind"] != "degrade")
        self._count = 0
        self.until = math.inf  # where it stopped, for want of room

    def add(self, time: float, link: str, data: bytes) -> None:
        """Packets must come in order of time."""
        history = self._history
        if data[9:10] != bytes([ip.OSPF]) or time > self.until or link not in history.links:
            return
        try:
            datagram = ip.decode_datagram(data)
            if datagram.payload[1:2] != bytes([_LS_UPDATE]):
                return
            packet = ospf.decode_packet(datagram.payload)
        except DecodeError:
            return
        self._crash_until(time)
        sender = self._names.get(ip.dotted(packet.router))
        if sender is None or not isinstance(packet.body, ospf.LsUpdate):
            return
        node = history.far_end(link, sender)
        arrives = time + transit(history.links[link], len(data))
        for fault in self._faults:  # those still to come
            if fault["start"] > arrives:
                break
            if fault["name"] in (link, node) and fault["from"] in (None, sender):
                return
        for lsa in packet.body.lsas:
            if is_te(lsa.header.key):
                self._install(node, arrives, lsa)

    def _install(self, node: str, time: float, lsa: ospf.Lsa) -> None:
        link = next(iter(links_of(lsa.header.router, lsa.body, self._history.channels)), None)
        owner = self._names.get(ip.dotted(lsa.header.router))
        if link is None or link.switching == Switching.PACKET or owner == node:
            return
        if (fibre := self._fibres.get((owner, link.local.interface))) is None:
            return
        old = self._headers[node].get(fibre)
        order = 1 if old is None else compare(lsa.header, old)
        free = ABSENT if lsa.header.age >= MAX_AGE else link.free
        changes = self._changes[node].get(fibre, [])
        if order == 0 and len(changes) > 2:  # sent later, over a shorter link
            changes[-2] = max(changes[-4], min(changes[-2], round(time, 6)))
        # A router that restarts may number its LSAs afresh, once the flushed ones are forgotten.
        elif order > 0 or (order < 0 and changes[-1] == ABSENT and time > changes[-2] + 10):
            self._headers[node][fibre] = lsa.header
            self._change(node, fibre, time, free)

    def _change(self, node: str, fibre: int, time: float, free: int) -> None:
        changes = self._changes[node].setdefault(fibre, [])
        if time <= self._history.since:
            changes[:] = [round(time, 6), free]
        else:
            changes += [round(max([time, *changes[-2:-1]]), 6), free]
            self._count += 1
            if self._count > MOST_CHANGES:
                self.until = min(self.until, time)

    def _crash_until(self, time: float) -> None:
        while self._faults and self._faults[0]["start"] <= time:
            fault = self._faults.popleft()
            if fault["kind"] == "crash":
                self._headers[fault["name"]].clear()
                for fibre in self._changes[fault["name"]]:
                    self._change(fault["name"], fibre, fault["start"], ABSENT)

    def as_json(self) -> Json:
        """For each node and fibre: a time, the wavelengths free from then on, the next time..."""
        self._crash_until(self.until)
        for fibres in self._changes.values():
            for changes in fibres.values():
                changes[0] = 0 if changes[0] <= self._history.since else changes[0]
        until = None if self.until == math.inf else self.until
        return {"until": until, "nodes": list(self._changes.values())}
