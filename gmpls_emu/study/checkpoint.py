"""Finished trials, one JSON line each, so that an interrupted study resumes."""

import io
import json
import os
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import Any, BinaryIO, Self

from gmpls_emu.errors import InputError
from gmpls_emu.runtime.locks import try_lock
from gmpls_emu.study.measures import Curve, Mean, Measure, Share, Trial

FORMAT = 1
_HEADER = json.dumps({"format": FORMAT, "content": "gmpls-emu trials"}).encode() + b"\n"
_TYPES: dict[str, Any] = {"Share": Share, "Mean": Mean, "Curve": Curve}


class Checkpoint:
    """Only ever appended to. A trial is filed under its point's fingerprint and its seed."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.trials: dict[tuple[str, int], Trial] = {}
        self._file: BinaryIO = io.BytesIO()
        if path is None:
            return
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("a+b", buffering=0)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from error
        try:
            self._lock(path)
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

    def add(self, fingerprint: str, seed: int, trial: Trial) -> None:
        record = {
            "point": fingerprint,
            "seed": seed,
            "measures": {name: [type(m).__name__, *m] for name, m in trial.measures.items()},
            "violations": list(trial.violations),
        }
        line = json.dumps(record, separators=(",", ":"), default=_plain).encode()
        if self.path:
            self._append(line + b"\n")
        self._take(line)  # a fresh trial and a resumed one are then the very same numbers

    def _lock(self, path: Path) -> None:
        if not try_lock(self._file):
            raise InputError(f"another study is writing to {path.parent}")

    def _read(self) -> None:
        self._file.seek(0)
        content = self._file.read()
        if _HEADER.startswith(content):
            self._append(_HEADER[len(content) :])
            return
        header, *lines = content.splitlines()
        if header != _HEADER.rstrip():
            raise InputError(
                f"{self.path} is not a checkpoint of format {FORMAT}; "
                "move it away, or choose another --out"
            )
        for line in filter(None, lines):
            with suppress(ValueError, KeyError, TypeError, AttributeError):
                self._take(line)  # a damaged line costs one trial, which is run again
        if not content.endswith(b"\n"):
            self._append(b"\n")  # closes a line that a crash tore

    def _take(self, line: bytes) -> None:
        record = json.loads(line)
        measures: dict[str, Measure] = {
            name: _TYPES[kind](*fields) for name, (kind, *fields) in record["measures"].items()
        }
        self.trials[record["point"], record["seed"]] = Trial(measures, record["violations"])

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
