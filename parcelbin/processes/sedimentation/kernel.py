"""Particles fall at the speed of their bin's mean mass, and leave the column at the ground.

In the symbols of docs/sedimentation.md, each amount psi follows d(rho psi)/dt = d(rho v psi)/dz. In
a sub-step h the share c = v h/dz of a layer empties into the one below, and its air holds

    psi + (1 - c)/2 ((2 - c) (psi_below - psi) + (1 + c) (psi - psi_above))/3,

where `leaving_excess` limits the last term. The lanes hold *rows*: one bin in one column. Work
arrays list the levels from the top down.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from parcelbin.constants import TRACE_NUMBER, WATER_SPHERE, Array, Indices
from parcelbin.core.categories import LIQUID
from parcelbin.core.frozen_properties import (
    FROZEN_PROPERTIES,
    GOES_WITH,
    HELD_LIQUID,
    WITH_LIQUID,
    WITH_NUMBER,
)
from parcelbin.core.state import Air, State
from parcelbin.numerics.flux import leaving_excess
from parcelbin.numerics.sums import added
from parcelbin.particles.aerosol_geometry import Solids, mean_particle
from parcelbin.particles.cohorts import dissolve_unlike_cohorts
from parcelbin.particles.frozen import bin_fractions, lane_geometry
from parcelbin.particles.layout import Bins, FieldLayout, field_arrays, field_layout, total_mass
from parcelbin.particles.populations import aerosol_bins, cohort_bins, particle_bins
from parcelbin.particles.water import cell_water
from parcelbin.physics.fall_speed import fall_speed
from parcelbin.physics.habits import HABITS, Habit
from parcelbin.physics.particle_motion import settling_speed
from parcelbin.processes.sedimentation.heat import carry_heat
from parcelbin.processes.sedimentation.layer_air import (
    DENSITY,
    N_AIR_TERMS,
    THICKNESS,
    drag_in,
    gas_in,
    set_air,
)
from parcelbin.simd.compiler import inline, routine, tile_kernel
from parcelbin.simd.functions import any_lane, broadcast, cbrt, clip, maximum, minimum, ratio, where
from parcelbin.simd.lanes import WIDTH, LaneArray, Lanes, lane_zeros
from parcelbin.simd.threads import share_tiles
from parcelbin.simd.tiles import drawn_tiles, even_step, form_tiles, load, store

# The mean mass, the air [kg m-2 s-1] that it falls through, and one more than its share of liquid.
_SIZE, _DESCENT, _WETNESS, _N_MEASURES = range(4)
_TRACE_OF_LIQUID = 1e-9  # a smaller share is lost in the rounding of `_WETNESS`


class FallOptions(NamedTuple):
    fixed_speeds: bool
    settles: bool  # whether the aerosol falls too
    carries_heat: bool
    top_down: bool


class _Columns(NamedTuple):
    temperature: Array
    pressure: Array
    density: Array
    thickness: Array
    levels: Indices  # from the top down


class _SedimentationWorkspace(NamedTuple):
    layout: FieldLayout
    amounts: LaneArray  # (position, field), from the top down
    air_mass: LaneArray  # (position), kg m-2
    air: LaneArray  # (position, term of `layer_air`)
    courant: LaneArray  # (position), per second
    geometry: LaneArray  # (position, measure); zero where there are no particles
    flux: LaneArray  # (field)
    fallen: LaneArray  # (field), per m2
    entering: LaneArray  # (field, and last the speed): per m3, above the top
    specific_volume: Array  # (component)
    shape: LaneArray  # of aerosol: its fractal dimension, and the radius of its spherules


class _Speeds(NamedTuple):
    fixed: bool
    frozen: bool
    habit: Habit  # if frozen
    # Size and speed vary through a layer. Without this, as in a host's bins, they are its means.
    graded: bool = False
    of_cohorts: bool = False
    of_aerosol: bool = False


class _Inflow(NamedTuple):
    amounts: Array  # (field, bin), per m3
    speed: Array  # (row)


_NO_INFLOW = _Inflow(np.empty((0, 0)), np.empty(0))


class Sedimentation:
    def __init__(
        self,
        mass_edges: Array,
        habits: Sequence[Habit],
        inflows: Mapping[int, Callable[[State, float], tuple[Array, Array]]],
        solids: Solids,
        options: FallOptions,
        threads: int,
    ) -> None:
        fixed_speeds, self._settles, self._carries_heat, self._top_down = options
        self._speeds = [_Speeds(fixed_speeds, False, HABITS["hail"])]
        self._speeds += [_Speeds(fixed_speeds, True, habit) for habit in habits]
        self._cohort_speeds = self._speeds[LIQUID]._replace(graded=True, of_cohorts=True)
        self._aerosol_speeds = self._speeds[LIQUID]._replace(fixed=False, of_aerosol=True)
        self._solids = solids
        self._inflows = inflows
        self._edges = mass_edges
        self._threads = threads

    def step(self, state: State, dt: float, air_before: Air) -> None:
        _, n_components, _, n_levels, _ = state.mass.shape
        levels = np.arange(n_levels)[:: 1 if self._top_down else -1].copy()
        air = _Columns(
            state.temperature, state.pressure, state.dry_air_density, state.layer_thickness, levels
        )
        dissolve_unlike_cohorts(state, self._edges, levels)
        had = cell_water(state) if self._carries_heat else None
        bins = particle_bins(state)
        landed = np.zeros((len(self._speeds), n_components, state.temperature.shape[1]))
        entered = np.zeros_like(landed[:, 0])
        for category, speeds in enumerate(self._speeds):
            has_rime = state.has_frozen_properties and speeds.frozen
            speeds = speeds._replace(graded=state.has_cohorts or has_rime)
            own = bins if speeds.frozen else bins._replace(frozen_properties=bins.mass[:, :0])
            inflow = _NO_INFLOW
            if category in self._inflows:
                amounts, speed = self._inflows[category](state, dt)
                inflow = _Inflow(amounts, speed.reshape(-1))
                entered[category] = dt * added(amounts[1, :, None] * speed)
            deposited = self._let_fall(own, category, air, speeds, dt, inflow)
            if category == LIQUID and state.has_cohorts:
                deposited += self._let_fall(cohort_bins(state), 0, air, self._cohort_speeds, dt)
            if category == LIQUID and self._settles:
                settled = self._let_fall(aerosol_bins(state), 0, air, self._aerosol_speeds, dt)
                deposited += settled
                if "settled_mass" in state:
                    state["settled_mass"][...] += settled[:n_components]
            landed[category] = deposited[:n_components]
            if has_rime:  # meltwater lands as rain
                liquid = np.clip(deposited[HELD_LIQUID - len(FROZEN_PROPERTIES)], 0.0, deposited[0])
                landed[LIQUID, 0] += liquid
                landed[category, 0] -= liquid
            if n_properties := bins.properties.shape[1]:
                state.further["deposited_properties"] += deposited[n_components:][:n_properties]
        state.deposited_mass += landed
        if dt > 0.0:
            state.precipitation_flux[:] = landed[:, 0] / dt
        if had:
            carry_heat(state, had, levels, entered)

    def _let_fall(
        self,
        bins: Bins,
        category: int,
        air: _Columns,
        speeds: _Speeds,
        dt: float,
        inflow: _Inflow = _NO_INFLOW,
    ) -> Array:
        """Let the bins fall, and return what lands by field, without the number, and column."""
        n_bins, n_columns = bins.number.shape[1], air.temperature.shape[1]
        tiles = form_tiles(np.arange(n_bins * n_columns))
        fallen = np.zeros((sum(rows.shape[1] for rows in bins[1:]), n_bins * n_columns))
        arguments = tiles, bins, category, air, speeds, self._solids, inflow, dt, fallen
        share_tiles(_fall, len(tiles), self._threads, *arguments)
        return added(fallen.reshape(-1, n_bins, n_columns).swapaxes(0, 1))


@routine
def _locate_rows(rows: Indices, n_levels: int, n_columns: int, places: Indices) -> None:
    """Fill `places` with the offsets, columns and bins of the rows bin * n_columns + column."""
    for lane in range(WIDTH):
        k, column = divmod(rows[lane], n_columns)
        places[0, lane], places[1, lane] = k * n_levels * n_columns + column, column
        places[2, lane] = k


@routine
def _load_rows(
    values: Array, air: _Columns, offsets: Indices, field: int, amounts: LaneArray
) -> bool:
    """Fill one field from `values[bin, cell]`; say whether it holds more than traces."""
    (n_levels, n_columns), levels = air.temperature.shape, air.levels
    flat, occupied = values.reshape(values.size), False
    for position in range(n_levels):
        amounts[position, field] = load(flat[levels[position] * n_columns :], offsets)
        occupied |= any_lane(amounts[position, field] > TRACE_NUMBER)
    return occupied


@routine
def _store_rows(
    values: Array, air: _Columns, offsets: Indices, field: int, amounts: LaneArray
) -> None:
    (n_levels, n_columns), levels = air.temperature.shape, air.levels
    flat = values.reshape(values.size)
    for position in range(n_levels):
        store(flat[levels[position] * n_columns :], offsets, amounts[position, field])


@routine
def _load_further_fields(
    bins: Bins, category: int, air: _Columns, offsets: Indices, work: _SedimentationWorkspace
) -> None:
    field = 1
    for array in field_arrays(bins, category)[1:]:
        for row in range(len(array)):
            _load_rows(array[row], air, offsets, field, work.amounts)
            work.fallen[field] = 0.0
            field += 1


@routine
def _store_fields(
    bins: Bins, category: int, air: _Columns, offsets: Indices, work: _SedimentationWorkspace
) -> None:
    field = 0
    for array in field_arrays(bins, category):
        for row in range(len(array)):
            _store_rows(array[row], air, offsets, field, work.amounts)
            field += 1


@routine
def _load_air(
    air: _Columns, columns: Indices, fixed_speeds: bool, work: _SedimentationWorkspace
) -> float:
    """Fill the work space with the air of the lanes' columns; return the Stokes diameter."""
    n_levels, stokes_diameter = work.air.shape[0], 0.0
    for position in range(n_levels):
        level, row = air.levels[position], work.air[position]
        row[THICKNESS] = load(air.thickness[level], columns)
        work.air_mass[position] = row[THICKNESS] * load(air.density[level], columns)
        temperature = load(air.temperature[level], columns)
        pressure = load(air.pressure[level], columns)
        stokes_diameter = set_air(row, temperature, pressure, fixed_speeds)
    return stokes_diameter


@inline
def _at_base(work: _SedimentationWorkspace, column: int, position: int, courant: Lanes) -> Lanes:
    """A measure of the particles that leave the layer, over that of all in it."""
    geometry, last = work.geometry, work.geometry.shape[0] - 1
    here = geometry[position, column]
    above, below = geometry[max(position - 1, 0), column], geometry[min(position + 1, last), column]
    above, below = where(above > 0.0, above, here), where(below > 0.0, below, here)
    return 1.0 + ratio(leaving_excess(above, here, below, courant), here)


@routine
def _shares_of_phases(
    work: _SedimentationWorkspace, position: int, share: Lanes
) -> tuple[Lanes, Lanes]:
    """The shares of the ice and of the liquid that leave with this share of their sum.

    They differ, as the lowest particles are the wettest.
    """
    wetness = work.geometry[position, _WETNESS]
    here, at_base = wetness - 1.0, wetness * _at_base(work, _WETNESS, position, share) - 1.0
    liquid = clip(share * at_base, maximum(share + here - 1.0, 0.0), minimum(here, share))
    of_ice, of_liquid = ratio(share - liquid, 1.0 - here), ratio(liquid, here)
    is_mixed = (here > _TRACE_OF_LIQUID) & (here < 1.0)
    return where(is_mixed, clip(of_ice, 0.0, 1.0), share), where(is_mixed, of_liquid, share)


@routine
def _shift(work: _SedimentationWorkspace, step: Lanes, speeds: _Speeds) -> None:
    """Move the particles down by one sub-step.

    All components give one share, so mean mass and composition stay in range. A cohort's droplets
    have one amount of solute, whatever their size.
    """
    amounts = work.amounts
    flux = work.flux
    behind = work.entering[0] * work.air[0, THICKNESS] / work.air_mass[0]
    n_levels, n_fields = amounts.shape
    for field in range(n_fields):
        flux[field] = work.entering[field] * work.entering[n_fields] * step
    for position in range(n_levels):
        here, courant = amounts[position, 0], work.courant[position] * step
        ahead = amounts[position + 1, 0] if position + 1 < n_levels else 2.0 * here - behind
        is_graded = speeds.graded and any_lane(courant > 0.0)
        if is_graded:
            courant = minimum(courant * _at_base(work, _DESCENT, position, courant), 1.0)
        excess = ratio(leaving_excess(behind, here, ahead, courant), here)
        share = mass_share = clip(courant * (1.0 + excess), 0.0, 1.0)
        if is_graded:
            mass_share = clip(share * _at_base(work, _SIZE, position, share), 0.0, 1.0)
        air_mass = work.air_mass[position]
        solute_share = share if speeds.of_cohorts else mass_share
        per_air = 1.0 / air_mass
        ice_share = liquid_share = mass_share
        if is_graded and any_lane(work.geometry[position, _WETNESS] > 1.0):
            ice_share, liquid_share = _shares_of_phases(work, position, mass_share)
        for field in range(n_fields):
            had = amounts[position, field]
            frozen_row = field - work.layout.first_frozen
            if frozen_row < 0:
                leaving = had * (solute_share if field > 1 else mass_share if field else share)
            elif GOES_WITH[frozen_row] == WITH_NUMBER:
                leaving = had * share
            else:
                with_liquid = GOES_WITH[frozen_row] == WITH_LIQUID
                leaving = had * (liquid_share if with_liquid else ice_share)
            amounts[position, field] = (had - leaving) + flux[field] * per_air
            flux[field] = leaving * air_mass
        behind = here
    for field in range(n_fields):
        work.fallen[field] += flux[field]


@routine
def _fall_rows(
    work: _SedimentationWorkspace, speeds: _Speeds, stokes_diameter: float, dt: float
) -> None:
    """Let each row fall for `dt`, in the sub-steps that its fastest layer needs."""
    amounts, courant = work.amounts, work.courant
    n_levels, remaining = amounts.shape[0], broadcast(dt)
    while any_lane(remaining > 0.0):
        fastest = work.entering[work.layout.n_fields] / work.air[0, THICKNESS]
        for position in range(n_levels):
            number, row = amounts[position, 0], work.air[position]
            geometry = work.geometry[position]
            courant[position] = geometry[_SIZE] = geometry[_DESCENT] = geometry[_WETNESS] = 0.0
            if any_lane(number > TRACE_NUMBER):
                mass = ratio(total_mass(amounts, position, work.layout), number)
                air = drag_in(row, stokes_diameter)
                if speeds.frozen:
                    fractions = bin_fractions(amounts[position], work.layout)
                    speed = lane_geometry(mass, fractions, speeds.habit, row[DENSITY], air).speed
                    geometry[_WETNESS] = where(number > TRACE_NUMBER, 1.0 + fractions.liquid, 0.0)
                elif speeds.of_aerosol:
                    dimension, spherule = work.shape[0], work.shape[1]
                    mean = mean_particle(
                        amounts[position], work.specific_volume, dimension, spherule
                    )
                    speed = settling_speed(mean.mass, mean.mobility_radius, gas_in(row), air)
                else:
                    speed = fall_speed(cbrt(mass * (1.0 / WATER_SPHERE)), air)
                courant[position] = where(number > TRACE_NUMBER, speed / row[THICKNESS], 0.0)
                fastest = maximum(fastest, courant[position])
                geometry[_SIZE] = where(number > TRACE_NUMBER, mass, 0.0)
                geometry[_DESCENT] = courant[position] * work.air_mass[position]
        step = even_step(remaining, fastest)
        _shift(work, step, speeds)
        remaining -= step


@tile_kernel("sedimentation")
def _fall(
    counter: Indices,
    tiles: Indices,
    bins: Bins,
    category: int,
    air: _Columns,
    speeds: _Speeds,
    solids: Solids,
    inflow: _Inflow,
    dt: float,
    fallen: Array,
) -> None:
    (n_levels, n_columns), layout = air.temperature.shape, field_layout(bins)
    work = _SedimentationWorkspace(
        layout,
        lane_zeros((n_levels, layout.n_fields)),
        lane_zeros((n_levels,)),
        lane_zeros((n_levels, N_AIR_TERMS)),
        lane_zeros((n_levels,)),
        lane_zeros((n_levels, _N_MEASURES)),
        lane_zeros((layout.n_fields,)),
        lane_zeros((layout.n_fields,)),
        lane_zeros((layout.n_fields + 1,)),
        solids.specific_volume,
        lane_zeros((2,)),
    )
    places = np.empty((3, WIDTH), dtype=np.intp)
    offsets, columns, row_bins = places[0], places[1], places[2]
    stokes_diameter = 0.0
    for tile in drawn_tiles(counter, len(tiles)):
        _locate_rows(tiles[tile], n_levels, n_columns, places)
        is_occupied = _load_rows(bins.number[category], air, offsets, 0, work.amounts)
        if inflow.speed.size:
            work.entering[layout.n_fields] = load(inflow.speed, tiles[tile])
            for field in range(layout.n_fields):
                work.entering[field] = load(inflow.amounts[field], row_bins)
        if not (is_occupied or any_lane(work.entering[0] > 0.0)):
            continue
        _load_further_fields(bins, category, air, offsets, work)
        if n_columns > 1 or stokes_diameter == 0.0:  # a single column's air serves every tile
            stokes_diameter = _load_air(air, columns, speeds.fixed, work)
        if speeds.of_aerosol:
            work.shape[0] = load(solids.fractal_dimension, row_bins)
            work.shape[1] = load(solids.spherule_radius, row_bins)
        _fall_rows(work, speeds, stokes_diameter, dt)
        _store_fields(bins, category, air, offsets, work)
        for field in range(1, layout.n_fields):
            store(fallen[field - 1], tiles[tile], work.fallen[field])
