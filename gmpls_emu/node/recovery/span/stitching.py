"""What branch and merge nodes both do: give one half of a state block to another LSP."""

from gmpls_emu.node.context import Port
from gmpls_emu.node.optics.crossconnect import CLIENT
from gmpls_emu.node.signalling.rsvp import Rsvp
from gmpls_emu.node.signalling.state import ANY, PathState
from gmpls_emu.node.signalling.wavelengths.layer import Wavelengths
from gmpls_emu.wire.messages import Problem

SEGMENT_PROTECTION_FAILED = Problem(24, 21)  # RFC 4873 9.5

End = tuple[int, int]  # a port and a channel of the switch


def ends(state: PathState) -> tuple[End, End]:
    """The input and the output of the state's cross-connect."""
    own = state.connection
    assert own is not None
    return (own.in_port, own.in_channel), (own.out_port, own.out_channel)


def has_its_own(rsvp: Rsvp[Wavelengths], state: PathState) -> bool:
    """Whether it still has a cross-connect, and to itself. A make-before-break LSP of its session
    may share that, or have re-pointed it; then the ingress is moving it, and no bypass can."""
    own = state.connection
    return own is not None and rsvp.layer.cross_connects.reusable(state).get(own) == [state]


def free_in(rsvp: Rsvp[Wavelengths], state: PathState, port: Port) -> int:
    """The wavelengths from `port` that the stub could take; its own is one."""
    return rsvp.layer.cross_connects.usable(state, port.id, False)


def free_out(rsvp: Rsvp[Wavelengths], state: PathState, port: Port) -> int:
    return rsvp.layer.cross_connects.usable(state, port.id, True)


def continuing(stub: End) -> int:
    """The wavelengths that meet the stub without a converter. A transponder meets them all."""
    return ANY if stub[0] == CLIENT else 1 << stub[1]


def joinable(rsvp: Rsvp[Wavelengths], state: PathState, stub: End) -> int:
    """The wavelengths that can meet the stub. A converter that it holds is its to use again."""
    assert state.connection is not None
    return (
        ANY if rsvp.layer.fabric.free_converters or state.connection.converts else continuing(stub)
    )


def repoint(rsvp: Rsvp[Wavelengths], state: PathState, source: End, sink: End) -> float:
    """One operation of the switch, known to fit. Returns when it is done."""
    fabric, now = rsvp.layer.fabric, rsvp.ctx.now
    assert state.connection is not None
    fabric.release(now, state.connection, replacing=True)
    state.connection = fabric.connect(now, *source, *sink, state.spec.name, state.spec.slots)
    if source[0] != CLIENT:
        state.in_label = source[1]
    if state.broken_in or state.broken_out:
        fabric.shutter(now, state.connection)
    return state.connection.ready
