"""A capture that cannot outgrow the disk: a ring of pcapng files, each whole in itself."""

import contextlib
import errno
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from gmpls_emu.capture.writer import CaptureWriter
from gmpls_emu.errors import GmplsError, InputError

LIMIT = 100_000_000  # bytes in one file
KEEP = 10  # files

_EXHAUSTED = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EMFILE, errno.ENFILE, errno.EIO)


@contextlib.contextmanager
def writing(target: object) -> Iterator[None]:
    """A wrong path is bad input; a full disk is not. A reader that hangs up has seen enough."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        kind = GmplsError if error.errno in _EXHAUSTED else InputError
        raise kind(f"cannot write to {target}: {error.strerror}") from error


class Ring:
    """`path` is always the newest file. When it is full, it becomes `NAME.1.pcapng`, then 2..."""

    def __init__(
        self,
        path: Path,
        links: Sequence[str],
        limit: int,
        keep: int,
        routers: Mapping[str, int] | None = None,
        ethernet: Sequence[str] = (),
    ) -> None:
        self.rotations = 0
        self._path = path
        self._links = links
        self._routers = routers
        self._ethernet = ethernet
        self._keep = keep
        self._open()
        self._limit = limit if path.is_file() and not path.is_symlink() else 0  # not a pipe

    def write(self, interface: int, time: float, datagram: bytes, whole: int = 0) -> None:
        if self._limit and self._file.tell() >= self._limit:
            self._rotate()
        self._writer.write(interface, time, datagram, whole)

    def flush(self) -> None:
        self._file.flush()

    def close(self) -> None:
        self._file.close()

    def _open(self) -> None:
        self._file = self._path.open("wb")
        self._writer = CaptureWriter(self._file, self._links, self._routers, self._ethernet)

    def _rotate(self) -> None:
        path = self._path
        self._file.close()
        self.rotations += 1
        path.replace(path.with_stem(f"{path.stem}.{self.rotations}"))
        if (oldest := self.rotations - self._keep + 1) > 0:
            path.with_stem(f"{path.stem}.{oldest}").unlink(missing_ok=True)
        self._open()
