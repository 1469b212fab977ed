"""The topologies that come with the package; scripts/make_topologies.py writes their files."""

from functools import cache
from pathlib import Path

from gmpls_emu.topology.model import Topology

DATA = Path(__file__).parent / "data"
BUILT_IN = ("nsfnet", "nsfnet-14-23", "nsfnet-16-25", "cost266-basic", "cost266-large", "paneuro")


@cache
def _text(name: str) -> bytes:
    return (DATA / f"{name}.json").read_bytes()


def built_in(name: str) -> Topology:
    return Topology.model_validate_json(_text(name))
