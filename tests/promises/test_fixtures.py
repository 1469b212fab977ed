"""The `start_lab` fixture, as the released docs/pytest.md showed it."""

import os

import pytest

LINE = {"topology": {"links": [{"a": "A", "b": "B", "km": 200}, {"a": "B", "b": "C", "km": 200}]}}


def test_the_options(pytestconfig):
    assert pytestconfig.getoption("--gmpls-mode") in ("virtual", "live")
    assert pytestconfig.getoption("--gmpls-captures", "absent") != "absent"


async def test_actions(start_lab):
    lab = await start_lab("square", {"wavelengths": 4}, mode="virtual", seed=3, idle=True)
    red = await lab.connect("A", "C", name="red", route=["A", "B", "C"], wavelength=2)
    assert (red.state, red.route, red.wavelengths, red.setup_ms) == ("up", list("ABC"), [2, 2], 41)
    await lab.disconnect("red")
    await lab.connect("A", "C", name="blue", wait=False)
    await lab.settle(timeout="10s")
    await lab.cut("B", "C", direction="one-way")
    assert lab.lightpath("blue").route == list("ADC") and lab.lightpath("blue").restore_ms > 0
    await lab.repair("B", "C")
    await lab.crash("D")
    assert lab.lightpath("blue").route == list("ABC")
    await lab.restart("D")
    await lab.restart_control("B", down="100ms")
    await lab.cut(link="A-D", only="control", wait=False)
    await lab.apply({"repair": ["A", "D"]})
    await lab.impair("A", "B", loss=0, delay="5ms")
    before = lab.time
    await lab.run_for("50ms")
    assert lab.time == pytest.approx(before + 0.05)
    assert lab.lightpath("blue").state == "up"
    assert [event.node for event in lab.events("up", "red")] == ["A"]
    with pytest.raises(TimeoutError):
        await lab.wait_for(lambda: False, timeout=0.1)


async def test_packets_and_rules(start_lab, tmp_path):
    lab = await start_lab(LINE, mode="virtual")
    lost = lab.drop("Resv", sender="B", receiver="A", lightpath="red", times=1)
    held = lab.delay("Path", by="10ms", times=None, where=lambda packet: packet.sender == "A")
    red = await lab.connect("A", "C", name="red")
    held.cancel()
    assert red.setup_ms > 200 and len(held.hits) == 1
    assert lost.hits[0].message.label == red.wavelengths[0]
    path = lab.packets("Path", sender="B", lightpath="red")[0]
    assert (path.type, path.receiver, path.link, path.lightpath) == ("Path", "C", "B-C", "red")
    assert 0.01 < path.time < 0.02 and path.datagram[9] == 46
    assert path.fields["source"] == lab.router_id("B") == "10.0.0.2"
    for kind in ("OspfHello", "DatabaseDescription", "LsUpdate", "LsAck", "rsvp", "ospf"):
        assert lab.packets(kind)
    for kind in ("PathErr", "ResvErr", "PathTear", "ResvTear", "Notify"):
        assert not lab.packets(kind)
    for kind in ("Ack", "Hello", "LsRequest"):
        assert all(packet.type == kind for packet in lab.packets(kind))
    lab.save_capture(tmp_path / "saved.pcapng")
    assert path.datagram in (tmp_path / "saved.pcapng").read_bytes()


async def test_injection_and_counters(start_lab):
    from gmpls_emu.testing.scapy_layers.rsvp import RSVP

    lab = await start_lab(LINE, mode="virtual", audit=False)
    await lab.inject(RSVP(type="Path", chksum=1), "A", "B")

    async def counted():
        return (await lab.counters("B"))["malformed"]

    assert await lab.wait_for(counted) == 1


async def test_a_file_beside_the_test_is_played_to_its_end(start_lab):
    lab = await start_lab("stored/lab.yaml", mode="virtual")
    result = await lab.finish()
    assert result.ok and result.lightpath("blue").state == "released"


async def test_a_live_lab_has_processes_and_sockets(start_lab):
    lab = await start_lab(LINE, mode="live")
    assert lab.pid("A") not in (None, os.getpid(), lab.pid("B"))
    host, port = lab.address("A")
    assert host.startswith("127.") and port > 0
