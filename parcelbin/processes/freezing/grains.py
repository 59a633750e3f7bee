"""Which components are dust, and the properties by which a bin knows its grains."""

import math

import numpy as np

from parcelbin.constants import SPHERE, Array
from parcelbin.core.case import Case
from parcelbin.core.keys import Groups
from parcelbin.core.process import NUMBER_UNDERSHOOT, Property
from parcelbin.physics.substances import KNOWN_SUBSTANCES, usual_name
from parcelbin.processes.aerosol import has_aerosol
from parcelbin.simd.functions import ratio

ON_DUST = ("niemand", "abifm")
_INSOLUBLE = 0.05  # kappa; dust takes up about this much water by adsorption


def dust_components(case: Case) -> list[int]:
    """The components named as dust; else any called dust; else the unknown, insoluble aerosol."""
    names = [one.name.lower() for one in case.components]
    if given := [name.strip().lower() for name in case.groups["freezing"].dust_component]:
        return [at for at, name in enumerate(names) if at and name in given]
    return [at for at, name in enumerate(names) if "dust" in name] or [
        at
        for at, one in enumerate(case.components)
        if one.kappa <= _INSOLUBLE
        and usual_name(one.name) not in KNOWN_SUBSTANCES
        and has_aerosol(case.groups)
        and any(mode.mass_fractions[at] for mode in case.modes)
    ]


def _dust_volume(case: Case, mass: Array) -> Array:
    volumes = (mass[..., at, :, :] / case.components[at].density for at in dust_components(case))
    return np.maximum(sum(volumes), 0.0)


def _starting_grains(case: Case, number: Array, mass: Array) -> Array:
    """The grains at the start: one in each particle with dust."""
    return np.asarray(number * (_dust_volume(case, mass) > 0.0))


def _starting_surface(case: Case, number: Array, mass: Array) -> Array:
    radius = np.cbrt(ratio(_dust_volume(case, mass), SPHERE * number))
    return np.asarray(4.0 * math.pi * number * radius**2)


def _scheme(groups: Groups) -> str | None:
    return groups["freezing"].nucleation if "freezing" in groups else None


PROPERTIES = (
    Property(
        "dust_number",
        "kg-1",
        "grains of dust",
        undershoot=NUMBER_UNDERSHOOT,
        start=_starting_grains,
        when=lambda groups: _scheme(groups) in ON_DUST,
    ),
    Property(
        "dust_surface",
        "m2 kg-1",
        "surface of the dust",
        undershoot=1e-3,
        start=_starting_surface,
        when=lambda groups: _scheme(groups) in ON_DUST,
    ),
    Property(
        "tried_sites",
        "kg-1",
        "sites expected at the lowest temperature so far, on the dust",
        undershoot=NUMBER_UNDERSHOOT,
        when=lambda groups: _scheme(groups) == "niemand",
        is_conserved=False,
    ),
)
