"""Freezing, ice nucleation and melting."""

import numpy as np

from parcelbin.constants import WATER_DENSITY
from parcelbin.core.case import Case
from parcelbin.core.groups.particles import habits, new_crystal
from parcelbin.core.process import CELL, NUMBER_UNDERSHOOT, Execution, Field, Process
from parcelbin.processes.freezing.kernel import NUCLEATION, FreezingAndMelting, PhaseRules
from parcelbin.processes.freezing.settings import Freezing, Melting

_COARSE_RADIUS = 0.25e-6  # m, above which DeMott et al. count particles


def _prepare(case: Case, execution: Execution) -> FreezingAndMelting:
    settings = case.groups.get("freezing") or Freezing(
        immersion=False, homogeneous=False, nucleation="none"
    )
    edges = np.array([_COARSE_RADIUS, np.inf])
    coarse = sum(mode.number_concentration * mode.spectrum(edges)[0].item() for mode in case.modes)
    rules = PhaseRules(
        settings.immersion,
        settings.homogeneous,
        NUCLEATION.index(settings.nucleation),
        "melting" in case.groups,
        max(coarse, 1e-30) / case.initial_density(np.zeros(1)).item(),
        int(np.searchsorted(case.grid.radius_centres, settings.graupel_radius)),
        *new_crystal(case),
        np.array([WATER_DENSITY * one.kappa / one.density for one in case.components]),
        habits(case),
        case.grid.mass_edges,
    )
    return FreezingAndMelting(rules, case.has_latent_heating, execution.threads)


PROCESS = Process(
    name="freezing_and_melting",
    groups=(Freezing, Melting),
    prepare=_prepare,
    fields=(
        Field(
            "used_nuclei",
            CELL,
            "kg-1",
            "ice nuclei that have made a crystal",
            undershoot=NUMBER_UNDERSHOOT,
            is_carried=True,
        ),
    ),
    changes_phase=True,
)
