"""What events have broken, and so which further event would change nothing."""

from dataclasses import dataclass, field

from gmpls_emu.lab.events import LabEvent, LinkChoice
from gmpls_emu.lab.plan import Link, LinkState, Plan
from gmpls_emu.lab.regions import Region
from gmpls_emu.reading.text import some

CLEAR = LinkState()


def changed(state: LinkState, link: Link, choice: LinkChoice, broken: bool) -> LinkState:
    """After a cut or a repair. A plain repair mends all that is wrong with the link."""
    if choice.only == "control":
        return state._replace(control_cut=broken)
    if choice.direction == "one-way":
        return state._replace(**{"dark_ab" if choice.a == link.a else "dark_ba": broken})
    return state._replace(dark_ab=True, dark_ba=True) if broken else CLEAR


@dataclass
class Damage:
    plan: Plan
    seed: int
    links: dict[Link, LinkState] = field(default_factory=dict)  # as cuts and repairs left them
    stopped: set[str] = field(default_factory=set)
    penalties: dict[Link, float] = field(default_factory=dict)  # in dB

    def play(self, event: LabEvent) -> str | None:
        """Take note of an event. If it changes nothing, say why."""
        if event.degrade:
            return self._degrade(event.degrade.links(self.plan), event.degrade.db)
        before = dict(self.links), set(self.stopped)
        if choice := event.cut or event.repair:
            self._change(choice, choice.links(self.plan), broken=bool(event.cut))
        elif region := event.fail or event.mend:
            self._strike(region, broken=bool(event.fail))
        elif event.crash:
            self.stopped.add(event.crash)
        else:
            self.stopped.discard(event.restart or "")  # of a running node, that is a reboot
            return None
        return self._why_idle(event) if (self.links, self.stopped) == before else None

    def _degrade(self, links: list[Link], db: float) -> str | None:
        if any(self.penalties.get(link, 0.0) != db for link in links):
            self.penalties |= dict.fromkeys(links, db)
            return None
        what = some(link.name for link in links)
        return f"{what} is already degraded by {db:g} dB" if db else f"{what} is not degraded"

    def _change(self, choice: LinkChoice, links: list[Link], broken: bool) -> None:
        for link in links:
            state = changed(self.links.pop(link, CLEAR), link, choice, broken)
            if state != CLEAR:
                self.links[link] = state

    def _strike(self, region: Region, broken: bool) -> None:
        nodes, links = region.find(self.plan, self.seed)
        for link in links:
            self._change(LinkChoice(link=link.name), [link], broken)
        self.stopped = self.stopped.union(nodes) if broken else self.stopped.difference(nodes)

    def _why_idle(self, event: LabEvent) -> str:
        if event.crash:
            return f"{event.crash} has already crashed"
        if (choice := event.cut or event.repair) is None:
            return "all of the region is down already" if event.fail else "the region is sound"
        links = choice.links(self.plan)
        what = some(link.name for link in links)
        if choice.only:
            what = f"the control channel of {what}"
        elif choice.direction == "one-way":
            what = f"the fibre from {choice.a} to {choice.b}"
        why = f"{what} is already cut" if event.cut else f"{what} is not cut"
        if event.repair and choice.only:
            why += " by itself"
        if down := sorted(self.stopped & {end for link in links for end in (link.a, link.b)}):
            return f"{why}; {some(down)} has crashed and needs a restart" if event.repair else why
        parallel = self.plan.between(choice.a, choice.b)[1:] if choice.a and choice.b else []
        if parallel and not choice.link:
            why += f"; name the link to pick {some(link.name for link in parallel)}"
        return why
