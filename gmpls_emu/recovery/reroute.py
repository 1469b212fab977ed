"""Lab and study files name these classes by this path."""

from gmpls_emu.node.recovery.reroute import IgpReroute, Reroute

__all__ = ["IgpReroute", "Reroute"]
