"""SNDlib's native text format. Its links carry costs and capacities, but no lengths."""

import re

from gmpls_emu.errors import InputError
from gmpls_emu.topology.draft import Draft

_SECTION = re.compile(r"([A-Za-z_]+)\s*\(")


def read_sndlib(text: str, draft: Draft) -> None:
    section = None
    for number, raw in enumerate(text.split("\n"), 1):
        line, where = raw.partition("#")[0].strip(), f"{draft.source}, line {number}"
        if section is None:
            section = match[1].upper() if (match := _SECTION.fullmatch(line)) else None
        elif line == ")":
            section = None
        elif line and section in ("NODES", "LINKS"):
            name, _, rest = (part.strip() for part in line.partition("("))
            inside = rest.partition(")")[0].split()
            if section == "NODES":
                draft.add_node(name, {"pos": [word.strip(",") for word in inside]}, where)
            elif len(inside) == 2:
                draft.add_edge(inside[0], inside[1], "either", {"name": name}, where)
            else:
                raise InputError(f"{where}: expected a link like `L1 ( A B ) ...`")
    if section in ("NODES", "LINKS"):
        raise InputError(f"{draft.source} ends inside its {section} section; is it cut short?")
