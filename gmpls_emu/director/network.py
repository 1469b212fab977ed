"""What a runtime does for the director of a lab."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Protocol

from gmpls_emu.lab.plan import Link, LinkState
from gmpls_emu.node.commands import Command
from gmpls_emu.node.settings.sections import Control


class Way(NamedTuple):
    """A path over the control network, as a packet fares on it."""

    delay: float = 0.0
    per_bit: float = 0.0
    jitter: float = 0.0
    loss: float = 0.0

    def then(self, delay: float, control: Control) -> "Way":
        return Way(
            self.delay + delay + control.delay,
            self.per_bit + 1 / control.rate,
            self.jitter + control.jitter,
            1 - (1 - self.loss) * (1 - control.loss),
        )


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

    def set_pce(self, running: bool, ways: Mapping[str, Way]) -> None:
        """Stop the lab's PCE or start it empty. A node that has no way to it is cut off."""
