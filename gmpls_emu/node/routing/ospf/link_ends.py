"""Pairs the two directions of each TE link, however their LSAs name its ends.

An LSA may name an end by identifier or by address, and may leave the far end unnamed (RFC 4203
1.1). The TE database wants one `Interface` for each end, the same in both directions.
"""

from collections.abc import Iterable

from gmpls_emu.node.context import Port
from gmpls_emu.node.routing.telink import TeLink, TeLinkSink
from gmpls_emu.wire.messages import Interface
from gmpls_emu.wire.ospf.lsa import LsaKey

_Routers = tuple[int, int]  # from, to
_Source = tuple[LsaKey, int]  # an LSA, and a link's place in it


class LinkEnds:
    def __init__(self, ports: Iterable[Port], sink: TeLinkSink) -> None:
        self._sink = sink
        # The ends of the node's own links keep the names that its configuration gives them.
        self._own: dict[tuple[int, int], Interface] = {}
        for port in ports:
            if port.local_address:
                self._own[port.local.router, port.local_address] = port.local
                self._own[port.neighbor, port.remote_address] = port.remote
        self._advertised: dict[_Routers, dict[_Source, TeLink]] = {}
        self._installed: dict[_Routers, dict[Interface, TeLink]] = {}

    def replace(self, key: LsaKey, old: tuple[TeLink, ...], new: tuple[TeLink, ...]) -> None:
        """The LSA `key` had the links `old`, and now has `new`."""
        if len(old) == len(new) == 1 and self._only_figures_changed(key, old[0], new[0]):
            return
        if not old and len(new) == 1 and self._paired_already(key, new[0]):
            return
        for place, link in enumerate(old):
            del self._advertised[_routers(link)][key, place]
        for place, link in enumerate(new):
            self._advertised.setdefault(_routers(link), {})[key, place] = link
        for a, b in dict.fromkeys(map(_routers, old + new)):
            there, back = self._named((a, b)), self._named((b, a))
            self._update((a, b), [_paired(link, there, back) for link in there])
            self._update((b, a), [_paired(link, back, there) for link in back])

    def _only_figures_changed(self, key: LsaKey, old: TeLink, new: TeLink) -> bool:
        """Most LSAs only tell of free wavelengths, and leave every pair as it is."""
        routers = _routers(new)
        ends = (old.local, old.remote, old.addresses, old.switching)
        if ends != (new.local, new.remote, new.addresses, new.switching):
            return False
        if self._installed[routers].get(new.local) != old:  # it goes by other names
            return False
        self._advertised[routers][key, 0] = self._installed[routers][new.local] = new
        self._sink.install(new)
        return True

    def _paired_already(self, key: LsaKey, link: TeLink) -> bool:
        """Most new links are the first between their routers, and name both ends by identifier."""
        a, b = routers = _routers(link)
        if link.addresses or not link.remote.interface or routers in self._advertised:
            return False
        for back in self._advertised.get((b, a), {}).values():
            if back.addresses or not back.remote.interface:
                return False
        self._advertised[routers] = {(key, 0): link}
        self._installed[routers] = {link.local: link}
        self._sink.install(link)
        return True

    def _named(self, routers: _Routers) -> list[TeLink]:
        links = self._advertised.get(routers)
        if not links:
            self._advertised.pop(routers, None)
            return []
        return [self._as_configured(link) if link.addresses else link for link in links.values()]

    def _as_configured(self, link: TeLink) -> TeLink:
        near, far = link.addresses or (0, 0)
        return link._replace(
            local=self._own.get((link.local.router, near), link.local),
            remote=self._own.get((link.remote.router, far), link.remote),
        )

    def _update(self, routers: _Routers, links: list[TeLink]) -> None:
        old = self._installed.pop(routers, {})
        new = {link.local: link for link in links}
        if new:
            self._installed[routers] = new
        for local, link in old.items():
            if local not in new or new[local].switching != link.switching:
                self._sink.remove(local)
        for local, link in new.items():
            if link != old.get(local):
                self._sink.install(link)


def _routers(link: TeLink) -> _Routers:
    return link.local.router, link.remote.router


def _paired(link: TeLink, parallel: list[TeLink], back: list[TeLink]) -> TeLink:
    """`link`, with its far end called what the opposite direction calls its own."""
    if link.remote.interface and not link.addresses:
        return link
    found = [other for other in back if _leads_to(link, other)]
    if not (found or link.remote.interface):
        found = [other for other in back if _leads_to(other, link)]
        # If neither names the other, they are a pair only where there is no choice.
        if not found and _unclaimed(parallel, back) == [link]:
            found = _unclaimed(back, parallel)
    return link._replace(remote=found[0].local) if len(found) == 1 else link


def _leads_to(link: TeLink, other: TeLink) -> bool:
    if link.addresses and other.addresses and link.addresses[1]:
        return link.addresses[1] == other.addresses[0]
    return link.remote == other.local


def _unclaimed(links: list[TeLink], back: list[TeLink]) -> list[TeLink]:
    """Those that name no far end, and that no link in the opposite direction names."""
    return [
        link
        for link in links
        if not link.remote.interface
        and not any(_leads_to(other, link) for other in back)
        and any(other.switching == link.switching for other in back)
    ]
