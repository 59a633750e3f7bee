"""The Basic Model Interface of CSDMS, for the box, the parcel and the column."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from parcelbin.config.loading import load_case
from parcelbin.constants import Array
from parcelbin.errors import require_extra, suggestion
from parcelbin.groups.run import PLAIN_STEP
from parcelbin.model.fields import fields_of
from parcelbin.simulation.loop import Simulation
from parcelbin.simulation.schedule import Step, steps

__all__ = ["ParcelbinBmi"]

require_extra("bmipy", "coupling")

from bmipy import Bmi  # noqa: E402

_Values = NDArray[Any]
# By name: the array of the state, and whether a coupler may set it.
_ARRAYS = {
    "atmosphere_air__temperature": ("temperature", True),
    "atmosphere_air_water-vapor__mixing_ratio": ("vapour", True),
    "atmosphere_air__pressure": ("pressure", False),
    "atmosphere_air-dry__density": ("dry_air_density", False),
    "atmosphere_air_water-vapor__max_of_supersaturation": ("peak_supersaturation", False),
    "atmosphere_aerosol_bin__number_mixing_ratio": ("aerosol_number", True),
    "atmosphere_aerosol_bin__mass_mixing_ratio": ("aerosol_mass", True),
    "atmosphere_air_gas__mixing_ratio": ("gas", True),
    "land_surface_water__precipitation_mass_flux": ("precipitation_flux", False),
    "land_surface_deposit__mass-per-area_density": ("deposited_mass", False),
}


class _Variable(NamedTuple):
    values: Array  # a flat view of the state
    unit: str
    grid: int
    is_input: bool


class ParcelbinBmi(Bmi):
    """`initialize` takes a namelist. Grids are rectilinear, with the levels along x."""

    def __init__(self) -> None:
        self._running: Simulation | None = None
        self._variables: dict[str, _Variable] = {}
        self._grids: list[tuple[str, ...]] = []

    def initialize(self, config_file: str) -> None:
        case = load_case(config_file).as_in_a_host()
        self._running, self._variables, self._grids = Simulation(case), {}, []
        state = self._running.state
        self._steps = steps(case)
        self._coordinates = {axis: np.arange(float(size)) for axis, size in case.sizes.items()}
        self._coordinates |= {"level": case.layer_centres, "bin": case.grid.mass_centres}
        fields = fields_of(case, extended=True)
        further = {f"atmosphere__{name}": (name, fields[name].is_carried) for name in state.further}
        for name, (array, is_input) in (_ARRAYS | further).items():
            self._offer(name, state[array], fields[array].unit, fields[array].axes[:-1], is_input)
        for index, category in enumerate(case.categories):
            for array in ("number", "mass"):
                name, field = f"atmosphere_{category}_bin__{array}_mixing_ratio", fields[array]
                self._offer(name, state[array][index], field.unit, field.axes[1:-1], True)

    def _offer(
        self, name: str, values: Array, unit: str, axes: tuple[str, ...], is_input: bool
    ) -> None:
        if values.size:
            if axes not in self._grids:
                self._grids.append(axes)
            self._variables[name] = _Variable(
                values.reshape(-1), unit, self._grids.index(axes), is_input
            )

    def finalize(self) -> None:
        self._running, self._variables, self._grids = None, {}, []

    @property
    def _simulation(self) -> Simulation:
        if self._running is None:
            raise RuntimeError("The model is not set up. Call initialize first.")
        return self._running

    def update(self) -> None:
        """One step of the run, shortened where it lands on an output time."""
        simulation = self._simulation
        step = next(self._steps, None)
        if step is None or simulation.motion.stopped_at is not None:
            raise RuntimeError(f"The run has ended at {simulation.time:g} s.")
        simulation.advance(step)

    def update_until(self, time: float) -> None:
        simulation = self._simulation
        rounding = 1e-9 * self.get_time_step()
        if not simulation.time - rounding <= time <= self.get_end_time() + rounding:
            raise ValueError(
                f"time must be from {simulation.time:g} to {self.get_end_time():g} s, not {time:g}."
            )
        while simulation.time < time - rounding and simulation.motion.stopped_at is None:
            step = next(self._steps)
            if step.end > time + rounding:
                step = Step(step.start, time - step.start, time, False)
                self._steps = steps(simulation.case, time)
            simulation.advance(step)

    def get_component_name(self) -> str:
        return "parcelbin"

    def get_input_var_names(self) -> tuple[str, ...]:  # type: ignore[override]
        return tuple(name for name, variable in self._variables.items() if variable.is_input)

    def get_output_var_names(self) -> tuple[str, ...]:  # type: ignore[override]
        return tuple(self._variables)

    def get_input_item_count(self) -> int:
        return len(self.get_input_var_names())

    def get_output_item_count(self) -> int:
        return len(self._variables)

    def _variable(self, name: str) -> _Variable:
        if name not in self._variables:
            raise KeyError(f"There is no variable {name}. {suggestion(name, self._variables)}")
        return self._variables[name]

    def get_var_grid(self, name: str) -> int:
        return self._variable(name).grid

    def get_var_type(self, name: str) -> str:
        return str(self._variable(name).values.dtype)

    def get_var_units(self, name: str) -> str:
        return self._variable(name).unit

    def get_var_itemsize(self, name: str) -> int:
        return self._variable(name).values.itemsize

    def get_var_nbytes(self, name: str) -> int:
        return self._variable(name).values.nbytes

    def get_var_location(self, name: str) -> str:
        self._variable(name)
        return "node"

    def get_current_time(self) -> float:
        return self._simulation.time

    def get_start_time(self) -> float:
        return 0.0

    def get_end_time(self) -> float:
        """The time at which the run ends. That of a parcel comes forward when the parcel stops."""
        return self._simulation.motion.stopped_at or self._simulation.case.run.t_end

    def get_time_units(self) -> str:
        return "s"

    def get_time_step(self) -> float:
        run = self._simulation.case.run
        return min(run.dt or PLAIN_STEP, run.output_interval)

    def get_value_ptr(self, name: str) -> _Values:
        return self._variable(name).values

    def get_value(self, name: str, dest: _Values) -> _Values:
        dest[...] = self.get_value_ptr(name).reshape(dest.shape)
        return dest

    def get_value_at_indices(self, name: str, dest: _Values, inds: _Values) -> _Values:
        dest[...] = self.get_value_ptr(name)[inds]
        return dest

    def _input(self, name: str) -> Array:
        if not self._variable(name).is_input:
            raise ValueError(f"{name} is an output only: the driver sets it.")
        return self.get_value_ptr(name)

    def set_value(self, name: str, src: _Values) -> None:
        self._input(name)[:] = np.ravel(src)

    def set_value_at_indices(self, name: str, inds: _Values, src: _Values) -> None:
        self._input(name)[inds] = src

    def _shape(self, grid: int) -> list[int]:
        return [self._coordinates[axis].size for axis in self._grids[grid]]

    def get_grid_type(self, grid: int) -> str:
        self._shape(grid)
        return "rectilinear"

    def get_grid_rank(self, grid: int) -> int:
        return len(self._shape(grid))

    def get_grid_size(self, grid: int) -> int:
        return math.prod(self._shape(grid))

    def get_grid_shape(self, grid: int, shape: _Values) -> _Values:
        shape[:] = self._shape(grid)
        return shape

    def _along(self, grid: int, from_last: int, values: _Values) -> _Values:
        if from_last > self.get_grid_rank(grid):
            raise ValueError(f"Grid {grid} has only {self.get_grid_rank(grid)} dimensions.")
        coordinates = self._coordinates[self._grids[grid][-from_last]]
        values[: coordinates.size] = coordinates
        return values

    def get_grid_x(self, grid: int, x: _Values) -> _Values:
        return self._along(grid, 1, x)

    def get_grid_y(self, grid: int, y: _Values) -> _Values:
        return self._along(grid, 2, y)

    def get_grid_z(self, grid: int, z: _Values) -> _Values:
        return self._along(grid, 3, z)

    def get_grid_node_count(self, grid: int) -> int:
        return self.get_grid_size(grid)

    def _for_other_grids(self, *_: Any, **__: Any) -> Any:
        raise NotImplementedError("The standard asks this only of uniform or unstructured grids.")

    get_grid_spacing = get_grid_origin = get_grid_edge_count = get_grid_face_count = (
        _for_other_grids
    )
    get_grid_edge_nodes = get_grid_face_edges = get_grid_face_nodes = _for_other_grids
    get_grid_nodes_per_face = _for_other_grids
