"""A Path's way through a node, step by step. A step that cannot be done raises `Refusal`."""

from dataclasses import replace

from gmpls_emu.node.context import Context, Port
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.signalling.exclusions import ruled_out
from gmpls_emu.node.signalling.layer import Refusal, SwitchingLayer
from gmpls_emu.node.signalling.phases import PENDING
from gmpls_emu.node.signalling.routes import includes, is_group, one_hop_each
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Hop, Interface, LspSpec, Path, PathTear

_UNPROTECTED_LINKS = 0x03  # "extra traffic" and "unprotected" (RFC 3471 7.1)


def arrive(layer: SwitchingLayer, state: PathState, port: Port, path: Path) -> Route:
    """The checks on a new Path. Returns what is left of its explicit route."""
    spec = path.spec
    layer.admit(state, port)  # RFC 3473 2.1.1
    if spec.affinities is not None or spec.protection_detail is not None:
        _check_link_demands(spec, port)
    if path.xro or path.exclusions:
        _check_not_excluded(layer, port, path)
    if (ero := path.ero) and ero[0] == port.hop:  # as our own nodes write it
        rest = ero[1:]
        if not rest or rest[0] in layer.next_hops:
            return rest
    return _consume_own_hops(layer.ctx, port, ero)


def depart(layer: SwitchingLayer, state: PathState, ero: Route, handle: int) -> tuple[Port, Path]:
    """The Path that leaves along `ero`, whose first hop is strict, and the link that it is for."""
    received = state.received
    hop = ero[0]
    if (port := layer.next_hops.get(hop)) is None or not port.usable:
        port, hop, ero = _select_next_hop(layer, ero)
    labels = layer.offer(state, port, hop.label)  # RFC 3473 2.6.1
    path = Path(state.lsp, state.spec, port.id, handle, ero, (), labels)
    if received is not None:
        _pass_on(received, port, path)
        if received.suggested is not None and (labels or 0) >> received.suggested & 1:
            path.suggested = received.suggested  # RFC 3473 2.5
        if path.xro or path.exclusions:
            _check_link_not_excluded(layer, port, path)
        two_way = received.upstream_label is not None
    else:
        two_way = _originate(layer.ctx, state, port, path)
    upstream = None if hop.detail is None else _explicit_upstream_label(hop, two_way)
    if two_way:
        path.upstream_label = layer.connect_upstream(state, port, upstream)  # RFC 3473 3.1
    if state.history is not None:  # RFC 4920 6.4.1
        path.xro = tuple(dict.fromkeys([*path.xro, *state.history.excluded]))
    return port, path


def _check_link_demands(spec: LspSpec, port: Port) -> None:
    """Our links have no resource class (RFC 3209 4.7.4), and no protection (RFC 3473 6.1)."""
    if spec.affinities and (spec.affinities.include_any or spec.affinities.include_all):
        raise Refusal(m.NO_ROUTE, port)
    if protection := spec.protection_detail:
        if protection.link_flags and not protection.link_flags & _UNPROTECTED_LINKS:
            raise Refusal(m.UNSUPPORTED_LINK_PROTECTION, port)
        if spec.secondary and spec.switching != m.Switching.LAMBDA:
            raise Refusal(m.UNSUPPORTED_LSP_PROTECTION)


def _check_not_excluded(layer: SwitchingLayer, port: Port, path: Path) -> None:
    """RFC 4874 3.2, rule 1."""
    node, banned = Interface(layer.ctx.router), _banned(layer, path)
    if node in path.xro or node in banned:
        raise Refusal(m.NODE_IN_XRO)
    if port.local in banned:
        raise Refusal(m.NODE_IN_XRO, port)


def _check_link_not_excluded(layer: SwitchingLayer, port: Port, path: Path) -> None:
    """RFC 4874 3.2, rule 3: what must be excluded overrides the ERO; what should be does not."""
    banned = _banned(layer, path).union(path.xro)
    if not banned.isdisjoint((port.local, port.remote, Interface(port.neighbor))):
        raise Refusal(m.BLOCKED_BY_XRO, port)


def _banned(layer: SwitchingLayer, path: Path) -> set[Interface]:
    must = [each for each in path.exclusions if not each.avoid]
    return ruled_out(layer.ctx, layer.ted, must) if must else set()


def _consume_own_hops(ctx: Context, port: Port, ero: Route) -> Route:
    """RFC 3209 4.3.4.1, steps 1 to 3. A last hop of ours stays if it says how to go on: it names
    our outgoing interface, or a group of nodes that the route may have to cross."""
    own = 0
    for hop in ero:
        # We have no AS number, so an AS at the head is taken to be ours.
        if not (includes(hop, ctx) or (not own and hop.detail and hop.detail.as_number)):
            break
        own += 1
    if not own:
        if ero and not ero[0].loose:
            raise Refusal(m.BAD_INITIAL_SUBOBJECT)
        return ero
    last = ero[own - 1]
    leads_on = last.interface not in (0, port.id) or (is_group(last) and own < len(ero))
    return (last._replace(loose=False), *ero[own:]) if leads_on else ero[own:]


def _select_next_hop(layer: SwitchingLayer, ero: Route) -> tuple[Port, Hop, Route]:
    """RFC 3209 4.3.4.1, steps 4 and 6. Returns the link, the hop that has its labels, and the ERO
    for the next node, from which those labels are gone (RFC 3473 5.1.1)."""
    hop = ero[0]
    port = layer.port_toward(hop)
    if hop.router == layer.ctx.router:
        ero = ero[1:]
        arrives = ero and ero[0].router == port.neighbor and not ero[0].loose
        return port, hop, ero if arrives else (Hop(*port.remote), *ero)
    if hop.label is None and hop.detail is None:
        return port, hop, ero
    if hop.interface not in (0, port.remote.interface):  # the labels are for the link after
        return port, Hop(*port.remote), ero
    return port, hop, (Hop(hop.router, hop.interface), *ero[1:])


def _explicit_upstream_label(hop: Hop, two_way: bool) -> int | None:
    """RFC 3473 5.1.1."""
    assert hop.detail is not None
    if hop.detail.unread or (hop.detail.upstream_label is not None and not two_way):
        raise Refusal(m.BAD_ERO)
    return hop.detail.upstream_label


def _pass_on(received: Path, port: Port, path: Path) -> None:
    """The recorded route, if there is one (RFC 3209 4.4.3), and all that we do not act on."""
    if received.rro:
        path.rro = (port.hop,) + received.rro
    path.extras, path.admin_status = received.extras, received.admin_status
    path.xro, path.exclusions = received.xro, received.exclusions


def _originate(ctx: Context, state: PathState, port: Port, path: Path) -> bool:
    """What the request asks for. Returns whether the LSP is bidirectional."""
    if ctx.config.signalling.record_route:
        path.rro = (port.hop,)
    if state.lightpath is None:
        return False
    path.extras = state.lightpath.request.extras
    bid = state.lightpath.bid
    return state.lightpath.request.bidirectional and not (bid is not None and bid.surveying)


def path_tear(path: Path, extras: m.Extras = ()) -> PathTear:
    spec = path.spec
    return PathTear(path.lsp, path.interface, path.handle, spec.bandwidth, spec.traffic, extras)


# A Path that differs from the last one of its LSP (RFC 2205 2.3)


def changed_in_place(layer: SwitchingLayer, state: PathState, path: Path) -> Route | None:
    """The ERO to pass on, if the LSP can keep what it holds here. None if it must be made anew."""
    old, port, sent = state.received, state.in_port, state.sent
    assert old is not None and port is not None
    if _demands(path) != _demands(old) or (path.xro != old.xro and _excluded(layer, state, path)):
        return None
    if state.phase is PENDING:
        if (path.labels, path.ero, path.xro) != (old.labels, old.ero, old.xro):
            return None
    elif path.labels is not None and not path.labels >> state.in_label & 1:
        return None
    if sent is None:
        return ()
    if path.ero == old.ero or sent.lsp != state.lsp:
        return sent.ero
    try:
        ero = _consume_own_hops(layer.ctx, port, path.ero)
        if not ero or ero[0].loose:
            return sent.ero
        out_port, hop, ero = _select_next_hop(layer, ero)
    except Refusal:
        return None
    named = hop.interface and hop[:2] in (out_port.local, out_port.remote)
    assert state.out_port is not None
    same_link = out_port is state.out_port if named else hop.router == state.out_port.neighbor
    if not same_link or (state.resv is not None and hop.label not in (None, state.resv.label)):
        return None
    # An ERO that has merely lost its tail, as after a restart, changes no route.
    asked, taken = (one_hop_each(each, 0) for each in (ero, sent.ero))
    return sent.ero if len(asked) == 1 and len(taken) > 1 and not hop.label else ero


def activates(state: PathState, path: Path) -> bool:
    """Whether a Path whose S bit is now clear asks for just what was reserved."""
    old = state.received
    assert old is not None
    offered = path.labels is None or path.labels >> state.in_label & 1
    asked = [(e.spec.slots, e.spec.protection, e.upstream_label) for e in (old, path)]
    return bool(offered) and asked[0] == asked[1]


def _excluded(layer: SwitchingLayer, state: PathState, path: Path) -> bool:
    """Whether its XRO now rules out this node, or the link by which the LSP leaves."""
    assert state.in_port is not None
    try:
        _check_not_excluded(layer, state.in_port, path)
        if state.out_port is not None:
            _check_link_not_excluded(layer, state.out_port, path)
    except Refusal:
        return True
    return False


def _demands(path: Path) -> tuple[object, ...]:
    spec = path.spec
    return (
        spec.switching,
        spec.bandwidth,
        spec.slots,
        spec.affinities,
        spec.secondary,
        spec.protection in m.PAIRED,
        path.upstream_label,
        path.exclusions,
    )


def passed_on(state: PathState, ero: Route) -> Path:
    """Our Path, with the changes of the one just received."""
    received, sent, port = state.received, state.sent, state.out_port
    assert received is not None and sent is not None and port is not None
    if sent.lsp != state.lsp:  # another LSP, stitched to this one (RFC 4873 4.2.3)
        return replace(sent, admin_status=received.admin_status)
    path = replace(sent, spec=received.spec, ero=ero, rro=())
    _pass_on(received, port, path)
    if state.history is not None:
        path.xro = tuple(dict.fromkeys([*path.xro, *state.history.excluded]))
    return path
