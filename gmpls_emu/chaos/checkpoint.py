"""The seeds that have been judged, so that an interrupted campaign resumes."""

from collections import Counter
from pathlib import Path
from typing import Any

from gmpls_emu.chaos.verdict import Failure, Verdict
from gmpls_emu.study.journal import Journal


class Verdicts(Journal):
    """Each is filed under its seed, and the fingerprint of the code and options that made it."""

    content, writer = "chaos seeds", "campaign"

    def __init__(self, path: Path | None) -> None:
        self.known: dict[tuple[str, int], Verdict] = {}
        super().__init__(path)

    def add(self, fingerprint: str, seed: int, verdict: Verdict) -> None:
        failure = None if verdict.failure is None else verdict.failure._asdict()
        self._write(
            {"of": fingerprint, "seed": seed, "failure": failure, "events": verdict.exercised}
        )

    def _take(self, record: Any) -> None:
        failure = None if record["failure"] is None else Failure(**record["failure"])
        events = Counter({kind: int(count) for kind, count in record["events"].items()})
        self.known[record["of"], record["seed"]] = Verdict(failure, events)
