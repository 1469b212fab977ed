"""Runs many random labs on all cores, and saves each failure as a small lab file."""

import io
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from joblib import Parallel, delayed
from ruamel.yaml import YAML

from gmpls_emu.chaos.labs import Json, random_lab
from gmpls_emu.chaos.shrink import shrink
from gmpls_emu.chaos.verdict import Failure, judge
from gmpls_emu.errors import InputError
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.study.output import write


class Run(NamedTuple):
    seed: int
    scheme: str
    lab: Json
    failure: Failure | None
    exercised: Counter[str]


def campaign(
    seeds: range,
    schemes: Sequence[str],
    max_loss: float,
    jobs: int | None = None,
    always: Sequence[str] = (),
) -> Iterator[Run]:
    """In the order of the seeds, which take the schemes in turn."""
    work = (delayed(_run)(seed, schemes[seed % len(schemes)], max_loss, always) for seed in seeds)
    yield from Parallel(n_jobs=jobs or -1, return_as="generator")(work)


def _run(seed: int, scheme: str, max_loss: float, always: Sequence[str] = ()) -> Run:
    lab = random_lab(seed, scheme, max_loss, always)
    return Run(seed, scheme, lab, *judge(load_lab(lab)))


def save_shrunk(run: Run, folder: Path) -> Path:
    assert run.failure is not None
    found = [run.failure]

    def still_fails(lab: Json) -> bool:
        try:
            failure = judge(load_lab(lab)).failure
        except InputError:  # an event has lost what it names
            return False
        if failure is None or failure.kind != found[0].kind:
            return False
        found.append(failure)
        return True

    lab = shrink(run.lab, still_fails)
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.width = 200
    yaml.dump({"description": found[-1].detail} | lab, text)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from error
    path = folder / f"{lab['name']}.yaml"
    write(path, text.getvalue())
    return path
