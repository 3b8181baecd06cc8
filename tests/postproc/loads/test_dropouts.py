"""Zeros that stand for missing samples, and zeros that are loads."""

import numpy as np
import pytest

from weldlife._loads.dropouts import dropout_warning

TIME = np.arange(2000) / 200
ROAD = 300 + 100 * np.sin(7 * TIME) + 40 * np.sin(31 * TIME)


@pytest.mark.parametrize(("first", "end"), [(0, 300), (600, 1400), (1000, 2000)])
def test_a_dropout_is_named(first, end):
    signal = ROAD.copy()
    signal[first:end] = 0
    (warning,) = dropout_warning("pull", signal)
    assert f"from sample {first + 1} to {end}," in warning


@pytest.mark.parametrize(
    "signal",
    [ROAD, np.maximum(np.sin(2 * TIME), 0), np.repeat([0.0, 500, 0, -200], 200), np.zeros(99)],
    ids=["road", "a wheel that lifts off", "held loads", "an unused channel"],
)
def test_zeros_that_are_loads(signal):
    assert not dropout_warning("pull", signal)
