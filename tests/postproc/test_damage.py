"""The fused kernel, against numpy and the `rainflow` package."""

import tracemalloc

import numpy as np
import pytest
import rainflow as peer
from hypothesis import given
from hypothesis import strategies as st

import weldlife
from weldlife._curves import mean_stress
from weldlife._curves.sn import segments
from weldlife._event import Event
from weldlife._kernels import damage as kernel
from weldlife._miner import bending_ratios, miner_sums, von_mises_forms

CURVE = weldlife.SNCurve(fat=90, slope=3, knee_cycles=1e7, slope2=5)


def plain_damage(stress, residue="repeat"):
    if residue == "repeat":
        top = int(np.argmax(stress))
        stress = np.r_[stress[top:], stress[: top + 1]]
    knee, total = 90 * 0.2 ** (1 / 3), 0.0
    for size, count in peer.count_cycles(np.r_[stress[0], stress].tolist()):
        total += count * (size / knee) ** (3 if size >= knee else 5) / 1e7
    return total


def histories(kind, samples, random):
    time = np.arange(samples)[:, None]
    return {
        "white": random.normal(size=(samples, 3)),
        "walk": random.normal(size=(samples, 3)).cumsum(axis=0) / 10,
        "plateaus": random.integers(-2, 3, size=(samples // 3 + 1, 3)).repeat(3, axis=0),
        "dying": np.cos(time * np.pi + [0, 0.1, 0.2]) * np.exp(-time / samples * [1, 2, 3]),
        "growing": np.cos(time * np.pi) * (time / samples) ** [1, 2, 3],
        "proportional": random.normal(size=(samples, 1)) * [1, -2, 0.3] + [5, 0, 1],
    }[kind]


@pytest.mark.parametrize("kind", ["white", "walk", "plateaus", "dying", "growing", "proportional"])
@pytest.mark.parametrize("samples", [2, 17, kernel.BLOCK + 1, 3 * kernel.BLOCK - 5])
@pytest.mark.parametrize("residue", ["repeat", "half"])
def test_damage_equals_the_plain_route(kind, samples, residue):
    random = np.random.default_rng(samples)
    loads, unit = histories(kind, samples, random), 30 * random.normal(size=(11, 3))
    expected = [plain_damage(loads @ row, residue) for row in unit]
    assert weldlife.damage(unit, loads, CURVE, residue) == pytest.approx(expected, rel=1e-10, abs=0)


@given(st.lists(st.tuples(st.integers(-4, 4), st.integers(-4, 4)), min_size=2, max_size=120))
def test_ties_and_plateaus(rows):
    loads, unit = np.array(rows, dtype=float), np.array([[20.0, 0], [20, 20], [-40, 20]])
    for residue in ("repeat", "half"):
        expected = [plain_damage(loads @ row, residue) for row in unit]
        assert weldlife.damage(unit, loads, CURVE, residue) == pytest.approx(
            expected, rel=1e-12, abs=0
        )


def test_many_points_share_the_cores_without_mixing():
    random = np.random.default_rng(0)
    loads, unit = random.normal(size=(40_000, 2)), 30 * random.normal(size=(333, 2))
    tracemalloc.start()
    damage = weldlife.damage(unit, loads, CURVE)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 333 * 40_000 * 8 / 5
    for row in (0, 150, 332):
        assert damage[row] == pytest.approx(plain_damage(loads @ unit[row]), rel=1e-10)


def test_proportional_loads_are_counted_once(monkeypatch):
    monkeypatch.setattr(kernel, "history_damage", None)
    loads = np.outer([-1, 1, 0, 0.5, -1], [30.0, 15.0])
    assert weldlife.damage([[1, 1]], loads, weldlife.SNCurve(90)) == pytest.approx(
        (1 + 0.25**3) / 2e6
    )


def test_flat_loads_and_unloaded_points_do_no_damage():
    assert weldlife.damage([[1.0, 2.0]], [[5, 3]] * 5, CURVE).tolist() == [0]
    assert weldlife.damage([[1.0]], np.zeros((5, 1)), CURVE).tolist() == [0]
    assert weldlife.damage([[0.0, 0.0]], [[1, 0], [0, 1], [3, 3]], CURVE).tolist() == [0]


@pytest.mark.parametrize(
    "arguments",
    [
        ([1.0], [[1.0]], CURVE),
        ([[1.0, 2]], [[1.0]], CURVE),
        ([[1.0]], [[1.0]], 90),
        ([[1.0]], [[1.0]], CURVE, "full"),
    ],
)
def test_bad_arguments(arguments):
    with pytest.raises(weldlife.InputError):
        weldlife.damage(*arguments)


def test_signed_von_mises_against_eigenvalues():
    random = np.random.default_rng(1)
    tensor, loads = 30 * random.normal(size=(5, 3, 3)), random.normal(size=(1500, 3))
    sums = miner_sums(
        von_mises_forms(tensor), Event("", loads), segments(CURVE), mean_stress.NO_RULE, "repeat"
    )
    for damage, own in zip(sums.damage, tensor, strict=True):
        low, high = np.linalg.eigvalsh((loads @ own)[:, [[0, 2], [2, 1]]]).T
        sign = np.sign(np.where(abs(high) > abs(low), high, low))
        assert damage == pytest.approx(
            plain_damage(sign * np.sqrt(low**2 + high**2 - low * high)), rel=1e-9
        )


@pytest.mark.parametrize("tensor", [[0, 0, 50], [50, -50, 0]])
def test_reversed_pure_shear_keeps_its_full_range(tensor):
    forms = von_mises_forms(np.array([[tensor]], dtype=float))
    sums = miner_sums(
        forms, Event("", np.array([[-1.0], [1.0]])), segments(CURVE), mean_stress.NO_RULE, "repeat"
    )
    assert sums.greatest - sums.least == pytest.approx(100 * 3**0.5)


def equivalent_amplitude(amplitude, mean, rule):
    """On a curve of slope 1, damage is proportional to the equivalent range."""
    event = Event("", np.array([[mean - amplitude], [mean + amplitude]], dtype=float))
    return miner_sums(np.ones((1, 1, 1)), event, np.array([[0, 2.0, 1]]), rule, "repeat").damage[0]


@pytest.mark.parametrize(
    ("mean", "rule", "expected"),
    [
        (100, mean_stress.goodman(500), 125),
        (-100, mean_stress.goodman(500), 100),
        (-100, mean_stress.goodman(500, compression_credit=True), 250 / 3),
        (600, mean_stress.goodman(500), np.inf),
        (250, mean_stress.gerber(500), 400 / 3),
        (-150, mean_stress.SMITH_WATSON_TOPPER, 0),
        (300, mean_stress.SMITH_WATSON_TOPPER, 200),
        (500, mean_stress.morrow_life(1000), 100 * 2 ** (1 / 0.09)),
        (1000, mean_stress.morrow_life(1000), np.inf),
        (-500, mean_stress.morrow_life(1000), 100),
    ],
)
def test_mean_stress_rules(mean, rule, expected):
    assert equivalent_amplitude(100, mean, rule) == pytest.approx(expected)


def test_fkm_follows_one_line_of_the_haigh_diagram():
    """Walk the line of equal life from R = -1, each stretch with its own slope."""
    rule = mean_stress.fkm((0.05, 0.25, 0.1, 0.02))
    at_zero, at_minus_infinity = 100 / 1.25, 100 / 0.75
    at_half = (at_zero + 0.1 * at_zero) / 1.3
    line = [
        (100, 0),
        (at_zero, at_zero),
        (at_zero - 0.1 * 50, at_zero + 50),
        (at_half - 0.02 * 200, 3 * at_half + 200),
        (at_minus_infinity + 0.05 * 80, -at_minus_infinity - 80),
    ]
    assert [equivalent_amplitude(*point, rule) for point in line] == pytest.approx([100] * 5)


def test_bending_ratio_is_weighted_with_the_squared_stress():
    event = Event("", np.array([[0.0, 0], [30, 0], [0, 10], [10, 30]]))
    ratio = bending_ratios(np.array([[1.0, 0]]), np.array([[0, 1.0]]), event)
    assert ratio == pytest.approx((100 * 1 + 1600 * 0.75) / (900 + 100 + 1600))
