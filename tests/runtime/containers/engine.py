"""A real Docker engine inside a network namespace, with a base image that needs no registry."""

import fcntl
import hashlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests import needs
from tests.runtime.containers.namespaces import COMMAND, Namespace, run, until

BASE = "gmpls-emu-test-base"
SUITE, PYTHON = "bookworm", "3.11"
PACKAGES = "python3-venv,iperf3,iproute2,iputils-ping"  # the engine has no way to fetch any


def image_requirements():
    return re.findall(r'"([\w.-]+>=[\d.]+)"', (needs.ROOT / "nodes/Dockerfile").read_text())


def compose_program(version):
    """Debian has Compose 1; GMPLS_TEST_COMPOSE names a later one."""
    if version == "1":
        return needs.program("docker-compose")
    return os.environ.get("GMPLS_TEST_COMPOSE") or needs.missing("GMPLS_TEST_COMPOSE")


def base_archive():
    """Debian with Python, and the image's dependencies as wheels. It is kept between runs."""
    requirements = image_requirements()
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "gmpls-emu-tests")
    cache.mkdir(parents=True, exist_ok=True)
    digest = hashlib.sha256(f"{requirements}{PACKAGES}".encode()).hexdigest()
    archive = cache / f"{SUITE}-{digest[:12]}.tar"
    with (cache / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not archive.exists():
            with tempfile.TemporaryDirectory() as scratch:
                root = _bootstrap(Path(scratch), requirements)
                run("tar", "-cf", archive.with_suffix(".part"), "-C", root, ".")
            archive.with_suffix(".part").rename(archive)
    return archive


def _bootstrap(scratch, requirements):
    """Unpacking the packages is enough, and takes a fraction of the time that installing does."""
    options = ["--variant=minbase", f"--include={PACKAGES}", "--download-only"]
    run(needs.program("debootstrap"), *options, SUITE, scratch / "download")
    root = scratch / "root"
    for package in sorted((scratch / "download/var/cache/apt/archives").glob("*.deb")):
        run("dpkg-deb", "--extract", package, root)
    for folder in ("doc", "locale", "man", "info"):
        shutil.rmtree(root / "usr/share" / folder, ignore_errors=True)
    wheels = ["--only-binary=:all:", f"--python-version={PYTHON}", f"--dest={root}/wheels"]
    run(sys.executable, "-m", "pip", "download", *wheels, *requirements)
    (root / "etc/pip.conf").write_text("[global]\nno-index = true\nfind-links = /wheels\n")
    return root


class Engine:
    """`run` has what a user's shell has: `docker`, `docker compose` and `gmpls-emu`."""

    def __init__(self, stack):
        dockerd = Path(needs.program("dockerd"))
        # The engine's own client: a newer one, earlier in PATH, builds only with a plug-in.
        beside = f"{dockerd.parent}:{dockerd.parent.with_name('bin')}"
        client = shutil.which("docker", path=beside) or needs.program("docker")
        self.namespace = Namespace(stack)
        archive = base_archive()
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="docker-")))
        scripts = {
            "docker": f'[ "$1" = compose ] && shift && exec "$COMPOSE" "$@"\nexec {client} "$@"',
            "gmpls-emu": f'exec {shlex.join(COMMAND)} "$@"',
        }
        (folder / "bin").mkdir()
        for name, script in scripts.items():
            (folder / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
            (folder / "bin" / name).chmod(0o755)
        kept = {k: v for k, v in os.environ.items() if not k.startswith(("DOCKER", "COMPOSE"))}
        self.environment = kept | {
            "PATH": f"{folder}/bin:{os.environ['PATH']}",
            "DOCKER_HOST": f"unix://{folder}/docker.sock",
            "DOCKER_CONFIG": f"{folder}/client",
            "DOCKER_BUILDKIT": "0",
            "COMPOSE_HTTP_TIMEOUT": "240",
            "GMPLS_EMU_BASE": BASE,
            "GMPLS_EMU_DOCKER": "docker",
            "GMPLS_EMU_STATE": f"{folder}/state",
        }
        settings = {
            "data-root": f"{folder}/data",
            "exec-root": f"{folder}/exec",
            "pidfile": f"{folder}/pid",
            "hosts": [self.environment["DOCKER_HOST"]],
            "bridge": "none",
            # Users' engines filter bridged packets, so this one does too, within its namespace.
            "iptables": not self.namespace.run(
                "iptables", "-t", "nat", "-S", check=False
            ).returncode,
            "shutdown-timeout": 2,
        }
        (folder / "daemon.json").write_text(json.dumps(settings))
        log = folder / "log"
        in_memory = 'mkdir "$0" && mount -t tmpfs images "$0" && exec "$@"'  # quick to remove
        daemon = self.namespace.start(
            *("unshare", "--mount", "sh", "-c", in_memory, folder / "data"),
            *(dockerd, f"--config-file={folder}/daemon.json"),
            stdout=stack.enter_context(log.open("w")),
            stderr=subprocess.STDOUT,
            env=kept | {"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={folder}/none"},  # no firewalld
        )
        until(
            lambda: (
                daemon.poll() is not None or not self.run("docker", "ps", check=False).returncode
            )
        )
        assert daemon.poll() is None, log.read_text()
        self.run("docker", "import", "--change=ENV PATH=/usr/bin:/bin", archive, BASE)

    def run(self, *command, **options):
        return self.namespace.run(*command, env=self.environment, **options)

    def start(self, *command, **options):
        return self.namespace.start(*command, env=self.environment, **options)

    def json(self, *arguments):
        return json.loads(self.run("gmpls-emu", *arguments, "--json").stdout)

    def inspect(self, service):
        label = f"--filter=label=com.docker.compose.service={service}"
        (container,) = self.run("docker", "ps", "-aq", label).stdout.split()
        return json.loads(self.run("docker", "inspect", container).stdout)[0]

    def leftovers(self):
        listings = (("ps", "-a"), ("volume", "ls"), ("network", "ls", "--filter=type=custom"))
        return [
            item for words in listings for item in self.run("docker", *words, "-q").stdout.split()
        ]

    def clear(self):
        if containers := self.run("docker", "ps", "-aq").stdout.split():
            for container in containers:  # pytest shows this if the test failed
                logs = self.run("docker", "logs", container, check=False)
                print(logs.stdout, logs.stderr)
            self.run("docker", "rm", "--force", *containers)
        for kind in ("network", "volume"):
            self.run("docker", kind, "prune", "--force")
