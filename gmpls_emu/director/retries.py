"""Requests that are made again after they were lost or blocked, by the operator or the ingress."""

from collections.abc import Sequence
from typing import Protocol

from gmpls_emu.director.ledger import Ledger, Record
from gmpls_emu.director.network import Network
from gmpls_emu.lab.plan import Plan
from gmpls_emu.node.commands import Connect, Disconnect
from gmpls_emu.node.context import Event


class Desk(Protocol):
    """What retries need of the director."""

    plan: Plan
    network: Network
    ledger: Ledger

    def enter(self, record: Record, command: Connect) -> None: ...

    def request(self, record: Record, command: Connect) -> None: ...

    def note(self, kind: str, *, lightpath: str) -> None: ...


class Retries:
    """Each try is a new set-up, audited as any other. It takes the last one's place in the list of
    lightpaths, and the loss stays in the figures of restoration."""

    def __init__(self, director: Desk) -> None:
        self._director = director
        self._wanted: dict[str, tuple[Record, Connect]] = {}  # connected, and not disconnected
        self._forgotten: set[Record] = set()  # by an ingress that crashed, or was down

    def missing(self, names: Sequence[str] = ()) -> list[Record]:
        """Those of these names, or of all, that are still wanted, and lost or blocked."""
        return [
            record
            for name, (record, _) in self._wanted.items()
            if record.state in ("lost", "blocked") and (not names or name in names)
        ]

    def want(self, record: Record, command: Connect) -> None:
        """Call before the request is made."""
        if record.name not in self._director.ledger.open:
            self.withdraw(record.name)
            self._wanted[record.name] = record, command

    def withdraw(self, name: str) -> None:
        """An ingress that would try again by itself must hear that it should not."""
        if (wanted := self._wanted.pop(name, None)) is None:
            return
        record, director = wanted[0], self._director
        director.ledger.give_up(record, director.network.now)
        if record.state in ("lost", "blocked") and self.automatic(record):
            director.network.command(record.source, Disconnect(name))

    def automatic(self, record: Record) -> bool:
        """Whether its ingress still knows of the request, and tries again by itself."""
        settings = self._director.plan.sites[record.source].config.restoration
        return settings.retries > 0 and record not in self._forgotten

    def crashed(self, nodes: Sequence[str]) -> None:
        wanted = (record for record, _ in self._wanted.values())
        self._forgotten = {r for r in wanted if r.source in nodes or r in self._forgotten}

    def by_operator(self, names: Sequence[str]) -> None:
        director = self._director
        for old in self.missing(names):
            director.note("retry", lightpath=old.name)
            director.request(*self._renew(old, director.network.now))
            self._replace(old)

    def by_ingress(self, event: Event) -> None:
        for old in self.missing([event.lightpath or ""]):
            if old.source == event.node:
                self._director.enter(*self._renew(old, event.time))
                self._replace(old)

    def _renew(self, old: Record, now: float) -> tuple[Record, Connect]:
        new = Record(old.name, old.source, old.target, now, old.bidirectional)
        new.retries, new.outages = old.retries + 1, old.outages
        self._wanted[old.name] = new, self._wanted[old.name][1]
        return self._wanted[old.name]

    def _replace(self, old: Record) -> None:
        listed, new = self._director.ledger.listed, self._wanted[old.name][0]
        listed.remove(new)
        listed[listed.index(old)] = new
