"""The sums that the kernels of collisions keep for the process rates."""

from parcelbin.core.categories import AMOUNTS

_LIQUID = AMOUNTS[:4]
# What the collision integrals expect: the liquid's amounts that are rimed, and six warm rates.
INTEGRALS = (
    *(f"rimed_{amount}" for amount in _LIQUID),
    *("new_raindrops", "converted", "accreted_drops", "accreted", "cloud_mergers", "rain_mergers"),
)
NEW_RAINDROPS, CONVERTED, ACCRETED_DROPS, ACCRETED, CLOUD_MERGERS, RAIN_MERGERS = range(4, 10)
N_EXPECTED = len(INTEGRALS)

SUMS = (
    *("splintered_number", "splintered_water", "shed_number", "shed_water"),
    *(f"broken_{amount}" for amount in _LIQUID),
    *INTEGRALS,
)
SPLINTERED = SUMS.index("splintered_number")
BROKEN, EXPECTED = SUMS.index("broken_cloud_number"), SUMS.index(INTEGRALS[0])
