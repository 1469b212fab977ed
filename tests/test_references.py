"""Each page of reference lists all that the code has, and nothing that it lacks."""

import inspect
import re
import typing

import pytest
from pydantic import BaseModel

import gmpls_emu
from gmpls_emu.director.catalogue import EVENTS
from gmpls_emu.director.causes import CAUSES
from gmpls_emu.director.results import Result, State
from gmpls_emu.node.signalling.ingress import Ingress
from gmpls_emu.reading.shipped import shipped_names
from scripts import event_docs
from tests.needs import ROOT
from tests.runtime.live import tutorial


def read(page):
    return (ROOT / "docs" / page).read_text(encoding="utf-8")


def section(page, heading):
    """From a heading to the next one of any level."""
    (text,) = re.findall(rf"^#+ {re.escape(heading)}\n(.*?)(?=^#+ |\Z)", read(page), re.S | re.M)
    return text


def listed(text, column=r"[^|]*"):
    """What the first column names, in the tables whose first heading matches `column`."""
    tables = re.findall(rf"^\| {column} \|.*\n((?:\|.*\n)+)", text, re.M)
    cells = re.findall(r"^\|([^|]*)\|", "".join(tables), re.M)
    return {name for cell in cells for name in re.findall(r"`([^`]+)`", cell)}


def parts(annotation, path=()):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield ".".join(path), set(annotation.model_fields)
        for name, field in annotation.model_fields.items():
            yield from parts(field.annotation, (*path, name))
    for argument in typing.get_args(annotation):
        yield from parts(argument, path)


@pytest.mark.parametrize(("path", "fields"), list(parts(Result)))
def test_every_field_of_a_result(path, fields):
    heading = f"`{path}`" if path else "The top level"
    assert listed(section("results.md", heading), "Field") == fields


def test_every_state_and_cause():
    assert listed(read("results.md"), "State") == set(typing.get_args(State))
    assert listed(read("results.md"), "Cause") == set(CAUSES)


def test_every_kind_of_event_and_every_counter():
    page = read("events.md")
    assert page == event_docs.updated(page), "run scripts/event_docs.py"
    assert listed(page, "Kind") == set(EVENTS)


def test_every_field_of_an_event():
    fields = {field for kind in EVENTS.values() for field in kind.fields}
    assert listed(read("events.md"), "Field") == fields


def test_every_shipped_lab_and_study():
    assert listed(read("examples.md"), "Lab") == set(shipped_names())
    assert listed(read("examples.md"), "Study") == set(shipped_names("labs/studies"))


def spelt(method, types=True):
    """As the manual writes it: `cost(link: TeLink, free: int)`."""

    def argument(each):
        if not types:
            return str(each.replace(annotation=each.empty))
        return re.sub(r"(\w+\.)+", "", str(each))

    _, *arguments = inspect.signature(method).parameters.values()
    return f"{method.__name__}({', '.join(map(argument, arguments))})"


def methods(cls):
    found = (value for name, value in vars(cls).items() if not name.startswith("_"))
    return {spelt(method) for method in found if inspect.isfunction(method)}


@pytest.mark.parametrize(
    ("cls", "heading"),
    [
        (gmpls_emu.RoutingPolicy, "Routing policies"),
        (gmpls_emu.WavelengthSelection, "Wavelength selection"),
        (gmpls_emu.RestorationScheme, "Restoration schemes"),
        (gmpls_emu.Reroute, "`Reroute`"),
    ],
)
def test_every_hook_with_its_types_and_every_constructor(cls, heading):
    column = "Method" if cls is gmpls_emu.Reroute else "Hook"
    assert listed(section("plug-ins.md", heading), column) == methods(cls) - methods(cls.__base__)
    (argument,) = inspect.signature(cls).parameters
    row = rf"^\| \[`{cls.__name__}`.* `__init__\(self, {argument}\)` \|$"
    assert re.search(row, read("plug-ins.md"), re.M)


def test_what_a_scheme_may_call():
    calls = listed(section("plug-ins.md", "Restoration schemes"), "Method")
    names = [re.match(r"ingress\.(\w+)", call)[1] for call in calls]
    assert calls and calls == {f"ingress.{spelt(getattr(Ingress, n), types=False)}" for n in names}


def test_the_example_of_a_constructor(write):
    write("round_robin.py", tutorial.blocks("docs/plug-ins.md", "python")[0])
    lab = """
    topology: {links: [{a: A, b: B, km: 100}]}
    signalling: {selection: "round_robin:RoundRobin"}
    events:
      - {at: 0s, connect: {from: A, to: B}}
      - {at: 1s, connect: {from: A, to: B}}
    """
    result = gmpls_emu.run(write("lab.yaml", lab), mode="fast")
    assert [each.wavelengths for each in result.lightpaths] == [[0], [2]]
    assert not result.warnings
