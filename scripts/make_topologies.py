"""Writes the built-in topologies from SNDlib's graphs, as the topohub package gives them.

Run it from the repository's root, with the `topohub` extra installed.
"""

import json
from itertools import combinations

import topohub

from gmpls_emu.topology.builtin import DATA
from gmpls_emu.topology.geography import great_circle_km

CREDIT = "From SNDlib (Orlowski, Wessäly, Pióro, Tomaszewski) through TopoHub (Jurkiewicz)."
PANEURO_LINKS = """
    Barcelona-Bordeaux Belgrade-Rome Belgrade-Vienna Berlin-Frankfurt Bordeaux-Lyon Brussels-London
    Budapest-Vienna Copenhagen-Hamburg Copenhagen-Stockholm Dublin-Paris Glasgow-London
    Glasgow-Oslo Lyon-Strasbourg Milan-Vienna Munich-Zurich Prague-Warsaw Rome-Vienna
"""


def sndlib(name):
    graph = topohub.get(f"sndlib/{name}", use_names=True)
    places = {node["id"]: tuple(node["pos"]) for node in graph["nodes"]}
    return places, [(edge["source"], edge["target"]) for edge in graph["edges"]]


def with_shortest_missing_links(places, links):
    """Join the two closest pairs of nodes that have no link."""
    joined = set(map(frozenset, links))
    missing = [pair for pair in combinations(places, 2) if frozenset(pair) not in joined]
    missing.sort(key=lambda pair: great_circle_km(places[pair[0]], places[pair[1]]))
    return places, links + missing[:2]


def with_relays(places, links):
    """Add a node halfway, in degrees, along each of the two longest links, and split them."""
    longest = sorted(links, key=lambda pair: -great_circle_km(places[pair[0]], places[pair[1]]))[:2]
    places, links = dict(places), [link for link in links if link not in longest]
    for number, (a, b) in enumerate(longest, 1):
        relay = f"Relay-{number}"
        places[relay] = tuple(
            round((p + q) / 2, 2) for p, q in zip(places[a], places[b], strict=True)
        )
        links += [(a, relay), (relay, b)]
    return places, links


def topologies():
    nsfnet, large = sndlib("nobel-us"), sndlib("cost266")
    cities, links = sndlib("nobel-eu")
    places = {city: large[0][city] for city in cities}
    paneuro = (
        {city: place for city, place in places.items() if city != "Zagreb"},
        [link for link in links if "Zagreb" not in link]
        + [tuple(pair.split("-")) for pair in PANEURO_LINKS.split()],
    )
    denser = with_shortest_missing_links(*nsfnet)
    return {
        "nsfnet": ("nobel-us.", nsfnet),
        "nsfnet-14-23": ("A stand-in: nsfnet and its two shortest missing links.", denser),
        "nsfnet-16-25": (
            "A stand-in: nsfnet-14-23 with a node halfway along its two longest links.",
            with_relays(*denser),
        ),
        "cost266-basic": ("nobel-eu, with the coordinates of cost266.", (places, links)),
        "cost266-large": ("cost266.", large),
        "paneuro": ("cost266-basic without Zagreb, and with 17 more links.", paneuro),
    }


def render(name, description, places, links):
    def rows(items):
        return "[\n" + ",\n".join(f"  {json.dumps(item)}" for item in items) + "\n ]"

    nodes = rows({"name": city, "lon": lon, "lat": lat} for city, (lon, lat) in places.items())
    fibres = rows({"a": a, "b": b, "km": great_circle_km(places[a], places[b])} for a, b in links)
    return (
        f'{{\n "name": "{name}",\n "description": "{description} {CREDIT}",\n'
        f' "nodes": {nodes},\n "links": {fibres}\n}}\n'
    )


def files():
    return {name: render(name, about, *graph) for name, (about, graph) in topologies().items()}


if __name__ == "__main__":
    for name, text in files().items():
        (DATA / f"{name}.json").write_text(text, encoding="utf-8")
