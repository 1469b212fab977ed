"""Finds names, coordinates and lengths among the many keys that files use for them."""

import re
from collections.abc import Callable, Mapping
from typing import Any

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

_LENGTH = re.compile(
    r"(?:link|fib(?:er|re)|span|edge|total)?(?:length|len|distance|dist)(?:in)?"
    f"({'|'.join(KM_PER)})|(km|miles|kilomet(?:er|re)s)|\\w+(km)(?<!perkm)(?<!dbkm)"
)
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


def length_key(values: Mapping[str, Any]) -> tuple[str, str] | None:
    """The key that holds a length, and the unit that its name gives."""
    matches = [match for key in values if (match := _LENGTH.fullmatch(key))]
    if matches:
        best = min(matches, key=lambda match: match.lastindex == 3)
        return best[0], best[best.lastindex or 1]
    return next(((key, "") for key in (*_STAND_INS, "") if key in values), None)


def link_settings(
    values: dict[str, Any], mark: str | None, where: str, warn: Callable[[str], None]
) -> dict[str, Any]:
    """A link's keys, as a lab file would write them."""
    settings: dict[str, Any] = {}
    key, unit = length_key(values) or ("", "")
    if (text := _text(values, key)).lower() not in MISSING:
        number, suffix = split_unit(text)
        unit = suffix or unit or _text(values, "lengthunits", "lengthunit", "unit", "units").lower()
        if unit not in KM_PER:
            raise InputError(
                f"{where}: {unit!r} is not a unit of length; use {some(['km', 'm', 'mi'])}"
            )
        settings["km"] = round(parse_number(number, mark, where) * KM_PER[unit], 6)
        if settings["km"] < 0:
            raise InputError(f"{where}: the length {text} is below zero")
        if key in _STAND_INS:
            warn(f"no key names a length, so {key!r} was taken as km")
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
