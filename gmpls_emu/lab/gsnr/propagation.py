"""All that calls GNPy. It is imported only when the cache has no answer."""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from statistics import fmean
from typing import Any, NamedTuple

from gmpls_emu.errors import InputError

Json = dict[str, Any]


class Arc(NamedTuple):
    """The fibres and amplifiers from one node to the next, which are named by their uids."""

    start: str
    end: str
    km: float
    gsnr: float  # in dB in 0.1 nm, the mean over the channels, without the terminals' noise


def equipment_of(library: Json, configs: Json) -> tuple[Json, tuple[float, float]]:
    """GNPy's equipment, and the OSNR of its transmitter and of its default ROADM."""
    with _gnpy("read the equipment"):
        from gnpy.tools.convert_legacy_yang import yang_to_legacy
        from gnpy.tools.default_edfa_config import DEFAULT_EXTRA_CONFIG
        from gnpy.tools.json_io import load_eqpt_topo_from_json

        own = {name: yang_to_legacy(deepcopy(config)) for name, config in configs.items()}
        equipment, _ = load_eqpt_topo_from_json(
            yang_to_legacy(deepcopy(library)),
            {"elements": [], "connections": []},
            extra_configs=DEFAULT_EXTRA_CONFIG | own,
        )
        signal, roadm = equipment["SI"]["default"], equipment["Roadm"]["default"]
        return equipment, (float(signal.tx_osnr), float(roadm.add_drop_osnr))


def propagated(library: Json, configs: Json, design: Json) -> list[Arc]:
    """Lets GNPy add and set what the network lacks, and sends a full load over each link."""
    equipment, _ = equipment_of(library, configs)
    with _gnpy("compute this network"):
        from gnpy.core.elements import Fiber, RamanFiber, Roadm, Transceiver
        from gnpy.core.parameters import SimParams
        from gnpy.tools.convert_legacy_yang import yang_to_legacy
        from gnpy.tools.json_io import network_from_json
        from gnpy.tools.worker_utils import designed_network
        from gnpy.topology.request import propagate

        design, terminals = _with_terminals(yang_to_legacy(deepcopy(design)))
        network = network_from_json(design, equipment)
        elements = {element.uid: element for element in network}
        raman = any(isinstance(element, RamanFiber) for element in network)
        SimParams.set_params({"raman_params": {"flag": raman}})
        network, request, _ = designed_network(equipment, network)
        arcs = []
        for chain in _chains(network, (Roadm, Transceiver)):
            start, end = chain[0].uid, chain[-1].uid
            if len(chain) == 2 and not (start in terminals and end in terminals):
                continue  # an add or a drop
            head, tail = (
                [elements[terminals[uid]]] if uid in terminals else [] for uid in (start, end)
            )
            path = head + chain + tail
            propagate(path, request, equipment)
            gsnr = min(fmean(path[-1].raw_snr_01nm), 100.0)
            if math.isnan(gsnr) or math.isinf(gsnr):
                raise ValueError(f"no signal from {start!r} reaches {end!r}")
            km = sum(each.params.length for each in chain if isinstance(each, Fiber)) / 1000
            arcs.append(Arc(start, end, float(km), round(gsnr, 4)))
        return arcs


def _with_terminals(design: Json) -> tuple[Json, dict[str, str]]:
    """Gives each ROADM a transceiver of ours, since a network need not have one there."""
    roadms = [element["uid"] for element in design["elements"] if element["type"] == "Roadm"]
    terminals = {roadm: f"gmpls-emu terminal of {roadm}" for roadm in roadms}
    for roadm, terminal in terminals.items():
        design["elements"].append({"uid": terminal, "type": "Transceiver"})
        design["connections"].append({"from_node": terminal, "to_node": roadm})
        design["connections"].append({"from_node": roadm, "to_node": terminal})
    return design, terminals


def _chains(network: Any, nodes: tuple[type, ...]) -> Iterator[list[Any]]:
    """Each run of elements that begins and ends at a node, and has none between."""
    for start in (element for element in network if isinstance(element, nodes)):
        for first in network.successors(start):
            chain = [start, first]
            while not isinstance(chain[-1], nodes) and len(chain) <= len(network):
                following = list(network.successors(chain[-1]))
                if len(following) != 1:
                    break
                chain += following
            if isinstance(chain[-1], nodes):
                yield chain


@contextmanager
def _gnpy(what: str) -> Iterator[None]:
    """GNPy logs each choice of its design, and meets bad input with exceptions of any kind."""
    logger = logging.getLogger("gnpy")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    except Exception as error:
        raise InputError(f"GNPy cannot {what}: {_reason(error)[:400]}") from error
    finally:
        logger.setLevel(level)


def _reason(error: Exception) -> str:
    if isinstance(error, KeyError):
        return f"{error} is missing from the network or the equipment"
    said = str(error)
    if len(error.args) == 2 and isinstance(error.args[1], list):  # from its YANG validator
        said = " ".join(f"{each.what} {each.where}" for each in error.args[1][:2])
    return " ".join(said.split()) or type(error).__name__
