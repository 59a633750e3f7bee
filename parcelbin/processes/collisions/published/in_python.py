"""Runs a solver that a user has written with NumPy, one cell at a time."""

import ctypes
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from parcelbin.constants import Array, Indices
from parcelbin.core.grid import Grid
from parcelbin.errors import InputError
from parcelbin.processes.collisions.method import Problem
from parcelbin.processes.collisions.published.contract import Tile, Transfers
from parcelbin.processes.collisions.published.solver import PairSolver
from parcelbin.processes.collisions.published.solvers.bin_pairs import centre_pairs
from parcelbin.processes.collisions.published.solvers.pivots import pair_kernel
from parcelbin.simd.compiler import call_address
from parcelbin.simd.lanes import WIDTH
from parcelbin.simd.signatures import unpack


@dataclass(frozen=True)
class BinPairs:
    """One entry for each pair of occupied bins of a cell, but for the grid's `mass_edges`."""

    mass_edges: Array
    small_bin: Indices
    large_bin: Indices
    small_number: Array
    small_mass: Array
    large_number: Array
    large_mass: Array
    kernel: Array


class _Tables(NamedTuple):
    callback: int  # its address


# Yields (target bin, number, mass from the small bin, mass from the large bin) for all pairs.
Collide = Callable[[BinPairs], Iterable[tuple[ArrayLike, ArrayLike, ArrayLike, ArrayLike]]]

_CALLBACK = ctypes.CFUNCTYPE(None, *[ctypes.c_ssize_t] * 12)
_N_GIVEN = 5  # of its arrays of lanes: the kernel and the spectra. The transfers follow.


def _tables(grid: Grid, address: int) -> _Tables:
    return _Tables(address)


def _add_transfers(tile: Tile, transfers: Transfers) -> None:
    """Put the kernel in the work space, and hand the addresses of all arrays to Python."""
    n_bins = tile.work.shape[0]
    for j in range(tile.large.first, tile.large.end):
        for i in range(tile.small.first, j + 1):
            tile.work[j, i] = pair_kernel(tile, i, j)
    arguments = (
        n_bins,
        transfers.large_number.shape[1],
        tile.mass_edges.ctypes.data,
        tile.work.ctypes.data,
        tile.small.number.ctypes.data,
        tile.small.mass.ctypes.data,
        tile.large.number.ctypes.data,
        tile.large.mass.ctypes.data,
        transfers.small_number.ctypes.data,
        transfers.small_mass.ctypes.data,
        transfers.large_number.ctypes.data,
        transfers.large_mass.ctypes.data,
    )
    call_address(unpack(_Tables, tile.tables).callback, arguments)


def _view(address: int, *shape: int) -> Array:
    return np.ctypeslib.as_array(ctypes.cast(address, ctypes.POINTER(ctypes.c_double)), shape)


class _Caller:
    """Calls the user's function. Each model has its own, as it keeps the error of a failed step."""

    def __init__(self, name: str, collide: Collide, moments: int) -> None:
        self._name, self._collide, self._moments = name, collide, moments
        self._failure: BaseException | None = None
        self._callback = _CALLBACK(self._on_tile)
        self.address = ctypes.cast(self._callback, ctypes.c_void_p).value or 0

    def raise_failure(self) -> None:
        """Raise what went wrong in a step, which compiled code cannot."""
        failure, self._failure = self._failure, None
        if failure:
            raise failure

    def _on_tile(self, n: int, reach: int, edges: int, *addresses: int) -> None:
        if self._failure:
            return
        try:
            shapes = [(n, n), *[(n,)] * 5, (n, n), (n, reach), (n, n)]
            arrays = [_view(at, *shape, WIDTH) for at, shape in zip(addresses, shapes, strict=True)]
            given, transfers = arrays[:_N_GIVEN], arrays[_N_GIVEN:]
            for lane in range(WIDTH):
                if lane and all(np.array_equal(a[..., lane], a[..., lane - 1]) for a in given):
                    for array in transfers:  # the copies that pad a tile
                        array[..., lane] = array[..., lane - 1]
                else:
                    self._on_cell(_view(edges, n + 1).copy(), [a[..., lane] for a in arrays])
        except BaseException as failure:  # ctypes would print it and go on
            self._failure = failure

    def _on_cell(self, edges: Array, arrays: list[Array]) -> None:
        kernel, small_number, small_mass, large_number, large_mass = arrays[:_N_GIVEN]
        absorbed, from_small, products, from_large = arrays[_N_GIVEN:]
        j, i = np.nonzero(np.tril(np.outer(large_number > 0.0, small_number > 0.0)))
        if not i.size:
            return
        amounts = small_number[i], small_mass[i], large_number[j], large_mass[j]
        pairs = BinPairs(edges, i.copy(), j.copy(), *amounts, kernel[j, i])
        reach = products.shape[1]
        for target, *given in self._collide(pairs):
            k = np.minimum(target, edges.size - 2)
            rates = np.array([np.broadcast_to(rate, i.shape) for rate in given])
            number, small, large = rates
            if not (np.isfinite(rates).all() and rates.min() >= 0.0):
                raise InputError(
                    f"the solver {self._name!r} gave a negative or non-finite rate. Mend it."
                )
            if k.dtype.kind != "i" or np.any((k < j) | (k >= j + reach)):
                raise InputError(
                    f"the solver {self._name!r} gave a target that no product of its pair can "
                    f"reach. Give whole numbers from large_bin to large_bin + {reach - 1}."
                )
            if self._moments == 2:
                np.add.at(absorbed, i, number)
                np.add.at(products, (j, k - j), number)
            np.add.at(from_small, (k, i), small)
            np.add.at(from_large, (k, j), large)


@dataclass(frozen=True, kw_only=True)
class _PythonSolver(PairSolver):
    name: str
    collide: Collide

    def prepare(self, grid: Grid, settings: Mapping[str, Any]) -> Any:
        caller = _Caller(self.name, self.collide, self.moments)
        compiled = super().prepare(grid, {"address": caller.address})
        return compiled._replace(work_per_bin=grid.n_bins), caller

    def step(self, prepared: Any, problem: Problem, threads: int) -> None:
        compiled, caller = prepared
        super().step(compiled, problem, threads)
        caller.raise_failure()


def python_solver(name: str, collide: Collide, moments: int) -> PairSolver:
    return _PythonSolver(centre_pairs, _add_transfers, _tables, moments, name=name, collide=collide)
