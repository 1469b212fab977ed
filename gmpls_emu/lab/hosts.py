"""The `hosts` of a lab file."""

import re
from ipaddress import ip_interface
from itertools import combinations
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from gmpls_emu.node.settings.units import Duration, Rate, Section
from gmpls_emu.topology.fields import ONE_OR_MANY, Name, Text

MOST_HOSTS = 250
MOST_INTERFACES = 64  # of one host


def _address(text: str) -> str:
    try:
        address = ip_interface(text.strip())
    except ValueError:
        raise ValueError(f"{text!r} is not an address; write it like 192.0.2.1/24") from None
    if "/" not in text:
        example = f"{address.ip}/{24 if address.version == 4 else 64}"
        raise ValueError(f"{text} lacks the length of its prefix; write it like {example}")
    ip, network = address.ip, address.network
    ends = (network.network_address, network.broadcast_address)
    if ip.is_multicast or ip.is_loopback or ip.is_unspecified or "%" in text:
        raise ValueError(f"an Ethernet interface cannot have the address {text}")
    if address.version == 4 and network.num_addresses > 2 and ip in ends:
        raise ValueError(f"{ip} stands for all of {network}; try {network[1]}/{network.prefixlen}")
    return str(address)


def _interface(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_.-]{0,14}", name) or name in ("lo", "all", "default"):
        raise ValueError(f"{name!r} cannot name an interface; use up to 15 characters, like eth1")
    return name


def _host(name: str) -> str:
    if ":" in name or name.startswith("-"):
        raise ValueError(f"a host's name has no colon, and no hyphen first; change {name!r}")
    return name


def _capability(name: str) -> str:
    if not re.fullmatch("[A-Z_]+", name):
        raise ValueError(f"{name!r} is not a capability; write it like SYS_ADMIN")
    return name


def _command(text: str) -> str:
    if "\0" in text or len(text.encode(errors="replace")) > 50_000:
        raise ValueError("a command is text of 50,000 bytes at most; put the rest in a script")
    return text


Addresses = Annotated[list[Annotated[Text, AfterValidator(_address)]], ONE_OR_MANY]
Capabilities = Annotated[list[Annotated[str, AfterValidator(_capability)]], ONE_OR_MANY]


class Host(Section):
    node: Name
    address: Addresses | None = None  # of its only interface, eth0
    interfaces: dict[Annotated[Text, AfterValidator(_interface)], Addresses | None] = Field(
        default_factory=dict, max_length=MOST_INTERFACES
    )
    rate: Annotated[Rate, Field(ge=1e3, le=1e15)] = 1e9
    hold_off: Duration = 0.5
    command: Annotated[Text, AfterValidator(_command)] | None = None
    image: Name | None = None
    capabilities: Capabilities = Field(default_factory=list)

    @model_validator(mode="after")
    def _addresses_are_apart(self) -> Self:
        if self.address and self.interfaces:
            raise ValueError("give address or interfaces, not both: address is that of a lone eth0")
        every = [
            (name, ip_interface(address))
            for name, addresses in self.addresses.items()
            for address in addresses
        ]
        for (one, a), (other, b) in combinations(every, 2):
            if a.version == b.version and a.network.overlaps(b.network):
                raise ValueError(
                    f"{a} on {one} overlaps {b} on {other}; give each a subnet of its own"
                )
        return self

    @property
    def addresses(self) -> dict[str, list[str]]:
        """Of each interface."""
        interfaces = self.interfaces or {"eth0": self.address}
        return {name: addresses or [] for name, addresses in interfaces.items()}


Hosts = Annotated[dict[Annotated[Name, AfterValidator(_host)], Host], Field(max_length=MOST_HOSTS)]
