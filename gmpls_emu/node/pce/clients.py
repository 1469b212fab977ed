"""What a PCE keeps of each client: its session, its requests and the LSPs that it has reported."""

from dataclasses import dataclass, field

from gmpls_emu.node.pce.routes import Step
from gmpls_emu.node.pce.session import Session
from gmpls_emu.node.pce.work import Job
from gmpls_emu.node.signalling.history import History
from gmpls_emu.wire.messages import Interface
from gmpls_emu.wire.pcep import messages as p
from gmpls_emu.wire.pcep.codes import LIT, RSVP_TE


@dataclass(eq=False)
class Incarnation:
    """One RSVP LSP of a lightpath (RFC 8231 7.3.1). It owns the labels on its steps."""

    status: int
    hops: p.Hops  # as reported
    width: int
    steps: list[Step]  # as far as the TE database has their links
    held: bool  # it has had a Resv, and still holds those labels


@dataclass(eq=False)
class Reported:
    """A lightpath, by its PLSP-ID."""

    plsp_id: int
    name: str = ""
    source: int = 0
    destination: int = 0
    delegated: bool = False
    created: bool = False
    bidirectional: bool = False
    setup_type: int = RSVP_TE
    attributes: p.Attributes = field(default_factory=p.Attributes)
    incarnations: dict[int, Incarnation] = field(default_factory=dict)  # by LSP id
    history: History = field(default_factory=History)  # of the restoration in progress
    just_failed: bool = False  # and has not asked for a route since

    @property
    def lit(self) -> Incarnation | None:
        """The one that carries the traffic."""
        lit = (each for each in self.incarnations.values() if each.status in LIT)
        return max(lit, key=lambda each: each.status, default=None)

    def crosses(self, end: Interface) -> bool:
        lit = self.lit
        return lit is not None and any(end in step.link[:2] for step in lit.steps)


class Client:
    def __init__(self, router: int, session: Session) -> None:
        self.router = router
        self.session = session
        self.synchronised = False
        self.lsps: dict[int, Reported] = {}
        self.requests: dict[int, Job] = {}  # not yet answered
        self.offers: dict[int, list[Job]] = {}  # by PLSP-ID: routes that it awaits, or was given
        self.incomplete: dict[p.Synchronised, dict[int, p.Request]] = {}  # sets that lack some
        self.told_of_overload = False
        self._srp = 0

    def next_srp(self) -> int:
        self._srp = self._srp % 0xFFFFFFFE + 1
        return self._srp
