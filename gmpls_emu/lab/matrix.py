"""A traffic matrix from a CSV file: a square grid with names, or rows of from, to and weight."""

import re
from pathlib import Path
from typing import NamedTuple

from gmpls_emu.errors import InputError
from gmpls_emu.reading.numbers import MISSING, looks_infinite, parse_number
from gmpls_emu.reading.pairs import read_pairs
from gmpls_emu.reading.table import Pair, Table, fold
from gmpls_emu.reading.text import read_text, some

_WEIGHTS = ("weight", "erlang", "demand", "traffic", "load", "value", "volume", "rate", "share")
_LABEL = re.compile(r"(demand|traffic|link|pair|row|request)?(id|name|number|no|nr)|index|unnamed0")


class Entry(NamedTuple):
    where: str
    source: str
    target: str
    weight: float


def read_matrix(path: Path, warnings: list[str]) -> list[Entry]:
    """The pairs that have traffic. Raises InputError."""
    table = Table.parse(read_text(path, warnings), str(path), warnings)
    pairs, grid, numbered = read_pairs(table)
    if numbered:
        raise InputError(f"{path}: name the nodes in the matrix's first row and first column")
    column = _weight_column(pairs, path, warnings)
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
    *_, second, top = 0.0, *sorted({entry.weight for entry in entries})
    if second and top > 100 * second and looks_infinite(top):
        where = next(entry.where for entry in entries if entry.weight == top)
        warnings.append(f"{where}: took {top:g} for a weight; if it means no traffic, write 0")
    place = {name: index for index, name in enumerate(grid or ())}
    if grid and len(entries) > 2 and len({place[e.source] < place[e.target] for e in entries}) == 1:
        warnings.append(f"{path}: only half of the matrix is filled, so no traffic goes back")
    return entries


def _weight_column(pairs: list[Pair], path: Path, warnings: list[str]) -> str:
    headers = list(pairs[0].values) if pairs else []
    columns = [key for key in headers if not key or not _LABEL.fullmatch(fold(key))]
    named = list(dict.fromkeys(key for word in _WEIGHTS for key in columns if word in fold(key)))
    if not named and len(columns) > 1:
        raise InputError(f"{path}: which of {some(columns)} is the weight? Call it `weight`")
    column = next(iter(named or columns), "")
    if len(named) > 1:
        warnings.append(f"{path}: took {column!r} as the weight, and passed over {some(named[1:])}")
    elif column and not named:
        warnings.append(f"{path}: no column is called `weight`, so {column!r} was taken for it")
    elif headers and not columns:
        warnings.append(f"{path}: no weight among {some(headers)}, so all pairs weigh the same")
    return column
