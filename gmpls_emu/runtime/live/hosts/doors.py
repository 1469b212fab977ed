"""The way into a host, and the programs that use it."""

import os
import sys
from collections.abc import Sequence

from pydantic import BaseModel

_ROOT = os.path.abspath(__file__).rsplit(os.sep, 5)[0]  # that holds the package


class Door(BaseModel):
    """Of a host on this machine, or else of one in a compose lab."""

    pid: int | None = None  # its first process
    namespace: int | None = None  # the inode of its network namespace
    service: str | None = None  # its container


def program(module: str, call: str) -> list[str]:
    """A command that calls a module of this package. They need only the standard library, so
    Python starts without the environment's packages and settings."""
    source = (
        "import sys; sys.path.append(sys.argv.pop(1)); "
        f"from {__package__}.{module} import *; {call}"
    )
    return [sys.executable, "-I", "-S", "-c", source, _ROOT]


def entering(door: Door, command: Sequence[str]) -> list[str]:
    """The command that runs `command` in a host on this machine."""
    return [*program("enter", "main(*sys.argv[1:])"), str(door.pid), str(door.namespace), *command]
