"""Real programs in hosts, through the pytest fixture."""

import asyncio
import json
import re
import subprocess
import sys
from dataclasses import replace

import pytest

from gmpls_emu import InputError
from gmpls_emu.node.optics.crossconnect import CLIENT
from tests import needs
from tests.runtime.live import tutorial

H2 = "192.0.2.2"
MORE = {
    "hosts.h3": {"node": "A", "address": "192.0.2.3/24"},
    "hosts.h4": {"node": "C", "address": "192.0.2.4/24"},
}
# Sends the frames that it is given in hex, or prints the next one from that source address.
RAW = """
import socket, sys
s = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
s.bind(("eth0", 3))
s.setsockopt(263, 8, 1)
if sys.argv[1] == "send":
    for _ in range(int(sys.argv[3])):
        s.send(bytes.fromhex(sys.argv[2]))
while sys.argv[1] == "hear":
    data, ((_, _, aux),), _, _ = s.recvmsg(2000, 64)
    if data[6:12].hex() == sys.argv[2]:
        sys.exit(print(data.hex(), int.from_bytes(aux[16:18], sys.byteorder)))
"""
SOURCE = "02aabbccddee"
FRAME = f"ffffffffffff{SOURCE}88b5" + "5a" * 50


@pytest.fixture
def start(start_lab):
    needs.namespaces()
    return lambda keys={}, **more: start_lab("ping", keys, mode="live", idle=True, **more)


async def round_trips(lab, host="h1", to=H2, count=1, wait=10):
    done = await lab.exec(host, "ping", "-n", "-c", count, "-i", 0.03, "-W", wait, to)
    return [float(ms) for ms in re.findall(r"time=([\d.]+)", done.stdout)]


async def send(lab, host, frame=FRAME, times=1):
    await lab.exec(host, sys.executable, "-IS", "-c", RAW, "send", frame, times, check=True)


async def heard(lab, sender, receiver, frame=FRAME):
    hearing = asyncio.create_task(
        lab.exec(receiver, sys.executable, "-IS", "-c", RAW, "hear", SOURCE)
    )
    while not hearing.done():
        await send(lab, sender, frame)
    return hearing.result().stdout.split()


async def carrier(lab, host="h1"):
    return (await lab.exec(host, "cat", "/sys/class/net/eth0/carrier")).stdout.strip() == "1"


async def test_replies_come_only_while_the_lightpath_is_up_and_take_the_fibres_time(start):
    lab = await start({"link_delay": "10ms", "hosts.h1.hold_off": "1h", "hosts.h2.hold_off": "1h"})
    assert not await round_trips(lab, wait=0.2) and not await carrier(lab)
    await lab.connect("h1", "h2", name="wire")
    times = await round_trips(lab, count=20)
    assert len(times) == 20 and 40 <= min(times) < 60

    await lab.disconnect("wire", wait=False)
    assert not await round_trips(lab, count=3, wait=0.3)
    assert await carrier(lab)  # so the light alone has stopped them

    async def counted():
        return (await lab.interface("h1")).dark >= 3

    await lab.wait_for(counted)


async def test_in_slow_motion_frames_are_as_slow_as_the_rest(start):
    lab = await start({"time_scale": 5, "link_delay": "2ms"})
    await lab.connect("h1", "h2", name="wire")
    assert 40 <= min(await round_trips(lab, count=5)) < 200


async def test_frames_follow_the_selector_while_no_control_plane_runs(start):
    lab = await start({"links": [{"a": "A", "b": "D", "delay": "20ms"}]})
    await lab.connect("h1", "h2", name="wire", protection="1+1", route=list("ABC"))
    times = await round_trips(lab, count=10)
    assert len(times) == 10 and min(times) < 40
    for node in "AC":
        await lab.restart_control(node, down="1s", wait=False)
    await lab.cut("A", "B", wait=False)
    await lab.wait_for(lambda: lab.lightpath("wire").restore_ms)
    times = await round_trips(lab, count=10)
    assert len(times) == 10 and min(times) >= 40  # each once, and both ways by the other leg


async def test_tcp_survives_a_cut_and_the_carrier_rides_it_out(start):
    lab = await start({"hosts.h1.rate": "100Mb/s", "hosts.h1.hold_off": "1min"})
    await lab.connect("h1", "h2", name="wire")
    await lab.exec("h2", "iperf3 --server --daemon; until ss -ltn | grep -q 5201; do :; done")
    client = asyncio.create_task(lab.exec("h1", f"iperf3 --client {H2} --bytes 25M --json"))

    async def flowing():
        return (await lab.interface("h2")).received_bytes > 1e6

    await lab.wait_for(flowing)
    await lab.cut("A", "B")
    end = json.loads((await client).stdout)["end"]
    near, far = await lab.interface("h1"), await lab.interface("h2")
    assert end["sum_received"]["bytes"] > 20e6 and end["sum_received"]["bits_per_second"] < 100e6
    assert near.dark > 0 and far.received_bytes / far.received == pytest.approx(1514, rel=0.05)
    assert [e.data["on"] for e in lab.events("carrier") if e.data["host"] == "h1"] == [True]


async def test_the_carrier_follows_the_light_after_its_hold_off(start):
    lab = await start({"hosts.h1.hold_off": 0, "hosts.h2.hold_off": "400ms"})
    await lab.connect("h1", "h2", name="wire")
    assert await carrier(lab)
    await lab.apply({"fail": {"links": [["A", "B"], ["A", "D"]]}}, wait=False)
    await lab.wait_for(lambda: len(lab.events("carrier")) == 4)
    off = {e.data["host"]: e.time for e in lab.events("carrier") if not e.data["on"]}
    assert list(off) == ["h1", "h2"] and off["h2"] >= lab.events("light-off")[0].time + 0.4
    assert not await carrier(lab, "h2")
    await lab.settle()
    await lab.repair("A", "D")
    await lab.retry()
    await lab.wait_for(lambda: len(lab.events("carrier")) == 6)
    assert await round_trips(lab)


async def test_a_restart_of_the_control_plane_loses_nothing(start):
    lab = await start({"hosts.h1.hold_off": 0})
    await lab.connect("h1", "h2", name="wire")
    await lab.probe("wire")
    for node in "ABC":
        await lab.restart_control(node, down="300ms", wait=False)
        assert len(await round_trips(lab, count=15)) == 15
        await lab.settle()
    assert [each.lost for each in lab.probes("wire")] == [0, 0]
    assert (await lab.interface("h1")).dark == 0


async def test_a_misconnection_delivers_to_the_wrong_host_in_that_direction_alone(start):
    lab = await start(MORE, audit=False)
    await lab.connect("h1", "h2", name="p", route=list("ABC"))
    await lab.connect("h3", "h4", name="q", route=list("ABC"))
    assert not await round_trips(lab, to="192.0.2.4", wait=0.2)

    def swap():
        """As the switch at C would report it, unknown to its signalling."""
        switch, now = lab._director.auditor.journal("C"), lab._driver.now
        p, q = (each for each in switch.inputs.values() if each.out_port == CLIENT)
        for each in (p, q):
            switch.darkened(now, each.in_port, each.in_channel)
        for into, out in ((p, q), (q, p)):
            switch.connected(replace(out, in_channel=into.in_channel, started=now, ready=now))

    lab._now(swap)
    for sender, receiver in (("h1", "h4"), ("h3", "h2"), ("h2", "h1")):
        assert (await heard(lab, sender, receiver))[0] == FRAME


async def test_any_frame_passes_whole_and_a_flood_is_counted(start):
    lab = await start(
        {"hosts.h1.rate": "10Mb/s", "hosts.h1.address": "2001:db8::1/64"}
        | {"hosts.h2.address": "2001:db8::2/64"}
    )
    await lab.connect("h1", "h2")
    assert await round_trips(lab, to="2001:db8::2")
    tagged = f"{FRAME[:24]}8100002a{FRAME[24:]}"
    assert await heard(lab, "h1", "h2", tagged) == [FRAME, "42"]
    for host in ("h1", "h2"):
        await lab.exec(host, "ip link set eth0 mtu 9000", check=True)
    await lab.exec("h1", "ping -c 1 -M do -s 8900 2001:db8::2", check=True)

    await send(lab, "h1", FRAME + "00" * 1400, times=20_000)

    async def all_accounted_for():
        near, far = await lab.interface("h1"), await lab.interface("h2")
        return near.sent == far.received + near.dark + near.overflow > 20_000 and near

    assert (await lab.wait_for(all_accounted_for)).overflow > 5_000


async def test_a_host_with_two_lightpaths_routes_between_them(start):
    hosts = {
        "h1": {"node": "A", "address": "192.0.2.1/24", "command": "exit 7"},
        "h2": {"node": "C", "address": "198.51.100.2/24"},
        "r": {"node": "B", "interfaces": {"east": "198.51.100.9/24", "west": "192.0.2.9/24"}},
    }
    lab = await start({"hosts": hosts})
    await lab.connect("h1", "r", name="west")
    await lab.connect("r", "h2")
    await lab.exec("r", "echo 1 > /proc/sys/net/ipv4/ip_forward", check=True)
    await lab.exec("h1", "ip route add default via 192.0.2.9", check=True)
    await lab.exec("h2", "ip route add default via 198.51.100.9", check=True)
    assert min(await round_trips(lab, to="198.51.100.2")) >= 2
    assert (await lab.interface("r", "west")).lightpath == "west"
    names = [each["ifname"] for each in json.loads((await lab.exec("r", "ip -j link")).stdout)]
    assert {"east", "west"} < set(names) and "eth0" not in names
    assert "the command of the host 'h1' failed with status 7" in (await lab.finish()).warnings


async def test_commands(start):
    lab = await start()
    done = await lab.exec("h2", "cat; hostname; echo oops >&2; sleep 100 & exit 3", input="in\n")
    assert (done.returncode, done.stdout, done.stderr) == (3, "in\nh2\n", "oops\n")
    assert (await lab.exec("h1", ["no-such-program", "x"])).returncode == 127
    assert (await lab.exec("h1", "yes | head -1")).stderr == ""
    with pytest.raises(subprocess.CalledProcessError):
        await lab.exec("h1", "false", check=True)
    with pytest.raises(TimeoutError):
        await lab.exec("h1", "sleep", 100, timeout=0.2)
    with pytest.raises(InputError, match="there is no host 'h11'; did you mean 'h1'"):
        await lab.exec("h11", "true")
    with pytest.raises(InputError, match="'A' is a node, not a host"):
        await lab.exec("A", "true")


async def test_the_example_in_the_manual(start, start_lab):
    names = {}
    exec(tutorial.blocks("docs/hosts.md", "python")[0], names)
    (test,) = (value for name, value in names.items() if name.startswith("test_"))
    await test(start_lab)
