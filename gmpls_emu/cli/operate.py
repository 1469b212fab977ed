"""The commands that change a standing lab: lightpaths, cuts, crashes and packet faults."""

import json
from typing import Annotated, Any

import typer

from gmpls_emu.cli.common import tables
from gmpls_emu.cli.common.options import Json, NodeName, StandingLab, names_of
from gmpls_emu.cli.show import packet_faults
from gmpls_emu.errors import GmplsError, InputError

End = Annotated[
    str | None, typer.Argument(help="An end of the link.", autocompletion=names_of("nodes"))
]
LinkName = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="A link by name, as among parallel ones.",
        autocompletion=names_of("links"),
    ),
]
Srlg = Annotated[str | None, typer.Option(metavar="NAME", help="All links of this risk group.")]
OneWay = Annotated[bool, typer.Option("--one-way", help="Only the fibre from A to B.")]
ControlOnly = Annotated[
    bool, typer.Option("--control-only", help="Only the control channel; the light is untouched.")
]
Wait = Annotated[bool, typer.Option(help="Return when the network has dealt with it.")]
Chance = Annotated[float | None, typer.Option(metavar="0..1", help="The chance for each packet.")]
Time = Annotated[str | None, typer.Option(metavar="TIME", help="Such as 5ms.")]


def register(app: typer.Typer) -> None:
    for command in (connect, disconnect, retry, cut, repair, crash, restart, degrade, impair):
        app.command()(command)


def connect(
    a: NodeName,
    b: NodeName,
    name: Annotated[str | None, typer.Option(help="[default: lp1, lp2, ...]")] = None,
    route: Annotated[
        list[str] | None,
        typer.Option(metavar="A,X,B", help="Pin the route. Or repeat this, a node each time."),
    ] = None,
    wavelength: Annotated[
        int | None, typer.Option(help="Pin the wavelength or the first slot, from 0.")
    ] = None,
    bidirectional: Annotated[bool, typer.Option("--bidirectional", help="Both ways.")] = False,
    rate: Annotated[
        str | None, typer.Option(help="What it is to carry, such as 200Gb/s. That picks its mode.")
    ] = None,
    slots: Annotated[
        int | None, typer.Option(help="Or its width on a flexible grid, with the guard.")
    ] = None,
    protection: Annotated[
        str | None,
        typer.Option(
            metavar="1+1|shared",
            help="Give it a second leg, lit or reserved.",
            autocompletion=lambda: ["1+1", "shared"],
        ),
    ] = None,
    priority: Annotated[
        str | None,
        typer.Option(
            metavar="0..7", help="It pre-empts those of a higher number. Or SETUP/HOLDING, as 5/1."
        ),
    ] = None,
    bandwidth: Annotated[
        str | None, typer.Option(metavar="RATE", help="Ask for a packet LSP, such as 1Gb/s.")
    ] = None,
    adjacency: Annotated[
        bool, typer.Option("--adjacency", help="Let the lightpath carry packet LSPs.")
    ] = False,
    wait: Wait = True,
    lab: StandingLab = None,
    as_json: Json = False,
) -> None:
    """Set up a lightpath from A to B.

    Between two hosts, it is two-way and carries their frames; HOST:eth1 picks an interface. With
    --bandwidth, it is a packet LSP.
    """
    request = {"name": name, "from": a, "to": b, "wavelength": wavelength, "adjacency": adjacency}
    hops = route[0].split(",") if route and len(route) == 1 else route or None
    options = {"route": hops, "bidirectional": bidirectional, "bandwidth": bandwidth}
    options |= _given(rate=rate, slots=slots, protection=protection, priority=_levels(priority))
    (path,) = _send(lab, {"connect": request | options}, wait)["lightpaths"]
    if as_json:
        print(json.dumps(path))
    else:
        tables.lightpaths([path])
    if wait and path["state"] != "up":
        why = f": {tables.cause(path)}" if path["cause"] else ""
        raise GmplsError(f"the lightpath {path['name']!r} is {path['state']}{why}")


def disconnect(
    lightpath: Annotated[str, typer.Argument(autocompletion=names_of("lightpaths"))],
    wait: Wait = True,
    lab: StandingLab = None,
    as_json: Json = False,
) -> None:
    """Release a lightpath."""
    _report(
        _send(lab, {"disconnect": lightpath}, wait), as_json, f"Released {lightpath}.", hint=False
    )


def retry(
    lightpaths: Annotated[
        list[str] | None,
        typer.Argument(help="[default: all of them]", autocompletion=names_of("lightpaths")),
    ] = None,
    wait: Wait = True,
    lab: StandingLab = None,
    as_json: Json = False,
) -> None:
    """Ask again for lightpaths that are lost or blocked.

    Each is set up as it was first asked for, with any pinned route or wavelength.
    """
    from gmpls_emu.reading.text import some

    answer = _send(lab, {"retry": lightpaths or []}, wait)
    _report(answer, as_json, f"Asked again for {some(answer['retried'])}.", hint=False)
    failed = [path for path in answer["missing"] if path["name"] in answer["retried"]]
    if wait and failed:
        raise GmplsError(_states(failed, "is still", "are still"))


def cut(
    a: End = None,
    b: End = None,
    link: LinkName = None,
    srlg: Srlg = None,
    one_way: OneWay = False,
    control_only: ControlOnly = False,
    wait: Wait = True,
    lab: StandingLab = None,
    as_json: Json = False,
) -> None:
    """Cut the fibre between A and B.

    It shows what became of the lightpaths on it.
    """
    choice, words = _choice(a, b, link, srlg, one_way, control_only)
    _report(_send(lab, {"cut": choice}, wait), as_json, f"Cut {words}.")


def repair(
    a: End = None,
    b: End = None,
    link: LinkName = None,
    srlg: Srlg = None,
    one_way: OneWay = False,
    control_only: ControlOnly = False,
    wait: Wait = True,
    lab: StandingLab = None,
    as_json: Json = False,
) -> None:
    """Repair the fibre between A and B."""
    choice, words = _choice(a, b, link, srlg, one_way, control_only)
    _report(_send(lab, {"repair": choice}, wait), as_json, f"Repaired {words}.")


def crash(
    node: NodeName, wait: Wait = True, lab: StandingLab = None, as_json: Json = False
) -> None:
    """Kill a node, whose fibres go dark, or the `pce`."""
    _report(_send(lab, {"crash": node}, wait), as_json, f"Killed {node}.")


def restart(
    node: NodeName,
    control_only: Annotated[
        bool,
        typer.Option(
            "--control-only", "--control", help="Only its control plane; the light stays on."
        ),
    ] = False,
    down: Annotated[
        str | None, typer.Option(metavar="TIME", help="How long that stays down. [default: 1s]")
    ] = None,
    wait: Wait = True,
    lab: StandingLab = None,
    as_json: Json = False,
) -> None:
    """Start a node, or the `pce`, again, empty. One that runs is killed first."""
    if control_only:
        event = {"restart_control": {"node": node} | ({} if down is None else {"down": down})}
        _report(_send(lab, event, wait), as_json, f"Restarted the control plane of {node}.")
    elif down is not None:
        raise InputError("--down goes with --control-only")
    else:
        _report(_send(lab, {"restart": node}, wait), as_json, f"Restarted {node}.")


def degrade(
    db: Annotated[
        str, typer.Option(metavar="NUMBER", help="How far below its own GSNR; 0 mends it.")
    ],
    a: End = None,
    b: End = None,
    link: LinkName = None,
    srlg: Srlg = None,
    wait: Wait = True,
    lab: StandingLab = None,
    as_json: Json = False,
) -> None:
    """Lower the GSNR of the link between A and B.

    It shows what became of the lightpaths on it.
    """
    from gmpls_emu.node.settings.units import parse_decibels

    choice, words = _choice(a, b, link, srlg)
    answer = _send(lab, {"degrade": choice | {"db": db}}, wait)
    by = parse_decibels(db)
    _report(answer, as_json, f"Degraded {words} by {by:g} dB." if by else f"Mended {words}.")


def impair(
    a: End = None,
    b: End = None,
    link: LinkName = None,
    srlg: Srlg = None,
    loss: Chance = None,
    delay: Time = None,
    jitter: Time = None,
    duplicate: Chance = None,
    reorder: Chance = None,
    lab: StandingLab = None,
    as_json: Json = False,
) -> None:
    """Lose, delay, duplicate or reorder a link's control packets.

    A fault that is left out goes back to the lab file's value, so `impair A B` undoes it all.
    """
    from gmpls_emu.runtime import labs

    faults = dict(loss=loss, delay=delay, jitter=jitter, duplicate=duplicate, reorder=reorder)  # noqa: C408
    _send(lab, {"impair": _choice(a, b, link, srlg)[0] | faults}, wait=False)
    rows = [(row["name"], row["control"]) for row in labs.client(lab).get("links")]
    if as_json:
        print(json.dumps(dict(rows)))
    elif impaired := [(name, text) for name, control in rows if (text := packet_faults(control))]:
        tables.table(("link", "packet faults"), impaired)
    else:
        print("No link has packet faults.")


def _levels(text: str | None) -> dict[str, int] | None:
    if text is None:
        return None
    setup, slash, holding = text.partition("/")
    levels = {"setup": setup.strip(), "holding": (holding if slash else setup).strip()}
    if not set(levels.values()) <= set("01234567"):
        raise InputError(
            f"--priority is a number from 0, the highest, to 7, or two like 5/1; not {text!r}"
        )
    return {key: int(value) for key, value in levels.items()}


def _given(**keys: object) -> dict[str, Any]:
    """A lab that an earlier release keeps standing would refuse a newer key, even as null."""
    return {key: value for key, value in keys.items() if value is not None}


def _choice(
    a: str | None,
    b: str | None,
    link: str | None,
    srlg: str | None,
    one_way: bool = False,
    control_only: bool = False,
) -> tuple[dict[str, Any], str]:
    """As a lab file would name the fibres, and in words."""
    choice = {"a": a, "b": b, "link": link, "srlg": srlg}
    choice["direction"] = "one-way" if one_way else "both"
    choice["only"] = "control" if control_only else None
    ends = f"from {a} to {b}" if one_way else f"between {a} and {b}"
    which = f"of the risk group {srlg}" if srlg else f"of {link}" if link else ends
    return choice, f"the {'control channel' if control_only else 'fibre'} {which}"


def _send(lab: str | None, event: dict[str, Any], wait: bool) -> Any:
    from gmpls_emu.runtime import labs

    client = labs.client(lab)
    answer = client.post("events", event, wait=int(wait))
    tables.warn(client.warnings)
    if wait and not answer["settled"]:
        tables.warn(["the network is still busy; `gmpls-emu show lightpaths` has the latest"])
    return answer


def _report(answer: dict[str, Any], as_json: bool, done: str, hint: bool = True) -> None:
    from gmpls_emu.reading.text import printable

    if as_json:
        print(json.dumps(answer))
        return
    why = answer.get("no_effect")
    print(printable(f"Nothing changed: {why}." if why else done))
    if answer["lightpaths"]:
        tables.lightpaths(answer["lightpaths"])
    if hint:
        for line in _hints(answer.get("missing", [])):
            print(printable(line))


def _hints(missing: list[dict[str, Any]]) -> list[str]:
    """What stays lost or blocked, and what would bring it back."""
    lines = []
    if automatic := [path for path in missing if path["automatic"]]:
        lines.append(
            f"{_states(automatic, 'is', 'are')}. An ingress tries again when it sees a fibre come "
            "up; `gmpls-emu retry` does so now."
        )
    if manual := [path for path in missing if not path["automatic"]]:
        lines.append(f"{_states(manual, 'stays', 'stay')} until you try again: `gmpls-emu retry`.")
        if any(path["cause"] != "endpoint" for path in manual):
            lines.append("With `--set restoration.retries=3` on `up`, nodes try again themselves.")
    return lines


def _states(paths: list[dict[str, Any]], one: str, several: str) -> str:
    from gmpls_emu.reading.text import some

    groups = {
        s: [path["name"] for path in paths if path["state"] == s] for s in ("lost", "blocked")
    }
    return " and ".join(
        f"{some(names)} {one if len(names) == 1 else several} {state}"
        for state, names in groups.items()
        if names
    )
