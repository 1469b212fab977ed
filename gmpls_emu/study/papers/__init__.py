"""A reproduction is one module here, which defines `PAPER`."""

import importlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from gmpls_emu.errors import InputError
from gmpls_emu.study.charts import Chart
from gmpls_emu.study.claims import Claim, Headline
from gmpls_emu.study.results import Results

PAPERS = {
    "contention": "gmpls_emu.study.papers.contention",
    "multi-domain": "gmpls_emu.study.papers.multi_domain",
    "two-layer": "gmpls_emu.study.papers.two_layer",
    "make-before-break": "gmpls_emu.study.papers.make_before_break",
    "span": "gmpls_emu.study.papers.span",
}

Studies = Mapping[str, Results]  # by the name of the study


@dataclass(frozen=True)
class Paper:
    title: str
    citation: str
    studies: Sequence[str]  # files in labs/studies, without the suffix
    claims: Callable[[Studies], Sequence[Claim]]
    # Figures beyond the `plots` of the study files.
    charts: Callable[[Studies], Sequence[Chart]] = lambda _: ()
    about: str = ""  # what the paper is about: one sentence for the README, with no full stop
    headlines: Callable[[Studies], Sequence[Headline]] = lambda _: ()


def load_paper(name: str) -> Paper:
    if name not in PAPERS:
        raise InputError(f"there is no reproduction {name!r}; choose from {', '.join(PAPERS)}")
    paper: Paper = importlib.import_module(PAPERS[name]).PAPER
    return paper
