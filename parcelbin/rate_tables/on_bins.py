"""The bin model's rates for a block of bulk states."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import gammainc, gammaincc, gammaln

from parcelbin.bulk.on_bins import empty_state
from parcelbin.bulk.schemes.state import BulkState
from parcelbin.constants import WATER_DENSITY, WATER_SPHERE, Array
from parcelbin.core import categories
from parcelbin.core.case import Case
from parcelbin.core.rates import rows_of_change
from parcelbin.core.state import State
from parcelbin.diagnostics.rates.attribution import named_rates
from parcelbin.model.fields import fields_of
from parcelbin.numerics.bin_moments import Points, points_between
from parcelbin.particles.amounts import (
    CLOUD_NUMBER,
    RAIN_NUMBER,
    accumulators_in,
    measure_amounts,
    thresholds_on,
)
from parcelbin.physics.fall_speed import drag_terms, fall_speed
from parcelbin.physics.growth import continuum_resistance, resistance
from parcelbin.processes.collisions.assembly import collision_laws, solving
from parcelbin.rate_tables.columns import AMOUNTS
from parcelbin.rate_tables.of_runs import RUN_RATES
from parcelbin.rate_tables.states import Block
from parcelbin.simd.functions import ratio

_INSTANT = 1e-3  # s. Rates change by 1e-5 in it, and the amounts by far more than their rounding.
_MOST_OFF_GRID = 0.01
_OF_BREAKUP = {
    "breakup_mass": "breakup_rate",
    "cloud_breakup_number": "cloud_breakup_number_rate",
    "rain_breakup_number": "rain_breakup_number_rate",
}


def _slope(number: Array, mass: Array, shape: Array) -> Array:
    """The slope [m-1] of the gamma distribution in radius."""
    cube = WATER_SPHERE * (shape + 1.0) * (shape + 2.0) * (shape + 3.0)
    return np.where(number > 0.0, np.cbrt(ratio(cube * number, mass)), 1e4)


def _gamma_on_bins(number: Array, mass: Array, shape: Array, edges: Array) -> Array:
    """The amounts as (number or mass, bin, state). The outermost bins hold the tails beyond them.

    The quadrature stands for the exact `spectra.gamma`, which takes several times as long.
    """
    slope = _slope(number, mass, shape)
    width = math.log(edges[1] / edges[0])
    places, weights = np.polynomial.legendre.leggauss(max(3, math.ceil(50.0 * width)))
    shares = np.zeros((2, edges.size - 1, number.size))
    base = np.log(slope)
    for place, weight in zip(places, weights, strict=True):
        radius = edges[:-1, None] * math.exp(0.5 * width * (1.0 + place))
        exponent = (shape + 1.0) * (np.log(radius) + base) - radius * slope - gammaln(shape + 1.0)
        density = 0.5 * width * weight * np.exp(np.maximum(exponent, -200.0)) * (exponent > -200.0)
        shares[0] += density
        shares[1] += density * (WATER_SPHERE * radius**3 * ratio(number, mass))
    for row, order in enumerate((shape + 1.0, shape + 4.0)):
        shares[row, 0] += gammainc(order, slope * edges[0])
        shares[row, -1] += gammaincc(order, slope * edges[-1])
    return np.asarray(shares * ratio(np.array([number, mass]), shares.sum(axis=1))[:, None])


def _rain(points: Points, bulk: BulkState, fixed_speeds: bool) -> dict[str, Array]:
    temperature, pressure = bulk.temperature[:, None, None], bulk.pressure[:, None, None]
    radius = np.cbrt(points.mass / WATER_SPHERE)
    drag = drag_terms(temperature, pressure, fixed_speeds)
    speed = fall_speed(radius, drag)
    air = resistance(temperature, pressure, 1.0, 1.0)
    found = {}
    for order, name in enumerate(("number", "mass", "reflectivity")):
        weight = points.mass**order
        found[f"rain_speed_{name}"] = ratio(points.sum_of(weight * speed), points.sum_of(weight))
    continuum = continuum_resistance(air, 2.0 * radius * speed / drag.kinematic_viscosity)
    uptake = 4.0 * math.pi * WATER_DENSITY * radius**2 / (continuum * radius + air.kinetic)
    return found | {"rain_evaporation": points.sum_of(uptake)}


class OnBins:
    """The bin model's collisions, set up for bulk states. Threads may share it."""

    def __init__(self, case: Case, dt: float, moments: Sequence[float]) -> None:
        self._case = case
        self._dt = dt
        self._edges = case.grid.mass_edges
        self._orders = {"second_moment_rate": 2.0} | {
            f"moment_{one:g}_rate": one for one in moments
        }
        self._collisions = solving(case, 1, collision_laws(case))

    def refuse_misfits(self, block: Block) -> None:
        rows = block.good_rows()
        radii = self._case.grid.radius_edges
        bulk = block.state(rows)
        remedy = f"the grid of {radii[0]:.3g} to {radii[-1]:.3g} m"
        for kind, (number, mass, shape) in (("cloud", bulk[:3]), ("rain", bulk[3:6])):
            slope = _slope(number, mass, shape)
            outside = gammainc(shape + 4.0, slope * radii[0]) + gammaincc(
                shape + 4.0, slope * radii[-1]
            )
            cause = (
                f"over 1 % of the {kind}'s mass lies off {remedy}. Check the units, or set &grid."
            )
            block.refuse(rows[(number > 0.0) & (outside > _MOST_OFF_GRID)], cause)
        threshold = block.values["threshold_radius"]
        is_outside = (threshold <= radii[0]) | (threshold >= radii[-1])
        block.refuse(np.flatnonzero(is_outside), f"the threshold lies off {remedy}. Give it in m.")

    def _state(self, bulk: BulkState) -> State:
        """The model's state, in which each bulk state is a column of one level."""
        sizes = self._case.sizes | {"column": bulk.cloud_mass.size, "threshold": 1}
        state = empty_state(fields_of(self._case).values(), sizes)
        radii = self._case.grid.radius_edges
        spectrum = _gamma_on_bins(*bulk[:3], radii) + _gamma_on_bins(*bulk[3:6], radii)
        state.number[0, :, 0], state.mass[0, 0, :, 0] = spectrum / bulk.air_density
        state.temperature[0], state.pressure[0] = bulk.temperature, bulk.pressure
        state.dry_air_density[0] = bulk.air_density
        return state

    def _spectrum(self, state: State) -> tuple[Array, Array]:
        density = state.dry_air_density.T
        return state.number[0, :, 0].T * density, state.mass[0, 0, :, 0].T * density

    def rates(self, bulk: BulkState, threshold_radius: float) -> dict[str, Array]:
        state = self._state(bulk)
        dt = self._dt or _INSTANT
        threshold = WATER_SPHERE * threshold_radius**3
        thresholds = thresholds_on(self._edges, (threshold,))
        spectrum = self._spectrum(state)
        had = measure_amounts(state, thresholds) * bulk.air_density
        self._collisions.collide(state, dt, thresholds)
        has = measure_amounts(state, thresholds) * bulk.air_density
        sums = accumulators_in(state) * bulk.air_density
        first = self._case.accumulators.index(rows_of_change("collisions")[0])
        sums[first : first + len(has)] = has - had
        rates = named_rates(
            self._case, sums[:, 0] / dt, dict(zip(categories.AMOUNTS, had[:, 0], strict=True))
        )

        found = dict(zip(AMOUNTS, had[:, 0], strict=False))
        found |= {heading: rates[name] for heading, name in RUN_RATES.items()}
        before, after = (
            points_between(*one, self._edges) for one in (spectrum, self._spectrum(state))
        )
        moments = {
            name: (after.number * after.mass**order - before.number * before.mass**order).sum(
                axis=(1, 2)
            )
            / dt
            for name, order in self._orders.items()
        }
        found["second_moment_rate"] = moments["second_moment_rate"]
        first = int(thresholds.bins[0])
        rain = points_between(
            spectrum[0][:, first:], spectrum[1][:, first:], self._edges[first:], threshold
        )
        found |= _rain(rain, bulk, self._case.groups["liquid"].has_fixed_speeds)
        if "breakup" in self._case.groups:
            found |= {heading: rates[name] for heading, name in _OF_BREAKUP.items()}
        gained = rates["autoconversion_rate"] + rates["accretion_rate"] - rates["breakup_rate"]
        changes = (has - had)[:, 0] / dt
        tendencies = changes[CLOUD_NUMBER], -gained, changes[RAIN_NUMBER], gained
        found |= {f"{name}_tendency": one for name, one in zip(AMOUNTS, tendencies, strict=True)}
        if self._dt:
            found |= {f"final_{name}": one for name, one in zip(AMOUNTS, has[:, 0], strict=False)}
        return found | moments
