"""Writes a standing lab's packets as pcapng, to a pipe or to a ring of files."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

from gmpls_emu.capture.rotation import Ring, writing
from gmpls_emu.capture.writer import CaptureWriter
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
        with contextlib.closing(client.stream("capture", query)) as items:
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
