"""One lightpath's signalling as a text ladder: a column for each node, a row for each message."""

from collections.abc import Iterable, Iterator

from gmpls_emu.errors import InputError
from gmpls_emu.reading.text import some
from gmpls_emu.wire.describe import Description

_NAMES_LISTED = 20
_NAME_WIDTH = 20


def exchange(packets: Iterable[Description], lightpath: str) -> list[Description]:
    """The messages of the sessions with this name, or failing that with this tunnel id."""
    messages = [
        {key: value for key, value in {**packet, **inner}.items() if key != "messages"}
        for packet in packets
        for inner in packet.get("messages", [packet])
        if "session" in inner or "name" in inner
    ]
    named = [item for item in messages if item.get("name") == lightpath]
    sessions = {item["session"] for item in named if "session" in item} or {
        each for item in messages for each in _sessions(item) if each.endswith(f":{lightpath}")
    }
    if not (sessions or named):
        names = list(dict.fromkeys(item["name"] for item in messages if "name" in item))
        listed = some(map(repr, names), _NAMES_LISTED) or "none with a name"
        raise InputError(f"no lightpath {lightpath!r} in the capture, which has {listed}")
    return [
        item
        for item in messages
        if item.get("name") == lightpath or not sessions.isdisjoint(_sessions(item))
    ]


def _sessions(message: Description) -> list[str]:
    """PCEP has none, and goes by the name alone."""
    return list(message.get("sessions", [message["session"]])) if "session" in message else []


def ladder(messages: list[Description]) -> Iterator[str]:
    ends = ("source", "destination")
    named = {item[end]: item.get(f"{end}_name", "") for item in messages for end in ends}
    nodes, names = list(named), [name[:_NAME_WIDTH] for name in named.values()]
    width = max(max(map(len, nodes + names)) + 2, *(len(item["type"]) + 5 for item in messages))
    margin = width // 2
    if any(names):
        yield (" " * 19 + "".join(name.center(width) for name in names)).rstrip()
    yield (f"{'frame':>6} {'ms':>11} " + "".join(node.center(width) for node in nodes)).rstrip()
    for item in messages:
        row = list((" " * margin + "|").ljust(width) * len(nodes))
        start = nodes.index(item["source"]) * width + margin
        stop = nodes.index(item["destination"]) * width + margin
        if start != stop:
            shaft = item["type"].center(abs(stop - start) - 2, "-")
            arrow = shaft + ">" if start < stop else "<" + shaft
            row[min(start, stop) + 1 : max(start, stop)] = arrow
        # The session is the same on every row.
        notes = [item["summary"].partition(", ")[2], *item["problems"]]
        if start == stop:
            notes.insert(0, f"{item['type']} to itself")
        link = f" [{item['interface']}]" if "interface" in item else ""
        elapsed = (item["time"] - messages[0]["time"]) * 1000
        yield f"{item['frame']:>6} {elapsed:>11.3f} {''.join(row)}{'; '.join(notes)}{link}"
