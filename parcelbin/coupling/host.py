"""The Python side of the library for C and Fortran hosts."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from parcelbin.config.loading import load_case
from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.state import Air, State
from parcelbin.coupling import named
from parcelbin.errors import warn
from parcelbin.model.checks import RangeCheck, StateError
from parcelbin.model.fields import ACCUMULATORS, CLOUD_FIELDS, array_shapes, process_fields
from parcelbin.model.microphysics import Microphysics

_MOST_MADE = 0.01  # of the particles, by the repairs of all steps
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


@contextmanager
def _own_libraries() -> Iterator[None]:
    """Make the modules that are loaded meanwhile bind to their own libraries.

    Python's netCDF would otherwise bind to a host's, and crash if their versions differ.
    """
    flags = sys.getdlopenflags()
    sys.setdlopenflags(flags | getattr(os, "RTLD_DEEPBIND", 0))
    try:
        yield
    finally:
        sys.setdlopenflags(flags)


class Host:
    """The calls of parcelbin.h. `ffi` is cffi's handle on its types."""

    def __init__(self, ffi: Any) -> None:
        self._ffi = ffi
        self._loaded: tuple[Case, Microphysics] | None = None
        self._options: dict[str, Any] = {}
        self._share_made = 0.0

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
        """Serve one call of the host. No exception may leave, as C would take it for success."""
        message = ""
        try:
            name = self._ffi.string(call)
            if name == b"init":
                self._init(first, second, *integers[0:2])
            elif name == b"finalize":
                self._loaded = None
            elif self._loaded is None:
                raise ValueError("parcelbin is not set up. Call parcelbin_init first.")
            elif name == b"call":
                self._call(first, second, integers, dt, *self._loaded)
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
        with _own_libraries():
            case = load_case(self._text(path)).without_optional_properties()
        self._options, self._share_made = {"threads": threads, "top_down": bool(top_down)}, 0.0
        model = Microphysics(case, **self._options)
        model.step(model.initial_state(), 1e-6)  # compiles before a host's threads come
        if sizes:
            for field, dimension in _SIZES.items():
                setattr(
                    self._ffi.cast("parcelbin_sizes *", sizes), field, case.sizes.get(dimension, 0)
                )
        self._loaded = case, model

    def _text(self, address: Any) -> str:
        return os.fsdecode(self._ffi.string(self._ffi.cast("char *", address)))

    def _call(
        self, operation: Any, address: Any, counts: Any, dt: float, case: Case, model: Microphysics
    ) -> None:
        views, arrays = {}, self._ffi.cast("parcelbin_array *", address)
        for array in (arrays[index] for index in range(counts[0])):
            name = self._text(array.name)
            kind = {1: "S1", 4: "f4", 8: "f8"}.get(array.value_size)
            if name in views or not (kind and array.data and array.n_values > 0):
                raise ValueError(f"{name} must be given once, with values of 1, 4 or 8 bytes.")
            views[name] = np.frombuffer(
                self._ffi.buffer(array.data, array.n_values * array.value_size), kind
            )
        arguments = named.Arguments(self._text(operation), views)
        if arguments.operation == "configure":
            self._loaded = (
                case,
                Microphysics(case, **self._options, **named.configuration(arguments)),
            )
        else:
            named.perform(arguments, case, model, (counts[1], counts[2]), dt)

    def _note_repairs(self, state: State, made: Array | float) -> None:
        """The four counts cannot tell a host this."""
        if np.ndim(made) and abs(self._share_made) < _MOST_MADE:
            self._share_made += np.sum(made) / (
                state.number.sum() + state.aerosol_number.sum() + 1.0
            )
            if abs(self._share_made) >= _MOST_MADE:
                warn(
                    f"parcelbin: the repairs of the steps so far add up to "
                    f"{100 * self._share_made:+.0f} % of a block's particles. Advect a bin's "
                    "masses with its number, as the operation 'advect' does."
                )

    def _view(self, address: Any, shape: tuple[int, ...]) -> Array:
        return np.frombuffer(self._ffi.buffer(address, 8 * math.prod(shape))).reshape(shape)

    def _state(self, block: Any, case: Case) -> State:
        if block.n_columns < 1 or block.n_levels < 1:
            raise ValueError("a block needs at least one column and one level.")
        arrays, optional = {}, named.optional_arrays(case)
        sizes = case.sizes | {"level": block.n_levels, "column": block.n_columns}
        for name, shape in array_shapes(_IN_BLOCK, sizes).items():
            if address := getattr(block, name):
                arrays[name] = self._view(address, shape)
            elif name in optional or 0 in shape:
                arrays[name] = np.zeros(shape)
            else:
                raise ValueError(f"this case needs the array {name}. Pass it.")
        state = State(**arrays)
        if "rates" in case.groups:  # which only parcelbin_call can give back
            state.further[ACCUMULATORS.name] = np.zeros(
                array_shapes([ACCUMULATORS], sizes)[ACCUMULATORS.name]
            )
        return state

    def _fill(self, address: Any, case: Case, model: Microphysics) -> None:
        state = self._state(self._ffi.cast("parcelbin_block *", address), case)
        column = model.initial_state(n_levels=len(state.temperature))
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
        self._note_repairs(state, repairs.number_made)
        # The masses take too long to read again. The next step refuses a fault in them alone.
        _check_result(state)
