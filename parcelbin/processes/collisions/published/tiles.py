"""The loop over tiles for every solver that gives its transfers on eight cells at once."""

from parcelbin.constants import Indices
from parcelbin.numerics.air_lattice import Blend, Placement
from parcelbin.particles.amounts import add_to_accumulators
from parcelbin.particles.layout import store_amounts
from parcelbin.particles.projection import share_losses
from parcelbin.processes.collisions.accumulators import EXPECTED
from parcelbin.processes.collisions.ice.factors import forget
from parcelbin.processes.collisions.integrals import new_integrals
from parcelbin.processes.collisions.method import CoagulationCells, IntegralTables, Method
from parcelbin.processes.collisions.published import stepper
from parcelbin.processes.collisions.published.contract import DRY_AIR_DENSITY
from parcelbin.processes.collisions.published.forward import coagulation_workspace
from parcelbin.processes.collisions.published.loading import load_tile, new_tile
from parcelbin.processes.collisions.published.rates import CompiledSolver, blend_kernel
from parcelbin.simd.compiler import tile_kernel
from parcelbin.simd.tiles import drawn_tiles, load


@tile_kernel("coagulation")
def coagulate(
    counter: Indices,
    tiles: Indices,
    state: CoagulationCells,
    placement: Placement,
    method: Method,
    integral_tables: IntegralTables,
    solver: CompiledSolver,
) -> None:
    tile = new_tile(state, method)
    amounts = tile.amounts
    work = coagulation_workspace(method, solver, amounts.shape[0], amounts.shape[1])
    rates = work.rates
    integrals = new_integrals(integral_tables, work.rates.factors.geometry)
    for index in drawn_tiles(counter, len(tiles)):
        cells = tiles[index]
        count = load_tile(state, cells, placement, method, tile, integrals)
        blend = Blend(tile.nodes.rows[:count], tile.nodes.weights[:count])
        rates.cells[DRY_AIR_DENSITY] = load(state.density, cells)
        for law in range(state.staying.shape[0]):
            rates.staying[law] = load(state.staying[law], cells)
        forget(rates.factors)
        blend_kernel(method, blend, rates)
        stepper.advance(amounts, load(state.duration, cells), method, blend, work, integrals)
        add_to_accumulators(integrals.expected, EXPECTED, cells, state.accumulators)
        if method.n_projected:
            share_losses(tile.cohorts[0], method.layout, amounts[0], tile.places, tile.masses)
            store_amounts(state.cohorts, cells, tile.cohorts)
        store_amounts(state.bins, cells, amounts[method.n_projected :])
