"""Asks the solver for the transfers among all categories of a tile."""

from typing import NamedTuple

from parcelbin.constants import TRACE_NUMBER, Indices
from parcelbin.numerics.air_lattice import Blend
from parcelbin.particles.layout import FieldLayout, total_mass
from parcelbin.processes.collisions.ice.factors import Factors, find_factors
from parcelbin.processes.collisions.method import LARGE, LAW, PRODUCT, SMALL, Method, Update
from parcelbin.processes.collisions.published.contract import (
    DRY_AIR_DENSITY,
    STEP,
    Kernel,
    Spectrum,
    Tile,
    Transfers,
)
from parcelbin.simd.compiler import call_address, inline, routine, unsigned
from parcelbin.simd.functions import any_lane, multiply_add, where
from parcelbin.simd.lanes import LaneArray, Lanes, Mask
from parcelbin.simd.signatures import PackedTables

# A bin waits to collide until it has this share of the mass, or 100 times that of the number.
_FAINTEST = 1e-18
NUMBER, MASS = range(2)  # of a spectrum, a total or an outflow


class CompiledSolver(NamedTuple):
    """A `PairSolver` on one grid, as compiled code takes it."""

    address: int  # of its `add_transfers`
    tables: PackedTables
    work_per_bin: int
    moments: int
    update: int
    shifts_bins: bool
    reach: int  # a product lands fewer than this many bins above its larger partner


class TransferRates(NamedTuple):
    """All transfers of a tile, per kg of air and second."""

    solver: CompiledSolver  # which gives them
    mass: LaneArray  # (source category, target category, target bin, source bin)
    number: LaneArray  # (source category, target category, source bin, target - source)
    absorbed: LaneArray  # (category, bin): particles that end inside their partners
    net: LaneArray  # (bin), from a solver that knows no partners
    bins: Indices  # (2): the first and the end of the bins that give or take
    spectra: LaneArray  # (category, number or mass, bin), as the solver sees them
    work: LaneArray
    cells: LaneArray  # as in `Tile`; the caller sets the density
    staying: LaneArray  # (law): a factor on its kernel, which the caller sets
    weights: LaneArray  # those of the blend, with that factor
    ranges: Indices  # (category, first or end)
    givers: Indices  # (category, first or end), of the bins whose mass may move
    linked: Indices  # (source category, target category): whether any pairing moves mass so
    blended: LaneArray  # (law, point): the kernel, for an implicit solver; then one of work
    factors: Factors
    first_row: Indices  # (1): zero


@routine
def _fill_spectrum(
    amounts: LaneArray, layout: FieldLayout, wanted: Mask, spectrum: LaneArray
) -> tuple[int, int]:
    """Return the first and the end of the bins that take part."""
    n_bins = amounts.shape[0]
    all_number, all_mass = 0.0, 0.0
    for k in range(n_bins):
        spectrum[MASS, k] = total_mass(amounts, k, layout)
        all_number += amounts[k, 0]
        all_mass += spectrum[MASS, k]
    first, end = n_bins, 0
    for k in range(n_bins):
        number, mass = amounts[k, 0], spectrum[MASS, k]
        counts = (number > 100.0 * _FAINTEST * all_number) | (mass > _FAINTEST * all_mass)
        active = wanted & counts & (number > TRACE_NUMBER) & (mass > 0.0)
        spectrum[NUMBER, k] = where(active, number, 0.0)
        spectrum[MASS, k] = where(wanted, mass, 0.0)
        if any_lane(active):
            first, end = min(first, k), k + 1
    return first, end


@inline
def _clear(rates: TransferRates, first: int, end: int) -> None:
    n_categories = rates.absorbed.shape[0]
    for source in range(n_categories):
        low, high = rates.givers[source, 0], rates.givers[source, 1]
        for k in range(first, end):
            rates.absorbed[source, k] = 0.0
            for target in range(source, n_categories):
                if rates.linked[source, target]:
                    numbers, masses = rates.number[source, target, k], rates.mass[source, target, k]
                    for offset in range(numbers.size):
                        numbers[offset] = 0.0
                    for i in range(unsigned(low), unsigned(min(k + 1, high))):
                        masses[i] = 0.0


@routine
def blend_kernel(method: Method, blend: Blend, rates: TransferRates) -> None:
    """Interpolate the kernel to a tile's air. Four points go together, as each sum must wait."""
    for law in range(method.kernel.shape[0]):
        values, blended = method.kernel[law], rates.blended[law]
        for start in range(0, blended.size, 4):
            point = unsigned(min(start, blended.size - 4))
            first = second = third = fourth = 0.0
            for n in range(blend.rows.size):
                weight, row = blend.weights[n], values[unsigned(blend.rows[n]), point:]
                first = multiply_add(weight, row[0], first)
                second = multiply_add(weight, row[1], second)
                third = multiply_add(weight, row[2], third)
                fourth = multiply_add(weight, row[3], fourth)
            part, staying = blended[point:], rates.staying[law]
            part[0], part[1] = first * staying, second * staying
            part[2], part[3] = third * staying, fourth * staying


@inline
def _spectrum(rates: TransferRates, category: int, lowest: int, highest: int) -> Spectrum:
    first = max(rates.ranges[category, 0], lowest)
    end = min(rates.ranges[category, 1], highest)
    return Spectrum(rates.spectra[category, NUMBER], rates.spectra[category, MASS], first, end)


@routine
def _predicted_kernel(
    row: int, spectra: tuple[Spectrum, Spectrum], method: Method, rates: TransferRates
) -> Kernel:
    small, large = spectra
    pairing = method.pairings[row]
    n_bins = rates.net.size
    at, blended = row - method.n_tabulated, rates.blended[-1]
    ranges = (small.first, small.end), (large.first, large.end)
    if blended.size:
        ranges = (0, n_bins), (0, n_bins)
    find_factors(rates.factors, at, (pairing[SMALL], pairing[LARGE]), ranges[0], ranges[1])
    factors, point = rates.factors.values[at], 0
    rates.weights[0] = rates.cells[DRY_AIR_DENSITY] * rates.staying[pairing[LAW]]
    for j in range(n_bins if blended.size else 0):
        for i in range(j + 1):
            blended[point] = rates.weights[0] * method.sum_kernel[0, point] * factors[j, i]
            point += 1
    return Kernel(method.sum_kernel, Blend(rates.first_row, rates.weights), blended, factors)


@routine
def evaluate(
    amounts: LaneArray,
    wanted: Mask,
    step: Lanes,
    method: Method,
    blend: Blend,
    rates: TransferRates,
) -> None:
    """Fill `rates` for `amounts[category, bin, field]`, with zeros in the lanes not wanted."""
    n_categories, n_bins = rates.absorbed.shape
    first, end = n_bins, 0
    is_implicit = rates.solver.update == Update.IMPLICIT.value
    # An implicit solver sees the number and the total mass alone.
    layout = FieldLayout(2, 2, 2) if is_implicit else method.layout
    for category in range(n_categories):
        low, high = _fill_spectrum(amounts[category], layout, wanted, rates.spectra[category])
        rates.ranges[category, 0], rates.ranges[category, 1] = low, high
        first, end = min(first, low), max(end, high)
    rates.bins[0], rates.bins[1] = first, min(end + rates.solver.reach, n_bins)
    for category in range(n_categories):
        bins = rates.ranges[category] if category < method.n_projected else rates.bins
        rates.givers[category, 0] = 0 if is_implicit else bins[0]
        rates.givers[category, 1] = n_bins if is_implicit else bins[1]
    if not is_implicit:  # whose step clears them as it reads them
        _clear(rates, rates.bins[0], rates.bins[1])
    rates.cells[STEP] = step
    for row in range(method.pairings.shape[0]):
        pairing = method.pairings[row]
        small, large, product, law = pairing[SMALL], pairing[LARGE], pairing[PRODUCT], pairing[LAW]
        occupied = (rates.ranges[small, 1] > 0) + (rates.ranges[large, 1] > 0)
        needed = 1 if is_implicit else 2
        if occupied < needed and rates.solver.update != Update.NET.value:
            continue
        lowest, highest = 0, n_bins
        if small != large and not is_implicit:  # the bins that have partners, and their neighbours
            lowest, highest = rates.ranges[small, 0] - 1, rates.ranges[large, 1] + 1
            if lowest + 2 >= highest:
                continue
        spectra = _spectrum(rates, small, 0, highest), _spectrum(rates, large, lowest, n_bins)
        if row < method.n_tabulated:
            for n in range(blend.rows.size):
                rates.weights[n] = blend.weights[n] * rates.staying[law]
            rows, none = Blend(blend.rows, rates.weights), rates.work[:0]
            kernel = Kernel(method.kernel[law], rows, rates.blended[law], none)
        elif any_lane(rates.staying[law] > 0.0):
            kernel = _predicted_kernel(row, spectra, method, rates)
        else:
            continue
        transfers = Transfers(
            rates.mass[small, product],
            rates.absorbed[small],
            rates.mass[large, product],
            rates.number[large, product],
            rates.net,
        )
        tile = Tile(
            spectra[0],
            spectra[1],
            _spectrum(rates, product, 0, n_bins),
            method.mass_edges,
            kernel,
            rates.solver.tables,
            rates.work,
            rates.cells,
        )
        call_address(rates.solver.address, (tile, transfers))
