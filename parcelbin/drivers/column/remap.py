"""A conservative remap between two divisions of one column into layers.

Edges are the mass of the air below them [kg m-2]. Arrays have the levels last.
"""

import numpy as np

from parcelbin.constants import TRACE_NUMBER, Array
from parcelbin.core.state import State
from parcelbin.drivers.column.remap_kernels import (
    find_slopes,
    limit_to_sum,
    shape_pieces,
    sum_pieces,
)
from parcelbin.model.kinds import particle_kinds
from parcelbin.simd.functions import ratio


def _rows(values: Array) -> Array:
    return np.ascontiguousarray(values).reshape(-1, values.shape[-1])


class Remap:
    """A conservative remap, by pieces that each lie in one old layer and in one new layer."""

    def __init__(self, old: Array, new: Array) -> None:
        cuts = np.concatenate([old, new])
        cuts.sort()
        cuts = cuts[np.append(cuts[1:] > cuts[:-1], True)]
        self._old_starts, self._new_starts = (
            cuts.searchsorted(old[:-1]),
            cuts.searchsorted(new[:-1]),
        )
        self._source, self._target = (
            one.searchsorted(cuts[:-1], "right") - 1 for one in (old, new)
        )
        self._old_mass, self._centres = old[1:] - old[:-1], 0.5 * (old[:-1] + old[1:])
        pieces = cuts[1:] - cuts[:-1]
        self._of_old = pieces / self._old_mass[self._source]
        self._of_new = pieces / (new[1:] - new[:-1])[self._target]
        self._offset = 0.5 * (cuts[:-1] + cuts[1:]) - self._centres[self._source]

    def __call__(self, values: Array, shape: Array | None = None) -> Array:
        """The values in the new layers. `shape` is each piece's value over its old layer's mean."""
        result = np.zeros((*values.shape[:-1], self._new_starts.size))
        shape = np.ones_like(self._of_new) if shape is None else shape
        pieces = self._source, self._target, self._of_new
        sum_pieces(_rows(values), _rows(shape), *pieces, _rows(result))
        return result

    def _slope(self, values: Array) -> Array:
        """The slope of a line in each layer, which makes no new extremes."""
        slope = np.zeros(values.shape)
        find_slopes(_rows(values), self._centres, self._old_mass, _rows(slope))
        return slope

    def _shape(self, values: Array, slope: Array) -> Array:
        shape = np.empty((*values.shape[:-1], self._source.size))
        shape_pieces(_rows(values), _rows(slope), self._source, self._offset, _rows(shape))
        return shape

    def _shapes_of_bins(self, number: Array) -> Array:
        slope = self._slope(number)
        limit_to_sum(slope, self._slope(number.sum(axis=0)))
        return self._shape(number, slope)

    def smoothly(self, values: Array) -> Array:
        return self(values, self._shape(values, self._slope(values)))

    def in_proportion(self, weights: Array) -> Array:
        """The shape that follows the pieces' weights, and keeps each old layer's amount."""
        mean = np.add.reduceat(weights * self._of_old, self._old_starts, axis=-1)
        mean = mean.take(self._source, axis=-1)
        return np.where(mean > 0.0, ratio(weights, mean), 1.0)

    def like_new(self, values: Array) -> Array:
        """The shape that follows the values of the new layers."""
        return self.in_proportion(values.take(self._target, axis=-1))

    def highest(self, values: Array) -> Array:
        """The highest value among the old layers that each new one has a good share of."""
        most = np.maximum.reduceat(self._of_new, self._new_starts)[self._target]
        counts = (self._of_old >= 0.5) | (self._of_new == most)
        pieces = np.where(counts, values[self._source], -np.inf)
        return np.asarray(np.maximum.reduceat(pieces, self._new_starts))

    def particles(self, old: State, new: State) -> None:
        """Remap the particles. A bin slopes as its number does, and a cohort's size on its own."""
        kinds = list(zip(particle_kinds(old), particle_kinds(new), strict=True))
        shapes = self._shapes_of_bins(np.concatenate([parts[0][0] for parts, _ in kinds]))
        for parts, targets in kinds:
            number = parts[0][0]
            shape, shapes = np.split(shapes, [len(number)])
            moved = [self(values, shape) for values in parts]
            if old.has_cohorts and parts is kinds[-1][0]:
                water = parts[1][0]
                size = np.where(number > TRACE_NUMBER, ratio(water, number), 0.0)
                sized = shape * self._shape(size, self._slope(size))
                moved[1][0] = self(water, self.in_proportion(sized))
            for target, values in zip(targets, moved, strict=True):
                target[:] = values
