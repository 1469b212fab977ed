"""Numbers as spreadsheets in any country save them."""

import math
import re
import unicodedata
from collections.abc import Iterable

from gmpls_emu.errors import InputError

MISSING = frozenset({"", "-", "–", "?", "na", "n/a", "#n/a", "nan", "none", "null"})

_NUMBER = re.compile(r"[-+]?[.,]?[0-9][0-9.,]*(?:e[-+]?[0-9]+)?")
_GROUPING = re.compile(r"(?<=[0-9])[\s'\u2019_](?=[0-9]{3}(?![0-9]))")
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")  # 1,050 is 1.05 or 1050
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:,[0-9]{2,3})*,[0-9]{3}(?:\.[0-9]*)?")
_WHOLE = re.compile(r"(0|[1-9][0-9]*)[.,]0{1,2}|[0-9]\.[0-9]+e\+[01][0-9]")
_SWAP = str.maketrans(".,", ",.")


def _bare(text: str) -> str:
    return _GROUPING.sub(
        "", unicodedata.normalize("NFKC", text).strip().lower().replace("\u2212", "-")
    )


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(_bare(text)) is not None


def decimal_mark(cells: Iterable[str], usual: str | None) -> str | None:
    """The mark that these cells show to be decimal, or `usual` if none of them does."""
    marks: set[str] = set()
    for cell in map(_bare, cells):
        found = re.findall("[.,]", cell)
        if found and _NUMBER.fullmatch(cell) and not _EITHER.fullmatch(cell):
            groups = len(found) > 1 and len(set(found)) == 1
            marks.add(found[-1].translate(_SWAP) if groups else found[-1])
    if len(marks) == 1:
        return marks.pop()
    return None if marks else usual


def parse_number(text: str, mark: str | None, where: str) -> float:
    """`mark` is the file's decimal mark, if it is known."""
    cell = _bare(text)
    if _EITHER.fullmatch(cell) and mark is None:
        whole, decimal = re.sub("[.,]", "", cell), cell.replace(",", ".") + "0"
        raise InputError(f"{where}: {text!r} is ambiguous; write {whole} or {decimal}")
    if (mark if _EITHER.fullmatch(cell) else decimal_mark([cell], ".")) == ",":
        cell = cell.translate(_SWAP)
    try:
        value = float(cell.replace(",", "") if _GROUPED.fullmatch(cell) else cell)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{where}: {text[:60]!r} is not a number")
    return value


def as_whole(name: str) -> str:
    """`2` for `2.0` or `2.000e+00`, as pandas and numpy write it; anything else unchanged."""
    if _WHOLE.fullmatch(name) and (value := float(name.replace(",", "."))).is_integer():
        return str(int(value))
    return name


def looks_infinite(value: float) -> bool:
    """Whether programs write this for infinity: 999, 99999, 1e6, 65535, 2**31 - 1 and the like."""
    if value >= 1e9:
        return True
    nines = value >= 999 and set(str(int(value))) == {"9"}
    ten = value >= 1e4 and math.log10(value).is_integer()
    return nines or ten or value in (2**15 - 1, 2**16 - 1, 2**24 - 1)
