"""What a node sends upstream for a reservation."""

from collections.abc import Sequence

from gmpls_emu.node.signalling.phases import RESERVED
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import LABEL_RECORDING_DESIRED, Hop, Resv, ResvTear
from gmpls_emu.wire.rsvp import Opaque
from gmpls_emu.wire.rsvp.codes import is_private


def answer(state: PathState, mpls: bool) -> Resv:
    """Our label, with all that came from downstream and that we do not act on."""
    path, port, below, label = state.received, state.in_port, state.resv, state.in_label
    assert path is not None and port is not None
    spec = path.spec
    rro: tuple[Hop, ...] = ()
    if path.rro and (below is None or below.rro):  # the egress starts it (RFC 3209 4.4.3)
        here = port.hops[label] if spec.session_flags & LABEL_RECORDING_DESIRED else port.hop
        rro = (here,) if below is None else (here,) + below.rro
    lsp, link, handle = path.lsp, path.interface, path.handle
    if below is None:
        resv = Resv(lsp, link, handle, label, rro, (), spec.bandwidth, mpls, spec.traffic)
        resv.style, resv.generalized = _style(spec), spec.generalized
        if path.admin_status is not None and path.admin_status & m.ADMIN_REFLECT:  # RFC 3473 7.2
            resv.admin_status = path.admin_status & ~m.ADMIN_REFLECT
        return resv
    stitched = below.lsp is not lsp and below.lsp != lsp  # to another session
    return Resv(
        lsp,
        link,
        handle,
        label,
        rro,
        below.extras,
        below.bandwidth,
        mpls,
        below.traffic,
        _style(spec) if stitched else below.style,
        below.admin_status,
        below.notify,
        below.confirm,
        spec.generalized,
    )


def _style(spec: m.LspSpec) -> int:
    """RFC 3209 4.7.1."""
    return m.SHARED_EXPLICIT if spec.session_flags & m.SE_STYLE_DESIRED else m.FIXED_FILTER


def also_listed(state: PathState, sharers: Sequence[PathState], mpls: bool) -> tuple[Resv, ...]:
    """A Shared Explicit Resv replaces the last one, so it lists each sender that has the same
    previous hop and logical interface (RFC 2205 3.1.4)."""
    assert state.received is not None
    return tuple(
        answer(each, mpls)
        for each in sharers
        if each.phase is RESERVED
        and each.in_port is state.in_port
        and each.received is not None
        and each.received.handle == state.received.handle
    )


def news(resv: Resv) -> tuple[object, ...]:
    """If any of this changes, the Resv travels on at once (RFC 2205 2.3)."""
    # Our private objects speak of the set-up alone.
    extras = [e for e in resv.extras if type(e) is Opaque or not is_private(e.code >> 8)]
    flow = resv.style, resv.bandwidth, resv.traffic
    return resv.rro, resv.admin_status, resv.notify, resv.confirm, flow, extras


def resv_tear(state: PathState, extras: m.Extras = ()) -> ResvTear:
    path = state.received
    assert path is not None
    style = _style(path.spec) if state.resv is None else state.resv.style
    return ResvTear(path.lsp, path.interface, path.handle, style, extras)
