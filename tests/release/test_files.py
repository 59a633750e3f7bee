"""Files that a release wrote open whole, and this version goes on from them."""

from fnmatch import fnmatchcase
from pathlib import Path

import f90nml
import matplotlib.image
import numpy as np
import pytest

import parcelbin
from tests.release.support import DESPITE_WARNINGS, assert_same_setting, load, only, unit
from tests.release.v0_1_0.program import STATE_ARRAYS
from validation.random_cases.checks import budgets, finite

pytestmark = [
    pytest.mark.usefixtures("released"),
    DESPITE_WARNINGS,
    # A warning that a restart has lost or ignored something starts with the file's name.
    pytest.mark.filterwarnings(r"error:\S*\.nc:parcelbin.ParcelbinWarning"),
]
RESULTS = ["box", "parcel", "column"]
# The default solver sums in single precision, so the last bit of another processor's tables can
# grow to about 1e-7 of an amount.
ROUNDING = 1e-5
# The only methods of 0.1.0. With them, a new cloud still differs by its moist heat capacity.
OLD_METHODS = {
    "box": {},
    "parcel": {"condensation.droplets": "bins"},
    "column": {
        "condensation.droplets": "bins",
        "column.layers": "fixed",
        "run.coupling": "once",
        "breakup.smallest_radius": 25e-6,
        "ice.fall_speed": "power_law",
        "graupel.fall_speed": "power_law",
        "freezing.immersion": True,
        "melting.gradual": False,
        "sedimentation.aerosol": False,
        "chemistry.haze": False,
        "condensation.deposition_coefficient": 1.0,
    },
}
BULK = ["air_temperature", "air_pressure", "vapour_mixing_ratio", "liquid_water", "droplet_number"]
CORRECTIONS = 0.05
# A later format may pack the rest of the state in its own way.
PACKED = ("restart_values", "last_state", "hidden_state")


def assert_holds(found, expected, share):
    """Each variable of `expected`, to this share of the largest value of a component or gas."""
    for name, variable in expected.variables.items():
        if name in PACKED or "cpu_seconds" in name:
            continue
        values = found[name].variable
        assert (values.dims, values.shape) == (variable.dims, variable.shape), name
        if variable.dtype.kind != "f":
            assert (values.values.astype(str) == variable.values.astype(str)).all(), name
        elif name.endswith("_residual"):  # these are shares already
            assert abs(values - variable).max(skipna=False) <= min(share, 1e-9), name
        else:
            scale = abs(variable).max(set(variable.dims) - {"component", "gas"})
            assert (abs(values - variable) <= share * scale).all(), name


def assert_is_like(found, expected, name):
    if name == "box":
        assert_holds(found, expected, ROUNDING)
    else:
        assert_holds(found, expected[BULK], CORRECTIONS)
        assert abs(found.component_budget_residual).max() < 1e-11


def assert_same_layout(found, expected):
    for name, variable in expected.variables.items():
        assert found[name].dims == variable.dims, name
        assert unit(found[name]) == unit(variable), name


def assert_budgets_close(joined, old):
    """Since the restart, as a release may have left a residual of its own."""
    later = joined.isel(time=slice(old.sizes["time"] - 1, None))
    names = [name for name in old.data_vars if name.endswith("_budget_residual")]
    assert list(budgets(later[names] - later[names].isel(time=0, drop=True))) == []
    assert list(finite(later[names])) == []
    assert abs(joined.component_budget_residual).max() < 1e-11


def test_every_file_opens_whole():
    paths = list(Path().glob("*.nc"))
    assert len(paths) >= 6
    for path in paths:
        assert_holds(parcelbin.open(path), load(path), 0.0)


@pytest.mark.parametrize("name", ["parcel", "column"])
def test_a_result_gives_its_spectra_and_what_instruments_see(name):
    result = parcelbin.open(f"{name}.nc")
    water = result.parcelbin.sum_between(per="mass")
    np.testing.assert_allclose(water, result.liquid_mass.sum("bin"), rtol=1e-9)
    assert np.isfinite(result.parcelbin.radar().radar_reflectivity).all()
    assert result.parcelbin.optics().extinction[-1].min() > 0.0


@pytest.mark.parametrize("name", RESULTS)
@pytest.mark.slow
def test_a_result_is_plotted(command, name):
    done = command("plot", f"{name}.nc", "-o", "figure.png")
    assert done.exit_code == 0, done.stderr
    assert matplotlib.image.imread("figure.png").std() > 0.0


def test_an_old_and_a_new_result_are_plotted_together(command):
    assert command("run", "box.nml", "-o", "new.nc").exit_code == 0
    done = command("plot", "restarted_box.nc", "new.nc", "-o", "figure.png")
    assert done.exit_code == 0, done.stderr
    assert matplotlib.image.imread("figure.png").std() > 0.0


# Their old values gave wrong results.
BETTER_DEFAULTS = {
    "0.1.0": {"habit", "fall_speed", "immersion", "graupel_sticking"},
    "0.2.0": set(),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_namelist_keeps_its_defaults(release, name):
    """A result holds its namelist with every default filled in."""
    new = f90nml.reads(parcelbin.load_case(f"{name}.nml").namelist)
    for group, settings in f90nml.reads(load(f"{name}.nc").namelist).items():
        for key, value in settings.items():
            if key not in BETTER_DEFAULTS[release]:
                assert_same_setting(new[group][key], value, f"{group}.{key}")


@only("0.1.0")
@pytest.mark.parametrize("source", ["the user's namelist", "the stored namelist"])
@pytest.mark.parametrize("name", RESULTS)
def test_a_restart_keeps_the_old_records_and_agrees_with_an_unbroken_run(name, source):
    old, namelist = load(f"{name}.nc"), Path(f"{name}.nml")
    if source == "the stored namelist":
        namelist.write_text(old.namelist, encoding="utf-8")
    later = OLD_METHODS[name] | {"run.t_end": 2.0 * old.time[-1].item()}
    joined = parcelbin.run(namelist, later, restart=f"{name}.nc")
    assert_holds(joined.isel(time=slice(old.sizes["time"])), old, 1e-12)
    assert joined.time[-1] == later["run.t_end"]
    unbroken = parcelbin.run(namelist, later)
    assert_is_like(joined, unbroken[list(old.variables)], name)
    for attribute in unbroken.attrs:
        if attribute.startswith(("cloud_base", "abdul_razzak")):
            assert joined.attrs[attribute] == pytest.approx(old.attrs[attribute], rel=ROUNDING)
    assert ("earlier_namelists" in joined.attrs) == bool(OLD_METHODS[name])


@pytest.mark.parametrize("name", RESULTS)
def test_the_stored_namelist_restarts_its_file(name):
    old = load(f"{name}.nc")
    later = {"run.t_end": 2.0 * old.time[-1].item()}
    joined = parcelbin.run(old.namelist, later, restart=f"{name}.nc")
    assert_holds(joined.isel(time=slice(old.sizes["time"])), old, 1e-12)
    assert joined.time[-1] == later["run.t_end"]
    assert_budgets_close(joined, old)


@pytest.mark.parametrize("name", RESULTS)
@pytest.mark.slow
def test_the_command_restarts_into_a_file_that_restarts_again(command, name):
    old = load(f"{name}.nc")
    end = old.time[-1].item()
    words = "--restart", f"{name}.nc", "--set", f"run.t_end={2.0 * end}", "-o", "joined.nc"
    done = command("run", f"{name}.nml", *words)
    assert (done.exit_code, f"warning: {name}.nc" in done.stderr) == (0, False), done.stderr
    assert_holds(load("joined.nc").isel(time=slice(old.sizes["time"])), old, 1e-12)
    later = {"run.t_end": 3.0 * end}
    joined = parcelbin.run(f"{name}.nml", later, restart="joined.nc")
    direct = parcelbin.run(f"{name}.nml", later, restart=f"{name}.nc")
    assert_holds(joined, direct[list(old.variables)], 1e-12)
    assert_budgets_close(joined, old)


# Even the shortest step activates a few particles, and has fluxes and rates of its own.
OF_A_STEP = (
    "*precipitation_flux",
    "*_rate",
    "spectral_width",
    "bin_ph",
    "aerosol_*",
    "activated_*",
)
# These follow from the state by laws that a later version may correct.
OF_LAWS = (
    *("*_fall_speed", "*_dimension", "scavenging_coefficient", "extinction", "optical_depth"),
    *("albedo", "*_reflectivity", "reflectivity_*", "doppler_*", "specific_*"),
)


@pytest.mark.parametrize("name", RESULTS)
def test_a_restart_goes_on_from_the_whole_old_state(name):
    old = load(f"{name}.nc").isel(time=-1)
    moment = {"run.t_end": old.time.item() + 1e-6}
    joined = parcelbin.run(f"{name}.nml", moment, restart=f"{name}.nc").isel(time=-1)
    others = *OF_A_STEP, *OF_LAWS
    kept = [one for one in old.data_vars if not any(fnmatchcase(one, other) for other in others)]
    assert_holds(joined, old[kept], 1e-3)
    if "aerosol_number" in old:
        found, expected = (
            one.aerosol_number.sum() + one.droplet_number.sum() for one in (joined, old)
        )
        assert found.item() == pytest.approx(expected.item(), rel=ROUNDING)


def with_part_scaled(result, part, factor):
    """A copy, in whose hidden state the part of this name is multiplied by the factor."""
    entries = [entry.split(":") for entry in result.hidden_layout.split()]
    factors = [np.full(int(size), factor if name == part else 1.0) for name, size in entries]
    return result.assign(hidden_state=result.hidden_state * np.concatenate(factors))


@only("0.2.0")
@pytest.mark.parametrize(
    ("name", "part", "shown"),
    [
        ("parcel", "apart/cohort_number", "droplet_number"),
        ("column", "layers/cohort_number", "droplet_number"),
        ("column", "layers/gas", "gas_mole_fraction"),
        ("column", "layers/frozen_parts", "graupel_rime_mass"),
    ],
)
def test_cohorts_layers_and_rime_go_on_from_the_hidden_state(name, part, shown):
    """Only that variable is changed, so a restart from the ordinary ones would not follow it."""
    old = load(f"{name}.nc")
    with_part_scaled(old, part, 0.9).to_netcdf("changed.nc")
    moment = {"run.t_end": old.time[-1].item() + 1e-6}
    joined = parcelbin.run(f"{name}.nml", moment, restart="changed.nc")
    assert joined[shown][-1].sum() / old[shown][-1].sum() == pytest.approx(0.9, abs=0.02)


def test_a_file_that_was_restarted_keeps_its_past():
    old = load("restarted_box.nc")
    joined = parcelbin.run("box.nml", {"run.t_end": 960, "run.dt": 20}, restart="restarted_box.nc")
    assert_holds(joined.isel(time=slice(old.sizes["time"])), old, 1e-12)
    assert joined.earlier_namelists == old.earlier_namelists
    assert joined.history.startswith(old.history)
    assert joined.time[-1] == 960.0


@pytest.mark.slow
def test_a_sweep_has_its_old_layout_and_its_members_run_again(release):
    old = load("sweep.nc")
    vary = {"air.temperature": old.air_temperature.values.tolist()}
    parcelbin.sweep("parcel.nml", vary, output="new.nc", workers=1).close()
    new = load("new.nc")
    assert_same_layout(new, old)
    if release == "0.1.0":
        assert_holds(new, old[["final_air_temperature", "final_droplet_number"]], CORRECTIONS)
    Path("member.nml").write_text(old.member_namelist[1].item(), encoding="utf-8")
    alone = parcelbin.run("member.nml").droplet_number.values
    assert (alone == new.droplet_number[1].values).all()


@only("0.2.0")
def test_a_table_of_rates_has_its_old_layout_and_a_result_gives_its_rates(command):
    words = "--set", "breakup.fragments=straub", "--dt", 10, "--moments", 3, "--schemes", "all"
    assert command("rates", "states.csv", *words, "-o", "new.nc").exit_code == 0
    old, new = load("rates.nc"), load("new.nc")
    assert_same_layout(new, old)
    assert_holds(new, old[["Nc", "Lc", "Nr", "Lr"]], 1e-12)

    run = load("box.nc")
    along = parcelbin.rates("box.nc", along=True)
    stored = (run.accretion_rate * run.dry_air_density)[1:]
    np.testing.assert_allclose(along.accretion_mass, stored.values.ravel(), rtol=1e-9)


@only("0.1.0")
def test_vectors_are_near_a_step_of_this_version():
    vectors = load("vectors.nc")
    Path("case.nml").write_text(vectors.namelist, encoding="utf-8")
    given = vectors.isel(process=list(vectors.process_name).index("step"), sample=0)

    def as_column(name):
        return given[name].values[..., None].copy()

    state = parcelbin.State(*(as_column(f"before_{name}") for name in STATE_ARRAYS))
    air = tuple(as_column(f"unmoved_{name}") for name in ("temperature", "pressure", "vapour"))
    model = parcelbin.Microphysics(parcelbin.load_case("case.nml", OLD_METHODS["column"]))
    model.step(state, given["dt"].item(), air_before=air)
    for name in ("number", "mass", "temperature", "vapour"):
        before, after = as_column(f"before_{name}"), as_column(f"after_{name}")
        assert abs(getattr(state, name) - after).sum() < CORRECTIONS * abs(after - before).sum()


def test_vectors_fail_a_wrong_step(command):
    vectors = load("vectors.nc")
    vectors.assign(after_number=1.5 * vectors.after_number).to_netcdf("wrong.nc")
    done = command("verify", "vectors.nc", "wrong.nc")
    assert (done.exit_code, "number is off" in done.stdout + done.stderr) == (1, True)


def test_new_vectors_have_the_old_layout_and_old_ones_still_pass_an_old_hosts_results(command):
    old = load("vectors.nc")
    Path("case.nml").write_text(old.namelist, encoding="utf-8")
    assert command("vectors", "case.nml", "--samples", 1, "-o", "new.nc").exit_code == 0
    new = load("new.nc")
    assert_same_layout(new, old)
    assert set(new.process_name.values.astype(str)) >= set(old.process_name.values)
    done = command("verify", "vectors.nc", "vectors.nc", "--rounding", ROUNDING)
    assert done.exit_code == 0, done.stdout + done.stderr
