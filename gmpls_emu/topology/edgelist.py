"""Edge lists, CSV files, adjacency lists and adjacency matrices."""

import re
from typing import Any

from gmpls_emu.errors import InputError
from gmpls_emu.reading.pairs import read_pairs
from gmpls_emu.reading.table import Row, Table
from gmpls_emu.reading.text import some
from gmpls_emu.topology.attributes import length_keys
from gmpls_emu.topology.draft import Draft

# networkx ends a row with the edge's attributes, as Python prints them.
_DICTIONARY = re.compile(r"""(?<=[ \t,;|])"?\{(?:['"].*)?\}"?[ \t]*$""")
_ENTRY = re.compile(
    r"""['"]([^'"]+)['"]+: *(?:np\.\w+\()?"""
    r"""(?:'([^']*)'|"+([^"]*)"|[\[(]([^\])]*)|\{[^}]*|([^\s,})]+))"""
)
_BRACKETED = re.compile(r"\s*+\[(?:\s*+\[[^\[\]{}\"']*+\]\s*+,?)++\s*+\]\s*")


def read_edge_list(text: str, draft: Draft) -> None:
    lines, dictionaries = text.split("\n"), {}
    for index, line in enumerate(lines):
        if "{" in line and (split := _split_attributes(line)):
            lines[index] = split[0] + "1"  # so that the row has the usual shape
            dictionaries[index + 1] = split[1]
    table = Table.parse("\n".join(lines), draft.source, draft.warnings)
    attributes = {table.where(Row(line, [])): values for line, values in dictionaries.items()}
    pairs, grid, numbered = read_pairs(table)
    if grid:
        draft.matrix = True
        for name in grid:
            draft.add_node(name, {})
        if numbered:
            draft.warn("read as an adjacency matrix, with nodes numbered from 1")
        if all(re.fullmatch(r"1([.,]0+)?(e\+0+)?|(?i:true)", pair.values[""]) for pair in pairs):
            pairs = [pair._replace(values={}) for pair in pairs]
    plain = [pair for pair in pairs if pair.where not in attributes]
    columns = plain[0].values if plain else {}
    if keys := length_keys(columns):
        draft.decimal_mark = table.mark([pair.values[keys[0][0]] for pair in plain])
    elif columns:
        draft.warn(f"no length among the columns {some(columns)}; call that column `km`")
    for where, a, b, values in pairs:
        if where in attributes:
            values = dict(list(values.items())[:-1]) | attributes[where]
        draft.add_edge(a, b, "either", values, where)


def read_adjacency_list(text: str, draft: Draft) -> None:
    """networkx's two forms: a node and its neighbours, or their number and then a line for each."""
    rows: list[tuple[str, list[str], dict[str, Any] | None]] = []
    bare = re.sub(r"[#{].*", "", text)
    separator = next((mark for mark in "\t;," if mark in bare), " ")
    for number, line in enumerate(text.split("\n"), 1):
        line, values = _split_attributes(line) or (line.partition("#")[0], None)
        if names := list(filter(None, map(str.strip, line.split(separator)))):
            rows.append((f"{draft.source}, line {number}", names, values))
    multiline = any(values is not None for *_, values in rows)
    node = None
    for where, names, values in rows:
        if values is None:
            node, names = names[0], [] if multiline else names[1:]
            draft.add_node(node, {}, where)
        if node is None or (values is not None and len(names) != 1):
            raise InputError(f"{where}: expected one neighbour, under a node and their number")
        for name in names:
            draft.add_edge(node, name, "either", values or {}, where)


def bracketed_matrix(text: str) -> str | None:
    """The rows of a matrix that JSON holds, or that numpy printed."""
    if not _BRACKETED.fullmatch(text):
        return None
    rows = [row.replace(",", " ").split() for row in re.findall(r"\[([^\[\]]*)\]", text)]
    if any(len(row) != len(rows) for row in rows) or len({r[i] for i, r in enumerate(rows)}) > 1:
        return None
    if len(rows) < 4 and re.fullmatch("[1-9][0-9]?", rows[0][0]):
        return None  # as likely a list of links
    return "\n".join(map(" ".join, rows))


def _split_attributes(line: str) -> tuple[str, dict[str, Any]] | None:
    """What stands before a row's dictionary, and what that holds."""
    if len(line) > 10_000 or not (match := _DICTIONARY.search(line)):
        return None
    entries = _ENTRY.findall(match[0])
    values = {key: "".join(value) for key, *value in entries}
    for key, _, _, items, _ in entries:
        if items:
            values[key] = re.sub("['\"]", "", items)
    return line[: match.start()], values
