"""What a node sends upstream for a reservation."""

from collections.abc import Sequence

from gmpls_emu.node.signalling.phases import RESERVED
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Resv, ResvTear


def answer(state: PathState, mpls: bool) -> Resv:
    """Our label, with all that came from downstream and that we do not act on."""
    path, port, below, label = state.received, state.in_port, state.resv, state.in_label
    assert path is not None and port is not None
    spec = path.spec
    resv = Resv(path.lsp, path.interface, path.handle, label, (), (), spec.bandwidth, mpls)
    resv.generalized = spec.generalized
    # The egress starts an RRO if the Path had one (RFC 3209 4.4.3).
    if path.rro and (below is None or below.rro):
        here = port.hops[label] if spec.session_flags & m.LABEL_RECORDING_DESIRED else port.hop
        resv.rro = (here,) if below is None else (here, *below.rro)
    if below is not None:
        resv.extras, resv.traffic, resv.style = below.extras, below.traffic, below.style
        resv.bandwidth, resv.admin_status = below.bandwidth, below.admin_status
        resv.notify, resv.confirm = below.notify, below.confirm
        if below.lsp is not path.lsp and below.lsp != path.lsp:  # stitched to another session
            resv.style = _style(spec)
        return resv
    resv.traffic, resv.style = spec.traffic, _style(spec)
    if path.admin_status is not None and path.admin_status & m.ADMIN_REFLECT:  # RFC 3473 7.2
        resv.admin_status = path.admin_status & ~m.ADMIN_REFLECT
    return resv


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
    return resv.rro, resv.admin_status, resv.notify, resv.confirm, resv.style, resv.bandwidth


def resv_tear(state: PathState, extras: m.Extras = ()) -> ResvTear:
    path = state.received
    assert path is not None
    style = _style(path.spec) if state.resv is None else state.resv.style
    return ResvTear(path.lsp, path.interface, path.handle, style, extras)
