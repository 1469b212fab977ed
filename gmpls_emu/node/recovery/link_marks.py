"""How a node beside a failure marks its other links (Jamhour and Penna, section III)."""

from gmpls_emu.node.context import Port
from gmpls_emu.node.optics.crossconnect import CLIENT
from gmpls_emu.node.optics.wavelengths import run, starts
from gmpls_emu.node.signalling.rsvp import Rsvp
from gmpls_emu.node.signalling.state import ANY, PathState
from gmpls_emu.node.signalling.wavelengths.layer import Wavelengths
from gmpls_emu.wire.rsvp.extensions.make_before_break import (
    IMPOSSIBLE,
    LIKELY,
    UNLIKELY,
    LinkMark,
)


def link_marks(rsvp: Rsvp[Wavelengths], state: PathState, failed: Port) -> tuple[LinkMark, ...]:
    """Whether the surviving side of the LSP's cross-connect could be joined to each other link."""
    own, fabric = state.connection, rsvp.layer.fabric
    if own is None or not rsvp.ctx.config.signalling.private_objects:
        return ()
    outward = failed is state.out_port
    kept, channel = (own.in_port, own.in_channel) if outward else (own.out_port, own.out_channel)
    # A transponder is tunable, so it needs no converter.
    wanted = ANY if kept == CLIENT or own.converts or fabric.free_converters else 1 << channel
    free = fabric.free_out if outward else fabric.free_in
    marks = []
    for port in rsvp.ctx.ports.values():
        if port.usable and port is not failed and port.id != kept:
            mark = LIKELY
            if not starts(free[port.id], own.width) & wanted:
                soon = free[port.id] | _held_by_broken(rsvp, port, outward)
                mark = UNLIKELY if starts(soon, own.width) & wanted else IMPOSSIBLE
            marks.append(LinkMark(*(port.remote if outward else port.local), mark))
    return tuple(marks)


def _held_by_broken(rsvp: Rsvp[Wavelengths], port: Port, outward: bool) -> int:
    """The wavelengths to, or from, `port` of the LSPs that this node knows to have failed."""
    held = 0
    for state in rsvp.states.values():
        if (connection := state.connection) is not None and _broken(state):
            if outward and connection.out_port == port.id:
                held |= run(connection.out_channel, connection.width)
            elif not outward and connection.in_port == port.id:
                held |= run(connection.in_channel, connection.width)
    return held


def _broken(state: PathState) -> bool:
    """The alarms count too, as the LSPs of a failed fibre are dealt with one after another."""
    return (
        state.broken_in
        or state.broken_out
        or (state.in_port is not None and state.in_port.rx_dark)
        or (state.out_port is not None and state.out_port.tx_dark)
    )
