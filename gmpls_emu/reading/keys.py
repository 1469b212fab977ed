"""What an unknown key was meant to be: another word for it, a slip, or one of another section."""

from collections.abc import Iterator
from typing import get_args

from pydantic import BaseModel

from gmpls_emu.reading.text import suggest
from gmpls_emu.reading.yamltree import Where

# Each key, and what other tools and papers call it.
_OTHER_WORDS = {
    "km": "length len distance dist length_km distance_km kilometres kilometers weight cost metric",
    "radius_km": "radius",
    "a": "from source src node1 end1 u",
    "b": "to target dst dest destination node2 end2 v",
    "from": "a src ingress head origin start",
    "to": "b dst dest destination egress tail sink end",
    "at": "time when after t",
    "links": "edges fibres fibers spans",
    "nodes": "routers sites vertices roadms",
    "topology": "network graph",
    "wavelengths": "lambdas channels colours colors capacity w",
    "wavelength": "lambda channel colour color label",
    "add_drop_ports": "ports transponders transceivers",
    "lon": "longitude lng x",
    "lat": "latitude y",
    "delay": "latency",
    "link_delay": "delay latency",
    "loss": "drop packet_loss",
    "rate": "bandwidth speed",
    "bandwidth": "rate bw capacity",
    "route": "path via ero hops",
    "erlang": "load offered_load",
    "holding": "duration hold holding_time mean_holding",
    "requests": "count number calls arrivals connections n",
    "until": "duration end stop",
    "policy": "algorithm method",
    "selection": "assignment wavelength_assignment wavelength_selection",
    "scheme": "type method strategy",
    "attempts": "tries retries",
    "restoration": "recovery",
    "disconnect": "release teardown delete",
    "connect": "setup request lightpath",
    "cut": "break link_down",
    "repair": "fix restore link_up",
    "crash": "kill",
    "trials": "runs repeats repetitions replications seeds",
    "sweep": "parameters axes vary",
    "plots": "charts figures",
    "title": "description",
}


def meant(model: type[BaseModel], where: Where) -> str:
    """The end of a message about the unknown key at `where` in a `model`."""
    key, models = str(where[-1]), _models_at(model, where[:-1])
    known = [name for each in models for name in _fields(each)]
    for name in known:
        if key.lower() in _OTHER_WORDS.get(name, "").split():
            return f"; did you mean {name!r}?"
    homes = [
        name
        for each in models
        for name, inner in _fields(each).items()
        if any(key in _fields(section) for section in inner)
    ]
    if 0 < len(homes) <= 2:
        return f"; it belongs under {' or '.join(f'`{name}:`' for name in homes)}"
    if len(where) > 1 and any(key in _fields(each) for each in _models_above(model, where)):
        return "; it belongs further out, so check its indentation"
    return suggest(key, known)


def _fields(model: type[BaseModel]) -> dict[str, list[type[BaseModel]]]:
    """Its keys, each with the sections that it may hold."""
    return {f.alias or n: list(_models_in(f.annotation)) for n, f in model.model_fields.items()}


def _models_at(model: type[BaseModel], where: Where) -> list[type[BaseModel]]:
    models = [model]
    for part in where:
        fields = [f for m in models for n, f in m.model_fields.items() if part in (n, f.alias)]
        if fields:  # otherwise a list index, or a name in a mapping
            models = [m for f in fields for m in _models_in(f.annotation)]
    return models


def _models_above(model: type[BaseModel], where: Where) -> list[type[BaseModel]]:
    """Of the section round the key's own, where that is no list: a list's item is a thing apart."""
    return [] if isinstance(where[-2], int) else _models_at(model, where[:-2])


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    if arguments := get_args(annotation):
        for argument in arguments:
            yield from _models_in(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
