"""What a PCE is told, and what a node is told of the PCE that it asks. Times are in seconds."""

from ipaddress import IPv4Address

from pydantic import Field

from gmpls_emu.node.settings.units import Duration, Period, Section, WholeSeconds

DEAD_AFTER = 4  # keepalive periods (RFC 5440 7.3)


class Speaker(Section):
    """Either end of a session."""

    stateful: bool = True
    labels: bool = True  # a route names wavelengths as well as links
    keepalive: WholeSeconds = Field(30, ge=1, le=255 // DEAD_AFTER)


class Asking(Speaker):
    delegate: bool = False
    timeout: Period = 0.5  # for an answer; then the node computes the route itself
    retry: Period = 1.0  # between attempts to connect


class Computing(Speaker):
    computation: Duration = 0.001  # of one search for a route
    gather: Duration = 0.02  # the longest wait for the other lightpaths of a failure
    queue: int = Field(1000, ge=1, le=100_000)


class PccConfig(Asking):
    address: IPv4Address
    port: int = Field(4189, ge=1, le=65535)
    source: IPv4Address | None = None  # None: the kernel chooses
    state_timeout: Duration | None = None  # with no session, what the PCE created goes after this


class PceConfig(Computing):
    conversion: bool = False  # some nodes have converters, of which OSPF does not tell
    lsps: int = Field(65_535, ge=1, le=1_000_000)  # that one client may report
