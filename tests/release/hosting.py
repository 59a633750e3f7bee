"""Building the hosts of a release, and calling Python as its library did."""

import re
import shutil
import subprocess

import cffi
import pytest

from parcelbin.coupling.host import Host
from tests.release.support import FOLDERS

C = ["cc", "-std=c99", "-Wall", "-Werror"]
FORTRAN = ["gfortran", "-ffpe-trap=invalid,zero,overflow", "-fcheck=all", "-std=f2018"]
NEEDS_FORTRAN = pytest.mark.skipif(not shutil.which("gfortran"), reason="the host needs gfortran")


def interface_folder(library, version):
    """A host may keep its copy of a release's interface, or be compiled anew with today's."""
    return library if version == "today" else FOLDERS[version] / "native"


def run_host(library, compiler, sources, *words):
    linking = [f"-L{library}", "-lparcelbin", f"-Wl,-rpath,{library}"]
    subprocess.run([*compiler, *sources, *linking, "-o", "host"], check=True)
    done = subprocess.run(["./host", *words], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def python_side(release):
    """The types of the release's header, and a call that gives the error's flag and message."""
    header = (FOLDERS[release] / "native" / "parcelbin.h").read_text(encoding="utf-8")
    ffi = cffi.FFI()
    ffi.cdef("".join(re.findall(r"typedef struct \{.*?\} \w+;", header, re.DOTALL)))
    prototype = "int(char *, void *, void *, int *, double, char *, int, int *)"
    dispatch = ffi.callback(prototype, Host(ffi).dispatch)

    def call(name, first=ffi.NULL, second=ffi.NULL, integers=ffi.NULL, dt=0.0):
        errmsg, errflg = ffi.new("char[512]"), ffi.new("int *", -1)
        assert dispatch(name, first, second, integers, dt, errmsg, len(errmsg), errflg) == 1
        return errflg[0], ffi.string(errmsg).decode()

    return ffi, call
