"""The `events` of a lab file."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from gmpls_emu.errors import InputError
from gmpls_emu.lab.classes import Service, check_service
from gmpls_emu.lab.packet_fields import PacketRate, check_request
from gmpls_emu.lab.plan import Link, Plan
from gmpls_emu.lab.regions import Region
from gmpls_emu.node.settings.sections import Control
from gmpls_emu.node.settings.transceiver import LineRate, Width
from gmpls_emu.node.settings.units import Decibels, Duration, Probability, Section
from gmpls_emu.reading.text import suggest
from gmpls_emu.topology.fields import Amount, Name, Names, Wavelength

ACTIONS = (
    "connect",
    "disconnect",
    "retry",
    "cut",
    "repair",
    "crash",
    "restart",
    "restart_control",
    "fail",
    "mend",
    "impair",
    "probe",
    "degrade",
    "expect",
)
NO_PACKET_PROBES = "{!r} is a packet LSP; a probe follows the light of a lightpath"


class ConnectEvent(Service):
    name: Name | None = None
    source: Name = Field(alias="from")
    target: Name = Field(alias="to")
    route: list[Name] | None = None
    wavelength: Wavelength | None = None
    bidirectional: bool = False
    bandwidth: PacketRate | None = None
    adjacency: bool = False
    rate: LineRate | None = None
    slots: Width | None = None

    @model_validator(mode="after")
    def _fits_its_layer(self) -> Self:
        check_request(self.name, self.bandwidth, self.bidirectional, self.adjacency)
        check_service(self, self.bandwidth is not None)
        return self


class LinkChoice(Section):
    """The fibres that a cut or a repair takes. `one-way` is from `a` to `b`."""

    a: Name | None = None
    b: Name | None = None
    link: Name | None = None
    srlg: Name | None = None
    direction: Literal["both", "one-way"] = "both"
    only: Literal["control"] | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_pair(cls, value: Any) -> Any:
        if isinstance(value, list | tuple) and len(value) == 2:
            return {"a": value[0], "b": value[1]}
        if isinstance(value, list | tuple | str):
            raise ValueError("name the link's two ends, like [A, B], or write {link: NAME}")
        return value

    @model_validator(mode="after")
    def _names_something(self) -> Self:
        if (self.a is None) != (self.b is None):
            raise ValueError("give both ends, a and b")
        if bool(self.srlg) == bool(self.a or self.link):
            raise ValueError("give a and b, or link, or else srlg alone")
        if self.direction == "one-way" and self.a is None:
            raise ValueError("one-way needs a and b, to say which way")
        return self

    def links(self, plan: Plan) -> list[Link]:
        """Of parallel links, the first unless `link` names one. Raises InputError."""
        if self.srlg is not None:
            if found := [link for link in plan.links if self.srlg in link.srlgs]:
                return found
            groups = (group for link in plan.links for group in link.srlgs)
            raise InputError(f"no link is in the SRLG {self.srlg!r}{suggest(self.srlg, groups)}")
        among = plan.between(self.a, self.b) if self.a and self.b else plan.links
        if self.link is None:
            return [among[0]]
        if found := [link for link in among if link.name == self.link]:
            return found
        ends = f" between {self.a!r} and {self.b!r}" if self.a else ""
        hint = suggest(self.link, (link.name for link in among))
        raise InputError(f"there is no link {self.link!r}{ends}{hint}")


class Impairment(LinkChoice):
    """Packet faults on those links from now on. Any that is left out is as the lab has it."""

    direction: Literal["both"] = "both"
    loss: Probability | None = None
    delay: Duration | None = None
    jitter: Duration | None = None
    duplicate: Probability | None = None
    reorder: Probability | None = None

    def control(self, link: Link) -> Control:
        given = self.model_dump(include=set(Control.model_fields), exclude_none=True)
        return link.control.model_copy(update=given)


class Degradation(LinkChoice):
    """From now on, the GSNR of those links is `db` below their own, both ways."""

    direction: Literal["both"] = "both"
    only: None = None
    db: Decibels


class ControlRestart(Section):
    node: Name
    down: Duration = 1.0

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return value if isinstance(value, Mapping | ControlRestart) else {"node": value}


class Probe(Section):
    lightpath: Name = Field(alias="name")
    every: Annotated[Duration, Field(ge=1e-6)] = 0.001

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return value if isinstance(value, Mapping | Probe) else {"name": value}


class Expectation(Section):
    lightpath: Name = Field(alias="name")
    state: Literal["up", "blocked", "lost", "released", "pending"] | None = None
    route: list[Name] | None = None
    wavelengths: list[Wavelength] | None = None
    restored_by: (
        Literal["make-before-break", "break-before-make", "span", "packet-layer", "protection"]
        | None
    ) = None
    over: list[Name] | None = None
    slots: Width | None = None
    mode: Name | None = None
    protecting_route: list[Name] | None = None
    cause: Name | None = None
    max_setup_ms: Amount | None = None
    max_restore_ms: Amount | None = None


class LabEvent(Section):
    at: Duration
    connect: ConnectEvent | None = None
    disconnect: Name | None = None
    retry: Names | None = None  # empty: all that are lost or blocked
    cut: LinkChoice | None = None
    repair: LinkChoice | None = None
    crash: Name | None = None
    restart: Name | None = None
    restart_control: ControlRestart | None = None
    fail: Region | None = None
    mend: Region | None = None
    impair: Impairment | None = None
    probe: Probe | None = None
    degrade: Degradation | None = None
    expect: Expectation | None = None

    @field_validator("retry", mode="before")
    @classmethod
    def _all(cls, value: Any) -> Any:
        return [] if value == "all" else value

    @model_validator(mode="after")
    def _one_action(self) -> Self:
        given = [action for action in ACTIONS if getattr(self, action) is not None]
        if not given:
            raise ValueError(f"an event needs one of {', '.join(ACTIONS)}")
        if len(given) > 1:
            raise ValueError(f"an event does one thing; split {' and '.join(given)} into two")
        return self

    @property
    def action(self) -> str:
        return next(action for action in ACTIONS if getattr(self, action) is not None)
