"""Which wavelengths the four variants pick, against hand computation and brute force."""

import random
from itertools import pairwise, product

import pytest

from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.runtime.run import run
from gmpls_emu.wire import messages as m
from tests import tshark
from tests.node.recovery.span.labs import DETOUR, Played, connect, conversions, cut, lab

SELECTIONS = ["first-fit", "sv-converters"]


@pytest.mark.parametrize("mode", ["live", "virtual", "fast"])
@pytest.mark.parametrize(("aware", "wavelengths"), [(True, [2, 2, 2, 2]), (False, [2, 0, 0, 2])])
def test_the_shipped_lab(mode, aware, wavelengths, tmp_path):
    # Its `expect` has a deadline, which a live run on a busy machine may miss.
    events = [event for event in load_lab("span").events if mode != "live" or not event.expect]
    shipped = load_lab("span", {"restoration.stub_aware": aware})
    result = run(shipped.model_copy(update={"events": events}), mode=mode, out=tmp_path)
    assert result.ok, (result.violations, result.unmet)
    red = result.lightpath("red")
    assert (red.state, red.restored_by, red.route) == ("up", "span", list("ABECD"))
    assert red.wavelengths == wavelengths
    if mode != "fast":
        assert tshark.check_capture(tmp_path / "capture.pcapng")


def test_tshark_reads_the_bypass_as_a_recovery_lsp_of_its_own(tmp_path):
    run("span", mode="virtual", out=tmp_path)
    capture = tmp_path / "capture.pcapng"
    names = ("ip.src", "ip.dst", "rsvp.session.ip", "rsvp.sender.ip", "rsvp.association.type")
    paths = tshark.fields(capture, "rsvp.msg == 1", *names)
    sites = build_plan(load_lab("span"), 1).sites
    a, b, c, d, e = (str(sites[name].config.router_id) for name in "ABCDE")
    assert paths == [
        (a, b, d, a, "1"),
        (b, c, d, a, "1"),
        (c, d, d, a, "1"),
        (b, e, c, b, "1"),
        (e, c, c, b, "1"),
    ]
    notifies = tshark.fields(capture, "rsvp.msg == 21", "ip.dst", "rsvp.error_value")
    assert set(notifies) == {(c, "10")}  # LSP Recovered


@pytest.mark.parametrize("selection", SELECTIONS)
@pytest.mark.parametrize(("aware", "spent"), [(True, {}), (False, {"B": 1, "C": 1})])
def test_awareness_saves_the_converters_at_the_stubs(selection, aware, spent):
    """Unaware, C sees four equal labels and takes 0; both stubs are on 2."""
    changes = {"restoration.stub_aware": aware, "signalling.selection": selection}
    played = Played(load_lab("span", changes))
    assert played.converters() == spent
    if selection == "sv-converters":
        weights = {0: 1, 1: 1, 3: 1} if aware else {}
        assert [played.sent(m.Path, node)[-1].vector for node in "BE"] == [weights] * 2


@pytest.mark.parametrize("selection", SELECTIONS)
@pytest.mark.parametrize(("aware", "offered", "state"), [(True, 4, "up"), (False, 15, "lost")])
def test_with_no_converter_only_an_aware_label_set_finds_the_stub(selection, aware, offered, state):
    settings = {"restoration__stub_aware": aware, "signalling__selection": selection}
    played = Played(lab(DETOUR, connect("ABCD", 2), cut("BC"), **settings))
    assert played.sent(m.Path, "B")[-1].labels == offered
    assert played.red.state == state


@pytest.mark.parametrize(
    ("selection", "labels"), [("first-fit", [1, 0]), ("sv-converters", [1, 1])]
)
def test_the_vector_saves_a_converter_in_provisioning(selection, labels):
    events = connect("AB", 0, "other"), connect("ABC", None, at=1)
    played = Played(lab("AB BC", *events, converters=1, signalling__selection=selection))
    assert played.red.wavelengths == labels


def test_a_stub_uses_again_the_converter_that_it_holds():
    events = [connect("AB", 0, "x"), connect("BE", 1, "y"), connect("ABC", None, at=0.5), cut("BC")]
    played = Played(lab("AB BC BE EC", *events, nodes__B__converters=1))
    assert (played.restored(), played.red.wavelengths) == ("ABEC", [1, 0, 0])


def crowded(draw, route, kept=()):
    """Random one-hop lightpaths and converters, and the fewest conversions that get through."""
    links = [a + b for a, b in pairwise(route)]
    free = [kept if link in ("AB", "CD") and kept else draw.sample(range(4), 2) for link in links]
    taken = [
        connect(link, w, f"{link}{w}")
        for link, labels in zip(links, free, strict=True)
        for w in range(4)
        if w not in labels
    ]
    pools = {node: int(draw.random() < 0.7) for node in route[1:-1]}
    costs = [
        sum(changes)
        for labels in product(*free)
        for changes in [[a != b for a, b in pairwise(labels)]]
        if all(change <= pool for change, pool in zip(changes, pools.values(), strict=True))
    ]
    settings = {f"nodes__{node}__converters": pool for node, pool in pools.items()}
    return taken, settings | {"signalling__selection": "sv-converters"}, min(costs, default=None)


@pytest.mark.parametrize("restoring", [False, True])
def test_the_vector_finds_the_fewest_conversions_that_there_are(restoring):
    seen = set()
    for seed in range(60):
        draw = random.Random(seed)
        taken, settings, fewest = crowded(draw, "ABEFCD", [draw.randrange(4)] if restoring else ())
        if restoring:  # the stubs' links have one wavelength left
            events = connect("ABCD", None, at=0.5), cut("BC")
        else:
            events = (connect("ABEFCD", None, at=0.5),)
        red = Played(lab("AB BC CD BE EF FC", *taken, *events, **settings), "fast").red
        assert (conversions(red) if red.state == "up" else None) == fewest, seed
        seen.add(fewest)
    assert seen >= {None, 0, 2}
