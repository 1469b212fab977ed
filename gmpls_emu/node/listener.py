"""A router that is no ROADM: it runs OSPF to hear the network's LSAs, for a PCE by itself."""

from gmpls_emu.node.context import Port
from gmpls_emu.node.node import Node


class Listener(Node):
    """It advertises no TE link, so no lightpath is routed through it."""

    def _adjacency_changed(self, port: Port, up: bool) -> None:
        port.control_up = up
