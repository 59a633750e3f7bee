"""What happens when two particles meet."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from parcelbin.constants import MELTING_POINT, Array, Indices
from parcelbin.core.categories import GRAUPEL, LIQUID, pairings
from parcelbin.physics.fragments import FragmentLaw
from parcelbin.physics.frozen_pairs import FrozenPairs
from parcelbin.physics.habits import Habit
from parcelbin.physics.pairs import DropPairs, PairFunction


@dataclass(frozen=True)
class CollisionLaws:
    kernel: PairFunction  # of drops
    coalescence: PairFunction
    frozen_kernel: PairFunction  # what is tabulated of it
    has_frozen_tables: bool
    sweeping: tuple[float, float]  # the weights of `swept_volume` in the kernel
    has_frozen_properties: bool  # the swept volume then follows from them, and is in no table
    rebound: Array  # with them, (large bin, small bin): the share of drops that do not coalesce
    keeps_snow: bool
    sticking: Callable[[Array], Array]  # of two frozen particles, by temperature
    graupel_sticking: float  # its upper limit for two graupel particles
    sheds: bool  # above 0 C, frozen particles do not keep the drops that they meet
    habits: tuple[Habit, ...]  # of the frozen categories
    fixed_speeds: bool
    fragments: FragmentLaw | None  # without them, no collision breaks a drop
    constant_breakup_kernel: float | None
    spontaneous: bool

    @property
    def pairings(self) -> Indices:
        return pairings(1 + len(self.habits), self.keeps_snow)

    def pairs(
        self, categories: tuple[int, int], masses: tuple[Array, Array], air: tuple[float, float]
    ) -> DropPairs:
        if categories == (LIQUID, LIQUID):
            return DropPairs.of_masses(*masses, *air, self.fixed_speeds)
        habits = (None, *self.habits)
        return FrozenPairs.of_kinds(
            masses, (habits[categories[0]], habits[categories[1]]), *air, self.fixed_speeds
        )

    def collection_kernel(
        self, categories: tuple[int, int], masses: tuple[Array, Array], air: tuple[float, float]
    ) -> Array:
        """The kernel of the collisions that unite a pair.

        For frozen particles it lacks `staying_share`, which varies too fast with temperature.
        """
        pairs = self.pairs(categories, masses, air)
        if isinstance(pairs, FrozenPairs):
            return self.frozen_kernel(pairs)
        return self.kernel(pairs) * self.coalescence(pairs)

    def staying_share(self, categories: tuple[int, int], temperature: Array) -> Array:
        if categories == (GRAUPEL, GRAUPEL):
            return np.minimum(self.sticking(temperature), self.graupel_sticking)
        if LIQUID not in categories:
            return self.sticking(temperature)
        # A wet particle keeps lighter drops. A heavier one would be a drop again at once.
        sheds = self.sheds and categories != (LIQUID, LIQUID)
        sheds = categories[0] != LIQUID if self.has_frozen_properties else sheds
        return np.where(sheds & (temperature > MELTING_POINT), 0.0, 1.0)

    def rebound_kernel(self, pairs: DropPairs) -> Array:
        """The kernel of the collisions of two drops that do not coalesce."""
        return self.kernel(pairs) * (1.0 - self.coalescence(pairs))

    def breakup_kernel(self, pairs: DropPairs) -> Array:
        if self.constant_breakup_kernel is None:
            return self.rebound_kernel(pairs)
        return np.full_like(pairs.small_radius, self.constant_breakup_kernel)
