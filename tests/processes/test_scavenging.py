"""Aerosol that drops and ice collect."""

import numpy as np
import pytest

import parcelbin
from parcelbin import ParcelbinWarning
from tests.support import approx, assert_balanced, run_despite_warnings
from validation import washout


def one_size(radius, number=1.0, **keys):
    shape = {"geometric_mean_radius": radius, "geometric_sd": 1.001}
    return {"spectrum": "lognormal", "number_concentration": number} | shape | keys


def test_one_drop_has_the_kernel_of_diffusion_impaction_phoresis_and_charge():
    result = washout.box(
        [1e-8, 1e-7, 1e-6, 1e-5], 0.8, {"liquid": one_size(5e-4)}, {"scavenging.charge_factor": 2}
    )
    assert washout.losses(result) == approx([1.744e-8, 1.975e-9, 2.984e-9, 2.174e-6], rel=0.01)
    assert result.scavenging_coefficient[0, 5::12].values == approx(
        washout.losses(result), rel=0.01
    )


def test_snow_collects_with_its_area_and_the_more_when_it_sublimates():
    def losses(humidity):
        result = washout.box(
            [2e-7, 4e-5],
            humidity,
            {"ice": one_size(5e-4, habit="snow")},
            {"air.temperature": 258.15},
        )
        assert_balanced(result)
        return washout.losses(result), result.dry_air_density[0].item()

    (moist, density), (dry, _) = losses(0.864), losses(0.5)
    mass = 4e3 / 3 * np.pi * 5e-4**3
    speed = 8.294 * mass**0.125 * (1.225 / density) ** 0.5
    assert 0.6 < moist[1] / (0.353 * 5.13**2 * mass * speed) < 1
    assert dry[0] > 1.3 * moist[0]


def test_cohorts_collect_as_droplets_in_bins_do():
    settings = {"scavenging": {}, "aerosol.bins_per_mode": 48, "aerosol.geometric_sd": 2.5}
    cohorts, bins = (
        parcelbin.run("activation_parcel", settings | {"condensation.droplets": kind})
        for kind in ("cohorts", "bins")
    )
    assert_balanced(cohorts)
    assert cohorts.scavenged_number[-1].item() == approx(bins.scavenged_number[-1].item(), rel=0.03)


SHOWER = {"column.n_levels": 10, "grid.bins_per_doubling": 1, "run.output_interval": 900}


def test_a_shower_washes_out_coarse_dust_and_the_deposit_is_told_apart():
    settings = {
        "aerosol.geometric_mean_radius": 5e-6,
        "aerosol.geometric_sd": 1.3,
        "aerosol.number_concentration": 1e6,
    }
    settings |= {"condensation": None, "coagulation": None, "breakup": None, "rates": {}}
    result = parcelbin.run("washout_shaft", SHOWER | settings)
    assert_balanced(result)
    # The drops' cross-section is pi N0 H/(2 lambda^3), and they collect nearly all in their way.
    area = np.pi * 8e6 * 1000 / (2 * (4100 * 30**-0.21) ** 3)
    number = result.aerosol_number[:, 2].sum("aerosol_bin").values
    assert 0.75 * area < np.log(number[0] / number[-1]) < area
    end = result.isel(time=-1)
    assert (end.washed_out_mass + end.settled_mass[1]).item() == approx(
        end.deposited_component_mass[1].item()
    )
    with pytest.warns(ParcelbinWarning, match="washes none out"):
        parcelbin.run("washout_shaft", SHOWER | settings | {"scavenging": None})


def test_solute_that_the_drops_started_with_is_rained_out():
    salty = {"components.name": "sea_salt", "liquid.component_fraction": 1e-4, "condensation": None}
    end = parcelbin.run("washout_shaft", SHOWER | salty).isel(time=-1)
    assert end.rained_out_mass.item() == approx(end.deposited_component_mass[1].item(), rel=1e-6)
    end = parcelbin.run(
        "washout_shaft", SHOWER | salty | {"scavenging.traced_component": "dust"}
    ).isel(time=-1)
    assert end.rained_out_mass < 1e-9 * end.washed_out_mass


def test_collected_dust_returns_when_the_drops_evaporate():
    dust = {
        "component": "dust",
        "number_concentration": 1e7,
        "geometric_mean_radius": 4e-6,
        "geometric_sd": 1.2,
    }
    case = {"run": {"driver": "box", "dt": 600, "t_end": 600}, "air": {"relative_humidity": 0.5}}
    result = run_despite_warnings(
        case
        | {"aerosol": dust, "liquid": one_size(2e-4, 1e4), "condensation": {}, "scavenging": {}},
        {},
    )
    assert_balanced(result)
    mass, number = (
        result.aerosol_component_mass[:, 1].sum("aerosol_bin"),
        result.aerosol_number.sum("aerosol_bin"),
    )
    assert mass[-1].item() == approx(mass[0].item(), rel=1e-9)
    assert number[-1] < 0.95 * number[0]


@pytest.mark.parametrize("nucleation", ["none", "niemand"])
def test_dust_freezes_the_drops_that_it_touches_as_if_4_5_k_colder(nucleation):
    groups = {"liquid": one_size(5e-4), "freezing": {"immersion": False, "nucleation": nucleation}}
    cold = {"air.temperature": 253.15, "aerosol.component": "dust"}
    result = washout.box([1e-5], 1.0, groups, cold)
    assert_balanced(result)
    sites = np.exp(8.934 + 0.517 * np.array([24.5, 20]))
    active = -np.expm1(-np.pi * 1e-10 * (sites[0] - sites[1] * (nucleation == "niemand")))
    frozen = (result.graupel_number[-1].sum() / result.droplet_number[0]).item()
    assert frozen == approx(-np.expm1(-1e6 * washout.losses(result).item() * active), rel=1e-3)
    assert not washout.box(
        [1e-5], 1.0, groups, cold | {"scavenging.contact_freezing": False}
    ).graupel_number.any()
