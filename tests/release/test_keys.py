"""This version takes every key and choice that a release did."""

import shutil

import f90nml
import numpy as np
import pytest
import xarray

import parcelbin
from tests.release.support import (
    DESPITE_WARNINGS,
    FOLDERS,
    SURFACES,
    assert_same_setting,
    entries_of,
)

pytestmark = DESPITE_WARNINGS
NAMELISTS = {
    release: [
        text.replace("&PARTICLES", f"&{group}")
        for text in (folder / "every_key.nml").read_text(encoding="utf-8").split("\n\n")
        for group in ("liquid", "ice", "graupel")[: 3 if "&PARTICLES" in text else 1]
    ]
    for release, folder in FOLDERS.items()
}
# A case's complete namelist holds what the files hold, in place of these.
FILE_KEYS = {
    *("sounding", "extend_sounding", "file", "trajectory", "leave_out", "velocity_method"),
    *("record", "record_time", "n_records", "columns", "latitude", "longitude"),
}
DENSITIES = np.arange(1.0, 9.0).reshape(2, 2, 2)  # m-3 mm-1, in channels of 1 mm


@pytest.fixture
def inputs(released, write):
    """Add the files that the cases name."""
    shutil.copytree(FOLDERS["0.2.0"] / "inputs", ".", dirs_exist_ok=True)
    write("radius_lower (nm), radius_upper (nm), dN (cm-3)\n20, 80, 100\n", "aerosol.csv")
    axes = "time", "velocity_method", "size"
    variables = {
        "drop_number_concentration": (axes, DENSITIES, {"units": "m-3 mm-1"}),
        "diameter_bin_center": ("size", [1.0, 2.0], {"units": "mm"}),
        "diameter_bin_width": ("size", [1.0, 1.0], {"units": "mm"}),
    }
    methods = {"velocity_method": ["theoretical_velocity", "measured_velocity"]}
    xarray.Dataset(variables, methods).to_netcdf("drops.nc")


@pytest.mark.parametrize(("last", "n_groups", "n_keys"), [("0.1.0", 19, 154), ("0.2.0", 26, 262)])
def test_the_namelists_set_every_key(last, n_groups, n_keys):
    releases = list(FOLDERS)[: list(FOLDERS).index(last) + 1]
    texts = [text for release in releases for text in NAMELISTS[release]]
    groups = [group for text in texts for group in f90nml.reads(text).items()]
    assert len({name for name, _ in groups}) == n_groups
    assert len({(name, key) for name, settings in groups for key in settings}) == n_keys


@pytest.mark.usefixtures("inputs")
@pytest.mark.parametrize(
    ("release", "index"),
    [(release, index) for release, texts in NAMELISTS.items() for index in range(len(texts))],
)
def test_every_key_is_taken(write, release, index):
    text = NAMELISTS[release][index]
    taken = f90nml.reads(parcelbin.load_case(write(text)).namelist)
    for group, settings in f90nml.reads(text).items():
        assert group in taken
        if settings.get("spectrum") == "file":  # Each of the files gives these drops.
            assert taken[group]["channel_number"][-2:] == pytest.approx(DENSITIES[1, 1])
            del settings["spectrum"]
        for key in settings.keys() - FILE_KEYS:
            assert_same_setting(taken[group][key], settings[key], f"{group}.{key}")


@pytest.mark.parametrize(("key", "entry"), entries_of("choices"))
def test_a_key_keeps_its_choices(key, entry):
    (case, choices, *settings), (group, name) = entry, key.split(".")
    for choice in choices.split():
        taken = f90nml.reads(parcelbin.load_case(case, dict(*settings) | {key: choice}).namelist)
        assert taken[group][name] == choice


@pytest.mark.parametrize("name", SURFACES["0.2.0"]["substances"].split())
def test_a_substance_needs_no_kappa(name):
    taken = f90nml.reads(
        parcelbin.load_case("activation_parcel", {"aerosol.component": name}).namelist
    )
    assert taken["aerosol"]["component"] == name


@pytest.mark.parametrize("name", SURFACES["0.2.0"]["cases"].split())
def test_a_shipped_case_loads(name):
    assert parcelbin.load_case(name).name == name
