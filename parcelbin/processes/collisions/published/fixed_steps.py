"""Exactly one step of a chosen Runge-Kutta method."""

import numpy as np

from parcelbin.constants import Array
from parcelbin.numerics.air_lattice import Blend
from parcelbin.processes.collisions.method import Method
from parcelbin.processes.collisions.published.forward import PairWorkspace, accept, forward
from parcelbin.processes.collisions.published.rates import evaluate
from parcelbin.simd.compiler import routine
from parcelbin.simd.functions import maximum
from parcelbin.simd.lanes import LaneArray, Lanes

# Butcher's tableaus: the weights of the second and later stages, then those of the result.
TIME_SCHEMES: dict[str, Array] = {
    "auto": np.empty((0, 0)),
    "euler": np.array([[1.0]]),
    "heun": np.array([[2, 0], [1, 1]]) / 2,
    "rk3": np.array([[12, 0, 0], [3, 3, 0], [2, 2, 8]]) / 12,
    "rk4": np.array([[3, 0, 0, 0], [0, 3, 0, 0], [0, 0, 6, 0], [1, 2, 2, 1]]) / 6,
}


@routine
def take_fixed_step(
    amounts: LaneArray, step: Lanes, method: Method, blend: Blend, work: PairWorkspace
) -> None:
    """Each stage's rates make a limited step from the start. Averages of those keep all amounts."""
    tableau, ends = method.tableau, work.stages
    estimate, running = ends[tableau.shape[0]], step > 0.0
    for stage in range(tableau.shape[0]):
        evaluate(estimate if stage else amounts, running, step, method, blend, work.rates)
        forward(amounts, step, method, work, ends[stage])
        for category in range(amounts.shape[0]):
            for k in range(amounts.shape[1]):
                for field in range(amounts.shape[2]):
                    start, change = amounts[category, k, field], 0.0
                    for done in range(stage + 1):
                        change += tableau[stage, done] * (ends[done, category, k, field] - start)
                    value, may_be_signed = start + change, field >= method.layout.first_property
                    estimate[category, k, field] = value if may_be_signed else maximum(value, 0.0)
    accept(ends[0] if tableau.shape[0] == 1 else estimate, running, method, work, amounts)
