"""The configuration file of a stand-alone node. docs/containers.md describes every key."""

import logging
from collections.abc import Callable, Hashable, Iterable
from ipaddress import IPv4Address
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, BaseModel, Field, model_validator

from gmpls_emu.errors import InputError
from gmpls_emu.lab.bare_numbers import bare_numbers
from gmpls_emu.lab.classes import Service
from gmpls_emu.lab.pce import check_asking
from gmpls_emu.node.settings.formats import readable
from gmpls_emu.node.settings.node import NodeConfig, PortConfig
from gmpls_emu.node.settings.sections import Routing, Signalling, Timing
from gmpls_emu.node.settings.transceiver import LineRate, Width, check_demand
from gmpls_emu.node.settings.units import Duration, Section
from gmpls_emu.reading.document import Document, Misplaced, Overrides, parse_overrides
from gmpls_emu.reading.shipped import find_shipped, shipped_names
from gmpls_emu.reading.text import find_file, suggest
from gmpls_emu.topology.fields import Count, Name, Text, Wavelength
from gmpls_emu.wire.messages import Interface

M = TypeVar("M", bound=BaseModel)
R = TypeVar("R", bound="Router")

FORMAT = 1
PROFILES = "nodes/profiles"
_OWN = "that is this node's own router id"

# RFC 2328 appendices B and C.3.
_STANDARD_ROUTING = Routing(
    hello_interval=10, dead_interval=40, retransmit_interval=5, min_ls_arrival=1, min_ls_interval=5
)
# RFC 2205 3.7, RFC 2961 6.2, RFC 8370 3, and the 3.5 intervals of RFC 3209 5.3, rounded up.
_STANDARD_SIGNALLING = Signalling(
    refresh=30, retransmit=0.5, retransmit_limit=3, hello_interval=9, hello_misses=4
)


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


def link_end(text: str) -> Interface:
    """From `ROUTER/PORT`, or from an address, which gives interface 0."""
    address, slash, port = text.partition("/")
    try:
        end = Interface(int(IPv4Address(address)), int(port) if slash else 0)
    except ValueError:
        end = None
    if end is None or (slash and not 0 < end.interface <= 0xFFFFFFFF):
        raise ValueError(f"{text!r} is not a link's far end; write it like 10.0.0.2/1 or 192.0.2.2")
    return end


def _is_link_end(text: str) -> str:
    link_end(text)
    return text


class Lightpath(Service):
    name: Name
    to: IPv4Address
    wavelength: Wavelength | None = None
    bidirectional: bool = False
    rate: LineRate | None = None
    slots: Width | None = None
    route: tuple[Annotated[Text, AfterValidator(_is_link_end)], ...] = Field((), max_length=255)


class Router(_Versioned, NodeConfig):
    """What a node by itself and a PCE by itself have in common."""

    name: Name
    ports: tuple[Port, ...] = ()
    timers: Literal["lab", "standard"] = "lab"

    def with_standard_timers(self) -> Self:
        routing = _over(_STANDARD_ROUTING, self.routing)
        signalling = _over(_STANDARD_SIGNALLING, self.signalling)
        return self.model_copy(update={"routing": routing, "signalling": signalling})

    def with_slots_on_ports(self, slots: int) -> Self:
        """A port that does not say otherwise has the whole grid."""
        ports = [
            port
            if "wavelengths" in port.model_fields_set
            else port.model_copy(update={"wavelengths": slots})
            for port in self.ports
        ]
        return self.model_copy(update={"ports": tuple(ports)})


class Standalone(Router):
    ports: tuple[Port, ...] = Field(min_length=1)
    converters: Count = 0
    profile: Text | None = None
    lightpaths: tuple[Lightpath, ...] = ()

    def timed_by(self, profile: Profile) -> Self:
        return self.model_copy(update={"timing": _over(profile.timing, self.timing)})

    def port_to(self, end: Interface) -> Port | None:
        """The port whose far end a route names so."""
        for port in self.ports:
            names = [Interface(int(port.neighbor), port.remote_id)]
            if port.remote_address is not None:
                names.append(Interface(int(port.remote_address)))
            if end in names:
                return port
        return None


def _over(defaults: M, written: M) -> M:
    keys = {key: getattr(written, key) for key in written.model_fields_set}
    return defaults.model_copy(update=keys)


def load_config(path: Path, overrides: Overrides = ()) -> Standalone:
    """Raises InputError."""
    return load_router(path, overrides, Standalone, _complete)


def load_router(
    path: Path, overrides: Overrides, model: type[R], complete: Callable[[R, Document], R]
) -> R:
    """`complete` may raise Misplaced."""
    document = Document.read(path)
    for key, value in parse_overrides(overrides).items():
        document.set(key, value)
    config = _validated(document, model)
    if config.timers == "standard":
        config = config.with_standard_timers()
    if config.grid is not None:
        config = config.with_slots_on_ports(config.grid.slots)
    try:
        _check_ports(config)
        return complete(config, document)
    except Misplaced as error:
        raise InputError(document.locate(error.where, error.message)) from None


def _complete(config: Standalone, document: Document) -> Standalone:
    _check_lightpaths(config)
    if config.profile is not None:
        config = config.timed_by(_profile(config.profile, document.folders))
    if config.pce is not None:
        check_asking(config)
        if config.pce.labels and "available_labels" not in config.routing.model_fields_set:
            routing = config.routing.model_copy(update={"available_labels": True})
            config = config.model_copy(update={"routing": routing})
    return config


def _profile(name: str, folders: list[Path]) -> Profile:
    path = find_file(name, folders) or find_shipped(name, PROFILES)
    if path is None:
        hint = suggest(name, shipped_names(PROFILES))
        raise Misplaced(("profile",), f"there is no file or shipped profile {name!r}{hint}")
    return _validated(Document.read(path), Profile)


def _validated(document: Document, model: type[M]) -> M:
    found = document.validate(model)
    doubts = [document.locate(*doubt) for doubt in bare_numbers(document.data, found)]
    for warning in (*document.warnings, *doubts):
        logging.getLogger("gmpls_emu").warning("warning: %s", warning)
    return found


def _check_ports(config: Router) -> None:
    distinct("ports", "id", (port.id for port in config.ports))
    distinct("ports", "interface", (port.interface for port in config.ports))
    for key in ("local_address", "remote_address"):
        distinct("ports", key, (getattr(port, key) for port in config.ports))
    for index, port in enumerate(config.ports):
        if port.neighbor == config.router_id:
            raise Misplaced(("ports", index, "neighbor"), _OWN)
        if port.remote_address == config.router_id:
            raise Misplaced(("ports", index, "remote_address"), _OWN)
    if config.routing.dead_interval <= config.routing.hello_interval:
        raise Misplaced(("routing", "dead_interval"), "must be longer than hello_interval")


def _check_lightpaths(config: Standalone) -> None:
    distinct("lightpaths", "name", (path.name for path in config.lightpaths))
    widest = max(port.wavelengths for port in config.ports)
    for index, path in enumerate(config.lightpaths):
        if path.to == config.router_id:
            raise Misplaced(("lightpaths", index, "to"), _OWN)
        if (path.wavelength or 0) >= widest:
            message = f"this node's fibres have wavelengths 0 to {widest - 1}"
            raise Misplaced(("lightpaths", index, "wavelength"), message)
        try:
            check_demand(config.transceiver, config.grid, path.rate, path.slots)
        except ValueError as error:
            raise Misplaced(("lightpaths", index), str(error)) from None
        if path.route and config.port_to(link_end(path.route[0])) is None:
            message = f"{path.route[0]} is not the far end of one of this node's ports"
            raise Misplaced(("lightpaths", index, "route", 0), message)


def distinct(section: str, key: str, values: Iterable[Hashable]) -> None:
    seen = set()
    for index, value in enumerate(values):
        if value is not None and value in seen:
            shown = value if isinstance(value, IPv4Address) else repr(value)
            raise Misplaced((section, index, key), f"{shown} is used twice; change one")
        seen.add(value)
