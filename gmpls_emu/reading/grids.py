"""A table that is a matrix: a row and a column for each node, with labels or without."""

import re
from collections.abc import Iterable

from gmpls_emu.errors import InputError
from gmpls_emu.reading.names import lookalikes
from gmpls_emu.reading.numbers import MISSING, is_number, looks_infinite
from gmpls_emu.reading.table import (
    ENDS,
    HEAD,
    TOTAL,
    Pair,
    Pairs,
    Row,
    Table,
    end_key,
    is_units,
    is_value,
    split_unit,
)
from gmpls_emu.reading.text import some

_NO_ENTRY = MISSING | {"x", "inf", "+inf", "infinity", "∞", "false"}
_ZERO = re.compile(r"[-+]?0*+[.,]?0*(e[-+]?[0-9]+)?", re.IGNORECASE)


def read_grid(table: Table) -> Pairs | None:
    """None if the table is no matrix. Raises InputError."""
    grid = _bare_grid(table) or _labelled_grid(table)
    if grid is None:
        return None
    marked = [pair for pair in grid.pairs if _is_negative_mark(pair.values[""])]
    if len({_number(pair.values[""]) for pair in marked}) != 1:
        return grid
    mark = _number(marked[0].values[""])
    table.warnings.append(f"{marked[0].where}: took {mark:g} for an empty cell ({len(marked)})")
    return grid._replace(pairs=[p for p in grid.pairs if _number(p.values[""]) != mark])


def _number(cell: str) -> float | None:
    try:
        return float(cell.replace(",", ".").replace("\u2212", "-"))
    except ValueError:
        return None


def _is_entry(cell: str) -> bool:
    return cell.lower() not in _NO_ENTRY and not _ZERO.fullmatch(split_unit(cell)[0])


def _is_negative_mark(cell: str) -> bool:
    value = _number(cell) or 0
    return value in (-1, -9, -99) or (-1e300 < value < 0 and looks_infinite(-value))


def _is_blank(diagonal: Iterable[str]) -> bool:
    """Whether it is empty, or has one mark for "no link" all along."""
    cells = set(diagonal)
    if len(cells) == 1 and (value := _number(cell := next(iter(cells)))):
        return _is_negative_mark(cell) or looks_infinite(value)
    return not any(map(_is_entry, cells))


def _labelled_grid(table: Table) -> Pairs | None:
    for start, head in enumerate(table.rows[:HEAD]):
        body = table.rows[start + 1 :]
        width = max((len(row.cells) for row in body[:HEAD]), default=0)
        for side in (0, width - 1) if width > 2 else ():
            labels = [row.cell(side) for row in body[: len(head.cells) + 3] if not is_units(row)]
            known = {label.casefold(): label for label in labels}
            names = head.cells
            if (
                side == 0
                and names[0].casefold() in known
                and len(names) == len(labels) == width - 1
            ):
                names = ["", *names]  # no cell in the corner
            columns = {
                i: name if name in labels else known.get(name.casefold(), name)
                for i, name in enumerate(names)
                if i != side and name and not TOTAL.fullmatch(name)
            }
            if _is_grid(Row(head.line, names).cell(side), columns, labels, body, side):
                table.skip(table.rows[:start], "a title")
                return _grid_pairs(table, body, side, columns, len(names))
    return None


def _is_grid(
    corner: str, columns: dict[int, str], labels: list[str], body: list[Row], side: int
) -> bool:
    """Whether the first row names the same nodes as the other rows do, above numbers."""
    shared = {i: name for i, name in columns.items() if name in labels}
    if len(shared) < 2 or 2 * len(shared) <= len(columns) or len(set(labels)) < len(labels):
        return False
    cells = [row.cell(i) for row in body[:HEAD] for i in shared]
    if 2 * sum(is_value(cell) or not _is_entry(cell) for cell in cells) <= len(cells):
        return False
    if len(set(shared.values())) < len(shared):
        return False
    if not is_number(corner):
        return not any(is_number(name) for name in columns.values() if name not in labels)
    # A list of links between numbered nodes can look like this too, but has no empty diagonal.
    diagonal = (row.cell(i) for row in body for i, name in shared.items() if name == row.cell(side))
    return len(shared) == len(body) and _is_blank(diagonal)


def _grid_pairs(
    table: Table, body: list[Row], side: int, columns: dict[int, str], width: int
) -> Pairs:
    extra = [
        row
        for row in body
        if TOTAL.fullmatch(row.cell(side))
        or not row.cell(side)
        or (len(row.cells) == 1 and " " in row.cells[0])
    ]
    extra += [
        row
        for row in body[:1]
        if is_units(row) and row not in extra and row.cell(side) not in columns.values()
    ]
    table.skip(extra, "totals, units or notes")
    rows = [row for row in body if row not in extra]
    labels = [row.cell(side) for row in rows]
    notes = [
        i
        for i, name in columns.items()
        if name not in labels and not any(is_value(row.cell(i)) for row in rows)
    ]
    if notes:
        table.warnings.append(
            f"{table.source}: ignored the column {some(columns[i] for i in notes)}"
        )
    columns = {i: name for i, name in columns.items() if i not in notes}
    pairs = []
    for row in rows:
        if len(row.cells) > max(width, side + 1):
            raise InputError(f"{table.where(row)}: more cells than the matrix has columns")
        pairs += [
            Pair(table.where(row), row.cell(side), name, {"": row.cell(i)})
            for i, name in columns.items()
            if _is_entry(row.cell(i))
        ]
    nodes = list(dict.fromkeys([*labels, *columns.values()]))
    heads, sides = set(columns.values()), set(labels)
    unmatched = dict(lookalikes([name for name in columns.values() if name not in sides], nodes))
    for column, label in zip(columns.values(), labels, strict=False):
        if column not in sides and label not in heads:  # they meet on the diagonal
            unmatched.setdefault(column, label)
    for column, label in unmatched.items():
        table.warnings.append(
            f"{table.source}: the column {column!r} and the row {label!r} are two nodes; "
            "is one of them misspelt?"
        )
    return Pairs(pairs, nodes)


def _bare_grid(table: Table) -> Pairs | None:
    """Numbers alone: a square or its lower half, under any title or row of names."""
    rows = _square(table.rows) or _lower_half(table.rows)
    if not rows or not rows[0].cells[0]:
        return None
    if any(_is_entry(c) and not is_value(c) for c in [*rows[0].cells, *rows[1].cells]):
        return None  # labels
    names = [str(number) for number in range(1, len(rows) + 1)]
    counted = [names[:-1]] if len(rows) > 2 else []
    counted += [["0", *names[:-2]]] if len(rows) > 3 else []
    if rows[0].cells[1:] == [row.cells[0] for row in rows[1:]] in counted:
        return None  # labels from 1 or from 0, with a 0 in the corner
    head = [row for row in table.rows if row.line < rows[0].line and len(row.cells) > 1]
    mirrored = all(row.cell(j) == rows[j].cell(i) for i, row in enumerate(rows) for j in range(i))
    if not _is_blank(row.cells[i] for i, row in enumerate(rows)):
        if not mirrored or len(rows) < 4:
            return None
    elif head and len(rows) < 4:
        longer = any(len(row.cells) == len(rows) and is_value(row.cells[-1]) for row in head)
        if longer or not mirrored or len(rows) < 3:
            return None  # as likely the last links of a list
    named = bool(head) and len(set(head[-1].cells)) == len(head[-1].cells) == len(rows)
    if named and tuple(map(end_key, head[-1].cells[:2])) in ENDS[:11]:
        return None
    if named:
        names = head.pop().cells
    if len(head) >= HEAD or any(len(row.cells) > 2 and is_value(row.cells[-1]) for row in head):
        return None
    table.skip(head, "a title")
    pairs = [
        Pair(table.where(row), source, target, {"": cell})
        for source, row in zip(names, rows, strict=True)
        for target, cell in zip(names, row.cells, strict=False)
        if _is_entry(cell)
    ]
    return Pairs(pairs, names, numbered=not named)


def _square(rows: list[Row]) -> list[Row]:
    rows = [row for row in rows if len(row.cells) > 1]
    size = len(rows[-1].cells) if rows else 0
    square = rows[-size:]
    return square if [len(row.cells) for row in square] == [size] * size else []


def _lower_half(rows: list[Row]) -> list[Row]:
    half = rows[-len(rows[-1].cells) :]
    widths = [len(row.cells) for row in half]
    return half if len(half) > 3 and widths == list(range(1, len(half) + 1)) else []
