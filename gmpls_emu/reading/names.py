"""Names that may be slips of the hand for other names."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

_SHORTEST = 4  # codes such as LAX and LAS differ in one letter by design
_LONGEST = 40
_WORD = re.compile(r"\d+|[^\W\d_]+")


def lookalikes(suspects: Collection[str], names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each suspect with a name that it resembles. Members of a series, like N1 and N2, do not."""
    if not suspects:
        return
    plain = {name: _plain(name) for name in names}
    index: dict[str, list[str]] = defaultdict(list)
    for name, words in plain.items():
        for key in _shortenings("".join(words)):
            index[key].append(name)
    seen = set()
    for suspect in suspects:
        keys = _shortenings("".join(plain[suspect]))
        near = dict.fromkeys(n for key in keys for n in index[key][:20] if n != suspect)
        alike = [name for name in near if _is_slip(plain[suspect], plain[name])]
        if len(alike) == 1 and (alike[0], suspect) not in seen:  # with more, it is a series
            seen.add((suspect, alike[0]))
            yield suspect, alike[0]


def _plain(name: str) -> list[str]:
    """Its words and numbers, without case, accents, punctuation or needless zeros."""
    name = re.sub(r"</?\w+>|&\w+;", "", name) or name  # left over from a web page
    name = re.sub(r"(?<=[a-z])(?=[A-Z](?![a-z]))", " ", name)  # SiteA
    name = re.sub(r"^(\d+)\.0+$", r"\1", name)
    letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    words = _WORD.findall("".join(letters).casefold())
    if re.fullmatch(r"[-+]?[\d.]*\d", name) and not name.isdecimal():
        return [name]  # 1.1, 1.01 and -1 are all different
    return [f"<{word.lstrip('0')}>" if word.isdecimal() else word for word in words] or [name]


def _shortenings(text: str) -> list[str]:
    """Two texts that are one slip apart have one of these in common. No digit is left out."""
    letters = [i for i, c in enumerate(text) if c.isalpha()] if len(text) <= _LONGEST else []
    return list(dict.fromkeys([text, *(text[:i] + text[i + 1 :] for i in letters)]))


def _is_slip(one: list[str], other: list[str]) -> bool:
    if "".join(one) == "".join(other):
        return True
    differing = [(a, b) for a, b in zip(one, other, strict=False) if a != b]
    if len(one) != len(other) or len(differing) != 1:
        return False
    a, b = sorted(differing[0], key=len)
    if len(b) < _SHORTEST or not (a + b).isalpha():
        return False
    if len(a) < len(b):
        return True
    places = [i for i in range(len(a)) if a[i] != b[i]]
    if len(places) == 1:
        return not (places[0] == len(a) - 1 and {a[-1], b[-1]} <= set("abcdz"))  # sitea, siteb
    return len(places) == 2 and places[1] == places[0] + 1 and sorted(a) == sorted(b)
