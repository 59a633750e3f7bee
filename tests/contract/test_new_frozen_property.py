"""A passive property of the frozen bins is one new line. It is tried in a copy of the package."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray

import parcelbin
from tests.support import approx, run_despite_warnings, same_bits

pytestmark = pytest.mark.slow
LAST_LINE = '    FrozenProperty("liquid_mass", "kg kg-1", "liquid water", WITH_LIQUID),\n'
NEW_LINES = """    FrozenProperty("tint", "kg kg-1", "tint", WITH_ICE, 0.25),
    FrozenProperty("crystals", "kg-1", "crystals", WITH_NUMBER, 1.0),
"""
# Half-rimed snow falls in, sublimates in dry air, and melts.
SNOW = """
&run driver = 'column', dt = 10, t_end = 600, output_interval = 300 /
&grid bins_per_doubling = 1, radius_min = 2e-6 /
&column top = 1200, n_levels = 8, height = 0, 1200, theta = 280, 282, vapour = 5e-3, 2.6e-3 /
&forcing shape = 'constant', mass_flux = -0.2 /
&ice spectrum = 'exponential', mass_concentration = 1e-4, mean_mass_radius = 3e-4,
  rime_fraction = 0.5, inflow = .true. /
&condensation / &melting / &sedimentation /
"""


@pytest.fixture(scope="module")
def run_copy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("copy")
    shutil.copytree(Path(parcelbin.__file__).parent, folder / "parcelbin")
    table = folder / "parcelbin" / "core" / "frozen_properties.py"
    assert LAST_LINE in table.read_text()
    table.write_text(table.read_text().replace(LAST_LINE, LAST_LINE + NEW_LINES))

    def run(text, *words):
        (folder / "case.nml").write_text(text)
        command = [sys.executable, "-m", "parcelbin", "run", "case.nml", "-o", "out.nc", *words]
        subprocess.run(command, cwd=folder, check=True)
        return xarray.load_dataset(folder / "out.nc")

    return run


def test_they_keep_their_ratios_through_sublimation_melting_and_falling(run_copy):
    end = run_copy(SNOW).isel(time=-1)
    assert end.ice_liquid_mass.sum() > 0.01 * end.ice_mass.sum()
    np.testing.assert_allclose(end.ice_tint, 0.5 * end.ice_rime_mass, rtol=1e-9, atol=1e-25)
    np.testing.assert_allclose(end.ice_crystals, end.ice_number, rtol=1e-9, atol=1e-12)


def test_they_add_up_in_collisions_and_change_nothing_else(run_copy):
    text = SNOW + "&coagulation /"
    result, plain = run_copy(text), run_despite_warnings(text, None)
    plain = plain.drop_vars(["restart_values", "hidden_state"])
    same_bits(result[list(plain)], plain)
    top = result.isel(time=-1, height=-1)
    assert top.ice_crystals.sum() > 1.001 * top.ice_number.sum()
    assert (top.ice_tint.sum() / top.ice_mass.sum()).item() == approx(0.25, rel=0.01)


def test_a_file_without_them_restarts(run_copy, tmp_path):
    run_despite_warnings(SNOW, {"run.t_end": 300.0}).to_netcdf(tmp_path / "old.nc")
    result = run_copy(SNOW, "--restart", tmp_path / "old.nc")
    same_bits(result[["ice_mass"]], run_despite_warnings(SNOW, None)[["ice_mass"]])
    assert result.ice_tint[-1].any()
