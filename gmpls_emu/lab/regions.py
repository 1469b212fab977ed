"""Several nodes and links that fail together: the `fail` and `mend` events."""

import random
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from gmpls_emu.errors import InputError
from gmpls_emu.lab.plan import Link, Plan
from gmpls_emu.node.settings.units import Section
from gmpls_emu.reading.text import some, suggest
from gmpls_emu.topology.fields import Km, Name, Names
from gmpls_emu.topology.geography import Place, great_circle_km, km_to_arc

FS2_INNER_NODES = 2


class Struck(NamedTuple):
    nodes: list[str]
    links: list[Link]


def _upper(value: Any) -> Any:
    return value.upper() if isinstance(value, str) else value


class Region(Section):
    """All that its keys name, together."""

    nodes: Names = Field(default_factory=list)
    links: list[tuple[Name, Name]] = Field(default_factory=list)
    scenario: Annotated[Literal["FS1", "FS2"] | None, BeforeValidator(_upper)] = None
    border: Name | None = None
    around: Name | None = None
    lon: float | None = Field(None, ge=-180, le=180)
    lat: float | None = Field(None, ge=-90, le=90)
    radius_km: Km | None = None

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, value: Any) -> Any:
        if isinstance(value, str):
            return {"scenario": value} if value.upper() in ("FS1", "FS2") else {"nodes": [value]}
        return {"nodes": value} if isinstance(value, list | tuple) else value

    @model_validator(mode="after")
    def _names_something(self) -> Self:
        if (self.lon is None) != (self.lat is None):
            raise ValueError("give both lon and lat")
        centres = (self.around is not None) + (self.lon is not None)
        if centres != (self.radius_km is not None):
            raise ValueError("a circle needs radius_km, and either around or lon and lat")
        if self.border and not self.scenario:
            raise ValueError("border needs a scenario, FS1 or FS2")
        if not (self.nodes or self.links or self.scenario or centres):
            raise ValueError("give nodes, links, a scenario or a circle")
        return self

    def find(self, plan: Plan, seed: int) -> Struck:
        """Raises InputError. The same region and seed always give the same."""
        nodes = [plan.node(name) for name in self.nodes]
        links = [link for a, b in self.links for link in plan.between(a, b)]
        if self.scenario:
            nodes += self._scenario(plan, seed)
        if self.radius_km is not None:
            circle = self._circle(plan, self.radius_km)
            nodes += circle.nodes
            links += circle.links
        return Struck(list(dict.fromkeys(nodes)), list(dict.fromkeys(links)))

    def _scenario(self, plan: Plan, seed: int) -> list[str]:
        """Xu et al.: a border node, and for FS2 the two inner nodes of its domain nearest to it."""
        if not plan.borders:
            raise InputError(f"{self.scenario} needs a border node, and no link joins two domains")
        if self.border and plan.node(self.border) not in plan.borders:
            hint = suggest(self.border, plan.borders)
            raise InputError(f"{self.border!r} is not a border node{hint}")
        wanted = FS2_INNER_NODES if self.scenario == "FS2" else 0
        borders = [self.border] if self.border else plan.borders
        regions = [[border, *_inner_nodes_near(plan, border)[:wanted]] for border in borders]
        regions = [region for region in regions if len(region) > wanted]
        if not regions:
            raise InputError(f"FS2 needs two inner nodes in the domain of {some(borders, 3)}")
        return random.Random(f"{seed}/region").choice(regions)

    def _circle(self, plan: Plan, radius: float) -> Struck:
        """A fibre is taken to follow the great circle between its ends."""
        places: dict[str, Place] = {
            name: (site.lon, site.lat)
            for name, site in plan.sites.items()
            if site.lon is not None and site.lat is not None
        }
        if len(places) < len(plan.sites):
            missing = some(name for name in plan.sites if name not in places)
            raise InputError(f"a circle needs lon and lat on every node; without: {missing}")
        centre = places[plan.node(self.around)] if self.around else (self.lon or 0, self.lat or 0)
        nodes = [name for name, at in places.items() if great_circle_km(centre, at) <= radius]
        links = [e for e in plan.links if km_to_arc(centre, places[e.a], places[e.b]) <= radius]
        if not (nodes or links):
            raise InputError(
                f"nothing lies within {radius:g} km of lon {centre[0]}, lat {centre[1]}"
            )
        return Struck(nodes, links)


def _inner_nodes_near(plan: Plan, border: str) -> list[str]:
    """Fewest hops first."""
    reached = [border]
    for node in reached:
        for link in sorted(plan.ports[node].values(), key=lambda link: link.km):
            if (far := link.far_end(node)[0]) not in reached and not plan.crosses_border(link):
                reached.append(far)
    return [node for node in reached if node not in plan.borders]
