"""Whether a lightpath that is called protected would survive any one cut, judged at rest."""

from collections.abc import Hashable, Iterator, Mapping
from itertools import combinations

from gmpls_emu.audit.light import Light, Switch, Trail, trail_of
from gmpls_emu.node.commands import Inventory
from gmpls_emu.node.optics.crossconnect import CLIENT


def reserved_trail(light: Light, inventories: Mapping[str, Inventory]) -> tuple[Trail, bool]:
    """The way that the switches have reserved for this light, and whether it is whole."""
    trail: Trail = []
    switch, port, channel = light.source, CLIENT, None
    while switch.name in inventories and len(trail) < 10_000:
        found = [
            each
            for each in inventories[switch.name].reservations
            if (each.trace, each.in_port) == (light.name, port)
            and channel in (None, each.in_channel)
        ]
        if not found:
            break
        trail.append((switch, planned := found[0]))
        if planned.out_port == CLIENT:
            return trail, switch is light.sink
        if planned.out_port not in switch.fibres or planned.out_port in switch.dark_ports:
            break
        (switch, port, _), channel = switch.fibres[planned.out_port], planned.out_channel
    return trail, False


def risks(trail: Trail) -> set[Hashable]:
    """The links and SRLGs of which any one cut darkens it."""
    links = [switch.fibres[each.out_port][2] for switch, each in trail if each.out_port != CLIENT]
    return {*(link.name for link in links), *(f"SRLG {g}" for link in links for g in link.srlgs)}


def standby_trails(light: Light, reserved: tuple[Trail, bool]) -> list[Trail]:
    """The whole ways, lit or reserved, other than the one that carries the light."""
    others = (
        leg for leg in (light.legs or {}).values() if leg.transmitter is not light.transmitter
    )
    found = [
        trail for trail, end, at in map(trail_of, others) if at is not None and end is light.sink
    ]
    return [*found, reserved[0]] if reserved[1] else found


def flaw(working: Trail, standby: Trail) -> str | None:
    if common := risks(working) & risks(standby):
        return f"both its legs run through {min(map(str, common))}"
    if any(each.width < working[0][1].width for _, each in standby):
        return "its second leg is too narrow"
    for switch, planned in standby:
        port = planned.out_port
        for real in switch.inputs.values() if planned.shuttered and port != CLIENT else ():
            if real.slots_at(port, True) & planned.slots_at(port, True):
                return f"{real.trace} uses what is reserved for it at {switch.name}"
    return None


def contests(backups: Mapping[Light, Trail]) -> Iterator[tuple[Light, str]]:
    """Backups that share a wavelength, although one cut would call on both."""
    users: dict[tuple[Switch, int], list[tuple[Light, int]]] = {}
    for light, trail in backups.items():
        for switch, each in trail[:-1]:
            slots = each.slots_at(each.out_port, True)
            users.setdefault((switch, each.out_port), []).append((light, slots))
    working = {light: risks(trail_of(light)[0]) for light in backups}
    for (switch, _), sharers in users.items():
        for (one, its), (other, theirs) in combinations(sharers, 2):
            if its & theirs and (common := working[one] & working[other]):
                where = min(map(str, common))
                yield one, f"it shares with {other.name} at {switch.name}, and both cross {where}"
