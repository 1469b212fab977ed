"""Small labs for the tests of signalling."""

from itertools import pairwise


def lab(*fibres, **keys):
    """Each fibre is "A-B", or a chain "A-B-C", with ":km" after it if not 200."""
    links = []
    for fibre in fibres:
        chain, _, km = fibre.partition(":")
        links += [{"a": a, "b": b, "km": int(km or 200)} for a, b in pairwise(chain.split("-"))]
    return {"topology": {"links": links}, **keys}


def square(**keys):
    return lab("A-B-C", "A-D-C:300", **keys)


def connect(at, name, source, target, **keys):
    return {"at": at, "connect": {"name": name, "from": source, "to": target, **keys}}
