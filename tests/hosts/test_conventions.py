"""What real hosts hand over: whole columns, bulk fields, and their own units and constants."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import parcelbin
from parcelbin import calc
from tests.support import approx

WARM = {"run": {"driver": "host"}, "condensation": {}, "coagulation": {}, "sedimentation": {}}
AEROSOL = {
    "number_concentration": 5e7,
    "geometric_mean_radius": 4e-8,
    "geometric_sd": 1.4,
    "kappa": 0.9,
}
CASE = WARM | {
    "aerosol": AEROSOL,
    "air": {"temperature": 270.0, "relative_humidity": 0.95},
    "grid": {"bins_per_doubling": 1},
}
BULK = {"cloud_water": 5e-4, "cloud_number": 7e7, "rain_water": 1e-4, "rain_number": 1e4}


def prepared(n_levels=4, case=CASE, dtype=np.float64, **options):
    model = parcelbin.Microphysics(parcelbin.load_case(case), **options)
    state = model.initial_state(2, n_levels=n_levels, dtype=dtype)
    state.layer_thickness[:] = 100.0
    model.from_bulk(state, **BULK)
    return model, state


def test_clear_levels_above_the_range_are_passed_over():
    model, whole = prepared(6)
    whole.pressure[4:], whole.dry_air_density[4:], whole.temperature[5] = (
        [[60.0], [1.0]],
        1e-5,
        600.0,
    )
    whole.number[:, :, 4:] *= 1e-12
    whole.mass[:, :, :, 4:] *= 1e-12
    before, (_, lower) = whole.copy(), prepared(4)
    for state in (whole, lower):
        model.step(state, 60.0, air_before=tuple(one.copy() for one in state.air))
    for name in ("number", "aerosol_mass", "temperature", "pressure", "dry_air_density"):
        assert (whole[name][..., 4:, :] == before[name][..., 4:, :]).all()
    assert whole.deposited_mass == approx(lower.deposited_mass, rel=1e-3)
    whole.mass[0, 0, 20, 5] = 1e-4
    with pytest.raises(ValueError, match="level 5"):
        model.step(whole, 60.0)


def test_negative_vapour_is_filled_from_its_column():
    model, state = prepared()
    state.vapour[-1, 0] = -1e-7
    had = state.vapour.sum(axis=0)
    repairs = model.step(state, 0.0, air_before=tuple(one.copy() for one in state.air))
    assert (repairs.negative, state.vapour.min()) == (1, 0.0)
    assert state.vapour.sum(axis=0) == approx(had, rel=1e-12)


def test_repairs_report_the_particles_that_they_make():
    model, state = prepared()
    had, state.number[0, 20, 1, 0] = state.number.sum(axis=(0, 1)), 0.0
    had[1, 0] = state.number[:, :, 1, 0].sum()
    repairs = model.step(state, 0.0)
    assert repairs.number_made == approx(state.number.sum(axis=(0, 1)) - had, abs=1e-6)
    assert (len(repairs), repairs.number_made[1, 0] > 1e5) == (4, True)


@pytest.mark.parametrize("top_down", [False, True])
def test_advection_moves_a_cloud_and_keeps_the_count_of_particles_even(top_down):
    model, state = prepared(40, top_down=top_down)
    upward = slice(None, None, -1 if top_down else 1)
    is_cloudy = np.isin(np.arange(40), range(5, 10))[upward, None]
    model.from_bulk(state, cloud_water=5e-4 * is_cloudy, cloud_number=2e7 * is_cloudy)
    everyone = state.aerosol_number.sum(axis=0)
    for values in (state.aerosol_number, state.aerosol_mass):
        values *= 1.0 - 2e7 * is_cloudy / everyone
    for _ in range(10):
        model.advect(state, 100.0, np.tile([1.5, 0.0], (41, 1)) * state.dry_air_density[0])
    cloud = model.to_bulk(state).cloud_water[upward]
    assert np.arange(40) @ cloud / cloud.sum(axis=0) == approx([22.0, 7.0], rel=0.005)
    assert state.number.sum(axis=(0, 1)) + state.aerosol_number.sum(axis=0) == approx(
        everyone, rel=1e-9
    )
    assert not any(model.step(state, 0.0))


@settings(max_examples=20)
@given(st.floats(3e-6, 20e-6), st.floats(80e-6, 1.5e-3), st.floats(0.0, 12.0))
def test_bulk_fields_return_from_the_bins(droplet, raindrop, shape):
    model, state = prepared(1)
    number = {
        name: 5e-4 / (4188.79 * radius**3)
        for name, radius in (("cloud", droplet), ("rain", raindrop))
    }
    fields = {
        f"{name}_{of}": value
        for name in number
        for of, value in (("water", 5e-4), ("number", number[name]))
    }
    model.from_bulk(state, cloud_shape=shape, **fields)
    found = model.to_bulk(state)
    for name, value in fields.items():
        assert found[name] == approx(np.full((1, 2), value), rel=1e-5)


def test_gamma_spectra_have_their_radius_echo_and_flux():
    model, state = prepared(3, CASE | {"grid": {"bins_per_doubling": 2}})
    model.from_bulk(state, cloud_water=5e-4, cloud_number=3e8, cloud_shape=5.0)
    slope = np.cbrt(4188.79 * 336.0 * 3e8 / 5e-4)
    assert model.to_bulk(state).effective_radius[0, 0] == approx(8.0 / slope, rel=0.003)
    model.from_bulk(state, rain_water=5e-4, rain_number=2e3, rain_shape=2.0)
    slope, found, density = (
        np.cbrt(4188.79 * 60.0 * 2e3 / 5e-4),
        model.to_bulk(state),
        state.dry_air_density[0, 0],
    )
    assert found.reflectivity[0, 0] == approx(
        10.0 * np.log10(density * 2e3 * 20160.0 * (2e3 / slope) ** 6), abs=0.1
    )
    radius = np.linspace(1e-5, 4e-3, 2000)
    speed = np.average(calc.fall_speed(radius, 270.0), weights=radius**5 * np.exp(-slope * radius))
    assert found.liquid_flux[0, 0] == approx(density * 5e-4 * speed, rel=0.005)
    model.step(state, 1e-3)
    assert model.to_bulk(state).liquid_precipitation == approx(found.liquid_flux[0], rel=0.03)


def test_the_hosts_constants_close_its_own_energy():
    model, state = prepared(case=CASE | {"freezing": {}}, constants=(2.501e6, 3.337e5, 1004.64))
    state.temperature[2:] = 245.0

    def energy():
        air = state.dry_air_density * state.layer_thickness
        ice = (state.mass[1:, 0].sum(axis=(0, 1)) * air).sum(axis=0) + state.deposited_mass[
            1:, 0
        ].sum(axis=0)
        return ((1004.64 * state.temperature + 2.501e6 * state.vapour) * air).sum(
            axis=0
        ) - 3.337e5 * ice

    had = energy()
    model.step(state, 120.0)
    assert state.mass[1:].sum() > 1e-5
    assert energy() == approx(had, rel=1e-13)


@pytest.mark.parametrize("options", [{"moist_air": True}, {"dtype": np.float32}])
def test_moist_ratios_and_single_precision_give_the_same_rain(options):
    (model, state), (other, theirs) = prepared(), prepared(**options)
    share = theirs.dry_air_density / state.dry_air_density
    assert (share.min() > 1.002) == ("moist_air" in options)
    other.from_bulk(theirs, **{name: value / share for name, value in BULK.items()})
    if "moist_air" in options:  # the condensate is part of that air
        extra = 1.0 + sum(BULK[name] for name in ("cloud_water", "rain_water")) / share
        for values in (
            theirs.number,
            theirs.mass,
            theirs.vapour,
            theirs.aerosol_number,
            theirs.aerosol_mass,
        ):
            values /= extra
        theirs.dry_air_density *= extra
    model.step(state, 60.0)
    other.step(theirs, 60.0)
    assert theirs.deposited_mass[0, 0] == approx(state.deposited_mass[0, 0], rel=1e-4)
    assert theirs.temperature == approx(state.temperature, abs=1e-3)
    assert theirs.vapour.dtype == options.get("dtype", np.float64)


def test_the_description_has_each_aerosol_bin_around_its_particles():
    model, state = prepared()
    facts = model.describe()
    volume = state.aerosol_mass[1, :, 0, 0] / facts.component_density[1]
    filled = state.aerosol_number[:, 0, 0] > 1.0
    radius = np.cbrt(volume[filled] / state.aerosol_number[filled, 0, 0] / 4.18879)
    assert (facts.aerosol_lower_radius[filled] < radius).all()
    assert (radius < facts.aerosol_upper_radius[filled]).all()
    assert (facts.component_name[0], facts.component_kappa[1]) == ("water", 0.9)


def test_a_hosts_file_keeps_its_own_groups_and_our_line_numbers(write):
    text = "&run steps%n = 3, title = 'a' /\n&parcelbin_run driver = 'host' /\n&grid nx = 4\n/\n"
    text += "&PARCELBIN_liquid\n spectrum = 'marshall_palmer', rain_rate_mm_h = 1. /\n"
    text += "&parcelbin_sedimentation /\n"
    case = parcelbin.load_case(write(text))
    assert parcelbin.load_case(case.namelist).namelist == case.namelist
    with pytest.raises(parcelbin.InputError, match="line 6"):
        parcelbin.load_case(write(text.replace("spectrum", "spectra")))
    with pytest.raises(parcelbin.InputError, match="is for a host"):
        parcelbin.run(case)


def test_the_intercomparisons_warm1_has_its_air_and_its_water_path():
    result = parcelbin.run("kid_warm1_intercomparison", {"run.t_end": 900})
    start = result.isel(time=0).interp(height=1500.0)
    assert (start.air_pressure.item(), start.air_temperature.item()) == approx(
        (83858.0, 287.52), rel=4e-4
    )
    assert start.aerosol_number.sum().item() == approx(5e7)
    assert result.liquid_water_path.max().item() == approx(1.4375, rel=0.01)
