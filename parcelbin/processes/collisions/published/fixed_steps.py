"""Exactly one step of a chosen Runge-Kutta method."""

from parcelbin.numerics.air_lattice import Blend
from parcelbin.processes.collisions.method import Method
from parcelbin.processes.collisions.published.forward import PairWorkspace, accept, forward
from parcelbin.processes.collisions.published.rates import evaluate
from parcelbin.processes.collisions.step_control import combine_stages
from parcelbin.simd.compiler import routine
from parcelbin.simd.lanes import LaneArray, Lanes


@routine
def take_fixed_step(
    amounts: LaneArray, step: Lanes, method: Method, blend: Blend, work: PairWorkspace
) -> None:
    """Advance by one step, in which each stage's rates make a limited step from the start."""
    tableau, ends = method.tableau, work.stages
    estimate, running = ends[tableau.shape[0]], step > 0.0
    for stage in range(tableau.shape[0]):
        evaluate(estimate if stage else amounts, running, step, method, blend, work.rates)
        forward(amounts, step, method, work, ends[stage])
        combine_stages(amounts, ends, tableau[stage, : stage + 1], method.layout, estimate)
    accept(ends[0] if tableau.shape[0] == 1 else estimate, running, method, work, amounts)
