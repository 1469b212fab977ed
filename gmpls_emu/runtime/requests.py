"""Events that an operator or a test gives to a lab while it runs."""

import itertools
from collections.abc import Mapping
from typing import Any

from gmpls_emu.director.director import Director
from gmpls_emu.director.results import LightpathResult
from gmpls_emu.lab.bare_numbers import bare_numbers
from gmpls_emu.lab.checks import check_command
from gmpls_emu.lab.events import LabEvent
from gmpls_emu.lab.schema import Lab
from gmpls_emu.reading.document import Document


def idle(lab: Lab) -> Lab:
    """The lab without anything that would happen by itself."""
    return lab.model_copy(update={"events": [], "traffic": None, "failures": None})


def prepare(
    director: Director, fields: Mapping[str, Any], warnings: list[str] | None = None
) -> LabEvent:
    """An event as a lab file would give it, checked, and with a name for a new lightpath.

    Doubts about how it is written are added to `warnings`.
    """
    document = Document({**fields, "at": 0})
    event = document.validate(LabEvent)
    if warnings is not None:
        warnings += [document.locate(*doubt) for doubt in bare_numbers(document.data, event)]
    if event.connect and event.connect.name is None:
        taken = {record.name for record in director.ledger.listed}
        taken.update(each.connect.name or "" for each in director.lab.events if each.connect)
        name = next(name for n in itertools.count(1) if (name := f"lp{n}") not in taken)
        connect = event.connect.model_copy(update={"name": name})
        event = event.model_copy(update={"connect": connect})
    ledger = director.ledger
    held = {record.name: False for record in ledger.listed} | dict.fromkeys(ledger.open, True)
    between_nodes = event.connect and director.panel.resolve(event.connect, ledger.open)[0]
    check_command(event.model_copy(update={"connect": between_nodes}), director.plan, held)
    return event


def no_effect(director: Director, event: LabEvent) -> str | None:
    """Why a prepared event would change nothing, if so. Ask before applying it."""
    retries = director.retries
    if event.retry is not None and not retries.missing(event.retry):
        states = [(name, newest(director)[name].state) for name in event.retry]
        words = {"lost": "disconnected", "blocked": "disconnected"}
        why = ", ".join(f"{name} is {words.get(state, state)}" for name, state in states)
        return why or "no lightpath is lost or blocked"
    if event.probe and newest(director)[event.probe.lightpath].state == "released":
        return f"{event.probe.lightpath} is released"
    if event.disconnect and event.disconnect not in director.ledger.open:
        if any(map(retries.automatic, retries.missing([event.disconnect]))):
            return None  # its ingress stops trying
        return f"{event.disconnect} is already {newest(director)[event.disconnect].state}"
    return director.faults.damage(director.seed).play(event)


def missing(director: Director) -> list[dict[str, Any]]:
    """What a `retry` would ask for, and whether its ingress will do so by itself."""
    retries = director.retries
    return [
        {
            "name": record.name,
            "state": record.state,
            "cause": record.cause,
            "automatic": retries.automatic(record),
        }
        for record in retries.missing()
    ]


def newest(director: Director) -> dict[str, LightpathResult]:
    """Each name's latest lightpath: a name is free again once its lightpath has ended."""
    return {path.name: path for path in director.lightpaths()}


def answered(director: Director, name: str) -> bool:
    """Whether the request has been granted or refused."""
    record = director.ledger.open.get(name)
    return record is None or record.state != "pending"
