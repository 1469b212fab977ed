"""`gmpls-emu show`: the state of a standing lab, and of its protocols."""

import json
from enum import StrEnum
from typing import Annotated, Any

import typer

from gmpls_emu.cli import hosts
from gmpls_emu.cli.common import tables
from gmpls_emu.cli.common.options import Json, StandingLab, names_of
from gmpls_emu.errors import InputError

Rows = list[dict[str, Any]]


class Subject(StrEnum):
    LIGHTPATHS = "lightpaths"
    LINKS = "links"
    NODES = "nodes"
    NEIGHBORS = "neighbors"
    LSDB = "lsdb"
    TED = "ted"
    SESSIONS = "sessions"
    CROSS_CONNECTS = "cross-connects"
    ADJACENCIES = "adjacencies"
    LABELS = "labels"
    HOSTS = "hosts"
    PROBES = "probes"
    PCE = "pce"
    AUDIT = "audit"


# What other routers call them.
_OTHER_NAMES = {
    Subject.NEIGHBORS: ("neighbours", "neighbour", "ospf", "ospf neighbor", "ospf neighbour"),
    Subject.LSDB: ("database", "lsa", "ospf database"),
    Subject.TED: ("ted database", "te"),
    Subject.SESSIONS: ("rsvp", "rsvp session", "lsp"),
    Subject.LINKS: ("interface",),
    Subject.PCE: ("pcep", "pcep session"),
}
_NOTHING = {
    Subject.TED: "No TE links.",
    Subject.NEIGHBORS: "No OSPF neighbours.",
    Subject.LSDB: "No LSAs.",
    Subject.PCE: "This lab has no PCE.",
    Subject.SESSIONS: "No RSVP sessions.",
    Subject.ADJACENCIES: "No adjacencies in the packet layer: no lightpath carries packet LSPs.\n"
    "For OSPF's, see `gmpls-emu show neighbors`.",
    Subject.LABELS: "No labels in the packet layer: there is no packet LSP.\n"
    "For the wavelengths that RSVP has signalled, see `gmpls-emu show sessions`.",
}


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(show)


def show(
    words: Annotated[
        list[str],
        typer.Argument(
            metavar="SUBJECT",
            help="What to show.",
            autocompletion=lambda incomplete: [
                s.value for s in Subject if s.startswith(incomplete)
            ],
        ),
    ],
    node: Annotated[
        str | None,
        typer.Option(help="Only what concerns this node.", autocompletion=names_of("nodes")),
    ] = None,
    lab: StandingLab = None,
    as_json: Json = False,
) -> None:
    """Show a standing lab's lightpaths, links or protocol state.

    \b
    lightpaths      each one's state, route and times
    links           the fibres, and their wavelengths in use
    nodes           the processes or containers
    neighbors       OSPF neighbours, and their state
    lsdb            one node's database of LSAs
    ted             one node's TE database, made of those LSAs
    sessions        RSVP sessions at each node, with state and labels
    cross-connects  what the switches have connected
    adjacencies     the packet layer's forwarding adjacencies
    labels          the packet layer's label tables
    hosts           their interfaces, with carrier, counters and rates
    probes          what became of the frames of each probe stream
    pce             each node's PCEP session, as the PCE has it
    audit           the auditor's verdict, now
    """
    from gmpls_emu.runtime import labs

    subject = _subject(words)
    client = labs.client(lab)
    if subject is Subject.AUDIT:
        from gmpls_emu.cli.run import conclude
        from gmpls_emu.director.results import Result

        conclude(Result.model_validate(client.get("result")), as_json)
        return
    rows = client.get(subject, node=node)
    if as_json:
        print(json.dumps(rows))
    elif rows:
        _PRINTERS[subject](rows)
    else:
        print(_NOTHING.get(subject, f"No {subject}."))
    tables.warn(client.warnings)


def _subject(words: list[str]) -> Subject:
    """Also in the singular, and as a router would have it: `show ip ospf neighbor`."""
    from gmpls_emu.reading.text import suggest

    known = {name: each for each in Subject for name in (each.value, *_OTHER_NAMES.get(each, ()))}
    asked = " ".join(words).lower().removeprefix("ip ")
    for name in (asked, asked + "s", asked.removesuffix("s")):
        if name in known:
            return known[name]
    if len(words) == 2 and words[0] in known:
        hint = f"; for one node, write `show {words[0]} --node {words[1]}`"
    else:
        hint = suggest(asked, (each.value for each in Subject))
    raise InputError(f"cannot show {asked!r}{hint}")


def _neighbors(rows: Rows) -> None:
    keys = ("node", "neighbor", "router_id", "link")
    tables.table(
        ("node", "neighbour", "router id", "link", "state", "dead in s", "unacknowledged LSAs"),
        (
            (
                *(row[key] for key in keys),
                row["state"] + ("" if row["lit"] else " (no light)"),
                *(row["dead_in"], row["retransmit_list"]),
            )
            for row in rows
        ),
    )


def _lsdb(rows: Rows) -> None:
    def says(row: dict[str, Any]) -> str:
        if row["flushed"]:
            return "withdrawn"
        if links := row["links_to"]:
            return f"{'link' if len(links) == 1 else 'links'} to {', '.join(links)}"
        return "router address" if (row["kind"], row["id"]) == ("te", "1.0.0.0") else ""

    tables.heading(f"The LSA database of {rows[0]['node']}:")
    keys = ("kind", "id", "router", "age", "sequence", "checksum")
    tables.table(
        ("type", "link state id", "advertised by", "age s", "sequence", "checksum", "describes"),
        ((*(row[key] for key in keys), says(row)) for row in rows),
    )


def _sessions(rows: Rows) -> None:
    def state(row: dict[str, Any]) -> str:
        return "; ".join([row["state"], *(f"failed {side}" for side in row["failed"])])

    def hops(row: dict[str, Any]) -> tuple[object, ...]:
        labels = [tables.channel(row[key], row.get("slots")) for key in ("in_label", "out_label")]
        return row["previous_hop"], labels[0], row["next_hop"], labels[1]

    def priority(row: dict[str, Any]) -> str:
        return "/".join(map(str, dict.fromkeys(row.get("priority") or ())))

    service = ("leg", "priority")
    head = ("node", "name", "session", "tunnel/LSP", *service, "role", "state")
    tables.table(
        (*head, "from", "in", "to", "out"),
        (
            (
                row["node"],
                row["name"] + (" (packet)" if row["layer"] == "packet" else ""),
                tables.route([row["sender"], row["endpoint"]]),
                f"{row['tunnel_id']}/{row['lsp_id']}",
                *(row.get("leg"), priority(row), row["role"], state(row), *hops(row)),
            )
            for row in _along_routes(rows)
        ),
        optional=service,
    )
    label = "a run of slots" if any(row.get("slots") for row in rows) else "a wavelength"
    print(f"\n`in` and `out` are labels: {label}, or for a packet LSP an MPLS label.")


def _along_routes(sessions: Rows) -> Rows:
    """Each LSP's rows together, from its ingress to its egress."""
    lsps: dict[tuple[Any, ...], Rows] = {}
    for row in sessions:
        key = tuple(row[key] for key in ("layer", "sender", "endpoint", "tunnel_id", "lsp_id"))
        lsps.setdefault(key, []).append(row)
    ordered = []
    for rows in lsps.values():
        while rows:
            nodes = {row["node"] for row in rows}
            first = next((row for row in rows if row["previous_hop"] not in nodes), rows[0])
            rows.remove(first)
            ordered.append(first)
    return ordered


def nodes(rows: Rows) -> None:
    tables.table(
        ("node", "state", "router id", "address", "pid", "neighbours", "cross-connects"),
        (
            (
                *(row[key] for key in ("name", "state", "router_id", "address", "pid")),
                None if row["adjacent"] is None else f"{row['adjacent']} of {row['links']}",
                row["cross_connects"],
            )
            for row in rows
        ),
    )


def _links(rows: Rows) -> None:
    quality = ("GSNR a>b", "GSNR b>a", "degraded dB")
    used = (_unit(rows), "used a>b", "used b>a")
    tables.table(
        ("link", "a", "b", "km", "state", *used, *quality, "packet faults"),
        (
            (
                *(row[key] for key in ("name", "a", "b", "km", "state", "wavelengths")),
                *(None if row[key] is None else len(row[key]) for key in ("used_ab", "used_ba")),
                *(row.get("gsnr_db") or (None, None)),
                row.get("degraded_db") or None,
                packet_faults(row["control"]),
            )
            for row in rows
        ),
        optional=quality,
    )


def _unit(rows: Rows) -> str:
    return "slots" if rows[0].get("flexible") else "wavelengths"


def packet_faults(control: dict[str, float]) -> str:
    return ", ".join(
        f"{key} {value * 1e3:g} ms" if key in ("delay", "jitter") else f"{key} {value * 100:g}%"
        for key, value in control.items()
        if value and key != "rate"
    )


def _ted(rows: Rows) -> None:
    tables.heading(f"The TE database of {rows[0]['node']}:")
    keys = ("from", "to", "link", "metric", "wavelengths", "free", "gsnr_db")
    more = ("GSNR dB", "for priorities 0 to 7")
    tables.table(
        ("from", "to", "link", "metric", _unit(rows), "free", *more),
        (
            (*map(row.get, keys), " ".join(map(str, row.get("by_priority") or ())))
            for row in rows
            if row["unreserved"] is None
        ),
        optional=more,
    )
    if lightpaths := [row for row in rows if row["unreserved"] is not None]:
        print("\nIts forwarding adjacencies:")
        tables.table(
            ("from", "to", "metric", "unreserved"),
            ((r["from"], r["to"], r["metric"], tables.rate(r["unreserved"])) for r in lightpaths),
        )


def _adjacencies(rows: Rows) -> None:
    print("The packet layer's forwarding adjacencies (for OSPF's, `show neighbors`):")
    tables.table(
        ("lightpath", "state", "route", "packet LSPs", "reserved", "unreserved"),
        (
            (
                *(row["name"], row["state"], tables.route(row["route"]), row["packet_lsps"]),
                *(tables.rate(row["reserved"]), tables.rate(row["unreserved"])),
            )
            for row in rows
        ),
    )


def _labels(rows: Rows) -> None:
    keys = ("node", "packet_lsp", "in_label", "out_label", "lightpath")
    tables.table(
        ("node", "packet LSP", "in label", "out label", "out on", "bandwidth"),
        ((*(row[key] for key in keys), tables.rate(row["bandwidth"])) for row in rows),
    )


def _cross_connects(rows: Rows) -> None:
    unit = "slots" if rows[0].get("slots") else "wavelength"
    tables.table(
        ("node", "in", unit, "out", unit, "converts", "signal"),
        (
            (
                row["node"],
                row["in_link"] or "add",
                tables.channel(row["in_wavelength"], row.get("slots")),
                row["out_link"] or "drop",
                tables.channel(row["out_wavelength"], row.get("slots")),
                "yes" if row["converts"] else "no",
                row["signal"],
            )
            for row in rows
        ),
    )


def _pce(rows: Rows) -> None:
    def state(row: dict[str, Any]) -> str:
        if row["state"] != "up":
            return str(row["state"])
        if not row["stateful"]:
            return "up, stateless"
        return "up, synchronised" if row["synchronised"] else "up, synchronising"

    tables.table(
        ("node", "session", "delay ms", "lightpaths reported", "delegated", "requests waiting"),
        (
            (
                *(
                    row["node"],
                    state(row),
                    "cut off" if row["delay_ms"] is None else row["delay_ms"],
                ),
                *(len(row["lightpaths"]), len(row["delegated"]), row["requests"]),
            )
            for row in rows
        ),
    )


_PRINTERS = {
    Subject.PCE: _pce,
    Subject.LIGHTPATHS: tables.lightpaths,
    Subject.LINKS: _links,
    Subject.NODES: nodes,
    Subject.NEIGHBORS: _neighbors,
    Subject.LSDB: _lsdb,
    Subject.SESSIONS: _sessions,
    Subject.TED: _ted,
    Subject.CROSS_CONNECTS: _cross_connects,
    Subject.ADJACENCIES: _adjacencies,
    Subject.LABELS: _labels,
    Subject.HOSTS: hosts.show_hosts,
    Subject.PROBES: hosts.show_probes,
}
