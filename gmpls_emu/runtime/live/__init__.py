"""Nodes on the wall clock, one process each.

In a node's process: `host` drives the node by `timers`, `udp` carries its packets, and `agent`
answers the supervisor. In the lab's process: `supervisor` runs the director over `management`
links, and `processes` starts and ends the nodes.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gmpls_emu.director.director import Director
    from gmpls_emu.director.results import Result
    from gmpls_emu.lab.schema import Lab
    from gmpls_emu.node.context import Event
    from gmpls_emu.runtime.output import RunOutput


def run_live(
    lab: Lab,
    seed: int,
    output: RunOutput | None,
    log: Callable[[Event], None] | None = None,
    begun: Callable[[Director], None] | None = None,
) -> Result:
    """Play a lab on the wall clock, to its end."""
    from gmpls_emu.runtime.live.script import run  # nodes import this package, and need none of it

    return run(lab, seed, output, log, begun)
