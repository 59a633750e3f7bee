import numpy as np
import pytest
from scipy.integrate import solve_ivp

import parcelbin
from parcelbin.constants import WATER_SPHERE
from parcelbin.physics import growth
from parcelbin.physics.fall_speed import drag_terms, fall_speed
from tests.support import approx, assert_balanced
from validation.parcels import ACTIVATION, run_parcel


def test_droplet_number_rises_with_every_small_step_in_updraft():
    numbers = [
        run_parcel(updraft, ACTIVATION[1][1], rise_per_step=10.0).droplet_number[-1].item()
        for updraft in np.geomspace(0.05, 10, 60)
    ]
    rises = np.diff(numbers)
    assert rises.min() > 0
    assert abs(np.diff(rises)).max() < 0.5 * rises.mean()


@pytest.mark.parametrize(
    "settings",
    [
        {"run.dt": 0.1},
        {"run.dt": 1800, "run.t_end": 1800, "run.output_interval": 1800},
        {"aerosol.kappa": 0},
        {"aerosol.geometric_mean_radius": 1e-5, "aerosol.number_concentration": 1e5},
        {"aerosol.geometric_mean_radius": 2e-9},
        {"aerosol.number_concentration": 5e10},
        {"air.relative_humidity": 1.01},
        {"parcel.updraft": 30},
        {"air.relative_humidity": 1.0},
        {"aerosol.number_concentration": 1e6},
        {
            "aerosol.geometric_mean_radius": 2e-9,
            "parcel.updraft": 0.01,
            "run.t_end": 16000,
            "run.dt": 100,
            "run.output_interval": 1000,
        },
        {
            "aerosol.geometric_mean_radius": 1e-5,
            "aerosol.geometric_sd": 1.3,
            "aerosol.number_concentration": 1e6,
            "aerosol.component": "sea_salt",
        },
        {
            "aerosol.number_concentration": [1e8, 1e8],
            "aerosol.geometric_mean_radius": [5e-8, 3e-7],
            "aerosol.geometric_sd": [2, 2],
            "aerosol.component": "sea_salt,soot",
        },
        {
            "parcel.updraft": [1, 1, -1, -1, 1, 1],
            "parcel.time": [0, 200, 210, 420, 430, 700],
            "run.t_end": 700,
        },
    ],
    ids=str,
)
def test_hard_parcels_keep_their_water_solute_and_particles(settings):
    result = parcelbin.run("activation_parcel", settings)
    assert_balanced(result)
    particles = (result.droplet_number + result.aerosol_number.sum("aerosol_bin")).values
    assert particles == approx(particles[0], rel=1e-11)


def test_an_evaporated_cloud_returns_every_particle_with_its_solute():
    model = parcelbin.Microphysics(parcelbin.load_case("activation_parcel"))
    state = model.initial_state()
    start = state.copy()
    for warming in (-3.0, 6.0):
        before = state.copy().air
        state.temperature += warming
        model.step(state, 300.0, air_before=before)
        assert (state.number.sum() > 0.5 * start.aerosol_number.sum()) == (warming < 0)
    assert state.aerosol_number.sum() == approx(start.aerosol_number.sum(), rel=1e-11)
    assert state.aerosol_mass[1].sum() == approx(start.aerosol_mass[1].sum(), rel=1e-11)


@pytest.mark.filterwarnings("ignore:.*narrower than a bin")
def test_a_raindrop_evaporates_as_the_ventilated_growth_law_says(write):
    text = """&run driver = 'box', dt = 100, t_end = 100 / &air relative_humidity = 0.5 /
        &grid bins_per_doubling = 8 / &condensation /
        &liquid spectrum = 'lognormal', number_concentration = 1e-3,
          geometric_mean_radius = 5e-4, geometric_sd = 1.001 /"""
    end = parcelbin.run(write(text)).isel(time=-1)
    air, resistance = drag_terms(293.15, 101325.0, False), growth.resistance(293.15, 101325.0, 1, 1)

    def slope(_, radius):
        reynolds = 2 * radius * fall_speed(radius, air) / air.kinematic_viscosity
        return -0.5 / (growth.continuum_resistance(resistance, reynolds) * radius)

    exact = solve_ivp(slope, (0, 100), [5e-4], rtol=1e-8, atol=1e-14).y[0, -1]
    radius = np.cbrt(end.liquid_water / end.droplet_number / WATER_SPHERE).item()
    assert 5e-4 - radius == approx(5e-4 - exact, rel=0.01)
