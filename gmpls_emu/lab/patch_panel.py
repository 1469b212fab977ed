"""Which interface of which host is plugged into each lightpath's transponders."""

from collections.abc import Container, Mapping
from ipaddress import ip_interface
from itertools import product
from typing import NamedTuple

from gmpls_emu.errors import InputError
from gmpls_emu.lab.events import ConnectEvent
from gmpls_emu.lab.hosts import Host
from gmpls_emu.lab.plan import Plan
from gmpls_emu.reading.document import Misplaced
from gmpls_emu.reading.text import some, suggest


class InUse(InputError):
    """A host has no interface free."""


class Port(NamedTuple):
    host: str
    interface: str

    def __str__(self) -> str:
        return f"{self.host}:{self.interface}"


Cords = tuple[Port, Port]  # at the ingress, and at the egress


class PatchPanel:
    def __init__(self, hosts: Mapping[str, Host], plan: Plan) -> None:
        self.hosts = hosts
        self.cords: dict[str, Cords] = {}  # by lightpath
        self._nodes = plan.sites

    def check(self) -> None:
        """Raises Misplaced."""
        for name, host in self.hosts.items():
            if name in self._nodes:
                raise Misplaced(("hosts", name), f"{name!r} is a node's name too; change one")
            if host.node not in self._nodes:
                hint = suggest(host.node, self._nodes)
                raise Misplaced(("hosts", name, "node"), f"there is no node {host.node!r}{hint}")

    def host(self, name: str) -> str:
        """`name`, once it is known to be a host's."""
        if not self.hosts:
            raise InputError(f"there is no host {name!r}: this lab's file has no `hosts`")
        if name not in self.hosts:
            what = f"{name!r} is a node, not a host" if name in self._nodes else None
            hint = f"; the hosts are {some(self.hosts)}" if what else suggest(name, self.hosts)
            raise InputError(f"{what or f'there is no host {name!r}'}{hint}")
        return name

    def resolve(
        self, connect: ConnectEvent, holding: Container[str]
    ) -> tuple[ConnectEvent, Cords | None]:
        """The request as one between nodes, and the interfaces that it would take. Only the
        lightpaths in `holding` keep theirs. Raises InputError."""
        if not self.hosts:
            return connect, None
        near, far = self._ports(connect.source), self._ports(connect.target)
        if not near and not far:
            return connect, None
        if not near or not far:
            host, node = (near, connect.target) if near else (far, connect.source)
            raise InputError(
                f"{host[0].host!r} is a host and {node!r} a node; connect two hosts, or two nodes"
            )
        a, b = near[0].host, far[0].host
        source, target = self.hosts[a].node, self.hosts[b].node
        if a == b:
            raise InputError(f"from and to are both {a!r}; change one")
        if source == target:
            raise InputError(f"{a!r} and {b!r} are both at {source!r}; a lightpath joins two nodes")
        if connect.bandwidth or connect.adjacency:
            raise InputError("hosts take a whole lightpath; leave out bandwidth and adjacency")
        users = {
            port: name for name, ends in self.cords.items() if name in holding for port in ends
        }
        pairs = product(self._free(near, users), self._free(far, users))
        between = {"source": source, "target": target, "bidirectional": True}
        return connect.model_copy(update=between), max(pairs, key=self._share_a_subnet)

    def plug(self, lightpath: str, cords: Cords) -> list[str]:
        """Returns the lightpaths that had one of these interfaces, and so lose both of theirs."""
        ousted = [name for name, ends in self.cords.items() if set(ends) & set(cords)]
        for name in ousted:
            del self.cords[name]
        self.cords[lightpath] = cords
        return ousted

    def unplug(self, lightpath: str) -> None:
        self.cords.pop(lightpath, None)

    def port_at(self, lightpath: str | None, node: str) -> Port | None:
        ends = self.cords.get(lightpath or "", ())
        return next((port for port in ends if self.hosts[port.host].node == node), None)

    def _ports(self, end: str) -> list[Port]:
        """Those that `h1` or `h1:eth1` may mean; none, if it is a node."""
        if end in self._nodes:
            return []
        name, colon, interface = end.partition(":")
        if name not in self.hosts:
            hint = suggest(name, [*self.hosts, *self._nodes])
            raise InputError(f"there is no host or node {name!r}{hint}")
        interfaces = self.hosts[name].addresses
        if colon and interface not in interfaces:
            raise InputError(f"{name!r} has no interface {interface!r}; it has {some(interfaces)}")
        return [Port(name, each) for each in interfaces if not colon or each == interface]

    def _free(self, ports: list[Port], users: Mapping[Port, str]) -> list[Port]:
        if free := [port for port in ports if port not in users]:
            return free
        uses = some(f"{port.interface} by {users[port]}" for port in ports)
        raise InUse(
            f"the host {ports[0].host!r} is already in use ({uses}); "
            "disconnect that, or give the host more `interfaces`"
        )

    def _share_a_subnet(self, cords: Cords) -> bool:
        near, far = (
            {ip_interface(address).network for address in self.hosts[host].addresses[interface]}
            for host, interface in cords
        )
        return bool(near & far)
