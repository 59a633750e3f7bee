"""The liquid of a state as one spectrum."""

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.state import FROZEN_PARTS, State, by_cell, once
from parcelbin.particles.layout import Bins


def all_drops(state: State) -> tuple[Array, Array]:
    """Copies of the number and the components' mass: in the bins, and then in any cohorts."""
    parts = [(state.number[0], state.mass[0])]
    parts += [(state["cohort_number"], state["cohort_mass"])] if state.has_cohorts else []
    number, mass = (np.concatenate(both, axis=-3) for both in zip(*parts, strict=True))
    return number, mass


_WITH_MASS = "properties", FROZEN_PARTS


@once
def particle_bins(state: State) -> Bins:
    """Views of the drops, the ice and the graupel, by cell."""
    mass = by_cell(state.mass)
    further = (by_cell(state[name]) if name in state else mass[:, :0] for name in _WITH_MASS)
    return Bins(by_cell(state.number), mass, *further)


def _by_dry_size(number: Array, mass: Array, properties: Array | None) -> Bins:
    mass = by_cell(mass)[None]
    held = mass[:, :0] if properties is None else by_cell(properties)[None]
    return Bins(by_cell(number)[None], mass, held, mass[:, :0])


@once
def aerosol_bins(state: State) -> Bins:
    """The same of the aerosol, as one category."""
    properties = state.further.get("aerosol_properties")
    return _by_dry_size(state.aerosol_number, state.aerosol_mass, properties)


@once
def cohort_bins(state: State) -> Bins:
    """The same of the cohorts. A state without them gives no bins."""
    if state.has_cohorts:
        properties = state.further.get("cohort_properties")
        return _by_dry_size(state["cohort_number"], state["cohort_mass"], properties)
    return without_bins(aerosol_bins(state))


def without_bins(bins: Bins) -> Bins:
    return Bins(bins.number[:, :0], *(values[:, :, :0] for values in bins[1:]))
