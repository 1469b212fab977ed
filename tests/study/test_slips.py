"""Names that look alike, failed expectations, and the warnings of a study."""

import csv
import warnings

import pytest

from gmpls_emu.errors import InputError
from gmpls_emu.study.charts import Chart, Series, draw
from gmpls_emu.study.fonts import fonts_for
from gmpls_emu.study.points import load_study
from gmpls_emu.study.run import run_study
from gmpls_emu.study.statistics import Estimate
from tests import needs

LAB = "lab:\n  topology: {links: [{a: A, b: B, km: 1}]}\n  traffic: {erlang: 1, requests: 5}\n"


@pytest.fixture
def design_of(write):
    return lambda text, *overrides: load_study(write("study.yaml", LAB + text), overrides)


def variants(*names):
    return "variants:\n" + "".join(
        f"  {name}: {{wavelengths: {n}}}\n" for n, name in enumerate(names, 1)
    )


@pytest.mark.parametrize(
    ("names", "labels"),
    [
        (["2.1", "2.10"], ["2.1", "2.10"]),
        (["3.9", "3.10"], ["3.9", "3.10"]),
        (["1", "1.0", "1e0"], ["1", "1.0", "1e0"]),
        (["007", "8"], ["007", "8"]),
        (["0.50", "0.75"], [0.5, 0.75]),
        (["1", "2.5", "10"], [1, 2.5, 10]),
    ],
)
def test_variants_keep_their_names_unless_they_are_plain_numbers(design_of, names, labels):
    points = design_of(variants(*names)).points
    assert [point.labels["variant"] for point in points] == labels
    assert [point.lab.wavelengths for point in points] == list(range(1, len(names) + 1))


@pytest.mark.parametrize("spelling", ["2.10", '"2.10"'])
def test_a_variant_is_picked_as_it_is_spelt(design_of, spelling):
    both = variants("2.1", "2.10")
    (picked,) = design_of(both, f"variant={spelling}").points
    (left,) = design_of(both + f"skip: [{{variant: {spelling}}}]").points
    assert (picked.lab.wavelengths, left.lab.wavelengths) == (2, 1)


def test_names_and_spellings_survive_in_every_file(design_of, tmp_path):
    rest = "sweep: {control.delay: [1e-3, 0.010]}\ntrials: '1'\nplots: [{name: 2.10, y: blocking}]"
    run_study(design_of(variants("2.1", "2.10") + rest), out=tmp_path / "out", jobs=1)
    with (tmp_path / "out/results.csv").open() as file:
        assert {row["variant"] for row in csv.DictReader(file)} == {"2.1", "2.10"}
    assert "variant = " not in (tmp_path / "out/2.10.svg").read_text()
    again = load_study(tmp_path / "out/repeat.yaml")
    assert [tuple(point.labels.values()) for point in again.points] == [
        (name, delay) for name in ("2.1", "2.10") for delay in (0.001, 0.01)
    ]
    assert not again.warnings


def test_one_number_in_two_spellings_is_not_swept_twice(design_of):
    with pytest.raises(InputError, match=r"2\.10 is listed twice, as 2\.1; quote"):
        design_of("sweep: {traffic.erlang: [2.1, 2.10]}")


def test_the_shared_study_has_two_variants():
    design = load_study(needs.shared("misread") / "variant-name.yaml")
    assert [point.lab.wavelengths for point in design.points] == [1, 16]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("  timing: {path: 2}\n" + variants("a", "b"), "line 4: timing.path: 2 has no unit"),
        ("sweep: {timing.cross_connect: [0.01, 10]}", "cross_connect: 10 has no unit"),
        ("sweep: {control.loss: [0, 0.1]}", "fast mode ignores control loss"),
        ("kind: regional\noptions: {outage: 500}", "options.outage: 500 has no unit"),
        (variants("first", "b") + "skip: [{variant: frist}]", "did you mean 'first'?"),
    ],
)
def test_a_warning_is_given_once_before_any_trial(design_of, caplog, text, words):
    design_of(text)
    (message,) = caplog.messages
    assert words in message


@pytest.mark.parametrize("kind", ["run", "recovery"])
def test_a_failed_expectation_fails_the_study(kind):
    events = [
        {"at": 0, "connect": {"name": "p", "from": "A", "to": "B"}},
        {"at": 1, "expect": {"name": "p", "state": "blocked"}},
    ]
    lab = {"topology": {"links": [{"a": "A", "b": "B", "km": 1}]}, "events": events}
    results = run_study({"lab": lab, "kind": kind, "trials": 1}, jobs=1)
    (failure,) = results.violations
    assert "seed 1: an expectation failed: at 1.000 s" in failure
    assert {row["note"] for row in results.rows()} == {"expectation failed"}


def test_a_character_that_no_font_has_gets_one_plain_line(caplog):
    name = "\U00010900\U00010901"  # Phoenician
    if not fonts_for(name)[1]:
        name = "\U0001e900\U00016fe0\U00018b00"  # Adlam, Tangut and Khitan
    series = [Series(name, "", [name], [Estimate(1, 0, 2)])]
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        files = draw(Chart("b", "Łódź", "", "", series))
    (message,) = caplog.messages
    assert message.startswith("warning: the plot 'b': no installed font has")
    assert name in files["svg"].decode()


def test_another_font_fills_in():
    families, missing = fonts_for("Łódź \U0001d49c")  # a script A, which matplotlib's STIX has
    assert families and not missing
    assert fonts_for("Łódź") == ([], [])
