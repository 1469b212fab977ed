"""The JSON Schemas, judged by the `jsonschema` library against the loaders."""

import copy
import json
import re

import pytest
from jsonschema import Draft7Validator
from ruamel.yaml import YAML

from gmpls_emu.chaos.labs import random_lab
from gmpls_emu.errors import InputError
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.settings.plugins import SCHEMES
from gmpls_emu.reading.document import Document
from gmpls_emu.schemas.generator import lab_schema
from gmpls_emu.study.json_schema import study_schema
from gmpls_emu.study.points import load_study
from tests.needs import ROOT

SCHEMAS = json.loads(json.dumps({"lab": lab_schema(), "study": study_schema()}))
FILES = [*ROOT.glob("labs/**/*.yaml"), *ROOT.glob("tests/chaos/labs/*.yaml")]
FILES += [
    ROOT / "tests/promises/stored" / n for n in ("lab.yaml", "study.yaml", "study/repeat.yaml")
]
LINE = {"topology": {"links": [{"a": "A", "b": "B", "km": 1}]}}
CONNECT = {"at": 0, "connect": {"name": 7, "source": "A", "target": "B"}}


def errors(kind, data):
    return [error.message for error in Draft7Validator(SCHEMAS[kind]).iter_errors(data)]


def keys(schema):
    if isinstance(schema, dict):
        yield from schema.get("properties", {}).items()
        schema = [v for k, v in schema.items() if k != "properties"]
    for part in schema if isinstance(schema, list) else ():
        yield from keys(part)


@pytest.mark.parametrize("kind", SCHEMAS)
def test_it_is_a_schema_and_describes_every_key(kind):
    Draft7Validator.check_schema(SCHEMAS[kind])
    found = list(keys(SCHEMAS[kind]))
    assert len(found) > 200
    assert [key for key, about in found if not about["description"]] == []
    named = set(re.findall(r"#/definitions/(\w+)", json.dumps(SCHEMAS[kind])))
    assert named == set(SCHEMAS[kind]["definitions"])


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_every_file_of_ours_fits(path):
    data = YAML(typ="safe").load(path)  # as an editor reads it
    assert errors("study" if "lab" in data else "lab", data) == []


def test_random_labs_fit():
    for seed, scheme in enumerate([*SCHEMES.built_in] * 3):
        assert errors("lab", random_lab(seed, scheme, 0.1)) == []


@pytest.mark.parametrize(
    "fields",
    [
        {"topology": "nsfnet", "signalling": None, "events": None, "numbered": "Yes"},
        {"nodes": {"A": None, "B": {"converters": "2", "timing": {"path": "1 MS"}}}},
        {"nodes": ["A", {"name": "B", "lon": 3, "lat": 4}], "domains": {"x": "A", "y": ["B"]}},
        {"links": [{"name": "A-B", "srlgs": 7, "addresses": ["192.0.2.1", "192.0.2.2"]}]},
        {"events": [CONNECT, {"at": "1s", "expect": {"lightpath": 7, "state": "up"}}]},
        {"events": [CONNECT, *({"at": 1, "retry": which} for which in ("all", 7, [7]))]},
        {"events": [{"at": 1, "fail": r} for r in ("A", ["A"], {"links": [["A", "B"]]})]},
        {"events": [{"at": 1, "restart_control": "A"}, {"at": 2, "impair": ["A", "B"]}]},
        {"traffic": {"erlang": 1, "requests": 1, "matrix": [{"from": "A", "target": "B"}]}},
        {"routing": {"policy": "gmpls_emu:RoutingPolicy"}, "channels": {"spacing": "100 GHz"}},
    ],
)
def test_short_forms_fit(fields):
    Document(LINE | fields).validate(Lab)
    assert errors("lab", LINE | fields) == []


@pytest.mark.parametrize(
    "fields",
    [
        {"lab": "square", "trials": "2", "sweep": None},
        {"lab": {"traffic": {"requests": 9}}, "set": {"topology": "nsfnet", "traffic.erlang": 3}},
        {"lab": "square", "variants": {"a": None}, "plots": [{"name": 1, "y": "blocking"}]},
        {"lab": "square", "sweep": {"wavelengths": [2, 4]}, "skip": [{"wavelengths": 2}]},
    ],
)
def test_short_forms_of_studies_fit(fields):
    load_study(fields)
    assert errors("study", fields) == []


def test_whatever_value_the_loader_takes_for_a_setting_fits():
    values = [0, 1, 3, 0.5, 2.0, "3", "+3", "1_000", "1e-1", "2s", "2000 ms", "1D", "5%", "10G"]
    values += ["1 Gbps", "off", "Y", "50GHz", None, "none", "FS1"]
    whole = load_lab(LINE | {"traffic": {"erlang": 1, "requests": 1}}).model_dump(mode="json")
    places = [(s, k) for s, v in whole.items() if isinstance(v, dict) for k in v if s != "topology"]
    validator, taken = Draft7Validator(SCHEMAS["lab"]), 0
    for place in [*places, *((key,) for key in whole)]:
        for value in values:
            document = Document(
                {"topology": "nsfnet"} if place == ("topology",) else copy.copy(LINE)
            )
            if place[0] == "traffic":
                document.set("traffic", {"erlang": 1, "requests": 1})
            document.set(".".join(place), value)
            try:
                document.validate(Lab)
            except InputError:
                continue
            taken += 1
            assert validator.is_valid(document.data), (place, value)
    assert taken > 500


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        ("lab", {"topology": {"links": [{"a": "A", "b": "B", "length": 3}]}}),
        ("lab", {"topology": {"links": [{"a": "A"}]}}),
        ("lab", {"signalling": {"crankback": "sometimes"}}),
        ("lab", {"signalling": {"crankbak": "none"}}),
        ("lab", {"timing": {"path": "fast"}}),
        ("lab", {"timing": {"path": -1}}),
        ("lab", {"signalling": {"refresh": 0}}),
        ("lab", {"routing": {"hello_interval": 0}}),
        ("lab", {"control": {"loss": 2}}),
        ("lab", {"wavelengths": 0}),
        ("lab", {"events": [{"at": 0, "connect": {"from": "A"}}]}),
        ("lab", {"events": [{"at": 0, "cut": ["A"]}]}),
        ("lab", {"events": [{"at": 0, "cut": {"a": "A", "b": "B", "way": 1}}]}),
        ("lab", {"nodes": [{"converters": 1}]}),
        ("study", {"trials": "many"}),
        ("study", {"sweep": {"wavelengths": 8}}),
        ("study", {"lab": LINE | {"wavelenghts": 8}}),
        ("study", {"plots": [{"name": "p"}]}),
    ],
)
def test_mistakes_do_not_fit(kind, fields):
    base, load = (LINE, load_lab) if kind == "lab" else ({"lab": "square"}, load_study)
    with pytest.raises(InputError):
        load(base | fields)
    assert errors(kind, base | fields)
