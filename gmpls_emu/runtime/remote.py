"""`StandingLab`: a typed client of a standing lab's HTTP API, for notebooks and scripts."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar

from pydantic import BaseModel

from gmpls_emu.director.packet_results import AdjacencyResult
from gmpls_emu.director.results import InterfaceResult, LightpathResult, ProbeResult, Result
from gmpls_emu.errors import InputError
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.lab.schema import Lab
from gmpls_emu.reading.document import Document
from gmpls_emu.reading.text import log_warnings, suggest
from gmpls_emu.runtime import answers, requests
from gmpls_emu.runtime.answers import Outcome
from gmpls_emu.topology.fields import Name

if TYPE_CHECKING:  # standing labs need POSIX, and this module must load anywhere
    from gmpls_emu.runtime.standing.client import Client

M = TypeVar("M", bound=BaseModel)


class _Named(BaseModel):
    name: Name


class StandingLab:
    """Public. The standing or compose lab of that name, or with none, the only one that is up.

    Methods raise InputError for a bad request, and GmplsError if the lab cannot do it now.
    """

    def __init__(self, name: str | None = None) -> None:
        from gmpls_emu.runtime import labs

        self._client: Client = labs.client(name)

    @classmethod
    def up(
        cls,
        lab: Lab | str | Path | Mapping[str, Any],
        *,
        name: str | None = None,
        idle: bool = False,
        seed: int | None = None,
    ) -> Self:
        """Start a lab, as `gmpls-emu up` does. It outlives this process, until `down`."""
        from gmpls_emu.runtime.standing import lifecycle

        def load() -> Lab:
            loaded = lab if isinstance(lab, Lab) else load_lab(lab)
            named = loaded.name if name is None else Document({"name": name}).validate(_Named).name
            loaded = loaded.model_copy(update={"name": named, "until": None})
            return requests.idle(loaded) if idle else loaded

        described = lifecycle.up(load, seed)
        log_warnings(described["warnings"])
        return cls(described["name"])

    @classmethod
    def at(cls, url: str, token: str) -> Self:
        """By what `gmpls-emu api` prints: for another user's lab, or one behind an SSH tunnel."""
        from gmpls_emu.runtime.standing.client import Client
        from gmpls_emu.runtime.standing.registry import Entry

        found = re.fullmatch(r"http://(?:127\.0\.0\.1|localhost):(\d{1,5})/?", url)
        if not found or not 0 < int(found[1]) < 65536:
            raise InputError(f"{url!r} is not a lab's address; write it like http://127.0.0.1:8000")
        if not re.fullmatch(r"[\w-]+", token.strip(), re.ASCII):
            raise InputError("that is not a lab's token; `gmpls-emu api` prints it")
        lab = cls.__new__(cls)
        lab._client = Client(Entry(url, 0, int(found[1]), token.strip(), 0, 0.0))
        lab.info()
        return lab

    def __repr__(self) -> str:
        return f"<StandingLab {self._client.entry.name!r}>"

    # Actions. Each takes the keys of its event in a lab file.

    def connect(
        self, source: str, target: str, *, wait: bool = True, **keys: Any
    ) -> LightpathResult:
        """Ask for a lightpath, and return it once it is up or blocked."""
        request = {"from": source, "to": target, **keys}
        return self.apply({"connect": request}, wait=wait).lightpaths[0]

    def disconnect(self, name: str, *, wait: bool = True) -> Outcome:
        return self.apply({"disconnect": name}, wait=wait)

    def retry(self, *names: str, wait: bool = True) -> Outcome:
        """Ask again for these lost or blocked lightpaths; with no name, for all of them."""
        return self.apply({"retry": list(names)}, wait=wait)

    def cut(
        self, a: str | None = None, b: str | None = None, *, wait: bool = True, **keys: Any
    ) -> Outcome:
        return self.apply({"cut": {"a": a, "b": b, **keys}}, wait=wait)

    def repair(
        self, a: str | None = None, b: str | None = None, *, wait: bool = True, **keys: Any
    ) -> Outcome:
        return self.apply({"repair": {"a": a, "b": b, **keys}}, wait=wait)

    def degrade(
        self,
        a: str | None = None,
        b: str | None = None,
        *,
        db: float,
        wait: bool = True,
        **keys: Any,
    ) -> Outcome:
        """Put a link's GSNR so far below its own; `db=0` mends it."""
        return self.apply({"degrade": {"a": a, "b": b, "db": db, **keys}}, wait=wait)

    def impair(self, a: str | None = None, b: str | None = None, **keys: Any) -> Outcome:
        return self.apply({"impair": {"a": a, "b": b, **keys}})

    def crash(self, node: str, *, wait: bool = True) -> Outcome:
        return self.apply({"crash": node}, wait=wait)

    def restart(self, node: str, *, wait: bool = True) -> Outcome:
        return self.apply({"restart": node}, wait=wait)

    def apply(self, event: Mapping[str, Any], *, wait: bool = True) -> Outcome:
        """Any event of a lab file, without its `at`."""
        answer = self._call(self._client.post, "events", body=dict(event), wait=int(wait))
        return Outcome.model_validate(answer)

    def down(self) -> None:
        from gmpls_emu.runtime import labs

        entry = self._client.entry
        if any(each.token == entry.token for each in labs.entries() if each.name == entry.name):
            labs.down(entry.name)
        else:  # it was given by its address; or it has ended, and another may have its name
            self._client.post("down")

    # Questions. A `node` narrows the answer to what concerns it.

    def info(self) -> answers.LabInfo:
        return answers.LabInfo.model_validate(self._call(self._client.get, "lab"))

    def result(self) -> Result:
        """The result so far, audited now."""
        return Result.model_validate(self._call(self._client.get, "result"))

    def lightpath(self, name: str) -> LightpathResult:
        """The newest of that name."""
        newest = {each.name: each for each in self.lightpaths()}
        if name not in newest:
            raise InputError(f"there is no lightpath {name!r}{suggest(name, newest)}")
        return newest[name]

    def lightpaths(self, node: str | None = None) -> list[LightpathResult]:
        return self._rows("lightpaths", LightpathResult, node)

    def links(self, node: str | None = None) -> list[answers.Link]:
        return self._rows("links", answers.Link, node)

    def nodes(self, node: str | None = None) -> list[answers.Node]:
        return self._rows("nodes", answers.Node, node)

    def neighbors(self, node: str | None = None) -> list[answers.Neighbor]:
        return self._rows("neighbors", answers.Neighbor, node)

    def lsdb(self, node: str | None = None) -> list[answers.Lsa]:
        return self._rows("lsdb", answers.Lsa, node)

    def ted(self, node: str | None = None) -> list[answers.TeLink]:
        return self._rows("ted", answers.TeLink, node)

    def sessions(self, node: str | None = None) -> list[answers.Session]:
        return self._rows("sessions", answers.Session, node)

    def cross_connects(self, node: str | None = None) -> list[answers.CrossConnect]:
        return self._rows("cross-connects", answers.CrossConnect, node)

    def adjacencies(self, node: str | None = None) -> list[AdjacencyResult]:
        return self._rows("adjacencies", AdjacencyResult, node)

    def labels(self, node: str | None = None) -> list[answers.Label]:
        return self._rows("labels", answers.Label, node)

    def hosts(self, node: str | None = None) -> list[InterfaceResult]:
        return self._rows("hosts", InterfaceResult, node)

    def probes(self, node: str | None = None) -> list[ProbeResult]:
        return self._rows("probes", ProbeResult, node)

    def pce(self, node: str | None = None) -> list[answers.PceSession]:
        return self._rows("pce", answers.PceSession, node)

    def events(self, *, past: bool = False, follow: bool = True) -> Iterator[answers.EventLine]:
        """Those from this call on, until the lab is taken down.

        `past` begins with those that the lab remembers, and `follow=False` ends after them.
        """
        return self._stream(answers.EventLine, "event", past, follow)

    def packets(self, *, past: bool = False, follow: bool = True) -> Iterator[answers.PacketLine]:
        """The control packets, as `events` gives the events."""
        return self._stream(answers.PacketLine, "packet", past, follow)

    def _rows(self, subject: str, model: type[M], node: str | None) -> list[M]:
        return list(map(model.model_validate, self._call(self._client.get, subject, node=node)))

    def _call(self, method: Callable[..., Any], path: str, **arguments: object) -> Any:
        self._client.warnings = []
        answer = method(path, **arguments)
        log_warnings(self._client.warnings)
        return answer

    def _stream(self, model: type[M], kind: str, past: bool, follow: bool) -> Iterator[M]:
        """No generator itself, so that nothing is missed between the call and the first `next`."""
        query = {f"{kind}s": 1, "past": int(past), "follow": int(follow)}
        items = self._client.stream("stream", query)
        next(items)  # the lab's description
        return (model.model_validate(item) for item in items if item.get("type") == kind)
