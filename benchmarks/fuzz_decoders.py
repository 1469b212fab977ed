"""Coverage-guided fuzzing of a decoder. Needs the `fuzz` extra.

python benchmarks/fuzz_decoders.py rsvp|ospf|pcep|capture [SECONDS] [CORPUS FOLDER]

Any exception but the decoder's own error is a finding, and so is an input that takes 10 s, or a
packet that re-encodes to other bytes. libFuzzer saves it in the corpus folder, and stops.
"""

import contextlib
import io
import json
import runpy
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["gmpls_emu"]):
    from gmpls_emu.capture.packets import read_packets
    from gmpls_emu.capture.writer import CaptureWriter
    from gmpls_emu.errors import InputError
    from gmpls_emu.node.routing.ospf.te_lsa import links_of
    from gmpls_emu.wire import ip, ospf, rsvp, tcp
    from gmpls_emu.wire.describe.ospf import describe_ospf
    from gmpls_emu.wire.describe.pcep import describe_pcep
    from gmpls_emu.wire.describe.rsvp import describe_rsvp
    from gmpls_emu.wire.errors import DecodeError
    from gmpls_emu.wire.messages import MAX_WAVELENGTHS, Envelope
    from gmpls_emu.wire.pcep import decoding, encoding
    from gmpls_emu.wire.pcep.messages import Refused
    from gmpls_emu.wire.pcep.packet import Framer

CATALOGUE = Path(__file__).resolve().parent.parent / "messages"
CHANNELS = (
    rsvp.DEFAULT_CHANNELS,
    rsvp.Channels.at(192_975, 25),
    rsvp.Slots.at(193_000),
    rsvp.Slots.at(191_306.25),
)


def fuzz_rsvp(data: bytes) -> None:
    with contextlib.suppress(DecodeError):
        rsvp.decode(data[:12])
    # Mend the length and drop the checksum, which would stop nearly every mutation at the door.
    data = data[: len(data) & ~3]
    data = data[:2] + b"\0\0" + data[4:6] + len(data).to_bytes(2) + data[8:]
    if data[1:2] == b"\x0c" and len(data) >= 16:  # likewise a Bundle's first message
        data = data[:10] + b"\0\0" + data[12:]
    channels = CHANNELS[data[5] & 3] if len(data) > 5 else CHANNELS[0]  # by reserved bits
    json.dumps(describe_rsvp(data, [], channels), allow_nan=False)
    with contextlib.suppress(DecodeError):
        assert rsvp.encode_packet(rsvp.decode_packet(data)) == data
    faults: list[DecodeError] = []
    envelopes = rsvp.decode_all(data, channels, faults.append)
    assert envelopes or faults
    for envelope in envelopes:  # what a node accepts, it can pass on, and a second node agrees
        sent = rsvp.encode(envelope, None, channels)
        assert rsvp.encode(rsvp.decode(sent, channels), None, channels) == sent
    for fault in faults:  # what it rejects, it can answer
        if isinstance(fault, rsvp.Rejected) and (answer := fault.answer(1)):
            rsvp.decode_packet(rsvp.encode(Envelope(answer), None, channels))


def fuzz_ospf(data: bytes) -> None:
    for candidate in (data, data[:2] + len(data).to_bytes(2) + data[4:]):
        json.dumps(describe_ospf(candidate, [], CHANNELS[0]), allow_nan=False)
        with contextlib.suppress(DecodeError):
            assert ospf.encode_packet(ospf.decode_packet(candidate)) == candidate
    for channels in CHANNELS[::2]:  # the body of an update's first LSA, on each grid
        for link in links_of(1, data[48:], channels):
            assert 0 <= link.free <= link.wavelengths <= MAX_WAVELENGTHS
            assert link.by_priority is None or len(link.by_priority) == 8


def frames_of(*pieces: bytes) -> list[bytes]:
    framer, frames = Framer(), []
    with contextlib.suppress(DecodeError):
        for piece in pieces:
            frames.extend(framer.feed(piece))
    return frames


def fuzz_pcep(data: bytes) -> None:
    split = data[-1] % len(data) if data else 0
    assert frames_of(data[:split], data[split:]) == frames_of(data)
    if len(data) < 4:
        return
    channels = CHANNELS[data[0] & 3]  # by reserved bits
    frame = b"\x20" + data[1:2] + len(data).to_bytes(2) + data[4:]
    json.dumps(describe_pcep(frame, [], channels), allow_nan=False)
    try:
        messages = decoding.decode(frame, channels)
    except DecodeError:
        return
    for message in messages:  # what it refuses, it can answer
        if isinstance(message, Refused):
            assert decoding.decode(encoding.encode(message.answer)) == [message.answer]


def fuzz_capture(data: bytes) -> None:
    with contextlib.suppress(InputError):
        for packet in read_packets(io.BufferedReader(io.BytesIO(data)), "input", lambda text: None):
            json.dumps(packet, allow_nan=False)


def pcep_capture() -> bytes:
    stream, sent = io.BytesIO(), 0
    writer = CaptureWriter(stream, ["pce"])
    for frame in seeds("pcep")[:8]:
        segment = tcp.Segment(50000, 4189, sent, 0, tcp.ACK, frame)
        writer.write(0, 1.0, tcp.encode_segment(1, 2, segment))
        sent += len(frame)
    return stream.getvalue()


def seeds(target: str) -> list[bytes]:
    if target == "pcep":
        samples = runpy.run_path(str(CATALOGUE.parent / "tests/wire/pcep_samples.py"))
        return [
            bytes([0x20 | grid]) + encoding.encode(message, CHANNELS[grid])[1:]
            for message in samples["MESSAGES"].values()
            for grid in (0, 2)
        ]
    found = [pcep_capture()] if target == "capture" else []
    for path in sorted(CATALOGUE.glob("*/*.txt")):
        rows = [line[4:] for line in path.read_text().splitlines() if not line.startswith("#")]
        datagram = bytes.fromhex("".join(rows))
        if target == "capture":
            stream = io.BytesIO()
            CaptureWriter(stream, ["A-B"]).write(0, 1.0, datagram)
            pcap = bytes.fromhex("a1b2c3d4") + bytes(19) + b"\x65" + bytes(8)
            found += stream.getvalue(), pcap + len(datagram).to_bytes(4) * 2 + datagram
        elif path.parent.name == target:
            payload = ip.decode_datagram(datagram).payload
            found.append(payload)
            if target == "rsvp":  # again, for a node on the flexible grid
                found.append(payload[:5] + b"\2" + payload[6:])
    return found


def main() -> None:
    targets = {"rsvp": fuzz_rsvp, "ospf": fuzz_ospf, "pcep": fuzz_pcep, "capture": fuzz_capture}
    if len(sys.argv) < 2 or sys.argv[1] not in targets:
        sys.exit(__doc__)
    target = sys.argv[1]
    seconds = int(sys.argv[2]) if len(sys.argv) > 2 else 600
    corpus = Path(sys.argv[3] if len(sys.argv) > 3 else tempfile.mkdtemp(prefix=f"fuzz-{target}-"))
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds(target)):
        (corpus / f"seed-{number}").write_bytes(seed)
    options = [f"-max_total_time={seconds}", "-timeout=10", "-max_len=1500", "-seed=1"]
    options += [f"-artifact_prefix={corpus}/", "-print_final_stats=1"]
    atheris.Setup([sys.argv[0], *options, str(corpus)], targets[target])
    atheris.Fuzz()


if __name__ == "__main__":
    main()
