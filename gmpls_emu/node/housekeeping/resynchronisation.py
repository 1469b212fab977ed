"""Binds what a layer's hardware kept across a restart to LSPs again.

The upstream neighbour sends each Path again with a Recovery Label (RFC 3473 9.5.2), and the
downstream neighbour returns the Path that it holds as a RecoveryPath (RFC 5063 4.5). Where it
cannot, the Path that we had sent is made anew.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, TypeVar

from gmpls_emu.node.commands import Connect
from gmpls_emu.node.context import Port
from gmpls_emu.node.housekeeping.hello import Hellos
from gmpls_emu.node.housekeeping.neighbors import recast
from gmpls_emu.node.signalling.path import path_tear
from gmpls_emu.node.signalling.phases import REMOVED, RESERVED, RESYNCHRONISED
from gmpls_emu.node.signalling.rsvp import Rsvp
from gmpls_emu.node.signalling.state import ANY, PathState
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Error, Hop, Path, PathErr, RecoveryPath, Resv

Entry = TypeVar("Entry")


class Provisioned(NamedTuple):
    """An operator's request. It is configuration, so it outlives the control plane."""

    request: Connect
    was_up: bool = False
    # If it was up with no signalling under way: its Path, as the next node would return it.
    stored: RecoveryPath | None = None


def provisioned(request: Connect, was_up: bool, working: PathState | None) -> Provisioned:
    if working is None or working.sent is None or working.resv is None:
        return Provisioned(request, was_up)
    return Provisioned(request, was_up, recast(RecoveryPath, working.sent, working.resv.label))


@dataclass(slots=True)
class Kept:
    """A cross-connect or a label entry, and the two Paths that are to claim it."""

    in_label: int | None  # None at the ingress
    out_port: Port | None  # None at the egress
    out_label: int
    in_port: Port | None = None  # a label entry does not know it
    received: Path | None = None
    sent: Path | None = None


class Resynchronisation(ABC, Generic[Entry]):
    def __init__(
        self,
        rsvp: Rsvp[Any],
        hellos: Hellos,
        requests: dict[str, Provisioned],
        entries: Iterable[tuple[Entry, Kept]],
    ) -> None:
        self.rsvp = rsvp
        self.ctx = rsvp.ctx
        self._hellos = hellos
        self.requests = requests  # those that have no LSP yet
        self.unclaimed = dict(entries)
        self.assumed: dict[PathState, Resv] = {}  # what stands in for the next node's Resv
        self.by_input = {(k.in_port, k.in_label): e for e, k in self.unclaimed.items()}
        self.by_output = {(k.out_port, k.out_label): e for e, k in self.unclaimed.items()}

    @abstractmethod
    def bind(self, state: PathState, entry: Entry, kept: Kept) -> bool:
        """Give the entry to the state block. False if the hardware holds only a part of the LSP."""

    @abstractmethod
    def adopt(self, state: PathState, request: Connect) -> None:
        """At the ingress: the request is served by this LSP."""

    @abstractmethod
    def release(self, entry: Entry, farewell: PathErr | None, port: Port | None) -> None:
        """Remove what nobody claimed. `farewell` is for the node upstream, at `port`."""

    @abstractmethod
    def label_objects(self, received: Path, kept: Kept) -> dict[str, Any]:
        """The labels of a Path that is made anew."""

    def lacks_leg(self, path: Path) -> bool:
        """At the ingress: whether it is the second LSP of a request that is served already."""
        return False

    def adopt_leg(self, state: PathState) -> None:
        """Then this is called in place of `adopt`."""

    def confirmed(self, state: PathState) -> None:
        """The next node has answered."""

    def takes(self, port: Port, path: Path) -> bool:
        """Bind a neighbour's reminder to its entry. False if it matches none."""
        returned, label = isinstance(path, RecoveryPath), path.recovery_label
        if label is None or path.lsp in self.rsvp.states or path.spec.secondary:
            return False
        if returned:
            entry = self.by_output.get((port, label))
        else:
            entry = self.by_input.get((port, label), self.by_input.get((None, label)))
        if entry is None or (kept := self.unclaimed.get(entry)) is None:
            return False
        other = kept.received if returned else kept.sent
        if other is not None and not _continues(other, path):
            return False
        if kept.in_label is None:
            known = self.requests.get(path.spec.name)
            wanted = known.stored is not None if known else self.lacks_leg(path)
            if not wanted or path.lsp.sender != self.ctx.router:
                return False
        elif kept.out_port is None and path.lsp.egress != self.ctx.router:
            return False
        self.ctx.process(self.ctx.timing.path)
        if returned:
            kept.sent = recast(Path, path, None)
        else:
            kept.in_port, kept.received = port, recast(Path, path, None)
        if (kept.received or kept.in_label is None) and (kept.sent or kept.out_port is None):
            self._resynchronise(entry, kept)
        return True

    def do_without(self, no_recovery_path: Callable[[Port], bool]) -> list[PathState]:
        """Go on with the LSPs whose next node will return no Path. Returns them."""
        stored = {(p.interface, p.recovery_label): p for *_, p in self.requests.values() if p}
        found = []
        for entry, kept in list(self.unclaimed.items()):
            port = kept.out_port
            if entry not in self.unclaimed or not port or kept.sent or not no_recovery_path(port):
                continue
            if kept.received is not None:
                kept.sent = self._onward(kept.received, port, kept)
            elif kept.in_label is None and (path := stored.get((port.id, kept.out_label))):
                kept.sent = recast(Path, path, None)
                if path.labels is not None:  # the next node may have lost it, and choose again
                    kept.sent.labels = 1 << kept.out_label
            if kept.sent and (state := self._resynchronise(entry, kept)):
                found.append(state)
        return found

    def _onward(self, received: Path, port: Port, kept: Kept) -> Path:
        """The hardware says where the LSP goes, even if its ERO did not (RFC 3473 9.5.2)."""
        rest = tuple(hop for hop in received.ero if hop.router != self.ctx.router)
        if rest and rest[0].router == port.neighbor:
            rest = rest[1:]
        elif not (rest and rest[0].loose):
            egress = received.lsp.egress
            rest = () if egress == port.neighbor else (Hop(egress, loose=True),)
        recorded = received.rro and self.ctx.config.signalling.record_route
        self.rsvp.handle += 1
        return replace(
            received,
            interface=port.id,
            handle=self.rsvp.handle,
            ero=(Hop(*port.remote), *rest),
            rro=(port.hop, *received.rro) if recorded else (),
            vector=None,
            contention=None,
            **self.label_objects(received, kept),
        )

    def _resynchronise(self, entry: Entry, kept: Kept) -> PathState | None:
        rsvp, received, sent = self.rsvp, kept.received, kept.sent
        path = received or sent
        assert path is not None
        # Where a bypass begins or ends, the two halves belong to different LSPs.
        lsp, spec = path.lsp, path.spec
        second = received is None and self.lacks_leg(path)
        if received is None and not second:
            if spec.name not in self.requests:  # it has been released meanwhile
                return None
            lsp = lsp._replace(egress=self.requests[spec.name].request.egress)
        elif received is not None and sent is not None and lsp.egress == self.ctx.router:
            spec = sent.spec
        labels = ANY if received is None or received.labels is None else received.labels
        state = PathState(lsp, spec, kept.in_port, received, labels)
        taken = lsp in rsvp.states or (sent is not None and sent.lsp in rsvp.states)
        if taken or not self.bind(state, entry, kept):
            return None
        del self.unclaimed[entry]
        state.advance(RESYNCHRONISED)
        state.in_label, state.out_port, state.sent = kept.in_label or 0, kept.out_port, sent
        rsvp.states.add(state)
        self.ctx.emit("resynchronised", path.spec.name)
        if sent is None or kept.out_port is None:
            rsvp.send_resv(state)
            return state
        sent.suggested = label = kept.out_label
        state.resv = Resv(sent.lsp, sent.interface, sent.handle, label, (), mpls=rsvp.layer.mpls)
        self.assumed[state] = state.resv
        if second:
            self.adopt_leg(state)
        elif received is None:
            self.adopt(state, self.requests.pop(spec.name).request)
        neighbor = self._hellos.neighbor(kept.out_port.neighbor)
        if neighbor is not None and neighbor.recovering:  # RFC 3473 9.5.2
            sent = replace(sent, suggested=None, recovery_label=label)
        rsvp.transport.send(kept.out_port, sent)
        return state

    def answered(self, port: Port, resv: Resv) -> None:
        """Call after a Resv has been handled. The first after a restart must travel on upstream,
        even if it has no RRO by which to differ from the one that we assumed."""
        state = self.rsvp.states.get(resv.lsp)
        if state not in self.assumed or state.out_port is not port or state.broken_out:
            return
        unnoticed = state.resv is self.assumed.pop(state)
        if state.phase is not RESERVED:
            return
        if unnoticed or (state.received is None and not resv.rro):
            state.resv = resv
            self.rsvp.resv_changed(state, rerouted=True)
        self.confirmed(state)

    @property
    def busy(self) -> bool:
        self.assumed = {s: r for s, r in self.assumed.items() if s.phase is not REMOVED}
        return any(state.resv is resv for state, resv in self.assumed.items())

    def end(self) -> int:
        """Remove what was not resynchronised. Returns how many entries that were."""
        return self.remove(list(self.unclaimed))

    def remove(self, entries: Iterable[Entry]) -> int:
        """Those of them that are still unclaimed."""
        unclaimed = {each: self.unclaimed.pop(each) for each in entries if each in self.unclaimed}
        for entry, kept in unclaimed.items():
            path, report = kept.received or kept.sent, None
            if path is not None and path.lsp not in self.rsvp.states:
                error = Error(self.ctx.router, m.LSP_FAILURE, state_removed=True)
                report = PathErr(path.lsp, error, None, (), path.spec.bandwidth, path.spec.traffic)
            self.release(entry, report, kept.in_port)
            if kept.sent is not None and kept.out_port is not None:
                disown(self.rsvp, kept.out_port, kept.sent)
        return len(unclaimed)


def disown(rsvp: Rsvp[Any], port: Port, returned: Path) -> None:
    """Answer a RecoveryPath that matches no entry (RFC 5063 4.5.2)."""
    state = rsvp.states.get(returned.lsp)
    if state and state.out_port is port and state.sent and not state.broken_out:
        rsvp.transport.send(port, state.sent)
    else:
        rsvp.transport.send(port, path_tear(replace(returned, interface=port.id)))


def _continues(one: Path, other: Path) -> bool:
    """The same LSP, or a bypass of it; not the LSP that replaces it by make-before-break."""
    if one.lsp[:4] == other.lsp[:4]:
        return one.lsp == other.lsp
    return (one.lsp.tunnel_id, one.spec.name) == (other.lsp.tunnel_id, other.spec.name)
