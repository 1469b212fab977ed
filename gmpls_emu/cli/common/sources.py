"""Labs, studies, topologies and papers are all named alike: tells one given for another."""

import contextlib
import shlex
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from gmpls_emu.errors import InputError
from gmpls_emu.reading.document import Document
from gmpls_emu.reading.shipped import find_shipped, shipped_names
from gmpls_emu.reading.text import printable, suggest

if TYPE_CHECKING:
    from gmpls_emu.lab.schema import Lab

Kind = Literal["lab", "study", "paper", "topology", "saved run"]
STUDIES = "labs/studies"
_NEVER_A_LAB = (".gml", ".graphml", ".xml", ".csv", ".tsv", ".adjlist", ".edgelist")
_ADVICE: dict[Kind, str] = {
    "lab": "play it with `gmpls-emu run {0}`, or name it as the `lab:` of a study",
    "study": "run it with `gmpls-emu study {0}`",
    "paper": "run its studies with `gmpls-emu reproduce {0}`",
    "topology": "by itself it has nothing to play.\n"
    "  To look at it:        gmpls-emu topology {0}\n"
    "  To drive it by hand:  gmpls-emu up {0}\n"
    "  To give it traffic:   gmpls-emu run {0} --mode fast "
    "--set traffic.erlang=100 --set traffic.requests=2000\n"
    "  In a lab file:        topology: {0}",
    "saved run": "replay it with `gmpls-emu view {0}`",
}


def read_lab(source: str, overrides: Mapping[str, Any], *, scripted: bool = False) -> "Lab":
    """A topology will do for a lab, unless that must be `scripted` and nothing would happen."""
    from gmpls_emu.lab.loader import load_lab
    from gmpls_emu.topology.source import load_topology

    with expecting("lab", source):
        try:
            return load_lab(source, overrides)
        except InputError:
            if kinds_of(source) != ["topology"]:
                raise
    topology = load_topology(source)
    name = "".join(filter(str.isprintable, Path(source).stem)).strip()[:50] or "lab"
    lab = load_lab({"name": name, "topology": topology}, overrides)
    if scripted and not (lab.events or lab.traffic or lab.failures or lab.until):
        raise _mistaken(source, "topology", "lab")
    return lab


@contextlib.contextmanager
def expecting(wanted: Kind, source: str) -> Iterator[None]:
    """Where reading `source` fails because it is something else, say that instead."""
    try:
        yield
    except InputError:
        kinds = kinds_of(source)
        if kinds and wanted not in kinds:
            raise _mistaken(source, kinds[0], wanted) from None
        if not kinds and not Path(source).name.count(".") and wanted == "lab":
            _refuse_near_miss(source)
        raise


def kinds_of(source: str) -> list[Kind]:
    """What it plainly is. A name may be several: `span` is a lab, a study and a paper."""
    path = Path(source)
    with contextlib.suppress(OSError, ValueError):
        if path.is_file():
            return _kinds_of_file(path)
        if (path / "result.json").is_file() and not find_shipped(source):
            return ["saved run"]
        if path.exists() and not path.is_dir():  # a pipe, which cannot be read twice
            return []
    from gmpls_emu.study.papers import PAPERS

    found: dict[Kind, object] = {
        "lab": find_shipped(source),
        "study": find_shipped(source, STUDIES),
        "paper": source in PAPERS,
    }
    return [kind for kind, so in found.items() if so] or ["topology"] * _is_topology(source)


def _kinds_of_file(path: Path) -> list[Kind]:
    if path.suffix.lower() in _NEVER_A_LAB:
        return ["topology"]
    with contextlib.suppress(InputError):
        keys = Document.read(path).data
        if isinstance(keys, Mapping) and "topology" in keys:
            return ["lab"]
        if isinstance(keys, Mapping) and keys.keys() & {"lab", "sweep", "variants"}:
            return ["study"]
    return ["topology"] if _is_topology(str(path)) else []


def _is_topology(source: str) -> bool:
    from gmpls_emu.topology.source import load_topology

    try:
        load_topology(source)
    except InputError:
        return False
    return True


def _refuse_near_miss(source: str) -> None:
    """Of a name that is closer to a built-in topology's than to any lab's."""
    from gmpls_emu.topology.builtin import BUILT_IN

    hint = suggest(source, [*shipped_names(), *BUILT_IN])
    if hint.endswith("?") and hint != suggest(source, shipped_names()):
        raise InputError(f"there is no lab or topology {source!r}{hint}") from None


def _mistaken(source: str, kind: Kind, wanted: Kind) -> InputError:
    advice = _ADVICE[kind].format(printable(shlex.quote(source)))
    return InputError(f"{source!r} is a {kind}, not a {wanted}; {advice}")
