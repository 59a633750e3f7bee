"""The outputs that follow from the state alone."""

import numpy as np

from parcelbin.core.case import Case
from parcelbin.core.outputs import Series, Snapshot
from parcelbin.diagnostics.reflectivity import reflectivity
from parcelbin.particles.drop_moments import Moments, drop_moments


def has_own_criterion(case: Case) -> bool:
    """Whether a parcel has a criterion of its own for what counts as a droplet."""
    return "parcel" in case.groups and case.groups["parcel"].droplet_criterion != "activated"


def _moments(now: Snapshot) -> Moments:
    return drop_moments(now.apart, now.case.grid.mass_edges)


OUTPUTS = (
    Series(
        "supersaturation",
        "cell",
        "1",
        "supersaturation over water",
        lambda now: now.supersaturation,
    ),
    Series(
        "peak_supersaturation",
        "cell",
        "1",
        "largest supersaturation so far, over all sub-steps",
        lambda now: np.maximum(now.state.peak_supersaturation[:, 0], now.supersaturation),
    ),
    Series(
        "droplet_number",
        "cell",
        "kg-1",
        "drops of all sizes",
        lambda now: now.number[:, 0].sum(axis=1),
        when=lambda case: not has_own_criterion(case),
    ),
    Series(
        "effective_radius",
        "cell",
        "m",
        "effective radius of the drops, 0 in clear air",
        lambda now: now.once(_moments).effective_radius[:, 0],
    ),
    Series(
        "mean_radius",
        "cell",
        "m",
        "mean radius of the drops, 0 in clear air",
        lambda now: now.once(_moments).mean_radius[:, 0],
    ),
    Series(
        "spectral_width",
        "cell",
        "m",
        "standard deviation of the drops' radius",
        lambda now: now.once(_moments).spectral_width[:, 0],
    ),
    Series(
        "reflectivity",
        "cell",
        "dBZ",
        "Rayleigh reflectivity, at least -99",
        lambda now: reflectivity(now.apart, now.once(_moments))[:, 0],
        standard_name="equivalent_reflectivity_factor",
    ),
)
