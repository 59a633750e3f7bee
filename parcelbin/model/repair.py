"""Mends what a host's advection does to the bins, keeping each component's mass."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from parcelbin.constants import SPHERE, TRACE_NUMBER, Array, Indices
from parcelbin.core.grid import AerosolMode, Grid
from parcelbin.core.state import State, by_cell
from parcelbin.model.checks import LARGEST, RangeCheck
from parcelbin.physics.energy import temperature_after
from parcelbin.physics.substances import Substance
from parcelbin.simd.compiler import entry_point, inline, routine
from parcelbin.simd.threads import share_tiles
from parcelbin.simd.tiles import next_tile

_BLOCK = 1024  # cells that a thread surveys at once
_ROUNDING = 1e-9
_FARTHEST_MOVE = 10.0  # in mass. Beyond it the number is noise, and the mass tells the size.
_OPEN = 1e200
_check_amounts = RangeCheck("number", "mass", "aerosol_number", "aerosol_mass")
# Rows of a table of bins: the range of a tidy mean, and the mean of particles without a number.
_LOWEST, _HIGHEST, _USUAL = range(3)


class Repairs(NamedTuple):
    """How many values a step had to mend in the state that it was given."""

    negative: int = 0  # set to zero, at the cost of the other bins
    mass_without_number: int = 0  # bins given a number
    mean_outside_bin: int = 0  # bins whose particles moved, or whose number was reset
    unconserved: int = 0  # negative totals of a column, which only new mass could fill


class _Bins(NamedTuple):
    """Particles on one grid. A mean is the weighted sum of the components over the number."""

    number: Array  # (category, bin, level, column)
    mass: Array  # (category, component, bin, level, column)
    weights: Array  # (component)
    table: Array


class Repairer:
    def __init__(
        self,
        grid: Grid,
        components: Sequence[Substance],
        modes: Sequence[AerosolMode],
        latent_heating: bool,
        top_down: bool,
        threads: int,
    ) -> None:
        self._latent_heating, self._top_down, self._threads = latent_heating, top_down, threads
        inner = grid.mass_edges[1:-1]
        table = [
            np.append(0.0, inner * (1.0 - _ROUNDING)),
            np.append(inner * (1.0 + _ROUNDING), _OPEN),
            grid.mass_centres,
        ]
        self._wet = np.ones(len(components)), np.array(table)
        # Haze need not keep to its dry-size bin, so only a mean far outside counts.
        tables = [np.empty((3, 0))]
        for mode in modes:
            inner = SPHERE * mode.radius_edges[1:-1] ** 3
            lowest = np.append(0.0, inner / _FARTHEST_MOVE)
            highest = np.append(inner * _FARTHEST_MOVE, _OPEN)
            tables.append(np.array([lowest, highest, np.append(inner, inner[-1])]))
        self._dry = (
            np.array([0.0, *(1.0 / one.density for one in components[1:])]),
            np.hstack(tables),
        )

    def repair(self, state: State) -> Repairs:
        """Raises `StateError`, before any change, for amounts beyond repair."""
        untidy = np.zeros(state.temperature.size, dtype=np.intp)
        kinds = [_Bins(state.number, state.mass, *self._wet)]
        if state.aerosol_number.size:
            kinds.append(_Bins(state.aerosol_number[None], state.aerosol_mass[None], *self._dry))
        n_blocks = -(-untidy.size // _BLOCK)
        for number, mass, weights, table in kinds:
            share_tiles(
                _survey,
                n_blocks,
                self._threads,
                by_cell(number),
                by_cell(mass),
                weights,
                table,
                untidy,
            )
        _mark_negative(by_cell(state.gas), state.used_nuclei.ravel(), untidy)
        if not np.count_nonzero(untidy):
            return Repairs()

        _check_amounts(state)
        levels = np.arange(len(state.temperature))
        counts = np.zeros(len(Repairs._fields), dtype=np.intp)
        counts[0] = np.count_nonzero(state.used_nuclei < 0.0)
        np.maximum(state.used_nuclei, 0.0, out=state.used_nuclei)
        _repair(
            (kinds[0], _Bins(state.aerosol_number[None], state.aerosol_mass[None], *self._dry)),
            _Air(
                state.temperature,
                state.vapour,
                state.gas,
                state.dry_air_density * state.layer_thickness,
                self._latent_heating,
            ),
            levels[::-1].copy() if self._top_down else levels,
            untidy.reshape(state.temperature.shape),
            counts,
        )
        return Repairs(*counts.tolist())


class _Air(NamedTuple):
    temperature: Array
    vapour: Array
    gas: Array
    mass: Array  # kg m-2
    latent_heating: bool


@inline
def _is_misplaced(number: float, total: float, lowest: float, highest: float, usual: float) -> bool:
    too_large = (total > highest * number) & (total > TRACE_NUMBER * usual)
    return too_large | ((number > TRACE_NUMBER) & (total <= lowest * number))


@entry_point
def _survey(
    counter: Indices, number: Array, mass: Array, weights: Array, table: Array, untidy: Indices
) -> None:
    """One quick pass that marks the cells with any value out of order, NaN included."""
    _survey_blocks(counter, number, mass, weights, table, untidy, np.empty(_BLOCK))


@routine
def _survey_blocks(
    counter: Indices,
    number: Array,
    mass: Array,
    weights: Array,
    table: Array,
    untidy: Indices,
    totals: Array,
) -> None:
    n_categories, n_components, n_bins, n_cells = mass.shape
    while True:
        start = _BLOCK * next_tile(counter)
        if start >= n_cells:
            return
        marks = untidy[start : start + _BLOCK]
        for category in range(n_categories):
            for k in range(n_bins):
                for cell in range(marks.size):
                    totals[cell] = 0.0
                for component in range(n_components):
                    values, weight = mass[category, component, k, start:], weights[component]
                    for cell in range(marks.size):
                        marks[cell] |= not ((values[cell] >= 0.0) & (values[cell] <= 1.0))
                        totals[cell] += weight * values[cell]
                values = number[category, k, start:]
                lowest, highest, usual = table[_LOWEST, k], table[_HIGHEST, k], table[_USUAL, k]
                for cell in range(marks.size):
                    count = values[cell]
                    marks[cell] |= not ((count >= 0.0) & (count <= LARGEST))
                    marks[cell] |= _is_misplaced(count, totals[cell], lowest, highest, usual)


@entry_point
def _mark_negative(gas: Array, used_nuclei: Array, untidy: Indices) -> None:
    for cell in range(untidy.size):
        untidy[cell] |= used_nuclei[cell] < 0.0
        for index in range(gas.shape[0]):
            untidy[cell] |= gas[index, cell] < 0.0


@routine
def _fill_from_bins(values: Array, counts: Indices) -> float:
    """Zero the negative values at the cost of the positive ones. Returns what is still owed."""
    owed = held = 0.0
    for k in range(values.size):
        if values[k] < 0.0:
            owed, values[k] = owed - values[k], 0.0
            counts[0] += 1
        held += values[k]
    if owed > 0.0 and held > 0.0:
        for k in range(values.size):
            values[k] *= max(1.0 - owed / held, 0.0)
    return max(owed - held, 0.0)


@routine
def _borrow(
    kinds: tuple[_Bins, _Bins], air: _Air, component: int, levels: Indices, column: int, owed: float
) -> float:
    """Take a mass per m2 from all particles at these levels. Returns what is still owed."""
    held = 0.0
    for taking in (False, True):
        for bins in kinds:
            for category in range(bins.mass.shape[0]):
                for k in range(bins.mass.shape[2]):
                    values = bins.mass[category, component, k]
                    for level in levels:
                        if not taking:
                            held += values[level, column] * air.mass[level, column]
                        elif held > 0.0:
                            values[level, column] *= max(1.0 - owed / held, 0.0)
    return max(owed - held, 0.0)


@routine
def _fill_cell(
    kinds: tuple[_Bins, _Bins], air: _Air, here: Indices, column: int, counts: Indices, owed: Array
) -> None:
    """Add to `owed[component]` what the cell itself cannot make up for."""
    level = here[0]
    for component in range(owed.size):
        lacking = frozen = 0.0
        for bins in kinds:
            for category in range(bins.mass.shape[0]):
                part = _fill_from_bins(bins.mass[category, component, :, level, column], counts)
                lacking, frozen = lacking + part, frozen + (part if category else 0.0)
        if component == 0 and 0.0 < lacking <= air.vapour[level, column]:
            air.vapour[level, column] -= lacking
            if air.latent_heating:
                warmed = temperature_after(air.temperature[level, column], -lacking, 0.0, frozen)
                air.temperature[level, column] = warmed[0]  # the formula gives lanes
        elif lacking > 0.0:
            owed[component] += _borrow(
                kinds, air, component, here, column, lacking * air.mass[level, column]
            )
    for bins in kinds:
        for category in range(bins.number.shape[0]):
            _fill_from_bins(bins.number[category, :, level, column], counts)


@routine
def _fill_gas(gas: Array, air_mass: Array, levels: Indices, counts: Indices) -> None:
    owed = held = 0.0
    for level in levels:
        if gas[level] < 0.0:
            owed, gas[level] = owed - gas[level] * air_mass[level], 0.0
            counts[0] += 1
        held += gas[level] * air_mass[level]
    if owed > 0.0 and held > 0.0:
        for level in levels:
            gas[level] *= max(1.0 - owed / held, 0.0)
    counts[3] += owed > held


@routine
def _place_means(number: Array, mass: Array, weights: Array, table: Array, counts: Indices) -> None:
    """In `number[bin]` and `mass[component, bin]`. Aerosol, whose water has no weight, stays."""
    for k in range(number.size):
        total = 0.0
        for component in range(weights.size):
            total += weights[component] * mass[component, k]
        lowest, highest, usual = table[_LOWEST, k], table[_HIGHEST, k], table[_USUAL, k]
        if not _is_misplaced(number[k], total, lowest, highest, usual):
            continue
        counts[2 if number[k] > 0.0 else 1] += 1
        mean = total / number[k]
        if weights[0] == 0.0 or not lowest / _FARTHEST_MOVE < mean < highest * _FARTHEST_MOVE:
            number[k] = total / usual
            continue
        target = 0
        while target < number.size - 1 and mean >= table[_HIGHEST, target]:
            target += 1
        moved, number[k] = number[k], 0.0
        number[target] += moved
        for component in range(weights.size):
            moved, mass[component, k] = mass[component, k], 0.0
            mass[component, target] += moved


@entry_point
def _repair(
    kinds: tuple[_Bins, _Bins], air: _Air, levels: Indices, untidy: Indices, counts: Indices
) -> None:
    """`levels` go from the ground up, so that the sums do not depend on the host's order."""
    owed = np.zeros(kinds[0].weights.size)
    for column in range(untidy.shape[1]):
        for index, level in enumerate(levels):
            if untidy[level, column]:
                _fill_cell(kinds, air, levels[index : index + 1], column, counts, owed)
        for gas in range(air.gas.shape[0]):
            _fill_gas(air.gas[gas, :, column], air.mass[:, column], levels, counts)
        borrowed = False
        for component in range(owed.size):
            if owed[component] > 0.0:
                counts[3] += _borrow(kinds, air, component, levels, column, owed[component]) > 0.0
                borrowed, owed[component] = True, 0.0
        for level in levels:
            if untidy[level, column] or borrowed:
                for number, mass, weights, table in kinds:
                    for category in range(number.shape[0]):
                        cell_number = number[category, :, level, column]
                        cell_mass = mass[category, :, :, level, column]
                        _place_means(cell_number, cell_mass, weights, table, counts)
