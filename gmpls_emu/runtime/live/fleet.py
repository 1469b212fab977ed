"""What the supervisor asks of the place where a lab's nodes run."""

import socket
from typing import Protocol


class Fleet(Protocol):
    """Where a lab's nodes run. Each is an `Agent`."""

    slack: float  # how long a report may take to arrive
    warnings: list[str]

    async def open(self) -> None: ...

    async def launch(self, node: str) -> socket.socket:
        """Start the node, and return a stream to its agent."""

    def kill(self, node: str) -> None:
        """End the node at once. It may have ended already."""

    def describe(self, node: str) -> str:
        """Its address, for people."""

    def pcep_ends(self) -> dict[str, tuple[str, str, int]]:
        """For each node, its own address and the PCE's address and port. Asked once."""

    async def close(self) -> None:
        """Leave nothing behind, even after an `open` that failed."""
