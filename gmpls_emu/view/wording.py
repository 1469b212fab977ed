"""Events in plain sentences."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from gmpls_emu.director.causes import CAUSES
from gmpls_emu.reading.text import some
from gmpls_emu.view import pce, protection
from gmpls_emu.view.trace import Json

_SCOPES = {
    "end-to-end": "from the ingress",
    "segment": "in mid-route",
    "intra-domain": "inside its domain",
    "inter-domain": "across the border",
}
# To an event, by `history` and `story`.
_ADDED = ("truth", "egress", "entered_by", "flexible", "reading", "reserved")
_SCHEMES = {
    "span": "a bypass round the failed span",
    "selector": "its selector",
    "protection": "its shared backup",
    "packet": "the packet layer",
    "optical": "the optical layer",
}
_LOSSES = CAUSES | {"routing": "no route was left"}  # the sentence goes on to say why


def ms(seconds: float) -> str:
    return f"{round(seconds * 1000, 1):,.1f} ms"


def route(nodes: Sequence[str | None]) -> str:
    return " > ".join(node or "?" for node in nodes)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def route_and_wavelengths(event: Json) -> str:
    if "over" in event:
        return f"{route(event['routers'])}, riding {' and '.join(event['over'])}"
    nodes, wavelengths = event["route"], event["wavelengths"]
    if not wavelengths or None in wavelengths:
        return route(nodes)
    width = event.get("slots")
    changes = [
        f"{node} converts to {channel(after, width) if width else after}"
        for node, (before, after) in zip(nodes[1:], pairwise(wavelengths), strict=False)
        if before != after
    ]
    return ", ".join([f"{route(nodes)} on {channel(wavelengths[0], width)}", *changes])


def channel(first: int, slots: int | None) -> str:
    if slots is None:
        return f"wavelength {first}"
    return f"slot {first}" if slots == 1 else f"slots {first}-{first + slots - 1}"


def signal(gsnr: float, margin: float | None) -> str:
    if margin is None:
        return f"a GSNR of {gsnr:.1f} dB"
    side = "below" if margin < 0 else "above"
    return f"a GSNR of {gsnr:.1f} dB, {abs(margin):.1f} dB {side} what its mode needs"


def _came_up(event: Json) -> str:
    verb = "It came up along" if event["kind"] == "up" else "Its route became"
    mode = f", in the mode {event['mode']}" if event.get("mode") else ""
    quality = f" It had {signal(*event['reading'][1:])}." if event.get("reading") else ""
    return f"{verb} {route_and_wavelengths(event)}{mode}.{quality}"


def _protected(event: Json) -> str:
    how = "reserved" if event.get("reserved") else "lit"
    return f"Its second leg was {how} along {route_and_wavelengths(event)}."


def place(where: Json | None) -> str:
    where = where or {}
    return f"link {where['link']}" if where.get("link") else f"node {where.get('node') or '?'}"


def fault(found: Json) -> str:
    name = found["name"]
    if found["kind"] == "crash":
        return f"node {name} crashed"
    if found["kind"] == "degrade":
        return f"the link {name} was degraded by {found['db']:g} dB"
    if found["kind"] == "control":
        return f"the control channel of {name} was cut"
    return f"the fibre {name} was cut" + (f" one way, from {found['from']}" * bool(found["from"]))


def obstacle(event: Json) -> str:
    """Why an attempt failed: what the nodes reported, and what was really in the way."""
    cause, truth = event.get("cause"), event.get("truth") or {}
    where = event.get("blocked_at") or {}
    node, link = where.get("node") or event["node"], where.get("link")
    flexible = event.get("flexible")
    if cause == "routing":
        room = "enough free slots" if flexible else "a free wavelength"
        return f"{node} found no route with {room}{_shortage(truth)}"
    if cause == "quality":
        if node == event["node"] and node != event.get("egress"):
            return f"{node} found that none of its modes would work on the best route with room"
        return f"the Path reached {node}, whose receiver could not take so poor a signal"
    if cause == "protection":
        return f"{event['node']} could not have two legs that share no risk"
    if cause == "ports":
        return f"{node} had no free transponder"
    if cause == "backward":
        number = event.get("wavelength")
        if number is None and "wavelength" in event:  # the error blames none
            return f"when the Resv reached {node}, it had no converter left"
        what = "its wavelength" if number is None else f"wavelength {number}"
        if flexible:
            what = "its spectrum" if number is None else f"the spectrum from slot {number}"
        holders = truth.get("holders", {})
        sides = (link, event["entered_by"]) if "entered_by" in event else (link, *holders)
        taken = [side for side in dict.fromkeys(sides) if side in holders]
        if taken and (taken[0] == link or len(taken) == 1):
            what = f"{holders[taken[0]]} had taken {what} on {taken[0]}"
        else:
            what = f"{what} was no longer to be had"
        return f"when the Resv reached {node}, {what}"
    if cause != "forward":
        return f"it was refused at {node}{_aside(cause)}"
    handed_back = event.get("scope") == "inter-domain" or event.get("entered_by") == link
    if link is None or (handed_back and node != event.get("egress")):
        return f"the Path reached {node}, but found no way on"
    if truth.get("broken"):
        return f"the Path reached {node}, but {link} was down"
    if flexible:
        return f"the Path reached {node}, but no run of slots that it could use was free on {link}"
    if truth.get("full"):
        return f"the Path reached {node}, but every wavelength of {link} was in use"
    return f"the Path reached {node}, but no wavelength that it could use was free on {link}"


def _shortage(truth: Json) -> str:
    facts = [
        f"{some(names, 3)} {'was' if len(names) == 1 else 'were'} {state}"
        for state, names in (("down", truth.get("broken")), ("full", truth.get("full")))
        if names
    ]
    return _aside("; ".join(facts))


def _aside(text: str | None) -> str:
    return f" ({text})" if text else ""


def _attempt_failed(event: Json) -> str:
    phase = {"forward": "forward blocking", "backward": "backward blocking"}.get(event["cause"])
    return f"Attempt {event['attempt']} failed: {obstacle(event)}{_aside(phase)}."


def _crankback(event: Json) -> str:
    scope = event.get("scope", "")
    trying = f" and tried {route(event['route'])}" if event.get("route") else ""
    if trying and event["route"][-1] != event.get("egress"):
        trying += " and onward"
    repair = f"{event['node']} cranked back {_SCOPES.get(scope, f'({scope})')}{trying}."
    if scope == "end-to-end":  # the failed attempt has given the reason
        return repair
    reason = obstacle(event)
    return f"Blocked: {reason}. {repair}"


def _connect(event: Json) -> str | None:
    if retries := event.get("retries"):
        return f"It had been lost or blocked, and this was retry number {retries}."
    rate = event.get("rate") and f"It was to carry {event['rate'] / 1e9:g} Gb/s."
    if wishes := " ".join(filter(None, [rate, protection.asked(event)])):
        return wishes
    return f"{event['node']} set it up to carry {event['by']}." if event.get("by") else None


def _blocked(event: Json) -> str:
    if "attempts" not in event:
        return f"Its ingress, {event['node']}, was down."
    if event["cause"] == "ports" and event["attempts"] == 1:
        return f"{event['node']} gave up, for want of a free port."
    why = ", as it could not have both legs" if event["cause"] == "protection" else ""
    return f"{event['node']} gave up after {count(event['attempts'], 'attempt')}{why}."


def _lost(event: Json) -> str:
    tries = f" after {count(event['attempts'], 'attempt')}" if event.get("attempts") else ""
    why = _LOSSES.get(event["cause"]) or str(event["cause"])
    if event["cause"] == "routing":
        why += _shortage(event.get("truth", {}))
    return f"It was given up{tries}: {why}."


def _packet_attempt_failed(event: Json) -> str:
    reasons = {
        "routing": "knew no lightpaths with room for it, and no route for a new one",
        "bandwidth": "had too little bandwidth left on its lightpath",
    }
    reason = reasons.get(event["cause"], f"refused it ({event['cause']} blocking)")
    return f"Attempt {event['attempt']} failed: {event['node']} {reason}."


def _other(event: Json) -> str:
    """An event of a scheme that this module does not know, such as a user's own."""
    details = ", ".join(
        f"{key.replace('_', ' ')} {_value(value)}"
        for key, value in event.items()
        if key not in ("time", "kind", "node", "lightpath", "links", "wavelengths", *_ADDED)
        and value is not None
    )
    return f"{event['node'] or 'The lab'}: {event['kind'].replace('-', ' ')}{_aside(details)}."


def _value(value: object) -> str:
    if isinstance(value, dict):
        return place(value)
    if isinstance(value, list):
        return " ".join(map(_value, value))
    return f"{value:g}" if isinstance(value, float) else str(value)


_SENTENCES: dict[str, Callable[[Json], str | None]] = {
    **pce.SENTENCES,
    **protection.SENTENCES,
    "protected": _protected,
    "connect": _connect,
    "retry": lambda e: f"Later, {e['node'] or 'the operator'} asked for it again.",
    "needs-lightpath": lambda e: f"{e['node']} set up the lightpath {e['carrier']} for it.",
    "packet-attempt-failed": _packet_attempt_failed,
    "packet-crankback": lambda e: f"{e['node']} planned again.",
    "recovery-token": lambda e: f"{e['node']} passed the recovery token to the packet layer.",
    "scheme-ii": lambda e: f"{e['node']}, in a restoration, gave it to the {e['layer']} layer.",
    "bypass": lambda e: f"{e['node']}, beside the failure, tried the bypass {route(e['route'])}.",
    "transmitter-off": lambda e: None,
    "exit-congested": lambda e: None,
    "reverting": lambda e: f"{e['node']} began to move it back to its first route.",
    "resynchronised": lambda e: f"{e['node']} took it up again after a restart.",
    "light-off": lambda e: None,
    "light-on": lambda e: None,
    "restored": lambda e: None,
    "reverted": lambda e: None,
    "released": lambda e: None,
    "expect": lambda e: "; ".join(e["unmet"]) and f"Not as expected: {'; '.join(e['unmet'])}.",
    "attempt-failed": _attempt_failed,
    "crankback": _crankback,
    "blocked": _blocked,
    "lost": _lost,
    "back-off": lambda e: f"{e['node']} backed off for {ms(e['seconds'])}.",
    "up": _came_up,
    "rerouted": _came_up,
    "signal-degraded": lambda e: f"The receiver at {e['node']} raised an alarm.",
    "moving": lambda e: f"{e['node']} began to set it up anew, while the old light stayed on.",
}


def sentence(event: Json) -> str | None:
    """None for an event that the heading tells, or that is not worth a line."""
    try:
        return _SENTENCES.get(event["kind"], _other)(event) or None
    except (KeyError, TypeError):  # a user's scheme has given a known kind fields of its own
        return _other(event)


def scheme(name: str) -> str:
    return _SCHEMES.get(name, name)
