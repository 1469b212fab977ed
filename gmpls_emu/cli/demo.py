"""`gmpls-emu demo`: plays the shipped lab `demo`, and tells what happens as it does."""

from __future__ import annotations

import shlex
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gmpls_emu.cli.common import tables
from gmpls_emu.cli.run import Mode, ModeOption, end_like_ctrl_c, verdict
from gmpls_emu.director.causes import in_words

if TYPE_CHECKING:
    from gmpls_emu.node.context import Event

_HOW = {
    Mode.LIVE: "a process for each ROADM, speaking OSPF-TE and RSVP-TE",
    Mode.VIRTUAL: "its ROADMs speak OSPF-TE and RSVP-TE, in simulated time",
    Mode.FAST: "its ROADMs exchange messages that are never encoded, in simulated time",
}
_BLOCKING = {
    "forward": "the link to {far} has none of the offered wavelengths free",
    "backward": "another lightpath has just taken the wavelength",
}


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where to save the capture and the result.")
    ] = Path("gmpls-demo"),
    mode: ModeOption = Mode.LIVE,
) -> None:
    """Watch NSFNET set up lightpaths and survive a fibre cut."""
    from gmpls_emu.api import run_quietly as run
    from gmpls_emu.lab.loader import load_lab
    from gmpls_emu.reading.shipped import shipped_folder
    from gmpls_emu.reading.text import printable
    from gmpls_emu.runtime.output import CAPTURE

    story = Story(mode)
    end_like_ctrl_c()
    print(f"Starting NSFNET: {_HOW[mode]}.", flush=True)
    lab = load_lab(shipped_folder("labs") / "demo.yaml")
    result = run(lab, mode=mode.value, out=out, log=story.tell)
    print()
    tables.table(
        ("lightpath", "old route", "new route", "restored in"),
        (
            (
                path.name,
                tables.route(story.first_routes.get(path.name, ())),
                tables.route(path.route) if path.restore_ms else _unmoved(path.state),
                path.restore_ms and f"{path.restore_ms:.1f} ms",
            )
            for path in result.lightpaths
        ),
        roomy=True,
    )
    print("\nTimes run from the cut until light has crossed the new route to the receiver.")
    print(*verdict(result), sep="\n")
    if mode is Mode.FAST:
        print("Fast mode sends no packets. For a capture, run it with `--mode virtual`.")
    else:
        print("Every packet is in the capture, with an interface for each link. Open it with:")
        print(printable(f"    wireshark {shlex.quote(str(out / CAPTURE))}"))
    if (report := out / "report.html").exists():
        print(printable(f"A browser replays the run on a map: {report}"))
    tables.warn(result.warnings)
    if not result.ok or any(path.state != "up" for path in result.lightpaths):
        raise typer.Exit(1)


def _unmoved(state: str) -> str:
    return "untouched" if state == "up" else state


class Story:
    """Puts the event log into sentences."""

    def __init__(self, mode: Mode) -> None:
        self._live = mode is Mode.LIVE
        self.first_routes: dict[str | None, list[str]] = {}
        self._ends: dict[str, tuple[str, str]] = {}
        self._started = time.monotonic()

    def tell(self, event: Event) -> None:
        if sentence := self._sentence(event, event.data):
            gap = "\n" if event.kind in ("connect", "cut") else ""
            print(f"{gap}{event.time:7.3f} s  {sentence}", flush=True)

    def _sentence(self, event: Event, data: dict[str, Any]) -> str | None:
        node, name = event.node, event.lightpath
        match event.kind:
            case "start":
                self._ends = {link["name"]: (link["a"], link["b"]) for link in data["links"]}
                took = f", after {time.monotonic() - self._started:.1f} s" if self._live else ""
                return (
                    f"{len(data['nodes'])} {'processes' if self._live else 'nodes'} and "
                    f"{len(self._ends)} fibres are up, and their TE databases agree{took}."
                )
            case "connect":
                return f"{node} asks for {name}, to {data['target']}."
            case "up" if name not in self.first_routes:
                self.first_routes[name] = data["route"]
                return f"{name} is up on wavelength {data['wavelengths'][0]}: " + tables.route(
                    data["route"]
                )
            case "crankback":
                place = data["blocked_at"]
                ends = self._ends.get(place["link"], ())
                far = next((end for end in ends if end != place["node"]), "the next node")
                why = _BLOCKING.get(data["cause"], "there is no way on").format(far=far)
                return (
                    f"{name} is blocked at {place['node']}: {why}.\n{'':11}"
                    f"{node} tries again ({data['scope']} crankback): {tables.route(data['route'])}"
                )
            case "cut":
                return "The fibre between {} and {} is cut.".format(*self._ends[data["link"]])
            case "down":
                return f"{node} learns that {name} is dark, and re-routes it."
            case "restored":
                return f"{name} is restored."
            case "blocked" | "lost":
                return f"{name} is {event.kind}: {in_words(data['cause'])}."
        return None
