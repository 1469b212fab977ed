"""What we have learnt of each router's support for RFC 2961, and what we have told it."""

from dataclasses import dataclass, field

from gmpls_emu.wire.messages import Envelope, LspId, LspMessage, Path, Resv


@dataclass(slots=True)
class Told:
    """The trigger message that a refresh repeats."""

    message: Path | Resv
    id: int | None  # None: it had no MESSAGE_ID
    used: float


@dataclass(slots=True)
class Peer:
    """The capable flag proves little: some routers set it, and never acknowledge."""

    bare: bool = False  # it gets no MESSAGE_ID
    capable: bool = False  # the flag in its last message (RFC 2961 2)
    claims: bool = False  # it has set that flag at some time
    acknowledges: bool = False  # it has sent one of the RFC's objects
    doubted: bool = False  # its last message about an LSP had none
    told: dict[tuple[LspId, type], Told] = field(default_factory=dict)
    by_id: dict[int, Told] = field(default_factory=dict)
    summary: list[int] = field(default_factory=list)  # for its next Srefresh

    def observe(self, envelope: Envelope) -> None:
        if envelope.refresh_reduction and not self.capable:
            self.bare, self.claims = False, True
        self.capable = envelope.refresh_reduction
        if envelope.message_id or envelope.acks or envelope.nacks:
            self.acknowledges, self.doubted, self.bare = True, False, False
        elif isinstance(envelope.message, LspMessage):
            self.doubted = True
            # We might never hear it refuse one: only a Path and a Resv draw errors.
            self.bare |= not (self.acknowledges or self.claims)

    def tell(self, told: Told) -> bool:
        """Whether this changes what it was told before."""
        key = (told.message.lsp, type(told.message))
        earlier = self.untell(*key)
        self.told[key] = told
        if told.id is not None:
            self.by_id[told.id] = told
        return earlier is not None

    def untell(self, lsp: LspId, kind: type) -> Told | None:
        told = self.told.pop((lsp, kind), None)
        if told is not None and told.id is not None:
            self.by_id.pop(told.id, None)
        return told
