"""The lab's own loopback ports."""

import errno
import os
import signal
import socket
import subprocess

import pytest

from gmpls_emu.runtime.live import management, udp
from gmpls_emu.wire.ip import GRE_PORT, encapsulate
from tests import needs, tshark
from tests.runtime.live.labs import LINE


async def test_a_capture_of_the_loopback_ports_decodes(start_lab, tmp_path):
    needs.root()
    lab = await start_lab("square", mode="live", idle=True)
    hosts = " or ".join(f"host {lab.address(node)[0]}" for node in "ABCD")
    command = [needs.program("dumpcap"), "-q", "-i", "lo", "-f", f"udp and ({hosts})", "-c", "90"]
    capture = tmp_path / "lo.pcapng"
    with (
        capture.open("wb") as file,
        subprocess.Popen([*command, "-w", "-"], stdout=file, stderr=subprocess.PIPE) as dumpcap,
    ):
        try:
            await lab.wait_for(lambda: capture.stat().st_size)  # it has the interface open
            await lab.connect("A", "C", name="red")
            await lab.cut("B", "C")
            await lab.wait_for(lambda: dumpcap.poll() is not None)
        finally:
            dumpcap.kill()
    assert tshark.check_capture(capture) == 90
    seen = tshark.fields(
        capture, "rsvp.path", "ip.src", "udp.dstport", "rsvp.session_attribute.name"
    )
    assert seen[0] == (f"{lab.address('A')[0]},{lab.router_id('A')}", "4754", "red")


async def test_packets_from_outside_the_lab_are_counted_and_dropped(start_lab):
    lab = await start_lab(LINE, mode="live")
    await lab.connect("A", "C", name="red")
    await lab.disconnect("red")
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as stranger:
        for payload in (b"", b"noise", encapsulate(lab.packets("Path")[0].datagram)):
            stranger.sendto(payload, lab.address("B"))

    async def counted():
        counters = await lab.counters("B")
        return (counters["tunnel-malformed"], counters["tunnel-stranger"]) == (2, 1)

    await lab.wait_for(counted)
    assert len(lab.events("cross-connect")) == 3


@pytest.mark.parametrize(
    ("code", "cause"),
    [(errno.EADDRINUSE, "has taken UDP port 4754"), (errno.EADDRNOTAVAIL, "but 127.0.0.1")],
)
async def test_without_its_port_or_addresses_a_lab_still_runs(start_lab, monkeypatch, code, cause):
    def refusing(address, bound=udp._bound):
        if address[1] == GRE_PORT:
            raise OSError(code, "refused")
        return bound(address)

    monkeypatch.setattr(udp, "_bound", refusing)
    lab = await start_lab(LINE, mode="live")
    assert (await lab.connect("A", "C")).state == "up"
    assert {lab.address(node)[0] for node in "ABC"} == {"127.0.0.1"}
    assert cause in (await lab.finish()).warnings[0]


async def test_parallel_fibres_are_told_apart(start_lab):
    links = [{"name": name, "a": "A", "b": "B", "km": 10} for name in ("north", "south")]
    lab = await start_lab({"topology": {"links": links}}, mode="live")
    await lab.connect("A", "B", name="red")
    (used,) = lab.events("up")[0].data["links"]
    await lab.cut(link=used)
    assert {lab.packets("Path")[-1].link, used} == {"north", "south"}
    assert lab.lightpath("red").state == "up"


async def test_a_node_that_takes_no_orders_is_treated_as_crashed(start_lab, monkeypatch):
    monkeypatch.setattr(management, "BACKLOG", 10_000)
    lab = await start_lab(LINE, mode="live")
    os.kill(lab.pid("C"), signal.SIGSTOP)
    for _ in range(100):
        await lab.inject(bytes(10_000), "C", "B")
    await lab.wait_for(lambda: lab.events("crash"))
    assert "'C' ended or hung, and is treated as crashed" in (await lab.finish()).warnings[0]
