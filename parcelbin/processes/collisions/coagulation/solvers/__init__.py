"""Solvers of the collection equation, one method a file."""

from parcelbin.processes.collisions.coagulation.contract import Solver
from parcelbin.processes.collisions.coagulation.solvers import (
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
    log_parabola,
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
