import importlib.util
import os
import re
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import parcelbin
from parcelbin.simd import cache, compiler, pipeline
from parcelbin.simd.ahead import count_processors
from parcelbin.simd.cache import compiled_sources

RUN = [sys.executable, "-m", "parcelbin", "run", "rain_shaft", "--set", "run.t_end=15"]


def run_with_cache(root, folder):
    environment = os.environ | {"PARCELBIN_CACHE_DIR": str(root)}
    return subprocess.run(
        RUN, cwd=folder, env=environment, capture_output=True, text=True, check=True
    )


@pytest.mark.slow
def test_only_the_first_run_compiles_and_it_says_so(tmp_path):
    first = run_with_cache(tmp_path / "cache", tmp_path).stderr
    assert "Compiling" in first
    if count_processors() > 1:
        assert "Compiled sedimentation (1 of 1)" in first
    assert "Compiling" not in run_with_cache(tmp_path / "cache", tmp_path).stderr


@pytest.mark.slow
def test_a_run_goes_on_without_a_cache(tmp_path, write):
    blocked = write("a file, so no folder can be made in it", "blocked")
    assert "PARCELBIN_CACHE_DIR" in run_with_cache(blocked, tmp_path).stderr
    assert (tmp_path / "output" / "rain_shaft.nc").is_file()


def test_compiled_code_in_a_new_folder_is_hashed_with_what_it_imports(write, tmp_path):
    write(
        "from parcelbin.simd.compiler import routine\nfrom parcelbin.laws import (\n    near,\n)",
        "new/kernel.py",
    )
    write("from parcelbin.far import FACTOR", "laws/near.py")
    for name in ("far.py", "laws/unused.py"):
        write("FACTOR = 2.0", name)
    hashed = compiled_sources(tmp_path / "new/kernel.py", tmp_path)
    assert {path.name for path in hashed} == {"kernel.py", "near.py", "far.py"}


def test_a_change_to_settings_or_plain_formulas_compiles_nothing():
    package = Path(parcelbin.__file__).parent
    decorator = re.compile(rb"^@(entry_point|tile_kernel)", re.M)
    compiled = [path for path in package.rglob("*.py") if decorator.search(path.read_bytes())]
    hashed = {path.name for one in compiled for path in compiled_sources(one, package)}
    assert {"constants.py", "categories.py", "densities.py", "koehler.py"} <= hashed
    assert hashed.isdisjoint({"analytic.py", "settings.py", "outputs.py", "case.py", "keys.py"})
    assert "errors.py" not in hashed


SOURCE = "def doubled(value):\n    return 2.0 * value\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path / "cache")
    return tmp_path / "cache"


def imported(path, monkeypatch):
    specification = importlib.util.spec_from_file_location("small", path)
    module = importlib.util.module_from_spec(specification)
    monkeypatch.setitem(sys.modules, "small", module)
    specification.loader.exec_module(module)
    return module.doubled


def entry_point_hits(function):
    compiled = compiler.entry_point(function)
    assert compiled(1.5) == 3.0
    return sum(compiled.stats.cache_hits.values())


def callback_hits(function):
    compiled = compiler.callback.__wrapped__(function, numba.float64(numba.float64))
    assert compiled.ctypes(1.5) == 3.0
    return compiled.cache_hits


DAMAGES = {
    "cut": lambda whole: whole[: len(whole) // 2],
    "empty": lambda whole: b"",
    "zeros": lambda whole: whole[:500] + bytes(1000) + whole[1500:],
}


@pytest.mark.parametrize("hits", [entry_point_hits, callback_hits])
@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_file_is_compiled_anew_and_replaced(hits, damage, folder, write, monkeypatch):
    function = imported(write(SOURCE, "small.py"), monkeypatch)
    assert [hits(function), hits(function)] == [0, 1]
    (path,) = folder.glob("*/*")
    path.write_bytes(DAMAGES[damage](path.read_bytes()))
    assert [hits(function), hits(function)] == [0, 1]


def test_a_copy_of_the_sources_shares_the_cache_until_it_is_changed(folder, write, monkeypatch):
    first, copy = write(SOURCE, "first/small.py"), write(SOURCE, "copy/small.py")
    os.utime(copy, (0, 0))
    changed = write(SOURCE.replace("2.0 * value", "value + value"), "changed/small.py")
    found = [entry_point_hits(imported(path, monkeypatch)) for path in (first, copy, changed)]
    assert found == [0, 1, 0]


@pytest.mark.parametrize("part", [1, 2], ids=["name", "features"])
def test_each_processor_has_its_own_code(part, folder, write, monkeypatch):
    function = imported(write(SOURCE, "small.py"), monkeypatch)
    codegen = compiler.entry_point(function).targetctx.codegen()
    other = list(codegen.magic_tuple())
    other[part] += "-other"
    entry_point_hits(function)
    with monkeypatch.context() as patch:
        patch.setattr(codegen, "magic_tuple", lambda: tuple(other))
        assert [entry_point_hits(function), entry_point_hits(function)] == [0, 1]
    assert entry_point_hits(function) == 1


def test_each_pipeline_has_its_own_code(folder, write, monkeypatch):
    function = imported(write(SOURCE, "small.py"), monkeypatch)
    entry_point_hits(function)
    with monkeypatch.context() as patch:
        patch.setattr(pipeline, "USES_SAFE_PIPELINE", not pipeline.USES_SAFE_PIPELINE)
        assert [entry_point_hits(function), entry_point_hits(function)] == [0, 1]
    assert entry_point_hits(function) == 1


@pytest.mark.parametrize("part", ["_reduce", "_rebuild"])
def test_code_is_not_kept_with_a_numba_that_cannot_store_it(part, tmp_path):
    script = (
        f"from numba.core.compiler import CompileResult; del CompileResult.{part}\n"
        "from parcelbin.simd.compiler import entry_point\n"
        f"{SOURCE}doubled.__module__ = 'parcelbin.simd.compiler'\n"
        "assert entry_point(doubled)(1.5) == 3.0\n"
    )
    (tmp_path / "script.py").write_text(script)
    environment = os.environ | {"PARCELBIN_CACHE_DIR": str(tmp_path / "cache")}
    ended = subprocess.run(
        [sys.executable, tmp_path / "script.py"], env=environment, capture_output=True, text=True
    )
    assert ended.returncode == 0, ended.stderr
    assert f"cannot be kept with Numba {numba.__version__}" in ended.stderr
    assert not (tmp_path / "cache").exists()


def test_a_cache_that_cannot_be_written_serves_with_what_it_has(folder, write, monkeypatch):
    """Writing is made to fail, as an administrator can write anywhere."""

    def refuse(*arguments):
        raise PermissionError

    function = imported(write(SOURCE, "small.py"), monkeypatch)
    entry_point_hits(function)
    monkeypatch.setattr(Path, "write_bytes", refuse)
    assert entry_point_hits(function) == 1
    assert compiler.entry_point(function)(2) == 4.0
    assert len(list(folder.glob("*/*"))) == 1
