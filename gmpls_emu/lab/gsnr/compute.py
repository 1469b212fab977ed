"""Finds each link's fibres in a GNPy network, or makes some up, and asks GNPy about them."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path
from typing import Any

from gmpls_emu.errors import InputError
from gmpls_emu.lab.gsnr.cache import cached
from gmpls_emu.lab.gsnr.propagation import Arc, equipment_of, propagated
from gmpls_emu.lab.physical import Computed
from gmpls_emu.reading.document import Misplaced
from gmpls_emu.reading.text import read_text, some
from gmpls_emu.topology.draft import Draft
from gmpls_emu.topology.gnpy import NEEDS_GNPY, gnpy_example, gnpy_network, read_gnpy
from gmpls_emu.topology.model import LinkSpec
from gmpls_emu.topology.nodelink import parse_json

DEFAULT_EQUIPMENT = "gnpy/eqpt_config"
LONGEST_KM = 20_000
_SAME_KM = 0.01  # as a share of the length

Json = dict[str, Any]


def compute(
    of: str, equipment: str | None, network: str | None, links: Mapping[str, LinkSpec]
) -> Computed:
    """Every link has its `km`. Raises Misplaced."""
    try:
        version = metadata.version("gnpy")
    except metadata.PackageNotFoundError:
        raise Misplaced(("physical", "model"), f"this model {NEEDS_GNPY}") from None
    warnings: list[str] = []
    with _about("physical", "equipment"):
        library = _library(equipment or DEFAULT_EQUIPMENT, warnings)
        osnrs = cached(lambda: equipment_of(*library)[1], version, "osnrs", library)

    def arcs_of(design: Json) -> list[Arc]:
        return [
            Arc(*a) for a in cached(lambda: propagated(*library, design), version, library, design)
        ]

    found: dict[str, tuple[float, float]] = {}
    with _about("physical", "model"):
        if network:
            design, names = _network(Path(network))
            found = _match(links, arcs_of(design), names, warnings)
            if changed := [name for name in links if name not in found]:
                warnings.append(
                    f"{len(changed)} links differ in length from their fibres in the GNPy network, "
                    f"so GNPy designed them anew: {some(changed, 3)}"
                )
        rest = {name: link.km or 0.0 for name, link in links.items() if name not in found}
        if far := [name for name, km in rest.items() if km > LONGEST_KM]:
            raise InputError(
                f"GNPy is not asked to design links over {LONGEST_KM:,} km: {some(far)}"
            )
        if rest:
            lengths = sorted(set(rest.values()))
            gsnrs = {arc.start: arc.gsnr for arc in arcs_of(_bare_fibres(lengths, library[0]))}
            found |= {name: (gsnrs[f"from {km}"],) * 2 for name, km in rest.items()}
    return Computed(of=of, links=found, osnrs=osnrs, warnings=tuple(warnings))


@contextmanager
def _about(*where: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise Misplaced(where, str(error)) from None


def _json(path: Path, warnings: list[str]) -> Json:
    text = read_text(path, warnings)
    parse_json(text, str(path))  # for its limits and its errors; it leaves numbers as text
    try:
        data = json.loads(text, strict=False)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    if not isinstance(data, dict):
        raise InputError(f"{path} is not a file of GNPy's, which would begin with {{")
    return data


def _library(name: str, warnings: list[str]) -> tuple[Json, Json]:
    """The equipment, and by name the amplifiers' own files that lie beside it."""
    path = Path(name) if Path(name).is_absolute() else gnpy_example(name)
    if path is None or not path.is_file():
        raise InputError(f"there is no file {name!r}; a path starts at the lab file's folder")
    data = _json(path, warnings)
    data = data.get("gnpy-eqpt-config:equipment", data)
    if not isinstance(data, dict) or not isinstance(data.get("Edfa"), list):
        raise InputError(f"{path} is not a GNPy equipment library: it has no list `Edfa`")
    named = (
        str(amplifier[key])
        for amplifier in data["Edfa"]
        for key in ("advanced_config_from_json", "default_config_from_json")
        if isinstance(amplifier, dict) and key in amplifier
    )
    beside = {name: path.parent / name for name in named}
    return data, {name: _json(file, warnings) for name, file in beside.items() if file.is_file()}


def _network(path: Path) -> tuple[Json, dict[str, str]]:
    """The network, and the lab's name for each element that is a node."""
    network = gnpy_network(_json(path, []))
    if network is None:
        raise InputError(f"{path} is no longer a GNPy network")
    draft = Draft(str(path), [])
    read_gnpy(network, draft)
    names = [node.name for node in draft.finish(path.stem).nodes]
    # GNPy refuses keys that it does not know, such as the `metadata` of its own CONUS example.
    design = {key: network[key] for key in ("elements", "connections")}
    return design, dict(zip(draft.nodes, names, strict=True))


def _match(
    links: Mapping[str, LinkSpec], arcs: list[Arc], names: dict[str, str], warnings: list[str]
) -> dict[str, tuple[float, float]]:
    """The links that are as long as a chain of fibres between their ends."""
    between: dict[tuple[str | None, str | None], list[Arc]] = defaultdict(list)
    for arc in arcs:
        between[names.get(arc.start), names.get(arc.end)].append(arc)
    found, one_way = {}, []
    for name, link in links.items():
        km, ways = link.km or 0.0, (between[link.a, link.b], between[link.b, link.a])
        nearest = [(way, min(way, key=lambda arc: abs(arc.km - km))) for way in ways if way]
        lengths = [arc.km for _, arc in nearest]
        if lengths and min(lengths) * (1 - _SAME_KM) <= km <= max(lengths) * (1 + _SAME_KM):
            found[name] = nearest[0][1].gsnr, nearest[-1][1].gsnr
            one_way += [name] * (len(nearest) == 1)
            for way, arc in nearest:
                way.remove(arc)
    if one_way:
        warnings.append(
            f"{len(one_way)} links have fibres one way only in the GNPy network; "
            f"the other way gets the same GSNR: {some(one_way, 3)}"
        )
    return found


def _bare_fibres(lengths: list[float], equipment: Json) -> Json:
    """One fibre of each length between two ROADMs. GNPy splits it into spans and amplifies them."""
    kinds = [fibre["type_variety"] for fibre in equipment.get("Fiber", ())]
    kind = "SSMF" if "SSMF" in kinds or not kinds else kinds[0]
    elements, connections = [], []
    for km in lengths:
        start, fibre, end = f"from {km}", f"fibre {km}", f"to {km}"
        span = {"length": round(max(km, 0.001), 3), "length_units": "km", "loss_coef": 0.2}
        elements += [
            {"uid": start, "type": "Roadm"},
            {"uid": fibre, "type": "Fiber", "type_variety": kind, "params": span},
            {"uid": end, "type": "Roadm"},
        ]
        connections += [{"from_node": a, "to_node": b} for a, b in ((start, fibre), (fibre, end))]
    return {"elements": elements, "connections": connections}
