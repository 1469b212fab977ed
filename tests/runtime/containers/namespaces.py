"""Network namespaces, and processes inside them, that are gone when the test is."""

import contextlib
import json
import os
import secrets
import signal
import subprocess
import sys
import threading
import time

import pytest

from tests import needs

COMMAND = [sys.executable, "-m", "gmpls_emu"]


def run(*command, check=True, timeout=240, **options):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, encoding="utf-8", timeout=timeout, **options
    )
    assert not (check and done.returncode), f"{command}\n{done.stdout}\n{done.stderr}"
    return done


def until(condition, timeout=60, pause=0.1):
    """What `condition` returns, once that is true."""
    end = time.monotonic() + timeout
    while not (found := condition()):
        if time.monotonic() > end:
            pytest.fail(f"line {condition.__code__.co_firstlineno} did not hold in {timeout} s")
        time.sleep(pause)
    return found


class Namespace:
    def __init__(self, stack):
        needs.root()
        self._stack = stack
        self.name = f"gmpls-test-{secrets.token_hex(4)}"
        run(needs.program("ip"), "netns", "add", self.name)
        stack.callback(run, "ip", "netns", "delete", self.name)
        self.enter = [needs.program("nsenter"), f"--net=/run/netns/{self.name}"]
        self.ip("link set lo up")

    def ip(self, words):
        run("ip", "-n", self.name, *words.split())

    def run(self, *command, **options):
        return run(*self.enter, *command, **options)

    def start(self, *command, **options):
        process = subprocess.Popen([*self.enter, *map(str, command)], **options)
        self._stack.callback(stop, process)
        return process

    def join(self, interface, other, far_interface, addresses=(None, None)):
        self.ip(f"link add name {interface} type veth peer name {far_interface} netns {other.name}")
        for end, name, address in zip(
            (self, other), (interface, far_interface), addresses, strict=True
        ):
            if address:
                end.ip(f"address add {address} dev {name}")
            end.ip(f"link set dev {name} up")

    @contextlib.contextmanager
    def capture(self, interface, path, only="ip and not igmp"):
        """By default all IPv4 but the kernel's own IGMP, so that anything stray is seen too."""
        with path.open("wb") as file:  # dumpcap drops its privileges, so it gets an open file
            command = [needs.program("dumpcap"), "-q", "-i", interface, "-f", only]
            process = self.start(*command, "-w", "-", stdout=file, stderr=subprocess.DEVNULL)
        until(lambda: path.stat().st_size)
        yield
        size = path.stat().st_size
        until(lambda: path.stat().st_size > size)  # Hellos go on; all before them is written
        stop(process)


def stop(process):
    process.terminate()
    try:
        return process.wait(30)
    except subprocess.TimeoutExpired:
        process.kill()
        return process.wait()


class Node:
    """`gmpls-emu node` or `pce`, as root with every capability but NET_RAW taken away."""

    def __init__(self, namespace, folder, config, command="node"):
        self.path = path = folder / f"{config['name']}.yaml"
        path.write_text(json.dumps(config))
        only = [needs.program("setpriv"), "--bounding-set=-all,+net_raw", "--inh-caps=-all"]
        self.process = namespace.start(*only, *COMMAND, command, path, stdout=subprocess.PIPE)
        self.log = []
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        with self.process.stdout as lines:
            for line in lines:
                self.log.append(json.loads(line))

    def events(self, kind):
        return [entry for entry in self.log if entry["event"] == kind]

    def state(self):
        until(lambda: self.events("started") or self.process.poll() is not None)
        assert self.process.poll() is None, "the node has ended"
        before = len(self.events("state"))
        os.kill(self.process.pid, signal.SIGUSR1)
        return until(lambda: self.events("state")[before:], pause=0.01)[0]

    def te_links(self):
        return {(link["from"], link["to"]) for link in self.state()["te_links"]}
