"""The stepper that every driver and every host calls."""

import functools
import math

import numpy as np

from parcelbin import initial
from parcelbin.config import schema
from parcelbin.config.case import Case
from parcelbin.constants import Array
from parcelbin.errors import InputError
from parcelbin.physics.coalescence import COALESCENCE
from parcelbin.physics.fragments import FRAGMENTS
from parcelbin.physics.kernels import KERNELS, kernel_keys
from parcelbin.physics.pairs import DropPairs, PairFunction
from parcelbin.processes import Process
from parcelbin.processes.air_lattice import AirLattice
from parcelbin.processes.coagulation.solvers import SOLVERS
from parcelbin.processes.collisions import CollisionLaws, Collisions
from parcelbin.processes.condensation.process import Condensation, GrowthOptions
from parcelbin.processes.sedimentation import Sedimentation
from parcelbin.processes.state_check import check_array
from parcelbin.simd.threads import available_threads
from parcelbin.state import Air, State


def _kernel(settings: schema.Coagulation) -> PairFunction:
    terms = [
        functools.partial(
            KERNELS[name], **{key: getattr(settings, key) for key in kernel_keys(name)}
        )
        for name in settings.kernel
    ]

    def kernel(pairs: DropPairs) -> Array:
        values = functools.reduce(np.add, (term(pairs) for term in terms))
        for bad in np.flatnonzero(~(np.isfinite(values) & (values >= 0.0)))[:1]:
            raise InputError(
                f"the kernel {' + '.join(settings.kernel)} is {values[bad]:g} for radii of "
                f"{pairs.small_radius[bad]:.3g} and {pairs.large_radius[bad]:.3g} m. It must be "
                "finite and not negative."
            )
        return values

    return kernel


def _collisions(case: Case, fixed_speeds: bool, threads: int) -> Collisions:
    coagulation, breakup = case.groups.get("coagulation"), case.groups.get("breakup")
    settings = coagulation or schema.Coagulation()
    solver = SOLVERS[settings.solver]
    if solver.for_model:
        solver = solver.for_model(case.grid)
    laws = CollisionLaws(
        kernel=_kernel(settings),
        coalescence=COALESCENCE[settings.coalescence or schema.default_coalescence(bool(breakup))],
        fixed_speeds=fixed_speeds,
        solver=solver if coagulation else None,
        solver_settings={key: getattr(settings, key) for key in solver.keys},
        time_scheme=settings.time_scheme,
        fragments=FRAGMENTS[breakup.fragments] if breakup else None,
        spontaneous=bool(breakup and breakup.spontaneous),
    )
    temperature, pressure, _ = case.initial_air(np.zeros(1))
    return Collisions(case.grid, laws, AirLattice(temperature.item(), pressure.item()), threads)


def _processes(case: Case, threads: int) -> list[Process]:
    """In the order in which they run."""
    groups = case.groups
    fixed_speeds = groups["liquid"].fall_speed == "beard_fixed"
    processes: list[Process] = []
    if growth := groups.get("condensation"):
        heating = not ("column" in groups and groups["column"].fixed_theta)
        options = GrowthOptions(
            growth.mass_accommodation, growth.thermal_accommodation, heating, fixed_speeds
        )
        processes.append(Condensation(case.grid, case.components, case.modes, options, threads))
    if "coagulation" in groups or "breakup" in groups:
        processes.append(_collisions(case, fixed_speeds, threads))
    if "sedimentation" in groups:
        processes.append(Sedimentation(fixed_speeds, threads))
    return processes


class Microphysics:
    """All microphysics of a case, without forcing or advection.

    A step depends on the case and the state alone: not on earlier calls, on the other columns of
    the state, or on the number of `threads` (by default, all that the process may use).
    """

    def __init__(self, case: Case, *, threads: int | None = None) -> None:
        if not isinstance(case, Case):
            raise TypeError("Microphysics takes the result of parcelbin.load_case.")
        if threads is not None and threads < 1:
            raise ValueError(f"threads must be at least 1, not {threads}.")
        self._case = case
        self._processes = _processes(case, threads or available_threads())

    def initial_state(self, n_columns: int = 1) -> State:
        """The case's starting state, the same in every column."""
        if n_columns < 1:
            raise ValueError(f"n_columns must be at least 1, not {n_columns}.")
        return initial.initial_state(self._case, n_columns)

    def step(
        self, state: State, dt: float, *, air_before: tuple[Array, Array, Array] | None = None
    ) -> None:
        """Advance the state by `dt` seconds, in place. An unusable state is refused unchanged.

        `air_before` is the temperature, pressure and vapour from before the caller's own dynamics
        changed them in this step. Condensation then meets that change gradually. Without it, all of
        the step's cooling comes at once, and too many droplets activate.
        """
        if not 0.0 <= dt < math.inf:
            raise ValueError(f"dt must be a number of seconds from zero up, not {dt}.")
        self._check(state)
        before = state.air if air_before is None else Air(*air_before)
        if air_before is not None:
            for name, values in before._asdict().items():
                check_array(name, values, state.temperature.shape, owner="air_before")
        for process in self._processes:
            process.step(state, float(dt), before)

    def _check(self, state: State) -> None:
        if np.ndim(state.temperature) != 2:
            raise ValueError("state.temperature must have the shape (level, column).")
        case, cells = self._case, np.shape(state.temperature)
        n_components, n_aerosol_bins = len(case.components), sum(mode.n_bins for mode in case.modes)
        shapes = {
            "number": (1, case.grid.n_bins, *cells),
            "mass": (1, n_components, case.grid.n_bins, *cells),
            "aerosol_number": (n_aerosol_bins, *cells),
            "aerosol_mass": (n_components, n_aerosol_bins, *cells),
            "precipitation_flux": (1, cells[1]),
            "deposited_mass": (1, n_components, cells[1]),
        }
        for name, values in vars(state).items():
            check_array(name, values, shapes.get(name, cells))
