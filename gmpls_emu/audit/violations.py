"""What the auditor reports."""

from typing import Literal

from pydantic import BaseModel

# Each is in docs/auditor.md, and has a planted bug in tests/audit/test_planted_bugs.py.
Kind = Literal[
    "no-such-port",
    "no-such-wavelength",
    "wavelength-used-twice",
    "slot-used-twice",
    "too-narrow",
    "poor-signal",
    "no-converter",
    "no-transmitter",
    "no-receiver",
    "too-fast",
    "no-light",
    "wrong-receiver",
    "wrong-route",
    "wrong-victim",
    "not-protected",
    "no-such-label",
    "label-used-twice",
    "overbooked",
    "underbooked",
    "no-traffic",
    "leftover",
    "unanswered",
    "restless",
    "exception",
]


class Violation(BaseModel):
    kind: str
    detail: str
    time: float
    node: str | None = None
    lightpath: str | None = None

    def __str__(self) -> str:
        return f"{self.kind} at {self.time:.4f} s: {self.detail}"
