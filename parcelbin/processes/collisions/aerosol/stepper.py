"""The coagulation of a case's aerosol, beside the collisions of its drops."""

import numpy as np

from parcelbin.constants import SPHERE
from parcelbin.core.case import Case
from parcelbin.core.process import Stepper
from parcelbin.core.state import Air, State, by_cell
from parcelbin.particles.populations import aerosol_bins
from parcelbin.physics.kernels.brownian import attraction_table
from parcelbin.processes.aerosol import counting, number_counter, solids_of
from parcelbin.processes.collisions.aerosol.kernel import Ladder, coagulate
from parcelbin.processes.collisions.aerosol.pair_kernel import Terms
from parcelbin.processes.collisions.settings import Coagulation
from parcelbin.simd.threads import share_tiles
from parcelbin.simd.tiles import all_tiles

COUNTER = number_counter(
    "coagulated_number",
    "particles of the mode that larger ones have collected",
    lambda groups: "coagulation" in groups and groups["coagulation"].aerosol,
)


def _ladder(case: Case) -> Ladder:
    edges = [SPHERE * mode.radius_edges**3 for mode in case.modes]
    bounds = np.concatenate([np.column_stack([one[:-1], one[1:]]) for one in edges])
    lower, upper = bounds.T
    order = np.argsort(np.where(lower > 0.0, lower, 0.5 * upper), kind="stable")
    ends = np.cumsum([mode.n_bins for mode in case.modes])
    targets = []
    for rank, k in enumerate(order):
        own = upper[k : ends[ends > k][0]]
        targets.append(k + np.searchsorted(own, lower[k] + lower[order[: rank + 1]], "right"))
    return Ladder(order, bounds, np.concatenate(targets))


def _terms(settings: Coagulation) -> Terms:
    counts = {name: float(settings.kernel.count(name)) for name in Terms._fields[:8]}
    counts["constant"] *= settings.constant_kernel
    counts["golovin"] *= settings.golovin_b
    counts["product"] *= settings.product_c
    attracts = "van_der_waals" in settings.kernel
    table = np.array(attraction_table(settings.hamaker_kt)) if attracts else np.empty((3, 0))
    return Terms(**counts, dissipation_rate=settings.dissipation_rate, attraction=table)


class WithAerosol:
    def __init__(self, case: Case, threads: int, of_drops: Stepper) -> None:
        self._case, self._threads, self._of_drops = case, threads, of_drops
        self._rules = _ladder(case), solids_of(case), _terms(case.groups["coagulation"])

    def step(self, state: State, dt: float, air_before: Air) -> None:
        tiles = all_tiles(state.temperature.size if dt > 0.0 else 0)
        cells = aerosol_bins(state), Air(*map(by_cell, state.air)), by_cell(state.dry_air_density)
        with counting(self._case, state, COUNTER.name):
            share_tiles(coagulate, len(tiles), self._threads, tiles, *cells, self._rules, dt)
        if self._case.may_hold_drops or state.number.any():
            self._of_drops.step(state, dt, air_before)
