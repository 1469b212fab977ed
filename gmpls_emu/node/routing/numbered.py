"""Numbered links: addresses on the wire, and `Interface(router, port)` inside the node.

An address that the TE database does not know passes through untouched.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeVar

from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import NUMBERED, Excludes, Exclusion, Hop, Interface

M = TypeVar("M", bound=m.Message)


class Direction(NamedTuple):
    hop: Callable[[Hop], Hop]
    interface: Callable[[Interface], Interface]
    exclusion: Callable[[Exclusion], Exclusion]
    node: Callable[[int], int]

    def error(self, error: m.Error) -> m.Error:
        return error._replace(
            node=self.node(error.node),
            link=error.link and self.interface(error.link),
            incoming=error.incoming and self.interface(error.incoming),
            excluded=tuple(map(self.interface, error.excluded)),
        )


class NumberedLinks:
    def __init__(self, ted: TeDatabase) -> None:
        self._ted = ted
        self.inbound = Direction(self._hop_in, self._interface_in, self._exclusion_in, self.owner)
        self.outbound = Direction(self._hop_out, self._interface_out, self._exclusion_out, int)

    def inward(self, message: M) -> M:
        return _translate(message, self.inbound) if self._ted.addresses else message

    def outward(self, message: M) -> M:
        return _translate(message, self.outbound) if self._ted.addresses else message

    def owner(self, address: int) -> int:
        """The router that has the address; any of its addresses may name a node."""
        end = self._ted.interface_of(address)
        return address if end is None else end.router

    def _end(self, address: int, interface: int, prefix: int) -> Interface | None:
        """What an IPv4 subobject names, unless that is a router or a group of them."""
        end = None if interface or prefix < 32 else self._ted.interface_of(address)
        return end if end and end.router != address else None

    def _hop_in(self, hop: Hop) -> Hop:
        end = self._end(hop.router, hop.interface, hop.detail.prefix if hop.detail else 32)
        return hop._replace(router=end.router, interface=end.interface) if end else hop

    def _hop_out(self, hop: Hop) -> Hop:
        address = self._ted.address_of(Interface(hop.router, hop.interface))
        return hop._replace(router=address, interface=0) if address else hop

    def _interface_in(self, named: Interface) -> Interface:
        if named.interface == NUMBERED:
            return self._ted.interface_of(named.router) or named
        return named if named.interface else Interface(self.owner(named.router))

    def _interface_out(self, end: Interface) -> Interface:
        address = self._ted.address_of(end)
        return Interface(address, NUMBERED) if address else end

    def _exclusion_in(self, each: Exclusion) -> Exclusion:
        if (end := self._end(each.router, each.interface, each.prefix)) is None:
            return each
        interface = 0 if each.kind == Excludes.NODE else end.interface
        return each._replace(router=end.router, interface=interface)

    def _exclusion_out(self, each: Exclusion) -> Exclusion:
        address = self._ted.address_of(Interface(each.router, each.interface))
        return each._replace(router=address, interface=0) if address else each


def _translate(message: M, way: Direction) -> M:
    if isinstance(message, m.Path):
        return replace(
            message,
            ero=tuple(map(way.hop, message.ero)),
            rro=tuple(map(way.hop, message.rro)),
            xro=tuple(map(way.interface, message.xro)),
            exclusions=tuple(map(way.exclusion, message.exclusions)),
        )
    if isinstance(message, m.Resv):
        others = tuple(_translate(each, way) for each in message.others)
        return replace(message, rro=tuple(map(way.hop, message.rro)), others=others)
    if isinstance(message, m.PathErr | m.ResvErr | m.Notify):
        return replace(message, error=way.error(message.error))
    return message
