"""Runs many random labs on all cores or a cluster, and saves each failure as a small lab file."""

import hashlib
import io
import json
from collections import Counter
from collections.abc import Generator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ruamel.yaml import YAML

from gmpls_emu.chaos.checkpoint import Verdicts
from gmpls_emu.chaos.labs import Json, random_lab
from gmpls_emu.chaos.shrink import shrink
from gmpls_emu.chaos.verdict import Failure, Verdict, judge
from gmpls_emu.errors import InputError
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.node.settings.plugins import SCHEMES
from gmpls_emu.study.code import engine_digest, pack, source_digest
from gmpls_emu.study.output import write
from gmpls_emu.study.workers import open_workers

_CODE = "chaos/"  # decides a verdict, beside the engine


class Recipe:
    """All that makes a seed's lab, apart from the seed."""

    def __init__(self, scheme: str, max_loss: float, always: Sequence[str]) -> None:
        self.scheme = scheme
        self._options = scheme, max_loss, sorted(set(always))
        found = SCHEMES.find(scheme)
        code = "" if scheme in SCHEMES.built_in else source_digest(found)
        content = json.dumps([engine_digest(_CODE), code, self._options])
        self.fingerprint = hashlib.sha256(content.encode()).hexdigest()[:20]
        self.job = pack({scheme: found} if ":" in scheme else {}, partial(_judge, *self._options))

    def lab(self, seed: int) -> Json:
        return random_lab(seed, *self._options)


def _judge(scheme: str, max_loss: float, always: Sequence[str], seed: int) -> Verdict:
    return judge(load_lab(random_lab(seed, scheme, max_loss, always)))


class Run(NamedTuple):
    seed: int
    recipe: Recipe
    failure: Failure | None
    exercised: Counter[str]


class Campaign:
    """The seeds take the schemes in turn. Those that `verdicts` has are not run again."""

    def __init__(
        self,
        seeds: range,
        schemes: Sequence[str],
        max_loss: float,
        always: Sequence[str] = (),
        verdicts: Verdicts | None = None,
    ) -> None:
        self._seeds = seeds
        self._recipes = [Recipe(scheme, max_loss, always) for scheme in schemes]
        self._verdicts = verdicts or Verdicts(None)
        self.resumed = sum(
            seed in seeds and self._recipe(seed).fingerprint == fingerprint
            for fingerprint, seed in self._verdicts.known
        )

    def _recipe(self, seed: int) -> Recipe:
        return self._recipes[seed % len(self._recipes)]

    def _known(self, seed: int) -> Verdict | None:
        return self._verdicts.known.get((self._recipe(seed).fingerprint, seed))

    def runs(
        self, jobs: int | None = None, scheduler: str | None = None
    ) -> Generator[Run, None, None]:
        """In the order of the seeds, whatever the order in which they finish."""
        waiting = (seed for seed in self._seeds if self._known(seed) is None)
        if self.resumed == len(self._seeds):
            jobs, scheduler = 1, None  # no worker is needed
        with open_workers(jobs, scheduler, _CODE) as workers:
            for seed in self._seeds:
                while (verdict := self._known(seed)) is None:
                    for each in islice(waiting, max(0, workers.capacity() - workers.busy)):
                        workers.submit(each, self._recipe(each).job, each)
                    done, found = workers.next_done("the run of seed {}".format)
                    self._verdicts.add(self._recipe(done).fingerprint, done, found)
                yield Run(seed, self._recipe(seed), *verdict)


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

    lab = shrink(run.recipe.lab(run.seed), still_fails)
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
