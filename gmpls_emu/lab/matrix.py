"""A traffic matrix from a CSV file: a square grid with names, or rows of from, to and weight."""

from pathlib import Path
from typing import NamedTuple

from gmpls_emu.errors import InputError
from gmpls_emu.reading.numbers import MISSING, parse_number
from gmpls_emu.reading.pairs import Pair, read_pairs
from gmpls_emu.reading.table import Table
from gmpls_emu.reading.text import read_text, some

_WEIGHTS = ("weight", "erlang", "demand", "traffic", "load", "value", "volume", "rate", "share")


class Entry(NamedTuple):
    where: str
    source: str
    target: str
    weight: float


def read_matrix(path: Path, warnings: list[str]) -> list[Entry]:
    """The pairs that have traffic. Raises InputError."""
    table = Table.parse(read_text(path, warnings), str(path), warnings)
    pairs, _, numbered = read_pairs(table)
    if numbered:
        raise InputError(f"{path}: name the nodes in the matrix's first row and first column")
    column = _weight_column(pairs, path)
    cells = [pair.values.get(column, "") for pair in pairs]
    if not column and not any(cells):
        cells = ["1"] * len(pairs)
    mark = table.mark(cells)
    entries, loops, empty = [], [], []
    seen: dict[tuple[str, str], str] = {}
    for pair, cell in zip(pairs, cells, strict=True):
        ends = pair.source, pair.target
        if ends in seen:
            raise InputError(
                f"{pair.where}: {ends[0]!r} to {ends[1]!r} is also at {seen[ends]}; keep one"
            )
        seen[ends] = pair.where
        if cell.lower() in MISSING:
            empty.append(" to ".join(ends))
        elif (weight := parse_number(cell, mark, pair.where)) < 0:
            raise InputError(f"{pair.where}: the weight {cell} is below zero")
        elif weight and pair.source == pair.target:
            loops.append(pair.source)
        elif weight:
            entries.append(Entry(pair.where, *ends, weight))
    if loops:
        warnings.append(f"{path}: dropped the traffic from a node to itself: {some(loops)}")
    if empty:
        warnings.append(f"{path}: no weight, so no traffic, from {some(empty)}")
    if not entries:
        raise InputError(f"{path} gives no traffic between any two nodes")
    return entries


def _weight_column(pairs: list[Pair], path: Path) -> str:
    columns = list(pairs[0].values) if pairs else []
    named = [column for word in _WEIGHTS for column in columns if word in column]
    if not named and len(columns) > 1:
        raise InputError(f"{path}: which of {some(columns)} is the weight? Call it `weight`")
    return next(iter(named or columns), "")
