import pytest

from gmpls_emu.errors import InputError
from gmpls_emu.study.kinds.span_failures import Options
from gmpls_emu.study.papers.span_fairness import jain, trial
from gmpls_emu.study.run import run_study
from tests.node.recovery.span.labs import Played, connect, lab

MODULE = "gmpls_emu.study.papers.span_fairness"


def test_jains_index():
    assert [jain(shares) for shares in ([2, 2, 2], [3, 0, 0], [0, 0])] == [1, 1 / 3, 1]
    assert jain([1, 3]) == 0.8


@pytest.mark.parametrize(("selfish", "pays"), [("B", "C"), ("C", "B")])
def test_the_neighbour_of_a_selfish_node_converts(selfish, pays):
    """A-B has only wavelength 0 free and C-D only 1, so either B or C must convert."""
    line = lab(
        "AB BC CD",
        connect("AB", 1, "one"),
        connect("CD", 0, "two"),
        {"at": 1, "connect": {"name": "red", "from": "A", "to": "D"}},
        wavelengths=2,
        converters=1,
        signalling__selection=f"{MODULE}:AgreedPrice",
        nodes={selfish: {"signalling": {"selection": f"{MODULE}:Selfish"}}},
    )
    assert Played(line).converters() == {pays: 1}


def test_a_price_of_one_is_the_papers_vector():
    def measured(selection):
        changes = {"variant": "agreed price", "signalling.selection": selection}
        results = run_study("span-fairness", changes | {"trials": 2, "seed": 1}, jobs=1)
        assert not results.violations and results.estimate("converters").value
        return list(results.rows())

    assert measured(f"{MODULE}:AgreedPrice") == measured("sv-converters")


def test_fairness_needs_domains():
    with pytest.raises(InputError, match="two domains"):
        trial(lab("AB"), 1, Options())
