"""The frozen bins of a tile, with their frozen properties: rime mass, rime volume and liquid."""

from parcelbin.constants import TRACE_NUMBER, Array
from parcelbin.core.categories import GRAUPEL, ICE, LIQUID
from parcelbin.core.frozen_properties import (
    GOES_WITH,
    HELD_LIQUID,
    RIME,
    RIME_VOLUME,
    WITH_ICE,
    WITH_LIQUID,
    WITH_NUMBER,
)
from parcelbin.numerics.linear_density import below, fit_spread
from parcelbin.particles.layout import FieldLayout, add_to_bins, bin_of, mean_mass, total_mass
from parcelbin.physics.fall_speed import DragTerms
from parcelbin.physics.habits import Habit
from parcelbin.physics.rimed_ice import (
    SHED_DROP_MASS,
    FrozenGeometry,
    RimeFractions,
    frozen_geometry,
    most_liquid,
    rime_fractions,
)
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, broadcast, clip, maximum, minimum, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes, Mask

_NEARLY_ALL = 1.0 - 1e-9  # a rest beyond this share would be all rounding error


@inline
def has_frozen_properties(layout: FieldLayout) -> bool:
    return layout.first_frozen < layout.n_fields


@inline
def goes_with_number(field: int, first_frozen: int) -> bool:
    """Whether a field is a frozen property that stays with its particles whatever their mass."""
    row = field - first_frozen
    return 0 <= row < len(GOES_WITH) and GOES_WITH[row] == WITH_NUMBER


@inline
def scale_with_ice(frozen_properties: LaneArray, factor: Lanes) -> None:
    """Multiply the frozen properties that go with the ice."""
    for row in range(len(GOES_WITH)):
        if GOES_WITH[row] == WITH_ICE:
            frozen_properties[row] = factor * frozen_properties[row]


@inline
def set_liquid(frozen_properties: LaneArray, liquid: Lanes, had: Lanes) -> None:
    """Set the liquid, which was `had`. What goes with it leaves as it does, and gains nothing."""
    for row in range(len(GOES_WITH)):
        if GOES_WITH[row] == WITH_LIQUID and row != HELD_LIQUID:
            frozen_properties[row] *= minimum(ratio(liquid, had), 1.0)
    frozen_properties[HELD_LIQUID] = liquid


@inline
def held_liquid(fields: LaneArray, layout: FieldLayout) -> Lanes:
    if has_frozen_properties(layout):
        return clip(fields[layout.first_frozen + HELD_LIQUID], 0.0, fields[1])
    return broadcast(0.0)


@inline
def frozen_water(amounts: LaneArray, layout: FieldLayout) -> Lanes:
    """The ice in all categories of `amounts[category, bin, field]`."""
    water = broadcast(0.0)
    for category in range(1, amounts.shape[0]):
        for k in range(amounts.shape[1]):
            water += amounts[category, k, 1] - held_liquid(amounts[category, k], layout)
    return water


@routine
def bin_fractions(fields: LaneArray, layout: FieldLayout) -> RimeFractions:
    if not has_frozen_properties(layout):
        return RimeFractions(broadcast(0.0), broadcast(0.0), broadcast(0.0))
    frozen_properties = fields[layout.first_frozen :]
    return rime_fractions(
        fields[1],
        frozen_properties[RIME],
        frozen_properties[RIME_VOLUME],
        frozen_properties[HELD_LIQUID],
    )


@routine
def lane_geometry(
    mass: Lanes, fractions: RimeFractions, habit: Habit, density: Lanes, air: DragTerms
) -> FrozenGeometry:
    return frozen_geometry(maximum(mass, 1e-30), fractions, habit, density, air)


@inline
def bin_geometry(
    fields: LaneArray, layout: FieldLayout, habit: Habit, density: Lanes, air: DragTerms
) -> FrozenGeometry:
    """The geometry of the bin's mean particle."""
    mass = mean_mass(fields, layout.first_property)
    return lane_geometry(mass, bin_fractions(fields, layout), habit, density, air)


@routine
def melt(fields: LaneArray, layout: FieldLayout, melted: Lanes) -> None:
    """Turn this much of a bin's ice into held liquid. The rime goes in proportion to the ice."""
    frozen_properties, liquid = fields[layout.first_frozen :], held_liquid(fields, layout)
    kept = 1.0 - minimum(ratio(melted, fields[1] - liquid), 1.0)
    scale_with_ice(frozen_properties, kept)
    frozen_properties[HELD_LIQUID] = where(
        kept > 0.0, minimum(liquid + melted, fields[1]), fields[1]
    )


@inline
def freeze_to_rime(fields: LaneArray, layout: FieldLayout, frozen: Lanes, volume: Lanes) -> None:
    """Turn this much held liquid into rime, one kg of which has the `volume`."""
    frozen_properties = fields[layout.first_frozen :]
    liquid = held_liquid(fields, layout)
    set_liquid(frozen_properties, maximum(liquid - frozen, 0.0), liquid)
    frozen_properties[RIME] += frozen
    frozen_properties[RIME_VOLUME] += frozen * volume


@routine
def move_bin(source: LaneArray, target: LaneArray, n_fields: int, moving: Mask) -> None:
    """Add the first `n_fields` of the source to the target, and empty the source."""
    for field in range(source.size):
        if field < n_fields:
            target[field] += where(moving, source[field], 0.0)
        source[field] = where(moving, 0.0, source[field])


@routine
def place(
    piece: LaneArray, bins: LaneArray, wanted: Mask, edges: Array, layout: FieldLayout
) -> None:
    """Add `piece[field]` to the bin of its mean mass."""
    index = bin_of(mean_mass(piece, layout.first_property), edges)
    add_to_bins(piece, where(wanted, 1.0, 0.0), index, bins)


@inline
def _within_grid(mass: Lanes, edges: Array) -> Lanes:
    """The nearest mass that no rounding can take off the grid."""
    return clip(mass, 1.001 * edges[0], 0.999 * edges[-1])


@routine
def take_pieces(
    fields: LaneArray, share: Lanes, mass: Lanes, layout: FieldLayout, edges: Array, out: LaneArray
) -> None:
    """Take a share of each particle, as pieces of this mass or of the nearest on the grid."""
    taken = broadcast(0.0)
    for field in range(1, fields.size):
        stays = goes_with_number(field, layout.first_frozen)
        out[field] = broadcast(0.0) if stays else share * fields[field]
        fields[field] -= out[field]
        if field < layout.first_property:
            taken += out[field]
    out[0] = taken / _within_grid(mass, edges)


@routine
def settle(
    bins: LaneArray, k: int, kept: Lanes, layout: FieldLayout, edges: Array, work: LaneArray
) -> None:
    """Move down the particles of bin k that are too light, having kept this share of their mass."""
    fields = bins[k]
    mean = mean_mass(fields, layout.first_property)
    share, mass = below(fit_spread(kept * edges[k], mean, kept * edges[k + 1]), edges[k])
    sinking = (kept < 1.0) & (share > 0.0) & (fields[0] > TRACE_NUMBER)
    if k == 0 or not any_lane(sinking):
        return
    mass_share = where(share > _NEARLY_ALL, 1.0, minimum(ratio(mass, mean), share))
    share = where(share > _NEARLY_ALL, 1.0, share)
    for field in range(fields.size):
        by_number = field == 0 or goes_with_number(field, layout.first_frozen)
        work[field] = where(sinking, fields[field] * (share if by_number else mass_share), 0.0)
        fields[field] -= work[field]
    index = minimum(bin_of(mean_mass(work, layout.first_property), edges), k - 1.0)
    add_to_bins(work, where(sinking, 1.0, 0.0), index, bins)


@routine
def throw_off(
    amounts: LaneArray,
    category: int,
    k: int,
    number: Lanes,
    mass: Lanes,
    layout: FieldLayout,
    edges: Array,
    work: LaneArray,
) -> None:
    """Take so many new crystals of this mass from a bin, with at most half of what it holds."""
    mass = _within_grid(mass, edges)
    share = minimum(ratio(number * mass, total_mass(amounts[category], k, layout)), 0.5)
    if any_lane(share > 0.0):
        take_pieces(amounts[category, k], share, mass, layout, edges, work)
        for field in range(layout.first_frozen, layout.n_fields):
            work[field] = 0.0
        place(work, amounts[ICE], share > 0.0, edges, layout)
        settle(amounts[category], k, 1.0 - share, layout, edges, work)


@routine
def shed(
    amounts: LaneArray, layout: FieldLayout, edges: Array, work: LaneArray, wanted: Mask
) -> tuple[Lanes, Lanes]:
    """Shed as drops the liquid that the particles cannot hold; return their number and water."""
    number, water = broadcast(0.0), broadcast(0.0)
    for category in (ICE, GRAUPEL):
        for k in range(amounts.shape[1]):
            fields = amounts[category, k]
            liquid = held_liquid(fields, layout)
            excess = liquid - fields[0] * most_liquid(ratio(fields[1] - liquid, fields[0]))
            sheds = wanted & (excess > 0.0) & (fields[0] > TRACE_NUMBER)
            if not any_lane(sheds):
                continue
            share = where(sheds, ratio(excess, fields[1]), 0.0)
            of_matter = fields[: layout.first_frozen]
            frozen_properties = fields[layout.first_frozen :]
            take_pieces(of_matter, share, broadcast(SHED_DROP_MASS), layout, edges, work)
            set_liquid(
                frozen_properties,
                where(sheds, liquid - excess, frozen_properties[HELD_LIQUID]),
                liquid,
            )
            number, water = number + work[0], water + work[1]
            place(work[: layout.first_frozen], amounts[LIQUID], sheds, edges, layout)
            settle(amounts[category], k, 1.0 - share, layout, edges, work)
    return number, water
