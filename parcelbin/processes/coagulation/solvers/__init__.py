"""Solvers of the collection equation, one method a file."""

from parcelbin.processes.coagulation.contract import Solver
from parcelbin.processes.coagulation.solvers import log_parabola

SOLVERS: dict[str, Solver] = {"log_parabola": log_parabola.SOLVER}
