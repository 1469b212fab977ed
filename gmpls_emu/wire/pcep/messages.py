"""PCEP messages as a PCE and its clients think of them.

`fast` mode hands these across; the other modes turn them into bytes and back. A message on the
wire that lists several replies, reports or errors becomes one of these for each.
Routes are literal, as in `wire.messages`. On the flexible grid a label is its first slot, and
spans the message's `width`. Never change a message after sending it.
"""

from dataclasses import dataclass
from typing import NamedTuple

from gmpls_emu.wire.messages import Affinities, Error, Exclusion, Hop, Interface, LspId
from gmpls_emu.wire.pcep.codes import RSVP_TE, Code, Granularity, Operational

Hops = tuple[Hop, ...]


@dataclass(slots=True)
class Open:
    keepalive: int  # seconds; 0: none are sent
    dead_timer: int
    session: int = 0
    stateful: int | None = None  # the flags of STATEFUL-PCE-CAPABILITY
    gmpls: bool = False


@dataclass(slots=True)
class Keepalive:
    pass


@dataclass(slots=True)
class Close:
    reason: int


class Lsp(NamedTuple):
    """The LSP object (RFC 8231 7.3)."""

    plsp_id: int
    name: str | None = None
    identifiers: LspId | None = None
    operational: int = Operational.DOWN
    delegated: bool = False
    wanted: bool = True  # the A flag
    created: bool = False  # by a PCInitiate
    synchronising: bool = False
    removed: bool = False
    error_code: int | None = None
    error: Error | None = None  # what RSVP reported


class Metric(NamedTuple):
    type: int
    value: float = 0.0
    flags: int = 0


class Attributes(NamedTuple):
    """LSPA, BANDWIDTH and METRIC."""

    bandwidth: float = 0.0  # bytes per second
    slots: int | None = None  # a frequency slot's width, as generalized bandwidth
    priorities: tuple[int, int] | None = None  # setup and holding
    affinities: Affinities | None = None
    protection: int | None = None  # the LSP flags of PROTECTION-ATTRIBUTE
    role: int = 0  # its S, P, N and O bits
    metrics: tuple[Metric, ...] = ()

    @property
    def need_gmpls(self) -> bool:
        return self.slots is not None or self.protection is not None


NO_ATTRIBUTES = Attributes()


class LabelsOn(NamedTuple):
    """Labels that follow a link in an IRO or an XRO (RFC 8779 2.6, 2.7)."""

    link: Hop
    labels: int


@dataclass(slots=True)
class Request:
    id: int
    source: int  # 0: an address of a kind that we cannot place
    destination: int
    attributes: Attributes = NO_ATTRIBUTES
    bidirectional: bool = False
    granularity: int = Granularity.ANY
    lsp: Lsp | None = None
    rro: Hops = ()  # the route that it has, or had until it failed
    reoptimise: bool = False
    failed: bool = False  # the F flag of the XRO
    xro: tuple[Interface, ...] = ()
    exclusions: tuple[Exclusion, ...] = ()
    barred: tuple[LabelsOn, ...] = ()
    include: Hops = ()
    required: tuple[LabelsOn, ...] = ()
    labels: int | None = None  # that both ends can use
    setup_type: int = RSVP_TE
    width: int = 1

    @property
    def needs_gmpls(self) -> bool:
        """Whether it holds objects or TLVs of RFC 8779."""
        labelled = bool(self.barred or self.required) or self.labels is not None
        return labelled or self.attributes.need_gmpls


class Synchronised(NamedTuple):
    """SVEC: requests to be computed together, and what their routes must not share."""

    requests: tuple[int, ...]
    diverse: int = 0


@dataclass(slots=True)
class Requests:
    """PCReq."""

    requests: tuple[Request, ...]
    sets: tuple[Synchronised, ...] = ()
    refused: tuple[int, ...] = ()  # its other requests, which have been answered with an error


@dataclass(slots=True)
class Reply:
    """One response of a PCRep. Of several paths it has the first."""

    id: int
    ero: Hops | None  # None: NO-PATH
    reasons: int = 0  # the NO-PATH-VECTOR
    attributes: Attributes = NO_ATTRIBUTES
    bidirectional: bool = False
    granularity: int = Granularity.ANY
    lsp: Lsp | None = None
    setup_type: int = RSVP_TE
    width: int = 1


@dataclass(slots=True)
class Report:
    """PCRpt. With PLSP-ID 0 it ends the synchronisation."""

    lsp: Lsp
    ero: Hops = ()
    rro: Hops = ()
    attributes: Attributes = NO_ATTRIBUTES
    srp: int = 0  # of the update or initiation that it answers
    srp_remove: bool = False
    setup_type: int = RSVP_TE
    width: int = 1


@dataclass(slots=True)
class Update:
    """PCUpd. An empty ERO says that the PCE has no path."""

    srp: int
    lsp: Lsp
    ero: Hops = ()
    attributes: Attributes = NO_ATTRIBUTES
    setup_type: int = RSVP_TE
    width: int = 1


@dataclass(slots=True)
class Initiate:
    """PCInitiate: create an LSP, remove one, or take over an orphan (RFC 8281 5, 6)."""

    srp: int
    lsp: Lsp
    ero: Hops | None = None
    source: int = 0
    destination: int = 0  # 0: there is no END-POINTS object
    attributes: Attributes = NO_ATTRIBUTES
    remove: bool = False
    setup_type: int = RSVP_TE
    width: int = 1


@dataclass(slots=True)
class Notification:
    """PCNtf."""

    code: Code
    requests: tuple[int, ...] = ()
    duration: int | None = None  # of an overload, in seconds


@dataclass(slots=True)
class PcepError:
    """PCErr."""

    code: Code
    requests: tuple[int, ...] = ()
    srps: tuple[int, ...] = ()
    plsp_id: int | None = None
    missing: tuple[int, ...] = ()  # requests of a synchronised set
    proposal: Open | None = None


AboutAnLsp = Request | Reply | Report | Update | Initiate
Message = (
    Open
    | Keepalive
    | Close
    | Requests
    | Reply
    | Report
    | Update
    | Initiate
    | Notification
    | PcepError
)


@dataclass(slots=True)
class Refused:
    """In place of a well-formed message, or part of one, that calls for this answer."""

    answer: PcepError
