"""Edge lists, CSV files and adjacency matrices."""

import re

from gmpls_emu.reading.pairs import read_pairs
from gmpls_emu.reading.table import Table
from gmpls_emu.reading.text import some
from gmpls_emu.topology.attributes import length_key
from gmpls_emu.topology.draft import Draft

_DICTIONARY = re.compile(r" \{(?:'[^\n{]*)?\}[ ]*$", re.MULTILINE)
_ENTRY = re.compile(r"'(\w+)': ([-+.\deE]+)")


def read_edge_list(text: str, draft: Draft) -> None:
    def length(dictionary: re.Match[str]) -> str:
        """networkx ends each row with the edge's attributes."""
        values = {key.lower().replace("_", ""): v for key, v in _ENTRY.findall(dictionary[0])}
        key = length_key(values)
        if key and key[0] != "km":
            draft.warn(f"{key[0]!r} was taken as the length")
        return f" {values[key[0]]}{key[1]}" if key else ""

    table = Table.parse(_DICTIONARY.sub(length, text), draft.source, draft.warnings)
    pairs, grid, numbered = read_pairs(table)
    if grid:
        for name in grid:
            draft.add_node(name, {})
        if numbered:
            draft.warn("read as an adjacency matrix, with nodes numbered from 1")
        if all(pair.values[""] in ("1", "1.0") for pair in pairs):
            pairs = [pair._replace(values={}) for pair in pairs]
    columns = pairs[0].values if pairs else {}
    if key := length_key(columns):
        draft.decimal_mark = table.mark([pair.values[key[0]] for pair in pairs])
    elif columns:
        draft.warn(f"no length among the columns {some(columns)}; call that column `km`")
    for pair in pairs:
        draft.add_edge(pair.source, pair.target, "either", pair.values, pair.where)
