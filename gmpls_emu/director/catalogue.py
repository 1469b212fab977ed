"""Every kind of event in `events.jsonl`, and every counter. A new one is one line here."""

from typing import NamedTuple


class EventKind(NamedTuple):
    meaning: str
    fields: tuple[str, ...]  # that its `data` may have


def _kind(meaning: str, fields: str = "") -> EventKind:
    return EventKind(meaning, tuple(fields.split()))


_ROUTE = "route links wavelengths"
_BLOCK = "cause blocked_at wavelength"
_ANSWER = "took attempts first_cause"

EVENTS = {
    # What the lab does
    "start": _kind(
        "Routing has converged.",
        "format clock nodes links lab mode seed scheme channels hosts pce modes terminal_noise",
    ),
    "connect": _kind(
        "A lightpath or packet LSP is asked for.",
        "target bandwidth induced retries rate slots bidirectional protection priority",
    ),
    "cut": _kind("A link is cut, or only its control channel or one fibre.", "link only from"),
    "repair": _kind("A link is repaired.", "link only from"),
    "impair": _kind("A link's packet faults change.", "link loss delay jitter duplicate reorder"),
    "degrade": _kind("A link's GSNR is lowered, or mended.", "link db"),
    "crash": _kind("A node stops, switch and all."),
    "restart": _kind("A node starts again, empty."),
    "restart-control": _kind("A node's control plane stops, for `down` seconds.", "down"),
    "exits-updated": _kind("Nodes get tables of exits that leave out these links.", "without"),
    "expect": _kind("An expectation is checked.", "unmet"),
    # What the light does
    "cross-connect": _kind(
        "A switch begins a cross-connect.",
        "in_link in_wavelength out_link out_wavelength slots took",
    ),
    "cross-connect-off": _kind(
        "A cross-connect stops carrying light.",
        "in_link in_wavelength out_link out_wavelength slots",
    ),
    "light-off": _kind("A lightpath's light stops arriving.", "fault"),
    "light-on": _kind("Its light arrives again.", "took"),
    "carrier": _kind("A host's interface gains or loses its carrier.", "host interface on"),
    "packet-off": _kind("A packet LSP's frames stop arriving.", "fault"),
    "packet-on": _kind("Its frames arrive again.", "took layer"),
    # Set-up and release
    "up": _kind(
        "The ingress has a working LSP, first or restored.",
        f"{_ROUTE} {_ANSWER} recorded slots mode",
    ),
    "attempt-failed": _kind("An attempt to signal is refused.", f"{_BLOCK} attempt"),
    "crankback": _kind("A node tries again around a blockage.", f"{_BLOCK} scope {_ROUTE}"),
    "exit-congested": _kind("A domain's exit is taken to be full for a while.", "at seconds"),
    "blocked": _kind("A request is refused for good.", "cause first_cause attempts"),
    "retry": _kind("A lost or blocked request is made again, by its ingress or by the operator."),
    "released": _kind("The ingress has let a lightpath go."),
    # Failures
    "loss-of-light": _kind("A node finds one of its links dark.", "at"),
    "signal-degraded": _kind("A receiver finds its light too poor to read."),
    "link-up": _kind("A link becomes usable for new lightpaths.", "at"),
    "link-down": _kind("A link stops being usable for them.", "at"),
    "neighbour-dead": _kind("A node gives up a neighbour's RSVP state.", "neighbour why"),
    "neighbour-recovering": _kind("A neighbour is back from a control restart.", "neighbour"),
    "resynchronised": _kind("A restarted node has matched an LSP to its cross-connects."),
    "recovery-over": _kind("A restarted node removes what nobody has claimed.", "removed"),
    # Restoration
    "down": _kind("The ingress begins to restore.", "failed_at"),
    "back-off": _kind("A node waits before its next attempt.", "seconds"),
    "bypass": _kind("A node signals a way round a failed link.", f"{_ROUTE} attempt"),
    "transmitter-off": _kind("The ingress switches the old LSP's transmitter off."),
    "restored": _kind("A lightpath is restored.", "by"),
    "rerouted": _kind(
        "The ingress learns that a lightpath's route has changed.", f"{_ROUTE} recorded"
    ),
    "moving": _kind("The ingress begins to move a degraded lightpath, make-before-break."),
    "reverting": _kind("The ingress begins to move a lightpath back to its first route."),
    "reverted": _kind("The lightpath is back on that route."),
    "lost": _kind("Restoration is given up.", "cause attempts"),
    "recovery-token": _kind("The optical layer hands a recovery to the packet layer."),
    "scheme-ii": _kind("A new packet LSP is routed as in a restoration.", "layer"),
    # The PCE, whose own events bear the name of its node
    "pce-crash": _kind("The PCE stops."),
    "pce-restart": _kind("The PCE starts again, empty."),
    "pce-up": _kind("An ingress has a session with the PCE.", "stateful"),
    "pce-down": _kind("It has lost that session, or cannot open one.", "why"),
    "pcc-up": _kind("The PCE has a session with an ingress.", "ingress stateful"),
    "pcc-down": _kind("The PCE has lost that session.", "ingress why"),
    "pce-synchronised": _kind("An ingress has reported all its lightpaths.", "ingress lsps"),
    "pce-asked": _kind("An ingress asks for a route, or awaits an update.", "request"),
    "pce-computed": _kind(
        "The PCE has computed a route.", "ingress request waited took together found"
    ),
    "pce-answered": _kind("The ingress has the PCE's answer.", f"took {_ROUTE}"),
    "pce-fallback": _kind("An ingress computes a route itself.", "why"),
    "pce-initiated": _kind("A PCE has asked the ingress for a lightpath."),
    "pcep-error": _kind("A PCErr has come.", "ingress error"),
    # Protection and priorities
    "protected": _kind(
        "A lightpath has a second leg, lit or reserved.", f"{_ROUTE} wavelength_back"
    ),
    "unprotected": _kind("It has lost that leg, or has begun to use it."),
    "protection-switch": _kind("The ingress of a 1+1 lightpath takes its other leg as working."),
    "selector": _kind("A protected lightpath's receiver begins to turn to a leg.", "link took"),
    "surveyed": _kind("The ingress learns what a route would cost.", f"victims {_ROUTE}"),
    "pre-empted": _kind("A node removes an LSP for one of higher priority.", "by at"),
    # The packet layer
    "adjacency-wanted": _kind("A packet LSP needs a new lightpath.", "target by"),
    "adjacency-up": _kind("A lightpath is ready to carry packet LSPs."),
    "adjacency-idle": _kind("A lightpath is released, as it carries none."),
    "packet-up": _kind("A packet LSP is up.", f"bandwidth routers labels over route {_ANSWER}"),
    "packet-attempt-failed": _kind("An attempt for a packet LSP is refused.", "cause attempt node"),
    "packet-crankback": _kind("A packet LSP is tried again.", "cause"),
}

COUNTERS = {
    "duplicates": "RSVP messages that had come before.",
    "malformed": "Packets that could not be read.",
    "rejected": "RSVP messages that were read and refused.",
    "retransmissions": "RSVP messages sent again for want of an Ack.",
    "strangers": "Packets from, or about, something that the node does not know.",
    "timeouts": "State that ended for want of a refresh.",
    "undelivered": "RSVP messages that were never acknowledged.",
    "unroutable": "Packets for an address to which the node has no route.",
    "deferred": "RSVP messages left unanswered while the node recovers from a restart.",
    "nacked": "Message ids in an Srefresh for which the node holds no state.",
    "out-of-order": "RSVP messages that a later one had overtaken.",
    "unknown-interface": "RSVP messages about a link that the node does not have.",
    "unsolicited": "Hellos, Notifies and ResvConfs that the node did not ask for.",
    "advisories": "Errors that only inform an ingress, and leave its LSP as it is.",
    "no-state": "RSVP tears and errors that match no state that the node holds.",
    "oversize": "RSVP messages that the node could not send, as they fit in no IP datagram.",
    "unsupported": "RSVP messages that need an extension which this plain node lacks.",
    "ospf_bad_lsa_checksum": "LSAs with a wrong checksum.",
    "ospf_database_full": "LSAs for which the database had no room.",
    "ospf_exchange_restarted": "Database exchanges that began again.",
    "ospf_hello_mismatch": "Hellos whose settings differ from the node's.",
    "ospf_mtu_mismatch": "Database descriptions from a neighbour with a larger MTU.",
    "ospf_not_from_neighbor": "OSPF packets from a router that is not the port's neighbour.",
    "ospf_retransmissions": "LSAs sent again for want of an acknowledgement.",
    "ospf_unknown_lsa": "LSAs of a type that the node does not know.",
    "pce-fallbacks": "Routes that an ingress computed itself, for want of the PCE's answer.",
    "pce-overloaded": "Requests that the PCE turned away, as its queue was full.",
    "pcep-errors": "PCErr messages sent.",
    "pcep-strangers": "TCP connections to a PCE from an address that is no client's.",
    "send-failed": "Raw IP packets that could not be sent.",
    "tunnel-malformed": "UDP datagrams that held no tunnelled packet.",
    "tunnel-send-failed": "UDP datagrams that could not be sent.",
    "tunnel-stranger": "UDP datagrams from an address that is no neighbour's.",
}
