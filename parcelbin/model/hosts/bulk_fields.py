"""Between a state's bins and the mass and number of a bulk scheme."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from parcelbin.constants import RAIN_RADIUS, TRACE_NUMBER, WATER_SPHERE, Array
from parcelbin.core.case import Case
from parcelbin.core.categories import AMOUNTS, NAMES
from parcelbin.core.process import MASS_UNDERSHOOT, NUMBER_UNDERSHOOT
from parcelbin.core.rates import kinds_of
from parcelbin.core.state import FROZEN_PARTS, State
from parcelbin.diagnostics.activation import bisect
from parcelbin.diagnostics.reflectivity import reflectivity
from parcelbin.model.fields import fields_of
from parcelbin.model.hosts.conventions import LOWEST_PRESSURE
from parcelbin.model.initial import start_anew
from parcelbin.numerics.sums import added
from parcelbin.particles.amounts import measure_amounts, thresholds_on
from parcelbin.particles.drop_moments import drop_moments
from parcelbin.particles.populations import PARTICLE_FIELDS, all_drops
from parcelbin.particles.state_geometry import frozen_geometry_in
from parcelbin.physics.fall_speed import drag_terms, fall_speed
from parcelbin.physics.spectra import usual_cloud_shape
from parcelbin.simd.functions import ratio


class Named(dict[str, Array]):
    """Arrays by name, which are attributes too."""

    def __getattr__(self, name: str) -> Array:
        if name not in self:
            raise AttributeError(f"there is no {name}, only {', '.join(self)}.")
        return self[name]


def threshold_of(case: Case) -> float:
    """The mass from which a drop is rain [kg]. Without &rates it is an edge of the bins."""
    if case.threshold_masses.size:
        return float(case.threshold_masses[0])
    inner = case.grid.mass_edges[1:-1]
    return float(inner[np.abs(np.log(inner / (WATER_SPHERE * RAIN_RADIUS**3))).argmin()])


def _flux(case: Case, state: State, category: int, number: Array, mass: Array) -> Array:
    """The downward flux of a category's water [kg m-2 s-1]."""
    if category:
        speed = frozen_geometry_in(case, state, category).speed
    else:
        each = np.clip(ratio(added(mass), number), 1e-24, 1.0)
        air = state.temperature, np.maximum(state.pressure, LOWEST_PRESSURE)
        terms = drag_terms(*air, case.groups["liquid"].has_fixed_speeds)
        speed = fall_speed(np.cbrt(each / WATER_SPHERE), terms)
    return np.asarray(state.dry_air_density * added(speed * mass[0] * (number > TRACE_NUMBER)))


def to_bulk(case: Case, state: State) -> Named:
    cells = state.temperature.shape
    held = measure_amounts(state, thresholds_on(case.grid.mass_edges, (threshold_of(case),)))
    found = Named(zip(AMOUNTS, held.reshape(-1, *cells), strict=True))
    number, mass = (np.maximum(values, 0.0) for values in all_drops(state))
    drops = drop_moments(state, case.grid.mass_edges)
    found["effective_radius"] = drops.effective_radius
    found["reflectivity"] = reflectivity(state, drops)
    for index, name in enumerate(NAMES):
        found[f"{name}_flux"], found[f"{name}_precipitation"] = np.zeros(cells), np.zeros(cells[1])
        if index < len(state.number):
            own = (state.number[index], state.mass[index]) if index else (number, mass)
            found[f"{name}_flux"] = _flux(case, state, index, *own)
            found[f"{name}_precipitation"] = state.precipitation_flux[index].copy()
    return found


def _cut_gamma(number: Array, water: Array, shape: Array, edges: Array) -> Array:
    """The (number or mass, bin, cell) of a gamma in radius that ends at the outer `edges`."""
    places, weights = np.polynomial.legendre.leggauss(3)
    widths = np.diff(np.log(edges))[:, None]
    radius = (edges[:-1, None] * np.exp(0.5 * widths * (1.0 + places)))[..., None]
    weight, mass = (widths * weights)[..., None], WATER_SPHERE * radius**3

    def shares(slope: Array) -> tuple[Array, Array]:
        exponent = (shape + 1.0) * np.log(radius) - slope * radius
        density = weight * np.exp(np.maximum(exponent - exponent.max(axis=(0, 1)), -100.0))
        return density.sum(axis=1), (density * mass).sum(axis=1)

    def is_small_enough(slope: Array) -> Any:
        of_number, of_mass = shares(slope)
        return added(of_mass) * number < water * added(of_number)

    of_number, of_mass = shares(
        bisect(is_small_enough, np.full(number.shape, 1e-3 / edges[-1]), 300.0 / edges[0], 22)
    )
    fitting = water * added(of_number) / added(of_mass)
    number = np.where(np.abs(fitting - number) < 1e-3 * number, number, fitting)
    return np.array([of_number * (number / added(of_number)), of_mass * (water / added(of_mass))])


def _checked(case: Case, cells: tuple[int, ...], given: Mapping[str, Any]) -> dict[str, Array]:
    kinds = kinds_of(case)
    known, found = [f"{kind}_{of}" for kind in kinds for of in ("water", "number", "shape")], {}
    for name, values in given.items():
        if name not in known:
            raise ValueError(f"this case has no {name}. Choose from: {', '.join(known)}.")
        found[name] = values = np.broadcast_to(np.asarray(values, dtype=float), cells)
        lowest, highest = {
            "water": (-MASS_UNDERSHOOT, 0.1),
            "number": (-NUMBER_UNDERSHOOT, math.inf),
            "shape": (-0.9, 100.0),
        }[name.partition("_")[2]]
        for bad in values[~((values >= lowest) & (values < highest))][:1]:
            raise ValueError(f"{name} is {bad:g}, and must be from {lowest:g} to {highest:g}.")
    for kind in kinds:
        if (f"{kind}_water" in found) != (f"{kind}_number" in found):
            raise ValueError(f"give both {kind}_water and {kind}_number.")
    return found


def from_bulk(case: Case, state: State, factor: Array | float, given: Mapping[str, Any]) -> None:
    """The `factor` makes the given amounts per kg of dry air."""
    fields, edges = _checked(case, state.temperature.shape, given), case.grid.radius_edges
    threshold = np.cbrt(threshold_of(case) / WATER_SPHERE)
    below, above = edges[edges < threshold * (1.0 - 1e-9)], edges[edges > threshold * (1.0 + 1e-9)]
    places = {
        "cloud": (0, 0, np.append(below, threshold)),
        "rain": (0, edges.size - 1 - above.size, np.append(threshold, above)),
        "ice": (1, 0, edges),
        "graupel": (2, 0, edges),
    }
    for name in (name for names in PARTICLE_FIELDS[1:] for name in names if name in state):
        state[name][...] = 0.0
    for kind, (category, first, radii) in places.items():
        if f"{kind}_water" in fields:
            water, number = (
                fields[f"{kind}_water"] * factor,
                np.maximum(fields[f"{kind}_number"], 0.0) * factor,
            )
            usual = usual_cloud_shape(number * state.dry_air_density) * (kind == "cloud")
            shape, (levels, columns) = fields.get(f"{kind}_shape", usual), np.nonzero(water > 1e-30)
            for start in range(0, levels.size, 512):  # so that the work stays in the cache
                at = levels[start : start + 512], columns[start : start + 512]
                spectrum, bins = (
                    _cut_gamma(number[at], water[at], shape[at], radii),
                    slice(first, first + radii.size - 1),
                )
                state.number[category][bins, *at] += spectrum[0]
                state.mass[category, 0][bins, *at] += spectrum[1]
    if state.has_frozen_properties:
        start_anew(fields_of(case, extended=True)[FROZEN_PARTS], case, state)
