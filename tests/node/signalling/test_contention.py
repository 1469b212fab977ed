"""The Suggested Vector of Giorgetti et al., read back from the wire."""

from struct import unpack

import pytest

import gmpls_emu
from tests import tshark
from tests.node.networks import connect, lab


def three_at_once(selection, **keys):
    """Three Paths reach the link X-Y a millisecond apart. Wavelength 3 is taken on B-X."""
    events = [
        connect(0, "old", "B", "X", wavelength=3),
        connect(1.000, "one", "A", "Z"),
        connect(1.001, "two", "B", "Z"),
        connect(1.002, "three", "C", "Z"),
    ]
    signalling = {"selection": selection, "attempts": 1}
    return lab("A-X-Y-Z", "B-X", "C-X", wavelengths=4, signalling=signalling, events=events, **keys)


def test_equation_1_by_hand(tmp_path):
    """W_out(l) = W_in(l) + alpha n_LS(l) + beta n_SL(l), with alpha 1 and beta 500.

    On X-Y, `one` is alone: it weighs nothing and suggests 0.
    `two` offers 0 to 2 and meets `one`: 501, 1, 1. Of the lightest it takes the last, 2.
    `three` meets both: 2 + 500, 2, 2 + 500, 1. It takes 3.
    On Y-Z they meet again, so the same is added once more.
    """
    result = gmpls_emu.run(three_at_once("sv-ff-lf"), mode="virtual", out=tmp_path)
    names = ("frame.interface_name", "rsvp.session_attribute.name", "rsvp.private.data")
    read = {}
    for link, name, data in tshark.fields(tmp_path / "capture.pcapng", "rsvp.msg == 1", *names):
        vector, detection = map(bytes.fromhex, data.split(","))
        read[link, name] = list(unpack(f"!{len(vector) // 4}I", vector)), detection[-1]
    assert read["X-Y", "one"] == read["Y-Z", "one"] == ([0, 0, 0, 0], 0)
    assert read["B-X", "two"] == ([0, 0, 0], 0)
    assert read["X-Y", "two"] == ([501, 1, 1], 1)
    assert read["X-Y", "three"] == ([502, 2, 502, 1], 1)
    assert read["Y-Z", "two"] == ([1002, 2, 2], 1)
    assert read["Y-Z", "three"] == ([1004, 4, 1004, 2], 1)
    assert [each.wavelengths[0] for each in result.lightpaths[1:]] == [0, 2, 3]


def racing(selection, **keys):
    events = [connect(0, "red", "A", "E"), connect(0.002, "blue", "B", "F")]
    signalling = {"selection": selection, "attempts": 1}
    return lab("A-C-D-E", "B-C", "D-F", wavelengths=2, signalling=signalling, events=events, **keys)


@pytest.mark.parametrize("mode", ["virtual", "fast"])
@pytest.mark.parametrize("selection", ["first-fit", "cwl", "sv-ff-lf", "sv-ff-rd"])
def test_the_schemes_avoid_the_race_that_first_fit_loses(mode, selection):
    for seed in range(4):
        result = gmpls_emu.run(racing(selection), mode=mode, seed=seed)
        assert result.ok
        assert result.lightpath("blue").state == ("blocked" if selection == "first-fit" else "up")


@pytest.mark.parametrize("plain", ["B", "D", "F"])
async def test_a_node_without_the_objects_interoperates(start_lab, plain):
    nodes = {plain: {"signalling": {"selection": "first-fit"}}}
    running = await start_lab(racing("sv-ff-lf", nodes=nodes))
    result = await running.finish()
    assert [each.wavelengths for each in result.lightpaths] == [[0, 0, 0], [1, 1, 1]]
    for packet in running.packets("Path"):
        assert (packet.message.vector is None) == (packet.sender == plain)
