"""A lab in simulated time."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gmpls_emu.audit.violations import Violation
from gmpls_emu.director.director import Director
from gmpls_emu.director.pce import PceWatch
from gmpls_emu.director.results import Result
from gmpls_emu.errors import GmplsError, InputError
from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.plan import Plan
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.context import Event
from gmpls_emu.runtime.channel import Sent
from gmpls_emu.runtime.fast import FastNetwork
from gmpls_emu.runtime.virtual import CONVERGENCE_LIMIT, VirtualNetwork

SETTLE_LIMIT = 60  # refresh periods; without RFC 2961, each message that is lost costs one


@contextmanager
def _few_collections() -> Iterator[None]:
    """A run leaves few reference cycles, and the search for them costs 5% of its time."""
    young, *older = gc.get_threshold()
    gc.set_threshold(young and max(young, 50_000), *older)
    try:
        yield
    finally:
        gc.set_threshold(young, *older)


class Simulation:
    """Routing has converged and the script is scheduled once this is made; it is then time 0."""

    @_few_collections()
    def __init__(
        self,
        lab: Lab,
        mode: str = "virtual",
        seed: int | None = None,
        log: Callable[[Event], None] | None = None,
        on_packet: Callable[[Sent], None] | None = None,
    ) -> None:
        seed = lab.seed if seed is None else seed
        self.lab = lab
        self.plan = build_plan(lab, seed)
        self.network: VirtualNetwork | FastNetwork
        if mode == "virtual":
            self.network = VirtualNetwork(self.plan, seed)
            if on_packet is not None:
                self.network.on_packet.append(on_packet)
        elif mode == "fast":
            self.network = FastNetwork(self.plan)
        else:
            raise InputError(f"unknown mode {mode!r}; choose from live, virtual, fast")
        self.director = Director(lab, self.plan, self.network, mode, seed, log)
        self.network.director = self.director
        if self.director.pce is None:
            self.network.converge()
        else:
            self._converge_with(self.director.pce)
        self.director.begin()

    def _converge_with(self, pce: PceWatch) -> None:
        """Routing first, and then every session."""
        from gmpls_emu.runtime.pcep.simulated import SimulatedPcep

        network, emit = self.network, self.director.on_event
        listeners = network.on_packet if isinstance(network, VirtualNetwork) else None
        pcep = network.pcep = SimulatedPcep(self.plan, network, emit, network.roadm_of, listeners)
        network.converge()
        pce.links_changed()
        if not self.run_while(lambda: not pce.met_by_all, CONVERGENCE_LIMIT):
            raise GmplsError("the nodes did not reach the PCE; is control.loss too high?")
        self.run_while(lambda: pcep.busy, CONVERGENCE_LIMIT)  # with heavy loss it always is

    @property
    def time(self) -> float:
        return self.network.now - self.director.epoch

    @_few_collections()
    def run_until(self, time: float) -> None:
        self.network.run_until(self.director.epoch + time)

    def run_while(self, condition: Callable[[], object], limit: float) -> bool:
        """Whether `condition` turned false within `limit` seconds; time stops where it did."""
        end = self.network.now + limit
        while condition():
            if not self.network.step(end):
                self.network.run_until(end)
                return False
        return True

    @_few_collections()
    def settle(self) -> bool:
        """Run until the script is over and the network is quiet. False if it never is."""
        return self.network.settle(SETTLE_LIMIT * self.lab.longest_wait)

    def run(self) -> Result:
        """Play the lab to its end."""
        if self.director.deadline is not None:
            self.network.run_until(self.director.deadline)
            return self.result()
        settled = self.settle()
        result = self.result(settled)
        if not settled and isinstance(self.network, VirtualNetwork):
            detail = "the network did not come to rest"
            result.violations.append(Violation(kind="restless", detail=detail, time=self.time))
        return result

    def result(self, quiet: bool | None = None) -> Result:
        network = self.network
        quiet = network.at_rest() if quiet is None else quiet
        inventories = network.inventories(te_links=False)
        if network.pcep is not None:
            network.pcep.add_counters(inventories)
        result = self.director.result(inventories, quiet)
        result.warnings += ignored_by(self.director.mode, self.plan)
        return result


def ignored_by(mode: str, plan: Plan) -> list[str]:
    """Warnings of what the lab asks for and this mode leaves out."""
    controls = (link.control for link in plan.links)
    if mode == "fast" and any(c.loss or c.jitter or c.duplicate or c.reorder for c in controls):
        return ["fast mode ignores control loss, jitter, duplicate and reorder; use virtual"]
    return []
