"""Draws the pictures of docs/concepts.md into docs/images/.

Each lies on a white card, so that it reads the same on a light page and on a dark one.
"""

import math
from collections.abc import Callable, Sequence
from html import escape
from itertools import pairwise
from pathlib import Path

FOLDER = Path(__file__).parent.parent / "docs" / "images"
WIDTH = 760
INK, GREY, FIBRE, PANEL, RED = "#1f2328", "#57606a", "#d8dee4", "#f3f5f7", "#c62828"
WAVELENGTHS = ("#0072b2", "#c25e00", "#00835f")
Point = tuple[float, float]


class Picture:
    def __init__(self, title: str, height: int) -> None:
        self._parts = [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" '
            f'viewBox="0 0 {WIDTH} {height}" font-family="Helvetica, Arial, sans-serif" '
            'font-size="14" role="img">',
            f"<title>{escape(title)}</title>",
        ]
        self.box(1, 1, WIDTH - 2, height - 2, "#fff", FIBRE)

    def svg(self) -> str:
        return "\n".join([*self._parts, "</svg>\n"])

    def box(
        self, x: float, y: float, width: float, height: float, fill: str = PANEL, edge: str = GREY
    ) -> None:
        self._parts.append(
            f'<rect x="{x:g}" y="{y:g}" width="{width:g}" height="{height:g}" rx="5" '
            f'fill="{fill}" stroke="{edge}"/>'
        )

    def text(
        self, x: float, y: float, words: str, colour: str = INK, anchor: str = "middle"
    ) -> None:
        """A line that begins with `*` is bold."""
        for number, line in enumerate(words.split("\n")):
            weight = ' font-weight="bold"' if line.startswith("*") else ""
            self._parts.append(
                f'<text x="{x:g}" y="{y + 18 * number:g}" fill="{colour}" text-anchor="{anchor}"'
                f"{weight}>{escape(line.lstrip('*'))}</text>"
            )

    def line(
        self, *points: Point, colour: str = INK, width: float = 1.5, dashed: bool = False
    ) -> None:
        dashes = ' stroke-dasharray="6 5"' if dashed else ""
        self._parts.append(
            f'<polyline points="{_points(points)}" fill="none" stroke="{colour}" '
            f'stroke-width="{width:g}" stroke-linejoin="round"{dashes}/>'
        )

    def arrow(self, *points: Point, colour: str = INK, width: float = 1.5) -> None:
        (x0, y0), (x, y) = points[-2:]
        size = (7 + 1.5 * width) / math.hypot(x - x0, y - y0)
        dx, dy = (x - x0) * size, (y - y0) * size
        self.line(*points[:-1], (x - dx * 0.9, y - dy * 0.9), colour=colour, width=width)
        head = [(x, y), (x - dx - dy / 2, y - dy + dx / 2), (x - dx + dy / 2, y - dy - dx / 2)]
        self._parts.append(f'<polygon points="{_points(head)}" fill="{colour}"/>')

    def light(self, wavelength: int, *points: Point) -> None:
        self.arrow(*points, colour=WAVELENGTHS[wavelength], width=4)

    def node(self, x: float, y: float, name: str) -> None:
        self._parts.append(
            f'<circle cx="{x:g}" cy="{y:g}" r="17" fill="#fff" stroke="{INK}" stroke-width="1.5"/>'
        )
        self.text(x, y + 5, f"*{name}")

    def network(self, places: dict[str, Point], links: str) -> None:
        for a, b in links.split():
            self.line(places[a], places[b], colour=FIBRE, width=10)

    def nodes(self, places: dict[str, Point]) -> None:
        for name, place in places.items():
            self.node(*place, name)

    def along(self, places: dict[str, Point], route: str, wavelength: int = 0) -> None:
        for a, b in pairwise(route):
            (x0, y0), (x, y) = places[a], places[b]
            short = 18 / math.hypot(x - x0, y - y0)
            self.light(wavelength, (x0, y0), (x - (x - x0) * short, y - (y - y0) * short))

    def cross(self, x: float, y: float) -> None:
        for turn in (-9, 9):
            self.line((x - 9, y - turn), (x + 9, y + turn), colour=RED, width=4)

    def diamond(self, x: float, y: float) -> None:
        corners = _points([(x - 10, y), (x, y - 10), (x + 10, y), (x, y + 10)])
        self._parts.append(f'<polygon points="{corners}" fill="{INK}"/>')


def _points(points: Sequence[Point]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def roadm() -> Picture:
    p = Picture("A ROADM passes, drops and adds wavelengths, under its control plane", 390)
    p.box(250, 20, 260, 56)
    p.text(380, 43, "*Control plane\nOSPF-TE and RSVP-TE")
    for near, far in ((250, 40), (510, 720)):
        p.line((near, 48), (far, 48), dashed=True)
        p.text((near + far) / 2, 38, "IP packets, with a neighbour", GREY)
    p.arrow((380, 76), (380, 120))
    p.text(390, 103, "makes cross-connects", GREY, "start")
    for x, name in ((30, "Fibre in"), (510, "Fibre out")):
        p.box(x, 152, 220, 116, PANEL, FIBRE)
        p.text(x + 110, 143, name, GREY)
    p.box(250, 120, 260, 170, "#fff", INK)
    p.text(380, 143, "*Optical switch")
    for number, y in enumerate((180, 216, 252)):
        p.text(42, y - 8, f"wavelength {number}", WAVELENGTHS[number], "start")
    p.light(0, (40, 180), (720, 180))
    p.light(1, (40, 216), (720, 216))
    p.text(380, 203, "pass through")
    p.light(2, (40, 252), (315, 252), (315, 325))
    p.light(2, (445, 325), (445, 252), (720, 252))
    p.text(305, 277, "drop", anchor="end")
    p.text(455, 277, "add", anchor="start")
    for x, name in ((260, "Receiver"), (390, "Transmitter")):
        p.box(x, 325, 110, 34)
        p.text(x + 55, 347, name)
    p.text(515, 347, "to and from a router", GREY, "start")
    return p


def _lanes(p: Picture, top: float, xs: Sequence[float], names: str, lanes: int) -> list[float]:
    """Switches in a row, joined by a line for each wavelength. Returns the lines' heights."""
    ys = [top + 20 + 28 * lane for lane in range(lanes)]
    for number, y in enumerate(ys):
        p.line((xs[0], y), (xs[-1], y), colour=FIBRE, width=4)
        p.text(20, y + 5, f"wavelength {number}", WAVELENGTHS[number], "start")
    for x, name in zip(xs, names, strict=True):
        p.box(x - 28, top, 56, 28 * lanes + 12, "#fff", INK)
        p.text(x, top - 8, f"*{name}")
    return ys


def lightpath() -> Picture:
    p = Picture("Three lightpaths share the fibres from A to D", 215)
    a, b, c, d = 160, 340, 520, 700
    ys = _lanes(p, 40, (a, b, c, d), "ABCD", 3)
    for number, start, end, name in (
        (0, a, d, "video"),
        (1, a, b, "bank"),
        (1, c, d, "backup"),
    ):
        p.light(number, (start, ys[number]), (end, ys[number]))
        p.text(start + 90, ys[number] - 7, name, WAVELENGTHS[number])
    p.text(430, ys[2] - 7, "free", GREY)
    p.text(20, 160, "For video:", GREY, "start")
    for x, role in ((a, "ingress"), (b, "transit"), (c, "transit"), (d, "egress")):
        p.text(x, 160, role)
    p.arrow((b + 60, 190), (c - 20, 190), colour=GREY)
    p.text(b + 50, 195, "downstream", GREY, "end")
    return p


def continuity() -> Picture:
    p = Picture("With no converter a lightpath needs one wavelength that is free all the way", 320)
    a, b, c = 160, 430, 700
    titles = ("Without a converter, a request from A to C is blocked", "With a converter at B")
    for top, title in zip((62, 222), titles, strict=True):
        p.text(20, top - 34, f"*{title}", anchor="start")
        y0, y1 = _lanes(p, top, (a, b, c), "ABC", 2)
        for start, y in ((a, y0), (b, y1)):
            p.line((start + 28, y), (start + 242, y), colour=GREY, width=4, dashed=True)
            p.text(start + 135, y - 7, "in use", GREY)
        if top == 62:
            p.light(1, (a, y1), (b - 12, y1))
            p.cross(b + 4, y1)
            p.text(b + 135, y0 - 7, "free, but another wavelength", GREY)
        else:
            p.line((a, y1), (b - 14, y1), (b, y1 - 14), colour=WAVELENGTHS[1], width=4)
            p.light(0, (b, y1 - 14), (b + 14, y0), (c, y0))
            p.diamond(b, y1 - 14)
    return p


def path_and_resv() -> Picture:
    p = Picture("A Path goes from A to C, and a Resv comes back, in 41 ms", 480)
    a, b, c = 110, 340, 570

    def at(ms: float) -> float:
        return 90 + ms * 8.6

    for ms in range(0, 41, 10):
        p.text(62, at(ms) + 5, f"{ms} ms", GREY, "end")
    for x, name in ((a, "A"), (b, "B"), (c, "C")):
        p.line((x, 50), (x, at(42.5)), colour=GREY)
        p.node(x, 35, name)
    for x0, x1, ms, words in (
        (a, b, 0.5, "*Path\nLabel Set: 0, 1, 2"),
        (b, c, 2.5, "*Path\nLabel Set: 1, 2"),
        (c, b, 15, "*Resv\nLabel: 1"),
        (b, a, 28, "*Resv\nLabel: 1"),
    ):
        p.arrow((x0, at(ms)), (x1, at(ms + 1)))
        p.text((x0 + x1) / 2, at(ms) - 23, words)
    p.text(b + 10, at(5.5), "0 is in use on B-C", GREY, "start")
    for x, ms, words in (
        (c, 5, "C picks wavelength 1,\nand connects it\nto a receiver"),
        (b, 18, "B connects wavelength 1\nfrom A-B to B-C"),
        (a, 31, "A connects a transmitter\nto wavelength 1"),
    ):
        p.box(x - 7, at(ms), 14, at(10) - at(0), WAVELENGTHS[1], WAVELENGTHS[1])
        p.text(x + 16, at(ms + 4), words, anchor="start")
    p.text(a + 16, at(41) + 5, "*The lightpath is up", anchor="start")
    return p


def blocking() -> Picture:
    p = Picture("A request can be blocked at routing, on the way forward or on the way back", 335)
    causes = {
        "routing": "A's database shows no\nroute with room.\nNo message is sent.",
        "forward": "None of the wavelengths\nthat the Path offers is\nfree on B-C.",
        "backward": "Another request took the\nchosen wavelength before\nthe Resv came back to B.",
    }
    for column, (cause, words) in enumerate(causes.items()):
        a, b, c = (45 + 250 * column + step for step in (0, 85, 170))
        p.text(b, 30, f"*{cause}")
        for x, name in ((a, "A"), (b, "B"), (c, "C")):
            p.line((x, 75), (x, 245), colour=GREY)
            p.node(x, 62, name)
        messages = {
            "routing": [],
            "forward": [(a, b, 108, "Path"), (b, a, 165, "PathErr")],
            "backward": [
                (a, b, 108, "Path"),
                (b, c, 122, "Path"),
                (c, b, 165, "Resv"),
                (b, a, 222, "PathErr"),
            ],
        }[cause]
        for x0, x1, y, name in messages:
            colour = RED if name == "PathErr" else INK
            p.arrow((x0, y), (x1, y + 8), colour=colour)
            p.text((x0 + x1) / 2, y - 5, name, colour)
        p.cross(*{"routing": (a, 108), "forward": (b, 140), "backward": (b, 197)}[cause])
        p.text(b, 275, words)
    return p


def crankback() -> Picture:
    p = Picture("After blocking, the ingress or a node on the way tries another route", 300)
    for left, title in ((0, "end-to-end: the ingress tries again"), (380, "segment: B does")):
        places: dict[str, Point] = {
            "A": (left + 45, 130),
            "B": (left + 205, 130),
            "C": (left + 340, 130),
            "D": (left + 272, 210),
        }
        p.text(left + 190, 30, f"*{title}")
        p.network(places, "AB BC BD DC")
        p.along(places, "ABDC")
        p.nodes(places)
        p.cross(left + 272, 130)
        p.text(left + 272, 110, "full", RED)
        p.arrow((left + 65, 72), (left + 185, 72))
        p.text(left + 125, 64, "1. Path")
        if left:
            p.text(left + 215, 190, "2. Path, round B-C", anchor="end")
        else:
            p.arrow((left + 185, 106), (left + 65, 106), colour=RED)
            p.text(left + 125, 98, "2. PathErr", RED)
            p.arrow((left + 65, 156), (left + 185, 156))
            p.text(left + 125, 176, "3. Path, avoiding B-C")
    p.text(
        190, 258, "A can choose a wholly new route,\nbut the error must travel back to it.", GREY
    )
    p.text(570, 258, "No time is lost on A-B,\nbut the route up to B stays.", GREY)
    return p


def restoration() -> Picture:
    p = Picture("A fibre is cut, the ingress is told, and it signals a new route", 305)
    steps = {
        "1. Working": "The lightpath goes\nfrom A by B to C.",
        "2. A cut": "B and C see the light go.\nEach sends A a Notify.",
        "3. Restored": "A tears the old route down,\nand signals a new one.",
    }
    for column, (title, words) in enumerate(steps.items()):
        x = 130 + 250 * column
        places: dict[str, Point] = {
            "A": (x - 85, 145),
            "B": (x, 75),
            "C": (x + 85, 145),
            "D": (x, 215),
        }
        p.text(x, 30, f"*{title}")
        p.network(places, "AB BC AD DC")
        if column == 1:
            p.arrow((x - 27, 75), (x - 80, 119))
            p.text(x - 62, 88, "Notify", anchor="end")
            p.arrow((x + 52, 152), (x, 190), (x - 55, 148))
            p.text(x, 160, "Notify")
        else:
            p.along(places, "ADC" if column else "ABC")
        p.nodes(places)
        if column:
            p.cross(x + 42, 110)
        p.text(x, 262, words)
    return p


def modes() -> Picture:
    p = Picture("The same node code runs in three modes", 290)
    about = {
        "live": ("UDP", "A process for each node.\nReal packets on real sockets.\nThe wall clock."),
        "virtual": ("bytes", "One process.\nThe same packets, in memory.\nSimulated time."),
        "fast": ("objects", "One process.\nMessages, but no packets.\nSimulated time."),
    }
    for column, (mode, (carried, words)) in enumerate(about.items()):
        x = 130 + 250 * column
        p.text(x, 30, f"*{mode}")
        for left, width in ((x - 112, 82), (x + 30, 82)) if mode == "live" else ((x - 112, 224),):
            p.box(left, 48, width, 152)
            p.text(left + width / 2, 190, "process", GREY)
        for middle, name in ((x - 71, "A"), (x + 71, "B")):
            p.box(middle - 34, 58, 68, 56, "#fff", INK)
            p.text(middle, 82, f"*ROADM\n{name}")
            if mode != "fast":
                p.box(middle - 34, 118, 68, 50, "#fff", INK)
                p.text(middle, 139, "Hellos,\nflooding")
        y = 96 if mode == "fast" else 150
        p.arrow((x, y), (x - 37, y))
        p.arrow((x, y), (x + 37, y))
        p.text(x, y - 10, carried)
        p.text(x, 228, words)
    return p


PICTURES: dict[str, Callable[[], Picture]] = {
    f"{draw.__name__.replace('_', '-')}.svg": draw
    for draw in (
        roadm,
        lightpath,
        continuity,
        path_and_resv,
        blocking,
        crankback,
        restoration,
        modes,
    )
}


def main() -> None:
    for name, draw in PICTURES.items():
        (FOLDER / name).write_text(draw().svg(), encoding="utf-8")


if __name__ == "__main__":
    main()
