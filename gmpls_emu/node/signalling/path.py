"""A Path's way through a node, step by step. A step that cannot be done raises `Refusal`."""

from gmpls_emu.node.context import Port
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.signalling.layer import Refusal, SwitchingLayer
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Path


def arrive(layer: SwitchingLayer, state: PathState, port: Port, path: Path) -> Route:
    """The checks on a new Path. Returns its explicit route from the next node on."""
    router = layer.ctx.router
    layer.admit(state, port)  # RFC 3473 2.1.1
    if path.xro:
        _check_not_excluded(router, path)
    return _consume_own_hop(router, path.ero)


def depart(layer: SwitchingLayer, state: PathState, ero: Route, handle: int) -> tuple[Port, Path]:
    """The Path that leaves along `ero`, whose first hop is strict, and the link that it is for."""
    hop, received = ero[0], state.received
    port = layer.port_toward(hop)  # RFC 3209 4.3.4.1, steps 4 to 6
    labels = layer.offer(state, port, hop.label)  # RFC 3473 2.6.1
    if hop.label is not None:  # it has become the Label Set (RFC 3473 5.1.1)
        ero = (hop._replace(label=None), *ero[1:])
    path = Path(state.lsp, state.spec, port.id, handle, ero, (port.hop,), labels)
    if received is not None:
        _pass_on(received, port, path)
        two_way = received.upstream_label is not None
    else:
        two_way = _originate(state, path)
    if two_way:
        path.upstream_label = layer.connect_upstream(state, port)  # RFC 3473 3.1
    if state.history is not None:  # RFC 4920 6.4.1
        path.xro = tuple(dict.fromkeys([*path.xro, *state.history.excluded]))
    return port, path


def _consume_own_hop(router: int, ero: Route) -> Route:
    """RFC 3209 4.3.4.1, steps 1 to 3."""
    if ero and ero[0].router != router:
        raise Refusal(m.BAD_INITIAL_SUBOBJECT)
    return ero[1:]


def _check_not_excluded(router: int, path: Path) -> None:
    """RFC 4874 3.2."""
    if (router, 0) in path.xro:
        raise Refusal(m.NODE_IN_XRO)


def _pass_on(received: Path, port: Port, path: Path) -> None:
    """The recorded route (RFC 3209 4.4.3), the exclusions, and objects that are not ours."""
    path.rro += received.rro
    path.extras = received.extras
    if xro := received.xro:
        if port.local in xro or port.remote in xro or (port.neighbor, 0) in xro:
            raise Refusal(m.BLOCKED_BY_XRO, port)
        path.xro = xro


def _originate(state: PathState, path: Path) -> bool:
    """What the request asks for. Returns whether the LSP is bidirectional."""
    if state.lightpath is None:
        return False
    path.extras = state.lightpath.request.extras
    return state.lightpath.request.bidirectional
