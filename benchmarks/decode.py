"""How much faster than scapy.contrib.rsvp we decode every object of a router's Path message.

python benchmarks/decode.py [CAPTURE]

Scapy leaves most objects' bodies as bytes; we read every field but those of an ADSPEC. "To a node's
message" also applies the RFCs' rules and builds what a node works on, which Scapy has no part of.
"""

import sys
import time
import timeit
from pathlib import Path

from scapy.contrib.rsvp import RSVP, RSVP_Object
from targets import ratio

from gmpls_emu.capture.reader import read_frames
from gmpls_emu.wire import ip, rsvp
from gmpls_emu.wire.links import LINK_TYPES
from gmpls_emu.wire.rsvp.objects import SessionAttribute

# "mpls-te.cap" of Wireshark's sample captures.
DEFAULT = Path(__file__).resolve().parents[2] / "shared/captures/ws-mpls-te.cap"
OURS = Path(__file__).resolve().parents[1] / "messages/rsvp/path.txt"


def first_path(capture: Path) -> bytes:
    with capture.open("rb") as stream:
        for frame in read_frames(stream, capture.name, print):
            data = LINK_TYPES[frame.link_type](frame.data)
            if (
                data
                and data[9] == ip.RSVP
                and (payload := ip.decode_datagram(data).payload)[1] == 1
            ):
                return payload
    sys.exit(f"{capture} has no Path message")


def measure(data: bytes) -> dict[str, float]:
    """Microseconds of CPU per decode. Short turns, and the best of each, keep other load out."""
    jobs = {
        "scapy": (lambda: RSVP(data), 2),
        "objects": (lambda: rsvp.decode_packet(data), 100),
        "message": (lambda: rsvp.decode(data), 50),
    }
    best = dict.fromkeys(jobs, float("inf"))
    for _ in range(300):
        for name, (job, number) in jobs.items():
            spent = timeit.timeit(job, timer=time.thread_time, number=number)
            best[name] = min(best[name], spent / number * 1e6)
    return best


def report(title: str, data: bytes) -> float:
    objects = rsvp.decode_packet(data).objects
    assert not any(isinstance(item, rsvp.Opaque) for item in objects)
    theirs = RSVP(data).layers().count(RSVP_Object)
    cost = measure(data)
    print(f"{title}: {len(data)} bytes, {len(objects)} objects")
    print(f"  scapy.contrib.rsvp   {cost['scapy']:7.1f} us  for {theirs} objects")
    for name, row in (("objects", "to objects"), ("message", "to a node's message")):
        print(f"  {row:20} {cost[name]:7.1f} us  {cost['scapy'] / cost[name]:5.1f} times faster")
    return cost["scapy"] / cost["objects"]


def main() -> None:
    capture = Path(sys.argv[1]) if len(sys.argv) > 1 else DEFAULT
    if capture.is_file():
        title, data = f"The first Path of {capture.name}", first_path(capture)
    elif capture is DEFAULT:
        rows = [row[4:] for row in OURS.read_text().splitlines() if not row.startswith("#")]
        title, data = (
            f"{capture.name} is missing, so our own Path",
            bytes.fromhex("".join(rows))[20:],
        )
    else:
        sys.exit(f"there is no file {capture}")
    ratio("Decoding a Path, times faster than Scapy", report(title, data), must=15, aim=40)
    # Scapy misreads the session name's length, and takes all that follows for the name.
    packet = rsvp.decode_packet(data)
    packet.objects.sort(key=lambda item: isinstance(item, SessionAttribute))
    report("The same, with the name last, so that Scapy reads it all", rsvp.encode_packet(packet))


if __name__ == "__main__":
    main()
