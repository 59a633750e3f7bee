"""The Python side of the library for C and Fortran hosts."""

import math
import os
from typing import Any

import numpy as np

from parcelbin.config.loading import load_case
from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.state import Air, State
from parcelbin.model.checks import RangeCheck, StateError
from parcelbin.model.fields import CLOUD_FIELDS, array_shapes, process_fields
from parcelbin.model.microphysics import Microphysics

_DIAGNOSTICS = ("peak_supersaturation", "reacted_mass", "precipitation_flux", "deposited_mass")
_check_result = RangeCheck(
    [field for field in CLOUD_FIELDS if field.name in ("number", "temperature", "vapour")],
    owner="after the step, state",
)
_IN_BLOCK = *CLOUD_FIELDS, *process_fields({})
_SIZES = {
    "n_levels": "level",
    "n_bins": "bin",
    "n_components": "component",
    "n_categories": "category",
    "n_aerosol_bins": "aerosol_bin",
    "n_gases": "gas",
}


class Host:
    """The calls of parcelbin.h. `ffi` is cffi's handle on its types."""

    def __init__(self, ffi: Any) -> None:
        self._ffi = ffi
        self._loaded: tuple[Case, Microphysics] | None = None

    def dispatch(
        self,
        call: Any,
        first: Any,
        second: Any,
        integers: Any,
        dt: float,
        errmsg: Any,
        size: int,
        errflg: Any,
    ) -> int:
        """No exception may leave, as C would take it for success."""
        message = ""
        try:
            name = self._ffi.string(call)
            if name == b"init":
                self._init(first, second, *integers[0:2])
            elif name == b"finalize":
                self._loaded = None
            elif self._loaded is None:
                raise ValueError("parcelbin is not set up. Call parcelbin_init first.")
            elif name == b"mass_edges":
                edges = self._loaded[0].grid.mass_edges
                self._view(first, edges.shape)[:] = edges
            elif name == b"initial_state":
                self._fill(first, *self._loaded)
            else:
                self._run(first, dt, integers, *self._loaded)
        except StateError as error:
            message = error.describe(first_index=1).removeprefix("state.")
        except BaseException as error:
            message = str(error) or type(error).__name__
        errflg[0] = int(bool(message))
        if size > 0:
            text = message.encode(errors="replace")[: size - 1] + b"\0"
            self._ffi.memmove(errmsg, text, len(text))
        return 1

    def _init(self, path: Any, sizes: Any, top_down: int, threads: int) -> None:
        if self._loaded:
            raise ValueError("parcelbin is set up already. Call parcelbin_finalize first.")
        case = load_case(os.fsdecode(self._ffi.string(self._ffi.cast("char *", path))))
        model = Microphysics(case, threads=threads, top_down=bool(top_down))
        model.step(model.initial_state(), 1e-6)  # compiles before a host's threads come
        if sizes:
            for field, dimension in _SIZES.items():
                setattr(
                    self._ffi.cast("parcelbin_sizes *", sizes), field, case.sizes.get(dimension, 0)
                )
        self._loaded = case, model

    def _view(self, address: Any, shape: tuple[int, ...]) -> Array:
        return np.frombuffer(self._ffi.buffer(address, 8 * math.prod(shape))).reshape(shape)

    def _state(self, block: Any, case: Case) -> State:
        if block.n_columns < 1 or block.n_levels < 1:
            raise ValueError("a block needs at least one column and one level.")
        nucleates = "freezing" in case.groups and case.groups["freezing"].nucleation != "none"
        optional = _DIAGNOSTICS if nucleates else (*_DIAGNOSTICS, "used_nuclei")
        arrays = {}
        sizes = case.sizes | {"level": block.n_levels, "column": block.n_columns}
        for name, shape in array_shapes(_IN_BLOCK, sizes).items():
            if address := getattr(block, name):
                arrays[name] = self._view(address, shape)
            elif name in optional or 0 in shape:
                arrays[name] = np.zeros(shape)
            else:
                raise ValueError(f"this case needs the array {name}. Pass it.")
        return State(**arrays)

    def _fill(self, address: Any, case: Case, model: Microphysics) -> None:
        state = self._state(self._ffi.cast("parcelbin_block *", address), case)
        column = model.initial_state()
        if case.sizes["level"] not in (1, len(state.temperature)):
            raise ValueError(
                f"the block has {len(state.temperature)} levels, and the namelist "
                f"{case.sizes['level']}. Set column.n_levels to match."
            )
        for name, values in vars(column).items():
            getattr(state, name)[...] = values

    def _run(self, address: Any, dt: float, counts: Any, case: Case, model: Microphysics) -> None:
        block = self._ffi.cast("parcelbin_block *", address)
        state = self._state(block, case)
        before = (
            self._view(given, now.shape) if (given := getattr(block, f"{name}_before")) else now
            for name, now in zip(Air._fields, state.air, strict=True)
        )
        repairs = model.step(state, dt, air_before=Air(*before))
        if counts:
            counts[0:4] = repairs
        # The masses take too long to read again. The next step refuses a fault in them alone.
        _check_result(state)
