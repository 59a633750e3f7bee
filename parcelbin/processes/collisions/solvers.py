"""The solvers of the collection equation, by name."""

from parcelbin.processes.collisions import log_parabola
from parcelbin.processes.collisions.method import Solver
from parcelbin.processes.collisions.published.solvers import (
    berry_reinhardt,
    bimgq,
    bott_exponential,
    bott_linear,
    bott_modified,
    bott_parabolic,
    bott_upstream,
    bsm,
    jacobson,
    kovetz_olund,
    ldm,
    seesselberg,
)

SOLVERS: dict[str, Solver] = {
    module.__name__.rpartition(".")[2]: module.SOLVER
    for module in (
        log_parabola,
        bott_upstream,
        bott_linear,
        bott_parabolic,
        bott_modified,
        bott_exponential,
        kovetz_olund,
        seesselberg,
        ldm,
        bsm,
        bimgq,
        berry_reinhardt,
        jacobson,
    )
}
