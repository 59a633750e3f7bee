"""Drops freeze when a grain of dust with an active site touches them.

A grain of the surface A has one with the chance 1 - exp(-n_s A): see docs/scavenging.md.
"""

from parcelbin.constants import Array, Indices
from parcelbin.core.categories import LIQUID
from parcelbin.particles.frozen_drops import DropRules, freeze_share, new_particles
from parcelbin.particles.layout import Bins, load_amounts, store_amounts, tile_amounts
from parcelbin.physics.nucleation import chance, niemand_sites
from parcelbin.simd.compiler import formula, tile_kernel
from parcelbin.simd.functions import ratio
from parcelbin.simd.lanes import Real
from parcelbin.simd.tiles import drawn_tiles, load

# K. A grain freezes a drop this much sooner at its surface than inside: Shaw et al. (2005).
_HEAD_START = 4.5


@formula
def contact_sites(temperature: Real, has_immersion: bool) -> Real:
    """The sites on a m2 of dust that freeze a drop of this temperature [K] on contact.

    Those that act inside the drop too are left to any scheme for that.
    """
    sites = niemand_sites(temperature - _HEAD_START)
    return sites - niemand_sites(temperature) if has_immersion else sites


@tile_kernel("scavenging")
def freeze_on_contact(
    counter: Indices,
    tiles: Indices,
    bins: Bins,
    apart: Bins,
    contacts: Array,
    temperature: Array,
    rules: DropRules,
) -> None:
    """Freeze the drops that the active grains of `contacts[bin or cohort, cell]` have met."""
    particles, cohorts = new_particles(bins), tile_amounts(apart)
    drops = particles.amounts[LIQUID]
    for tile in drawn_tiles(counter, len(tiles)):
        cells = tiles[tile]
        load_amounts(bins, cells, particles.amounts)
        load_amounts(apart, cells, cohorts)
        for k in range(contacts.shape[0]):
            fields = drops[k] if k < len(drops) else cohorts[0, k - len(drops)]
            share = chance(ratio(load(contacts[k], cells), fields[0]))
            freeze_share(fields, share, particles, load(temperature, cells), rules)
        store_amounts(bins, cells, particles.amounts)
        store_amounts(apart, cells, cohorts)
