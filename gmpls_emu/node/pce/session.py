"""A PCEP session: its opening, its timers and its end (RFC 5440 6.2 to 6.9, appendix A)."""

import math
from collections import deque
from dataclasses import replace
from typing import Final, Protocol

from gmpls_emu.node.context import Context
from gmpls_emu.node.settings.pce import DEAD_AFTER, Speaker
from gmpls_emu.wire.pcep import codes
from gmpls_emu.wire.pcep import messages as p
from gmpls_emu.wire.pcep.codes import CLOSE_REASONS, CloseReason, Code

TCP_PENDING: Final = "TCP pending"
OPEN_WAIT: Final = "open wait"
KEEP_WAIT: Final = "keep wait"
UP: Final = "up"
CLOSED: Final = "closed"

OPENING_TIME = 60.0  # OpenWait and KeepWait
MOST_UNKNOWN = 5  # messages, or requests, in a minute


class Connection(Protocol):
    """What the runtime gives a session. Times may lie ahead, as for `Host`."""

    @property
    def timed(self) -> bool:
        """False where the runtime itself reports a dead peer, so that no timer need run."""

    def send(self, at: float, message: p.Message) -> None: ...

    def close(self, at: float) -> None:
        """After all that has been sent. The session hears nothing more."""


class Handler(Protocol):
    def session_up(self, session: "Session") -> None: ...

    def session_down(self, session: "Session", why: str) -> None:
        """Also of a session that never came up."""

    def on_message(self, session: "Session", message: p.Message) -> None: ...


class Session:
    """The runtime calls `opened`, then `received` or `malformed`, and in the end `closed`."""

    def __init__(self, ctx: Context, settings: Speaker, number: int, handler: Handler) -> None:
        self.ctx = ctx
        self.state = TCP_PENDING
        flags = codes.UPDATES | codes.INSTANTIATION if settings.stateful else None
        keepalive = settings.keepalive
        self.ours = p.Open(keepalive, keepalive * DEAD_AFTER, number % 256, flags, gmpls=True)
        self.theirs = p.Open(0, 0)
        self.heard = -math.inf
        self.refusal: Code | None = None  # set before `opened`, to turn the peer away
        self._handler = handler
        self._connection: Connection
        self._sent = -math.inf
        self._renegotiated = False
        self._unknown: dict[CloseReason, deque[float]] = {}

    # What both ends have advertised

    @property
    def stateful(self) -> bool:
        return self.ours.stateful is not None and self.theirs.stateful is not None

    def allows(self, capability: int) -> bool:
        return bool((self.ours.stateful or 0) & (self.theirs.stateful or 0) & capability)

    @property
    def gmpls(self) -> bool:
        return self.theirs.gmpls

    # From the runtime

    def opened(self, now: float, connection: Connection) -> None:
        if self.state is CLOSED:
            connection.close(now)
            return
        self.ctx.now, self._connection, self.state = now, connection, OPEN_WAIT
        if self.refusal is not None:
            self.fail(self.refusal)
            return
        if connection.timed:
            self.ctx.after(OPENING_TIME, self._opening_over, OPEN_WAIT)
        else:
            self.ours = replace(self.ours, keepalive=0, dead_timer=0)
        self.send(self.ours)

    def received(self, now: float, message: p.Message | p.Refused) -> None:
        if self.state is CLOSED:
            return
        self.ctx.now = self.heard = now
        if isinstance(message, p.Close):
            self._end(f"the peer closed it: {CLOSE_REASONS.get(message.reason, message.reason)}")
        elif self.state is not UP:
            self._opening(message)
        elif isinstance(message, p.Refused):
            self.send(message.answer)
            if message.answer.code == codes.NOT_SUPPORTED:
                self._count_unknown(CloseReason.TOO_MANY_UNKNOWN_MESSAGES)
        elif isinstance(message, p.Open):
            self.send(p.PcepError(codes.SECOND_SESSION))
        elif not isinstance(message, p.Keepalive):
            self._handler.on_message(self, message)

    def malformed(self, now: float, why: str) -> None:
        if self.state is not CLOSED:
            self.ctx.now = now
            self.ctx.count("malformed")
            bad = p.Close(CloseReason.MALFORMED_MESSAGE)
            self.send(bad if self.state is UP else p.PcepError(codes.INVALID_OPEN))
            self._end(f"a malformed message: {why}")

    def closed(self, now: float, why: str = "the connection ended") -> None:
        if self.state is not CLOSED:
            self.ctx.now = now
            self._end(why)

    # From its owner

    def send(self, message: p.Message) -> None:
        if self.state is not CLOSED:
            if isinstance(message, p.PcepError):
                self.ctx.count("pcep-errors")
            self._sent = max(self._sent, self.ctx.now)
            self._connection.send(self._sent, message)

    def close(self, reason: CloseReason = CloseReason.NO_EXPLANATION, why: str = "") -> None:
        if self.state is UP:
            self.send(p.Close(reason))
        self._end(why or CLOSE_REASONS[reason])

    def fail(self, code: Code) -> None:
        """For the errors that end a session."""
        self.send(p.PcepError(code))
        self.close(why=codes.in_words(code))

    def abort(self, now: float) -> None:
        """Its owner has stopped, and says no more."""
        if self.state not in (CLOSED, TCP_PENDING):
            self._connection.close(now)
        self.state = CLOSED

    def unknown_request(self, number: int) -> None:
        """RFC 5440 7.4.2."""
        self.send(p.PcepError(codes.UNKNOWN_REQUEST, (number,)))
        self._count_unknown(CloseReason.TOO_MANY_UNKNOWN_REQUESTS)

    def unexpected(self) -> None:
        """A message that only the other kind of speaker takes."""
        self.received(self.ctx.now, p.Refused(p.PcepError(codes.NOT_SUPPORTED)))

    # The rest

    def _opening(self, message: p.Message | p.Refused) -> None:
        """Any timers and capabilities of the peer's will do."""
        if isinstance(message, p.Open):
            if self.state is OPEN_WAIT and self._connection.timed:
                self.ctx.after(OPENING_TIME, self._opening_over, KEEP_WAIT)
            self.theirs, self.state = message, KEEP_WAIT
            self.send(p.Keepalive())
        elif isinstance(message, p.Keepalive) and self.state is KEEP_WAIT:
            self._come_up()
        elif isinstance(message, p.PcepError):
            self._renegotiate(message)
        else:
            self.fail(codes.INVALID_OPEN)

    def _renegotiate(self, error: p.PcepError) -> None:
        """We take the peer's proposal of timers, once."""
        if error.code != codes.NEGOTIABLE_SESSION:
            self._end(f"the peer refused it: {codes.in_words(error.code)}")
        elif error.proposal is None or self._renegotiated:
            self.fail(codes.UNACCEPTABLE_PROPOSAL)
        else:
            self._renegotiated, asked = True, error.proposal
            self.ours = replace(self.ours, keepalive=asked.keepalive, dead_timer=asked.dead_timer)
            self.send(self.ours)

    def _opening_over(self, state: str) -> None:
        if self.state is state:
            self.fail(codes.NO_OPEN if state is OPEN_WAIT else codes.NO_KEEPALIVE)

    def _come_up(self) -> None:
        self.state = UP
        if self.ours.keepalive:
            self._keep_alive(None)
        if self.theirs.keepalive and self.theirs.dead_timer:
            self._watch(None)
        self._handler.session_up(self)

    def _keep_alive(self, sent: float | None) -> None:
        if self.state is UP:
            if sent == self._sent:
                self.send(p.Keepalive())
            self.ctx.host.call_at(self._sent + self.ours.keepalive, self._keep_alive, self._sent)

    def _watch(self, heard: float | None) -> None:
        if self.state is UP and heard == self.heard:
            self.close(CloseReason.DEAD_TIMER_EXPIRED)
        elif self.state is UP:
            self.ctx.host.call_at(self.heard + self.theirs.dead_timer, self._watch, self.heard)

    def _count_unknown(self, reason: CloseReason) -> None:
        times = self._unknown.setdefault(reason, deque(maxlen=MOST_UNKNOWN))
        times.append(self.ctx.now)
        if len(times) == MOST_UNKNOWN and times[0] > self.ctx.now - 60:
            self.close(reason)

    def _end(self, why: str) -> None:
        if self.state is not CLOSED:
            self.abort(max(self._sent, self.ctx.now))
            self._handler.session_down(self, why)
