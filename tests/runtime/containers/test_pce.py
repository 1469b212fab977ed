"""A PCE by itself: its configuration, our own nodes as its clients, and FRR's pathd."""

import contextlib
import json
import signal
import sys

import pytest

from gmpls_emu.capture.packets import read_packets
from gmpls_emu.errors import InputError
from gmpls_emu.runtime.containers.config import load_config
from gmpls_emu.runtime.containers.pce import load_pce
from tests import needs
from tests.node.routing.frr.router import Frr
from tests.runtime.containers.namespaces import COMMAND, Namespace, Node, run, stop, until

EXAMPLE = needs.ROOT / "nodes/pce.yaml"
A, B, PCE = "10.0.0.1", "10.0.0.2", "10.0.0.100"
AT_CLIENT, AT_PCE = "192.0.2.1", "192.0.2.100"
KNOCK = (
    "import socket, sys; s = socket.create_connection((sys.argv[1], 4189), 30, (sys.argv[2], 0)); "
    "print(s.recv(4).hex())"
)
PATHD = f"""
segment-routing
 traffic-eng
  segment-list ONE
   index 10 mpls label 16002
  exit
  policy color 1 endpoint {B}
   name fixed
   candidate-path preference 100 name path explicit segment-list ONE
  exit
  policy color 2 endpoint {B}
   name asked
   candidate-path preference 100 name path dynamic
  exit
  pcep
   pce OURS
    address ip {AT_PCE}
    source-address ip {AT_CLIENT} port 4190
    pce-initiated
   exit
   pcc
    peer OURS
   exit
"""


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("clients=[]", "at least 1"),
        ("clients=[10.0.0.1, 10.0.0.1]", "used twice"),
        ("clients=[10.0.0.7]", "no client has the id 10.0.0.1"),
        ("stateful=false", "only a stateful PCE"),
        ("lightpaths.0.to=10.0.0.1", "both ends"),
        ("converters=2", "a key of a node"),
        ("lisen=127.0.0.1", "did you mean 'listen'"),
    ],
)
def test_a_bad_configuration_of_a_pce_names_its_fault(change, message):
    with pytest.raises(InputError, match=message):
        load_pce(EXAMPLE, [change])


def test_check_prints_a_pce_that_loads_again(tmp_path):
    (tmp_path / "full.yaml").write_text(run(*COMMAND, "pce", EXAMPLE, "--check").stdout)
    assert load_pce(tmp_path / "full.yaml").model_dump() == load_pce(EXAMPLE).model_dump()


def test_a_pce_by_itself_can_be_told_to_name_no_labels():
    assert load_pce(EXAMPLE, ["labels=false"]).labels is False


def test_a_node_with_a_pce_advertises_its_labels():
    config = load_config(needs.ROOT / "nodes/example.yaml", ["pce.address=192.0.2.100"])
    assert config.routing.available_labels and config.pce.port == 4189


@pytest.fixture
def joined():
    """The namespaces of a client and of a PCE."""
    with contextlib.ExitStack() as stack:
        near, far = Namespace(stack), Namespace(stack)
        near.join("to-pce", far, "eth0", (f"{AT_CLIENT}/24", f"{AT_PCE}/24"))
        yield stack, near, far


def port(number, interface, neighbor, far):
    return {"id": number, "interface": interface, "neighbor": neighbor, "neighbor_port": far}


def test_a_pce_by_itself_sets_a_lightpath_up_through_a_node_by_itself(joined, tmp_path):
    stack, at_a, at_pce = joined
    at_b = Namespace(stack)
    at_a.join("east", at_b, "west")
    ports = [port(1, "east", B, 1), port(9, "to-pce", PCE, 1)]
    asking = {"address": AT_PCE, "retry": "50ms"}
    a = Node(at_a, tmp_path, {"name": "a", "router_id": A, "ports": ports, "pce": asking})
    labelled = {"routing": {"available_labels": True}, "ports": [port(1, "west", A, 1)]}
    Node(at_b, tmp_path, {"name": "b", "router_id": B} | labelled)
    config = json.loads(load_pce(EXAMPLE).model_dump_json(by_alias=True, exclude_unset=True))
    config |= {"signalling": {"selection": "last-fit"}}
    pce = Node(at_pce, tmp_path, config | {"lightpaths": []}, "pce")

    def wanted(lightpaths):
        pce.path.write_text(json.dumps(config | {"lightpaths": lightpaths}))
        pce.process.send_signal(signal.SIGHUP)

    until(lambda: pce.events("pce-synchronised") and (f"{B}/1", f"{A}/1") in pce.te_links())
    wanted(config["lightpaths"])
    (up,) = until(lambda: a.events("up"))
    assert (up["lightpath"], up["route"]) == ("gold", [{"to": f"{B}/1", "wavelength": 31}])
    until(lambda: pce.state()["clients"][0]["delegated"] == ["gold"])
    assert not any(source.startswith(PCE) for source, _ in a.te_links())

    at_a.ip("address add 192.0.2.7/24 dev to-pce")
    assert (
        at_a.run(sys.executable, "-c", KNOCK, AT_PCE, "192.0.2.7", check=False).stdout.strip() == ""
    )
    assert at_a.run(sys.executable, "-c", KNOCK, AT_PCE, AT_CLIENT).stdout.startswith("2006")
    assert pce.state()["counters"]["pcep-strangers"] == 1

    before = len(a.events("pce-down"))
    assert stop(pce.process) == 0
    assert "the peer closed it" in until(lambda: a.events("pce-down")[before:])[0]["why"]
    assert len(a.state()["cross_connects"]) == 1


def test_frr_pathd_keeps_a_session_synchronises_and_is_refused_segment_routing(joined, tmp_path):
    stack, at_frr, at_pce = joined
    frr = Frr(stack, at_frr, A, [])
    (frr.folder / "pathd.conf").write_text(PATHD)
    for address in (f"{A}/32", "2001:db8::1/128"):  # without both, pathd waits 25 s
        at_frr.ip(f"address add {address} dev lo")
    config = {"name": "pce", "router_id": PCE, "listen": AT_PCE, "clients": [AT_CLIENT]}
    pce = Node(at_pce, tmp_path, config | {"keepalive": 1}, "pce")
    until(lambda: pce.events("started"))

    def counted(message):
        """How many pathd has received."""
        rows = frr.show("sr-te pcep session", "pathd").splitlines()
        return next((int(row.split()[-1]) for row in rows if f"Message {message}:" in row), 0)

    with at_pce.capture("eth0", tmp_path / "pcep.pcapng", "tcp"):
        frr.start("zebra")
        frr.start("pathd", "-M", "pathd_pcep")
        until(lambda: pce.events("pce-synchronised"))
        until(lambda: counted("Error") and counted("KeepAlive") > 5)  # beyond our dead timer
    assert "Session Status UP" in frr.show("sr-te pcep session", "pathd")
    (client,) = pce.state()["clients"]
    assert (
        client["state"] == "up" and client["synchronised"] and "fixed-path" in client["lightpaths"]
    )
    assert len(pce.events("pcc-up")) == 1 and not pce.events("pcc-down")
    with (tmp_path / "pcep.pcapng").open("rb") as stream:
        packets = list(read_packets(stream, "capture", pytest.fail))
    errors = {(each["source"], each["summary"]) for each in packets if each["type"] == "PCErr"}
    assert errors == {(AT_PCE, "path setup type not supported (21/1), request 1")}
