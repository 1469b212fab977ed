"""All of a user's standing labs, whether their nodes are processes or containers."""

import difflib
import time

from gmpls_emu.errors import GmplsError, InputError
from gmpls_emu.runtime.containers import docker
from gmpls_emu.runtime.standing import lifecycle, registry
from gmpls_emu.runtime.standing.client import Client
from gmpls_emu.runtime.standing.registry import Entry


def entries() -> list[Entry]:
    """Those that have died too."""
    found = registry.entries()
    found += docker.entries([entry.name for entry in found])
    return sorted(found, key=lambda entry: entry.name)


def names(sought: str | None) -> list[str]:
    """For `down`. Unless that lab runs, one whose record was just cleaned away may yet renew it."""
    found = entries()
    if not any(entry.name == sought and entry.alive for entry in found):
        time.sleep(2 * registry.RENEW_TIME)
        found = entries()
    return [entry.name for entry in found]


def out_of_reach() -> list[str]:
    """A warning, if Docker's client is set to an engine whose labs are not listed."""
    engine = docker.current_engine()
    if engine is None or engine.local:
        return []
    return [f"Docker is set to {engine.address}, no socket of this machine; its labs are left out"]


def client(name: str | None) -> Client:
    """For the running lab of that name, or with None, the only one."""
    entry = find(name)
    return docker.ComposeClient(entry) if isinstance(entry, docker.ComposeEntry) else Client(entry)


def down(name: str) -> bool:
    """Whether there was such a lab."""
    entry = next((entry for entry in entries() if entry.name == name), None)
    if isinstance(entry, docker.ComposeEntry):
        docker.down(entry)
        return True
    return lifecycle.down(name)


def find(name: str | None) -> Entry:
    """The running lab of that name, or with None, the only one."""
    known = entries()
    running = {entry.name: entry for entry in known if entry.alive}
    names = ", ".join(map(repr, running))
    if name is None:
        if len(running) == 1:
            return next(iter(running.values()))
        if running:
            raise InputError(f"several labs are up ({names}); choose one with --lab NAME")
        raise InputError("no lab is up; start one with `gmpls-emu up LAB`")
    if name in running:
        return running[name]
    if dead := next((entry for entry in known if entry.name == name), None):
        raise GmplsError(f"the lab {name!r} has died; its log is {dead.log}")
    close = difflib.get_close_matches(name, running, n=1)
    hint = f"did you mean {close[0]!r}?" if close else f"those that are: {names or 'none'}"
    raise InputError(f"no lab named {name!r} is up; {hint}")
