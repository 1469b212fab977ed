"""The configuration file of a stand-alone node. docs/containers.md describes every key."""

from collections.abc import Hashable, Iterable
from ipaddress import IPv4Address
from pathlib import Path
from typing import Any, Self

from pydantic import Field, model_validator

from gmpls_emu.errors import InputError
from gmpls_emu.node.settings.formats import readable
from gmpls_emu.node.settings.node import NodeConfig, PortConfig
from gmpls_emu.node.settings.sections import Timing
from gmpls_emu.node.settings.units import Duration, Section
from gmpls_emu.reading.document import Document, Misplaced, Overrides, parse_overrides
from gmpls_emu.reading.shipped import find_shipped, shipped_names
from gmpls_emu.reading.text import find_file, suggest
from gmpls_emu.topology.fields import Count, Name, Text, Wavelength

FORMAT = 1
PROFILES = "nodes/profiles"


class _Versioned(Section):
    format: int = Field(FORMAT, ge=1, le=FORMAT)

    @model_validator(mode="before")
    @classmethod
    def _readable(cls, data: Any) -> Any:
        return readable(cls, data, "file", FORMAT)


class Profile(_Versioned):
    """The timing of one kind of hardware."""

    description: Text = ""
    timing: Timing = Timing()


class Port(PortConfig):
    interface: Text = Field(min_length=1)
    delay: Duration = 0.0  # added to each packet that leaves


class Lightpath(Section):
    name: Name
    to: IPv4Address
    wavelength: Wavelength | None = None
    bidirectional: bool = False


class Standalone(_Versioned, NodeConfig):
    name: Name
    ports: tuple[Port, ...] = Field(min_length=1)
    converters: Count = 0
    profile: Text | None = None
    lightpaths: tuple[Lightpath, ...] = ()

    def timed_by(self, profile: Profile) -> Self:
        own = {key: getattr(self.timing, key) for key in self.timing.model_fields_set}
        return self.model_copy(update={"timing": profile.timing.model_copy(update=own)})


def load_config(path: Path, overrides: Overrides = ()) -> Standalone:
    """Raises InputError."""
    document = Document.read(path)
    for key, value in parse_overrides(overrides).items():
        document.set(key, value)
    config = document.validate(Standalone)
    try:
        _check(config)
        if config.profile is not None:
            config = config.timed_by(_profile(config.profile, document.folders))
    except Misplaced as error:
        raise InputError(document.locate(error.where, error.message)) from None
    return config


def _profile(name: str, folders: list[Path]) -> Profile:
    path = find_file(name, folders) or find_shipped(name, PROFILES)
    if path is None:
        hint = suggest(name, shipped_names(PROFILES))
        raise Misplaced(("profile",), f"there is no file or shipped profile {name!r}{hint}")
    return Document.read(path).validate(Profile)


def _check(config: Standalone) -> None:
    _distinct("ports", "id", (port.id for port in config.ports))
    _distinct("ports", "interface", (port.interface for port in config.ports))
    _distinct("lightpaths", "name", (path.name for path in config.lightpaths))
    own = "that is this node's own router id"
    for index, port in enumerate(config.ports):
        if port.neighbor == config.router_id:
            raise Misplaced(("ports", index, "neighbor"), own)
    widest = max(port.wavelengths for port in config.ports)
    for index, path in enumerate(config.lightpaths):
        if path.to == config.router_id:
            raise Misplaced(("lightpaths", index, "to"), own)
        if (path.wavelength or 0) >= widest:
            message = f"this node's fibres have wavelengths 0 to {widest - 1}"
            raise Misplaced(("lightpaths", index, "wavelength"), message)
    if config.routing.dead_interval <= config.routing.hello_interval:
        raise Misplaced(("routing", "dead_interval"), "must be longer than hello_interval")


def _distinct(section: str, key: str, values: Iterable[Hashable]) -> None:
    seen = set()
    for index, value in enumerate(values):
        if value in seen:
            raise Misplaced((section, index, key), f"{value!r} is used twice; change one")
        seen.add(value)
