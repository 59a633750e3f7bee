"""This version offers all the names, commands and outputs that each release did."""

import importlib
import inspect
import operator
import re

import numpy as np
import pytest
import xarray

import parcelbin
from parcelbin.bmi import ParcelbinBmi
from tests.release.support import DESPITE_WARNINGS, SURFACES, entries_of, load, only, unit
from tests.release.v0_1_0.program import CASES

pytestmark = DESPITE_WARNINGS
VARIABLE_COUNTS = {"0.1.0": 63, "0.2.0": 232}


@pytest.mark.parametrize(("name", "offered"), entries_of("modules"))
def test_a_module_keeps_its_names(name, offered):
    module = importlib.import_module(name)
    kept = {one for one in module.__all__ if hasattr(module, one)}
    assert set(offered.split()) - kept == set()


def test_errors_keep_their_bases():
    assert issubclass(parcelbin.InputError, ValueError)
    assert issubclass(parcelbin.NumericalError, ArithmeticError)
    assert issubclass(parcelbin.ParcelbinWarning, UserWarning)


def assert_binds_as(function, signature):
    old = inspect.signature(eval(f"(lambda {signature}: None)", {"np": np})).parameters
    new = inspect.signature(function)
    open_ends = {one.kind for one in old.values()} & {
        inspect.Parameter.VAR_POSITIONAL,
        inspect.Parameter.VAR_KEYWORD,
    }
    assert open_ends <= {one.kind for one in new.parameters.values()}
    old = {key: one for key, one in old.items() if one.kind not in open_ends}
    in_order = [key for key, one in old.items() if one.kind != one.KEYWORD_ONLY]
    assert new.bind_partial(*in_order).arguments == {key: key for key in in_order}
    by_name = {key: key for key in old}
    assert new.bind(**by_name).arguments == by_name
    defaults = {key: one.default for key, one in old.items() if one.default is not one.empty}
    shortest = new.bind(**{key: key for key in old if key not in defaults})
    shortest.apply_defaults()
    assert {key: shortest.arguments[key] for key in defaults} == defaults


@pytest.mark.parametrize(("name", "signature"), entries_of("signatures"))
def test_an_old_call_binds_as_it_did(name, signature):
    assert_binds_as(operator.attrgetter(name)(parcelbin), signature)


@pytest.mark.parametrize(("name", "signature"), entries_of("accessor"))
def test_an_old_call_of_the_accessor_binds_as_it_did(name, signature):
    assert callable(parcelbin.open)  # whose use adds the accessor
    assert_binds_as(getattr(xarray.Dataset.parcelbin, name), signature)


@only("0.1.0")
@pytest.mark.usefixtures("released")
def test_a_state_keeps_its_arrays_their_order_and_their_axes(release):
    sizes = {"category": 3, "bin": 16, "level": 4, "column": 5, "aerosol_bin": 12, "gas": 6}
    sizes["component"] = 9  # water, the aerosol's substance and seven dissolved totals
    model = parcelbin.Microphysics(parcelbin.load_case("column.nml", {"column.n_levels": 4}))
    start = model.initial_state(5)
    arrays = {name: getattr(start, name) for name in SURFACES[release]["state"]}
    for name, axes in SURFACES[release]["state"].items():
        assert arrays[name].shape == tuple(sizes[axis] for axis in axes.split()), name
    for state in parcelbin.State(*arrays.values()), parcelbin.State(**arrays):
        assert [name for name in arrays if getattr(state, name) is not arrays[name]] == []
        counts = "negative", "mass_without_number", "mean_outside_bin", "unconserved"
        assert model.step(state, 1.0)._fields == counts


@only("0.2.0")
@pytest.mark.usefixtures("released")
def test_an_extended_state_keeps_its_further_arrays(release):
    sizes = {"frozen_category": 2, "part": 3, "bin": 16, "aerosol_bin": 12, "component": 2}
    sizes |= {"level": 4, "column": 5}
    model = parcelbin.Microphysics(parcelbin.load_case("host.nml"))
    further = model.initial_state(5, n_levels=4, extended=True).further
    for name, axes in SURFACES[release]["further"].items():
        assert further[name].shape == tuple(sizes[axis] for axis in axes.split()), name


@pytest.mark.usefixtures("released")
def test_the_basic_model_interface_keeps_its_variables():
    model = ParcelbinBmi()
    model.initialize("column.nml")
    for name, (units, is_input) in SURFACES["0.1.0"]["bmi"].items():
        assert name in model.get_output_var_names()
        assert model.get_var_units(name) == units, name
        assert name in model.get_input_var_names() or not is_input
    model.finalize()


@pytest.mark.parametrize(("name", "offered"), entries_of("commands"))
def test_a_command_keeps_its_arguments_and_flags(command, name, offered):
    """A flag that is unknown, or wants no value, is refused before the help is shown."""
    words = offered.split()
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
    cases = *CASES, *SURFACES["0.2.0"]["cases"].split()
    assert [name for name in cases if name not in listed] == []


@pytest.mark.usefixtures("released")
@pytest.mark.parametrize("is_written", [False, True], ids=["returned", "written"])
def test_results_keep_their_variables_and_attributes(command, release, is_written):
    output = SURFACES[release]["output"]
    promised = {
        name: (dimensions, units)
        for dimensions, units, names in output["variables"]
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
        attributes = output["attributes"].split()
        attributes += output.get(f"{driver}_attributes", "").split()
        assert [name for name in attributes if name not in result.attrs] == []
        for axis in set(old.dims) - set(old.variables) - {"restart_value", "hidden_value"}:
            assert result.sel({axis: 0}).identical(result.isel({axis: 0})), axis
    assert (seen, len(seen)) == (set(promised), VARIABLE_COUNTS[release])
