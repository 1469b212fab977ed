"""Nodes in real time need fork, Unix sockets and uvloop, which Windows lacks."""

import os

from gmpls_emu.errors import GmplsError


def require_posix(what: str) -> None:
    """Call this before importing any of those."""
    if not hasattr(os, "fork"):
        raise GmplsError(
            f"{what} cannot run on Windows; use Linux, macOS or WSL, "
            "or run the lab in virtual or fast mode"
        )
