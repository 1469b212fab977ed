import json
import os
import pickle
import re
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import BaseModel

from gmpls_emu.errors import InputError
from gmpls_emu.lab.build import build_plan, router_id
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.settings.units import Section
from gmpls_emu.reading import shipped
from gmpls_emu.reading.document import load_document
from gmpls_emu.reading.keys import _models_in
from gmpls_emu.reading.yamltree import parse_yaml
from tests.needs import ROOT

SQUARE = """\
topology:
  links:
    - {a: A, b: B, km: 200, srlgs: [duct]}
    - {a: B, b: C, km: 0.2, srlgs: duct}
    - {a: A, b: D, km: 300, wavelengths: 40, delay: 7ms}
    - {a: B, b: A, km: 250}
"""


def plan(source, overrides=()):
    return build_plan(load_lab(source, overrides), 5)


def test_the_plan_joins_ports_and_fills_in_defaults(write):
    built = plan(write("square.yaml", SQUARE))
    assert [link.name for link in built.links] == ["A-B", "B-C", "A-D", "B-A#2"]
    assert [link.delay for link in built.links] == pytest.approx([1e-3, 1e-6, 7e-3, 1.25e-3])
    b = built.sites["B"].config
    assert (str(b.router_id), b.seed) == ("10.0.0.2", 5)
    assert [(p.id, str(p.neighbor), p.neighbor_port, p.metric, p.srlgs) for p in b.ports] == [
        (1, "10.0.0.1", 1, 200, (1,)),
        (2, "10.0.0.3", 1, 1, (1,)),
        (3, "10.0.0.1", 3, 250, ()),
    ]
    assert built.warnings == ()


def test_router_ids_are_distinct_host_addresses():
    ids = {router_id(index) for index in range(10_000)}
    assert len(ids) == 10_000
    assert not {address.packed[3] for address in ids} & {0, 255}


def test_nodes_and_links_override_only_what_they_name(write):
    text = (
        SQUARE
        + """
timing: {path: 4ms}
control: {loss: 0.5}
converters: 3
link_delay: 2ms
nodes: {A: {wavelengths: 8, converters: 0, timing: {resv: 9ms}}}
links: [{a: C, b: B, control: {jitter: 1ms}}, {name: B-A#2, km: 5}]
"""
    )
    built = plan(write("lab.yaml", text))
    a, b = built.sites["A"].config, built.sites["B"].config
    assert (a.timing.path, a.timing.resv, a.converters) == pytest.approx((0.004, 0.009, 0))
    assert (b.timing.resv, b.converters) == (0.002, 3)
    assert [link.wavelengths for link in built.links] == [8, 32, 40, 8]
    assert [link.delay for link in built.links] == [0.002, 0.002, 0.007, 0.002]
    assert [link.km for link in built.links] == [200, 0.2, 300, 5]
    assert (built.links[1].control.loss, built.links[1].control.jitter) == (0.5, 0.001)


def test_a_loaded_lab_needs_no_files(write):
    files = [write("net.csv", "A,B,10\nB,C\n"), write("m.csv", "from,to,weight\nA,C,2\n")]
    lab = load_lab(
        write(
            "mine.yaml",
            "topology: net.csv\ntiming: {path: 4ms}\nnodes: {A: {timing: {resv: 9ms}}}\n"
            "traffic: {erlang: 4, interarrival: 2s, requests: 9, matrix: m.csv}\n"
            "events: [{at: 0, connect: {from: A, to: C}}, {at: 1, cut: [A, B]}]\n",
        )
    )
    for file in files:
        file.unlink()
    stored = json.loads(json.dumps(lab.model_dump(mode="json", by_alias=True)))
    for copy in (load_lab(stored), pickle.loads(pickle.dumps(lab)), load_lab(lab)):
        assert copy == lab
        assert build_plan(copy, 1).sites == build_plan(lab, 1).sites
    assert (lab.name, lab.traffic.mean_holding, lab.traffic.matrix[0].weight) == ("mine", 8, 2)


@pytest.mark.parametrize(
    "name", ["1", "NO", "on", "007", "1.10", "1e3", "true", "0x1F", "12:30", "São Paulo"]
)
def test_names_stay_as_written(write, name):
    text = (
        f"topology: {{links: [{{a: {name}, b: Z, km: 1}}]}}\nnodes:\n  {name}: {{converters: 2}}\n"
        f"events: [{{at: 0, cut: [{name}, Z]}}, {{at: 1, crash: {name}}}]\n"
    )
    lab = load_lab(write("lab.yaml", text))
    assert lab.events[0].cut.a == lab.events[1].crash == name
    assert build_plan(lab, 1).sites[name].config.converters == 2


def test_a_cut_chooses_its_links(write):
    cuts = "[A, B]", "{a: A, b: B, link: B-A#2}", "{link: A-D}", "{srlg: duct}"
    lab = load_lab(
        write("lab.yaml", SQUARE + "events:\n" + "".join(f"- {{at: 0, cut: {c}}}\n" for c in cuts))
    )
    chosen = [[link.name for link in event.cut.links(build_plan(lab, 1))] for event in lab.events]
    assert chosen == [["A-B"], ["B-A#2"], ["A-D"], ["A-B", "B-C"]]


def event(text):
    return (
        f"events:\n  - {{at: 0s, connect: {{name: red, from: A, to: C}}}}\n  - {{at: 1s, {text}}}"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wavelenghts: 4", "line 7: wavelenghts: unknown key; did you mean 'wavelengths'?"),
        (
            "timing:\n  crossconnect: 1ms",
            "line 8: timing.crossconnect: unknown key; did you mean 'cross_connect'",
        ),
        ("timing: {path: fast}", "line 7: timing.path: 'fast' is not a duration"),
        ("nodes:\n  A: {timing: {pth: 1}}", "unknown key; did you mean 'path'?"),
        ("nodes:\n  A: {}\n  B: {converters: -1}", "line 9: nodes.B.converters: should be greater"),
        ("nodes:\n  A: {}\n  E: {converters: 1}", "line 9: nodes.E: there is no node 'E'"),
        ("nodes:\n  A: {wavelengths: true}", "line 8: nodes.A.wavelengths: expected a number"),
        ("links: [{a: A, b: C, km: 1}]", "line 7: links.0: no link joins 'A' and 'C'"),
        ("signalling: {crankback: segmnt}", "did you mean 'segment'?"),
        ("signalling: {selection: firstfit}", "did you mean 'first-fit'?"),
        ("seed: 1\nseed: 2", "line 8: the key 'seed' is already on line 7"),
        ("format: 2\nfuture: 1", "upgrade gmpls-emu"),
        ("wavelengths: 1025", "line 7: wavelengths: should be less than or equal to 1024"),
        (
            "control:\n  loss: 0,5",
            "line 8: control.loss: expected a number, found '0,5'; write a decimal point",
        ),
        ("control: {loss: 0,5}", "decimal comma"),
        ("timing:\n\tpath: 1ms", "line 8: not valid YAML"),
        ("name: !!python/name:os.getcwd", "line 7: the YAML tag"),
        ('name: "\\e[2J"', "control character"),
        ("---\nname: other", "a second YAML document"),
        ("traffic: {erlang: 1}", "line 7: traffic.requests: this key is required"),
        ("traffic: {erlang: 1, requests: 1, holding: 1, interarrival: 1}", "not both"),
        (
            event("connect: {form: A, to: B}"),
            "line 9: events.1.connect.form: unknown key; did you mean 'from'?",
        ),
        (
            event("connect: {from: A, to: c}"),
            "line 9: events.1.connect.to: there is no node 'c'; did you mean 'C'?",
        ),
        (event("connect: {from: A, to: A}"), "both 'A'"),
        (event("connect: {name: red, from: A, to: B}"), "'red' is taken"),
        (event("connect: {from: A, to: C, route: [A, C]}"), "route: no link joins 'A' and 'C'"),
        (event("connect: {from: A, to: C, route: [A, B]}"), "must start at 'A' and end at 'C'"),
        (event("connect: {from: A, to: B, route: [A, D, A, B]}"), "visits a node twice"),
        (event("connect: {from: A, to: C, wavelength: 32}"), "there is no wavelength 32"),
        (event("cut: [A, C]"), "line 9: events.1.cut: no link joins"),
        (event("cut: A"), "like [A, B]"),
        (event("repair: {srlg: dcut}"), "did you mean 'duct'?"),
        (event("disconnect: rde"), "did you mean 'red'?"),
        (event("expect: {name: blue, state: up}"), "no earlier connect is named 'blue'"),
        (event("crash: A, restart: A"), "split crash and restart"),
    ],
)
def test_a_bad_lab_gets_its_place_and_a_suggestion(write, text, message):
    path = write("lab.yaml", SQUARE + text)
    with pytest.raises(InputError, match=re.escape(message)) as error:
        load_lab(path)
    assert str(error.value).startswith(f"{path}, line ")


def test_overrides(write):
    source = {"topology": "nsfnet", "traffic": {"erlang": 10, "holding": 5, "requests": 1}}
    lab = load_lab(source, ["traffic.interarrival=2s", "nodes.Boulder.converters=4", "seed=3"])
    lab = load_lab(lab, {"nodes.Boulder.timing.path": "3ms", "signalling.attempts": 1})
    boulder = build_plan(lab, 1).sites["Boulder"].config
    assert (lab.seed, lab.traffic.mean_holding) == (3, 20)
    assert (boulder.converters, boulder.timing.path, boulder.signalling.attempts) == (4, 0.003, 1)
    assert source["traffic"] == {"erlang": 10, "holding": 5, "requests": 1}
    assert plan(write("lab.yaml", SQUARE), ["topology.links.1.km=9"]).links[1].km == 9


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("seed", "is not KEY=VALUE"),
        ("timing.pth=1", "override: timing.pth: unknown key; did you mean 'path'?"),
        ("topology.links.9.km=1", "that list has 4 items"),
        ("topology=nfsnet", "did you mean 'nsfnet'?"),
    ],
)
def test_a_bad_override_is_named(write, override, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_lab(write("lab.yaml", SQUARE), [override])


def test_anchors_are_merged_and_overridden_singly(write):
    text = "topology:\n  links:\n  - &l {a: A, b: B, km: 7}\n  - {<<: *l, b: C}\n  - *l\n"
    links = plan(write("lab.yaml", text), ["topology.links.0.km=1"]).links
    assert [(link.b, link.km) for link in links] == [("B", 1), ("C", 7), ("B", 7)]


def test_a_plug_in_beside_the_lab_is_found_without_loading_networkx(write):
    write(
        "my_rule.py",
        "from gmpls_emu.node.routing.policies import Shortest\nclass Mine(Shortest): ...\n",
    )
    code = (
        "import sys; from gmpls_emu.lab.loader import load_lab; load_lab({'topology': 'nsfnet'});"
        "print('networkx' in sys.modules, load_lab(sys.argv[1]).routing.policy)"
    )
    lab = write("lab.yaml", SQUARE + "routing: {policy: my_rule:Mine}")
    done = subprocess.run(
        [sys.executable, "-c", code, lab], cwd=ROOT, capture_output=True, text=True
    )
    assert done.stdout == "False my_rule:Mine\n", done.stderr


def test_shipped_labs_are_found_in_a_wheel(tmp_path, monkeypatch):
    (tmp_path / "_shipped/labs").mkdir(parents=True)
    (tmp_path / "_shipped/labs/ring.yaml").write_text(SQUARE)
    monkeypatch.setattr(shipped, "_PACKAGE", tmp_path)
    assert load_lab("ring").name == "ring"
    with pytest.raises(InputError, match="did you mean 'ring'"):
        load_lab("rign")


def test_other_documents_get_the_same_errors(write):
    class Study(Section):
        trials: int

    assert load_document(write("s.yaml", "trials: 3"), Study).trials == 3
    with pytest.raises(InputError, match="line 2: trails: unknown key; did you mean 'trials'"):
        load_document(write("s.yaml", "\ntrails: 3"), Study)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(
    st.lists(
        st.sampled_from([*"a1-:,[]{}&*!|>?'\"%#\\\n\t ", ": ", "- ", "<<", "\\U", "---"]),
        max_size=14,
    )
)
def test_any_yaml_gives_a_value_or_a_message(parts):
    try:
        _, lines = parse_yaml("".join(parts), "file")
    except InputError as error:
        assert str(error).startswith("file, line ")
    else:
        assert all(line >= 1 for line in lines.values())


def keys_of(model: type[BaseModel]):
    for name, field in model.model_fields.items():
        yield field.alias or name
        for inner in _models_in(field.annotation):
            yield from keys_of(inner)


def test_the_reference_names_every_key():
    reference = (ROOT / "docs/lab-files.md").read_text(encoding="utf-8")
    assert {key for key in keys_of(Lab) if f"`{key}`" not in reference} == set()


def test_the_reference_example_loads(write):
    reference = (ROOT / "docs/lab-files.md").read_text(encoding="utf-8")
    examples = re.findall(r"```yaml\n(.*?)```", reference, re.DOTALL)
    assert [load_lab(write("lab.yaml", text)).name for text in examples] == ["square", "lab"]


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_result_is_json_in_any_output_encoding(write, encoding):
    events = [{"at": 0, "connect": {"from": "São Paulo", "to": "Łódź"}}]
    lab = {"topology": {"links": [{"a": "São Paulo", "b": "Łódź", "km": 1}]}, "events": events}
    command = ["run", write("lab.yaml", json.dumps(lab)), "--mode", "fast", "--json"]
    printed = subprocess.check_output(
        [sys.executable, "-m", "gmpls_emu", *command],
        env=os.environ | {"PYTHONIOENCODING": encoding},
    )
    assert json.loads(printed)["lightpaths"][0]["route"] == ["São Paulo", "Łódź"]
