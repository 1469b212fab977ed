"""The GSNR of links as a lab file gives it."""

import pytest

from gmpls_emu.errors import InputError
from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.wire.quality import gsnr_of


def plan_of(ab=None, bc=None, **keys):
    links = [{"a": "A", "b": "B", "km": 80, "gsnr": ab}, {"a": "B", "b": "C", "km": 80, "gsnr": bc}]
    lab = load_lab({"topology": {"links": links}, **keys})
    return build_plan(load_lab(lab.model_dump(mode="json")), 1)  # as it is stored, too


def test_a_lab_has_no_gsnr_unless_it_gives_one():
    plan = plan_of()
    assert plan.physical is None
    assert plan.links[0].gsnr_from("A") is None


def test_one_number_is_for_both_ways_and_a_pair_starts_at_a():
    ab, bc = plan_of("21.5 dB", [20, 0]).links
    assert [ab.gsnr_from(end) for end in "AB"] == [21.5, 21.5]
    assert [bc.gsnr_from(end) for end in "BC"] == [20, 0]


def test_a_change_to_a_link_gives_its_pair_in_its_own_order():
    ab, bc = plan_of(links=[{"a": "B", "b": "A", "gsnr": [18, 19]}], physical={"gsnr": 25}).links
    assert (ab.gsnr_from("B"), ab.gsnr_from("A"), bc.gsnr) == (18, 19, (25, 25))


def test_terminals_add_the_noise_of_the_transmitter_and_of_add_and_drop():
    assert gsnr_of(plan_of(20, 20).physical.terminal_noise) == pytest.approx(35.876, abs=0.002)
    silent = {"transmitter_osnr": "none", "add_drop_osnr": None}
    assert plan_of(20, 20, physical=silent).physical.terminal_noise == 0


@pytest.mark.parametrize(
    ("ab", "bc", "said"),
    [
        (20, None, "1 of 2 links have no GSNR: .?B-C"),
        (20, [20, 21, 22], "one GSNR, or two"),
        (20, "good", "not a number of decibels"),
        (20, True, "not a number of decibels"),
        (20, 316, "60"),
    ],
)
def test_mistakes(ab, bc, said):
    with pytest.raises(InputError, match=said):
        plan_of(ab, bc)
