"""What a run produces: `result.json`."""

from typing import Literal

from pydantic import BaseModel

from gmpls_emu.audit.violations import Violation
from gmpls_emu.director.packet_results import PacketResult

FORMAT = 1
Mode = Literal["live", "virtual", "fast"]
State = Literal["up", "blocked", "lost", "released", "pending"]


class LightpathResult(BaseModel):
    name: str
    state: State
    route: list[str]  # of a lightpath that is not up, the last one that it had
    wavelengths: list[int]
    setup_ms: float | None
    restore_ms: float | None
    restored_by: str | None
    source: str
    target: str
    attempts: int = 0  # of the first set-up, at the ingress
    cause: str | None = None  # why it was blocked or lost
    retries: int = 0  # new set-ups after it was lost or blocked; the rest describes the last
    bandwidth: float | None = None  # bits per second, if it is a packet LSP
    over: list[str] = []  # the lightpaths that a packet LSP rides
    slots: int | None = None  # its width on a flexible grid; `wavelengths` has the first slots
    mode: str | None = None
    gsnr_db: float | None = None  # at its receiver, while light arrives there
    margin_db: float | None = None  # how far that is above what its mode needs
    protection: str | None = None  # as asked for
    protecting_route: list[str] = []  # its other leg, while it has one
    protecting_wavelengths: list[int] = []
    priority: int | None = None  # for set-up, if it has one
    downtime_ms: float = 0.0  # in all, since it was first up


class ClassResult(BaseModel):
    requests: int
    blocked: int
    lost: int
    preempted: int  # how often, whether or not it was restored
    availability: float | None  # the share of the time, from set-up to release, with light


class TrafficResult(BaseModel):
    requests: int  # counted and answered
    blocked: dict[str, int]  # by the cause of the last attempt
    mean_setup_ms: float | None
    established: int
    first_attempt: dict[str, int]  # first attempts that failed, by cause
    mean_hops: float | None
    crankbacks: int  # established with the help of one
    bandwidth_blocking: float | None = None  # the share of the rate, or slots, that was blocked
    spectrum_use: float | None = None  # the mean share of slots that are connected
    fragmentation: float | None = None  # the mean share of free slots outside the longest run
    modes: dict[str, int] = {}  # how many were established in each
    classes: dict[str, ClassResult] = {}


class RestorationResult(BaseModel):
    """The lightpaths that a fault darkened, less those released before their fate was known."""

    affected: int
    recovered: int
    lost: dict[str, int]  # by cause; "endpoint" if the ingress or egress had failed
    restored_by: dict[str, int]
    crankbacks: int  # recovered with the help of one
    mean_restore_ms: float | None
    max_restore_ms: float | None
    mean_hops: float | None


class ProbeResult(BaseModel):
    """One direction of a probe stream."""

    lightpath: str
    source: str
    target: str
    every_ms: float
    sent: int  # not counting frames that are still on their way
    delivered: int
    lost: int
    misdelivered: int  # of the lost: they reached another lightpath's receiver
    longest_gap_ms: float | None  # between two arrivals, or from the last one until the end


class InterfaceResult(BaseModel):
    """One interface of a host."""

    host: str
    interface: str
    node: str
    addresses: list[str]
    lightpath: str | None
    carrier: bool
    sent: int  # frames
    received: int
    dark: int  # sent, and lost for want of light
    overflow: int  # sent, and lost to a full queue
    sent_bytes: int
    received_bytes: int
    send_rate: float  # bits per second, over the last second
    receive_rate: float


class PceResult(BaseModel):
    computed: int  # requests, and restorations of delegated lightpaths
    no_path: int  # of those
    mean_wait_ms: float | None  # until the computation began
    most_together: int  # lightpaths in one plan
    fallbacks: dict[str, int]  # routes that an ingress computed itself, by the reason


class Result(BaseModel):
    """Public."""

    format: int = FORMAT
    mode: str
    seed: int
    lab: str
    lightpaths: list[LightpathResult]
    traffic: TrafficResult | None
    restoration: RestorationResult | None
    violations: list[Violation]
    packet: PacketResult | None = None  # if the lab used the packet layer
    probes: list[ProbeResult] = []
    hosts: list[InterfaceResult] = []  # in live mode
    pce: PceResult | None = None  # if it has one
    unmet: list[str] = []  # `expect` events that failed
    quiet: bool = True  # whether the network was at rest, so that leftovers were searched for
    duration: float = 0.0  # seconds
    counters: dict[str, int] = {}  # summed over the nodes: retransmissions, malformed packets...
    warnings: list[str] = []

    @property
    def ok(self) -> bool:
        return not self.violations and not self.unmet

    def lightpath(self, name: str) -> LightpathResult:
        """The newest lightpath of that name."""
        for lightpath in reversed(self.lightpaths):
            if lightpath.name == name:
                return lightpath
        raise KeyError(f"no event made a lightpath called {name!r}")
