"""What a run is judged against: the analytic solution where there is one, else a refined run."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from parcelbin.config.loading import vary_case
from parcelbin.constants import OFF_GRID_SHARE, WATER_SPHERE, Array
from parcelbin.core.case import Case
from parcelbin.core.grid import Grid
from parcelbin.errors import InputError
from parcelbin.physics import analytic
from parcelbin.physics.kernels import kernel_keys
from parcelbin.results.accuracy import coarsened, mass_spectra
from parcelbin.simulation.schedule import output_times

if TYPE_CHECKING:
    from xarray import Dataset

Runner = Callable[[Case, str], "Dataset"]  # runs a case, and may show the label meanwhile

_BOX_STEP = 4.0  # s, for the reference of a box with collisions alone
_ENOUGH_COHORTS = 400


class Reference(NamedTuple):
    description: str
    grid: Grid
    spectra: Array  # (time, bin)

    def on(self, grid: Grid) -> Array:
        """Summed onto a coarser grid."""
        factor = round(self.grid.bins_per_doubling / grid.bins_per_doubling)
        return coarsened(self.spectra, factor, grid.n_bins)


def finer_grid(case: Case, factor: int) -> dict[str, Any]:
    """The settings that split each bin."""
    if n_bins := case.groups["grid"].n_bins:
        return {"grid.n_bins": factor * n_bins}
    return {"grid.bins_per_doubling": factor * case.grid.bins_per_doubling}


def finer_cohorts(case: Case, factor: int) -> dict[str, Any]:
    """The settings that split the dry-size bins too, up to a count that resolves any mode."""
    if not case.has_cohorts:
        return {}
    count = case.groups["aerosol"].bins_per_mode
    return {"aerosol.bins_per_mode": max(min(factor * count, _ENOUGH_COHORTS), count)}


def finer_layers(case: Case, factor: int) -> dict[str, Any]:
    column = case.groups.get("column")
    if column and column.layer_edges:
        places = np.arange(factor * column.n_levels + 1) / factor
        return {
            "column.layer_edges": np.interp(places, range(column.n_levels + 1), case.layer_edges)
        }
    return {"column.n_levels": factor * column.n_levels} if column else {}


def only_collides(case: Case) -> bool:
    return case.run.driver == "box" and "condensation" not in case.groups


def analytic_reference(case: Case, factor: int) -> Reference | None:
    """The analytic solution on bins split by the factor, or None if it leaves the grid."""
    settings, modes = case.groups["coagulation"], list(case.groups["liquid"].modes())
    if not only_collides(case) or "breakup" in case.groups or settings.coalescence != "unity":
        return None
    if (
        len(case.categories) > 1
        or len(modes) != 1
        or len(settings.kernel) != 1
        or settings.kernel[0] not in analytic.SOLVABLE
    ):
        return None
    kernel, (spectrum, shape) = settings.kernel[0], modes[0]
    if spectrum not in ("exponential", "gamma") or shape.get("gamma_xi", 1.0) != 1.0:
        return None
    mean_mass = WATER_SPHERE * shape["mean_mass_radius"] ** 3
    start = analytic.Start(shape["mass_concentration"], mean_mass, shape.get("gamma_nu", 0.0))
    coefficient = getattr(settings, kernel_keys(kernel)[0])
    if not start.water or (
        kernel == "product" and case.run.t_end >= analytic.gelation_time(coefficient, start)
    ):
        return None
    grid = Grid(
        case.grid.radius_min, factor * case.grid.bins_per_doubling, factor * case.grid.n_bins
    )
    spectra = np.array(
        [
            analytic.mass_per_bin(kernel, coefficient, start, grid.mass_edges, time)
            for time in output_times(case.run)
        ]
    )
    if spectra.sum(axis=1).min() < (1.0 - OFF_GRID_SHARE) * start.water:
        return None
    return Reference(f"the analytic solution for the {kernel} kernel", grid, spectra)


def refined_case(case: Case, factor: int, dt: float) -> Case:
    """The case with the most accurate solver, on bins split by the factor."""
    settings = {
        "coagulation.solver": "log_parabola",
        "coagulation.time_scheme": "auto",
        "run.dt": _BOX_STEP if only_collides(case) else dt,
    }
    try:
        return vary_case(case, settings | finer_grid(case, factor))
    except InputError as error:
        raise InputError(
            f"{case.name}: the reference needs {factor} times as many bins, which is too many. "
            f"Start from a coarser grid.\n{error}"
        ) from None


def run_reference(refined: Case, runner: Runner) -> Reference:
    spectra = mass_spectra(runner(refined, "reference"))
    if not spectra.any():
        raise InputError(
            f"{refined.name}: has no drops at any output time. Choose a case with a cloud."
        )
    solver = f"{settings.solver}, " if (settings := refined.groups.get("coagulation")) else ""
    description = (
        f"a refined run ({solver}"
        f"{refined.grid.bins_per_doubling:.3g} bins per doubling, dt = {refined.dt:g} s)"
    )
    return Reference(description, refined.grid, spectra)
