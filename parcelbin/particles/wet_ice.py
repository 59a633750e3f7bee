"""The air of a tile, as the heat balance of a particle at 0 C needs it."""

from typing import NamedTuple

from parcelbin.constants import Indices
from parcelbin.core.state import Air
from parcelbin.physics.fall_speed import DragTerms, drag_terms
from parcelbin.physics.growth import resistance
from parcelbin.physics.ice import HeatFlows, freezable_rate, heat_flows
from parcelbin.physics.rimed_ice import FrozenGeometry
from parcelbin.physics.thermodynamics import density_if_dry
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.lanes import Lanes
from parcelbin.simd.tiles import load


class Surroundings(NamedTuple):
    air: Air
    density: Lanes
    drag: DragTerms
    flows: HeatFlows


@inline
def load_air(state: Air, cells: Indices) -> Air:
    return Air(
        load(state.temperature, cells), load(state.pressure, cells), load(state.vapour, cells)
    )


@routine
def surroundings(air: Air, fixed_speeds: bool) -> Surroundings:
    temperature, pressure, vapour = air
    return Surroundings(
        air,
        density_if_dry(temperature, pressure),
        drag_terms(temperature, pressure, fixed_speeds),
        heat_flows(temperature, pressure, vapour, resistance(temperature, pressure, 1.0, 1.0)),
    )


@inline
def freezable(particle: FrozenGeometry, around: Surroundings) -> Lanes:
    reynolds = particle.dimension * particle.speed / around.drag.kinematic_viscosity
    return freezable_rate(particle.capacitance, reynolds, around.flows)
