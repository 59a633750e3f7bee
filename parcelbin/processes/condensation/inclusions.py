"""The count of the aerosol particles within a bin's drops or ice.

The particles of one bin share one composition. So without the count, the dust that a few drops of
pure water have collected would seem to be in all, and each would leave a particle when it dries.
"""

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.categories import NAMES
from parcelbin.core.keys import Groups
from parcelbin.core.process import NUMBER_UNDERSHOOT, Property
from parcelbin.processes.aerosol import has_aerosol


def _has_pure_particles(groups: Groups) -> bool:
    """Whether drops or ice without solute can come to share a bin with some that have it."""
    spectra = (groups[name] for name in NAMES if name in groups)
    starts_pure = any(not one.is_empty and not any(one.component_fraction) for one in spectra)
    from_vapour = "freezing" in groups and groups["freezing"].nucleation == "meyers"
    return has_aerosol(groups) and (starts_pure or (from_vapour and "scavenging" in groups))


def _one_in_each(case: Case, number: Array, mass: Array) -> Array:
    return np.asarray(number * (mass[..., 1:, :, :].sum(axis=-3) > 0.0))


INCLUSIONS = Property(
    "inclusion_number",
    "kg-1",
    "aerosol particles in the solute",
    undershoot=NUMBER_UNDERSHOOT,
    start=_one_in_each,
    when=_has_pure_particles,
    is_conserved=False,
    is_optional=True,
)
