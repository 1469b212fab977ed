"""The one place where the bytes of a user's file become text."""

import codecs
import difflib
import logging
import os
import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path

from gmpls_emu.errors import InputError
from gmpls_emu.reading import limits

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARATION = re.compile(
    rb"""\A\s*(?:<\?xml[^>]*?encoding|#[ *-]*(?:en)?coding)\s*[:=]\s*["']?([\w.-]+)"""
)
# What other code pages look like when read as Windows-1252: runs of accents, symbols in words.
_SYMBOL = r"[\xa3-\xa8\xac\xaf\xb1\xb3\xb6\xb8\xb9\xbc-\xbe\u0192\u2020\u2021\u02c6\u2030]"
_NOT_WESTERN = re.compile(rf"[¡-ÿ]{{4}}|\b[À-ÿ]{{3}}\b|\ufffd|{_SYMBOL}[^\W\d]|[^\W\d]{_SYMBOL}")
_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)  # copied from Markdown
_PACKED = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")


def find_file(name: str | Path, folders: Sequence[Path]) -> Path | None:
    """The first file of that name in these folders. Windows' backslashes work too."""
    for spelling in (os.path.expanduser(name), str(name).replace("\\", "/")):
        for folder in folders:
            if os.path.exists(folder / spelling) and not os.path.isdir(folder / spelling):
                return folder / spelling
    return None


def suggest_file(name: str | Path, folders: Sequence[Path], others: Iterable[str] = ()) -> str:
    """The end of a message about a missing file: a close name, or where it was looked for."""
    wanted, others = Path(name), list(others)
    try:
        beside = [str(wanted.parent / entry) for entry in os.listdir(folders[0] / wanted.parent)]
    except (OSError, ValueError):
        beside = []
    hint = suggest(str(name), [*others, *beside])
    if hint.endswith("?"):
        return hint
    return f" in {printable(str(folders[0].resolve()))}{suggest(str(name), others)}"


def read_text(path: Path, warnings: list[str], limit: int = limits.FILE_BYTES) -> str:
    """The file's text, with LF line ends. A guess at its encoding is added to `warnings`."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {printable(str(path))}: {cause}") from None
    if len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit // 2**20} MiB")
    if data.startswith(_PACKED):
        raise InputError(f"{path} is a workbook or an archive; unpack it, or save it as CSV")
    if b"\0\0" in data[:2000].rstrip(b"\0") and not _marked(data):
        raise InputError(f"{path} is not a text file")
    text = _decode(data, str(path), warnings)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")  # DOS ends a file with Ctrl-Z
    text = re.sub(r"\r\r?\n|\r", "\n", text)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}, line {line}: a NUL byte, which no text file holds")
    return _FENCE.sub("", text) if text.lstrip().startswith("```") else text


def _decode(data: bytes, where: str, warnings: list[str]) -> str:
    encoding = _marked(data)
    if encoding is None and (declared := _DECLARATION.match(data[:300])):
        encoding = declared[1].decode()
        # Editors save a file in a new encoding and leave its declaration as it was.
        if encoding.lower().startswith("utf") or _is_utf8(data):
            encoding = None
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{where}: {encoding!r} is not a text encoding; try cp1252") from None
    except UnicodeError as error:
        start = getattr(error, "start", 0)
    line = data.count(b"\n", 0, start) + 1
    fix = "save the file as UTF-8, or make its first line `# encoding: cp1250` or the like"
    if encoding is not None:
        raise InputError(f"{where}, line {line}: this is not valid {encoding}; {fix}")
    text = data.decode("cp1252", errors="replace")
    readable = data.decode(errors="ignore")
    if sum(not c.isascii() for c in readable) > len(data) - len(readable.encode()):
        raise InputError(
            f"{where}, line {line}: a byte that is not UTF-8, as the rest is; retype it"
        )
    if odd := _NOT_WESTERN.search(text):
        line = text.count("\n", 0, odd.start()) + 1
        raise InputError(f"{where}, line {line}: the encoding is not UTF-8 or Windows-1252; {fix}")
    word = re.search(r"\w*[^\0-\x7f]+\w*", text[max(0, start - 30) : start + 30])
    warnings.append(
        f"{where} is not UTF-8 and was read as Windows-1252, giving {word and word[0]!r} "
        f"on line {line}; if that is wrong, {fix}"
    )
    return text


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    even, odd = data[0:2000:2], data[1:2000:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return encoding
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeError:
        return False
    return True


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that a terminal does not obey them."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def uncoloured(text: str) -> str:
    """Without the colour codes that text copied from a terminal has."""
    return re.sub(r"\x1b\[[0-9;]*m", "", text) if "\x1b" in text else text


def tidy(name: str) -> str:
    """One spelling for names that look the same: composed accents and plain single spaces."""
    return " ".join(unicodedata.normalize("NFC", name).strip("\u200b\ufeff").split())


def log_warnings(warnings: Iterable[str]) -> None:
    """On standard error, unless the program has set up logging."""
    for warning in warnings:
        logging.getLogger("gmpls_emu").warning("warning: %s", printable(warning))


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the closest known one, or else a few."""
    folded = {name.casefold(): name for name in known}
    if close := difflib.get_close_matches(word.casefold(), folded, n=1):
        return f"; did you mean {folded[close[0]]!r}?"
    return f"; choose from {some(folded.values(), 24)}" if folded else ""


def some(items: Iterable[str], most: int = 5) -> str:
    listed = list(items)
    rest = f" and {len(listed) - most} more" if len(listed) > most else ""
    return printable(", ".join(listed[:most])) + rest
