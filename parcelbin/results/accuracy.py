"""The error measures of Wang et al. (2007). Spectra are masses per bin, with the bins last."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.categories import NAMES

if TYPE_CHECKING:
    from xarray import Dataset

MEASURES = ("M0", "M2", "M3", "spectrum")
_FAINT = 1e-3  # of the most water at any time, below which a relative error means nothing


def mass_spectra(result: "Dataset", names: Iterable[str] = NAMES) -> Array:
    """The mass of the named categories as (time, bin), in kg m-3 or for a column in kg m-2."""
    mass = sum(result.get(f"{name}_mass", 0.0) for name in names) * result.dry_air_density
    if "height" in result.dims:
        mass = (mass * result.height_bounds.diff("bounds").squeeze("bounds")).sum("height")
    return np.asarray(mass.values)


def moments(spectra: Array, bin_mass: Array) -> Array:
    """M0, M2 and M3 along a new last axis, as if all drops had their bin's central mass: Eq. 48."""
    return spectra @ bin_mass[:, None] ** np.array([-1.0, 1.0, 2.0])


def coarsened(spectra: Array, factor: int, n_bins: int) -> Array:
    """Summed onto a grid with the same first edge, and bins `factor` times as wide."""
    owner = np.minimum(np.arange(spectra.shape[-1]) // factor, n_bins - 1)
    return spectra @ (owner[:, None] == np.arange(n_bins))


def worst_errors(spectra: Array, reference: Array, bin_mass: Array) -> Array:
    """The `MEASURES`, each at its worst time: Eq. 49, and the share of the mass in a wrong bin."""
    water = reference.sum(axis=-1)
    wet = water > _FAINT * water.max()
    spectra, reference = spectra[wet], reference[wet]
    relative = np.abs(moments(spectra, bin_mass) / moments(reference, bin_mass) - 1.0)
    misplaced = 0.5 * np.abs(spectra - reference).sum(axis=-1) / water[wet]
    return np.asarray(np.column_stack([relative, misplaced]).max(axis=0))
