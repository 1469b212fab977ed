"""What a node holds at rest, against what its light needs."""

from collections import Counter
from collections.abc import Iterable

from gmpls_emu.node.commands import Inventory
from gmpls_emu.node.optics.crossconnect import CLIENT, CrossConnect


def leftovers(
    inventory: Inventory,
    journalled: Iterable[CrossConnect],
    used: list[CrossConnect],
    planned: list[CrossConnect],
    blocks: Counter[str],
) -> list[str]:
    found = []
    real, lit = ({_ends(each) for each in them} for them in (inventory.cross_connects, used))
    for ends in sorted(real.union(map(_ends, journalled)) - lit):
        found.append(
            "a cross-connect of no lightpath, from port {} channel {} to {}/{}".format(*ends)
        )
    for ends in sorted(lit - real):
        found.append(
            "no record of its cross-connect from port {} channel {} to {}/{}".format(*ends)
        )
    for ends in sorted(Counter(map(_ends, inventory.reservations)) - Counter(map(_ends, planned))):
        found.append(
            "a reservation of no lightpath, from port {} channel {} to {}/{}".format(*ends)
        )
    for outward, taken in enumerate((inventory.wavelengths_in, inventory.wavelengths_out)):
        for port, mask in taken.items():
            needed = 0
            for each in (*used, *planned):
                needed |= each.slots_at(port, bool(outward))
            if mask != needed:
                side = "outgoing" if outward else "incoming"
                found.append(f"{side} wavelengths {mask:#b} on port {port}, unlike its light")
    for what, held, needed in (
        ("converters", inventory.converters, sum(map(_converts, used))),
        (
            "transmitters",
            inventory.transmitters,
            len({c.bridge or c for c in used if c.in_port == CLIENT}),
        ),
        (
            "receivers",
            inventory.receivers,
            len({c.bridge or c for c in used if c.out_port == CLIENT}),
        ),
    ):
        if held != needed:
            found.append(f"{held} {what}, where its light needs {needed}")
    found += [f"a state block for {name}" for name in Counter(inventory.state_blocks) - blocks]
    found += [f"no state block for {name}" for name in blocks - Counter(inventory.state_blocks)]
    return found


def _ends(connection: CrossConnect) -> tuple[int, int, int, int]:
    return connection.in_port, connection.in_channel, connection.out_port, connection.out_channel


def _converts(connection: CrossConnect) -> bool:
    through = CLIENT not in (connection.in_port, connection.out_port)
    return through and connection.in_channel != connection.out_channel
