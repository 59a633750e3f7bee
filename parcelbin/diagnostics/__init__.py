"""The outputs that follow from the state alone."""

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.outputs import Series, Snapshot
from parcelbin.diagnostics import moments
from parcelbin.physics.thermodynamics import supersaturation


def _supersaturation(now: Snapshot) -> Array:
    return np.asarray(supersaturation(*now.state.air)[:, 0])


def _mean_and_width(now: Snapshot) -> tuple[Array, Array]:
    return moments.mean_and_width(now.number[:, 0], now.mass[:, 0], now.case.grid.mass_edges)


OUTPUTS = (
    Series(
        "supersaturation",
        "cell",
        "1",
        "supersaturation over water",
        lambda now: now.once(_supersaturation),
    ),
    Series(
        "peak_supersaturation",
        "cell",
        "1",
        "largest supersaturation so far, over all sub-steps",
        lambda now: np.maximum(now.state.peak_supersaturation[:, 0], now.once(_supersaturation)),
    ),
    Series(
        "droplet_number",
        "cell",
        "kg-1",
        "drops of all sizes",
        lambda now: now.number[:, 0].sum(axis=1),
    ),
    Series(
        "effective_radius",
        "cell",
        "m",
        "effective radius of the drops, 0 in clear air",
        lambda now: moments.effective_radius(now.number[:, 0], now.mass[:, 0]),
    ),
    Series(
        "mean_radius",
        "cell",
        "m",
        "mean radius of the drops, 0 in clear air",
        lambda now: now.once(_mean_and_width)[0],
    ),
    Series(
        "spectral_width",
        "cell",
        "m",
        "standard deviation of the drops' radius",
        lambda now: now.once(_mean_and_width)[1],
    ),
    Series(
        "reflectivity",
        "cell",
        "dBZ",
        "Rayleigh reflectivity, at least -99",
        lambda now: moments.reflectivity(now.number, now.mass, now.state.dry_air_density[:, 0]),
        standard_name="equivalent_reflectivity_factor",
    ),
)
