"""The pairs of nodes in a table: listed under a header or without one, or set out as a grid."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from gmpls_emu.errors import InputError
from gmpls_emu.reading.numbers import MISSING, is_number
from gmpls_emu.reading.table import ENDS, Row, Table, end_key, fold, is_value
from gmpls_emu.reading.text import some

_HEAD = 30  # rows among which a header is looked for
_TOTAL = re.compile(r"(grand ?)?(totals?|sum|summe|gesamt)\b", re.IGNORECASE)
_UNIT = re.compile(r"[(\[]?(km|m|mi|miles|erl|erlangs?|[gmt]b(/s|ps)|%|-)?[)\]]?", re.IGNORECASE)
_QUANTITY = re.compile(r"km|len|dist|mile|weight|cost|metric|erlang|demand|traffic|load|value|srlg")
_NO_ENTRY = MISSING | {"x", "inf"}


class Pair(NamedTuple):
    where: str
    source: str
    target: str
    values: dict[str, str]  # by folded header; under "" where there is no header


class Pairs(NamedTuple):
    pairs: list[Pair]
    grid: list[str] | None = None  # the nodes, if the table is a grid
    numbered: bool = False  # the grid has no labels, so its nodes count from 1


def read_pairs(table: Table) -> Pairs:
    """Raises InputError."""
    if grid := _bare_grid(table) or _labelled_grid(table):
        return grid
    for index, row in enumerate(table.rows[:_HEAD]):
        if ends := _header_ends(row, table.rows[index + 1 :]):
            table.skip(table.rows[:index], "a title")
            body = [other for other in table.rows[index + 1 :] if other.cells != row.cells]
            keys = dict(enumerate(map(fold, row.cells)))
            if body and _is_units(body[0]) and not any(fold(body[0].cell(end)) for end in ends):
                units = body.pop(0)
                keys = {
                    i: k.removesuffix(fold(units.cell(i))) + fold(units.cell(i))
                    for i, k in keys.items()
                }
            return Pairs(list(_listed(table, _without_footer(table, body), ends, keys, len(keys))))
    return Pairs(_headerless(table))


def _is_units(row: Row) -> bool:
    return all(map(_UNIT.fullmatch, row.cells))


def _is_entry(cell: str) -> bool:
    return cell.lower() not in _NO_ENTRY and not re.fullmatch(r"0*+[.,]?0*", cell)


def _labelled_grid(table: Table) -> Pairs | None:
    for start, head in enumerate(table.rows[:_HEAD]):
        body = table.rows[start + 1 :]
        width = max((len(row.cells) for row in body[:_HEAD]), default=0)
        for side in (0, width - 1) if width > 2 else ():
            labels = [row.cell(side) for row in body[: len(head.cells) + 3] if not _is_units(row)]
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
                if i != side and name and not _TOTAL.fullmatch(name)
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
    cells = [row.cell(i) for row in body[:_HEAD] for i in shared]
    if 2 * sum(is_value(cell) or not _is_entry(cell) for cell in cells) <= len(cells):
        return False
    if len(set(shared.values())) < len(shared):
        return False
    if not is_number(corner):
        return not any(is_number(name) for name in columns.values() if name not in labels)
    # A list of links between numbered nodes can look like this too, but has no empty diagonal.
    diagonal = (row.cell(i) for row in body for i, name in shared.items() if name == row.cell(side))
    return len(shared) == len(body) and not any(map(_is_entry, diagonal))


def _grid_pairs(
    table: Table, body: list[Row], side: int, columns: dict[int, str], width: int
) -> Pairs:
    extra = [
        row
        for row in body
        if _TOTAL.fullmatch(row.cell(side))
        or not row.cell(side)
        or (len(row.cells) == 1 and " " in row.cells[0])
    ]
    extra += [
        row
        for row in body[:1]
        if _is_units(row) and row not in extra and row.cell(side) not in columns.values()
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
    return Pairs(pairs, list(dict.fromkeys([*labels, *columns.values()])))


def _bare_grid(table: Table) -> Pairs | None:
    rows = [row for row in table.rows if len(row.cells) > 1]
    square = len(rows) > 1 and all(len(row.cells) == len(rows) for row in rows)
    if not square or any(_is_entry(row.cells[i]) for i, row in enumerate(rows)):
        return None
    if not rows[0].cells[0] or any(_is_entry(c) and not is_value(c) for c in rows[0].cells):
        return None  # the first row holds labels
    names = [str(number) for number in range(1, len(rows) + 1)]
    if len(rows) > 2 and rows[0].cells[1:] == names[:-1] == [row.cells[0] for row in rows[1:]]:
        return None  # labels, with a 0 in the corner
    pairs = [
        Pair(table.where(row), source, target, {"": cell})
        for source, row in zip(names, rows, strict=True)
        for target, cell in zip(names, row.cells, strict=True)
        if _is_entry(cell)
    ]
    return Pairs(pairs, names, numbered=True)


def _header_ends(row: Row, below: list[Row]) -> tuple[int, int] | None:
    keys = [end_key(cell) for cell in row.cells]
    for a, b in ENDS:
        if a in keys and b in keys and not any(map(is_value, row.cells)):
            ends = keys.index(a), keys.index(b)
            names = {row.cells[end] for end in ends}
            # `A B` is more likely a link than a header, and so is `a b` if `a` comes again.
            again = any(
                names.intersection(other.cells) for other in below if other.cells != row.cells
            )
            doubtful = again or (names == {"A", "B"} and len(row.cells) == 2)
            if not doubtful or any(_QUANTITY.search(key) for key in keys):
                return ends
    return None


def _without_footer(table: Table, rows: list[Row]) -> list[Row]:
    if len(rows) > 1:
        cells = rows[-1].cells
        total = _TOTAL.match(cells[0]) and ("" in cells or len(cells) < len(rows[-2].cells))
        if total or (len(cells) == 1 and " " in cells[0] and not is_value(cells[0].split()[-1])):
            table.skip(rows[-1:], "a footer")
            return rows[:-1]
    return rows


def _listed(
    table: Table, rows: list[Row], ends: tuple[int, int], keys: dict[int, str], width: int
) -> Iterator[Pair]:
    for row in rows:
        source, target = row.cell(ends[0]), row.cell(ends[1])
        if not (source and target):
            raise InputError(
                f"{table.where(row)}: expected two nodes, found {some(row.cells)[:80]!r}"
            )
        if len(row.cells) > width:
            raise InputError(
                f"{table.where(row)}: {len(row.cells)} cells under {width} headers; "
                "put quotes round a name or number that holds the separator"
            )
        values = {key: row.cell(i) for i, key in keys.items() if i not in ends}
        yield Pair(table.where(row), source, target, values)


def _headerless(table: Table) -> list[Pair]:
    rows = _without_footer(table, table.rows)
    if table.delimiter == "\t":  # tabs may only be lining the columns up
        rows = [Row(row.line, list(filter(None, row.cells))) for row in rows]
    first = 1 if _is_numbered(rows[len(rows) // 3 :]) else 0
    start = _first_pair(table, rows, first)
    head, rows = rows[:start], rows[start:]
    if head and any(fold(cell) in ("km", "length", "weight") for cell in head[-1].cells[:2]):
        raise InputError(f"{table.where(head[-1])}: head the two columns of nodes `from` and `to`")
    counts = [row for row in head if all(cell.isdecimal() for cell in row.cells)]
    table.skip([row for row in head if row not in counts], "a title or unknown headers")
    stated = [cell for row in counts for cell in row.cells]
    if len(stated) == 2 and float(stated[1]) not in (len(rows), len(rows) / 2, len(rows) * 2):
        table.warnings.append(
            f"{table.source} announces {stated[1]} links and has {len(rows)} rows"
        )
    width = max(len(row.cells) for row in rows)
    if width > 3:
        table.warnings.append(
            f"{table.source} has {width} columns and no known header; read columns "
            f"{first + 1} to {first + 3} as two nodes and a number, and ignored the rest"
        )
    return list(_listed(table, rows, (first, first + 1), {first + 2: ""}, width))


def _first_pair(table: Table, rows: list[Row], first: int) -> int:
    """Where the pairs start, below titles, unknown headers and counts of nodes and links."""
    values = [is_value(row.cell(first + 2)) for row in rows]
    valued = any(2 * sum(part) >= len(part) for part in (values, values[len(rows) // 2 :]))
    for index, row in enumerate(rows[:_HEAD]):
        below = rows[index + 1 :]
        names = {name for other in below for name in other.cells[first : first + 2]}
        two_numbers = len(row.cells) == 2 and all(cell.isdecimal() for cell in row.cells)
        counts = row.cells == [str(len(names)), str(len(below))]
        if two_numbers and (counts or (valued and index == 0)):
            continue
        if values[index] or (not valued and len(row.cells) == 2):
            return index
        if valued and len(row.cells) in (2, 3) and names.intersection(row.cells[:2]):
            return index  # a pair whose number is missing or wrong
    raise InputError(
        f"{table.where(rows[0])}: expected rows of two nodes and a number, "
        f"or a header with `from` and `to`; found {some(rows[0].cells)[:80]!r}"
    )


def _is_numbered(rows: list[Row]) -> bool:
    """Whether the first column only numbers the rows: `7 A B 120`."""
    numbers = [re.sub(r"^\D{0,4}", "", row.cells[0]) for row in rows]
    if len(rows) < 2 or not all(len(r.cells) >= 4 for r in rows):
        return False
    if not all(n.isdecimal() and len(n) < 10 for n in numbers):
        return False
    # In a ring the first ends count up too, but each is also some link's second end.
    ring = all(row.cells[1] == after.cells[0] for row, after in pairwise(rows))
    return not ring and all(int(n) == int(numbers[0]) + i for i, n in enumerate(numbers))
