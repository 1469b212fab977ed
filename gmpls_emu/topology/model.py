"""A topology as a lab file writes it. Every other format is read into this."""

from collections.abc import Mapping
from ipaddress import IPv4Address
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from gmpls_emu.node.settings.sections import Control, Restoration, Routing, Signalling, Timing
from gmpls_emu.node.settings.units import Duration, Gsnr, Section
from gmpls_emu.reading import limits
from gmpls_emu.topology.fields import PARTIAL, Count, Km, Name, Names, Text, Wavelengths, as_text


class NodeSpec(Section):
    """What is None is left as the lab has it."""

    lon: float | None = Field(None, ge=-180, le=180)
    lat: float | None = Field(None, ge=-90, le=90)
    domain: Name | None = None
    wavelengths: Wavelengths | None = None
    converters: Count | None = None
    add_drop_ports: Count | None = None
    timing: Annotated[Timing | None, PARTIAL] = None
    routing: Annotated[Routing | None, PARTIAL] = None
    signalling: Annotated[Signalling | None, PARTIAL] = None
    restoration: Annotated[Restoration | None, PARTIAL] = None


class NamedNode(NodeSpec):
    name: Name


def _both_ways(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return value, value
    if len(value) != 2:
        raise ValueError("give one GSNR, or two: from a to b, then from b to a")
    return value


class LinkSettings(Section):
    name: Name | None = None
    km: Km | None = None
    wavelengths: Wavelengths | None = None
    delay: Duration | None = None
    srlgs: Names | None = None
    addresses: tuple[IPv4Address, IPv4Address] | None = None  # of a numbered link: a's, then b's
    gsnr: Annotated[tuple[Gsnr, Gsnr], BeforeValidator(_both_ways)] | None = None  # from a, from b
    control: Annotated[Control | None, PARTIAL] = None


class LinkSpec(LinkSettings):
    a: Name
    b: Name


class LinkOverride(LinkSettings):
    """Changes the link called `name`, or every link between `a` and `b`."""

    a: Name | None = None
    b: Name | None = None


def _node_list(value: Any) -> Any:
    if isinstance(value, Mapping):
        for name, node in value.items():
            if not isinstance(node, Mapping | None):
                raise ValueError(f"write the settings of {name!r} like {{converters: 4}}")
        return [{**(node or {}), "name": name} for name, node in value.items()]
    if isinstance(value, list | tuple):
        return [{"name": n} if isinstance(as_text(n), str) else n for n in value]
    return [] if value is None else value


Nodes = Annotated[list[NamedNode], Field(max_length=limits.NODES), BeforeValidator(_node_list)]


class Topology(Section):
    name: Text | None = None
    description: Text | None = None
    nodes: Nodes = Field(default_factory=list)
    links: list[LinkSpec] = Field(max_length=limits.LINKS)
    gnpy_file: Text | None = None  # where its fibres and amplifiers are, if it was read from one
    warnings: list[str] = Field(default_factory=list)  # what its reader guessed or dropped
