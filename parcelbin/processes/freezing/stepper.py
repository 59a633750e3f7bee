"""A step of nucleation, freezing and melting. Each runs only in the cells that it can change."""

from collections.abc import Callable
from typing import Any

import numpy as np

from parcelbin.constants import MELTING_POINT, Array
from parcelbin.core.case import Case
from parcelbin.core.categories import ICE
from parcelbin.core.frozen_properties import HELD_LIQUID
from parcelbin.core.process import Execution
from parcelbin.core.state import Air, State, by_cell
from parcelbin.particles.populations import aerosol_bins, cohort_bins, particle_bins, without_bins
from parcelbin.particles.water import cell_water, release_heat
from parcelbin.physics.drop_temperature import heat_balance, wet_bulb_temperature
from parcelbin.physics.nucleation import ABIFM_FITS
from parcelbin.processes.freezing import dust, grains, kernel, melting, nuclei
from parcelbin.processes.freezing.settings import Freezing
from parcelbin.processes.freezing_rules import drop_rules, new_crystal
from parcelbin.simd.threads import share_tiles
from parcelbin.simd.tiles import form_tiles

_COARSE_RADIUS = 0.25e-6  # m, above which DeMott et al. count particles


def _coarse_particles(case: Case) -> float:
    """The particles [kg-1] that DeMott et al. count, at the start."""
    edges = np.array([_COARSE_RADIUS, np.inf])
    count = sum(mode.number_concentration * mode.spectrum(edges)[0].item() for mode in case.modes)
    return float(max(count, 1e-30) / case.initial_density(np.zeros(1)).item())


def _dust_rules(case: Case, settings: Freezing) -> dust.DustRules:
    first = 1 + len(case.components) + case.properties.index(grains.PROPERTIES[0].name)
    belongs = np.zeros(1 + len(case.components) + len(case.properties), dtype=np.intp)
    belongs[[1 + at for at in grains.dust_components(case)]] = 1
    belongs[first : first + sum(one.when(case.groups) for one in grains.PROPERTIES)] = 1
    fit = ABIFM_FITS[settings.mineral]
    return dust.DustRules(first, belongs, settings.nucleation == "niemand", fit)


class FreezingAndMelting:
    def __init__(self, case: Case, execution: Execution) -> None:
        off = Freezing(immersion=False, homogeneous=False, nucleation="none")
        settings, edges = case.groups.get("freezing", off), case.grid.mass_edges
        self._scheme = settings.nucleation
        self._threads = execution.threads
        self._laws = kernel.Laws(settings.immersion, settings.homogeneous, case.has_latent_heating)
        self._drops = drop_rules(case)
        self._coarse, self._crystal = _coarse_particles(case), new_crystal(case)
        self._dust = _dust_rules(case, settings) if self._scheme in grains.ON_DUST else None
        self._melting = melting.MeltingRules(
            "melting" in case.groups,
            case.has_frozen_properties and "coagulation" not in case.groups,
            case.has_latent_heating,
            case.habits,
            case.groups["liquid"].has_fixed_speeds,
            edges,
        )

    def _run(self, function: Callable[..., None], cells: Any, *arguments: object) -> None:
        tiles = form_tiles(np.flatnonzero(cells))
        share_tiles(function, len(tiles), self._threads, tiles, *arguments)

    def _coldest(self, air: Air) -> Array:
        """The temperature [K] of the coldest drops that each cell could have."""
        if not self._drops.evaporate:
            return air.temperature
        return np.minimum(air.temperature, wet_bulb_temperature(heat_balance(*air)))

    def _nucleate(self, state: State, air: Air, dt: float) -> None:
        bins, cohorts, used = particle_bins(state), cohort_bins(state), by_cell(state.used_nuclei)
        cold = air.temperature < MELTING_POINT
        if self._dust:
            haze = without_bins(cohorts) if self._dust.is_singular else aerosol_bins(state)
            cold = self._coldest(air) < MELTING_POINT
            self._run(
                dust.freeze_on_dust, cold, bins, (cohorts, haze), air, self._dust, self._drops, dt
            )
        elif self._scheme == "meyers":
            density = by_cell(state.dry_air_density)
            self._run(nuclei.nucleate_from_vapour, cold, bins, air, density, used, *self._crystal)
        else:
            arguments = bins, cohorts, air, used, self._coarse, self._drops
            self._run(nuclei.nucleate_in_droplets, cold, *arguments)

    def step(self, state: State, dt: float, air_before: Air) -> None:
        if dt == 0.0:
            return
        air, bins = Air(*map(by_cell, state.air)), particle_bins(state)
        had = cell_water(state)
        if self._scheme != "none":
            had = had._replace(vapour=had.vapour.copy())
            self._nucleate(state, air, dt)
            if self._laws.heating:
                release_heat(state, had)
        if self._laws.immersion or self._laws.homogeneous:
            warmest = MELTING_POINT if self._laws.immersion else kernel.WARMEST_HOMOGENEOUS
            cold = self._coldest(air) < warmest
            arguments = bins, cohort_bins(state), air, had.total, self._laws, self._drops
            self._run(kernel.freeze_drops, cold, *arguments, dt)
        rules = self._melting
        if rules.melts:
            is_due = (air.temperature > MELTING_POINT) & bins.number[ICE:].any(axis=(0, 1))
            if rules.refreezes:
                is_due |= bins.frozen_properties[:, HELD_LIQUID].any(axis=(0, 1))
            self._run(melting.melt_ice, is_due, bins, air, had.total, rules, dt)
