"""What a standing lab's HTTP API answers, beside the models of `result.json`.

The server builds these, its OpenAPI description is derived from them, and `StandingLab` returns
them. Their docstrings appear in that description.
"""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from gmpls_emu.director.results import LightpathResult
from gmpls_emu.node.settings.sections import Control


class Answer(BaseModel):
    """A field with a default may be absent. Unknown fields are kept: the lab may be newer."""

    model_config = ConfigDict(
        extra="allow", populate_by_name=True, use_attribute_docstrings=True, defer_build=True
    )


class Error(Answer):
    """The body of every answer whose status is not 200."""

    error: str
    """What went wrong, in words."""


class Done(Answer):
    """An empty object."""


class LabInfo(Answer):
    """A standing lab."""

    format: int
    """The version of the API."""
    name: str
    pid: int
    """The process that keeps the lab."""
    seed: int
    time: float
    """The lab's clock now, in seconds."""
    origin: float
    """That clock when routing had converged. Events count their time from there."""
    unix_epoch: float
    """The Unix time at which that clock read 0."""
    time_scale: float = 1.0
    """How many real seconds one of the lab's takes."""
    scripted: bool
    """Whether the lab file's events or traffic are still being played."""
    nodes: list[str]
    routers: dict[str, int]
    """Each node's router id, as a 32-bit number."""
    links: list[str]
    hosts: dict[str, list[str]] = {}
    """The interfaces of each."""
    pce: str | None = None
    """The node beside which the PCE stands, if there is one."""
    warnings: list[str]


class Node(Answer):
    """A ROADM. What a silent node holds is not known, and is null."""

    name: str
    router_id: str
    state: Literal["up", "down", "silent"]
    pid: int | None
    address: str
    """Its UDP socket, or its service in a compose lab."""
    lon: float | None
    lat: float | None
    links: int
    adjacent: int | None
    """On how many of its links it has an OSPF adjacency."""
    cross_connects: int | None
    converters: int
    converters_used: int | None
    counters: dict[str, int]


LinkCondition = Literal["up", "dark", "dark-one-way", "control-cut"]


class Link(Answer):
    """A pair of fibres, with its control channel."""

    name: str
    a: str
    b: str
    km: float
    state: LinkCondition
    dark_ab: bool
    dark_ba: bool
    control_cut: bool
    wavelengths: int
    """How many each fibre has. On a flexible grid, this and what follows count slots."""
    used_ab: list[int] | None
    """The wavelengths in use from a to b. Null if a is silent."""
    used_ba: list[int] | None
    control: Control
    flexible: bool = False
    """Whether the lab has a flexible grid."""
    gsnr_db: tuple[float, float] | None = None
    """From a and from b, as it is now. Null in a lab that has no GSNR."""
    degraded_db: float = 0.0
    """How far that is below the link's own."""


class TeLink(Answer):
    """One direction of a link, as a node's TE database has it."""

    node: str
    """Whose database this is."""
    source: str = Field(alias="from")
    target: str = Field(alias="to")
    link: str | None
    """Null if it is not one of the lab's fibres."""
    metric: int
    wavelengths: int
    free: int
    available: list[int] | None
    """Which wavelengths are free, if that is advertised."""
    srlgs: list[int]
    unreserved: float | None
    """Bits per second, if it is a lightpath that serves the packet layer."""
    flexible: bool = False
    """Whether `wavelengths`, `free` and `available` count the slots of a flexible grid."""
    gsnr_db: float | None = None
    """If that is advertised."""
    by_priority: list[int] | None = None
    """How many each set-up priority, from 0 to 7, could have. Null if none could pre-empt."""


class Neighbor(Answer):
    """An OSPF neighbour (RFC 2328 section 10)."""

    node: str
    neighbor: str
    router_id: str
    """The neighbour's."""
    port: int
    link: str
    state: str
    """Down, Init, ExStart, Exchange, Loading or Full."""
    dead_in: float | None
    """The seconds until it is declared dead, if it stays silent."""
    retransmit_list: int
    """How many LSAs it has yet to acknowledge."""
    request_list: int
    """How many LSAs are still wanted from it."""
    lit: bool


class Lsa(Answer):
    """An entry in a node's OSPF database."""

    node: str
    """Whose database this is."""
    type: int
    kind: str
    """The type's name, such as router or te."""
    id: str
    router: str
    """The node that advertises it."""
    router_id: str
    age: int
    """Seconds."""
    sequence: str
    """In hexadecimal, like the checksum."""
    checksum: str
    length: int
    flushed: bool
    links_to: list[str]


class Session(Answer):
    """The RSVP state of one LSP at one node."""

    node: str
    name: str | None
    layer: Literal["optical", "packet"]
    role: Literal["ingress", "transit", "egress"]
    state: str
    """pending, switching or reserved."""
    failed: list[Literal["upstream", "downstream"]]
    sender: str
    endpoint: str
    tunnel_id: int
    lsp_id: int
    previous_hop: str | None
    in_label: int | None
    """A wavelength, or in the packet layer an MPLS label."""
    next_hop: str | None
    out_label: int | None
    slots: int | None = None
    """Its width on a flexible grid, where a label is the first slot."""
    leg: Literal["working", "protecting", "secondary"] | None = None
    """As it is signalled, if it is one of a protected pair. A secondary LSP is only reserved."""
    priority: tuple[int, int] | None = None
    """For set-up and for holding, unless both are the lowest."""


class CrossConnect(Answer):
    """One setting of a node's switch."""

    node: str
    in_link: str | None
    """Null if the light is added here."""
    in_wavelength: int | None
    out_link: str | None
    """Null if the light is dropped here."""
    out_wavelength: int | None
    converts: bool
    signal: str | None
    """The lightpath that it is meant for."""
    slots: int | None = None
    """Its width on a flexible grid, where each wavelength is the first slot."""


class PceSession(Answer):
    """A node's PCEP session, as the PCE has it."""

    node: str
    router_id: str
    state: str
    """`up`, `open wait`, `keep wait`, `none`, or `the PCE is down`."""
    delay_ms: float | None
    """One way, over the control network. Null while the node is cut off from the PCE."""
    stateful: bool = False
    synchronised: bool = False
    lightpaths: tuple[str, ...] = ()
    """Those that the node has reported."""
    delegated: tuple[str, ...] = ()
    requests: int = 0
    """Not yet answered."""


class Label(Answer):
    """An entry in a node's MPLS label table."""

    node: str
    packet_lsp: str
    in_label: int | None
    """Null if the label is pushed here."""
    out_label: int | None
    """Null if the label is popped here."""
    lightpath: str | None
    """The one on which the packets leave."""
    bandwidth: int
    """Bits per second."""


class Missing(Answer):
    """A lightpath that is lost or blocked, and that `retry` would ask for."""

    name: str
    state: str
    cause: str | None
    automatic: bool
    """Whether its ingress will try again by itself."""


class Outcome(Answer):
    """What an event did."""

    settled: bool
    """Whether the network had dealt with it by the time of this answer."""
    lightpaths: list[LightpathResult]
    """After `connect`, the new one, whether up or blocked. Otherwise those that changed."""
    missing: list[Missing]
    retried: list[str] = []
    """Only after `retry`: the lightpaths that were asked for again."""
    no_effect: str = ""
    """Only if the event changed nothing: why."""


class Services(Answer):
    """The node containers that a client with Docker should start or stop."""

    wanted: list[str]
    """Services whose node has been restarted, and waits for its container."""
    ended: list[str]
    """Services whose node has crashed."""


# The lines of the stream. `feed` writes the frequent ones directly, for speed.


class LabLine(LabInfo):
    """The first line."""

    type: Literal["lab"]


class EventLine(Answer):
    """Something that happened. docs/events.md lists the kinds, and the data of each."""

    type: Literal["event"]
    time: float
    """Seconds since routing converged."""
    node: str
    """Empty if it happened at no one node."""
    kind: str
    lightpath: str | None
    data: dict[str, Any]


class PacketLine(Answer):
    """A control packet, as it enters a link."""

    type: Literal["packet"]
    time: float
    """On the lab's clock."""
    link: str
    source: str = Field(alias="from")
    target: str = Field(alias="to")
    datagram: str
    """The IP datagram, in hexadecimal."""


class FrameLine(Answer):
    """An Ethernet frame that a host has sent or received."""

    type: Literal["frame"]
    time: float
    """On the lab's clock."""
    host: str
    interface: str
    length: int
    data: str
    """Its first 2,048 bytes, in hexadecimal."""


class LeftOutLine(Answer):
    """Frames came too fast to be sent here. The hosts got them all the same."""

    type: Literal["left-out"]
    frames: int


class EndLine(Answer):
    """The last line."""

    type: Literal["end"]
    error: str | None
    """Why the stream was cut short, if it was."""


Line = Annotated[
    LabLine | EventLine | PacketLine | FrameLine | LeftOutLine | EndLine,
    Field(discriminator="type"),
]
