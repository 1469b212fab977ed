"""The stand-alone node: its configuration, and raw IP between network namespaces."""

import contextlib
import json
import re
import signal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gmpls_emu.errors import InputError
from gmpls_emu.node.settings.sections import Timing
from gmpls_emu.reading.shipped import shipped_names
from gmpls_emu.runtime.containers import fragments
from gmpls_emu.runtime.containers.config import PROFILES, Lightpath, Port, Standalone, load_config
from gmpls_emu.wire import ip
from tests import needs, tshark
from tests.runtime.containers.namespaces import COMMAND, Namespace, Node, run, stop, until

EXAMPLE = needs.ROOT / "nodes/example.yaml"
A, B, C = "10.0.0.1", "10.0.0.2", "10.0.0.3"
KINDS = "1+1", "shared"
PORT = "{id: 1, interface: eth0, neighbor: 10.0.0.2, neighbor_port: 1}"


def test_the_default_profile_is_the_default_timing():
    assert load_config(EXAMPLE).timing.model_dump() == Timing().model_dump()


@pytest.mark.parametrize("name", shipped_names(PROFILES))
def test_timing_overrides_a_shipped_profile(name):
    plain = load_config(EXAMPLE, {"profile": name}).timing
    changed = load_config(EXAMPLE, {"profile": name, "timing.path": "7ms"}).timing
    assert changed.model_dump() == plain.model_dump() | {"path": 0.007}


def test_standard_timers_give_way_to_keys_that_are_written():
    config = load_config(EXAMPLE, ["timers=standard", "signalling.refresh=5s"])
    routing, signalling = config.routing, config.signalling
    assert (routing.min_ls_arrival, routing.min_ls_interval, signalling.retransmit) == (1, 5, 0.5)
    assert (routing.hello_interval, routing.dead_interval, signalling.refresh) == (1, 8, 5)


def test_a_port_has_the_whole_grid_unless_it_says_otherwise():
    narrow = PORT.replace("id: 1, interface: eth0", "id: 2, interface: eth1, wavelengths: 32")
    changes = ["grid={slots: 96}", f"ports=[{PORT}, {narrow}]", "lightpaths.0.slots=4"]
    assert [port.wavelengths for port in load_config(EXAMPLE, changes).ports] == [96, 32]


def test_a_profile_is_found_beside_the_configuration(tmp_path):
    (tmp_path / "node.yaml").write_text(EXAMPLE.read_text())
    (tmp_path / "mine.yaml").write_text("timing: {cross_connect: 3s}")
    assert load_config(tmp_path / "node.yaml", {"profile": "mine.yaml"}).timing.cross_connect == 3


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("format=2", "upgrade gmpls-emu"),
        ("profile=instnt", "did you mean 'instant'"),
        ("router_id=10.0.0", "router_id"),
        ("ports=[]", "at least 1"),
        (f"ports=[{PORT}, {PORT}]", "ports.1.id: 1 is used twice"),
        (f"ports=[{PORT}, {PORT.replace('id: 1', 'id: 2')}]", "'eth0' is used twice"),
        ("ports.0.neighbor=10.0.0.1", "own router id"),
        ("ports.0.interfce=eth1", "did you mean 'interface'"),
        ("lightpaths.0.to=10.0.0.1", "own router id"),
        ("lightpaths.0.wavelength=32", "wavelengths 0 to 31"),
        ("routing.hello_interval=8", "longer than hello_interval"),
        ("ports.0.neighbor_port=null", "give neighbor_port, or for a numbered link"),
        ("ports.0.local_address=192.0.2.1", "needs both"),
        ("lightpaths.0.route=[10.0.0.2/2]", "not the far end of one of this node's ports"),
        ("lightpaths.0.route=[10.0.0.2/x]", "write it like 10.0.0.2/1"),
        ("lightpaths.0.slots=4", "lightpaths.0: slots need a flexible grid"),
        ("lightpaths.0.protection=1:1", "no 1:1 protection"),
        ("timers=rfc", "choose from lab, standard"),
    ],
)
def test_a_bad_configuration_names_its_fault(change, message):
    with pytest.raises(InputError, match=message):
        load_config(EXAMPLE, [change])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere.yaml"], "nowhere.yaml"),
        ([EXAMPLE, "--set", "ports.0.interface=no-such"], "there is no interface 'no-such'"),
    ],
)
def test_the_command_refuses_bad_input(arguments, message):
    done = run(*COMMAND, "node", *arguments, check=False)
    assert done.returncode == 2 and message in done.stderr and "Traceback" not in done.stderr


def test_check_prints_a_configuration_that_loads_again(tmp_path):
    (tmp_path / "full.yaml").write_text(run(*COMMAND, "node", EXAMPLE, "--check").stdout)
    assert load_config(tmp_path / "full.yaml").model_dump() == load_config(EXAMPLE).model_dump()


def test_the_manual_has_every_key():
    page = (needs.ROOT / "docs/containers.md").read_text()
    page += (needs.ROOT / "docs/lab-files.md").read_text()
    keys = [key for model in (Standalone, Port, Lightpath) for key in model.model_fields]
    assert [key for key in keys if not re.search(rf"[`.]{key}[`.[]", page)] == []


def datagram(payload):
    return ip.encode_datagram(ip.Datagram(1, 2, ip.RSVP, payload))


@given(st.binary(min_size=300, max_size=900), st.integers(68, 200), st.randoms())
def test_fragments_are_reassembled_in_any_order(payload, mtu, random):
    pieces = fragments.fragment(datagram(payload), mtu, 7)
    assert max(map(len, pieces)) <= mtu
    random.shuffle(pieces)
    reassembly = fragments.Reassembly()
    *early, whole = (reassembly.take(0, piece + b"padding") for piece in [pieces[0], *pieces])
    assert not any(early) and ip.decode_datagram(whole).payload == payload


def test_stale_overlapping_and_countless_fragments_make_nothing():
    whole = datagram(bytes(100))
    first, last = fragments.fragment(whole, 84, 1)
    reassembly = fragments.Reassembly()
    assert reassembly.take(0, first) is None
    assert reassembly.take(fragments.REASSEMBLY_TIME + 1, last) is None

    reassembly = fragments.Reassembly()
    overlapping = fragments.fragment(whole, 68, 1)[1]
    assert not any(reassembly.take(0, piece) for piece in (first, overlapping, last))

    reassembly = fragments.Reassembly()
    for number in range(1, fragments.MAX_WAITING + 2):
        reassembly.take(0, fragments.fragment(whole, 84, number)[0])
    assert reassembly.take(0, last) is None


def triangle_node(name, router, *neighbors, **more):
    """Each interface is named after the node at its far end."""
    ports = [
        {"id": number, "interface": far, "neighbor": address, "neighbor_port": far_port}
        for number, (far, address, far_port) in enumerate(neighbors, 1)
    ]
    return {"name": name, "router_id": router, "ports": ports, **more}


def test_three_nodes_restore_a_lightpath_over_links_too_small_for_a_path(tmp_path):
    with contextlib.ExitStack() as stack:
        west, north, east = (Namespace(stack) for _ in range(3))
        west.join("to-b", north, "to-a")
        west.join("to-c", east, "to-a")
        north.join("to-c", east, "to-b")
        west.ip("link set to-b mtu 128")
        north.ip("link set to-a mtu 128")
        north.ip("link set to-a down")  # at first, so that there is one route to take
        capture = tmp_path / "a-b.pcapng"
        red = [{"name": "red", "to": C, "wavelength": 5}]
        with west.capture("to-b", capture):
            b = Node(north, tmp_path, triangle_node("B", B, ("to-a", A, 1), ("to-c", C, 2)))
            c = Node(east, tmp_path, triangle_node("C", C, ("to-a", A, 2), ("to-b", B, 2)))
            until(lambda: b.events("link-up") and c.events("link-up"))
            config = triangle_node("A", A, ("to-b", B, 1), ("to-c", C, 1), lightpaths=red)
            a = Node(west, tmp_path, config)
            until(lambda: a.events("up"))
            assert a.events("up")[0]["route"] == [{"to": f"{C}/1", "wavelength": 5}]

            north.ip("link set to-a up")
            until(lambda: len(a.te_links()) == 6)
            west.ip("link delete to-c")
            until(lambda: a.events("restored"))
            assert [hop["to"] for hop in a.events("up")[-1]["route"]] == [f"{B}/1", f"{C}/2"]
            assert b.state()["cross_connects"] == [{"in": [1, 0], "out": [2, 0]}]

            west.join("to-c", east, "to-a")  # a new interface of the old name
            until(lambda: len(a.te_links()) == 6)

            assert stop(a.process) == 0
            until(lambda: not b.state()["cross_connects"] and not c.state()["cross_connects"])
    paths = tshark.fields(capture, "rsvp.path", "ip.fragment.count", "rsvp.session_attribute.name")
    assert paths and all(int(count) > 1 and name == "red" for count, name in paths)


def test_nodes_by_themselves_protect_and_pre_empt(tmp_path):
    """Two fibres join A and B, so each kind has one leg on each."""

    def node(name, router, neighbor, **keys):
        ports = [
            {"id": n, "interface": f"fibre{n}", "neighbor": neighbor, "neighbor_port": n}
            for n in (1, 2)
        ]
        ports = [port | {"wavelengths": 3} for port in ports]
        return {"name": name, "router_id": router, "ports": ports, **keys}

    def told(kind):
        return [event["lightpath"] for event in a.events(kind)]

    wanted = [{"name": kind, "to": B, "protection": kind, "priority": 3} for kind in KINDS]
    with contextlib.ExitStack() as stack:
        west, east = Namespace(stack), Namespace(stack)
        for fibre in ("fibre1", "fibre2"):
            west.join(fibre, east, fibre)
        a, b = Node(west, tmp_path, node("A", A, B)), Node(east, tmp_path, node("B", B, A))

        def want(*more):
            wanted.extend(more)
            a.path.write_text(json.dumps(node("A", A, B, lightpaths=wanted)))
            a.process.send_signal(signal.SIGHUP)

        until(lambda: len(a.te_links()) == len(b.te_links()) == 4)
        want()
        until(lambda: set(told("protected")) == set(KINDS))
        assert [len(b.state()[key]) for key in ("cross_connects", "reservations")] == [3, 1]
        west.ip("link delete fibre1")
        until(lambda: told("protection-switch") == ["1+1"] and told("restored") == ["shared"])
        want({"name": "low", "to": B})
        until(lambda: "low" in told("up"))
        want({"name": "high", "to": B, "priority": 0})
        until(lambda: "high" in told("up"))
        assert told("pre-empted") == ["low"]


def test_an_ingress_on_a_numbered_link_follows_its_file_and_the_kernel_stays_silent(tmp_path):
    def node(name, router, neighbor, near, far):
        port = {"id": 1, "interface": "fibre", "neighbor": neighbor}
        port |= {"local_address": near, "remote_address": far}
        return {"name": name, "router_id": router, "ports": [port]}

    def reload(**keys):
        (tmp_path / "A.yaml").write_text(json.dumps(config | keys))
        a.process.send_signal(signal.SIGHUP)

    with contextlib.ExitStack() as stack:
        west, east = Namespace(stack), Namespace(stack)
        west.join("fibre", east, "fibre", (f"{A}/30", f"{B}/30"))  # the hosts own the router ids
        west.ip("link set fibre mtu 9000")
        east.ip("link set fibre mtu 9000")
        config = node("A", A, B, "192.0.2.1", "192.0.2.2")
        a = Node(west, tmp_path, config)
        b = Node(east, tmp_path, node("B", B, A, "192.0.2.2", "192.0.2.1"))
        until(lambda: len(a.te_links()) == len(b.te_links()) == 2)
        capture = tmp_path / "a-b.pcapng"
        with west.capture("fibre", capture):
            red, blue = {"name": "red", "to": B}, {"name": "blue", "to": B, "route": ["192.0.2.2"]}
            reload(lightpaths=[red, blue])
            until(lambda: len(a.events("up")) == 2)
            reload(lightpaths=[{"name": "red"}])
            until(lambda: a.events("reload-refused"))
            reload(lightpaths=[], converters=1)
            until(lambda: len(a.events("reload-refused")) == 2)
            assert len(b.state()["cross_connects"]) == 2
            reload(lightpaths=[blue])
            until(lambda: len(b.state()["cross_connects"]) == 1)
            assert [event["lightpath"] for event in a.events("released")] == ["red"]
            assert stop(b.process) == 0
            until(lambda: not a.state()["cross_connects"])
    (ended,), *_ = tshark.fields(capture, f"rsvp.rtear && ip.src == {B}", "frame.number")
    assert not tshark.fields(capture, f"icmp && frame.number < {ended}", "frame.number")
