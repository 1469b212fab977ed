"""The `pce` of a lab file: a path computation element beside one node, which every ingress asks."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pydantic import BaseModel, model_validator

from gmpls_emu.lab.plan import PCE, PceSite, Plan
from gmpls_emu.node.settings.node import NodeConfig
from gmpls_emu.node.settings.pce import Asking, Computing, PccConfig, PceConfig
from gmpls_emu.reading.document import Misplaced
from gmpls_emu.reading.text import suggest
from gmpls_emu.topology.fields import Name


class LabPce(Asking, Computing):
    node: Name

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return value if isinstance(value, Mapping | LabPce) else {"node": value}


def with_pce(plan: Plan, pce: LabPce) -> Plan:
    """Raises Misplaced."""
    _check(plan, pce)

    def keys_of(model: type[BaseModel]) -> dict[str, Any]:
        return {key: getattr(pce, key) for key in model.model_fields}

    client = PccConfig(address=plan.sites[pce.node].config.router_id, **keys_of(Asking))
    sites = {
        name: replace(site, config=site.config.model_copy(update={"pce": client}))
        for name, site in plan.sites.items()
    }
    conversion = any(site.config.converters for site in sites.values())
    server = PceConfig(conversion=conversion, **keys_of(Computing))
    return replace(plan, sites=sites, pce=PceSite(pce.node, server))


def _check(plan: Plan, pce: LabPce) -> None:
    if pce.node not in plan.sites:
        hint = suggest(pce.node, plan.sites)
        raise Misplaced(("pce", "node"), f"there is no node {pce.node!r}{hint}")
    if PCE in plan.sites or any(link.name == PCE for link in plan.links):
        raise Misplaced(("pce",), f"{PCE!r} names the PCE, so rename the node or link of that name")
    for site in plan.sites.values():
        check_asking(site.config)


def check_asking(config: NodeConfig) -> None:
    """Of a node that is to ask a PCE. Raises Misplaced."""
    if config.domain is not None or config.signalling.crankback == "boundary":
        why = "a PCE serves one domain; leave out domains and boundary crankback, or `pce`"
        raise Misplaced(("pce",), why)
    if config.signalling.hop_by_hop != "never":
        why = "a PCE hands out explicit routes; leave out signalling.hop_by_hop, or `pce`"
        raise Misplaced(("pce",), why)
