"""Available labels, most-used and fixed-alternate, which need no domains."""

from gmpls_emu.runtime.run import run
from tests import tshark
from tests.node.networks import connect, lab
from tests.node.signalling.domains.labs import play, simulated


def taken(a, b, *wavelengths):
    return [connect(0, f"{a}{b}{n}", a, b, route=[a, b], wavelength=n) for n in wavelengths]


@simulated
def test_most_used_follows_what_was_advertised(mode):
    events = [
        *taken("C", "D", 2, 5),
        *taken("D", "E", 5, 6),
        *taken("E", "D", 5, 6),
        connect(1, "unaware", "A", "B"),
        *(connect(6 + n, f"p{n}", "A", "B") for n in range(4)),
    ]
    source = lab("A-B-C-D-E", signalling={"selection": "most-used"}, events=events)
    played = play(source, mode, {"routing.lsa_interval": "5s"})
    names = ("unaware", "p0", "p1", "p2", "p3")
    assert [played.path(name).wavelengths[0] for name in names] == [0, 5, 6, 2, 1]


def test_tshark_reads_the_available_labels(tmp_path):
    """RFC 7688 3.1 and RFC 7579 2.4: a bitmap in an ISCD of type 151, lowest label first."""
    routing = {"available_labels": True, "lsa_interval": 0}
    source = lab("A-B", wavelengths=16, routing=routing, events=taken("A", "B", 0, 9))
    assert run(source, mode="virtual", out=tmp_path).ok
    capture = tmp_path / "capture.pcapng"
    tshark.check_capture(capture)
    names = ("switching_type", "priority", "action", "num.labels", "bitmap")
    shown = "ospf.mpls.bitmap && ip.src == 10.0.0.1"
    last = tshark.fields(capture, shown, *(f"ospf.mpls.{name}" for name in names))[-1]
    assert last == ("151", "255", "4", "16", "0x7fbf0000")


@simulated
def test_fixed_alternate_takes_the_first_route_with_a_continuous_wavelength(mode):
    events = [*taken("A", "B", 0), *taken("B", "Z", 1), connect(1, "red", "A", "Z")]
    routing = {"policy": "fixed-alternate", "available_labels": True, "lsa_interval": 0}
    source = lab(
        "A-B-Z",
        "A-C-D-Z",
        "A-E-F-G-Z",
        wavelengths=2,
        routing=routing,
        signalling={"crankback": "none"},
        events=events,
    )
    assert play(source, mode).path("red").route == ["A", "C", "D", "Z"]
    events += taken("C", "D", 0, 1)
    assert play(source, mode).path("red").route == ["A", "E", "F", "G", "Z"]
    assert play(source, mode, {"routing.alternates": 2}).path("red").state == "blocked"
