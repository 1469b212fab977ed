"""What the parts of one node share: its time, its ports and its way out to the runtime."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from gmpls_emu.node.settings.node import NodeConfig, PortConfig
from gmpls_emu.wire.messages import Hop, Interface

Callback = Callable[[Any], None]


@dataclass(slots=True)
class Event:
    """Something that a node reports. `data` holds JSON values only."""

    time: float
    node: str
    kind: str
    lightpath: str | None
    data: dict[str, Any]


class Host(Protocol):
    """The runtime, as a node sees it. Times may lie ahead: a node works through its queue early."""

    def transmit(self, at: float, port: int, datagram: bytes) -> None:
        """Put an IP datagram on the port's control channel at time `at`, after all earlier ones."""

    def call_at(self, when: float, callback: Callback, argument: Any) -> None:
        """Call `Node.wake(when, callback, argument)`, and not before `when`."""

    def emit(self, event: Event) -> None: ...

    def dial(self, session: Any) -> None:
        """Connect a `pce.session.Session` to the PCE. Only a node that has one calls this."""


class LabelledHops(dict[int, Hop]):
    """A port's RRO subobject for each wavelength, made once."""

    def __init__(self, plain: Hop) -> None:
        self.plain = plain

    def __missing__(self, label: int) -> Hop:
        hop = self[label] = self.plain._replace(label=label)
        return hop


class Port:
    """A fibre pair and its control channel, as seen from one end."""

    __slots__ = (
        "config",
        "control_up",
        "hop",
        "hops",
        "id",
        "local",
        "local_address",
        "neighbor",
        "remote",
        "remote_address",
        "rx_dark",
        "tx_dark",
        "usable",
    )

    def __init__(self, router: int, config: PortConfig) -> None:
        self.config = config
        self.id = config.id
        self.neighbor = int(config.neighbor)
        self.local = Interface(router, config.id)
        self.remote = Interface(self.neighbor, config.remote_id)
        self.local_address = int(config.local_address or 0)  # of the data link; 0: unnumbered
        self.remote_address = int(config.remote_address or 0)
        self.hop = Hop(router, config.id)
        self.hops = LabelledHops(self.hop)
        self.rx_dark = False
        self.tx_dark = False
        self.control_up = False  # the routing adjacency is Full
        self.usable = False  # for new lightpaths: lit both ways, with its control channel up


class Context:
    def __init__(self, config: NodeConfig, host: Host) -> None:
        self.config = config
        self.host = host
        self.name = config.name
        self.router = int(config.router_id)
        self.timing = config.timing
        self.ports = {port.id: Port(self.router, port) for port in config.ports}
        self.now = 0.0
        self.busy_until = 0.0
        # Two streams, so that the housekeeping that `fast` leaves out changes no decision.
        self.random = random.Random(f"{config.seed}/{config.name}/decisions")
        self.jitter = random.Random(f"{config.seed}/{config.name}/housekeeping")
        self.counters: dict[str, int] = {}
        # Given a timer's delay and callback, it returns what to call. Set for a user's plug-in.
        self.timer_guard: Callable[[float, Callback], Callback] | None = None

    def spend(self, seconds: float) -> None:
        """Occupy the processor, after all that it already has to do; `now` becomes the end."""
        start = self.busy_until if self.busy_until > self.now else self.now
        self.now = self.busy_until = start + seconds

    def process(self, seconds: float) -> None:
        """Pay for a message that arrives `now`. With no queueing it ends that much later, but
        never before those that came earlier: they have changed the state that it will see."""
        if self.timing.queueing:
            self.spend(seconds)
        else:
            self.now = self.busy_until = max(self.busy_until, self.now + seconds)

    def after(self, delay: float, callback: Callback, argument: Any = None) -> None:
        """Set a timer. Timers cannot be cancelled: a callback checks that it still applies."""
        if self.timer_guard is not None:
            callback = self.timer_guard(delay, callback)
        self.host.call_at(self.now + delay, callback, argument)

    def emit(self, kind: str, lightpath: str | None = None, /, **data: Any) -> None:
        self.host.emit(Event(self.now, self.name, kind, lightpath, data))

    def count(self, counter: str) -> None:
        self.counters[counter] = self.counters.get(counter, 0) + 1
