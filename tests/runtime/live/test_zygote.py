import pytest

from gmpls_emu import load_lab
from gmpls_emu.lab.build import build_plan
from gmpls_emu.node.routing.ospf import te_lsa
from gmpls_emu.runtime.live import zygote
from gmpls_emu.runtime.simulation import Simulation
from tests.runtime.live.labs import LINE


@pytest.mark.parametrize("keys", [{}, {"numbered": True}, {"grid": {"slots": 40}}], ids=str)
def test_the_first_lsas_are_decoded_before_the_fork_and_known_only_once_flooded(keys, monkeypatch):
    lab = load_lab(LINE | keys)
    monkeypatch.setattr(te_lsa, "_last_read", {})
    for site in build_plan(lab, 1).sites.values():
        zygote._decode_first_lsas(site.config)
    monkeypatch.setattr(te_lsa, "links_of", lambda *_: pytest.fail("decoded again"))
    network = Simulation(lab, "virtual", 1).network
    assert len(network.nodes["A"].roadm.ted.links) == 4
    network.stop_node("A")
    network.start_node("A")
    assert not network.nodes["A"].roadm.ted.links
