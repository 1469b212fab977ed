"""What a node overlooks when it plays a router that lacks our private objects, or the RRO."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from gmpls_emu.node.context import Port
from gmpls_emu.node.settings.sections import Signalling
from gmpls_emu.wire.messages import Path, Resv

Handlers = dict[type, tuple[float, Callable[[Port, Any], None]]]


def overlooking(settings: Signalling, handlers: Handlers) -> Handlers:
    """Such a router drops the objects of classes 10bbbbbb that it does not know (RFC 2205 3.10)."""
    no_rro: dict[str, Any] = {} if settings.record_route else {"rro": ()}
    no_vector = {} if settings.private_objects else {"vector": None, "contention": None}
    dropped: dict[type, dict[str, Any]] = {Path: no_rro | no_vector, Resv: no_rro}
    return handlers | {
        kind: (handlers[kind][0], _without(fields, handlers[kind][1]))
        for kind, fields in dropped.items()
        if fields
    }


def _without(
    fields: dict[str, Any], handler: Callable[[Port, Any], None]
) -> Callable[[Port, Any], None]:
    return lambda port, message: handler(port, replace(message, **fields))
