"""Decides where each link's GSNR comes from."""

import hashlib
from collections.abc import Mapping

from gmpls_emu.lab.physical import Physical
from gmpls_emu.reading.document import Misplaced
from gmpls_emu.reading.text import some
from gmpls_emu.topology.model import LinkSpec, Topology

Pairs = dict[str, tuple[float, float]]  # by link: from a, and from b


def link_gsnrs(
    physical: Physical,
    topology: Topology,
    specs: Mapping[str, LinkSpec],
    lengths: Mapping[str, float],
    warnings: list[str],
) -> tuple[Physical, Pairs]:
    """The section with what GNPy found, and a GSNR for every link or for none."""
    given = {name: spec.gsnr for name, spec in specs.items() if spec.gsnr}
    wanted = {
        name: spec.model_copy(update={"km": lengths[name]})
        for name, spec in specs.items()
        if physical.model == "gnpy" and name not in given
    }
    if wanted:
        links = [(name, spec.a, spec.b, spec.km) for name, spec in wanted.items()]
        inputs = repr((physical.equipment, topology.gnpy_file, links))
        of = hashlib.sha256(inputs.encode()).hexdigest()[:20]
        computed = physical.computed
        if computed is None or computed.of != of or computed.links.keys() != wanted.keys():
            from gmpls_emu.lab.gsnr.compute import compute

            computed = compute(of, physical.equipment, topology.gnpy_file, wanted)
        warnings += computed.warnings
        return physical.model_copy(update={"computed": computed}), computed.links | given
    if physical.computed:
        physical = physical.model_copy(update={"computed": None})
    if physical.gsnr is not None:
        given = dict.fromkeys(specs, (physical.gsnr, physical.gsnr)) | given
    if given and (missing := [name for name in specs if name not in given]):
        raise Misplaced(
            ("physical", "gsnr"),
            f"{len(missing)} of {len(specs)} links have no GSNR: {some(missing, 3)}; "
            "give each a `gsnr`, or set this key for all that have none",
        )
    return physical, given
