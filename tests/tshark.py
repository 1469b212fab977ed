"""Asks tshark, with no options, what it makes of a capture."""

import subprocess

from tests import needs

WARNING = 0x600000


def run(path, *arguments):
    command = [needs.program("tshark"), "-n", "-r", str(path), *arguments]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=240)
    assert done.returncode == 0, done.stderr
    return done.stdout


def fields(path, display_filter, *names):
    """A tuple of strings for each matching packet. Repeats of a field are joined by commas."""
    arguments = ["-Y", display_filter, "-T", "fields", *(f"-e{name}" for name in names)]
    return [tuple(line.split("\t")) for line in run(path, *arguments).splitlines()]


def check_capture(path):
    """Every packet is sound RSVP, OSPF or TCP of PCEP. Returns how many there are."""
    rows = fields(path, "frame", "frame.protocols", "_ws.malformed", "_ws.expert.severity")
    assert rows, "the capture is empty"
    for number, (protocols, malformed, severities) in enumerate(rows, 1):
        known = {"rsvp", "ospf", "pcep"} & set(protocols.split(":")) or protocols.endswith(":tcp")
        assert known, f"frame {number} is {protocols}"
        assert not malformed, f"frame {number} is malformed"
        worst = max(int(severity or 0) for severity in severities.split(","))
        assert worst < WARNING, f"frame {number} has a warning or an error"
    # A wrong checksum raises no expert item and has no status field.
    frame = None
    for line in run(path, "-V").splitlines():
        if line.startswith("Frame "):
            frame = line.partition(":")[0]
        assert "[incorrect" not in line, f"{frame}: {line.strip()}"
    return len(rows)
