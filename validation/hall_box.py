"""The case hall_box against an independent converged spectrum."""

import numpy as np

from parcelbin.results import accuracy
from validation.reference import read_reference
from validation.runs import run_despite_warnings


def moments(result, mass=None):
    """M0, M2 and M3 per m3 as (time, order), of the result's spectra or of others on its grid."""
    return accuracy.moments(
        accuracy.mass_spectra(result) if mass is None else mass, result.bin_mass.values
    )


def hall_spectra():
    """(10 to 60 min, bin): the converged solution of hall_box, on 8 bins per doubling."""
    table = read_reference("hall_converged_spectrum.csv")
    return np.array([table[name] for name in table.dtype.names[1:]])


def hall_errors(bins_per_doubling, overrides=()):
    """The worst relative errors of M0, M2 and M3 over the hour of hall_box."""
    settings = {"grid.bins_per_doubling": bins_per_doubling, "run.output_interval": 600.0}
    result = run_despite_warnings("hall_box", settings | dict(overrides)).isel(time=slice(1, None))
    summed = accuracy.coarsened(hall_spectra(), 8 // bins_per_doubling, result.sizes["bin"])
    return np.abs(moments(result) / moments(result, summed) - 1.0).max(axis=0)
