"""&grid."""

from typing import Self

from parcelbin.core import grid as bins
from parcelbin.core.keys import Condition, Groups, Settings, key
from parcelbin.core.problems import Problems

MOST_BINS = 1500
BINS_PER_DOUBLING = (0.25, 64.0)
_NO_BIN_COUNT = Condition("without n_bins", lambda _, own: own.n_bins is None)


class Grid(Settings):
    """The bins of the drops, of equal width in the logarithm of mass."""

    is_always_present = True
    alternatives = (({"n_bins"}, {"bins_per_doubling"}), ({"bins_per_doubling"}, {"n_bins"}))
    radius_min: float = key(0.1e-6, "Lower edge of the first bin", "m", (1e-9, 1e-2))
    radius_max: float = key(
        5e-3, "The last bin holds this radius; with n_bins it is the upper edge", "m", (1e-7, 0.1)
    )
    bins_per_doubling: float | None = key(
        None,
        "Bins for each doubling of mass",
        "",
        BINS_PER_DOUBLING,
        when=_NO_BIN_COUNT,
        default_text="2; in a parcel without collisions, 16",
    )
    n_bins: int | None = key(
        None, "Number of bins, in place of bins_per_doubling", "", (2, MOST_BINS)
    )

    def completed(self, groups: Groups, problems: Problems) -> Self:
        # A parcel's droplets span a bin or two of the usual grid, and without pairs bins are cheap.
        is_narrow = "parcel" in groups and not {"coagulation", "breakup"} & groups.keys()
        return self.with_defaults(bins_per_doubling=16.0 if is_narrow else 2.0)

    def build(self, problems: Problems) -> bins.Grid:
        if self.radius_max <= self.radius_min:
            problems.add(
                "grid.radius_max", "grid.radius_max is not above grid.radius_min. Give both in m."
            )
            problems.raise_any()
        ends = self.radius_min, self.radius_max
        if self.n_bins:
            grid, name = bins.Grid.between(*ends, self.n_bins), "grid.n_bins"
        else:
            grid = bins.Grid.holding(*ends, self.bins_per_doubling or 0.0)
            name = "grid.bins_per_doubling"
        fewest, most = BINS_PER_DOUBLING
        if not (2 <= grid.n_bins <= MOST_BINS and fewest <= grid.bins_per_doubling <= most):
            problems.add(
                name,
                f"the grid has {grid.n_bins} bins, {grid.bins_per_doubling:.3g} for each doubling "
                f"of mass. Choose 2 to {MOST_BINS} bins, with {fewest:g} to {most:g} for each "
                "doubling.",
            )
        return grid
