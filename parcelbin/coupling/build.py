"""Builds the shared library for C and Fortran hosts."""

import contextlib
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from parcelbin.config.loading import Source, as_case
from parcelbin.core.case import Case
from parcelbin.coupling.ccpp import scheme_files
from parcelbin.errors import InputError, require_extra
from parcelbin.io.files import replacing

_NATIVE = Path(__file__).parent / "native"
_INTERFACE = ("parcelbin.h", "parcelbin.f90", "parcelbin.meta", "parcelbin_named.f90")
_EXAMPLE = (
    "example_host.f90",
    "coupled_host.F90",
    "coupled_host.nml",
    "draw_difference.py",
    "Makefile",
)
_DISPATCH = "int parcelbin_dispatch(char *, void *, void *, int *, double, char *, int, int *);"
_START = """
import sys
sys.path[:] = {path!a}
from _parcelbin_library import ffi
from parcelbin.coupling.host import Host
ffi.def_extern("parcelbin_dispatch")(Host(ffi).dispatch)
"""


def _python_library() -> Path:
    name = f"libpython{sysconfig.get_config_var('LDVERSION')}{_suffix()}"
    for folder in (sysconfig.get_config_var("LIBDIR"), Path(sys.base_prefix) / "lib"):
        if (library := Path(folder) / name).is_file():
            return library
    raise InputError(
        f"this Python has no {name} to embed. Install its development package (python3-dev), or "
        "use a Python that was built with --enable-shared."
    )


def _suffix() -> str:
    return ".dylib" if sys.platform == "darwin" else ".so"


def _c_string(path: object) -> str:
    return '"' + "".join(f"\\{byte:03o}" for byte in os.fsencode(str(path))) + '"'


def _emit_glue(source: Path) -> None:
    import cffi

    header = (_NATIVE / "parcelbin.h").read_text(encoding="utf-8")
    builder = cffi.FFI()
    builder.cdef("".join(re.findall(r"typedef struct \{.*?\} \w+;", header, re.DOTALL)))
    builder.embedding_api(_DISPATCH)
    builder.set_source("_parcelbin_library", '#include "parcelbin.h"')
    # The library finds the packages that its builder found, wherever the host runs.
    path = [os.path.abspath(entry) for entry in sys.path[1:]] + [str(_NATIVE.parents[2])]
    builder.embedding_init_code(_START.format(path=path))
    with contextlib.redirect_stdout(io.StringIO()):
        builder.emit_c_code(str(source))


def build_library(folder: Path, case: Source | Case | None = None) -> Path:
    """Build the library in the folder, and give its path.

    The interfaces, the case's CCPP scheme and any absent example are written there too.
    """
    scheme = scheme_files(as_case(case or _NATIVE / "coupled_host.nml", None))
    require_extra("cffi", "coupling")
    compiler = shlex.split(os.environ.get("CC") or "cc")
    if not shutil.which(compiler[0]):
        raise InputError(f"there is no C compiler {compiler[0]}. Install one, or name it with CC.")
    python, library = _python_library(), folder / f"libparcelbin{_suffix()}"
    naming = "-install_name,@rpath/" if sys.platform == "darwin" else "-soname,"
    with tempfile.TemporaryDirectory() as work, replacing(library) as partial:
        glue = Path(work) / "glue.c"
        _emit_glue(glue)
        words = [
            *compiler,
            *("-O2", "-shared", "-fPIC", "-pthread", "-o", partial, glue, _NATIVE / "entry.c"),
            f"-I{_NATIVE}",
            f"-I{sysconfig.get_path('include')}",
            f"-DPYTHON_EXECUTABLE={_c_string(sys.executable)}",
            f"-DPYTHON_LIBRARY={_c_string(python)}",
            *(python, "-lm", "-ldl", f"-Wl,-rpath,{python.parent}", f"-Wl,{naming}{library.name}"),
        ]
        done = subprocess.run(list(map(str, words)), capture_output=True, text=True, check=False)
        if done.returncode:
            raise RuntimeError(
                f"{done.stderr}The library does not compile. It needs Python's headers."
            )
    for name in (*_INTERFACE, *(name for name in _EXAMPLE if not (folder / name).exists())):
        shutil.copyfile(_NATIVE / name, folder / name)
    for name, text in scheme.items():
        (folder / name).write_text(text, encoding="utf-8")
    return library
