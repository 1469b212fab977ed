"""Writes a standing lab's packets as pcapng, to a pipe or to a ring of files."""

import contextlib
import http.client
import json
import math
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

from gmpls_emu.capture.rotation import Ring, writing
from gmpls_emu.capture.writer import CaptureWriter
from gmpls_emu.errors import GmplsError
from gmpls_emu.runtime.standing.client import Client


class Recorder:
    def __init__(self, target: Path | BinaryIO, limit: int, keep: int) -> None:
        self.packets = 0
        self._target = target
        self._limit = limit
        self._keep = keep

    def record(
        self,
        client: Client,
        past: bool,
        count: int | None,
        duration: float | None,
        started: Callable[[], None],
    ) -> None:
        """Until the lab goes down, or `count` or `duration` is reached."""
        query: dict[str, object] = {"packets": 1, "past": int(past)}
        with client.open("GET", "stream", query=query, timeout=None) as response:
            items = _items(response)
            lab = next(items)
            interfaces = {name: index for index, name in enumerate(lab["links"])}
            end = math.inf if duration is None else time.monotonic() + duration
            with self._open(lab["links"], lab["routers"]) as writer:
                writer.flush()
                started()
                for item in items:
                    if time.monotonic() >= end:
                        break
                    if item:
                        when, data = lab["unix_epoch"] + item["time"], item["datagram"]
                        writer.write(interfaces[item["link"]], when, bytes.fromhex(data))
                        writer.flush()
                        self.packets += 1
                        if self.packets == count:
                            break

    @contextlib.contextmanager
    def _open(self, links: list[str], routers: dict[str, int]) -> Iterator[Ring | CaptureWriter]:
        if isinstance(path := self._target, Path):
            with (
                writing(path),
                contextlib.closing(Ring(path, links, self._limit, self._keep, routers)) as ring,
            ):
                yield ring
        else:
            with writing("standard output"):
                yield CaptureWriter(path, links, routers)


def _items(response: http.client.HTTPResponse) -> Iterator[dict[str, Any]]:
    """The stream's lines; `{}` for each second of silence."""
    with contextlib.suppress(OSError, ValueError, http.client.HTTPException):
        for text in response:
            item = json.loads(text) if text.strip() else {}
            if item.get("type") != "end":
                yield item
            elif item["error"]:
                raise GmplsError(f"the capture ends here: {item['error']}")
            else:
                return
    raise GmplsError("the capture ends here: the lab has died")
