"""Mends what a host's advection does to a state, keeping each component's mass."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from parcelbin.constants import SPHERE, Array, Indices
from parcelbin.core.case import Case
from parcelbin.core.process import Execution, Field, Property
from parcelbin.core.state import State, once
from parcelbin.model.checks import RangeCheck, property_arrays
from parcelbin.model.repair_kernel import (
    BLOCK,
    FARTHEST_MOVE,
    ColumnAir,
    WeightedBins,
    repair_cells,
    survey,
)
from parcelbin.particles.populations import (
    PARTICLE_FIELDS,
    aerosol_bins,
    cohort_bins,
    particle_bins,
)
from parcelbin.particles.water import cell_water
from parcelbin.simd.threads import share_tiles

_ROUNDING = 1e-9
_OPEN = 1e200
_MOST_PROCESSED = 1e8


class _Counts(NamedTuple):
    negative: int = 0  # set to zero, at the cost of the other bins
    mass_without_number: int = 0  # bins given a number
    mean_outside_bin: int = 0  # bins whose particles moved, or whose number was reset
    unconserved: int = 0  # negative totals of a column, which only new mass could fill


class Repairs(_Counts):
    """How many values a step had to mend in the state that it was given."""

    # (level, column), kg-1: the particles that this made, or with a minus sign removed.
    number_made: Array | float = 0.0


def _count_particles(state: State) -> Array:
    numbers = (state[names[0]] for names in PARTICLE_FIELDS if names[0] in state)
    return np.sum([one.sum(axis=tuple(range(one.ndim - 2))) for one in numbers], axis=0)


class Repairer:
    def __init__(
        self,
        case: Case,
        fields: Sequence[Field],
        properties: Sequence[Property],
        execution: Execution,
    ) -> None:
        grid, components, modes = case.grid, case.components, case.modes
        self._latent_heating, self._execution = case.has_latent_heating, execution
        self._check_bins = RangeCheck([field for field in fields if has_bins(field)])
        self._in_air = [field for field in fields if field.undershoot and not has_bins(field)]
        self._unsigned = [index for index, one in enumerate(properties) if one.undershoot]
        inner = grid.mass_edges[1:-1]
        table = [
            np.append(0.0, inner * (1.0 - _ROUNDING)),
            np.append(inner * (1.0 + _ROUNDING), _OPEN),
            grid.mass_centres,
        ]
        self._wet = np.ones(len(components)), np.array(table)
        # Haze need not keep to its dry-size bin, so only a mean far outside counts. Acid that
        # it takes up, or has given off, can be far more than its own solute.
        reach = _MOST_PROCESSED if "chemistry" in case.groups else FARTHEST_MOVE
        tables = [np.empty((3, 0))]
        for mode in modes:
            inner = SPHERE * mode.radius_edges[1:-1] ** 3
            lowest = np.append(0.0, inner / reach)
            highest = np.append(inner * reach, _OPEN)
            tables.append(np.array([lowest, highest, np.append(inner, inner[-1])]))
        self._dry = (
            np.array([0.0, *(1.0 / one.density for one in components[1:])]),
            np.hstack(tables),
        )
        # Chemistry and scavenging can multiply a droplet's solute.
        self._cohorts = self._dry[0], self._dry[1] * np.array([[1.0], [_MOST_PROCESSED], [1.0]])
        self._views = once(self._views_of)

    def _views_of(self, state: State) -> tuple[list[tuple[Array, ...]], list[tuple[Array, bool]]]:
        """The arguments of each survey, and the other amounts, with whether their sum is kept."""
        kinds = zip(
            (particle_bins(state), aerosol_bins(state), cohort_bins(state)),
            (self._wet, self._dry, self._cohorts),
            strict=True,
        )
        amounts = [(state[field.name], field.role is not None) for field in self._in_air]
        amounts += [
            (one, True) for index in self._unsigned for one in property_arrays(state, index)
        ]
        surveys: list[tuple[Array, ...]] = [
            (*bins[:2], *table) for bins, table in kinds if bins.number.size
        ]
        return surveys, [one for one in amounts if one[0].size]

    def repair(self, state: State) -> Repairs:
        """Raises `StateError`, before any change, for amounts beyond repair."""
        untidy, (surveys, amounts) = np.zeros(state.temperature.size, np.intp), self._views(state)
        for arguments in surveys:
            share_tiles(
                survey, -(-untidy.size // BLOCK), self._execution.threads, *arguments, untidy
            )
        amounts = [one for one in amounts if _is_negative(one[0])]
        if not (amounts or np.count_nonzero(untidy)):
            return Repairs()

        self._check_bins(state)
        air_mass, had = state.dry_air_density * state.layer_thickness, _count_particles(state)
        levels = np.arange(len(air_mass))[:: -1 if self._execution.top_down else 1].copy()
        counts = np.zeros(len(Repairs._fields), dtype=np.intp)
        for values, is_kept in amounts:
            counts[0] += np.count_nonzero(values < 0.0)
            if is_kept:
                counts[3] += _fill_from_column(values, air_mass, levels)
            np.maximum(values, 0.0, out=values)
        kinds = tuple(
            WeightedBins._make(
                [*(one.reshape(*one.shape[:-1], *air_mass.shape) for one in bins), *table]
            )
            for bins, table in (
                (particle_bins(state), self._wet),
                (aerosol_bins(state), self._dry),
                (cohort_bins(state), self._cohorts),
            )
        )
        water, _, ice = (values.reshape(air_mass.shape) for values in cell_water(state))
        repair_cells(
            kinds,
            ColumnAir(state.temperature, state.vapour, water, ice, air_mass, self._latent_heating),
            levels,
            untidy.reshape(air_mass.shape),
            counts,
        )
        repairs = Repairs(*counts.tolist())
        repairs.number_made = _count_particles(state) - had
        return repairs


def has_bins(field: Field) -> bool:
    """Whether the repairer's own pass checks its range, as it is large."""
    return any(field.name in names[:2] for names in PARTICLE_FIELDS)


def _is_negative(values: Array) -> bool:
    return bool(values.flat[values.argmin()] < 0.0)  # quicker than `min` on small arrays


def _fill_from_column(values: Array, air_mass: Array, levels: Indices) -> int:
    """Take what the negative values owe from the other levels. Counts the columns that lack it."""
    # A running sum adds in one order for any number of columns.
    owed, held = (
        np.maximum(sign * values * air_mass, 0.0)[..., levels, :].cumsum(axis=-2)[..., -1:, :]
        for sign in (-1.0, 1.0)
    )
    values *= np.maximum(
        1.0 - np.divide(owed, held, out=np.zeros_like(owed), where=held > 0.0), 0.0
    )
    return int(np.count_nonzero(owed > held))
