"""A session over a stream of bytes. `fast` mode does without."""

from collections.abc import Callable

from gmpls_emu.node.pce.session import CLOSED, Session
from gmpls_emu.wire.errors import DecodeError, TooLong
from gmpls_emu.wire.pcep.decoding import decode
from gmpls_emu.wire.pcep.encoding import encode
from gmpls_emu.wire.pcep.messages import Message
from gmpls_emu.wire.pcep.packet import Framer


class ByteStream:
    """A `Connection`. `write(at, data)` and `close(at)` are the runtime's."""

    timed = True

    def __init__(
        self,
        session: Session,
        write: Callable[[float, bytes], None],
        close: Callable[[float], None],
    ) -> None:
        self._session = session
        self._channels = session.ctx.config.label_space
        self._framer = Framer()
        self._write = write
        self._close = close

    def send(self, at: float, message: Message) -> None:
        try:
            self._write(at, encode(message, self._channels))
        except TooLong:
            self._session.ctx.count("oversize")

    def close(self, at: float) -> None:
        self._close(at)

    def feed(self, now: float, data: bytes) -> None:
        session = self._session
        try:
            for frame in self._framer.feed(data) if session.state is not CLOSED else ():
                for message in decode(frame, self._channels):
                    session.received(now, message)
        except DecodeError as error:
            session.malformed(now, str(error))
