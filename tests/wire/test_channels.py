"""Wavelengths anywhere on the DWDM grid (RFC 6205)."""

import itertools

import pytest

import gmpls_emu
from gmpls_emu.node.settings.channels import ChannelPlan
from gmpls_emu.testing.scapy_layers.base import wavelength as label
from gmpls_emu.view.content import Details
from gmpls_emu.view.saved import load_one
from gmpls_emu.wire import ip, rsvp
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.describe import describe_datagram
from gmpls_emu.wire.rsvp import labels, objects
from tests import tshark
from tests.view.labs import connect, square

SPACINGS = (100, 50, 25, 12.5)
WIDE = ChannelPlan(first="192THz", spacing="100GHz").grid
LSP = m.LspId(3, 7, 1, 1, 2)


def test_the_plan_is_written_in_any_unit_and_reads_its_own_dump():
    plan = ChannelPlan(first="191350 GHz", spacing="0.05THz")
    assert plan.grid == ChannelPlan(**plan.model_dump()).grid == rsvp.Channels(2, -35)
    assert ChannelPlan().grid == rsvp.DEFAULT_CHANNELS
    assert WIDE.word(0) == 0x2200FFF5


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ({"spacing": "37.5GHz"}, "100, 50, 25 or 12.5 GHz, not 37.5"),
        ({"first": "191.37THz"}, "nearest channel is 191.35 THz"),
        ({"first": "1550nm"}, "write it like 191.35THz"),
        ({"first": 193100}, "no DWDM label can name"),
    ],
)
def test_a_plan_off_the_grid_is_refused(plan, cause):
    with pytest.raises(ValueError, match=cause):
        ChannelPlan(**plan)


@pytest.mark.parametrize(("own", "theirs"), list(itertools.product(SPACINGS, SPACINGS)))
def test_labels_and_ranges_in_any_spacing_name_frequencies(own, theirs):
    first = 193_100 - 5 * own
    channels = rsvp.Channels.at(first, own)
    ours = {first + index * own: index for index in range(m.MAX_WAVELENGTHS)}
    named = {n: ours.get(193_100 + n * theirs) for n in range(-50, 20)}
    assert {n: channels.label(label(n, theirs)) for n in named} == named
    for low, high in [(-50, 19), (-3, -1), (-1, 0), (3, 17), (5, 2)]:
        expected = sum(1 << named[n] for n in range(low, high + 1) if named[n] is not None)
        assert channels.between(label(low, theirs), label(high, theirs)) == expected


def test_a_range_is_sent_in_two_at_193_1_thz_and_read_in_unsigned_order_too():
    sets = labels.label_sets(2**32 - 1, WIDE, objects.LabelSet)
    assert [tuple(map(labels.channel, each.labels)) for each in sets] == [(-11, -1), (0, 20)]
    assert labels.label_mask(sets, WIDE) == 2**32 - 1
    assert WIDE.between(label(0, 100), label(-1, 100)) == 2**m.MAX_WAVELENGTHS - 1


def test_every_label_of_a_message_follows_the_plan():
    hop = m.Hop(2, 1, 3, detail=m.HopDetail(upstream_label=4))
    error = m.Error(1, m.UNACCEPTABLE_LABEL, label=3)
    for message in (
        m.Path(LSP, m.LspSpec("x"), 1, 1, (hop,), (hop,), 0b1011, upstream_label=4, suggested=1),
        m.Resv(LSP, 1, 1, 3, (hop,)),
        m.PathErr(LSP, error, 0b110),
        m.ResvErr(LSP, 1, 1, error, acceptable=0b110),
    ):
        data = rsvp.encode(m.Envelope(message), channels=WIDE)
        assert rsvp.decode(data, WIDE).message == message
        assert b"\x24\0\0" not in data


def test_tshark_and_decode_agree_on_the_frequency(capture):
    payload = rsvp.encode(m.Envelope(m.Resv(LSP, 1, 1, 3, ())), channels=WIDE)
    datagram = ip.encode_datagram(ip.Datagram(1, 2, ip.RSVP, payload))
    assert describe_datagram(datagram)["summary"].endswith("192.3 THz")
    assert describe_datagram(datagram, WIDE)["summary"].endswith("wavelength 3")
    option = "rsvp.generalized_label_options:Wavelength Label (fixed or flexi grid)"
    assert "192.30THz" in tshark.run(capture([datagram]), "-V", "-o", option).replace(" ", "")


async def test_a_lab_signals_on_its_channels(start_lab):
    plan = {"first": "192THz", "spacing": "100GHz"}
    lab = await start_lab(square(channels=plan, routing={"available_labels": True}))
    assert (await lab.connect("A", "C", name="red", wavelength=2)).wavelengths == [2, 2]
    (resv,) = lab.packets("Resv", receiver="A", lightpath="red")
    assert resv.message.label == 2
    assert label(-9, 100).to_bytes(4) in resv.datagram
    assert any(label(-11, 100).to_bytes(4) in each.datagram for each in lab.packets("LsUpdate"))


def test_the_view_numbers_wavelengths_as_the_lab_does(tmp_path):
    lab = square(connect("red"), channels={"first": "191.35THz"}, until="100s")
    assert gmpls_emu.run(lab, mode="virtual", out=tmp_path).ok
    run, trace = load_one(tmp_path, "red")
    details = Details(run.history, []).of(trace)
    assert [each["type"] for each in details["messages"]] == ["Path", "Path", "Resv", "Resv"]
    assert details["messages"][-1]["summary"].endswith("wavelength 0")
