"""Numba's pipeline, changed so that LLVM optimises each routine once.

Numba optimises every function together with all that it calls, and makes machine code of it. A
routine at the bottom of a chain of calls is so compiled again at each level. Here a routine is only
translated, and an entry point optimises all its routines as private parts of itself.

This overrides private parts of Numba, so it is done only where they are known. Otherwise Numba's
own pipeline serves, which is safe but compiles more slowly.
"""

import gc
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from operator import attrgetter
from typing import Any

import numba
from llvmlite import binding
from numba import types
from numba.core import codegen, compiler, registry

# Raise it when all tests pass with it raised, the slow one of tests/simd/test_pipeline.py too.
NEWEST_TESTED_NUMBA = (0, 68)
_LIBRARY_PARTS = (
    "_optimize_functions",
    "_optimize_final_module",
    "_finalize_final_module",
    "_get_module_for_linking",
    "_ensure_finalized",
    "_finalized",
    "_final_module",
    "_linking_libraries",
    "_codegen._data_layout",
    "_codegen._module_pass_manager",
    "_codegen._pass_builder",  # With it, the last one gives a builder beside the manager.
)
_Library: Any = getattr(codegen, "JITCodeLibrary", object)


def _has_private_parts() -> bool:
    """Whether Numba has all that this file overrides or calls."""
    try:
        context = registry.cpu_target.target_context
        attrgetter(*_LIBRARY_PARTS)(_Library(context.codegen(), "probe"))
        attrgetter("get_executable")(context)
        attrgetter("_compile_core")(compiler.Compiler)
        attrgetter("get_call_template")(registry.CPUDispatcher)
    except (AttributeError, TypeError):
        return False
    return True


def needs_safe_pipeline() -> bool:
    """Whether the user asks for Numba's own pipeline, or this Numba is not known to bear ours."""
    if os.environ.get("PARCELBIN_SAFE_PIPELINE", "") not in ("", "0"):
        return True
    release = re.match(r"(\d+)\.(\d+)", numba.__version__)
    if release is None or tuple(map(int, release.groups())) > NEWEST_TESTED_NUMBA:
        return True
    return not _has_private_parts()


USES_SAFE_PIPELINE = needs_safe_pipeline()


class _Translation(_Library):
    """The code of one routine, without its callees. It never becomes machine code on its own."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True


class _Program(_Library):
    """The code of an entry point."""

    _linking_libraries: list[Any]

    def finalize(self) -> None:
        own = {one.name for one in self._final_module.functions if not one.is_declaration}
        callees_first: dict[Any, None] = {}

        def visit(library: Any) -> None:
            if library not in callees_first:
                if isinstance(library, _Translation):
                    for callee in library._linking_libraries:
                        visit(callee)
                callees_first[library] = None

        for library in self._linking_libraries:
            visit(library)
        for library in reversed(callees_first):  # the linker takes only what is already called
            self._final_module.link_in(library._get_module_for_linking(), preserve=True)
        for function in self._final_module.functions:
            if not function.is_declaration and function.name not in own:
                function.linkage = binding.Linkage.internal
        self._linking_libraries = []
        super().finalize()

    _optimize_functions = _Translation._optimize_functions

    def _optimize_final_module(self) -> None:
        """Optimise once, where Numba has a first round for the sake of its reference counts."""
        manager, builder = self._codegen._module_pass_manager()
        manager.run(self._final_module, builder)


@contextmanager
def _without_collection() -> Iterator[None]:
    """Pause Python's search for cycles, which would take a quarter of the time and find few."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _plain(kind: Any) -> Any:
    if type(kind) in (types.Tuple, types.UniTuple):
        return types.BaseTuple.from_types([_plain(one) for one in kind])
    return types.unliteral(kind)


def without_literals(dispatcher: Any) -> Any:
    """Keep Numba from compiling a function anew for each constant that it is called with."""
    if USES_SAFE_PIPELINE:
        return dispatcher
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: template_for(
        tuple(map(_plain, arguments)), keywords
    )
    return dispatcher


def _pipeline(library: type) -> type:
    class Pipeline(compiler.Compiler):
        def _compile_core(self) -> Any:
            state: Any = self.state
            state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
            state.library.enable_object_caching()
            if library is _Translation:  # Numba wants a built-in function to know it by
                state.targetctx.get_executable = lambda *_: object().__sizeof__
            with _without_collection():
                return super()._compile_core()

    return compiler.Compiler if USES_SAFE_PIPELINE else Pipeline


OF_ROUTINES = _pipeline(_Translation)
OF_ENTRY_POINTS = _pipeline(_Program)
