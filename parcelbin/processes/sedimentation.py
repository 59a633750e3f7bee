"""Drops fall at the speed of their bin's mean mass, and leave the column at the ground."""

from typing import NamedTuple

import numpy as np

from parcelbin.constants import TRACE_NUMBER, WATER_SPHERE, Array, Indices
from parcelbin.physics.fall_speed import Medium, fall_speed, medium
from parcelbin.processes.coagulation.categories import LIQUID
from parcelbin.processes.transport import level_at, load_rows, locate_rows, shift, store_rows
from parcelbin.simd.compiler import entry_point, routine
from parcelbin.simd.functions import any_lane, broadcast, cbrt, maximum, ratio, where
from parcelbin.simd.lanes import WIDTH, LaneArray, lane_zeros
from parcelbin.simd.threads import share_tiles
from parcelbin.simd.tiles import even_step, form_tiles, load, next_tile, store, total_mass
from parcelbin.state import Air, State


class _Columns(NamedTuple):
    temperature: Array
    pressure: Array
    density: Array
    thickness: Array


class _Workspace(NamedTuple):
    amounts: LaneArray  # (position, field), from the top down
    air_mass: LaneArray  # (position), kg m-2
    air: LaneArray  # (position, 7): the layer's thickness, then its `Medium`
    courant: LaneArray  # (position)
    flux: LaneArray  # (field)
    fallen: LaneArray  # (field), per m2


class Sedimentation:
    def __init__(self, fixed_speeds: bool, threads: int) -> None:
        self._fixed_speeds, self._threads = fixed_speeds, threads

    def step(self, state: State, dt: float, air_before: Air) -> None:
        number, mass = state.number[LIQUID], state.mass[LIQUID]
        n_components, n_bins, _, n_columns = mass.shape
        tiles = form_tiles(np.arange(n_bins * n_columns))
        air = _Columns(
            state.temperature, state.pressure, state.dry_air_density, state.layer_thickness
        )
        fallen = np.zeros((n_components, n_bins * n_columns))
        arguments = tiles, number, mass, air, self._fixed_speeds, dt, fallen
        share_tiles(_fall, len(tiles), self._threads, *arguments)
        # A running sum adds in one order for any number of columns; np.sum does not.
        deposited = fallen.reshape(n_components, n_bins, n_columns).cumsum(axis=1)[:, -1]
        state.deposited_mass[LIQUID] += deposited
        if dt > 0.0:
            state.precipitation_flux[LIQUID] = deposited[0] / dt


@routine
def _load_air(air: _Columns, columns: Indices, fixed_speeds: bool, work: _Workspace) -> float:
    """Fill the work space with the air of the lanes' columns; return the Stokes diameter."""
    n_levels, stokes_diameter = work.air.shape[0], 0.0
    for position in range(n_levels):
        level, row = level_at(position, n_levels, True), work.air[position]
        row[0] = load(air.thickness[level], columns)
        work.air_mass[position] = row[0] * load(air.density[level], columns)
        temperature, pressure = (
            load(air.temperature[level], columns),
            load(air.pressure[level], columns),
        )
        row[1], row[2], stokes_diameter, row[3], row[4], row[5], row[6] = medium(
            temperature, pressure, fixed_speeds
        )
    return stokes_diameter


@routine
def _fall_rows(work: _Workspace, stokes_diameter: float, dt: float) -> None:
    """Each row takes the sub-steps that its fastest layer needs."""
    amounts, courant = work.amounts, work.courant
    n_levels, n_fields = amounts.shape
    remaining = broadcast(dt)
    while any_lane(remaining > 0.0):
        fastest = 0.0
        for position in range(n_levels):
            number, row = amounts[position, 0], work.air[position]
            courant[position] = 0.0
            if any_lane(number > TRACE_NUMBER):
                radius = cbrt(ratio(total_mass(amounts, position), number * WATER_SPHERE))
                air = Medium(row[1], row[2], stokes_diameter, row[3], row[4], row[5], row[6])
                courant[position] = where(
                    number > TRACE_NUMBER, fall_speed(radius, air) / row[0], 0.0
                )
                fastest = maximum(fastest, courant[position])
        step = even_step(remaining, fastest)
        for position in range(n_levels):
            courant[position] *= step
        for field in range(n_fields):
            work.flux[field] = 0.0
        shift(amounts, work.air_mass, courant, broadcast(0.0), work.flux)
        for field in range(n_fields):
            work.fallen[field] += work.flux[field]
        remaining -= step


@entry_point
def _fall(
    counter: Indices,
    tiles: Indices,
    number: Array,
    mass: Array,
    air: _Columns,
    fixed_speeds: bool,
    dt: float,
    fallen: Array,
) -> None:
    n_components, _, n_levels, n_columns = mass.shape
    work = _Workspace(
        lane_zeros((n_levels, 1 + n_components)),
        lane_zeros((n_levels,)),
        lane_zeros((n_levels, 7)),
        lane_zeros((n_levels,)),
        lane_zeros((1 + n_components,)),
        lane_zeros((1 + n_components,)),
    )
    places = np.empty((2, WIDTH), dtype=np.intp)
    stokes_diameter = 0.0
    while True:
        tile = next_tile(counter)
        if tile >= tiles.shape[0]:
            return
        locate_rows(tiles[tile], n_levels, n_columns, places)
        if not load_rows(number, places[0], True, 0, work.amounts):
            continue
        for component in range(n_components):
            load_rows(mass[component], places[0], True, 1 + component, work.amounts)
            work.fallen[1 + component] = 0.0
        if n_columns > 1 or stokes_diameter == 0.0:  # a single column's air serves every tile
            stokes_diameter = _load_air(air, places[1], fixed_speeds, work)
        _fall_rows(work, stokes_diameter, dt)
        store_rows(number, places[0], True, 0, work.amounts)
        for component in range(n_components):
            store_rows(mass[component], places[0], True, 1 + component, work.amounts)
            store(fallen[component], tiles[tile], work.fallen[1 + component])
