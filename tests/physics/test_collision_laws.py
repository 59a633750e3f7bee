"""Values with no paper named come from the published formulas, evaluated by another program."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import brentq

from parcelbin.constants import WATER_SPHERE
from parcelbin.physics import coalescence, fragments, low_list_fragments
from tests.support import approx
from validation.drop_pairs import pair
from validation.reference import read_reference

EDGES = np.geomspace(1e-7, 5e-3, 2000)


def diameter_moments(counts, edges=EDGES):
    """Of orders 0 to 3, in cm."""
    return [counts[0] @ (200 * np.sqrt(edges[1:] * edges[:-1])) ** k for k in range(4)]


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
    assert counts == approx(table["fragments_published"], rel=0.05)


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
        (1.0, 3.0, [0.368, 0.539, 0.093], [6.21, 5.293, 3.693]),
        (1.8, 4.6, [0.180, 0.609, 0.211], [7.27, 10.90, 29.57]),
    ],
)
def test_low_list_fragments(small, large, shares, counts):
    drops = pair(small / 2e3, large / 2e3)
    found = low_list_fragments.kinds_and_counts(drops)
    assert found[0].ravel() == approx(shares, abs=1e-3)
    assert found[1].ravel() == approx(counts, abs=0.01)
    assert 1 + low_list_fragments.low_list(drops, EDGES).sum() == approx(
        np.dot(shares, counts), rel=3e-3
    )


def test_filaments_have_the_fragments_of_low_and_lists_table_1():
    """The table is at second hand, from the tests of radarx. Diameters are in cm."""
    large = np.array([0.18, 0.40, 0.44, 0.18, 0.18, 0.30, 0.36, 0.46, 0.36, 0.46])
    small = np.array([0.0395, 0.0395, 0.0395, 0.0715, 0.1, 0.1, 0.1, 0.1, 0.18, 0.18])
    counts = low_list_fragments.kinds_and_counts(pair(small / 200, large / 200))[1][0]
    assert counts == approx([3.08, 3.08, 3.08, 4.55, 2.48, 6.21, 7.41, 8.44, 6.57, 7.27], abs=0.02)


def test_straub_fragments_have_the_sizes_of_his_three_ranges():
    """Drops of 1.8 and 4.6 mm have CW = 30.13, and 6.159, 2.008 and 0.635 fragments in these."""
    spread = 1 + 0.0125**2 * 30.13 / 12 / 0.04**2
    ranges = [
        (6.159, stats.lognorm(np.log(spread) ** 0.5, scale=0.04 / spread**0.5)),
        (2.008, stats.norm(0.095, 0.007 * (30.13 - 21) / 12**0.5)),
        (0.635, stats.norm(0.9 * 0.18, 0.01 * (1 + 0.76 * 30.13**0.5) / 12**0.5)),
    ]
    expected = [sum(count * sizes.moment(k) for count, sizes in ranges) for k in range(4)]
    edges = EDGES[::6]  # very narrow bins lose the tails, whose shares count as negligible
    found = diameter_moments(fragments.straub(pair(0.9e-3, 2.3e-3), edges), edges)
    assert found == approx(expected, rel=1e-3)


@pytest.mark.parametrize(("small", "large"), [(0.0395, 0.18), (0.0715, 0.18)])
def test_low_list_filaments_and_sheets_have_the_sizes_of_their_fits(small, large):
    """Diameters in cm. Each lognormal has their mode and peak, and its count above 0.1 mm."""
    drops, gap = pair(small / 200, large / 200), large - small
    shares, counts = np.squeeze(low_list_fragments.kinds_and_counts(drops))
    edges = np.minimum(200 * EDGES, np.cbrt(small**3 + large**3))

    def spread(sizes, lowest=0.0):
        within = np.diff(sizes.cdf(np.maximum(edges, lowest)))
        return within / within.sum()

    def lognormal(count, mode, peak):
        def sizes(width):
            return stats.lognorm(width, scale=mode * np.exp(width**2))

        width = brentq(lambda w: peak * sizes(w).sf(0.01) / sizes(w).pdf(mode) - count, 0.02, 1.5)
        return count * spread(sizes(width), 0.01)

    peak = (43.4 * (large + 1.81) ** 2 - 159) / small - 3870 * (large - 0.285) ** 2 - 58.1
    peak = 1.68e5 * small**2.33 if small < 0.05 else peak
    expected = shares[0] * (
        spread(stats.norm(small, small**1.17 / (4.18 * (2 * np.pi) ** 0.5)))
        + lognormal(counts[0] - 2, 0.241 * small + 0.0129, peak)
    )
    if shares[0] < 1:
        mode = 0.254 * small**0.413 * np.exp(3.53 * small**2.51 * gap)
        peak = 0.23 * small**-3.93 * large ** (14.2 * np.exp(-17.2 * small))
        expected += shares[1] * lognormal(counts[1] - 1, mode, peak)
    found = diameter_moments(low_list_fragments.low_list(drops, EDGES))
    assert found == approx(diameter_moments([expected]), rel=2e-3)


def test_feingolds_fragments_are_exponential_and_keep_their_parents_mass():
    drops, mean_mass = pair(0.5e-3, 1e-3), 1e-7
    count, _, _, cube = diameter_moments(fragments.feingold(mean_mass).counts(drops, EDGES))
    assert count == approx(WATER_SPHERE * 1.125e-9 / mean_mass)
    assert cube == approx(0.1**3 + 0.2**3, rel=1e-4)


def test_low_list_let_no_pair_coalesce_above_5_microjoules():
    drops = pair(np.linspace(0.3e-3, 0.7e-3, 200), np.full(200, 1.8e-3))
    energy = drops.kinetic_energy + drops.separate_surface_energy - drops.merged_surface_energy
    assert energy[0] < 5e-6 < energy[-1]
    assert ((coalescence.low_list(drops) > 0) == (energy < 5e-6)).all()


def test_a_small_drop_makes_the_filaments_of_low_and_lists_lower_branch():
    shares, counts = np.squeeze(low_list_fragments.kinds_and_counts(pair(0.2e-3, 0.9e-3)))
    assert (shares[0], counts[0]) == approx((1.0, 1.02e4 * 0.04**2.83 + 2))
