"""What a runtime does for the director of a lab."""

from collections.abc import Callable
from typing import Any, Protocol

from gmpls_emu.lab.plan import Link, LinkState
from gmpls_emu.node.commands import Command
from gmpls_emu.node.settings.sections import Control


class Network(Protocol):
    """None of these blocks. The runtime's clock is the one that its nodes use."""

    @property
    def now(self) -> float: ...

    def call_at(self, when: float, callback: Callable[[Any], None], argument: Any) -> None: ...

    def command(self, node: str, command: Command) -> None:
        """Hand the command to a running node."""

    def set_link(self, link: Link, state: LinkState) -> None:
        """Drop the packets that `state` blocks, those in flight too, and alarm both ends."""

    def set_control(self, link: Link, control: Control) -> None:
        """Change the link's packet faults."""

    def stop_node(self, node: str) -> None:
        """End the node at once, with all its state. The director darkens its fibres."""

    def start_node(self, node: str) -> None:
        """Start a stopped node empty, and alarm it of the present state of its links."""
