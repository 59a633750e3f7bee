"""Values with no paper named come from the published formulas, evaluated by another program."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from parcelbin.constants import WATER_SPHERE
from parcelbin.physics import coalescence, fragments, low_list_fragments
from tests.support import approx
from validation.drop_pairs import pair
from validation.reference import read_reference

EDGES = np.geomspace(1e-7, 5e-3, 2000)


@pytest.mark.parametrize(
    ("small", "large", "expected"), [(0.395, 1.8, 0.5063), (0.9, 2.4, 0.1752), (1.2, 3.6, 0.0)]
)
def test_low_list_efficiency(small, large, expected):
    assert coalescence.low_list(pair(small / 2e3, large / 2e3)) == approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("small", "large", "expected"), [(10e-6, 1e-4, 0.8554), (1e-4, 2e-4, 0.6609)]
)
def test_beard_ochs_efficiency(small, large, expected):
    assert coalescence.beard_ochs(pair(small, large)) == approx(expected, abs=1e-4)


@pytest.mark.parametrize(("small", "weight"), [(149e-6, 0.0), (200e-6, 0.5), (251e-6, 1.0)])
def test_blend_passes_from_beard_ochs_to_low_list(small, weight):
    drops = pair(small, 1e-3)
    expected = weight * coalescence.low_list(drops) + (1 - weight) * coalescence.beard_ochs(drops)
    assert coalescence.low_list_beard_ochs(drops) == approx(expected)


@given(st.floats(-9, -1), st.floats(-9, -1), st.sampled_from(list(coalescence.COALESCENCE)))
def test_efficiencies_are_shares(first, second, name):
    assert 0.0 <= coalescence.COALESCENCE[name](pair(*sorted([10**first, 10**second]))) <= 1.0


def test_fragment_counts_match_straub_2010():
    """The published counts rest on other fall speeds, which is worth up to 5 %."""
    table = read_reference("straub_2010_fragment_counts.csv")
    drops = pair(table["small_diameter_mm"] / 2e3, table["large_diameter_mm"] / 2e3)
    counts = 1.0 + fragments.straub(drops, EDGES).sum(axis=1)
    assert counts == approx(table["fragments_published"], rel=0.06)


def test_straub_fragments_leave_the_right_remnant():
    small, large = 0.9e-3, 2.3e-3
    volume = fragments.straub(pair(small, large), EDGES) @ (EDGES[1:] * EDGES[:-1]) ** 1.5
    assert 2e3 * np.cbrt(small**3 + large**3 - volume) == approx(4.6061, abs=2e-4)


def test_spontaneous_breakup_follows_srivastava_1971():
    assert fragments.spontaneous_rate(np.array([2e-3, 3e-3])) == approx(
        [2.64e-4, 7.91e-3], rel=1e-3
    )
    counts = fragments.spontaneous_fragments(np.array([3e-3]), EDGES)[0]
    mass = counts @ (WATER_SPHERE * (EDGES[1:] * EDGES[:-1]) ** 1.5)
    assert counts.sum() == approx(62.24, rel=1e-3)
    assert mass == approx(WATER_SPHERE * 3e-3**3, rel=2e-3)


@pytest.mark.parametrize(("small", "large", "expected"), [(0.395, 1.8, 0.6028), (1.8, 4.6, 0.0600)])
def test_straub_efficiency(small, large, expected):
    assert coalescence.straub(pair(small / 2e3, large / 2e3)) == approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("small", "large", "shares", "counts"),
    [
        (1.0, 3.0, [0.368, 0.539, 0.093], [4.239, 5.293, 3.693]),
        (1.8, 4.6, [0.180, 0.609, 0.211], [4.237, 10.90, 29.57]),
    ],
)
def test_low_list_fragments(small, large, shares, counts):
    drops = pair(small / 2e3, large / 2e3)
    found = low_list_fragments.kinds_and_counts(drops)
    assert found[0].ravel() == approx(shares, abs=1e-3)
    assert found[1].ravel() == approx(counts, rel=1e-3)
    assert 1 + low_list_fragments.low_list(drops, EDGES).sum() == approx(
        np.dot(shares, counts), rel=3e-3
    )
