"""The wet size of the particles that are kept by their dry size: the haze and the cohorts."""

import numpy as np

from parcelbin.constants import SPHERE, TRACE_NUMBER, Array
from parcelbin.core.case import Case
from parcelbin.core.state import State
from parcelbin.numerics.sums import added
from parcelbin.particles.populations import aerosol_of, cohorts_of
from parcelbin.simd.functions import ratio


def sphere_radius(case: Case, number: Array, mass: Array) -> Array:
    """The radius [m] of the mean particle, or 0 without any. `mass` has the components first."""
    parts = zip(mass, case.components, strict=True)
    volume = added(np.array([part / substance.density for part, substance in parts]))
    each = ratio(np.maximum(volume, 0.0), np.where(number > TRACE_NUMBER, number, 0.0))
    return np.cbrt(each / SPHERE)


def mean_wet_radius(case: Case, state: State) -> Array:
    """The mean radius [m] of the haze and the cohort of each (aerosol bin, level, column)."""
    number, radii = np.zeros((2, *state.aerosol_number.shape))
    for one in aerosol_of(state), cohorts_of(state):
        if one.number.size:
            radius = sphere_radius(case, one.number, one.mass)
            number += one.number * (radius > 0.0)
            radii += one.number * radius
    return np.asarray(ratio(radii, number))
