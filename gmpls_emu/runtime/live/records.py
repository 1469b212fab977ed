"""What passes over a management link: one JSON array a line, never pickles.

An order, to a node, is `[verb, *arguments]`; `agent.Agent` has a method for each verb.
A report, from a node, is `[time, kind, *fields]`, stamped with the clock as it was made:

    hello      pid
    event      kind, lightpath, data
    connected  the fields of a CrossConnect
    darkened   time, in_port, in_channel
    selected   time, ready, the receiver's client channel
    labelled   time, installed, the fields of a LabelEntry
    packet     port, datagram in hex
    pcep       whether it goes to the PCE, datagram in hex
    held       number, port, datagram in hex: a packet that awaits a `verdict`
    reply      number, answer
    failed     traceback
"""

import json
from collections.abc import Sequence
from enum import IntEnum
from typing import Any

from pydantic import TypeAdapter

from gmpls_emu.node.commands import Connect, Inventory, Measurement, SetExits, Status
from gmpls_emu.node.optics.crossconnect import CrossConnect, SwitchJournal
from gmpls_emu.node.optics.labeltable import LabelEntry
from gmpls_emu.wire.ip import OSPF, RSVP

Record = list[Any]


class Tap(IntEnum):
    """Which of its packets a node reports."""

    NONE = 0
    NO_HELLOS = 1
    ALL = 2

    def takes(self, datagram: bytes) -> bool:
        if self is not Tap.NO_HELLOS:
            return self is Tap.ALL
        return not is_hello(datagram)


_HELLOS = (bytes((OSPF, 1)), bytes((RSVP, 20)))  # IP protocol, and message type


def is_hello(datagram: bytes) -> bool:
    return datagram[9:10] + datagram[21:22] in _HELLOS


CONNECT = TypeAdapter(Connect)
EXITS = TypeAdapter(SetExits)
MEASUREMENT: TypeAdapter[Measurement] = TypeAdapter(Measurement)
STATUS = TypeAdapter(Status)
INVENTORY = TypeAdapter(Inventory)

_encode = json.JSONEncoder(separators=(",", ":")).encode


def pack(record: Record) -> bytes:
    return _encode(record).encode() + b"\n"


def replay(journal: SwitchJournal, kind: str, fields: Sequence[Any]) -> None:
    """Write what a node has reported of its hardware into that node's journal."""
    match kind:
        case "connected":
            journal.connected(CrossConnect(*fields))
        case "darkened":
            journal.darkened(*fields)
        case "selected":
            journal.selected(*fields)
        case "labelled":
            journal.labelled(fields[0], LabelEntry(*fields[2:]), fields[1])


class Unpacker:
    """Cuts a byte stream into records."""

    def __init__(self) -> None:
        self._rest = b""

    def feed(self, data: bytes) -> list[Record]:
        *lines, self._rest = (self._rest + data).split(b"\n")
        records: list[Record] = json.loads(b"[" + b",".join(lines) + b"]")
        return records
