import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from parcelbin.numerics.advection import advect_air, advect_particles
from tests.support import approx


@given(st.integers(0, 1000), st.floats(-1, 1), st.integers(1, 12))
def test_advection_is_positive_and_conservative_and_keeps_a_uniform_total(seed, lifted, n_levels):
    random = np.random.default_rng(seed)
    air_mass = random.uniform(1, 2, n_levels)
    number = random.random((6, n_levels + 1)) ** 8 + 1e-9
    number /= number.sum(axis=0)
    both = np.stack([number, number * random.uniform(1, 2, number.shape)])
    amounts, inflow = both[..., 1:].copy(), both[..., [0, 0]]
    stored = amounts @ air_mass
    gain = advect_particles(
        amounts, air_mass, lifted * random.uniform(0, 0.5, n_levels + 1), inflow, True
    )
    assert amounts.min() >= 0.0
    assert amounts @ air_mass == approx(stored + gain, rel=1e-12)
    assert amounts[0].sum(axis=0) == approx(1.0, rel=1e-12)


@pytest.mark.parametrize("direction", [1, -1])
def test_a_smooth_front_moves_with_second_order_or_better(direction):
    def error(n_levels):
        def front(shift):
            return 2 + np.tanh(20 * ((np.arange(n_levels) + 0.5) / n_levels - 0.5 - shift))

        values, air_mass = front(-0.15 * direction)[None], np.full(n_levels, 1 / n_levels)
        for _ in range(n_levels):
            advect_air(
                values,
                air_mass,
                np.full(n_levels + 1, 0.3 * direction / n_levels),
                np.array([[1.0, 3.0]]),
                True,
            )
        return abs(values - front(0.15 * direction)).mean()

    assert error(200) < error(100) / 4
