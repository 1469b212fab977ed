import os
import signal

import pytest

from gmpls_emu.capture.writer import CaptureWriter
from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.runtime.run import run

# A developer's own compose labs are none of the suite's business.
os.environ.setdefault("GMPLS_EMU_DOCKER", "")

# Its plugin is not used, and would add over a second to each pytest that a test starts.
os.environ["PYTEST_ADDOPTS"] = f"{os.environ.get('PYTEST_ADDOPTS', '')} -p no:schemathesis"

# A background job inherits an ignored SIGINT, and so would the commands that tests interrupt.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def plan_of(write):
    """The plan of a lab whose topology is a file with this content."""
    return lambda content, name="net.txt": build_plan(
        load_lab({"topology": write(name, content)}), 1
    )


@pytest.fixture
def links_of(plan_of):
    return lambda *file: [(link.a, link.b, link.km) for link in plan_of(*file).links]


@pytest.fixture
def capture(tmp_path):
    """Writes datagrams to a capture, a millisecond apart, and gives its path."""

    def write(datagrams):
        path = tmp_path / "capture.pcapng"
        with path.open("wb") as stream:
            writer = CaptureWriter(stream, ["A-B"])
            for number, datagram in enumerate(datagrams):
                writer.write(0, number / 1000, bytes(datagram))
        return path

    return write


@pytest.fixture(scope="session")
def lab_capture(tmp_path_factory):
    """Of a lab in which one lightpath is set up, cut and restored."""
    pairs = [("Oslo", "Bern"), ("Bern", "Roma"), ("Oslo", "São Paulo"), ("São Paulo", "Roma")]
    red = {"name": "red", "from": "Oslo", "to": "Roma", "route": ["Oslo", "Bern", "Roma"]}
    lab = {
        "topology": {"links": [{"a": a, "b": b, "km": 200} for a, b in pairs]},
        "events": [{"at": "0s", "connect": red}, {"at": "1s", "cut": ["Bern", "Roma"]}],
    }
    folder = tmp_path_factory.mktemp("lab")
    assert run(lab, mode="virtual", out=folder).ok
    return folder / "capture.pcapng"
