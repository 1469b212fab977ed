"""The pairs of nodes in a table: listed under a header or without one, or set out as a grid."""

import re
from collections.abc import Iterator
from itertools import pairwise

from gmpls_emu.errors import InputError
from gmpls_emu.reading.grids import read_grid
from gmpls_emu.reading.table import (
    ENDS,
    HEAD,
    QUANTITY,
    TOTAL,
    Pair,
    Pairs,
    Row,
    Table,
    end_key,
    fold,
    is_units,
    is_value,
)
from gmpls_emu.reading.text import some


def read_pairs(table: Table) -> Pairs:
    """Raises InputError."""
    if grid := read_grid(table):
        return grid
    for index, row in enumerate(table.rows[:HEAD]):
        if ends := _header_ends(row, table.rows[index + 1 :]):
            table.skip(table.rows[:index], "a title")
            body = [other for other in table.rows[index + 1 :] if other.cells != row.cells]
            keys = list(row.cells)
            if body and is_units(body[0]) and not any(fold(body[0].cell(end)) for end in ends):
                units = [fold(cell) for cell in body.pop(0).cells]
                for i, unit in enumerate(units[: len(keys)]):
                    keys[i] += "" if fold(keys[i]).endswith(unit) else f" ({unit})"
            columns = _columns(table, row, keys, ends)
            return Pairs(
                list(_listed(table, _without_footer(table, body), ends, columns, len(keys)))
            )
    return Pairs(_headerless(table))


def _columns(table: Table, header: Row, keys: list[str], ends: tuple[int, int]) -> dict[int, str]:
    """The headers of the values, less any that repeats another or names an end again."""
    columns: dict[int, str] = {}
    seen, passed = set(), []
    for index, key in enumerate(keys):
        if index in ends or (not fold(key) and index < max(ends)):  # pandas numbers the rows so
            continue
        if fold(key) in seen or end_key(key) in (end_key(keys[end]) for end in ends):
            passed += [f"{key!r} (column {index + 1})"] if fold(key) else []
        else:
            columns[index] = key if fold(key) else ""
            seen.add(fold(key))
    if passed:
        table.warnings.append(
            f"{table.where(header)}: took the nodes from {keys[ends[0]]!r} and {keys[ends[1]]!r} "
            f"and the first of equal headers, and passed over {some(passed)}"
        )
    return columns


def _header_ends(row: Row, below: list[Row]) -> tuple[int, int] | None:
    keys = [end_key(cell) for cell in row.cells]
    for a, b in ENDS:
        if a in keys and b in keys and not any(map(is_value, row.cells)):
            # `source_id` goes with `target_id`, not with `target_name`.
            first = keys.index(a)
            twin = fold(row.cells[first]).replace(a, b, 1)
            seconds = (i for i, key in enumerate(keys) if key == b)
            ends = first, min(seconds, key=lambda i: fold(row.cells[i]) != twin)
            names = {row.cells[end] for end in ends}
            # `A B` is more likely a link than a header, and so is `a b` if `a` comes again.
            again = any(
                names.intersection(other.cells) for other in below if other.cells != row.cells
            )
            doubtful = again or (names == {"A", "B"} and len(row.cells) == 2)
            if not doubtful or any(QUANTITY.search(key) for key in keys):
                return ends
    return None


def _without_footer(table: Table, rows: list[Row]) -> list[Row]:
    if len(rows) > 1:
        cells = rows[-1].cells
        total = TOTAL.match(cells[0]) and ("" in cells or len(cells) < len(rows[-2].cells))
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
    keys = {first + 2: ""} | ({0: "id"} if first else {})
    # The nodes' headers may be in any language, and the unit of the number still counts.
    if head and (unit := re.search(r"[(\[](m|mi|miles)[)\]]$", head[-1].cell(first + 2))):
        keys[first + 2] = f"length ({unit[1]})"
    return list(_listed(table, rows, (first, first + 1), keys, width))


def _first_pair(table: Table, rows: list[Row], first: int) -> int:
    """Where the pairs start, below titles, unknown headers and counts of nodes and links."""
    values = [is_value(row.cell(first + 2)) for row in rows]
    valued = any(2 * sum(part) >= len(part) for part in (values, values[len(rows) // 2 :]))
    for index, row in enumerate(rows[:HEAD]):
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
