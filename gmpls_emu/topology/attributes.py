"""Finds names, coordinates and lengths among the many keys that files use for them."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from gmpls_emu.errors import InputError
from gmpls_emu.reading.numbers import MISSING, parse_number
from gmpls_emu.reading.table import fold, split_unit
from gmpls_emu.reading.text import some

KM_PER = {"": 1.0, "km": 1.0, "kms": 1.0, "m": 0.001, "mi": 1.609344, "mile": 1.609344}
KM_PER |= {
    "miles": 1.609344,
    "meters": 0.001,
    "metres": 0.001,
    "kilometers": 1.0,
    "kilometres": 1.0,
}

_UNITS = "|".join(KM_PER)
_OF_LINK = "link|fib(?:er|re)|edge|total|route|cable|path"
# Best first. A span may be only the stretch between two amplifiers.
_LENGTHS = [
    re.compile(pattern)
    for pattern in (
        rf"(?:{_OF_LINK})?(?:length|len|distance|dist)(?:in)?({_UNITS})",
        r"(km|miles|kilomet(?:er|re)s|met(?:er|re)s)",
        rf"(?:{_OF_LINK})(?:in)?(?=.)({_UNITS})",
        rf"span(?:length|len|distance|dist)(?:in)?({_UNITS})",
    )
]
_IN_A_UNIT = re.compile(r".*[\W_](km|m|mi|miles)\W*|\w+(km)", re.IGNORECASE)
_PER_KM = re.compile(r"(?:/|per|db|ps|nm|sqrt|√|[nuµμm]s[\W_])[\W_]*km", re.IGNORECASE)
_NO_LENGTH = re.compile(
    r"dispersion|loss|atten|pmd|gamma|delay|latency|cost|price|spacing|reach|depth|height|altitude"
)
_IDENTITY = re.compile(r"(cable|circuit|link|edge|fib(er|re)|segment|span)?(name|id|no|label)?")
_STAND_INS = ("weight", "cost", "metric", "value")
_COORDINATES = (("longitude", "latitude"), ("lon", "lat"), ("long", "lat"), ("lng", "lat"))
_CONTAINERS = ("data", "attributes", "properties", "metadata", "location", "params")


def folded(values: Mapping[str, Any]) -> dict[str, Any]:
    """The values by folded key, with those that a format keeps one level down."""
    found = {fold(key): value for key, value in values.items() if value is not None}
    for container in _CONTAINERS:
        if isinstance(inner := found.get(container), Mapping):
            found = folded(inner) | found
    return found


def _text(values: dict[str, Any], *keys: str) -> str:
    texts = (str(v).strip() for key in keys if isinstance(v := values.get(key), str | int | float))
    return next(filter(None, texts), "")


def label(values: dict[str, Any]) -> str:
    # networkx writes a node's id as its GML label, and its real name beside it.
    return _text(values, "name", "label", "nodename", "city")


def place(values: dict[str, Any]) -> tuple[float, float] | None:
    """Longitude and latitude. A bare x and y belong to a drawing, and are left alone."""
    pairs = [(values.get(lon), values.get(lat)) for lon, lat in _COORDINATES]
    for pair in (*pairs, values.get("pos"), values.get("coordinates")):
        if isinstance(pair, list | tuple) and len(pair) == 2 and None not in pair:
            try:
                lon, lat = (parse_number(str(v).replace(",", "."), ".", "") for v in pair)
            except InputError:
                continue
            return lon, lat
    return None


class Length(NamedTuple):
    km: float
    key: str
    stated: bool  # the file gave its unit

    @property
    def stands_in(self) -> bool:
        return fold(self.key) in _STAND_INS


def length_keys(keys: Iterable[str]) -> list[tuple[str, str]]:
    """The keys that may hold a length, best first, each with the unit that its name gives."""
    ranked = []
    for key in keys:
        word = fold(key)
        for rank, pattern in enumerate(_LENGTHS):
            if match := pattern.fullmatch(word):
                ranked.append((rank, key, match[1]))
                break
        else:
            match = _IN_A_UNIT.fullmatch(key)
            if match and not (_PER_KM.search(key) or _NO_LENGTH.search(word)):
                ranked.append((len(_LENGTHS), key, (match[1] or match[2]).lower()))
            elif word in (*_STAND_INS, ""):
                ranked.append((10 + (*_STAND_INS, "").index(word), key, ""))
    return [(key, unit) for _, key, unit in sorted(ranked, key=lambda each: each[0])]


def unit(values: dict[str, Any]) -> str:
    return _text(values, "lengthunits", "lengthunit", "distanceunit", "unit", "units").lower()


def length(
    written: Mapping[str, Any],
    mark: str | None,
    where: str,
    warn: Callable[[str], None],
    usual_unit: str = "",
) -> Length | None:
    values = folded(written)
    spelling = {fold(key): key for key in written}
    keys = _length_keys(tuple(spelling.get(word, word) for word in values))
    if not keys or (text := _text(values, fold(keys[0][0]))).lower() in MISSING:
        return None
    (key, named_unit), *others = keys
    number, suffix = split_unit(text)
    given = suffix or named_unit or unit(values) or usual_unit
    if given not in KM_PER:
        raise InputError(
            f"{where}: {given!r} is not a unit of length; use {some(['km', 'm', 'mi'])}"
        )
    found = Length(round(parse_number(number, mark, where) * KM_PER[given], 6), key, bool(given))
    if found.km < 0:
        raise InputError(f"{where}: the length {text} is below zero")
    if found.stands_in:
        warn(f"no key names a length, so {key!r} was taken as {given or 'km'}")
    elif not key and len(values) > 1 and "id" not in values:
        warn("no key names a length, so the column with no header was taken for it")
    # A weight or a cost beside a real length is no rival to it.
    rivals = [
        repr(other)
        for other, _ in others
        if other
        and (found.stands_in or fold(other) not in _STAND_INS)
        and _text(values, fold(other)).lower() not in (text.lower(), *MISSING)
    ]
    if rivals:
        warn(f"took {key!r} as the length, and passed over {some(rivals)}")
    return found


_length_keys = lru_cache(maxsize=64)(length_keys)  # a file's links mostly have the same keys


def identity(values: dict[str, Any]) -> str:
    """What tells this link from a parallel one: its name, or its cable's."""
    keys = [key for key in values if key and _IDENTITY.fullmatch(key)]
    return _text(values, *sorted(keys, key=lambda key: key in ("id", "no", "label")))


def link_settings(values: dict[str, Any]) -> dict[str, Any]:
    """A link's keys besides its length, as a lab file would write them."""
    settings: dict[str, Any] = {}
    if (wavelengths := _text(values, "wavelengths")).lower() not in MISSING:
        settings["wavelengths"] = wavelengths
    if name := _text(values, "name", "linkname"):
        settings["name"] = name
    groups = values.get("srlgs", values.get("srlg"))
    if isinstance(groups, list) or str(groups).lower() not in MISSING:
        settings["srlgs"] = (
            groups if isinstance(groups, list) else re.findall(r"[^\s,;|]+", str(groups))
        )
    return settings
