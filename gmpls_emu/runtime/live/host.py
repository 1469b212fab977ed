"""Drives one node on the wall clock. It knows nothing of sockets or processes."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import astuple, replace
from typing import Any

from gmpls_emu.lab.plan import Link, LinkState
from gmpls_emu.node.commands import Command, Status
from gmpls_emu.node.context import Callback, Event
from gmpls_emu.node.node import Node
from gmpls_emu.node.optics.crossconnect import CrossConnect
from gmpls_emu.node.optics.labeltable import LabelEntry
from gmpls_emu.node.settings.node import NodeConfig
from gmpls_emu.node.settings.sections import Control
from gmpls_emu.runtime.channel import Channel
from gmpls_emu.runtime.live.records import Record, Tap, is_hello
from gmpls_emu.runtime.live.timers import Clock, Timers

_KINDS_OF_HELLO = 3  # OSPF's, and RSVP's request and acknowledgement


class _Fibre:
    """This node's end of a link."""

    def __init__(self, port: int, link: Link, seed: int) -> None:
        self.port = port
        self.link = link
        self.channel = Channel(link, seed)
        self.dark = (False, False)  # inward, outward
        self.deaf = False
        self.mute = False
        self.last = 0.0  # when the latest packet leaves: none overtakes it
        self.cuts = 0  # a packet that left before a cut is lost, even if the repair was quick
        self.hellos: set[bytes] = set()  # that have crossed it since anything else happened


class NodeHost:
    """The node's `Host` and `SwitchJournal`.

    `send(port, datagram)` puts a packet on the wire. `report(records)` tells the supervisor, and
    is called before any later `send` but that of a repeated Hello: what a packet causes is
    reported after its cause.
    """

    dial: Callable[[Any], None]  # given before `start`, to a node that has a PCE

    def __init__(
        self,
        config: NodeConfig,
        links: Mapping[int, Link],
        clock: Clock,
        send: Callable[[int, bytes], None],
        report: Callable[[list[Record]], None],
        incarnation: int = 0,
        kind: type[Node] = Node,
    ) -> None:
        self.name = config.name
        self.clock = clock
        self.timers = Timers(clock, after=self.flush)
        self.tap = Tap.NONE
        self.intercepting = False  # hold every packet for a verdict
        self._send = send
        self._report = report
        self._fibres = {port: _Fibre(port, link, config.seed) for port, link in links.items()}
        self._records: list[Record] = []
        self._unreported = 0
        self._slips: list[tuple[float, float]] = []  # when done: as the node thinks, and truly
        self._serial = config.timing.queueing
        self._switch_free = 0.0
        self._held: dict[int, tuple[_Fibre, bytes]] = {}
        self._numbers = itertools.count()
        self.node = kind(config, self, self, incarnation)

    # Inputs

    def start(self) -> None:
        self.input(self.node.start)

    def receive(self, port: int, datagram: bytes) -> None:
        if not self._fibres[port].deaf:
            self.input(self.node.receive, port, datagram)

    def command(self, command: Command) -> None:
        self.input(self.node.command, command)

    def set_link(self, port: int, state: LinkState) -> None:
        fibre = self._fibres[port]
        link = fibre.link
        far = link.far_end(self.name)[0]
        fibre.deaf = state.blocks_packets_from(link, far)
        fibre.mute = state.blocks_packets_from(link, self.name)
        fibre.cuts += fibre.mute
        fibre.hellos.clear()
        dark = (state.dark_from(link, far), state.dark_from(link, self.name))
        if dark != fibre.dark:
            fibre.dark = dark
            self.input(self.node.alarm, port, *dark)

    def set_control(self, port: int, control: Control) -> None:
        self._fibres[port].channel.control = control
        self._fibres[port].hellos.clear()

    def inject(self, port: int, datagram: bytes) -> None:
        """Send a packet that the node did not make."""
        self._launch(self.clock.now, (self._fibres[port], datagram))
        self.flush()

    def verdict(self, number: int, delay: float | None) -> None:
        """Let a held packet go after `delay`, or with None, drop it."""
        packet = self._held.pop(number)
        if delay is not None:
            self.timers.call_at(self.clock.now + delay, self._launch, packet)

    def status(self) -> Status:
        status = self.node.status()
        return replace(status, signalling=True) if self._unreported else status

    def record(self, kind: str, *fields: Any) -> None:
        self._records.append([self.clock.now, kind, *fields])

    def flush(self) -> None:
        if self._records:
            records, self._records = self._records, []
            self._report(records)

    def input(self, handler: Callable[..., None], *arguments: Any) -> None:
        """Call `handler(now, *arguments)`, after the timers that are due."""
        now = self.timers.batch(handler, arguments)
        if self._slips:  # only then, with no timer overdue, had the node's own time passed them
            self._slips = [slip for slip in self._slips if slip[1] > now]
        if self._records:
            self.flush()

    # Host

    def transmit(self, at: float, port: int, datagram: bytes) -> None:
        fibre = self._fibres[port]
        if datagram in fibre.hellos and not self.intercepting and self.tap is not Tap.ALL:
            # It is no news, so it need not wait out the fibre's delay, which would cost a wake-up.
            self._send(port, datagram)
            return
        if len(fibre.hellos) >= _KINDS_OF_HELLO or not is_hello(datagram):
            fibre.hellos.clear()
        fibre.last = max(fibre.last, self._slipped(at))
        self.timers.call_at(fibre.last, self._depart, (fibre, datagram))

    def call_at(self, when: float, callback: Callback, argument: Any) -> None:
        self.timers.call_at(self._slipped(when), self._wake, (callback, argument))

    def emit(self, event: Event) -> None:
        self._unreported += 1
        self.timers.call_at(self._slipped(event.time), self._announce, event)

    # SwitchJournal

    def connected(self, connection: CrossConnect) -> None:
        started = max(self.clock.now, self._switch_free)
        if (late := started - connection.started) > 0:
            # Other work catches up after a late timer, but the switch must take its full time.
            ready = connection.ready + late
            self._slips.append((connection.ready, ready))
            self._slips.sort()
            connection = replace(connection, started=started, ready=ready)
        if self._serial:
            self._switch_free = connection.ready
        self.record("connected", *astuple(connection))

    def darkened(self, now: float, in_port: int, in_channel: int) -> None:
        self.record("darkened", max(now, self.clock.now), in_port, in_channel)

    def selected(self, now: float, ready: float, receiver: int) -> None:
        late = max(0.0, self.clock.now - now)
        self.record("selected", now + late, ready + late, receiver)

    def labelled(self, now: float, entry: LabelEntry, installed: bool) -> None:
        self.record("labelled", max(now, self.clock.now), installed, *entry)

    def _slipped(self, when: float) -> float:
        """`when`, put off if the node takes a cross-connect to be done by then and it is not."""
        for believed, ready in self._slips:
            if believed <= when < ready:
                when = ready
        return when

    # Timers

    def _wake(self, when: float, call: tuple[Callback, Any]) -> None:
        self.node.wake(when, *call)

    def _announce(self, _: float, event: Event) -> None:
        self._unreported -= 1
        self.record("event", event.kind, event.lightpath, event.data)

    def _depart(self, at: float, packet: tuple[_Fibre, bytes]) -> None:
        fibre, datagram = packet
        if self.intercepting and not fibre.mute:
            number = next(self._numbers)
            self._held[number] = packet
            self.record("held", number, fibre.port, datagram.hex())
        else:
            self._launch(at, packet)

    def _launch(self, at: float, packet: tuple[_Fibre, bytes]) -> None:
        fibre, datagram = packet
        if fibre.mute:
            return
        if self.tap.takes(datagram):
            self.record("packet", fibre.port, datagram.hex())
        for arrival in fibre.channel.arrivals(at, len(datagram), self.name):
            self.timers.call_at(arrival, self._arrive, (fibre, fibre.cuts, datagram))

    def _arrive(self, _: float, flight: tuple[_Fibre, int, bytes]) -> None:
        fibre, cuts, datagram = flight
        if cuts == fibre.cuts:
            self.flush()
            self._send(fibre.port, datagram)
            if is_hello(datagram) and fibre.channel.is_sound:
                fibre.hellos.add(datagram)
