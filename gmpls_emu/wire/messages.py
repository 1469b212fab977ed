"""RSVP-TE messages as a node thinks of them.

`fast` mode hands these from node to node; the other modes turn them into bytes and back, so a
field exists only if the wire carries it. Never change a message after sending it.

Addresses are integers. A wavelength is its number from 0, and a set of them is a bit mask.
"""

from dataclasses import dataclass, field
from enum import IntEnum, IntFlag
from typing import Any, NamedTuple

LAMBDA_RATE = 1.25e9  # bytes per second: 10 Gb/s
MAX_WAVELENGTHS = 1024
NUMBERED = -1  # in place of an interface id: `router` holds the interface's own address
NO_SENDER = 0  # an LspId's sender, where the message names only the session

# An object or subobject as a peer sent it. A node copies it, and never looks inside.
AsSent = Any


class LspId(NamedTuple):
    """SESSION and SENDER_TEMPLATE (RFC 3209 4.6)."""

    egress: int
    tunnel_id: int
    extended_id: int
    sender: int
    lsp_id: int


class Interface(NamedTuple):
    """One end of an unnumbered link (RFC 3477). Interface 0 stands for the whole router, and
    `Interface(address, NUMBERED)` for one end of a numbered link."""

    router: int
    interface: int = 0


class HopDetail(NamedTuple):
    """What few hops have."""

    prefix: int = 32  # fewer bits name a group of nodes (RFC 3209 4.3.3.2)
    upstream_label: int | None = None  # the label subobject with the U bit (RFC 3473 5.1)
    as_number: int | None = None  # RFC 3209 4.3.3.4; the hop's `router` is 0
    unknown: AsSent = None  # a subobject of another type; the hop's `router` is 0
    # What follows the hop unread. In an ERO these are labels that we cannot use, which is an error
    # at the node that must use them. In an RRO they are also subobjects of other types.
    unread: tuple[AsSent, ...] = ()
    flags: int = 0  # of an RRO's subobject (RFC 3209 4.4.1.1)
    label_flags: int = 0
    upstream_flags: int = 0  # but for the U bit
    upstream_first: bool = False  # the order of the two labels


class Hop(NamedTuple):
    """An ERO or RRO subobject, with the label subobject that follows it.

    It is literal: whether it names a link's incoming or outgoing end is for the node to find out.
    """

    router: int
    interface: int = 0  # 0: an IPv4 subobject, which names a node or a numbered interface
    label: int | None = None
    loose: bool = False
    detail: HopDetail | None = None


class Excludes(IntEnum):
    """What an XRO's subobject stands for. The first three are its attribute (RFC 4874 3.1.1)."""

    INTERFACE = 0
    NODE = 1
    SRLGS_OF = 2  # every SRLG of the interface
    SRLG = 3
    AS = 4
    UNKNOWN = 5


class Exclusion(NamedTuple):
    """An XRO subobject that says more than an `Interface` can."""

    kind: Excludes
    router: int = 0  # or the address of a prefix
    interface: int = 0  # 0: an IPv4 prefix
    prefix: int = 32
    number: int = 0  # of an SRLG or an AS
    avoid: bool = False  # the L bit: it should be avoided, but may be used
    unknown: AsSent = None


class Switching(IntEnum):
    """RFC 3471 3.1.1."""

    PACKET = 1
    LAMBDA = 150


class Rerouting(IntFlag):
    """Who may repair a blocked set-up: the LSP_ATTRIBUTES flags of RFC 4920 5.4."""

    NONE = 0
    END_TO_END = 0x80000000
    BOUNDARY = 0x40000000
    SEGMENT = 0x20000000


class Association(NamedTuple):
    """RFC 4872 16.1. Type 1 is recovery, type 2 resource sharing (RFC 4873 9.1)."""

    type: int
    id: int
    source: int


RECOVERY = 1
RESOURCE_SHARING = 2

# The LSP flags of PROTECTION, and its S, P, N and O bits (RFC 4872 14.1).
FULL_REROUTING = 0x01
PRE_PLANNED = 0x02  # "rerouting without extra traffic", of which shared mesh is a case
ONE_PLUS_ONE = 0x08
ONE_PLUS_ONE_BOTH_ENDS = 0x10
PAIRED = frozenset((PRE_PLANNED, ONE_PLUS_ONE, ONE_PLUS_ONE_BOTH_ENDS))
SECONDARY = 0x80
PROTECTING = 0x40
NOTIFICATION_ONLY = 0x20
OPERATIONAL = 0x10

# The R, T, A and D bits of ADMIN_STATUS (RFC 3471 8).
ADMIN_REFLECT = 0x80000000
ADMIN_TESTING = 0x04
ADMIN_DOWN = 0x02
ADMIN_DELETE = 0x01

# STYLE (RFC 2205 A.7).
FIXED_FILTER = 0x0A
SHARED_EXPLICIT = 0x12

# SESSION_ATTRIBUTE (RFC 3209 4.7.1).
LOWEST_PRIORITY = 7
LOCAL_PROTECTION_DESIRED = 0x01
LABEL_RECORDING_DESIRED = 0x02
SE_STYLE_DESIRED = 0x04

# The flags of ERROR_SPEC in a ResvErr (RFC 2205 A.5).
IN_PLACE = 0x01
NOT_GUILTY = 0x02


class Affinities(NamedTuple):
    """Masks of resource classes (RFC 3209 4.7.2)."""

    exclude_any: int = 0
    include_any: int = 0
    include_all: int = 0


class ProtectionDetail(NamedTuple):
    """PROTECTION, but for its LSP flags (RFC 3473 6.1, RFC 4872 14.1, RFC 4873 6.1)."""

    flags: int = 0  # secondary 0x80, protecting 0x40, notification 0x20, operational 0x10
    link_flags: int = 0  # the kinds of link protection that will do; 0 is any (RFC 3471 7.1)
    segment_flags: int = 0
    c_type: int = 2


class SlotWidth(NamedTuple):
    """The `traffic` of a flexi-grid LSP: its SSON TSPEC or FLOWSPEC (RFC 7792 4.1)."""

    slots: int  # of 12.5 GHz


class Problem(NamedTuple):
    """An error code and value."""

    code: int
    value: int


NO_BANDWIDTH = Problem(1, 2)
LSP_ADMISSION_FAILURE = Problem(1, 4)
BAD_ASSOCIATION = Problem(1, 5)
POOR_QUALITY = Problem(1, 0x8001)  # an organisation's own sub-code (RFC 2205 appendix B)
PREEMPTED = Problem(2, 5)
HARD_PREEMPTED = Problem(2, 20)  # RFC 4872 10
NO_PATH_STATE = Problem(3, 0)
NO_SENDER_STATE = Problem(4, 0)
CONFLICTING_STYLE = Problem(5, 0)  # the value is the style that is in place
UNKNOWN_STYLE = Problem(6, 0)
SERVICE_UNSUPPORTED = Problem(21, 2)
BAD_FLOWSPEC = Problem(21, 3)
BAD_TSPEC = Problem(21, 4)
BAD_ERO = Problem(24, 1)
BAD_STRICT_NODE = Problem(24, 2)
BAD_LOOSE_NODE = Problem(24, 3)
BAD_INITIAL_SUBOBJECT = Problem(24, 4)
NO_ROUTE = Problem(24, 5)
UNACCEPTABLE_LABEL = Problem(24, 6)
ROUTING_LOOP = Problem(24, 7)
LABEL_ALLOCATION_FAILURE = Problem(24, 9)
UNSUPPORTED_L3PID = Problem(24, 10)  # or G-PID
EMPTY_LABEL_SET = Problem(24, 11)
BAD_SWITCHING_TYPE = Problem(24, 12)
UNSUPPORTED_ENCODING = Problem(24, 14)
UNSUPPORTED_LINK_PROTECTION = Problem(24, 15)
UNKNOWN_INTERFACE = Problem(24, 16)
UNSUPPORTED_LSP_PROTECTION = Problem(24, 17)
PROTECTION_NOT_APPLICABLE = Problem(24, 18)
BAD_PPRO = Problem(24, 19)
PPRO_NOT_APPLICABLE = Problem(24, 20)
REROUTING_LIMIT = Problem(24, 22)
UNSUPPORTED_XRO_SUBOBJECT = Problem(24, 64)
INCONSISTENT_XRO_SUBOBJECT = Problem(24, 65)
NODE_IN_XRO = Problem(24, 66)
BLOCKED_BY_XRO = Problem(24, 67)
XRO_TOO_COMPLEX = Problem(24, 68)
RRO_TOO_LARGE = Problem(25, 1)
RRO_NOTIFICATION = Problem(25, 2)
LSP_FAILURE = Problem(25, 9)
LSP_RECOVERED = Problem(25, 10)
LSP_LOCALLY_FAILED = Problem(25, 11)
REROUTE = Problem(34, 0)  # RFC 5710


class Error(NamedTuple):
    """An IF_ID ERROR_SPEC with the crankback TLVs of RFC 4920 6.2."""

    node: int
    problem: Problem
    link: Interface | None = None  # TLV 1 or 3: the link at fault, by its end at `node`
    label: int | None = None  # TLV 6
    state_removed: bool = False  # RFC 3473 4.4
    excluded: tuple[Interface, ...] = ()  # TLV 26 for nodes, then TLV 27 for links
    reporter: int | None = None  # TLV 21: the repair point that gave up
    flags: int = 0  # the others: IN_PLACE, NOT_GUILTY
    previous_hop: int | None = None  # TLV 14
    incoming: Interface | None = None  # TLV 16 or 18: where the Path came in to `node`
    plain: bool = False  # C-Type 1, unless there is a TLV to write
    original: AsSent = None  # the object, if it holds more than these fields


# Objects that no field stands for: a scheme's own, or unknown ones that RFC 2205 3.10 passes on.
Extras = tuple[Any, ...]


@dataclass(slots=True)
class LspSpec:
    """The objects of a Path that are the same on every hop."""

    name: str  # SESSION_ATTRIBUTE
    notify: int | None = None  # NOTIFY_REQUEST
    rerouting: Rerouting = Rerouting.NONE
    protection: int | None = None  # the LSP flags of PROTECTION
    association: Association | None = None
    switching: int = Switching.LAMBDA
    bandwidth: float = LAMBDA_RATE
    # The SENDER_TSPEC, unless `bandwidth` says it all. Other messages take a copy of both fields:
    # they then echo the TSPEC, or hold the FLOWSPEC that follows from it.
    traffic: AsSent = None
    setup_priority: int = LOWEST_PRIORITY
    holding_priority: int = LOWEST_PRIORITY
    session_flags: int = SE_STYLE_DESIRED | LABEL_RECORDING_DESIRED
    affinities: Affinities | None = None  # with them, SESSION_ATTRIBUTE has C-Type 1
    has_attribute: bool = True  # without a SESSION_ATTRIBUTE, the flags are 0
    raw_name: bytes | None = None  # the name as sent, if it is padded or is not UTF-8
    gpid: int | None = None  # G-PID or L3PID; None is "unknown" for light and IPv4 for packets
    encoding: int | None = None  # the LSP encoding type; None is the switching type's own
    wson: bool = False  # LAMBDA was asked for as WSON-LSC, type 151 (RFC 7688 3.1)
    generalized: bool = False  # PACKET was asked for in a Generalized Label Request
    protection_detail: ProtectionDetail | None = None
    plain_lsc: bool = False  # slots were asked for as LSC, type 150, not as Flexi-Grid-LSC
    slots: int = 1  # repeats the width of a `traffic` that is a SlotWidth

    @property
    def secondary(self) -> bool:
        """Reserved, but not cross-connected (RFC 4872 8.3)."""
        return self.protection_detail is not None and self.protection_detail.flags & SECONDARY != 0

    @property
    def activated(self) -> bool:
        """Of a protecting LSP: it was secondary, and is no longer."""
        flags = self.protection_detail.flags if self.protection_detail else 0
        return self.protection == PRE_PLANNED and flags & (PROTECTING | SECONDARY) == PROTECTING

    @property
    def shared_explicit(self) -> bool:
        return bool(self.session_flags & SE_STYLE_DESIRED)


@dataclass(slots=True)
class Path:
    lsp: LspId
    spec: LspSpec
    interface: int  # RSVP_HOP: the sender's end of the data link; 0 if it names none, or NUMBERED
    handle: int  # RSVP_HOP's logical interface handle, which the Resv returns
    ero: tuple[Hop, ...]  # starts with the receiver
    rro: tuple[Hop, ...]  # newest first, each with its outgoing interface
    labels: int | None = None  # LABEL_SET; None allows any
    xro: tuple[Interface, ...] = ()  # the nodes and interfaces that must be excluded
    extras: Extras = ()
    upstream_label: int | None = None
    suggested: int | None = None
    vector: dict[int, int] | None = None  # Suggested Vector; a missing wavelength weighs 0
    contention: bool | None = None  # Contention Detection
    recovery_label: int | None = None  # RFC 3473 9.5.1
    admin_status: int | None = None
    exclusions: tuple[Exclusion, ...] = ()  # the rest of the XRO


@dataclass(slots=True)
class RecoveryPath(Path):
    """A Path, as the node that received it returns it to one that has restarted (RFC 5063 4.1)."""


@dataclass(slots=True)
class Resv:
    lsp: LspId
    interface: int  # as in the Path that it answers
    handle: int
    label: int
    rro: tuple[Hop, ...]  # from the sender to the egress, each with its incoming label
    extras: Extras = ()
    bandwidth: float = LAMBDA_RATE
    mpls: bool = False  # labels are MPLS labels, not wavelengths
    traffic: AsSent = None  # see LspSpec; as received, it is the FLOWSPEC
    style: int = SHARED_EXPLICIT
    admin_status: int | None = None
    notify: int | None = None  # NOTIFY_REQUEST
    confirm: int | None = None  # RESV_CONFIRM: the receiver that wants a ResvConf
    generalized: bool = False  # MPLS labels in Generalized Label objects; see LspSpec
    # More senders of the session, to go in the same packet. Each arrives as a Resv of its own.
    others: tuple["Resv", ...] = ()


@dataclass(slots=True)
class PathErr:
    lsp: LspId
    error: Error
    acceptable: int | None = None  # ACCEPTABLE_LABEL_SET
    extras: Extras = ()
    bandwidth: float = LAMBDA_RATE
    traffic: AsSent = None


@dataclass(slots=True)
class ResvErr:
    lsp: LspId
    interface: int
    handle: int
    error: Error
    bandwidth: float = LAMBDA_RATE
    traffic: AsSent = None
    style: int = SHARED_EXPLICIT
    extras: Extras = ()
    acceptable: int | None = None  # ACCEPTABLE_LABEL_SET


@dataclass(slots=True)
class PathTear:
    lsp: LspId
    interface: int
    handle: int
    bandwidth: float = LAMBDA_RATE
    traffic: AsSent = None
    extras: Extras = ()


@dataclass(slots=True)
class ResvTear:
    lsp: LspId
    interface: int
    handle: int
    style: int = SHARED_EXPLICIT
    extras: Extras = ()


@dataclass(slots=True)
class ResvConf:
    """Goes to the receiver that asked for it (RFC 2205 3.1.9)."""

    lsp: LspId
    node: int  # the one that confirms
    receiver: int
    bandwidth: float = LAMBDA_RATE
    traffic: AsSent = None
    style: int = SHARED_EXPLICIT
    extras: Extras = ()


@dataclass(slots=True)
class Notify:
    lsp: LspId
    error: Error
    admin_status: int | None = None
    extras: Extras = ()
    bandwidth: float = LAMBDA_RATE
    traffic: AsSent = None
    downstream: bool = False  # it has a flow descriptor, not a sender's (RFC 3473 4.3.1)


@dataclass(slots=True)
class Hello:
    request: bool
    source_instance: int
    destination_instance: int
    restart_cap: tuple[int, int] | None = None  # restart and recovery time, in ms
    recovery_path: bool = False  # CAPABILITY's R bit: it wants RecoveryPath (RFC 5063 4.2)
    recovery_transmit: bool | None = None  # the T bit, where it differs from R

    @property
    def sends_recovery_path(self) -> bool:
        return self.recovery_path if self.recovery_transmit is None else self.recovery_transmit


@dataclass(slots=True)
class Ack:
    """Carries nothing but its envelope's acknowledgements."""


class MessageId(NamedTuple):
    """RFC 2961 4.2. `ack_desired` is always false in an acknowledgement."""

    epoch: int
    id: int
    ack_desired: bool = False


@dataclass(slots=True)
class Srefresh:
    """Refreshes the state that these messages made (RFC 2961 5)."""

    ids: tuple[MessageId, ...]


LspMessage = Path | RecoveryPath | Resv | PathErr | ResvErr | PathTear | ResvTear | Notify
Message = LspMessage | ResvConf | Hello | Ack | Srefresh


@dataclass(slots=True)
class Envelope:
    """A message with the housekeeping objects that `fast` mode leaves out."""

    message: Message
    sender: int = 0  # RSVP_HOP's address; 0 for a message without that object
    refresh_ms: int = 0  # TIME_VALUES; Path and Resv only
    message_id: MessageId | None = None
    acks: tuple[MessageId, ...] = ()
    nacks: tuple[MessageId, ...] = ()
    refresh_reduction: bool = False  # the header's flag: the sender takes Bundle and Srefresh
    # The data link, as the TLV in RSVP_HOP names it. If given, it is written in place of the
    # message's `interface`.
    link: Interface | None = field(default=None, compare=False)
    plain_hop: bool = False  # RSVP_HOP has C-Type 1, which names no data link
    # A further LSP of the RSVP message before: it repeats `message_id`, and has no `acks`.
    continued: bool = False
