"""Protection and priority, as a request or a class of traffic asks for them."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from gmpls_emu.node.settings.units import Section
from gmpls_emu.topology.fields import Amount, Name
from gmpls_emu.wire.messages import LOWEST_PRIORITY


def _a_level(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("a priority is a number from 0, the highest, to 7")
    return value


def _spelling(value: Any) -> Any:
    text = str(value).lower().replace(" ", "")
    if text == "1:1" or value == 61:  # which is what YAML 1.1 makes of it
        raise ValueError("there is no 1:1 protection; choose 1+1 or shared")
    return None if text in ("none", "false") else text


Level = Annotated[int, Field(ge=0, le=LOWEST_PRIORITY), BeforeValidator(_a_level)]
Protection = Annotated[Literal["1+1", "shared"] | None, BeforeValidator(_spelling)]


class Priority(Section):
    setup: Level = LOWEST_PRIORITY
    holding: Level = LOWEST_PRIORITY

    @model_validator(mode="before")
    @classmethod
    def _one_for_both(cls, value: Any) -> Any:
        if not isinstance(value, Mapping | Priority):
            return {"setup": value, "holding": value}
        if isinstance(value, Mapping) and "setup" in value:
            return {"holding": value["setup"], **value}
        return value

    @model_validator(mode="after")
    def _holds_what_it_takes(self) -> Self:
        if self.holding > self.setup:  # RFC 3209 4.7.1
            raise ValueError(
                "holding must be at least as high as setup, where 0 is the highest; "
                "or two such lightpaths would pre-empt each other for ever"
            )
        return self


class Service(Section):
    protection: Protection = None
    priority: Priority | None = None

    @property
    def priorities(self) -> tuple[int, int] | None:
        """As a node takes them."""
        if self.priority is None or self.priority.holding == LOWEST_PRIORITY:
            return None
        return self.priority.setup, self.priority.holding


class TrafficClass(Service):
    name: Name | None = None
    weight: Amount = 1.0

    @property
    def label(self) -> str:
        levels = self.priorities and "/".join(map(str, dict.fromkeys(self.priorities)))
        parts = [self.protection or "unprotected", levels and f"priority {levels}"]
        return self.name or ", ".join(filter(None, parts))


def check_service(service: Service, for_packets: bool) -> None:
    """Raises ValueError."""
    if for_packets and (service.protection or service.priorities):
        raise ValueError("protection and priority are for lightpaths, not for packet LSPs")
