"""A control plane that starts above a switch that kept its cross-connects.

The upstream neighbour sends each Path again with a Recovery Label (RFC 3473 9.5), and the
downstream neighbour returns the Path that it holds as a RecoveryPath (RFC 5063 4.5).
"""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple

from gmpls_emu.node.commands import Connect
from gmpls_emu.node.context import Port
from gmpls_emu.node.optics.crossconnect import CLIENT, CrossConnect
from gmpls_emu.node.signalling.ingress import Ingress
from gmpls_emu.node.signalling.phases import RESERVED, RESYNCHRONISED
from gmpls_emu.node.signalling.rsvp import Rsvp
from gmpls_emu.node.signalling.state import ANY, Lightpath, PathState
from gmpls_emu.node.signalling.wavelengths.layer import Wavelengths
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Error, Interface, Path, PathErr, PathTear, RecoveryPath, Resv


class Provisioned(NamedTuple):
    """An operator's request. It is configuration, so it outlives the control plane."""

    request: Connect
    was_up: bool = False
    in_service: bool = False  # up, with no signalling under way


def provisioned(ingress: Ingress) -> dict[str, Provisioned]:
    return {
        name: Provisioned(
            each.request,
            bool(each.route),
            each.working is not None and each.attempt is None and not each.restoring,
        )
        for name, each in ingress.lightpaths.items()
    }


def remind(rsvp: Rsvp[Wavelengths], port: Port) -> list[PathState]:
    """At a neighbour (RFC 3473 9.5.3). Returns the LSPs whose Resv must wait for a Path."""
    withheld = []
    for state in rsvp.states.blocks():
        if state.phase is not RESERVED:
            continue
        if state.out_port is port and state.sent and state.resv and not state.broken_out:
            rsvp.transport.send(port, replace(state.sent, recovery_label=state.resv.label))
        if state.in_port is port and state.received and not state.broken_in:
            returned = _as(RecoveryPath, state.received)
            returned.recovery_label = state.in_label
            rsvp.transport.send(port, returned)
            withheld.append(state)
    return withheld


@dataclass(slots=True)
class _Halves:
    received: Path | None = None
    sent: Path | None = None


class Recovery:
    """The Recovery Period. It ends as soon as each cross-connect belongs to an LSP again."""

    def __init__(self, ingress: Ingress, requests: dict[str, Provisioned]) -> None:
        self._ingress = ingress
        self._rsvp = rsvp = ingress.rsvp
        self._ctx = rsvp.ctx
        self.requests = requests  # those that have no LSP yet
        self.active = True
        self._unclaimed: dict[CrossConnect, _Halves] = {}
        self._by_input: dict[tuple[int, int | None], CrossConnect] = {}
        self._by_output: dict[tuple[int, int | None], CrossConnect] = {}
        for connection in list(rsvp.layer.fabric.connections):
            if connection.shuttered:
                rsvp.layer.fabric.release(self._ctx.now, connection)
            else:
                self._unclaimed[connection] = _Halves()
                self._by_input[connection.in_port, connection.in_channel] = connection
                self._by_output[connection.out_port, connection.out_channel] = connection
        self._ctx.after(self._ctx.config.signalling.recovery_time, self._end)
        self._end_if_done()

    def defers(self, message: m.Message) -> bool:
        """Whether to leave a message unacknowledged, so that it comes again once its LSP may be
        known. A Path would otherwise pass for a new LSP, and a Resv draw a ResvErr."""
        if not self.active or isinstance(message, m.Hello | m.Ack):
            return False
        if isinstance(message, Path) and message.recovery_label is not None:
            return False
        return message.lsp not in self._rsvp.states

    def takes(self, port: Port, path: Path) -> bool:
        """Bind a neighbour's reminder to its cross-connect. False if it matches none."""
        returned = isinstance(path, RecoveryPath)
        side = self._by_output if returned else self._by_input
        connection = side.get((port.id, path.recovery_label))
        if connection is None or (halves := self._unclaimed.get(connection)) is None:
            return False
        other = halves.received if returned else halves.sent
        if path.lsp in self._rsvp.states or (other is not None and not _continues(other, path)):
            return False
        if returned and connection.in_port == CLIENT:
            known = self.requests.get(path.spec.name)
            if known is None or not known.in_service or path.lsp.sender != self._ctx.router:
                return False
        elif connection.out_port == CLIENT and path.lsp.egress != self._ctx.router:
            return False
        self._ctx.spend(self._ctx.timing.path)
        plain = _as(Path, path)
        plain.recovery_label = None
        if returned:
            halves.sent = plain
        else:
            halves.received = plain
        if (halves.received or connection.in_port == CLIENT) and (
            halves.sent or connection.out_port == CLIENT
        ):
            self._resynchronise(connection, halves)
            self._end_if_done()
        return True

    def _end_if_done(self) -> None:
        """Requests without an LSP wait for the whole period, as they need routing to converge."""
        if not self._unclaimed and not self.requests:
            self._end(None)

    def _resynchronise(self, connection: CrossConnect, halves: _Halves) -> None:
        rsvp, received, sent = self._rsvp, halves.received, halves.sent
        path = received or sent
        assert path is not None
        reverse = None
        if received is not None and received.upstream_label is not None:
            reverse = self._by_output.get((connection.in_port, received.upstream_label))
        elif sent is not None and sent.upstream_label is not None:
            reverse = self._by_input.get((connection.out_port, sent.upstream_label))
        if path.upstream_label is not None:
            if reverse is None or reverse is connection or reverse not in self._unclaimed:
                return
            del self._unclaimed[reverse]
        del self._unclaimed[connection]

        labels = ANY if received is None or received.labels is None else received.labels
        in_port = self._ctx.ports.get(connection.in_port)
        # Where a bypass begins or ends, the two halves belong to different LSPs.
        lsp, spec = path.lsp, path.spec
        if received is None:
            lsp = lsp._replace(egress=self.requests[spec.name].request.egress)
        elif sent is not None and lsp.egress == self._ctx.router:
            spec = sent.spec
        state = rsvp.states[lsp] = PathState(lsp, spec, in_port, received, labels)
        state.advance(RESYNCHRONISED)
        state.connection, state.reverse = connection, reverse
        if received is not None:
            state.in_label = connection.in_channel
        self._ctx.emit("resynchronised", path.spec.name)
        if sent is None:
            rsvp.send_resv(state)
            return
        label = sent.suggested = connection.out_channel
        state.out_port, state.sent = self._ctx.ports[connection.out_port], sent
        rsvp.states.add(state)
        # The neighbour's Resv will differ from this by its RRO, and so travel on upstream.
        state.resv = Resv(sent.lsp, sent.interface, sent.handle, label, ())
        if received is None:
            request = self.requests.pop(path.spec.name).request
            lightpath = state.lightpath = Lightpath(request, lsp, self._ctx.now)
            lightpath.working, lightpath.route = state, sent.ero
            lightpath.advance(RESYNCHRONISED)
            self._ingress.add(lightpath)
        rsvp.transport.send(state.out_port, sent)

    def _end(self, _: None) -> None:
        """Remove what was not resynchronised, and signal again the requests that lost their LSP."""
        if not self.active:
            return
        self.active = False
        ctx, rsvp = self._ctx, self._rsvp
        for connection, halves in self._unclaimed.items():
            rsvp.layer.fabric.release(ctx.now, connection)
            if halves.received is not None:
                error = Error(ctx.router, m.LSP_FAILURE, state_removed=True)
                report = PathErr(halves.received.lsp, error)
                rsvp.transport.send(ctx.ports[connection.in_port], report)
            if halves.sent is not None:
                disown(rsvp, ctx.ports[connection.out_port], halves.sent)
        ctx.emit("recovery-over", removed=len(self._unclaimed))
        self._unclaimed = {}
        requests, self.requests = self.requests, {}
        for each in requests.values():
            request = each.request
            if each.was_up:
                ctx.emit("down", request.name, failed_at=Interface(ctx.router))
                request = replace(request, route=None, wavelength=None)
            self._ingress.connect(request)


def disown(rsvp: Rsvp[Wavelengths], port: Port, returned: Path) -> None:
    """Answer a RecoveryPath that matches no cross-connect (RFC 5063 4.5.2)."""
    state = rsvp.states.get(returned.lsp)
    if state and state.out_port is port and state.sent and state.sent.handle == returned.handle:
        rsvp.transport.send(port, state.sent)
    else:
        rsvp.transport.send(port, PathTear(returned.lsp, port.id, returned.handle))


def _continues(one: Path, other: Path) -> bool:
    """The same LSP, or a bypass of it; not the LSP that replaces it by make-before-break."""
    if one.lsp[:4] == other.lsp[:4]:
        return one.lsp == other.lsp
    return (one.lsp.tunnel_id, one.spec.name) == (other.lsp.tunnel_id, other.spec.name)


def _as(kind: type[Path], path: Path) -> Path:
    return kind(*(getattr(path, field.name) for field in fields(Path)))
