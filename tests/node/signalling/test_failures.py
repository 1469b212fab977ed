import pytest

import gmpls_emu
from gmpls_emu.wire import ip, rsvp
from gmpls_emu.wire.messages import LSP_LOCALLY_FAILED, Envelope, Error, Interface, Notify, PathErr
from tests import tshark
from tests.node.networks import connect, lab, square

BOTH = pytest.mark.parametrize("mode", ["virtual", "fast"])


def run(source, mode):
    result = gmpls_emu.run(source, mode=mode)
    assert result.ok and result.quiet, result.violations
    return result


async def test_both_ends_of_a_cut_notify_the_ingress(start_lab):
    running = await start_lab(lab("A-B-C-D", "A-E-F-D:300"))
    await running.connect("A", "D", name="red")
    await running.cut("B", "C")
    arrived = running.packets("Notify", receiver="A")
    assert [packet.sender for packet in arrived] == ["B", "E"]  # C's goes the long way round
    assert len({packet.message.error.node for packet in arrived}) == 2
    red = running.lightpath("red")
    assert (red.route, red.restored_by) == (["A", "E", "F", "D"], "break-before-make")


@pytest.mark.parametrize(
    ("phase", "trigger"),
    [
        ("Path", lambda running: running.packets("Path", sender="B")),
        ("cross-connect", lambda running: running.events("cross-connect")),
        ("Resv", lambda running: running.packets("Resv", sender="C")),
        ("last cross-connect", lambda running: len(running.events("cross-connect")) == 3),
    ],
)
@pytest.mark.parametrize("fibre", ["AB", "BC"])
async def test_a_cut_during_set_up(start_lab, phase, trigger, fibre):
    running = await start_lab(square())
    await running.connect("A", "C", name="red", wait=False)
    await running.wait_for(lambda: trigger(running))
    assert running.lightpath("red").state == "pending"
    await running.cut(*fibre)
    red = running.lightpath("red")
    assert (red.state, red.route) == ("up", ["A", "D", "C"])


@BOTH
def test_a_cut_at_any_moment_of_a_set_up(mode):
    for half_ms in range(0, 90, 3):
        events = [connect(0, "red", "A", "C"), {"at": half_ms / 2000, "cut": ["B", "C"]}]
        assert run(square(events=events), mode).lightpath("red").route == ["A", "D", "C"]


@BOTH
def test_a_cut_that_partitions_the_network(mode):
    events = [
        connect(0, "across", "A", "D"),
        connect(0, "back", "D", "A"),
        connect(0, "near", "A", "B"),
        {"at": 1, "cut": ["B", "C"]},
        connect(3, "late", "A", "C"),
        {"at": 4, "repair": ["B", "C"]},
        connect(5, "again", "A", "D"),
    ]
    result = run(lab("A-B-C-D", events=events), mode)
    assert [each.state for each in result.lightpaths] == ["lost", "lost", "up", "blocked", "up"]
    assert result.lightpath("late").cause == "routing"


@BOTH
def test_crashes(mode):
    events = [
        connect(0, "through", "A", "C"),
        connect(0, "from", "B", "C"),
        connect(0, "to", "A", "B"),
        {"at": 1, "crash": "B"},
        {"at": 2, "restart": "B"},
        connect(4, "after", "A", "B"),
    ]
    result = run(square(events=events), mode)
    assert [each.state for each in result.lightpaths] == ["up", "lost", "lost", "up"]
    assert result.restoration.lost == {"endpoint": 2}


@BOTH
def test_scheme_none_restores_nothing_and_leaves_nothing(mode):
    events = [connect(0, "red", "A", "C"), {"at": 1, "cut": ["B", "C"]}]
    result = run(square(events=events, restoration={"scheme": "none"}), mode)
    assert result.lightpath("red").state == "lost"


async def test_hello_finds_a_dead_neighbour_whose_fibres_are_lit(start_lab):
    running = await start_lab(square(signalling={"restart_time": 2}))
    await running.connect("A", "C", name="red")
    running.drop(sender="B", times=None)
    running.drop(receiver="B", times=None)
    silenced = running.time
    dead = await running.wait_for(lambda: running.events("neighbour-dead"))
    assert 9 <= dead[0].time - silenced <= 11.1  # 8 Hellos, and then its restart time
    await running.wait_for(lambda: running.events("restored"))
    assert running.lightpath("red").route == ["A", "D", "C"]


async def test_a_lost_message_is_sent_again_at_doubling_intervals(start_lab):
    running = await start_lab(lab("A-B-C"))
    lost = running.drop("Resv", sender="B", times=3)
    red = await running.connect("A", "C")
    first, second, third = (packet.time for packet in lost.hits)
    assert (second - first, third - second) == pytest.approx((0.2, 0.4))
    assert red.setup_ms == 41 + 200 + 400 + 800


async def test_a_duplicate_is_acknowledged_and_not_acted_on(start_lab):
    running = await start_lab(lab("A-B-C"))
    running.drop("Ack", sender="B", receiver="A")
    await running.connect("A", "C")
    await running.settle()
    assert [packet.sender for packet in running.packets("Path")] == ["A", "B", "A"]
    assert (await running.counters("B"))["duplicates"] == 1


async def test_state_is_refreshed_and_times_out_without_refreshes(start_lab):
    running = await start_lab(lab("A-B-C", signalling={"refresh": 2, "retransmit_limit": 2}))
    await running.connect("A", "C", name="red")
    await running.run_for(40)
    for kind in ("Path", "Resv"):
        assert 40 / 3 <= len(running.packets(kind, sender="B")) <= 41
    assert not running.events("cross-connect-off")

    running.drop("PathTear", times=None)
    running.drop("ResvErr", times=None)
    await running.disconnect("red", wait=False)
    heard = running.packets("Path", sender="A")[-1].time
    off = await running.wait_for(lambda: running.events("cross-connect-off")[1:])
    assert off[0].node == "B"
    assert 10.5 <= off[0].time - heard <= 10.8  # (3 + 0.5) * 1.5 refresh periods


async def test_a_reservation_that_times_out_is_torn_down_upstream(start_lab):
    running = await start_lab(square(signalling={"refresh": 1}))
    await running.connect("A", "C", name="red")
    running.drop("Resv", sender="C", receiver="B", times=None)
    await running.wait_for(lambda: running.events("restored"))
    assert running.packets("ResvTear", sender="B", receiver="A")


async def test_a_malformed_packet_is_counted_and_the_node_goes_on(start_lab):
    running = await start_lab(lab("A-B-C"))
    for junk in (b"\x10\x01\x00\x00\xff\x00\x00\x09x", b"\x02\x04" + bytes(9), b"\x45"):
        await running.inject(junk, "A", "B")
    assert (await running.connect("A", "C")).state == "up"
    assert (await running.counters("B"))["malformed"] == 3


def test_one_seed_gives_one_capture_that_tshark_accepts(tmp_path):
    source = {
        "topology": "nsfnet",
        "wavelengths": 2,
        "control": {"loss": 0.03, "jitter": "1ms"},
        "signalling": {"selection": "random", "crankback": "segment"},
        "traffic": {"erlang": 15, "holding": "0.3s", "requests": 60, "warmup": 0},
        "events": [{"at": 0.5, "crash": "Pittsburgh"}],
    }
    captures = []
    for number, seed in enumerate((1, 1, 2)):
        assert gmpls_emu.run(source, mode="virtual", seed=seed, out=tmp_path / str(number)).ok
        captures.append((tmp_path / str(number) / "capture.pcapng").read_bytes())
    assert captures[0] == captures[1] != captures[2]
    assert tshark.check_capture(tmp_path / "0" / "capture.pcapng") > 1000


async def test_light_that_still_arrives_enters_no_other_lightpath(start_lab):
    """B removes `red` before A has heard. An old Path of `blue` still offers its wavelength."""
    running = await start_lab(lab("A-B-C", wavelengths=1, restoration={"hold": 0.1}))
    running.drop("Path", lightpath="blue", times=2)  # it gets through after 0.6 s
    await running.connect("A", "B", name="blue", wait=False)
    await running.connect("A", "C", name="red")
    running.drop("Notify", times=None)
    running.drop("PathErr", lightpath="red", times=3)
    await running.cut("B", "C")
    assert [running.lightpath(name).state for name in ("red", "blue")] == ["lost", "blocked"]
    assert (await running.connect("A", "B")).state == "up"


async def test_a_node_that_is_no_neighbour_can_only_notify_about_known_state(start_lab):
    running = await start_lab(lab("A-B-C"))
    await running.connect("A", "C", name="red")
    path = running.packets("Path", sender="A")[0].message
    a, c = path.lsp.sender, path.lsp.egress

    async def send(source, message):
        payload = rsvp.encode(Envelope(message, source, 30_000))
        await running.inject(ip.encode_datagram(ip.Datagram(source, a, ip.RSVP, payload)), "B", "A")
        await running.run_for(0.1)
        return running.lightpath("red").state

    failure = Error(c, LSP_LOCALLY_FAILED, Interface(c, 1))
    assert await send(0x0A630001, Notify(path.lsp, failure)) == "up"
    assert await send(c, PathErr(path.lsp, failure._replace(state_removed=True))) == "up"
    assert (await running.counters("A"))["strangers"] == 2
    assert await send(c, Notify(path.lsp._replace(tunnel_id=99), failure)) == "up"
    assert not running.events("down")
    await send(c, Notify(path.lsp, failure))
    assert running.events("down")
