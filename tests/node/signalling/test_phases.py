import pytest

from gmpls_emu.node.signalling import phases
from gmpls_emu.node.signalling.state import ANY, PathState
from gmpls_emu.wire.messages import LspId, LspSpec
from scripts.draw_phases import PAGE, redrawn


def test_the_manuals_diagrams_are_current():
    text = PAGE.read_text(encoding="utf-8")
    assert redrawn(text) == text, "run scripts/draw_phases.py"


def test_an_event_that_the_table_lacks_is_refused_by_name():
    state = PathState(LspId(3, 1, 1, 1, 1), LspSpec("east"), None, None, ANY)
    with pytest.raises(phases.IllegalTransition, match="'east' is pending, where 'switch done'"):
        state.advance(phases.SWITCHED)
    assert state.phase == phases.PENDING
