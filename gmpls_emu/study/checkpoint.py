"""Finished trials, so that an interrupted study resumes."""

from pathlib import Path
from typing import Any

from gmpls_emu.study.journal import Journal
from gmpls_emu.study.measures import Curve, Mean, Measure, Share, Trial

_TYPES: dict[str, Any] = {"Share": Share, "Mean": Mean, "Curve": Curve}


class Checkpoint(Journal):
    """A trial is filed under its point's fingerprint and its seed."""

    content, writer = "trials", "study"

    def __init__(self, path: Path | None) -> None:
        self.trials: dict[tuple[str, int], Trial] = {}
        super().__init__(path)

    def add(self, fingerprint: str, seed: int, trial: Trial) -> None:
        record = {
            "point": fingerprint,
            "seed": seed,
            "measures": {name: [type(m).__name__, *m] for name, m in trial.measures.items()},
            "violations": list(trial.violations),
        }
        self._write(record)

    def _take(self, record: Any) -> None:
        measures: dict[str, Measure] = {
            name: _TYPES[kind](*fields) for name, (kind, *fields) in record["measures"].items()
        }
        self.trials[record["point"], record["seed"]] = Trial(measures, record["violations"])
