"""The public functions, as the released docs/python.md, studies.md and wire.md showed them."""

import pytest

import gmpls_emu

from . import STORED


def test_a_lab_is_loaded_changed_and_run(tmp_path):
    events = []
    lab = gmpls_emu.load_lab("square", {"timing.cross_connect": "20ms"})
    result = gmpls_emu.run(lab, mode="virtual", seed=7, out=tmp_path, log=events.append)
    red = result.lightpath("red")
    assert (red.route, red.setup_ms, red.restore_ms) == (["A", "D", "C"], 71.0, 79.0)
    assert isinstance(result, gmpls_emu.Result) and result.ok and result.seed == 7
    up = next(event for event in events if event.kind == "up")
    assert (round(up.time, 3), up.node, up.lightpath) == (0.071, "A", "red")
    assert isinstance(up.data, dict)
    saved = {"result.json", "events.jsonl", "capture.pcapng", "report.html"}
    assert saved <= {path.name for path in tmp_path.iterdir()}


def test_a_lab_is_a_dict_a_path_or_a_name():
    busy = {"topology": "nsfnet", "wavelengths": 2, "traffic": {"erlang": 60, "requests": 200}}
    assert sum(gmpls_emu.run(busy, mode="fast").traffic.blocked.values()) > 20
    for source in (STORED / "lab.yaml", str(STORED / "lab.yaml"), "square"):
        assert gmpls_emu.run(source, mode="fast").lightpath("red").state == "up"


@pytest.mark.parametrize(
    "name",
    [
        "demo",
        "make-before-break",
        "make-before-break-failures",
        "regional-failure",
        "span",
        "square",
        "three-domains",
        "two-layer",
    ],
)
def test_the_shipped_labs_keep_their_names(name):
    assert gmpls_emu.load_lab(name).topology.links


@pytest.mark.parametrize(
    "call",
    [
        lambda: gmpls_emu.load_lab("square", {"wavelengths": "many"}),
        lambda: gmpls_emu.run("no-such-lab", mode="fast"),
        lambda: gmpls_emu.run_study("no-such-study"),
        lambda: gmpls_emu.reproduce("no-such-paper", quick=True),
    ],
)
def test_bad_input_raises_input_error(call):
    with pytest.raises(gmpls_emu.InputError) as caught:
        call()
    assert isinstance(caught.value, gmpls_emu.GmplsError)


def test_a_study_gives_samples_and_rows():
    from gmpls_emu.study.claims import greater
    from gmpls_emu.study.run import run_study
    from gmpls_emu.study.statistics import ratio

    assert run_study is gmpls_emu.run_study
    heard = []
    settings = {"traffic.erlang": [300], "traffic.requests": 200, "trials": 2}
    results = run_study("example", settings, jobs=1, progress=heard.append)
    first_fit = results.sample("blocking", variant="first-fit")
    value, low, high = first_fit.estimate
    assert low <= value <= high and heard and not results.violations
    assert value > 0 and ratio(first_fit, first_fit).value == 1
    assert greater("itself", first_fit, first_fit).verdict != "holds"
    columns = {"variant", "measure", "time", "value", "low", "high", "numerator", "denominator"}
    assert columns | {"trials", "note"} <= next(iter(results.rows())).keys()


def test_a_kind_of_ones_own(mine):
    study = {"lab": "square", "kind": "users_code:setup_times", "options": {"last_ms": 100}}
    rows = gmpls_emu.run_study(study | {"trials": 2}, jobs=1).rows()
    assert {(row["measure"], row["time"]): row["value"] for row in rows} == {
        ("up", None): 1,
        ("setup_ms", None): 41,
        ("up_by_ms", 0): 0,
        ("up_by_ms", 50): 1,
        ("up_by_ms", 100): 1,
    }
    plain = study | {"kind": "users_code:plain_options", "options": {"value": 3}, "trials": 2}
    assert gmpls_emu.run_study(plain, jobs=1).sample("given").estimate.value == 3


def test_scapy_layers_build_and_dissect():
    from scapy.contrib.ospf import OSPF_Hdr, OSPF_LSUpd
    from scapy.layers.inet import IP
    from scapy.utils import rdpcap

    from gmpls_emu.testing.scapy_layers import ospf
    from gmpls_emu.testing.scapy_layers import rsvp as r

    objects = [
        r.Session(egress="10.0.0.2", tunnel_id=9, extended_id="10.0.0.1"),
        r.IfIdRsvpHop(address="10.0.0.1", tlvs=[r.IfIndex(router="10.0.0.1", interface=1)]),
        r.LabelSet(action="range", labels=[r.wavelength(2), r.wavelength(3)]),
        r.SessionAttribute(session_name="crafted"),
        r.Object(class_num=200, c_type=1, body=b"abcd"),
    ]
    sent = IP(src="10.0.0.1", dst="10.0.0.2") / r.RSVP(type="Path", objects=objects)
    assert list(map(type, IP(bytes(sent))[r.RSVP].objects)) == list(map(type, objects))
    lsa = ospf.TeLsa(tlvs=[ospf.Link(tlvs=[ospf.Metric(metric=5)])])
    update = OSPF_Hdr(bytes(OSPF_Hdr() / OSPF_LSUpd(lsalist=[lsa])))
    assert update[ospf.Metric].metric == 5
    packets = rdpcap(str(STORED / "run" / "capture.pcapng"))
    named = {p[r.SessionAttribute].session_name for p in packets if r.SessionAttribute in p}
    assert {b"red", b"blue"} <= named
