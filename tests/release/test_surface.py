"""This version offers all that 0.1.0 did."""

import importlib
import inspect
import operator
import re
import tomllib
from pathlib import Path

import f90nml
import numpy as np
import pytest
import xarray

import parcelbin
from parcelbin.bmi import ParcelbinBmi
from tests.release.program import CASES
from tests.release.support import assert_same_setting, load, unit

HERE = Path(__file__).parent
SURFACE = tomllib.loads((HERE / "surface.toml").read_text(encoding="utf-8"))
NAMELISTS = [
    text.replace("&PARTICLES", f"&{group}")
    for text in (HERE / "every_key.nml").read_text(encoding="utf-8").split("\n\n")
    for group in ("liquid", "ice", "graupel")[: 3 if "&PARTICLES" in text else 1]
]
# A case's complete namelist holds what the files hold, in place of these.
FILE_KEYS = {"sounding", "extend_sounding", "file", "record", "velocity_method"}


@pytest.mark.parametrize(("name", "offered"), SURFACE["modules"].items(), ids=SURFACE["modules"])
def test_a_module_keeps_its_names(name, offered):
    module = importlib.import_module(name)
    kept = {one for one in module.__all__ if hasattr(module, one)}
    assert set(offered.split()) - kept == set()


def test_errors_keep_their_bases():
    assert issubclass(parcelbin.InputError, ValueError)
    assert issubclass(parcelbin.NumericalError, ArithmeticError)
    assert issubclass(parcelbin.ParcelbinWarning, UserWarning)


@pytest.mark.parametrize("name", SURFACE["signatures"])
def test_an_old_call_binds_as_it_did(name):
    old = inspect.signature(eval(f"(lambda {SURFACE['signatures'][name]}: None)")).parameters
    new = inspect.signature(operator.attrgetter(name)(parcelbin))
    in_order = [key for key, one in old.items() if one.kind != one.KEYWORD_ONLY]
    assert new.bind_partial(*in_order).arguments == {key: key for key in in_order}
    by_name = {key: key for key in old}
    assert new.bind(**by_name).arguments == by_name
    defaults = {key: one.default for key, one in old.items() if one.default is not one.empty}
    shortest = new.bind(**{key: key for key in old if key not in defaults})
    shortest.apply_defaults()
    assert {key: shortest.arguments[key] for key in defaults} == defaults


@pytest.mark.usefixtures("released")
def test_a_state_keeps_its_arrays_their_order_and_their_axes():
    sizes = {"category": 3, "bin": 16, "level": 4, "column": 5, "aerosol_bin": 12, "gas": 6}
    sizes["component"] = 9  # water, the aerosol's substance and seven dissolved totals
    model = parcelbin.Microphysics(parcelbin.load_case("column.nml", {"column.n_levels": 4}))
    start = model.initial_state(5)
    arrays = {name: getattr(start, name) for name in SURFACE["state"]}
    for name, axes in SURFACE["state"].items():
        assert arrays[name].shape == tuple(sizes[axis] for axis in axes.split()), name
    for state in parcelbin.State(*arrays.values()), parcelbin.State(**arrays):
        assert [name for name in arrays if getattr(state, name) is not arrays[name]] == []
        counts = "negative", "mass_without_number", "mean_outside_bin", "unconserved"
        assert model.step(state, 1.0)._fields == counts


@pytest.mark.usefixtures("released")
def test_the_basic_model_interface_keeps_its_variables():
    model = ParcelbinBmi()
    model.initialize("column.nml")
    for name, (units, is_input) in SURFACE["bmi"].items():
        assert name in model.get_output_var_names()
        assert model.get_var_units(name) == units, name
        assert name in model.get_input_var_names() or not is_input
    model.finalize()


@pytest.mark.parametrize("name", SURFACE["commands"])
def test_a_command_keeps_its_arguments_and_flags(command, name):
    """A flag that is unknown, or wants no value, is refused before the help is shown."""
    words = SURFACE["commands"][name].split()
    done = command(name, *(word for word in words if word.startswith("-")), "--help")
    assert done.exit_code == 0, done.stderr
    assert command(name, "--no-such-flag", "--help").exit_code == 2
    usage = re.search(r"\[OPTIONS\](.*)", re.sub(r"\x1b\[[\d;]*m", "", done.stdout))[1].split()
    old = [word for word in words if not word.startswith("-")]
    assert len(usage) >= len(old)
    assert sum(word[0] != "[" for word in usage) <= sum(word[0] != "[" for word in old)


def test_the_program_keeps_its_flags_and_lists_its_cases(command):
    assert command("--version").stdout.split() == ["parcelbin", parcelbin.__version__]
    shown = re.sub(r"\x1b\[[\d;]*m", "", command("--help").stdout)
    assert {"--install-completion", "--show-completion"} <= set(shown.split())
    listed = command("cases").stdout
    assert [name for name in CASES if name not in listed] == []


def test_the_namelists_set_every_key():
    groups = [group for text in NAMELISTS for group in f90nml.reads(text).items()]
    assert len({name for name, _ in groups}) == 19
    assert len({(name, key) for name, settings in groups for key in settings}) == 154


@pytest.mark.filterwarnings("ignore::parcelbin.ParcelbinWarning")
@pytest.mark.usefixtures("released")
@pytest.mark.parametrize("text", NAMELISTS, ids=range(len(NAMELISTS)))
def test_every_key_is_taken(write, text):
    write("radius_lower (nm), radius_upper (nm), dN (cm-3)\n20, 80, 100\n", "aerosol.csv")
    densities = np.arange(1.0, 9.0).reshape(2, 2, 2)
    axes = "time", "velocity_method", "size"
    variables = {
        "drop_number_concentration": (axes, densities, {"units": "m-3 mm-1"}),
        "diameter_bin_center": ("size", [1.0, 2.0], {"units": "mm"}),
        "diameter_bin_width": ("size", [1.0, 1.0], {"units": "mm"}),
    }
    methods = {"velocity_method": ["theoretical_velocity", "measured_velocity"]}
    xarray.Dataset(variables, methods).to_netcdf("drops.nc")

    taken = f90nml.reads(parcelbin.load_case(write(text)).namelist)
    for group, settings in f90nml.reads(text).items():
        assert group in taken
        if settings.get("spectrum") == "file":
            assert taken[group]["channel_number"] == pytest.approx(densities[1, 1])
            continue
        for key in settings.keys() - FILE_KEYS:
            assert_same_setting(taken[group][key], settings[key], f"{group}.{key}")


@pytest.mark.filterwarnings("ignore::parcelbin.ParcelbinWarning")
@pytest.mark.parametrize("key", SURFACE["choices"])
def test_a_key_keeps_its_choices(key):
    (case, choices), (group, name) = SURFACE["choices"][key], key.split(".")
    for choice in choices.split():
        taken = f90nml.reads(parcelbin.load_case(case, {key: choice}).namelist)
        assert taken[group][name] == choice


@pytest.mark.usefixtures("released")
@pytest.mark.parametrize("is_written", [False, True], ids=["returned", "written"])
def test_results_keep_their_variables_and_attributes(command, is_written):
    promised = {
        name: (dimensions, units)
        for dimensions, units, names in SURFACE["output"]["variables"]
        for name in names.split()
    }
    seen = set()
    for driver in ("box", "parcel", "column"):
        if is_written:
            assert command("run", f"{driver}.nml", "-o", f"new_{driver}.nc").exit_code == 0
        result = load(f"new_{driver}.nc") if is_written else parcelbin.run(f"{driver}.nml")
        old, cell = load(f"{driver}.nc"), "time height" if driver == "column" else "time"
        for name in old.variables:
            dimensions, units = promised[name]
            assert result[name].dims == tuple(dimensions.replace("cell", cell).split()), name
            assert unit(result[name]) == units, name
            if "standard_name" in old[name].attrs:
                assert result[name].standard_name == old[name].standard_name
        seen |= set(old.variables)
        attributes = SURFACE["output"]["attributes"].split()
        attributes += SURFACE["output"].get(f"{driver}_attributes", "").split()
        assert [name for name in attributes if name not in result.attrs] == []
        for axis in set(old.dims) - set(old.variables) - {"restart_value"}:
            assert result.sel({axis: 0}).identical(result.isel({axis: 0})), axis
    assert (seen, len(seen)) == (set(promised), 63)
