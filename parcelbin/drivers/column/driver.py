"""A kinematic column: a prescribed flux lifts the air, and each height keeps its pressure."""

import math
from itertools import pairwise

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.categories import ICE
from parcelbin.core.outputs import Values
from parcelbin.drivers.column.contents import outside_air
from parcelbin.drivers.column.eddies import Eddies
from parcelbin.drivers.column.fixed_layers import FixedLayers
from parcelbin.drivers.column.forcing import MassFlux
from parcelbin.drivers.column.moving_layers import MovingLayers
from parcelbin.drivers.column.sources import Sources
from parcelbin.drivers.contract import Cloud, Motion
from parcelbin.model.splitting_steps import (
    count_steps,
    count_subcycles,
    longest_splitting_step,
    subcycling_of,
)
from parcelbin.particles.populations import (
    AEROSOL,
    cohorts_of,
)
from parcelbin.simd.functions import ratio

_LONGEST_WITH_SOURCES = 60.0  # s


class Column(Motion):
    def __init__(self, cloud: Cloud) -> None:
        super().__init__(cloud)
        self.case, _, state, self._budget = cloud
        case = self.case
        self._layers = MovingLayers(cloud) if case.has_moving_layers else FixedLayers(cloud)
        self._flux = MassFlux(case) if "forcing" in case.groups else None
        self._eddies = Eddies(case, state) if case.has_eddies else None
        forcing = case.groups.get("forcing")
        self._sources = (
            Sources(case) if forcing and (forcing.source_height or forcing.has_sources) else None
        )
        self._longest_step = longest_splitting_step(
            case, with_driver=bool(self._flux or self._eddies)
        )
        if self._sources and not case.run.couples_once(case.groups):
            self._longest_step = min(self._longest_step, _LONGEST_WITH_SOURCES)
        self._subcycling = subcycling_of(case)
        # While the air moves, the microphysics sees it at least once in every layer.
        crossing = self._flux.longest_step(self._budget.air_mass) if self._flux else math.inf
        self._longest_move = min(crossing, self._longest_step)
        inflow = outside_air(case, state)[1]
        self._dry_aerosol = {name: inflow[name][..., :1, :] for name in AEROSOL if name in inflow}
        self._dry_aerosol["aerosol_mass"][0] = 0.0

    def advance(self, time: float, dt: float) -> None:
        moving = min(dt, self._flux.end - time) if self._flux else 0.0
        moving = moving if moving > 1e-9 * dt else 0.0
        if moving:
            self._move(time, moving, count_steps(moving, self._longest_move))
        if dt - moving > 1e-9 * dt:
            n_steps = count_steps(dt - moving, self._longest_step)
            for step in range(n_steps):
                length = (dt - moving) / n_steps
                self._take_step(time + moving + step * length, length, None)

    def _move(self, time: float, span: float, n_steps: int, is_subcycle: bool = False) -> None:
        assert self._flux
        for start, end in pairwise(time + span * step / n_steps for step in range(n_steps + 1)):
            lifted = self._flux.lifted(start, end)
            dt, state = span / n_steps, self._layers.state
            n_subcycles = (
                count_subcycles(state, dt, self._subcycling).item()
                if self._subcycling and not is_subcycle
                else 1
            )
            if n_subcycles == 1 and self._layers.can_take(lifted):
                self._take_step(start, dt, lifted)
            else:
                self._move(start, dt, max(n_subcycles, 2), is_subcycle=True)

    def _take_step(self, time: float, dt: float, lifted: Array | None) -> None:
        layers = self._layers
        state, before = layers.state, layers.move(lifted)
        if self._sources:
            self._budget.entered[0] += self._sources.apply(
                state, layers.heights, layers.air_mass, time, dt
            )
        if self._eddies:
            self._eddies.mix(state, layers.heights, dt)
        if self.case.groups["column"].fixed_particle_number:
            self._restore_particle_number()
        self._cloud.step_moved_air(state, dt, before)
        layers.settle()

    def _restore_particle_number(self) -> None:
        """Add dry aerosol like that of the start, or take away a share of what there is.

        Ice nuclei whose crystals have gone are there again.
        """
        state, air_mass = self._layers.state, self._layers.air_mass
        np.minimum(state.used_nuclei, state.number[ICE:].sum(axis=(0, 1)), out=state.used_nuclei)
        aerosol, wanted = (
            state.aerosol_number.sum(axis=0),
            self._dry_aerosol["aerosol_number"].sum(),
        )
        missing = wanted - aerosol - state.number.sum(axis=(0, 1))
        missing -= cohorts_of(state).number.sum(axis=0)
        added = ratio(np.maximum(missing, 0.0), wanted)
        removed = np.clip(ratio(-missing, aerosol), 0.0, 1.0)
        changes = {
            name: added * dry - removed * state[name] for name, dry in self._dry_aerosol.items()
        }
        for name, change in changes.items():
            state[name][...] += change
        self._budget.enter_with(air_mass, changes)

    def show(self) -> Array:
        return self._layers.show()

    def updraft_at(self, time: float) -> Array:
        return self._flux.updraft(time) if self._flux else np.zeros_like(self.case.layer_centres)

    def height_of(self, level: int) -> float:
        return float(self._layers.heights[level : level + 2].mean())

    def hidden_state(self) -> Values:
        return self._layers.hidden_state()

    def resume(self, saved: Values) -> None:
        self._layers.resume(saved)
