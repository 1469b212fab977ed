"""The lab file. docs/lab-files.md describes every key."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    ValidationInfo,
    field_validator,
    model_validator,
)

from gmpls_emu.errors import InputError
from gmpls_emu.lab.classes import Service, TrafficClass, check_service
from gmpls_emu.lab.events import LabEvent
from gmpls_emu.lab.failure_rates import FailureRates
from gmpls_emu.lab.hosts import Hosts
from gmpls_emu.lab.matrix import read_matrix
from gmpls_emu.lab.packet_fields import PacketRate, check_request
from gmpls_emu.lab.pce import LabPce
from gmpls_emu.lab.physical import Physical
from gmpls_emu.node.settings.channels import ChannelPlan
from gmpls_emu.node.settings.domain import Borders
from gmpls_emu.node.settings.formats import readable
from gmpls_emu.node.settings.sections import Control, Restoration, Routing, Signalling, Timing
from gmpls_emu.node.settings.transceiver import Grid, LineRate, Transceiver, Width
from gmpls_emu.node.settings.units import Duration, Section
from gmpls_emu.reading.document import document_of
from gmpls_emu.reading.text import find_file, suggest_file
from gmpls_emu.topology.fields import Amount, Count, Name, Names, Text, Wavelengths
from gmpls_emu.topology.model import LinkOverride, Nodes, Topology
from gmpls_emu.topology.source import load_topology

FORMAT = 1
DEFAULT_HOLDING = 60.0
MAX_TIME_SCALE = 1000


class Demand(Section):
    source: Name = Field(alias="from")
    target: Name = Field(alias="to")
    weight: Amount = 1.0


class RateRange(Section):
    """Whole Gb/s, each as likely as the others."""

    min: LineRate
    max: LineRate

    @model_validator(mode="after")
    def _holds_one(self) -> Self:
        if not self.gigabits:
            raise ValueError("no whole number of Gb/s lies from min to max")
        return self

    @property
    def gigabits(self) -> range:
        return range(math.ceil(self.min / 1e9 - 1e-9), math.floor(self.max / 1e9 + 1e-9) + 1)


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str | int | float) else value


def _form_of_rates(value: Any) -> str:
    return "range" if isinstance(value, Mapping | RateRange) else "list"


Rates = Annotated[
    Annotated[RateRange, Tag("range")]
    | Annotated[list[LineRate], Field(min_length=1), BeforeValidator(_listed), Tag("list")],
    Discriminator(_form_of_rates),
]


class Traffic(Service):
    erlang: float = Field(gt=0, allow_inf_nan=False)
    holding: Duration | None = None
    interarrival: Duration | None = None
    requests: int = Field(ge=1)
    warmup: int | None = Field(None, ge=0)  # requests; None leaves the choice to the run
    matrix: list[Demand] = Field(default_factory=list)  # empty: uniform over ordered pairs
    bidirectional: bool = False
    bandwidth: PacketRate | None = None
    classes: list[TrafficClass] = Field(default_factory=list)
    rate: Rates | None = None
    slots: Annotated[list[Width], Field(min_length=1), BeforeValidator(_listed)] | None = None

    @field_validator("matrix", mode="before")
    @classmethod
    def _read_matrix(cls, value: Any, info: ValidationInfo) -> Any:
        if not isinstance(value, str | Path):
            return [] if value is None else value
        document = document_of(info)
        try:
            path = find_file(value, document.folders)
            if path is None:
                raise InputError(
                    f"there is no file {str(value)!r}{suggest_file(value, document.folders)}"
                )
            demands = read_matrix(path, document.warnings)
        except InputError as error:
            raise ValueError(str(error)) from None
        for index, demand in enumerate(demands):
            document.origins["traffic", "matrix", index] = demand.where
        return [{"from": d.source, "to": d.target, "weight": d.weight} for d in demands]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.holding is not None and self.interarrival is not None:
            raise ValueError("give holding or interarrival, not both: erlang fixes the other")
        check_request(None, self.bandwidth, self.bidirectional)
        if self.classes and (self.protection or self.priority):
            raise ValueError("with classes, give protection and priority in each of them")
        if self.classes and not any(each.weight for each in self.classes):
            raise ValueError("every class has the weight zero")
        if len({each.label for each in self.classes}) < len(self.classes):
            raise ValueError("two classes are alike; give each a name")
        for each in self.services:
            check_service(each, self.bandwidth is not None)
        if self.mean_holding == 0:
            raise ValueError("holding and interarrival must be longer than zero")
        if self.matrix and not any(demand.weight for demand in self.matrix):
            raise ValueError("every weight in the matrix is zero")
        return self

    @property
    def services(self) -> list[TrafficClass]:
        """Empty if every request is a plain lightpath."""
        if self.protection or self.priorities:
            return [TrafficClass(protection=self.protection, priority=self.priority)]
        return self.classes

    @property
    def mean_holding(self) -> float:
        if self.interarrival is not None:
            return self.erlang * self.interarrival
        return DEFAULT_HOLDING if self.holding is None else self.holding


class Lab(Section):
    format: int = Field(FORMAT, ge=1, le=FORMAT)
    name: Name = "lab"
    description: Text = ""
    seed: int = Field(1, ge=0)
    topology: Topology
    nodes: Nodes = Field(default_factory=list)
    links: list[LinkOverride] = Field(default_factory=list)
    domains: dict[Name, Names] = Field(default_factory=dict)
    borders: Borders = Borders()
    numbered: bool = False  # every link gets addresses
    link_delay: Duration | None = None
    wavelengths: Wavelengths = 32
    channels: ChannelPlan = ChannelPlan()
    grid: Grid | None = None
    transceiver: Transceiver = ()
    converters: Count = 0
    add_drop_ports: Count | None = None
    physical: Physical = Physical()
    timing: Timing = Timing()
    control: Control = Control()
    routing: Routing = Routing()
    signalling: Signalling = Signalling()
    restoration: Restoration = Restoration()
    hosts: Hosts = Field(default_factory=dict)
    pce: LabPce | None = None
    events: list[LabEvent] = Field(default_factory=list)
    traffic: Traffic | None = None
    failures: FailureRates | None = None
    until: Duration | None = None
    time_scale: float = Field(1.0, ge=1, le=MAX_TIME_SCALE)
    warnings: list[str] = Field(default_factory=list)  # what was guessed while reading its files

    @property
    def longest_wait(self) -> float:
        """Of a node's timers: the measure of how long the network may take to come to rest."""
        retrying = self.restoration.retries * self.restoration.retry_interval
        return max(self.signalling.refresh, self.restoration.hold, retrying, 30.0)

    @model_validator(mode="before")
    @classmethod
    def _readable(cls, data: Any) -> Any:
        return readable(cls, data, "lab", FORMAT)

    @field_validator("topology", mode="before")
    @classmethod
    def _read_topology(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, list):
            raise ValueError("put this list under a `links:` key")
        if not isinstance(value, str | Path):
            return value
        try:
            return load_topology(value, document_of(info).folders)
        except InputError as error:
            raise ValueError(str(error)) from None
