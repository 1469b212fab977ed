"""The labels of log axes."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gmpls_emu.study.charts import Chart, Series, draw, log_ticks
from gmpls_emu.study.statistics import Estimate


@settings(deadline=None)
@given(st.floats(-12, 9), st.floats(0.001, 20))
def test_any_range_gets_several_ticks(start, decades):
    low, high = 10**start, 10 ** (start + decades)
    ticks = log_ticks(low, high)
    assert 3 <= len(ticks) <= 10 and low <= min(ticks) and max(ticks) <= high


@pytest.mark.parametrize(
    ("panels", "labels"),
    [
        ([(0.004, 0.08)], {"0.005", "0.01", "0.02", "0.05"}),
        ([(0.02, 0.03), (2e-6, 0.2)], {"1e-5", "0.0001", "0.001", "0.01", "0.1"}),
    ],
)
def test_they_are_drawn_for_the_range_of_all_panels(panels, labels):
    series = [
        Series("", "", ["a", "b"], [Estimate(y, y, y) for y in ys], "pq"[index])
        for index, ys in enumerate(panels)
    ]
    svg = draw(Chart("c", "", "", "", series, log_y=True))["svg"].decode()
    assert set(re.findall(r">(\d[\d.e-]*)</text>", svg)) == labels
