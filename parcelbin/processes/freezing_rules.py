"""Where the frozen drops and the new crystals of a case go."""

import numpy as np

from parcelbin.core.case import Case
from parcelbin.particles.frozen_drops import DropRules
from parcelbin.physics.nucleation import NEW_CRYSTAL_MASS


def drop_rules(case: Case) -> DropRules:
    shatters = "freezing" in case.groups and case.groups["freezing"].drop_shattering
    kappa_mass = np.array([one.kappa_mass for one in case.components])
    evaporate = "condensation" in case.groups
    return DropRules(first_graupel_bin(case), shatters, evaporate, kappa_mass, case.grid.mass_edges)


GRAUPEL_RADIUS = 100e-6  # m


def first_graupel_bin(case: Case) -> int:
    """The first bin whose drops freeze to graupel, and not to ice."""
    radius = case.groups["freezing"].graupel_radius if "freezing" in case.groups else GRAUPEL_RADIUS
    return int(np.searchsorted(case.grid.radius_centres, radius))


def new_crystal(case: Case) -> tuple[int, float]:
    """The bin and the mass of a new crystal, within the grid."""
    centres = case.grid.mass_centres
    mass = float(np.clip(NEW_CRYSTAL_MASS, centres[0], centres[-1]))
    return int(np.searchsorted(case.grid.mass_edges, mass)) - 1, mass
