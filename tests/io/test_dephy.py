"""The versions and options of the DEPHY format, as the keys of &forcing that they give."""

import numpy as np
import pytest
import xarray

import parcelbin
from parcelbin import ParcelbinWarning
from tests.support import approx

HEIGHT = np.arange(0.0, 3001.0, 250.0)
TEMPERATURE = 285.0 - 0.006 * HEIGHT
PRESSURE = 9e4 * (TEMPERATURE / 285.0) ** (9.81 / 287.04 / 0.006)
DENSITY = 9e4 / (287.04 * 285.0)
CLOCK = {"units": "seconds since 2020-01-01 00:00:00"}


def dephy(initial=(), forcings=(), version=1, **attributes):
    """Each forcing is one value, or a profile."""
    profiles = {"qv": 0 * HEIGHT + 5e-4} | (dict(initial) or {"zh": HEIGHT, "ta": TEMPERATURE})
    variables = {name: (("t0", "lev"), [values]) for name, values in profiles.items()}
    for name, values in dict(forcings).items():
        variables[name] = (("time", "lev")[: 1 + np.ndim(values)], [values] * 2)
    axes = {
        "t0": ("t0", [0.0], CLOCK),
        "time": ("time", [0.0, 3600], CLOCK),
        "lev": ("lev", HEIGHT, {"units": "m"}),
    }
    attributes["format_version"] = f"DEPHY SCM format version {version}"
    return xarray.Dataset(variables | {"ps": ("t0", [9e4])}, axes, attributes)


def load(data, **keys):
    run = {"driver": "column", "t_end": 3600}
    return parcelbin.load_case(
        {"run": run, "column": {"top": 2000}, "forcing": {"file": data, **keys}}
    )


@pytest.mark.parametrize("water", ["qv", "qt", "rv", "rt"])
def test_kinematic_fluxes_carry_the_density_of_the_air(water):
    fluxes = {"wpthetap_s": 0.1, f"wp{water}p_s": 5e-5}
    data = dephy((), fluxes, surface_forcing_temp="kinematic", surface_forcing_moisture="kinematic")
    forcing = load(data, flux_depth=1000).groups["forcing"]
    assert forcing.sensible_heat_flux == approx([DENSITY * 1005 * 0.9**0.2857 * 0.1] * 2, rel=1e-3)
    assert forcing.latent_heat_flux == approx([DENSITY * 2.473e6 * 5e-5] * 2, rel=1e-3)


def test_an_interactive_surface_is_named_until_the_user_settles_it():
    data = dephy(surface_forcing_temp="none", surface_forcing_moisture="none")
    with pytest.warns(ParcelbinWarning, match="interactive surface.* give forcing.sensible_heat"):
        load(data)
    load(data, leave_out="surface")
    load(data, sensible_heat_flux=10, latent_heat_flux=50, flux_depth=500)


@pytest.mark.parametrize(
    ("name", "unit", "value", "is_steady"),
    [
        ("constant", "s-1", 1e-3, False),
        ("coefficient", "s-1", 1e-3, False),
        ("constant", "s", 1e3, True),
    ],
)
def test_a_profile_of_the_nudging_rate(name, unit, value, is_steady):
    data = dephy((), {"rv_nud": 0 * HEIGHT + 1e-3}, nudging_rv=-1)
    rates = xarray.DataArray(value * (HEIGHT > 1000), dims="lev", attrs={"units": unit})
    data[f"nudging_{name}_rv"] = rates if is_steady else rates.expand_dims(time=2)
    forcing = load(data).groups["forcing"]
    assert forcing.water_nudging_rate == approx(
        np.tile(1e-3 * (np.array(forcing.height) > 1000), 2)
    )


@pytest.mark.parametrize("has_own_axes", [False, True])
def test_version_0_gives_the_case_of_version_1(has_own_axes):
    forcings = {
        ("w", "wa"): -1e-5 * HEIGHT,
        ("temp_adv", "tnta_adv"): -1e-8 * HEIGHT,
        ("temp_rad", "tnta_rad"): 0 * HEIGHT - 2e-5,
        ("qv_adv", "tnqv_adv"): 1e-11 * HEIGHT,
        ("temp_nudging", "ta_nud"): TEMPERATURE + 1,
        ("wpthetap", "wpthetap_s"): 0.1,
        ("wpqtp", "wpqtp_s"): 5e-5,
    }
    flags = {"forc_wa": 1, "adv_ta": 1, "adv_qv": 1, "radiation": "tend", "nudging_ta": 3600.0}
    flags |= {f"surface_forcing_{name}": "kinematic" for name in ("temp", "moisture")}
    new = dephy((), {name: one for (_, name), one in forcings.items()}, zh_nudging_ta=1e3, **flags)
    flags = {"forc_w": 1, "adv_temp": 1, "adv_qv": 1, "rad_temp": 1, "nudging_temp": 3600.0}
    flags |= {"z_nudging_temp": 1e3, "surfaceForcing": "Flux"}
    initial = {"temp": TEMPERATURE} | ({} if has_own_axes else {"height": HEIGHT})
    old = dephy(initial, {name: one for (name, _), one in forcings.items()}, version=0, **flags)
    if has_own_axes:
        old = xarray.Dataset(
            {
                name: one.rename(lev=f"lev_{name}") if "lev" in one.dims else one
                for name, one in old.items()
            },
            attrs=old.attrs,
        )
    old = old.expand_dims(("lat", "lon"), (-2, -1))
    first, second = (load(data, flux_depth=500) for data in (old, new))
    assert first.profile == second.profile
    assert first.groups["forcing"] == second.groups["forcing"]
    assert first.groups["forcing"].heating[0] == approx(-2e-5)


def test_temp_is_taken_and_a_theta_of_another_reference_is_questioned():
    def temperature(reference):
        theta = TEMPERATURE * (reference / PRESSURE) ** 0.2857
        case = load(dephy({"pa": PRESSURE, "temp": TEMPERATURE, "theta": theta}, version=2))
        return case.profile.air_at(np.array([100.0])).temperature

    assert temperature(1e5) == approx(284.4, abs=0.005)
    with pytest.warns(ParcelbinWarning, match="'theta' disagrees"):
        assert temperature(101325.0) == approx(284.4, abs=0.005)
