"""Light behind a bridge. It shines into every leg, and the selector passes that of one."""

from collections.abc import Callable

from gmpls_emu.audit.light import Light, Trail, Watcher, trail_of
from gmpls_emu.audit.quality import Measured
from gmpls_emu.node.optics.crossconnect import CrossConnect
from gmpls_emu.node.optics.monitors import Signal

Seen = tuple[Signal, CrossConnect | None, Trail]  # at a selector's input, from which leg, and how


class Legs:
    def __init__(
        self, watcher: Watcher, measured: Measured, is_poor: Callable[[Light, Trail], bool]
    ) -> None:
        self._watcher = watcher
        self._measured = measured
        self._is_poor = is_poor
        self._seen: dict[Light, dict[CrossConnect, Seen]] = {}

    def review(self, now: float, light: Light) -> None:
        """Trace each leg, tell the selector what has changed, and give `light` the one it takes."""
        assert light.legs is not None
        dark, legs = self._watcher.dark, light.legs
        present = light.source.legs_of(light.name, transmitting=True)
        for gone in legs.keys() - present:
            dark.pop(legs.pop(gone), None)
        trails: dict[CrossConnect | None, Trail] = {}
        arriving: dict[CrossConnect, tuple[Light, float]] = {}
        for first in present:
            if (leg := legs.get(first)) is None:
                leg = legs[first] = Light(light.name, light.source, light.sink, first, now)
                leg.whole = light
            trail, end, arrival = trail_of(leg)
            trails[first] = trail
            for switch, connection in trail:
                switch.carrying[connection] = leg
            dark.pop(leg, None)
            if arrival is None:
                dark[leg] = {end, *(switch for switch, _ in trail)}
            elif end is light.sink and trail[-1][1].trace == light.name:
                arriving[trail[-1][1]] = leg, arrival
            else:
                detail = f"the light of {light.name} reaches {trail[-1][1].trace}'s receiver"
                self._watcher.violation("wrong-receiver", now, f"{detail} at {end.name}", end.name)
        self._tell_selector(now, light, trails, arriving)
        taken = [leg for last, (leg, _) in arriving.items() if self.passes(light, last) is not None]
        chosen = next(iter([*taken, *(leg for leg, _ in arriving.values()), *legs.values()]), None)
        light.transmitter = chosen.transmitter if chosen else None
        light.on_since = chosen.on_since if chosen else now

    def _tell_selector(
        self,
        now: float,
        light: Light,
        trails: dict[CrossConnect | None, Trail],
        arriving: dict[CrossConnect, tuple[Light, float]],
    ) -> None:
        before, seen = self._seen.get(light, {}), {}
        for last in light.sink.legs_of(light.name, transmitting=False):
            old = before.get(last)
            if last in arriving:
                leg, when = arriving[last]
                trail = trails[leg.transmitter]
                signal = Signal.POOR if self._is_poor(light, trail) else Signal.GOOD
                seen[last] = signal, leg.transmitter, trail
            else:
                # The last of the light is still on its way from the break.
                beyond = old[2][len(trails.get(old[1], ())) : -1] if old else []
                when = now + sum(switch.fibres[each.out_port][2].delay for switch, each in beyond)
                seen[last] = Signal.DARK, None, []
            if old is None or old[0] is not seen[last][0]:
                self._measured(max(now, when), light.sink, last, seen[last][0])
        self._seen[light] = seen

    def passes(self, light: Light, last: CrossConnect) -> float | None:
        """From when the selector passes the leg that ends in this cross-connect, if it does."""
        if not last.bridge:
            return 0.0
        leg, since = light.sink.selections.get(last.bridge, (None, 0.0))
        return since if leg is last else None

    def any_arrives(self, light: Light) -> bool:
        return any(seen[0] is not Signal.DARK for seen in self._seen.get(light, {}).values())

    def retuned(self, light: Light) -> None:
        """A receiver that finds a new signal poor alarms again."""
        seen = self._seen.get(light, {})
        self._seen[light] = {e: news for e, news in seen.items() if news[0] is not Signal.POOR}

    def ended(self, light: Light) -> None:
        self._seen.pop(light, None)
        for leg in (light.legs or {}).values():
            leg.wanted = False
            self._watcher.dark.pop(leg, None)
