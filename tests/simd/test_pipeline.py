import os
import subprocess

import numba
import pytest
from numba.core import codegen, compiler, cpu, dispatcher

from parcelbin.io.netcdf import read_output
from parcelbin.simd import pipeline
from tests.support import PARCELBIN, same_bits

MAJOR, MINOR = pipeline.NEWEST_TESTED_NUMBA
needs_both = pytest.mark.skipif(pipeline.USES_SAFE_PIPELINE, reason="only Numba's pipeline serves")


@needs_both
@pytest.mark.parametrize(
    ("version", "is_safe"),
    [
        (f"{MAJOR}.{MINOR - 1}.0", False),
        (f"{MAJOR}.{MINOR}.12", False),
        (f"{MAJOR}.{MINOR + 1}.0rc1", True),
        (f"{MAJOR}.{MINOR + 100}.0", True),
        (f"{MAJOR + 1}.0.0", True),
        ("0+unknown", True),
    ],
)
def test_an_untested_numba_takes_its_own_pipeline(version, is_safe, monkeypatch):
    monkeypatch.setattr(numba, "__version__", version)
    assert pipeline.needs_safe_pipeline() == is_safe


def test_the_newest_tested_numba_has_all_parts(monkeypatch):
    if numba.version_info.short != pipeline.NEWEST_TESTED_NUMBA:
        pytest.skip("another Numba is installed")
    monkeypatch.delenv("PARCELBIN_SAFE_PIPELINE", raising=False)
    assert not pipeline.needs_safe_pipeline()


@needs_both
@pytest.mark.parametrize(("value", "is_safe"), [("1", True), ("0", False), ("", False)])
def test_the_user_can_ask_for_numbas_pipeline(value, is_safe, monkeypatch):
    monkeypatch.setenv("PARCELBIN_SAFE_PIPELINE", value)
    assert pipeline.needs_safe_pipeline() == is_safe


def absent(instance):
    raise AttributeError


@needs_both
@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (codegen.JITCodeLibrary, "_optimize_functions"),
        (codegen.JITCodeLibrary, "_optimize_final_module"),
        (codegen.JITCodeLibrary, "_get_module_for_linking"),
        (codegen.JITCodeLibrary, "_linking_libraries"),
        (codegen.JITCodeLibrary, "_final_module"),
        (codegen.JITCodeLibrary, "_finalized"),
        (codegen.JITCPUCodegen, "_module_pass_manager"),
        (codegen.JITCPUCodegen, "_pass_builder"),
        (codegen.JITCPUCodegen, "_data_layout"),
        (cpu.CPUContext, "get_executable"),
    ],
)
def test_a_numba_whose_objects_lack_a_part_takes_its_own_pipeline(owner, name, monkeypatch):
    monkeypatch.setattr(owner, name, property(absent, lambda *_: None), raising=False)
    assert pipeline.needs_safe_pipeline()


@needs_both
@pytest.mark.parametrize(
    ("owner", "name"),
    [(compiler.Compiler, "_compile_core"), (dispatcher.Dispatcher, "get_call_template")],
)
def test_a_numba_whose_classes_lack_a_method_takes_its_own_pipeline(owner, name, monkeypatch):
    monkeypatch.delattr(next(one for one in owner.__mro__ if name in vars(one)), name)
    assert pipeline.needs_safe_pipeline()


@needs_both
@pytest.mark.slow
@pytest.mark.parametrize("case", ["hall_box", "activation_parcel"])
def test_both_pipelines_give_the_same_bits(case, tmp_path):
    """Neither may fuse or reorder arithmetic."""
    results = []
    for choice in "01":
        words = ["run", case, "--set", "run.t_end=120", "--output", f"{choice}.nc", "--quiet"]
        environment = os.environ | {"PARCELBIN_SAFE_PIPELINE": choice}
        subprocess.run([*PARCELBIN, *words], cwd=tmp_path, env=environment, check=True)
        results.append(read_output(tmp_path / f"{choice}.nc"))
    assert (results[0].liquid_mass[0] != results[0].liquid_mass[-1]).any()
    same_bits(*results)
