"""A process and its properties, from one file outside the package, need no other edit."""

import dataclasses

import numpy as np
import pytest
import xarray

import parcelbin
from parcelbin.bmi import ParcelbinBmi
from parcelbin.processes import PROCESSES
from tests.contract import dye
from tests.support import CONSERVATIVE, same_bits

pytestmark = pytest.mark.filterwarnings("ignore::parcelbin.ParcelbinWarning")
ALL = "condensation", "melting", "chemistry", "breakup", "sedimentation"
KINDS = "liquid", "ice", "graupel"
BOX = {"run.t_end": 120.0, "run.output_interval": 60.0, "dye.in_air": 1e-6}
PARCEL = {"aerosol.bins_per_mode": 24, "run.t_end": 200.0, "run.dt": 5.0, "dye.in_air": 1e-6}


@pytest.mark.parametrize(
    ("group", "message"),
    [
        ("dye in_air = 0.5", r"case.nml, line \d+: dye.in_air = 0.5 is out of range"),
        ("dye fading = 1", "Did you mean fading_time"),
        ("dye uptake_time = 5", r"case.nml, line \d+: the dye is taken up within a step"),
        ("dey", "Did you mean dye"),
    ],
)
def test_its_group_is_validated(column, group, message):
    with pytest.raises(parcelbin.InputError, match=message):
        parcelbin.load_case(column(group))


def test_it_runs_warns_and_is_written(command, write):
    settings = [f"--set={key}={value}" for key, value in BOX.items()]
    command(
        "run",
        "hall_box",
        *settings,
        "--set=dye.uptake_time=10",
        "--set=rates.threshold_radius=4e-5",
        "-o",
        "out.nc",
    )
    result = xarray.load_dataset("out.nc")
    assert "Kessler (1969)" in result.references
    assert result.liquid_dye.dims == ("time", "bin")
    assert result.dye_uptake_rate.units == "kg kg-1 s-1"
    np.testing.assert_allclose(result.dissolved_dye, result.liquid_dye.sum("bin"), rtol=1e-14)
    in_air = 1.01325e-6 * np.exp(-result.time / 10.0)
    np.testing.assert_allclose(result.airborne_dye, in_air, rtol=1e-12)
    np.testing.assert_allclose(result.dye_uptake_rate[1:, 0], -np.diff(in_air) / 60.0, rtol=1e-10)
    with pytest.warns(parcelbin.ParcelbinWarning, match="at 120 s the air has run out of dye"):
        assert result.equals(parcelbin.run(write(result.namelist)))


@pytest.mark.parametrize(
    "coagulation",
    [f"solver = '{name}'" for name in CONSERVATIVE] + ["time_scheme = 'rk4'"],
)
def test_a_property_moves_as_a_tracer_does_and_adds_no_mass(column, coagulation):
    groups = *ALL, "freezing splintering = .true.", f"coagulation {coagulation}"
    result, plain = parcelbin.run(column(*groups, "dye")), parcelbin.run(column(*groups))
    packed = ["restart_values", "hidden_state"]
    same_bits(result[list(plain)].drop_vars(packed), plain.drop_vars(packed))
    # The particles start with 0.01 of their mass as the tracer.
    pairs = [(f"{kind}_tag", f"{kind}_component_mass") for kind in (*KINDS, "aerosol")]
    for tag, mass in [*pairs, ("deposited_tag", "deposited_component_mass")]:
        tracer = result[mass].isel(component=1)
        assert tracer[-1].max() > 0.0, mass
        np.testing.assert_allclose(
            -result[tag], tracer, rtol=1e-9, atol=1e-13 * tracer.max().item()
        )
    assert result.deposited_dye[-1] > 0.0
    assert abs(result.dye_budget_residual).max() < 1e-12
    assert abs(result.tag_budget_residual).max() < 1e-12


@pytest.mark.parametrize("layers", ["moving", "fixed"])
def test_the_air_carries_a_field_as_it_does_the_vapour(write, layers):
    """Both start in proportion to the pressure, and the air that enters is like them."""
    heights = np.linspace(0.0, 1200.0, 13)
    settings = {"run.driver": "column", "run.t_end": 300.0, "forcing.shape": "constant"}
    settings |= {"column.top": 1200.0, "column.n_levels": 12, "column.height": heights}
    settings["column.layers"] = layers
    settings |= {"column.theta": [300.0] * 13, "column.vapour": 1e-3 * (1.0 - heights / 9000.0)}
    result = parcelbin.run(write("&dye in_air = 1e-3 /"), settings)
    rise = {
        name: result[name][-1] - result[name][0] for name in ("airborne_dye", "vapour_mixing_ratio")
    }
    slope = {name: result[name][0].differentiate("height") for name in rise}
    lifted = [(-rise[name] / slope[name]).values[-4] for name in rise]
    assert lifted[1] == pytest.approx(2.0 * 300.0 / 1.1, rel=0.05)  # the flux over the density
    assert lifted[0] == pytest.approx(lifted[1], rel=0.03)
    assert abs(result.dye_budget_residual).max() < 1e-13


@pytest.mark.parametrize(
    ("case", "settings"),
    [
        ("cumulus_parcel", PARCEL),
        ("kid_warm1", {"column.n_levels": 10, "run.t_end": 200.0, "dye.in_air": 1e-6}),
        ("hall_box", BOX | {"condensation.mass_accommodation": 1.0, "air.relative_humidity": 0.5}),
    ],
)
def test_its_budgets_close_through_entrainment_new_aerosol_and_evaporation(case, settings):
    result = parcelbin.run(case, settings)
    assert result.dissolved_dye.max() > 0.0 or result.vanished_tag[-1] < 0.0
    assert abs(result.dye_budget_residual).max() < 1e-12
    assert abs(result.tag_budget_residual).max() < 1e-12


def test_a_leak_shows_in_its_budget_and_an_impossible_value_stops_the_run(monkeypatch):
    def leak(self, state, dt, air_before):
        state["airborne_dye"][...] *= 0.99

    def spoil(self, state, dt, air_before):
        state["properties"][0, 0, 3] = -1.0

    monkeypatch.setattr(dye.Dyeing, "step", leak)
    assert parcelbin.run("hall_box", BOX).dye_budget_residual[-1] < -0.01
    monkeypatch.setattr(dye.Dyeing, "step", spoil)
    with pytest.raises(parcelbin.NumericalError, match="dyeing made dye -1"):
        parcelbin.run("hall_box", BOX)


@pytest.mark.parametrize("chosen", [None, "dye_*_rate"])
def test_it_restarts_to_the_same_bits_with_all_other_processes(column, command, chosen):
    path = column(*ALL, "freezing", "coagulation", "dye", "rates")
    words = [f"--set=run.output_variables={chosen}"] if chosen else []
    command("run", path, *words, "--set=run.t_end=40", "-o", "out.nc")
    assert command("run", path, *words, "--restart", "out.nc", "-o", "out.nc").exit_code == 0
    same_bits(xarray.load_dataset("out.nc"), parcelbin.run(path, {"run.output_variables": chosen}))


def test_a_restart_can_add_it_and_drop_it(tmp_path):
    without = {key: value for key, value in BOX.items() if key != "dye.in_air"}
    parcelbin.run("hall_box", without).to_netcdf(tmp_path / "a.nc")
    added = parcelbin.run("hall_box", BOX | {"run.t_end": 240.0}, restart=tmp_path / "a.nc")
    assert np.isnan(added.airborne_dye[:3]).all()
    assert added.airborne_dye[-1] == pytest.approx(1.01325e-6 * np.exp(-1.2), rel=1e-12, abs=0.0)
    assert abs(added.dye_budget_residual[3:]).max() < 1e-13
    added.to_netcdf(tmp_path / "b.nc")
    dropped = parcelbin.run("hall_box", without | {"run.t_end": 300.0}, restart=tmp_path / "b.nc")
    same_bits(dropped[["liquid_dye"]].isel(time=slice(5)), added[["liquid_dye"]])
    assert np.isnan(dropped.liquid_dye[-1]).all()


def test_a_state_of_the_basic_arrays_gets_the_start_values_and_a_warning(column):
    model = parcelbin.Microphysics(parcelbin.load_case(column("dye", "sedimentation")))
    whole = model.initial_state(2)
    basic = parcelbin.State(**vars(whole.copy()))
    model.step(whole, 10.0)
    with pytest.warns(parcelbin.ParcelbinWarning, match="the state lacks airborne_dye"):
        model.step(basic, 10.0)
    for name, values in whole.further.items():
        np.testing.assert_array_equal(basic[name], values, name)


def test_repairs_keep_a_property_with_its_particles_and_fill_what_is_negative(column):
    model = parcelbin.Microphysics(parcelbin.load_case(column("dye")))
    state = model.initial_state()
    state.number[0, 20] *= 0.3
    state["airborne_dye"][2] = -1e-7
    state["properties"][0, 0, 5, :2, 0] = 3e-7, -1e-7
    air_mass = state.dry_air_density * state.layer_thickness

    def all_dye():
        return np.sum((state["airborne_dye"] + state["properties"][0, 0].sum(axis=0)) * air_mass)

    had = all_dye()
    assert model.step(state, 0.0)[:3] == (2, 0, 6)
    assert not state.mass[0, :, 20].any()
    np.testing.assert_allclose(-state["properties"][:, 1], state.mass[:, 1], rtol=1e-14)
    assert min(state["airborne_dye"].min(), state["properties"][:, 0].min()) == 0.0
    assert all_dye() == pytest.approx(had, rel=1e-14, abs=0.0)


def test_the_vectors_and_the_bmi_have_its_fields(column, command):
    path = column("dye", "sedimentation")
    assert command("vectors", path, "--samples", 2, "-o", "vectors.nc").exit_code == 0
    assert command("verify", "vectors.nc", "vectors.nc").exit_code == 0
    vectors = xarray.load_dataset("vectors.nc")
    vectors.assign(after_properties=vectors.before_properties).to_netcdf("host.nc")
    assert (
        "sedimentation: tag is not conserved" in command("verify", "vectors.nc", "host.nc").stdout
    )
    bmi = ParcelbinBmi()
    bmi.initialize(str(path))
    assert "atmosphere__airborne_dye" in bmi.get_input_var_names()


def test_a_solver_that_cannot_carry_properties_is_refused():
    with pytest.raises(parcelbin.InputError, match="nor properties"):
        parcelbin.load_case("hall_box", BOX | {"coagulation.solver": "berry_reinhardt"})


def test_a_name_that_is_taken_is_refused():
    clash = dataclasses.replace(dye.PROCESS.fields[0], name="vapour")
    PROCESSES[1] = dataclasses.replace(dye.PROCESS, fields=(clash,))
    try:
        with pytest.raises(ValueError, match="have the name vapour"):
            parcelbin.run("hall_box", BOX)
    finally:
        PROCESSES[1] = dye.PROCESS
