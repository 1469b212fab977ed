"""Transponders that several legs share: a bridge feeds them all, and a selector listens to one.

They are hardware, so a selector goes on working while the control plane is down.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Protocol

from gmpls_emu.node.optics.crossconnect import CrossConnect, SwitchJournal
from gmpls_emu.node.optics.monitors import Monitors, Signal


class Pool(Protocol):
    transponders: float
    transmitters: int
    receivers: int
    journal: SwitchJournal
    monitors: Monitors


@dataclass(slots=True, eq=False)
class Bridge:
    number: int
    key: tuple[Hashable, bool]  # its session, and whether it transmits
    legs: list[CrossConnect] = field(default_factory=list)
    claims: set[Hashable] = field(default_factory=set)  # keep the transponder while it has no leg
    selected: CrossConnect | None = None


class Bridges:
    def __init__(self, pool: Pool, selector_time: float) -> None:
        self._pool = pool
        self._selector_time = selector_time
        self._by_key: dict[tuple[Hashable, bool], Bridge] = {}
        self._by_number: dict[int, Bridge] = {}
        self._made = 0
        self.claimed: dict[Hashable, list[Bridge]] = {}
        self.on_switch: Callable[[CrossConnect], None] = lambda left: None  # it left a failed leg

    def claim(self, owner: Hashable, session: Hashable, transmits: bool) -> int:
        """The number of the session's bridge or selector; 0 if there is no transponder for it."""
        pool, bridge = self._pool, self._by_key.get((session, transmits))
        if bridge is None:
            if (pool.transmitters if transmits else pool.receivers) >= pool.transponders:
                return 0
            pool.transmitters += transmits
            pool.receivers += not transmits
            self._made += 1
            bridge = Bridge(self._made, (session, transmits))
            self._by_key[bridge.key] = self._by_number[bridge.number] = bridge
        if owner not in bridge.claims:
            bridge.claims.add(owner)
            self.claimed.setdefault(owner, []).append(bridge)
        return bridge.number

    def disclaim(self, owner: Hashable) -> None:
        for bridge in self.claimed.pop(owner, ()):
            bridge.claims.remove(owner)
            self._close_if_idle(bridge)

    def _close_if_idle(self, bridge: Bridge) -> None:
        if not (bridge.legs or bridge.claims):
            del self._by_key[bridge.key], self._by_number[bridge.number]
            self._pool.transmitters -= bridge.key[1]
            self._pool.receivers -= not bridge.key[1]

    def joined(self, now: float, leg: CrossConnect) -> None:
        bridge = self._by_number[leg.bridge]
        bridge.legs.append(leg)
        if not bridge.key[1] and (bridge.selected is None or self._has_failed(bridge.selected)):
            self._select(now, bridge, leg)

    def left(self, now: float, leg: CrossConnect) -> None:
        bridge = self._by_number[leg.bridge]
        bridge.legs.remove(leg)
        if bridge.selected is leg:
            bridge.selected = None
            others = sorted(bridge.legs, key=lambda e: (self._is_good(e), not self._has_failed(e)))
            if others:
                self._select(now, bridge, others[-1])
        self._close_if_idle(bridge)

    def review(self, now: float, leg: CrossConnect) -> None:
        """The light of a leg has changed."""
        bridge = self._by_number[leg.bridge]
        if (old := bridge.selected) is not None and self._has_failed(old) and self.leave(now, old):
            self.on_switch(old)

    def leave(self, now: float, leg: CrossConnect) -> bool:
        """Go to another leg, if one has good light. Returns whether the selector has moved."""
        bridge = self._by_number[leg.bridge]
        good = [each for each in bridge.legs if each is not leg and self._is_good(each)]
        if bridge.selected is not leg or not good:
            return False
        self._select(now, bridge, good[-1])
        return True

    def take(self, now: float, leg: CrossConnect, unless_lit: bool = False) -> None:
        """Go to this leg, unless it has failed."""
        bridge = self._by_number[leg.bridge]
        if bridge.selected is leg or self._has_failed(leg):
            return
        if not (unless_lit and bridge.selected is not None and self._is_good(bridge.selected)):
            self._select(now, bridge, leg)

    def _select(self, now: float, bridge: Bridge, leg: CrossConnect) -> None:
        bridge.selected = leg
        self._pool.journal.selected(now, now + self._selector_time, leg.out_channel)

    def _is_good(self, leg: CrossConnect) -> bool:
        signal = self._pool.monitors.signals.get(leg.out_channel)
        return signal is Signal.GOOD and not leg.shuttered

    def _has_failed(self, leg: CrossConnect) -> bool:
        signal = self._pool.monitors.signals.get(leg.out_channel, Signal.GOOD)
        return signal is not Signal.GOOD or leg.shuttered
