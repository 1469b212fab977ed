"""OSPF-TE on point-to-point links in one area (RFC 2328, 5250, 3630)."""

from gmpls_emu.node.routing.ospf.instance import Ospf

__all__ = ["Ospf"]
