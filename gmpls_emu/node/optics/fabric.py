"""The switch of one ROADM: wavelengths, transponders, a converter pool and cross-connects."""

import math
from collections.abc import Callable, Iterable

from gmpls_emu.node.optics.bridges import Bridges
from gmpls_emu.node.optics.crossconnect import CLIENT, CrossConnect, SwitchJournal
from gmpls_emu.node.optics.monitors import Monitors, Signal
from gmpls_emu.node.optics.wavelengths import every, run
from gmpls_emu.node.settings.node import NodeConfig


class Refused(Exception):
    """The switch was asked for something that its hardware cannot do."""


class Fabric:
    """Performs one operation at a time, or with no `timing.queueing` any number. Resources are
    taken, and freed, when it is asked."""

    def __init__(self, config: NodeConfig, journal: SwitchJournal) -> None:
        self.free_in = {port.id: every(port.wavelengths) for port in config.ports}
        self.free_out = dict(self.free_in)
        self.free_converters = config.converters
        self.transponders = math.inf if config.add_drop_ports is None else config.add_drop_ports
        self.transmitters = 0  # in use
        self.receivers = 0
        self.connections: dict[CrossConnect, None] = {}
        self.busy_until = 0.0
        # Called when an output's free set changes, and then not until it is taken from `changed`.
        self.on_change: Callable[[int], None] = lambda port: None
        self.changed: set[int] = set()
        self.journal = journal
        self.monitors = Monitors()
        self.bridges = Bridges(self, config.timing.selector)
        self.reservations: dict[CrossConnect, None] = {}  # planned, and not made; they may overlap
        # Inputs that are not held, though a removed LSP's light may still arrive. Only the way
        # back of a two-way LSP may have them, as its receiver waits for the Resv.
        self.maybe_lit: set[CrossConnect] = set()
        self.on_dark: Callable[[], None] = lambda: None  # such an input, or a held one, is free
        self._connect_time = config.timing.cross_connect
        self._serial = config.timing.queueing
        self._release_time = config.timing.release if self._serial else 0.0
        self._transponder = 0

    def connect(
        self,
        now: float,
        in_port: int,
        in_channel: int,
        out_port: int,
        out_channel: int,
        trace: str,
        width: int = 1,
        bridge: int = 0,
    ) -> CrossConnect:
        """Queue a cross-connect. On the client side the switch picks the channel."""
        converts, slots = False, (1 << width) - 1
        if in_port == CLIENT:
            if self.transmitters >= self.transponders and not bridge:
                raise Refused("no free transmitter")
        elif self.free_in[in_port] >> in_channel & slots != slots:
            raise Refused(f"wavelength {in_channel} from port {in_port} is not free")
        if out_port == CLIENT:
            if self.receivers >= self.transponders and not bridge:
                raise Refused("no free receiver")
        elif self.free_out[out_port] >> out_channel & slots != slots:
            raise Refused(f"wavelength {out_channel} to port {out_port} is not free")
        elif in_port != CLIENT and in_channel != out_channel:
            if not self.free_converters:
                raise Refused("no free converter")
            self.free_converters -= 1
            converts = True

        if in_port == CLIENT:
            self.transmitters += not bridge
            in_channel = self._transponder = self._transponder + 1
        else:
            self.free_in[in_port] ^= slots << in_channel
        if out_port == CLIENT:
            self.receivers += not bridge
            out_channel = self._transponder = self._transponder + 1
        else:
            self.free_out[out_port] ^= slots << out_channel
            if out_port not in self.changed:
                self._report(out_port)
        start = self.busy_until if self.busy_until > now else now
        ready = start + self._connect_time
        self.busy_until = ready if self._serial else start
        connection = CrossConnect(
            in_port,
            in_channel,
            out_port,
            out_channel,
            start,
            ready,
            converts,
            trace,
            False,
            width,
            bridge,
        )
        self.connections[connection] = None
        self.journal.connected(connection)
        if bridge:
            self.bridges.joined(now, connection)
        return connection

    def hold(
        self,
        now: float,
        in_port: int,
        in_channel: int,
        trace: str,
        receiver: bool = True,
        width: int = 1,
    ) -> CrossConnect:
        """Take an incoming wavelength, and a receiver, but switch nothing: no light passes."""
        if receiver and self.receivers >= self.transponders:
            raise Refused("no free receiver")
        if ~self.free_in[in_port] & run(in_channel, width):
            raise Refused(f"wavelength {in_channel} from port {in_port} is not free")
        self.free_in[in_port] ^= run(in_channel, width)
        held = CrossConnect(in_port, in_channel, CLIENT, 0, now, now, False, trace, True, width)
        if receiver:
            self.receivers += 1
            held.out_channel = self._transponder = self._transponder + 1
        self.connections[held] = None
        return held

    def unhold(self, now: float, held: CrossConnect) -> None:
        """Unless another LSP has taken it over already."""
        if held in self.connections:
            self.release(now, held, replacing=True)
        self.gone_dark(held)

    def gone_dark(self, removed: CrossConnect) -> None:
        self.maybe_lit.discard(removed)
        self.on_dark()

    def holds(self, in_port: int) -> list[CrossConnect]:
        """What `hold` has taken from that port with no receiver."""
        ends = (in_port, CLIENT, 0)
        return [e for e in self.connections if (e.in_port, e.out_port, e.out_channel) == ends]

    def held(self, in_port: int) -> int:
        """The wavelengths from that port which are taken only because light may still arrive."""
        return _arriving(self.holds(in_port), in_port) | self.stray_light(in_port)

    def stray_light(self, in_port: int) -> int:
        return _arriving(self.maybe_lit, in_port)

    def release(self, now: float, connection: CrossConnect, replacing: bool = False) -> None:
        """Undo a cross-connect. Re-pointing one is a single operation: the connect that follows."""
        del self.connections[connection]
        if not connection.shuttered:
            self.journal.darkened(now, connection.in_port, connection.in_channel)
        if not replacing:
            start = self.busy_until if self.busy_until > now else now
            self.busy_until = start + self._release_time
        if connection.converts:
            self.free_converters += 1
        slots = (1 << connection.width) - 1
        if connection.bridge:
            self.transmitters += connection.in_port == CLIENT  # the bridge keeps it
            self.receivers += connection.out_port == CLIENT
            self.bridges.left(now, connection)
        if connection.in_port == CLIENT:
            self.transmitters -= 1
        else:
            self.free_in[connection.in_port] |= slots << connection.in_channel
        if connection.out_port == CLIENT:
            self.receivers -= connection.out_channel > 0  # transponders count from 1
            if self.monitors.signals:
                self.monitors.signals.pop(connection.out_channel, None)
        else:
            self.free_out[connection.out_port] |= slots << connection.out_channel
            if connection.out_port not in self.changed:
                self._report(connection.out_port)

    def reserve(self, planned: CrossConnect) -> None:
        """Keep its wavelengths from all but other reservations. They must be free or reserved."""
        self.reservations[planned] = None
        for free, port, first in self._sides(planned):
            free[port] &= ~run(first, planned.width)
        self._report_once(planned.out_port)

    def cancel(self, planned: CrossConnect) -> None:
        del self.reservations[planned]
        for free, port, first in self._sides(planned):
            free[port] |= run(first, planned.width) & ~self.reserved(port, free is self.free_out)
        self._report_once(planned.out_port)

    def reserved(self, port: int, outward: bool) -> int:
        mask = 0
        for each in self.reservations:
            mask |= each.slots_at(port, outward)
        return mask

    def _sides(self, planned: CrossConnect) -> list[tuple[dict[int, int], int, int]]:
        sides = (
            (self.free_in, planned.in_port, planned.in_channel),
            (self.free_out, planned.out_port, planned.out_channel),
        )
        return [side for side in sides if side[1] != CLIENT]

    def forget_plans(self) -> None:
        """They are the control plane's, and end with it."""
        for planned in list(self.reservations):
            self.cancel(planned)
        for owner in list(self.bridges.claimed):
            self.bridges.disclaim(owner)
        self.bridges.on_switch = lambda left: None
        self.maybe_lit.clear()
        self.on_dark = lambda: None

    def _report_once(self, port: int) -> None:
        if port != CLIENT and port not in self.changed:
            self._report(port)

    def _report(self, port: int) -> None:
        self.changed.add(port)
        self.on_change(port)

    def measured(self, now: float, receiver: int, signal: Signal) -> None:
        """Light has changed at a client channel."""
        for each in self.connections:
            if each.out_port == CLIENT and each.out_channel == receiver:
                self.monitors.signals[receiver] = signal
                if each.bridge:
                    self.bridges.review(now, each)
                return

    def beside_cut(self, port: int, rx_dark: bool, tx_dark: bool) -> list[CrossConnect]:
        return [
            each
            for each in self.connections
            if (rx_dark and each.in_port == port) or (tx_dark and each.out_port == port)
        ]

    def shutter(self, now: float, connection: CrossConnect) -> None:
        """Block the light for good but keep the resources, so that a repair misconnects nothing."""
        if not connection.shuttered:
            connection.shuttered = True
            self.journal.darkened(now, connection.in_port, connection.in_channel)
            if connection.bridge:
                self.bridges.review(now, connection)


def _arriving(connections: Iterable[CrossConnect], port: int) -> int:
    slots = 0
    for each in connections:
        slots |= each.slots_at(port, False)
    return slots
