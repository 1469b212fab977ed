"""Compose labs and the image, on a real Docker engine."""

import contextlib
import json
import re
import shutil
import subprocess
import sys

import pytest

from tests import needs, tshark
from tests.runtime.containers.engine import BASE, Engine, compose_program
from tests.runtime.containers.namespaces import stop, until

pytestmark = [pytest.mark.xdist_group("docker"), pytest.mark.timeout(900)]

SERVICES = ("lab", "roadm-a", "roadm-b", "roadm-c", "roadm-d")
NET_RAW = 1 << 13
PATH, RESV = "1", "2"


@pytest.fixture(scope="module")
def engine():
    with contextlib.ExitStack() as stack:
        yield Engine(stack)


@pytest.fixture
def docker(engine, request):
    engine.environment["COMPOSE"] = compose_program(getattr(request, "param", "1"))
    yield engine
    engine.clear()


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """One copy for all tests, so that the image is built once."""
    folder = tmp_path_factory.mktemp("sources")
    for name in ("gmpls_emu", "nodes"):
        shutil.copytree(needs.ROOT / name, folder / name, ignore=shutil.ignore_patterns("*.pyc"))
    for name in ("docker-compose.yml", ".dockerignore"):
        shutil.copy(needs.ROOT / name, folder)
    return folder


@pytest.fixture
def checkout(sources, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(sources, tmp_path / "checkout"))
    return tmp_path / "checkout"


def lightpath(docker, *options):
    (path,) = docker.json("show", "lightpaths", *options)
    return path["state"], path["route"]


def capabilities(docker, service):
    with open(f"/proc/{docker.inspect(service)['State']['Pid']}/status") as status:
        return int(re.search(r"CapEff:\s*(\w+)", status.read())[1], 16)


def status_of(docker, port, **headers):
    script = (
        "import http.client, json, sys; c = http.client.HTTPConnection('127.0.0.1', sys.argv[1]); "
        "c.request('GET', '/api/lab', headers=json.loads(sys.argv[2])); "
        "print(c.getresponse().status)"
    )
    return int(docker.run(sys.executable, "-c", script, port, json.dumps(headers)).stdout)


@pytest.mark.parametrize("docker", ["2"], indirect=True, ids="compose-{}".format)
def test_the_root_lab_survives_a_cut_and_a_killed_container(docker, checkout, tmp_path):
    docker.run("docker", "compose", "up", "-d", timeout=600)
    assert [node["adjacent"] for node in docker.json("show", "nodes")] == [2, 2, 2, 2]
    (lab,) = docker.json("labs")
    assert lab.items() >= {"name": "square", "state": "up", "mode": "containers"}.items()
    assert [capabilities(docker, service) for service in SERVICES] == [0, *[NET_RAW] * 4]
    ((published,),) = docker.inspect("lab")["NetworkSettings"]["Ports"].values()
    assert published["HostIp"] == "127.0.0.1"
    assert status_of(docker, published["HostPort"]) == 401
    assert status_of(docker, published["HostPort"], Host="rebound.test:80") == 403
    access = docker.json("api")
    assert access["url"] == f"http://127.0.0.1:{published['HostPort']}"
    assert (
        status_of(docker, published["HostPort"], Authorization=f"Bearer {access['token']}") == 200
    )

    fibre = docker.inspect("roadm-b")["NetworkSettings"]["Networks"]["checkout_fibre-a-b"]
    capture = tmp_path / "fibre.pcapng"
    with docker.namespace.capture(f"br-{fibre['NetworkID'][:12]}", capture):
        assert docker.json("connect", "A", "C", "--route", "A,B,C")["state"] == "up"
        docker.json("cut", "A", "B")
        assert lightpath(docker) == ("up", ["A", "D", "C"])
        assert [row["state"] for row in docker.json("show", "neighbors", "--node", "A")] == [
            "Down",
            "Full",
        ]
        assert docker.json("show", "lsdb", "--node", "C")[0]["links_to"] == ["D"]
        assert {"A", "D", "C"} <= {row["node"] for row in docker.json("show", "sessions")}
        docker.json("repair", "A", "B")

        docker.run("docker", "kill", docker.inspect("roadm-d")["Id"])
        until(lambda: lightpath(docker) == ("up", ["A", "B", "C"]))
        docker.run("docker", "compose", "start", "roadm-d")
        until(lambda: [node["adjacent"] for node in docker.json("show", "nodes")] == [2] * 4)

        (restored,) = docker.json("crash", "B")["lightpaths"]
        assert (restored["state"], restored["route"]) == ("up", ["A", "D", "C"])
        assert not docker.inspect("roadm-b")["State"]["Running"]
        refused = docker.run(
            *("docker", "compose", "exec", "-T", "lab", "gmpls-emu", "restart", "B"), check=False
        )
        assert refused.returncode == 1 and "docker compose restart roadm-b" in refused.stderr
        assert docker.json("restart", "B")["settled"]
        first = docker.inspect("roadm-b")["State"]["StartedAt"]
        script = "from gmpls_emu import StandingLab; assert StandingLab().restart('B').settled"
        docker.run(sys.executable, "-c", script)  # one that runs, and by the Python client
        assert docker.inspect("roadm-b")["State"]["StartedAt"] != first

    audit = docker.json("show", "audit")
    assert audit["quiet"] and audit["violations"] == []
    assert audit["lightpaths"][0]["restore_ms"] >= 30  # three cross-connects, one after another
    until(
        lambda: all(docker.inspect(s)["State"]["Health"]["Status"] == "healthy" for s in SERVICES)
    )

    assert tshark.check_capture(capture) > 20
    seen = set(tshark.fields(capture, "rsvp", "frame.protocols", "ip.src", "ip.dst", "rsvp.msg"))
    assert ("eth:ethertype:ip:rsvp", "10.0.0.1", "10.0.0.2", PATH) in seen
    assert ("eth:ethertype:ip:rsvp", "10.0.0.2", "10.0.0.1", RESV) in seen
    assert {kind for (kind,) in tshark.fields(capture, "ospf", "ospf.msg")} == set("12345")

    with contextlib.ExitStack() as stack:
        viewer = docker.start("gmpls-emu", "view", stdout=subprocess.PIPE, text=True)
        stack.callback(stop, viewer)
        address = stack.enter_context(viewer.stdout).readline().strip()
        assert address.startswith("http://127.0.0.1:")

    (checkout / "docker-compose.yml").unlink()
    assert docker.json("down", "square") == {"down": ["square"]}
    assert docker.leftovers() == [] and docker.json("labs") == []
    assert docker.json("down", "square") == {"down": []}
    (recorded,) = (checkout / "captures").iterdir()
    tshark.check_capture(recorded)
    links = {link for (link,) in tshark.fields(recorded, "rsvp.path", "frame.interface_name")}
    assert links == {"A-B", "B-C", "A-D", "D-C"}


@pytest.mark.parametrize("docker", ["1", "2"], indirect=True, ids="compose-{}".format)
def test_the_tutorial(docker, checkout):
    page = (needs.ROOT / "docs/containers.md").read_text()
    tutorial = page.partition("## Try it")[2].partition("\n## ")[0]
    script = "".join(re.findall(r"```sh\n(.*?)```", tutorial, re.DOTALL))
    assert script.startswith("docker compose up") and "gmpls-emu down" in script
    printed = docker.run("sh", "-e", "-c", script, timeout=600).stdout
    assert "break-before-make" in printed and "square is down" in printed
    assert tshark.check_capture(checkout / "square.pcapng")
    assert docker.leftovers() == []


SCHEME = """
from gmpls_emu.node.signalling.wavelengths.selection import LastFit

class Mine(LastFit):
    pass
"""


def test_an_installed_package_plays_a_users_lab_with_any_names(docker, sources, tmp_path):
    """Beside a live lab of the same name, and to the end of a keeper that was killed."""
    package = shutil.copytree(sources / "gmpls_emu", tmp_path / "site-packages/gmpls_emu")
    shutil.copytree(sources / "nodes", package / "_shipped/nodes")
    a, b, c, name = "NO", "São Paulo", '${HOME} "it\'s" $', "a $lab, too"
    lab = {
        "name": name,
        "topology": {"links": [{"a": a, "b": b}, {"a": b, "b": c}, {"a": b, "b": c}]},
        "wavelengths": 8,
        "signalling": {"selection": "mine:Mine"},
        "pce": {"node": c, "retry": "20ms", "timeout": "30s"},
        "events": [
            {"at": 0, "crash": b},
            {"at": "100ms", "restart": b},
        ],
    }
    work = tmp_path / "work"
    work.mkdir()
    (work / "mine.py").write_text(SCHEME)
    (work / "lab.yaml").write_text(json.dumps(lab))
    installed = ("env", f"PYTHONPATH={package.parent}", "gmpls-emu")
    docker.run(*installed, "compose", "lab.yaml", "-o", "docker-compose.yml", cwd=work)
    assert str(package) in (work / "docker-compose.yml").read_text()
    docker.run("docker", "compose", "up", "-d", cwd=work, timeout=600)

    until(lambda: docker.inspect("roadm-sao-paulo")["RestartCount"] == 1)
    until(lambda: [node["adjacent"] for node in docker.json("show", "nodes")] == [1, 3, 2])
    until(lambda: all(row["synchronised"] for row in docker.json("show", "pce")))
    path = docker.json("connect", a, c)
    assert (path["route"], path["wavelengths"]) == ([a, b, c], [7, 7])
    assert docker.json("show", "audit")["pce"]["computed"] == 1

    docker.run("gmpls-emu", "up", "square", "--idle", "--name", name)
    try:
        assert [lab["name"] for lab in docker.json("labs")] == [name, f"{name}@work"]
        assert lightpath(docker, "--lab", f"{name}@work") == ("up", [a, b, c])
    finally:
        docker.json("down", name)

    docker.run("docker", "kill", docker.inspect("lab")["Id"])
    assert [(lab["name"], lab["state"]) for lab in docker.json("labs")] == [(name, "dead")]
    assert docker.json("down") == {"down": [name]}
    assert docker.leftovers() == []


def test_the_flexible_grid_and_protection(docker, checkout):
    def paths(*command):
        return {path["name"]: path for path in docker.json(*command)["lightpaths"]}

    lab = shutil.copy(needs.ROOT / "labs/flexi-grid.yaml", checkout)
    docker.run("gmpls-emu", "compose", lab, "--idle", "-o", "docker-compose.yml")
    docker.run("docker", "compose", "up", "-d", timeout=600)
    until(lambda: [node["adjacent"] for node in docker.json("show", "nodes")] == [2] * 4)
    assert docker.json("connect", "A", "C", "--name", "red", "--rate", "300G")["slots"] == 7
    gold = docker.json("connect", "A", "C", "--name", "gold", "--protection", "1+1")
    assert (gold["mode"], gold["protecting_route"]) == ("QPSK", list("ADC"))
    assert paths("degrade", "B", "C", "--db", "6")["red"]["slots"] == 9
    after = paths("cut", "B", "C")
    assert (after["red"]["route"], after["red"]["slots"]) == (list("ADC"), 13)
    assert (after["gold"]["route"], after["gold"]["restored_by"]) == (list("ADC"), "protection")
    assert docker.json("show", "audit")["violations"] == []
    docker.json("down")


@pytest.mark.parametrize("docker", ["2"], indirect=True, ids="compose-{}".format)
def test_hosts_of_our_image_and_of_a_users(docker, checkout):
    settings = f"--set=hosts.h2.image={BASE}", "--set=hosts.h2.command=iperf3 --server"
    ours = ("env", f"PYTHONPATH={checkout}", "gmpls-emu")
    lab = needs.ROOT / "labs/ping.yaml"
    docker.run(*ours, "compose", lab, "--idle", *settings, "-o", "docker-compose.yml")
    docker.run("docker", "compose", "up", "-d", timeout=600)

    def inside(host, line, **options):
        return docker.run("gmpls-emu", "exec", host, "--", "sh", "-c", line, check=False, **options)

    done = inside("h2", "cat; ping -qc 1 -W 0.2 192.0.2.1 >&2", input="typed")
    assert (done.returncode, done.stdout) == (1, "typed") and "100% packet loss" in done.stderr
    assert docker.json("connect", "h1", "h2")["state"] == "up"
    assert docker.json("labs")[0]["nodes"] == 4

    line = "exec iperf3 --client 192.0.2.2 --bitrate 50M --time 600 --interval 0.2 --forceflush"
    command = "gmpls-emu", "exec", "h1", "sh", "-c", line
    with docker.start(*command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True) as tcp:
        until(lambda: docker.json("show", "hosts")[1]["receive_rate"] > 1e6)
        assert docker.json("cut", "A", "B")["lightpaths"][0]["route"] == ["A", "D", "C"]
        before = docker.json("show", "hosts")[1]["received_bytes"]
        until(lambda: docker.json("show", "hosts")[1]["received_bytes"] > before + 1e6)
        tcp.terminate()
        assert "sender" in tcp.stdout.read()  # it got the signal, and summed up

    docker.run("docker", "restart", "--time=0", docker.inspect("host-h1")["Id"])
    times = until(lambda: re.findall(r"time=(\S+)", inside("h1", "ping -c 1 192.0.2.2").stdout))
    assert float(times[0]) >= 3
    assert docker.inspect("relay")["HostConfig"]["NetworkMode"] == "none"
    assert capabilities(docker, "lab") == 0
    assert docker.json("down") == {"down": ["ping"]} and docker.leftovers() == []


def test_the_image_runs_the_example_node_with_net_raw_alone(docker, checkout):
    build = ("--build-arg=GMPLS_EMU_BASE", "-f", "nodes/Dockerfile", "-t", "gmpls-emu:local", ".")
    docker.run("docker", "build", *build, timeout=600)
    docker.run("docker", "network", "create", "fibre")
    common = ["--network=fibre", "--cap-drop=ALL", "--sysctl=net.ipv4.ip_forward=0"]
    common += [f"--volume={checkout}/nodes/example.yaml:/etc/gmpls-emu/node.yaml:ro"]
    refused = docker.run("docker", "run", *common, "gmpls-emu:local", check=False)
    assert refused.returncode == 1 and "NET_RAW" in refused.stderr
    assert "Traceback" not in refused.stderr

    common += ["--cap-add=NET_RAW", "--detach", "gmpls-emu:local"]
    changes = ("name=B", "router_id=10.0.0.2", "ports.0.neighbor=10.0.0.1", "lightpaths=[]")
    far = ["node", "/etc/gmpls-emu/node.yaml", *(f"--set={change}" for change in changes)]
    docker.run("docker", "run", "--name=near", *common)
    docker.run("docker", "run", "--name=far", *common, *far)
    until(
        lambda: '"event": "up", "lightpath": "red"' in docker.run("docker", "logs", "near").stdout
    )
    docker.run("docker", "stop", "near")
    assert docker.run("docker", "wait", "near").stdout.strip() == "0"
