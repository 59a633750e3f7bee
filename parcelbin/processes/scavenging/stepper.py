"""A step of scavenging, in the cells that have drops or ice."""

import math
from itertools import pairwise

import numpy as np

from parcelbin.constants import TRACE_NUMBER, Array, Indices
from parcelbin.core.case import Case
from parcelbin.core.categories import LIQUID
from parcelbin.core.outputs import Snapshot
from parcelbin.core.process import Execution
from parcelbin.core.state import Air, State, by_cell
from parcelbin.particles.populations import aerosol_bins, cohort_bins, particle_bins
from parcelbin.particles.water import cell_water, release_heat
from parcelbin.physics.capture import CHARGE_PER_AREA
from parcelbin.physics.substances import usual_name
from parcelbin.processes.aerosol import by_bin, counting, number_counter, solids_of
from parcelbin.processes.freezing_rules import drop_rules
from parcelbin.processes.scavenging import contact, kernel
from parcelbin.processes.scavenging.collectors import CollectorRules
from parcelbin.processes.scavenging.settings import traced_components
from parcelbin.simd.threads import share_tiles
from parcelbin.simd.tiles import form_tiles

COLLECTED = "scavenged_mass"
COUNTER = number_counter(
    "scavenged_number", "particles of the mode that drops and ice have collected", lambda _: True
)
_GROUPS_PER_MODE = 6
_DOUBLINGS_PER_GROUP = 1.5
_SOOT_CONDUCTIVITY, _USUAL_CONDUCTIVITY = 4.2, 0.72  # W m-1 K-1


def _field(case: Case, name: str) -> int:
    return 1 + len(case.components) + case.properties.index(name) if name in case.properties else 0


def _groups(case: Case) -> Indices:
    n_bins = case.grid.n_bins
    rows: list[tuple[int, ...]] = []
    size = max(math.floor(_DOUBLINGS_PER_GROUP * case.grid.bins_per_doubling + 1e-6), 1)
    runs = [(category, n_bins, size) for category in range(len(case.categories))]
    if case.has_cohorts:
        runs += [(LIQUID, one.n_bins, -(-one.n_bins // _GROUPS_PER_MODE)) for one in case.modes]
    start = 0
    for category, count, size in runs:
        cuts = [*range(start, start + count, size), start + count]
        rows += [(category, *ends) for ends in pairwise(cuts)]
        start += count
    return np.array(rows, dtype=np.intp)


def _freezing_dust(case: Case) -> list[int]:
    """The components that freeze a drop on contact."""
    freezes = "freezing" in case.groups and case.groups["scavenging"].contact_freezing
    return case.groups["freezing"].dust_components(case) if freezes else []


def _collector_rules(case: Case) -> CollectorRules:
    settings, growth = case.groups["scavenging"], case.groups.get("condensation")
    freezes = bool(_freezing_dust(case))
    return CollectorRules(
        _groups(case),
        case.habits,
        case.groups["liquid"].has_fixed_speeds,
        drop_rules(case),
        freezes,
        freezes and case.groups["freezing"].acts_on_dust,
        (growth.mass_accommodation, growth.thermal_accommodation) if growth else (1.0, 1.0),
        settings.phoresis,
        CHARGE_PER_AREA * settings.charge_factor,
        _field(case, "charge"),
    )


def _aerosol_rules(case: Case) -> kernel.AerosolRules:
    settings = case.groups["scavenging"]
    solids = solids_of(case)
    indices = range(len(case.components))
    mostly = [case.components[int(np.argmax(mode.mass_fractions))].name for mode in case.modes]
    conductivity = settings.conductivity or [
        _SOOT_CONDUCTIVITY if usual_name(name) == "soot" else _USUAL_CONDUCTIVITY for name in mostly
    ]
    return kernel.AerosolRules(
        solids,
        by_bin(case, list(np.broadcast_to(conductivity, len(case.modes)))),
        np.isin(indices, traced_components(case)).astype(float),
        _field(case, COLLECTED),
        np.isin(indices, _freezing_dust(case)) * solids.specific_volume,
    )


class Scavenger:
    def __init__(self, case: Case, execution: Execution) -> None:
        self._case, self._threads = case, execution.threads
        self._of_aerosol, self._drops = _aerosol_rules(case), drop_rules(case)
        self._of_collectors = _collector_rules(case)

    def collect(self, state: State, dt: float, coefficients: Array) -> Array:
        """Scavenge for `dt`; return the active grains that met each liquid bin and cohort."""
        bins, cohorts, air = particle_bins(state), cohort_bins(state), Air(*map(by_cell, state.air))
        is_wet = (bins.number > TRACE_NUMBER).any(axis=(0, 1))
        tiles = form_tiles(np.flatnonzero(is_wet | (cohorts.number[0] > TRACE_NUMBER).any(axis=0)))
        n_cells = air.temperature.size if self._of_aerosol.dust_volume.any() else 0
        contacts = np.zeros((bins.number.shape[1] + cohorts.number.shape[1], n_cells))
        density = by_cell(state.dry_air_density)
        rules = self._of_collectors
        cells = kernel.ScavengingCells(
            bins, cohorts, aerosol_bins(state), air, density, contacts, coefficients
        )
        share_tiles(
            kernel.scavenge, len(tiles), self._threads, tiles, cells, self._of_aerosol, rules, dt
        )
        return contacts

    def step(self, state: State, dt: float, air_before: Air) -> None:
        case = self._case
        had = cell_water(state) if len(case.categories) > 1 and case.has_latent_heating else None
        if COLLECTED in case.properties:  # what an evaporated drop leaves is aerosol like any other
            state["aerosol_properties"][case.properties.index(COLLECTED)] = 0.0
        with counting(case, state, COUNTER.name):
            contacts = self.collect(state, dt, np.empty((0, 0)))
        if contacts.size:
            tiles = form_tiles(np.flatnonzero(contacts.any(axis=0)))
            drops = particle_bins(state), cohort_bins(state)
            arguments = tiles, *drops, contacts, by_cell(state.temperature), self._drops
            share_tiles(contact.freeze_on_contact, len(tiles), self._threads, *arguments)
        if had:
            release_heat(state, had)


def coefficients(now: Snapshot) -> Array:
    """The scavenging coefficients [s-1], by level and aerosol bin."""
    if Scavenger not in now.kept:
        now.kept[Scavenger] = Scavenger(now.case, Execution(threads=1))
    found = np.zeros(by_cell(now.apart.aerosol_number).shape)
    now.kept[Scavenger].collect(now.apart.copy(), 0.0, found)
    return found.T
