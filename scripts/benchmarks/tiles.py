"""Time tiled coagulation against one cell at a time, and look at the hot loops' machine code.

For AVX2 on a newer processor, set NUMBA_CPU_NAME=haswell and NUMBA_CPU_FEATURES=+avx2,+fma.
"""

import copy
import re
import sys
import time
from collections.abc import Callable

import numba
import numpy as np

import parcelbin
from parcelbin.processes.collisions import process as collisions
from parcelbin.processes.collisions.coagulation.contract import SIGNATURE
from parcelbin.processes.collisions.coagulation.solvers import SOLVERS
from parcelbin.processes.condensation import kernel as condensation
from parcelbin.processes.sedimentation import kernel as sedimentation

N_CELLS, STEP, REPEATS = 256, 60.0, 5
TARGET = 4.0
# x86's packed arithmetic, and Arm's.
VECTOR_INSTRUCTION = r"\bv?(?:fmadd\d+|mul|add)p[sd]\b.*|\b(?:fmla|fmul|fadd)\b.*\.[24][sd]"
SCALAR_INSTRUCTION = r"\bv?(?:fmadd\d+|mul|add)s[sd]\b"


def best_time(
    model: parcelbin.Microphysics, states: list[parcelbin.State]
) -> tuple[float, np.ndarray]:
    """Seconds for one step of all the states, and their masses after it."""
    times = []
    for _ in range(REPEATS):
        stepped = copy.deepcopy(states)
        started = time.perf_counter()
        for state in stepped:
            model.step(state, STEP)
        times.append(time.perf_counter() - started)
    return min(times), np.concatenate([state.mass for state in stepped], axis=-1)


def one_by_one(state: parcelbin.State) -> list[parcelbin.State]:
    return [
        parcelbin.State(**{name: array[..., [cell]].copy() for name, array in vars(state).items()})
        for cell in range(N_CELLS)
    ]


def machine_code(function: Callable[..., None]) -> str:
    """Compiled afresh, as cached code cannot be inspected."""
    if hasattr(function, "signatures"):  # an entry point that has run
        signature, options = function.signatures[0], {}
        function = function.py_func
    else:
        signature, options = SIGNATURE.args, {"_nrt": False, "no_cpython_wrapper": True}
    return numba.njit(signature, error_model="numpy", **options)(function).inspect_asm(signature)


def count_instructions(name: str, function: Callable[..., None]) -> int:
    code = machine_code(function)
    packed = re.findall(VECTOR_INSTRUCTION, code)
    widths = {kind: sum(kind in line for line in packed) for kind in ("zmm", "ymm")}
    scalar = len(re.findall(SCALAR_INSTRUCTION, code))
    print(f"{name:<24}{len(packed):7d} vector instructions {widths}, {scalar} scalar")
    return len(packed)


case = parcelbin.load_case("hall_box", {"liquid.fall_speed": "beard"})
model = parcelbin.Microphysics(case, threads=1)
state, random = model.initial_state(N_CELLS), np.random.default_rng(0)
water = random.uniform(0.8, 1.2, N_CELLS)
state.number *= water
state.mass *= water
state.temperature -= random.uniform(0.0, 10.0, N_CELLS)
model.step(state, 2400.0)  # into the onset of rain

tiled, tiled_mass = best_time(model, [state])
single, single_mass = best_time(model, one_by_one(state))
empty = state.copy()
empty.number[:], empty.mass[:] = 0.0, 0.0
overhead, _ = best_time(model, one_by_one(empty))
threaded, _ = best_time(parcelbin.Microphysics(case, threads=2), [state])
parcelbin.run("rain_shaft", {"condensation.mass_accommodation": 1.0, "run.t_end": 1.0})
loops = {name: SOLVERS[name].add_transfers for name in ("log_parabola", "bott_linear", "jacobson")}
loops |= {
    "collisions": collisions._collide,
    "condensation": condensation._condense,
    "sedimentation": sedimentation._fall,
}
count = min(count_instructions(*loop) for loop in loops.items())

gain, same = (single - overhead) / tiled, np.array_equal(tiled_mass, single_mass)
print(f"{N_CELLS} differing cells of {case.grid.n_bins} bins, one step of {STEP:g} s")
print(f"tiled, one thread       {1e6 * tiled / N_CELLS:7.0f} us per cell")
print(
    f"one cell at a time      {1e6 * single / N_CELLS:7.0f} us, of which "
    f"{1e6 * overhead / N_CELLS:.0f} for the call"
)
print(f"gain without the call   {gain:7.1f} (target {TARGET:g})")
print(f"gain of a second thread {tiled / threaded:7.2f}")
print(f"identical bits          {same!s:>7}")
sys.exit(not (gain >= TARGET and count and same))
