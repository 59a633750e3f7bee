"""Decorators that compile with Numba."""

import functools
import logging
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import ccallback, event, sigutils
from numba.extending import intrinsic, is_jitted, register_jitable

from parcelbin.clock import setting_up
from parcelbin.simd.cache import CodeCache, cache_is_writable, numba_can_store_code
from parcelbin.simd.pipeline import (
    OF_ENTRY_POINTS,
    OF_ROUTINES,
    USES_SAFE_PIPELINE,
    without_literals,
)

Function = TypeVar("Function", bound=Callable[..., Any])

# Inner routines allocate nothing, so they need no reference counts; those are atomic and slow.
_TRANSLATED: dict[str, Any] = {"pipeline_class": OF_ROUTINES, "no_cfunc_wrapper": True}
INNER = _TRANSLATED | {"error_model": "numpy", "_nrt": False}

WORKERS: dict[Callable[..., Any], str] = {}  # of each `tile_kernel`

_log = logging.getLogger("parcelbin")


def check_compiler() -> None:
    # At the top, this import would make each change to the messages compile everything anew.
    from parcelbin.errors import InputError

    settings: Any = numba.config
    if settings.DISABLE_JIT:
        raise InputError(
            "NUMBA_DISABLE_JIT is set, and parcelbin's kernels run only when compiled. Unset it."
        )


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls. It is cached, may allocate, and releases the GIL."""
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher: Any = numba.njit(pipeline_class=OF_ENTRY_POINTS, **options)(function)
    dispatcher._cache = CodeCache(function)
    return cast(Function, dispatcher)


def tile_kernel(worker: str) -> Callable[[Function], Function]:
    """An entry point for `share_tiles`. It works in place, so a trial step can skip it while the
    worker of this name compiles it."""

    def marked(function: Function) -> Function:
        WORKERS[function] = worker
        return entry_point(function)

    return marked


def _inner(function: Function, **options: Any) -> Function:
    dispatcher = numba.njit(no_cpython_wrapper=True, **options)(function)
    return cast(Function, without_literals(dispatcher) if is_jitted(dispatcher) else dispatcher)


def routine(function: Function) -> Function:
    """Compile a function that only compiled code calls.

    It counts no references, so it must not return an array to an entry point.
    """
    return _inner(function, **INNER)


def allocator(function: Function) -> Function:
    """A routine that makes arrays, for an entry point's work space."""
    return _inner(function, **_TRANSLATED)


def inline(function: Function) -> Function:
    """A small routine that becomes part of its caller."""
    return _inner(function, forceinline=True, **INNER)


def formula(function: Function) -> Function:
    """A plain Python function of numbers or arrays that compiled code can also call on lanes."""
    return cast(Function, register_jitable(forceinline=True, **INNER)(function))


@functools.cache
def callback(function: Callable[..., None], signature: Any) -> Any:
    """Compile a function to an address, so that its callers stay cached whichever one they get."""
    options = {"error_model": "numpy", "_nrt": False}
    compiled: Any = ccallback.CFunc(
        function, sigutils.normalize_signature(signature), {}, options, OF_ENTRY_POINTS
    )
    compiled._cache = CodeCache(function)
    compiled.compile()
    return compiled


# For indices and the ends of loops: Numba checks a signed index for Python's wrap-around.
unsigned: Callable[[Any], int] = np.uintp  # type: ignore[assignment]
signed: Callable[[Any], int] = np.intp  # type: ignore[assignment]


@intrinsic
def call_address(typing_context: Any, address: Any, arguments: Any) -> Any:
    """Call the function at an address with a tuple of its arguments. It gives no result."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        given = [builder.extract_value(values[1], index) for index in range(len(arguments))]
        function = ir.FunctionType(ir.VoidType(), [value.type for value in given])
        builder.call(builder.inttoptr(values[0], function.as_pointer()), given)
        return context.get_dummy_value()

    return numba.void(numba.intp, arguments), emit


class _Announcer(event.Listener):
    """Says once that the wait is a compilation."""

    announced = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if self.announced or not module.startswith("parcelbin."):
            return
        self.announced = True
        wait = "a minute with Numba's own pipeline" if USES_SAFE_PIPELINE else "half a minute"
        message = f"Compiling the model for this machine, which takes about {wait}. "
        if not numba_can_store_code():
            message += (
                f"The result cannot be kept with Numba {numba.__version__}. "
                "Install an older Numba, or a newer parcelbin."
            )
        elif not cache_is_writable():
            message += "To keep the result, set PARCELBIN_CACHE_DIR to a folder you can write."
        else:
            message += "Later runs skip this."
        # Logging shows nothing quieter than a warning to a script that has not set it up.
        _log.warning(message)

    def on_end(self, ended: Any) -> None:
        """Nothing to add."""


class _Stopwatch(event.Listener):
    """Keeps the time of compiling, and of loading from the cache, off the stepping clock."""

    def __init__(self) -> None:
        self._depth = 0
        self._pause = ExitStack()

    def on_start(self, started: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._pause.enter_context(setting_up())

    def on_end(self, ended: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._pause.close()


event.register("numba:compile", _Announcer())
event.register("numba:compiler_lock", _Stopwatch())
