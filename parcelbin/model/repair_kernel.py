"""Finds the cells whose bins are out of order, and mends them."""

from typing import NamedTuple

import numpy as np

from parcelbin.constants import LARGEST, TRACE_NUMBER, Array, Indices
from parcelbin.physics.energy import Water, temperature_after
from parcelbin.simd.compiler import entry_point, inline, routine, unsigned
from parcelbin.simd.memory import scalars
from parcelbin.simd.tiles import drawn_tiles

BLOCK = 1024  # cells that a thread surveys at once
FARTHEST_MOVE = 10.0  # in mass. Beyond it the number is noise, and the mass tells the size.
# Rows of a table of bins: the range of a tidy mean, and the mean of particles without a number.
_LOWEST, _HIGHEST, _USUAL = range(3)


class WeightedBins(NamedTuple):
    """Particles on one grid. A mean is the weighted sum of the components over the number."""

    number: Array  # (category, bin, level, column)
    mass: Array  # (category, component, bin, level, column)
    properties: Array  # (category, property, bin, level, column)
    frozen_properties: Array  # likewise, of the frozen categories
    weights: Array  # (component)
    table: Array


class ColumnAir(NamedTuple):
    temperature: Array
    vapour: Array
    water: Array  # in all
    ice: Array
    mass: Array  # kg m-2
    latent_heating: bool


@inline
def _is_misplaced(number: float, total: float, lowest: float, highest: float, usual: float) -> bool:
    too_large = (total > highest * number) & (total > TRACE_NUMBER * usual)
    return too_large | ((number > TRACE_NUMBER) & (total <= lowest * number))


@entry_point
def survey(
    counter: Indices, number: Array, mass: Array, weights: Array, table: Array, untidy: Indices
) -> None:
    """One quick pass that marks the cells with any value out of order, NaN included."""
    totals = np.empty(max(BLOCK, number.shape[1]))
    if untidy.size == 1:
        untidy[0] |= _survey_cell(number, mass, weights, table, totals)
    else:
        _survey_blocks(counter, number, mass, weights, table, untidy, totals)


@routine
def _survey_cell(number: Array, mass: Array, weights: Array, table: Array, totals: Array) -> bool:
    """Survey a state of one cell, whose bins are adjacent."""
    n_bins, is_untidy = unsigned(number.shape[1]), False
    for category in range(len(number)):
        for k in range(n_bins):
            totals[k] = 0.0
        for component in range(weights.size):
            values, weight = scalars(mass[category, component]), weights[component]
            for k in range(n_bins):
                is_untidy |= not ((values[k] >= 0.0) & (values[k] <= 1.0))
                totals[k] += weight * values[k]
        counts, lowest, highest, usual = scalars(number[category]), table[0], table[1], table[2]
        for k in range(n_bins):
            is_untidy |= not ((counts[k] >= 0.0) & (counts[k] <= LARGEST))
            is_untidy |= _is_misplaced(counts[k], totals[k], lowest[k], highest[k], usual[k])
    return is_untidy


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
    for block in drawn_tiles(counter, (n_cells + BLOCK - 1) // BLOCK):
        start = BLOCK * block
        marks = untidy[start : start + BLOCK]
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
    kinds: tuple[WeightedBins, ...],
    air: ColumnAir,
    component: int,
    levels: Indices,
    column: int,
    owed: float,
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
    kinds: tuple[WeightedBins, ...],
    air: ColumnAir,
    here: Indices,
    column: int,
    counts: Indices,
    owed: Array,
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
            had = Water(air.water[level, column], air.vapour[level, column], air.ice[level, column])
            air.vapour[level, column] -= lacking
            if air.latent_heating:
                has = Water(had.total, had.vapour - lacking, had.ice + frozen)
                warmed = temperature_after(air.temperature[level, column], had, has)
                air.temperature[level, column] = warmed[0]  # the formula gives lanes
        elif lacking > 0.0:
            owed[component] += _borrow(
                kinds, air, component, here, column, lacking * air.mass[level, column]
            )
    for bins in kinds:
        for category in range(bins.number.shape[0]):
            _fill_from_bins(bins.number[category, :, level, column], counts)


@routine
def _place_means(
    bins: WeightedBins, category: int, level: int, column: int, counts: Indices
) -> None:
    """Aerosol, whose water has no weight, stays in its bin."""
    number, mass = bins.number[category, :, level, column], bins.mass[category, :, :, level, column]
    weights, table = bins.weights, bins.table
    for k in range(number.size):
        total = 0.0
        for component in range(weights.size):
            total += weights[component] * mass[component, k]
        lowest, highest, usual = table[_LOWEST, k], table[_HIGHEST, k], table[_USUAL, k]
        if not _is_misplaced(number[k], total, lowest, highest, usual):
            continue
        counts[2 if number[k] > 0.0 else 1] += 1
        mean = total / number[k]
        if weights[0] == 0.0 or not lowest / FARTHEST_MOVE < mean < highest * FARTHEST_MOVE:
            number[k] = total / usual
            continue
        target = 0
        while target < number.size - 1 and mean >= table[_HIGHEST, target]:
            target += 1
        moved, number[k] = number[k], 0.0
        number[target] += moved
        frozen_properties = (
            bins.frozen_properties[category - 1, :, :, level, column] if category else mass[:0]
        )
        for rows in (mass, bins.properties[category, :, :, level, column], frozen_properties):
            for row in range(rows.shape[0]):
                moved, rows[row, k] = rows[row, k], 0.0
                rows[row, target] += moved


@entry_point
def repair_cells(
    kinds: tuple[WeightedBins, ...],
    air: ColumnAir,
    levels: Indices,
    untidy: Indices,
    counts: Indices,
) -> None:
    """Repair the untidy cells. `levels` go from the ground up, so that sums have one order."""
    owed = np.zeros(kinds[0].weights.size)
    for column in range(untidy.shape[1]):
        for index, level in enumerate(levels):
            if untidy[level, column]:
                _fill_cell(kinds, air, levels[index : index + 1], column, counts, owed)
        borrowed = False
        for component in range(owed.size):
            if owed[component] > 0.0:
                counts[3] += _borrow(kinds, air, component, levels, column, owed[component]) > 0.0
                borrowed, owed[component] = True, 0.0
        for level in levels:
            if untidy[level, column] or borrowed:
                for bins in kinds:
                    for category in range(bins.number.shape[0]):
                        _place_means(bins, category, level, column, counts)
