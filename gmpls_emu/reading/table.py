"""CSV and whitespace tables as rows of cells, whatever separates them."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from gmpls_emu.errors import InputError
from gmpls_emu.reading import limits
from gmpls_emu.reading.numbers import decimal_mark, is_number
from gmpls_emu.reading.text import some, tidy, uncoloured

# The headers of a pair's two ends, less any "node", "site", "id" or "name" in them.
ENDS = (
    ("source", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("source", "sink"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("from", "to"),
    ("origin", "destination"),
    ("ingress", "egress"),
    ("start", "end"),
    ("a", "b"),
    ("a", "z"),
    ("aend", "zend"),
    ("aend", "bend"),
    ("u", "v"),
    ("i", "j"),
    ("1", "2"),
)
HEAD = 30  # rows among which a header is looked for
TOTAL = re.compile(r"(grand ?)?(totals?|sum|summe|gesamt)\b", re.IGNORECASE)
QUANTITY = re.compile(r"km|len|dist|mile|weight|cost|metric|erlang|demand|traffic|load|value|srlg")
_UNIT = re.compile(r"[(\[]?(km|m|mi|miles|erl|erlangs?|[gmt]b(/s|ps)|%|-)?[)\]]?", re.IGNORECASE)
_SAMPLE = 200  # lines that decide the layout
_COMMENT = re.compile(r'\s*"?(#|%|//)')
_SPACED = re.compile(r"\s*[^\s,;|]+\s+[^\s,;|]+(\s+[-+]?[0-9][0-9.,]*)+\s*")
_WITH_UNIT = re.compile(r"(.*[0-9.])\s*([a-zA-Z]+)")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Pair(NamedTuple):
    where: str
    source: str
    target: str
    values: dict[str, str]  # by header; under "" where there is none


class Pairs(NamedTuple):
    pairs: list[Pair]
    grid: list[str] | None = None  # the nodes, if the table is a grid
    numbered: bool = False  # the grid has no labels, so its nodes count from 1


def fold(key: str) -> str:
    """`Length (km)` and `length_km` are both `lengthkm`."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", key).casefold())


def end_key(key: str) -> str:
    return re.sub("node|site|city|roadm|name|id$", "", fold(key))


def split_unit(text: str) -> tuple[str, str]:
    match = _WITH_UNIT.fullmatch(text) if len(text) < 60 else None
    return (match[1], match[2].lower()) if match and is_number(match[1]) else (text, "")


def is_value(text: str) -> bool:
    return is_number(split_unit(text)[0])


def is_units(row: Row) -> bool:
    return all(map(_UNIT.fullmatch, row.cells))


@dataclass
class Table:
    source: str
    rows: list[Row]
    delimiter: str
    warnings: list[str]

    @classmethod
    def parse(cls, text: str, source: str, warnings: list[str]) -> "Table":
        declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)  # Excel's hint
        text = "\n" + text[declared.end() :] if declared else text
        delimiter = declared[1] if declared else _delimiter(text)
        comments: list[Row] = []
        rows = list(islice(_rows(text, delimiter, source, comments), limits.ROWS + 1))
        if len(rows) > limits.ROWS:
            raise InputError(f"{source} has more rows than the limit of {limits.ROWS:,}")
        rows = _with_commented_rows(rows, comments, source, warnings)
        if not rows:
            raise InputError(f"{source} has no rows")
        margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
        return cls(source, [Row(r.line, r.cells[margin:]) for r in rows], delimiter, warnings)

    def mark(self, cells: list[str]) -> str | None:
        """The decimal mark of these cells. Semicolons hint at a comma, but do not prove it."""
        numbers = [split_unit(cell)[0] for cell in cells]
        unsure = self.delimiter == ";" or any("," in number for number in numbers)
        return decimal_mark(numbers, None if unsure else ".")

    def where(self, row: Row) -> str:
        return f"{self.source}, line {row.line}"

    def skip(self, rows: list[Row], why: str) -> None:
        if rows:
            lines = some(str(row.line) for row in rows)
            self.warnings.append(f"{self.source}: skipped {why}, on line {lines}")


def _delimiter(text: str) -> str:
    lines = (line for line in io.StringIO(text) if line.strip() and not _COMMENT.match(line))
    sample = [
        re.sub(r'"[^"]*"|\s#\s.*', "q", line[:2000]).rstrip() for line in islice(lines, _SAMPLE)
    ]
    sample = sample[len(sample) // 3 :]  # below any title
    numeric = all(is_number(word) for line in sample for word in line.split())
    spaced = sum(bool(_SPACED.fullmatch(line)) for line in sample) * 2 > len(sample)
    if (
        numeric
        and spaced
        and not any(re.search(r"^\t|\t\t|\t.*\t.* [0-9]{3}\b", line) for line in sample)
    ):
        return " "
    for delimiter in "\t;|,":
        if sum(delimiter in line for line in sample) * 2 > len(sample):
            return " " if delimiter == "," and spaced else delimiter
    return " "


def _rows(text: str, delimiter: str, source: str, comments: list[Row]) -> Iterator[Row]:
    """Lines that start like a comment are added to `comments`."""

    def lines() -> Iterator[str]:
        for number, line in enumerate(io.StringIO(text), 1):
            if _COMMENT.match(line) and not _is_header(line, delimiter):
                if len(comments) < limits.ROWS:
                    comments.append(Row(number, _split(line, delimiter)))
                yield "\n"
            elif delimiter == " ":
                yield " ".join(re.sub(r"\s#\s.*", "", line).lstrip("#").split())
            else:
                yield line

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line + 20 or any(
                "\n" in c and c.count(delimiter) > 1 for c in cells
            ):
                raise InputError(f"{source}, line {line}: a quote is never closed")
            cells = _trimmed(cells)
            if cells and not all(re.fullmatch(r":?[-=]{3,}:?|", cell) for cell in cells):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}, line {line}: {error}") from None


def _trimmed(cells: list[str]) -> list[str]:
    cells = [tidy(uncoloured(cell)) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = " ".join(re.sub(r"(?<=\S)\s+#\s.*", "", line).split())
    try:
        return _trimmed(next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))
    except csv.Error:
        return []


def _with_commented_rows(
    rows: list[Row], comments: list[Row], source: str, warnings: list[str]
) -> list[Row]:
    """A node may be called `#1`, and a link may be commented out. The other rows tell which."""
    if not (rows and comments):
        return rows
    widths = {len(row.cells) for row in rows}
    names = {cell for row in rows for cell in row.cells}
    valued = all(any(map(is_value, row.cells[1:])) for row in rows[1:])
    full = [
        row
        for row in comments
        if len(row.cells) > 1
        and (len(row.cells) in widths or row.cells[0] in names)
        and row.cells[0].strip("#%/ ")
        and (not valued or any(map(is_value, row.cells[1:])) or row.cells[0] in names)
    ]
    plain = set(names)
    names.update(cell for row in full for cell in row.cells[1:])
    # `#3` is a name or a row's number if `#1` is, or if no row would be left under the header.
    shapes = {_shape(name) for name in names if _COMMENT.match(name)}
    bare = len(rows) == 1 and not any(map(is_value, rows[0].cells))
    taken = [
        row
        for row in full
        if _shape(row.cells[0]) in shapes or (bare and re.fullmatch(r"#\w+", row.cells[0]))
    ]
    lines = {row.line for row in taken}
    left = [row for row in full if row.line not in lines and row.cells[1] in plain]
    for found, reading in ((taken, "rows, not comments"), (left, "comments, not rows")):
        if found:
            numbers = some(str(row.line) for row in found)
            start = found[0].cells[0][:20]
            warnings.append(f"{source}: read as {reading}, lines like {start!r}: line {numbers}")
    header = [row for row in comments if row.line < rows[0].line][-1:]
    headed = not any(map(is_value, rows[0].cells[2:]))
    if header and header[0].cell(0) == "#" and widths == {len(header[0].cells) - 1} and not headed:
        keys = header[0].cells[1:]  # `# from to length_m`, above rows with spaces
        if tuple(map(end_key, keys[:2])) in ENDS[:11] and QUANTITY.search(fold("".join(keys))):
            taken.append(Row(header[0].line, keys))
    return sorted([*rows, *taken])


def _shape(name: str) -> str:
    return re.sub(r"[0-9]+", "0", name)


def _is_header(comment: str, delimiter: str) -> bool:
    """`#from,to,km` is a header, and `# links from Paris to Rome` is not."""
    keys = [key for key in map(end_key, comment[:500].split(delimiter)) if key]
    return delimiter != " " and any(a in keys and b in keys for a, b in ENDS[:11])
