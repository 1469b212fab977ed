"""Spells out, for mypyc, what the interpreter needs no telling. Every line keeps its number.

- mypyc does not compile the `__init__` that `@dataclass` writes, which is then slow.
- It reduces annotations to bare classes and drops `__slots__`; pydantic and subclasses need both.
- It must be told of each class that is made without `__init__`, as pydantic and pickle do.
- It looks a constant up by name at each use, unless that is marked `Final`.
- It must be told of each class that an interpreted module subclasses.
"""

import ast
import re
from collections.abc import Collection, Iterable, Mapping

_RESTORE = """
def _restore(cls: object, hints: dict[str, str]) -> None:
    whole = {name: eval(hint, globals()) for name, hint in hints.items()}
    setattr(cls, "__annotations__", whole)
    for name, field in getattr(cls, "__dataclass_fields__", {}).items():
        field.type = whole.get(name, field.type)
        setattr(cls, "__slots__", tuple(whole))
"""
_CONSTANT = re.compile(r"_?[A-Z][A-Z0-9_]+ = (?!TypeVar)")
_IMPORT = "if typing.TYPE_CHECKING: from mypy_extensions import mypyc_attr"


def bases(sources: Iterable[str]) -> set[str]:
    """The names of the classes that these modules subclass."""
    found = (each for source in sources for each in ast.walk(ast.parse(source)))
    classes = (each for each in found if isinstance(each, ast.ClassDef))
    return {ast.unparse(base).split("[")[0].split(".")[-1] for c in classes for base in c.bases}


def prepare(source: str, subclassed: Collection[str]) -> str:
    tree, lines = ast.parse(source), [*source.splitlines(), ""]
    classes = {each.name: each for each in tree.body if isinstance(each, ast.ClassDef)}
    ending = []

    def fill(index: int | None, text: str) -> None:
        """The formatter leaves two blank lines round a class; the lower is the next one's."""
        if index is None or lines[index]:
            raise ValueError(f"there is no blank line for {text!r}")
        lines[index] = text

    fill(tree.body[0].end_lineno, "import typing")
    for each in tree.body:
        if isinstance(each, ast.Assign) and _CONSTANT.match(line := lines[each.lineno - 1]):
            lines[each.lineno - 1] = line.replace(" = ", ": typing.Final = ", 1)
    if classes:
        *_, last = (each for each in tree.body if isinstance(each, ast.Import | ast.ImportFrom))
        fill(last.end_lineno, _IMPORT)
    for cls in classes.values():
        kinds = [ast.unparse(each).split("(")[0] for each in (*cls.decorator_list, *cls.bases)]
        if "dataclass" in kinds or "NamedTuple" in kinds:
            hints = {ast.unparse(e.target): ast.unparse(e.annotation) for e in _fields(cls)}
            ending.append(f"_restore({cls.name}, {hints!r})")
        if "dataclass" in kinds and (init := _init(cls, classes)):
            fill(cls.end_lineno, init)
        options = ["serializable=True"] if "dataclass" in kinds else []
        if cls.name in subclassed and not {"Protocol", "NamedTuple"} & {*kinds}:
            options = ["allow_interpreted_subclasses=True"]  # which implies the other
        if options:
            top = min(each.lineno for each in (cls, *cls.decorator_list))
            fill(top - 2, f"@mypyc_attr({options[0]})")
    return "\n".join([*lines, _RESTORE, *ending] if ending else lines)


def _fields(cls: ast.ClassDef) -> list[ast.AnnAssign]:
    return [each for each in cls.body if isinstance(each, ast.AnnAssign)]


def _init(cls: ast.ClassDef, classes: Mapping[str, ast.ClassDef]) -> str | None:
    """On one line. None for a dataclass that needs more than assignments."""
    if any(word in ast.unparse(cls) for word in ("field(", "_init__", "frozen=", "kw_only")):
        return None
    line = [*(classes[ast.unparse(base)] for base in cls.bases), cls]
    fields = [field for each in line for field in _fields(each)]
    names = [ast.unparse(field.target) for field in fields]
    body = "; ".join(f"self.{name} = {name}" for name in names) or "pass"
    return f"    def __init__({', '.join(['self', *map(ast.unparse, fields)])}) -> None: {body}"
