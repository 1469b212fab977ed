"""GML. networkx refuses repeated labels, unflagged parallel links and raw UTF-8; files have all."""

import html
import re
from typing import Any

from gmpls_emu.errors import InputError
from gmpls_emu.reading import limits
from gmpls_emu.topology.attributes import length_keys
from gmpls_emu.topology.draft import Draft

# A string ends at a quote that a space or bracket follows: some writers escape no quotes.
_TOKEN = re.compile(r'\n|#[^\n]*|"[^"]*(?:"(?![\s\]]|\Z)[^"\n]*)*"|[\[\]]|[^\s\[\]]+')
_ENTITY = re.compile(r"&#?\w{1,10};")

Items = list[tuple[str, Any, int]]  # key, text or further items, line


def read_gml(text: str, draft: Draft) -> None:
    graphs = [v for k, v, _ in _parse(text, draft.source) if k == "graph" and isinstance(v, list)]
    if not graphs:
        raise InputError(f"{draft.source} has no `graph [ ... ]`")
    if len(graphs) > 1:
        draft.warn(f"read only the first of {len(graphs)} graphs")
    flags = {key for key, value, _ in graphs[0] if value in ("1", "true", "True")}
    draft.multigraph = "multigraph" in flags
    draft.describe(_values(graphs[0]))
    repeats = []
    for key, items, line in graphs[0]:
        if key not in ("node", "edge") or not isinstance(items, list):
            continue
        values, where = _values(items), f"{draft.source}, line {line}"
        read = {"id", "source", "target", *(name for name, _ in length_keys(values))}
        repeats += [f"{k} on line {n}" for k, v, n in items if k in read and v != values.get(k, v)]
        if key == "node":
            identity = values.get("id", values.get("label"))
            if not isinstance(identity, str):
                raise InputError(f"{where}: this node has no id")
            draft.add_node(identity, values, where)
        elif isinstance(a := values.get("source"), str) and isinstance(
            b := values.get("target"), str
        ):
            draft.add_edge(a, b, "arc" if "directed" in flags else "fibre", values, where)
        else:
            raise InputError(f"{where}: this edge needs a source and a target")
    draft.warn("took the first value of a repeated key, and passed over", repeats)


def _values(items: Items) -> dict[str, Any]:
    values = {key: value for key, value, _ in reversed(items) if isinstance(value, str)}
    # A list is written as a repeated key.
    lists = {key: [v for k, v, _ in items if k == key] for key in ("pos", "srlg", "srlgs")}
    return values | {key: found for key, found in lists.items() if len(found) > 1}


def _parse(text: str, source: str) -> Items:
    stack: list[Items] = [[]]
    key, line = None, 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == "\n" or token[0] == "#":
            pass
        elif key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None and (token[0].isalpha() or token[0] == "_"):
            key = token.lower()
        elif key is None or token == "]":
            wanted = f"a value for {key[:40]!r}" if key else "a key"
            raise InputError(f"{source}, line {line}: expected {wanted}, found {token[:40]!r}")
        elif token == "[":
            if len(stack) > limits.NESTING:
                raise InputError(f"{source}, line {line}: {limits.TOO_DEEP}")
            inner: Items = []
            stack[-1].append((key, inner, line))
            stack.append(inner)
            key = None
        else:
            value = token[1:-1] if token[0] == '"' else token
            stack[-1].append((key, _ENTITY.sub(lambda m: html.unescape(m[0]), value), line))
            key = None
        line += token.count("\n")
    if len(stack) > 1 or key:
        raise InputError(f"{source} ends before its last `]`; is it cut short?")
    return stack[0]
