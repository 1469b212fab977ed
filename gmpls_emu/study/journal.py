"""A file of finished work, one JSON line each, from which a study or a campaign resumes."""

import io
import json
import os
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import Any, BinaryIO, Self

from gmpls_emu.errors import InputError
from gmpls_emu.runtime.locks import try_lock

FORMAT = 1


class Unwritable(InputError):
    """The file cannot be opened, or another process has it."""


class Journal:
    """Only ever appended to. With no path, it keeps nothing beyond this process."""

    content: str  # what its lines are
    writer: str  # what writes such a file

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self._file: BinaryIO = io.BytesIO()
        if path is None:
            return
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("a+b", buffering=0)
        except OSError as error:
            raise Unwritable(f"cannot write {path}: {error.strerror}") from error
        try:
            if not try_lock(self._file):
                raise Unwritable(f"another {self.writer} is writing to {path.parent}")
            self._read()
        except BaseException:
            self._file.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._file.close()

    def _take(self, record: Any) -> None:
        """File a line. One that is damaged may raise the errors of a wrong shape."""
        raise NotImplementedError

    def _write(self, record: dict[str, Any]) -> None:
        line = json.dumps(record, separators=(",", ":"), default=_plain).encode()
        if self.path:
            self._append(line + b"\n")
        self._take(json.loads(line))  # fresh work and resumed work are then the very same numbers

    def _read(self) -> None:
        expected = json.dumps({"format": FORMAT, "content": f"gmpls-emu {self.content}"}).encode()
        self._file.seek(0)
        content = self._file.read()
        if (expected + b"\n").startswith(content):
            self._append((expected + b"\n")[len(content) :])
            return
        header, *lines = content.splitlines()
        if header != expected:
            raise InputError(
                f"{self.path} is not a checkpoint of format {FORMAT}; "
                "move it away, or choose another --out"
            )
        for line in filter(None, lines):
            with suppress(ValueError, KeyError, TypeError, AttributeError):
                self._take(json.loads(line))  # a damaged line costs one seed, which is run again
        if not content.endswith(b"\n"):
            self._append(b"\n")  # closes a line that a crash tore

    def _append(self, data: bytes) -> None:
        try:
            while data:
                data = data[self._file.write(data) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            raise InputError(f"cannot write {self.path}: {error.strerror}") from error


def _plain(value: Any) -> Any:
    """NumPy's numbers and arrays, and ranges, which a user's kind may well return."""
    return value.tolist() if hasattr(value, "tolist") else list(value)
