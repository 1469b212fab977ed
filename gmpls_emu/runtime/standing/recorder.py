"""Writes a standing lab's packets as pcapng, to a pipe or to a ring of files."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

from gmpls_emu.capture.rotation import Ring, writing
from gmpls_emu.capture.writer import CaptureWriter
from gmpls_emu.lab.plan import PCE
from gmpls_emu.runtime.standing.client import Client


class Recorder:
    def __init__(self, target: Path | BinaryIO, limit: int, keep: int) -> None:
        self.packets = 0
        self.left_out = 0  # hosts' frames that came too fast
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
        hosts: Sequence[str] = (),
    ) -> None:
        """Until the lab goes down, or `count` or `duration` is reached."""
        query: dict[str, object] = {"packets": 1, "past": int(past), "host": list(hosts)}
        with contextlib.closing(client.stream("capture", query)) as items:
            lab = next(items)
            ports = [(host, name) for host in dict.fromkeys(hosts) for name in lab["hosts"][host]]
            links = [*lab["links"], *([PCE] if lab.get("pce") else [])]
            interfaces = {name: index for index, name in enumerate([*links, *ports])}
            end = math.inf if duration is None else time.monotonic() + duration
            with self._open(links, lab["routers"], list(map(":".join, ports))) as writer:
                writer.flush()
                started()
                for item in items:
                    if time.monotonic() >= end:
                        break
                    if item.get("type") == "left-out":
                        self.left_out += item["frames"]
                    elif item:
                        where = interfaces[item.get("link") or (item["host"], item["interface"])]
                        data = bytes.fromhex(item.get("datagram") or item["data"])
                        when = lab["unix_epoch"] + item["time"]
                        writer.write(where, when, data, item.get("length", 0))
                        writer.flush()
                        self.packets += 1
                        if self.packets == count:
                            break

    @contextlib.contextmanager
    def _open(
        self, links: list[str], routers: dict[str, int], ports: list[str]
    ) -> Iterator[Ring | CaptureWriter]:
        if isinstance(path := self._target, Path):
            with (
                writing(path),
                contextlib.closing(
                    Ring(path, links, self._limit, self._keep, routers, ports)
                ) as ring,
            ):
                yield ring
        else:
            with writing("standard output"):
                yield CaptureWriter(path, links, routers, ports)
