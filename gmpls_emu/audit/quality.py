"""Whether light that reaches its receiver can be read there: its width, its reach and its GSNR."""

import math
from collections.abc import Callable
from typing import NamedTuple

from gmpls_emu.audit.light import Light, Switch, Trail, Watcher
from gmpls_emu.lab.plan import Link, Plan
from gmpls_emu.node.optics.crossconnect import CrossConnect
from gmpls_emu.node.optics.monitors import Signal
from gmpls_emu.node.settings.transceiver import TransceiverMode
from gmpls_emu.wire.quality import gsnr_of, noise_of

Measured = Callable[[float, Switch, CrossConnect, Signal], None]


class Setting(NamedTuple):
    """What a transmitter was asked to carry, and how its ingress has set it."""

    rate: float | None
    slots: int | None
    mode: str | None


class Receivers:
    def __init__(self, plan: Plan, watcher: Watcher, measured: Measured) -> None:
        self._watcher = watcher
        self._measured = measured
        config = next(iter(plan.sites.values())).config
        self._modes = {mode.name: mode for mode in config.transceiver}
        self._guard = 0 if config.grid is None else config.grid.guard
        self._margin = config.margin
        self._has_gsnr = plan.physical is not None
        self._ends = 0 if config.terminal_gsnr is None else noise_of(config.terminal_gsnr)
        self._blind = {n for n, s in plan.sites.items() if not s.config.signalling.private_objects}
        self._fibres: dict[tuple[str, int], tuple[int, int]] = {}  # metres and noise
        self._degraded_at: dict[Link, float] = {}
        for link in plan.links:
            self._set(link, 0.0)

    def _set(self, link: Link, penalty: float) -> None:
        for node in (link.a, link.b):
            gsnr = link.gsnr_from(node)
            noise = 0 if gsnr is None else noise_of(gsnr - penalty)
            self._fibres[node, link.port_at(node)] = round(link.km * 1000), noise

    def degrade(self, now: float, link: Link, penalty: float) -> None:
        self._degraded_at[link] = now
        self._set(link, penalty)

    def _sums(self, trail: Trail) -> tuple[int, int]:
        metres, noise = 0, self._ends
        for switch, connection in trail[:-1]:
            more = self._fibres[switch.name, connection.out_port]
            metres += more[0]
            noise += more[1]
        return metres, noise

    def gsnr(self, trail: Trail) -> float | None:
        return gsnr_of(self._sums(trail)[1]) if self._has_gsnr else None

    def mode(self, light: Light) -> TransceiverMode | None:
        return self._modes.get(light.setting.mode) if light.setting else None

    def shortfall(self, light: Light, trail: Trail, margin: float = 0.0) -> str | None:
        """What is wrong with the light at the end of a whole trail."""
        if (mode := self.mode(light)) is None:
            return None
        metres, noise = self._sums(trail)
        if mode.reach_km is not None and metres > round(mode.reach_km * 1000):
            return f"travels {metres / 1000:g} km, where {mode.name} reaches {mode.reach_km:g}"
        if mode.gsnr is not None and (gsnr := gsnr_of(noise)) < mode.gsnr + margin:
            return f"has a GSNR of {gsnr:.2f} dB, where {mode.name} needs {mode.gsnr + margin:g}"
        return None

    def readable(self, time: float, light: Light, trail: Trail) -> bool:
        """The receiver's node hears when that changes."""
        switch, dropped = trail[-1]
        good = self.shortfall(light, trail) is None
        if good == (light.poor_at is dropped):
            light.poor_at = None if good else dropped
            self._measured(time, switch, dropped, Signal.GOOD if good else Signal.POOR)
        return good

    def check_new(
        self, now: float, light: Light, trail: Trail, since: float, bypassed: bool
    ) -> None:
        """When a transmitter is set. Its set-up began at `since`. If a cut has been `bypassed`
        meanwhile, the route may be longer than the ingress knows."""
        name, setting, mode = light.name, light.setting, self.mode(light)
        assert setting is not None
        needed = mode.slots_for(setting.rate or 0.0) if mode else None if self._modes else 1
        if needed is None:
            detail = f"{name} is sent in the mode {setting.mode}, which cannot carry it"
            self._watcher.violation("too-narrow", now, detail, light.source.name)
            return
        needed = max(needed + self._guard, setting.slots or 0)
        for switch, connection in trail:
            if connection.width < needed:
                detail = f"{name} needs {needed} slots, and has {connection.width} at {switch.name}"
                self._watcher.violation("too-narrow", now, detail, switch.name)
                return
        wrong = self.shortfall(light, trail, self._margin)
        if wrong and not bypassed and self._known(trail, since):
            self._watcher.violation("poor-signal", now, f"{name} {wrong}", light.sink.name)

    def _known(self, trail: Trail, since: float) -> bool:
        """Whether the Path could have shown the quality that the light has now."""
        for switch, connection in trail:
            fibre = switch.fibres.get(connection.out_port)
            changed = self._degraded_at.get(fibre[2], -math.inf) if fibre else -math.inf
            if switch.name in self._blind or changed >= since:
                return False
        return True
