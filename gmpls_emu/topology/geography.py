"""Distances on the Earth."""

from math import asin, cos, hypot, radians, sin, sqrt

EARTH_RADIUS_KM = 6371.0
LONGEST_KM = 20_000.0  # between two places on it
DEFAULT_KM = 100.0  # of a link with no length and no coordinates

Place = tuple[float, float]  # longitude and latitude
_Vector = tuple[float, float, float]


def great_circle_km(a: Place, b: Place) -> float:
    """The haversine distance between two (longitude, latitude) pairs, to 10 m."""
    lon_a, lat_a, lon_b, lat_b = map(radians, (*a, *b))
    h = sin((lat_b - lat_a) / 2) ** 2 + cos(lat_a) * cos(lat_b) * sin((lon_b - lon_a) / 2) ** 2
    return round(2 * EARTH_RADIUS_KM * asin(min(1.0, sqrt(h))), 2)


def km_to_arc(place: Place, a: Place, b: Place) -> float:
    """The distance to the nearest point on the shortest way from `a` to `b`."""
    point, start, end = _unit(place), _unit(a), _unit(b)
    pole = _cross(start, end)
    if _dot(_cross(start, point), pole) > 0 and _dot(_cross(point, end), pole) > 0:
        return EARTH_RADIUS_KM * asin(min(1.0, abs(_dot(point, pole)) / hypot(*pole)))
    return min(great_circle_km(place, a), great_circle_km(place, b))


def _unit(place: Place) -> _Vector:
    lon, lat = map(radians, place)
    return cos(lat) * cos(lon), cos(lat) * sin(lon), sin(lat)


def _cross(u: _Vector, v: _Vector) -> _Vector:
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


def _dot(u: _Vector, v: _Vector) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]
