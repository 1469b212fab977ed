"""`gmpls-emu decode`: the RSVP, OSPF and PCEP packets of any capture."""

import json
import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gmpls_emu.errors import InputError

if TYPE_CHECKING:
    from gmpls_emu.wire.rsvp import Channels

_LISTS = ("objects", "lsas", "messages")


def register(app: typer.Typer) -> None:
    app.command()(decode)


def decode(
    capture: Annotated[str, typer.Argument(help="A pcap or pcapng file; - for standard input.")],
    as_json: Annotated[bool, typer.Option("--json", help="A line of JSON per packet.")] = False,
    lightpath: Annotated[
        str | None, typer.Option(help="Draw one lightpath's messages, by name or tunnel id.")
    ] = None,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="List objects and LSAs.")
    ] = False,
    channels: Annotated[
        str,
        typer.Option(
            metavar="FIRST/SPACING",
            help="Where wavelength 0 is, and the next ones. With 6.25GHz, where slot 0 begins.",
        ),
    ] = "193.1THz/50GHz",
) -> None:
    """Print the RSVP, OSPF and PCEP packets of a capture."""
    from gmpls_emu.capture.ladder import exchange, ladder
    from gmpls_emu.reading.text import printable

    packets: Iterable[dict[str, Any]] = _read(capture, _grid(channels))
    if lightpath is not None:
        packets = exchange(packets, lightpath)
    if as_json:
        lines: Iterable[str] = map(json.dumps, packets)
    elif lightpath is not None:
        lines = ladder(list(packets))
    else:
        lines = _listing(packets, verbose)
    for line in lines:
        # Names come from the capture, and must not reach the terminal as escape codes.
        print(line if line.isprintable() else printable(line), flush=capture == "-")


def _warn(text: str) -> None:
    print(f"warning: {text}", file=sys.stderr)


def _grid(text: str) -> "Channels":
    from gmpls_emu.node.settings.channels import frequency
    from gmpls_emu.wire.rsvp import Channels

    first, _, spacing = text.partition("/")
    try:
        return Channels.from_gigahertz(
            frequency(first, "thz") * 1000, frequency(spacing or 50, "ghz")
        )
    except ValueError as error:
        raise InputError(f"--channels: {error}") from None


def _read(capture: str, channels: "Channels") -> Iterator[dict[str, Any]]:
    from gmpls_emu.capture.packets import read_packets

    name = "standard input" if capture == "-" else capture
    found = False
    try:
        with open(sys.stdin.fileno() if capture == "-" else capture, "rb") as stream:
            for packet in read_packets(stream, name, _warn, channels):
                found = True
                yield packet
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    if not found:
        _warn(f"{name} has no RSVP or OSPF packets, and no PCEP")


def _listing(packets: Iterable[dict[str, Any]], verbose: bool) -> Iterator[str]:
    from gmpls_emu.wire.describe.values import one_line

    start = None
    for packet in packets:
        start = packet["time"] if start is None else start
        link = f" [{packet['interface']}]" if "interface" in packet else ""
        problems = "".join(f"  ! {problem}" for problem in packet["problems"])
        source, target = (packet.get(f"{e}_name", packet[e]) for e in ("source", "destination"))
        yield (
            f"{packet['frame']:>6} {packet['time'] - start:>11.6f} {source:>15} > "
            f"{target:<15} {packet['protocol'].upper()} {packet['type']:<8} "
            f"{packet['summary']}{link}{problems}"
        )
        if verbose:
            yield from (f"{'':8}{one_line(item)}" for key in _LISTS for item in packet.get(key, ()))
