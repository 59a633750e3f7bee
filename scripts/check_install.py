"""Install the package from a wheel and from a git URL, and run a case and the host elsewhere.

The second installation has the oldest Numba, and so takes Numba's own pipeline.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
IGNORED = shutil.ignore_patterns(".*", "__pycache__", "output")


def call(*words: object, **options: object) -> None:
    subprocess.run([str(word) for word in words], check=True, **options)


def check_ranks(library: Path) -> None:
    """Two ranks on this machine, which find no compiled code, must give the bits of one."""
    call("make", "-s", "-C", library, "coupled_host", "FC=mpif90", "DEFINES=-DUSE_MPI")
    for count in (2, 1):
        host = "./coupled_host", "coupled_host.nml", f"{count}.csv"
        call("mpiexec", "-n", count, *host, cwd=library)
    if (library / "1.csv").read_bytes() != (library / "2.csv").read_bytes():
        sys.exit("The coupled host gives other bits on two ranks than on one.")
    call(sys.executable, "draw_difference.py", "2.csv", "difference.png", cwd=library)
    print("The coupled host has the same bits on one and on two ranks.")


def install_oldest_numba(folder: Path) -> None:
    """Install the oldest Numba that the package allows, with a NumPy and llvmlite to suit."""
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    oldest = next(one for one in needed if one.startswith("numba>=")).replace(">=", "==")
    call(*PIP, "install", "--only-binary", ":all:", "--target", folder, oldest)


def check(source: object, folder: Path, with_mpi: bool = False) -> None:
    """Without site's path hooks (-S), the libraries are in reach but the checkout is not."""
    call(*PIP, "install", "--no-deps", "--target", folder / "installed", source)
    places = folder / "installed", folder / "pinned", sysconfig.get_path("purelib")
    paths = os.pathsep.join(map(str, places))
    command = [sys.executable, "-S", folder / "installed" / "bin" / "parcelbin"]
    if shutil.which("gfortran"):
        call(*command, "library", cwd=folder, env=os.environ | {"PYTHONPATH": paths})
    if with_mpi and shutil.which("gfortran") and shutil.which("mpif90"):
        check_ranks(folder / "output" / "library")
    words = ["run", "bomex_rain", "--set", "run.t_end=300", "--plot", "--quiet"]
    call(*command, *words, cwd=folder, env=os.environ | {"PYTHONPATH": paths})
    for name in ("bomex_rain.nc", "bomex_rain.png"):
        if not (folder / "output" / name).is_file():
            sys.exit(f"Installed from {source}, the run left no {name}.")
    print(f"Installed from {source}, bomex_rain runs with Numba", end=" ", flush=True)
    version = "import numba; print(numba.__version__)"
    call(sys.executable, "-S", "-c", version, env=os.environ | {"PYTHONPATH": paths})
    if shutil.which("gfortran"):
        call("make", "-s", "-C", folder / "output" / "library")
        host = folder / "output" / "library" / "example_host"
        call(host, "bomex_rain", 3, 2, 2, 10.0, "F", "result", cwd=folder)
        print("So does the Fortran host.")


with tempfile.TemporaryDirectory() as temporary:
    work = Path(temporary)
    os.environ["PARCELBIN_CACHE_DIR"] = str(work / "cache")
    copy = shutil.copytree(ROOT, work / "copy", ignore=IGNORED)
    identity = ["-c", "user.name=check", "-c", "user.email=check@example.invalid"]
    for words in (["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "Copy"]):
        call("git", *words, cwd=copy)
    call(*PIP, "wheel", "--no-deps", "--wheel-dir", work, copy)
    check(next(work.glob("*.whl")), work / "wheel", with_mpi=True)
    if sys.version_info < (3, 14):  # The oldest Numba has no wheel for a later Python.
        install_oldest_numba(work / "git" / "pinned")
    check(f"git+{copy.as_uri()}", work / "git")
