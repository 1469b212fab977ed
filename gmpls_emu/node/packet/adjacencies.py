"""Lightpaths as forwarding adjacencies (RFC 4206 3 and 6.2, RFC 3477 3), at both of their ends."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Protocol

from gmpls_emu.node.commands import Connect
from gmpls_emu.node.context import Context
from gmpls_emu.node.packet.state import INTERFACES, Adjacency, Numbers, Tail
from gmpls_emu.node.routing.telink import Flooding
from gmpls_emu.node.signalling.ingress import Ingress
from gmpls_emu.node.signalling.phases import RESERVED
from gmpls_emu.node.signalling.state import Lightpath, PathState
from gmpls_emu.wire.messages import Extras, Interface
from gmpls_emu.wire.rsvp.extensions.hierarchy import LspTunnelInterfaceId


class Riders(Protocol):
    """What becomes of the packet LSPs on a lightpath as it comes and goes."""

    def proceed(self, state: PathState, adjacency: Adjacency) -> None: ...

    def evict(self, states: Iterable[PathState], cause: str) -> None: ...


def named_end(extras: Extras) -> Interface | None:
    for extra in extras:
        if isinstance(extra, LspTunnelInterfaceId):
            return Interface(extra.router, extra.interface)
    return None


class Heads:
    """The adjacencies that start here: their lightpaths, their bandwidth and their TE LSAs."""

    def __init__(
        self, ingress: Ingress, flooding: Flooding, interfaces: "Interfaces", riders: Riders
    ) -> None:
        self._riders = riders
        self._ingress = ingress
        self._ctx = ingress.ctx
        self._flooding = flooding
        self._interfaces = interfaces
        self._made = 0
        self.by_name: dict[str, Adjacency] = {}
        self.by_remote: dict[Interface, Adjacency] = {}  # those that are up
        self.booked: dict[PathState, Adjacency] = {}

    def toward(self, router: int) -> list[Adjacency]:
        return [each for each in self.by_name.values() if each.request.egress == router]

    def provision(self, request: Connect) -> None:
        """An operator's lightpath that is to carry packet LSPs."""
        if request.name not in self._ingress.lightpaths:
            self.signal(self._add(request, permanent=True))

    def create(self, asked: Connect) -> Adjacency:
        """A lightpath for the packet LSP `asked`, yet to be signalled."""
        self._made += 1
        name = f"{self._ctx.name}/fa{self._made}"
        self._ctx.emit("adjacency-wanted", name, egress=asked.egress, by=asked.name)
        return self._add(Connect(name, asked.egress, asked.route, asked.wavelength), False)

    def _add(self, request: Connect, permanent: bool) -> Adjacency:
        local = self._interfaces.take()
        request = replace(request, adjacency=False, extras=(LspTunnelInterfaceId(*local),))
        adjacency = self.by_name[request.name] = Adjacency(request, local, permanent)
        return adjacency

    def signal(self, adjacency: Adjacency) -> None:
        self._ingress.connect(adjacency.request)
        if adjacency.name not in self._ingress.lightpaths:
            self.ended(adjacency.name, "ports")

    def keep(self, before: "Heads") -> None:
        """After a restart of the control plane: the interfaces are there, and down."""
        self._made = before._made
        for name, old in before.by_name.items():
            local = self._interfaces.keep(old.local)
            self.by_name[name] = Adjacency(old.request, local, old.permanent)
            self.by_name[name].remote = old.remote

    def review(self) -> None:
        """Once that restart is over."""
        for adjacency in self.by_name.values():
            if adjacency.up:
                self.moved(self._ingress.lightpaths[adjacency.name])
            if not adjacency.permanent:
                self._ctx.after(0, self._release_if_idle, adjacency)

    def set_aside(self, adjacency: Adjacency, bandwidth: int) -> None:
        """For a label entry that no LSP has claimed since a restart. Less than 0 gives it back."""
        adjacency.unreserved -= bandwidth
        self._use_changed(adjacency)

    def book(self, adjacency: Adjacency, state: PathState) -> None:
        self.booked[state] = adjacency
        adjacency.riders[state] = None
        adjacency.unreserved -= int(state.spec.bandwidth)
        self._use_changed(adjacency)

    def unbook(self, state: PathState) -> None:
        if (adjacency := self.booked.pop(state, None)) is None:
            return
        del adjacency.riders[state]
        adjacency.unreserved += int(state.spec.bandwidth)
        if not adjacency.riders and not adjacency.permanent:
            # By timer, so that an LSP that is being signalled again can board it again.
            self._ctx.after(0, self._release_if_idle, adjacency)
        self._use_changed(adjacency)

    def _release_if_idle(self, adjacency: Adjacency) -> None:
        # After a restart the lightpath may not be known again yet; `review` comes back to it.
        known = adjacency.name in self._ingress.lightpaths
        if known and not adjacency.riders and self.by_name.get(adjacency.name) is adjacency:
            self._ctx.emit("adjacency-idle", adjacency.name)
            self._ingress.disconnect(adjacency.name)

    # What the ingress says of its lightpaths

    def up(self, lightpath: Lightpath) -> None:
        adjacency, state = self.by_name.get(lightpath.name), lightpath.working
        if adjacency is None or state is None or state.resv is None:
            return
        remote = named_end(state.resv.extras)
        if remote is None or remote.router != adjacency.request.egress:
            self._ingress.lose(lightpath, "no-packet-layer")  # its tail is not a router
            return
        if adjacency.has_been_up and adjacency.remote != remote:
            # The tail has forgotten it, and its labels.
            self.down(lightpath)
            self._riders.evict(adjacency.riders, "forward")
        adjacency.remote, adjacency.up = remote, True
        self.by_remote[remote] = adjacency
        self._inherit(adjacency, lightpath)
        self._ctx.emit("adjacency-up", adjacency.name, tail=remote, head=adjacency.local)
        self._advertise(adjacency)
        for rider in [rider for rider in adjacency.riders if rider.sent is None]:
            self._riders.proceed(rider, adjacency)

    def moved(self, lightpath: Lightpath) -> None:
        """A repair or a protection switch has changed its route, or its Resv says something new."""
        if (adjacency := self.by_name.get(lightpath.name)) is None:
            return
        resv = lightpath.working.resv if lightpath.working else None
        if adjacency.up and resv and named_end(resv.extras) not in (None, adjacency.remote):
            self.up(lightpath)  # the tail has lost it meanwhile, and named it anew
        else:
            self._inherit(adjacency, lightpath)
            self._use_changed(adjacency)

    def down(self, lightpath: Lightpath) -> None:
        """Established LSPs keep their place while the lightpath is restored."""
        if (adjacency := self.by_name.get(lightpath.name)) is not None:
            self._withdraw(adjacency)
            unfinished = [rider for rider in adjacency.riders if rider.phase is not RESERVED]
            self._riders.evict(unfinished, "forward")

    def ended(self, name: str, cause: str) -> None:
        if (adjacency := self.by_name.pop(name, None)) is not None:
            self._withdraw(adjacency)
            self._interfaces.free(adjacency.local)
            self._riders.evict(adjacency.riders, cause)

    def _inherit(self, adjacency: Adjacency, lightpath: Lightpath) -> None:
        """The metric and the risk groups of the fibres beneath (RFC 4206 3.1.5 and 3.1.10)."""
        ted = self._ingress.ted
        ted.catch_up()
        found = (ted.links.get(Interface(*hop[:2])) for hop in lightpath.route)
        fibres = [fibre for fibre in found if fibre is not None]
        adjacency.route = lightpath.route
        adjacency.metric = max(1, sum(fibre.metric for fibre in fibres) - 1)
        adjacency.srlgs = tuple(sorted({group for fibre in fibres for group in fibre.srlgs}))

    # As for a fibre: its use after a hold-down, up and down at once

    def _use_changed(self, adjacency: Adjacency) -> None:
        if adjacency.up and not adjacency.waiting:
            adjacency.waiting = True
            when = max(self._ctx.now, adjacency.held_until)
            self._ctx.host.call_at(when, self._hold_down_over, adjacency)

    def _hold_down_over(self, adjacency: Adjacency) -> None:
        adjacency.waiting = False
        if self._ctx.now < adjacency.held_until:  # it was restored meanwhile
            self._use_changed(adjacency)
        elif adjacency.up:
            self._advertise(adjacency)

    def _advertise(self, adjacency: Adjacency) -> None:
        if (link := adjacency.link) != adjacency.advertised:
            adjacency.advertised = link
            adjacency.held_until = self._ctx.now + self._ctx.config.routing.lsa_interval
            self._flooding.advertise(link)

    def _withdraw(self, adjacency: Adjacency) -> None:
        if adjacency.up:
            adjacency.up, adjacency.advertised = False, None
            self.by_remote.pop(adjacency.remote, None)
            self._flooding.withdraw(adjacency.local)


class Tails:
    """The adjacencies that end here."""

    def __init__(self, ctx: Context, interfaces: "Interfaces", riders: Riders) -> None:
        self._ctx = ctx
        self._riders = riders
        self._interfaces = interfaces
        self.by_head: dict[Interface, Tail] = {}
        self._carried: dict[PathState, Tail] = {}

    def answer(self, state: PathState, head: Interface) -> Extras:
        """Our name for the link, for the Resv. A restored lightpath gets the one that it had."""
        tail = self.by_head.get(head)
        if tail is None:
            tail = self.by_head[head] = Tail(self._interfaces.take(), head)
        if self._carried.get(state, tail) is not tail:  # a changed Path has renamed the link
            self.removed(state)
        tail.carriers.add(state)
        self._carried[state] = tail
        return (LspTunnelInterfaceId(*tail.local),)

    def removed(self, state: PathState) -> None:
        """A lambda LSP has gone. Its riders wait for a restoration, but not for ever: their
        PathTear may never come."""
        if (tail := self._carried.pop(state, None)) is None:
            return
        tail.carriers.remove(state)
        self._hold(tail)

    def keep(self, before: "Tails") -> None:
        """After a restart of the control plane: the interfaces keep their numbers."""
        for head, old in before.by_head.items():
            self.by_head[head] = Tail(self._interfaces.keep(old.local), head)

    def review(self) -> None:
        """Once that restart is over."""
        for tail in self.by_head.values():
            self._hold(tail)

    def _hold(self, tail: Tail) -> None:
        if not tail.carriers:
            hold = self._ctx.config.restoration.hold if tail.riders else 0.0
            tail.expires = self._ctx.now + hold
            self._ctx.host.call_at(tail.expires, self._expire, tail)

    def _expire(self, tail: Tail) -> None:
        current = self.by_head.get(tail.remote) is tail
        if current and not tail.carriers and self._ctx.now >= tail.expires:
            del self.by_head[tail.remote]
            self._interfaces.free(tail.local)
            self._riders.evict(tail.riders, "forward")


class Interfaces:
    """This node's names for its ends of forwarding adjacencies."""

    def __init__(self, router: int, now: float) -> None:
        self._router = router
        self._numbers = Numbers(INTERFACES, now)
        self._in_use: set[int] = set()

    def take(self) -> Interface:
        return self.keep(Interface(self._router, self._numbers.take(self._in_use)))

    def keep(self, interface: Interface) -> Interface:
        self._in_use.add(interface.interface)
        return interface

    def free(self, interface: Interface) -> None:
        self._in_use.remove(interface.interface)
