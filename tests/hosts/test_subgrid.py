"""A host's cell is neither uniform nor at the speed that activates its droplets."""

import numpy as np
import pytest

import parcelbin
from parcelbin import calc
from tests.support import AS_IN_A_HOST, approx
from validation import parcels, steady_ascent

AIR = {"temperature": 283.0, "pressure": 9e4, "relative_humidity": 0.98}
AEROSOL = {
    "number_concentration": 3e8,
    "geometric_mean_radius": 5e-8,
    "geometric_sd": 1.8,
    "kappa": 0.6,
}
HOST = {"run": {"driver": "host"}, "air": AIR, "aerosol": AEROSOL, "condensation": {}}
SPEEDS = np.array([[0.1, 0.3, 3.0]])


def model_of(**more):
    return parcelbin.Microphysics(parcelbin.load_case(HOST | more))


def water(state):
    cohorts = state["cohort_mass"][0].sum(axis=0) if state.has_cohorts else 0.0
    return (
        state.vapour
        + state.mass[:, 0].sum(axis=(0, 1))
        + state.aerosol_mass[0].sum(axis=0)
        + cohorts
    )


def lift(model, state, rise, dt, **options):
    before = tuple(values.copy() for values in state.air)
    state.temperature -= 9.8e-3 * rise
    state.pressure -= 10.8 * rise
    model.step(state, dt, air_before=before, **options)


@pytest.fixture(scope="module")
def in_parcels():
    def droplets(speed):
        run = {"driver": "parcel", "dt": 2 / speed, "t_end": 150 / speed, "output_interval": 1e4}
        return (
            parcelbin.run(HOST | {"run": run, "parcel": {"updraft": speed}})
            .droplet_number[-1]
            .item()
        )

    return [droplets(speed) for speed in SPEEDS[0]]


@pytest.mark.parametrize("extended", [False, True])
@pytest.mark.parametrize(("resolved", "dt"), [(0.02, 1800.0), (1.0, 2.0), (1.0, 120.0)])
def test_an_updraft_gives_the_droplets_of_its_parcel(in_parcels, extended, resolved, dt):
    model = model_of()
    state = model.initial_state(3, extended=extended)
    had, particles = water(state), state.aerosol_number.sum(axis=0)
    for _ in range(round(120.0 / (resolved * dt))):
        lift(model, state, resolved * dt, dt, updraft=SPEEDS)
    droplets = model.to_bulk(state).cloud_number
    assert droplets[0] == approx(in_parcels, rel=0.1)
    assert water(state) == approx(had, rel=1e-12)
    assert droplets + state.aerosol_number.sum(axis=0) == approx(particles, rel=1e-10)


def test_a_column_without_an_updraft_is_as_without_the_argument():
    model = model_of()
    plain, mixed = model.initial_state(1), model.initial_state(2)
    lift(model, plain, 80.0, 10.0)
    lift(model, mixed, 80.0, 10.0, updraft=np.array([[0.0, 0.3]]))
    assert (mixed.number[..., 0] == plain.number[..., 0]).all()
    assert mixed.number[..., 1].sum() < 0.8 * plain.number.sum()


@pytest.mark.parametrize("thickness", [25.0, 250.0])
@pytest.mark.slow
def test_it_restores_the_droplets_that_fixed_layers_lose(thickness):
    settings = AS_IN_A_HOST | {"column.subgrid_updraft": 0.5}
    found = steady_ascent.column_droplets(0.5, parcels.POLLUTED, thickness, settings)
    assert found == approx(steady_ascent.parcel_droplets(0.5, parcels.POLLUTED), rel=0.1)


def cloudy_cells(model, fractions, **in_cloud):
    """The clear part has a humidity of 85 %."""
    fractions = np.array(fractions)
    state = model.initial_state(fractions.shape[1], n_levels=len(fractions))
    state.vapour[:] = calc.saturation_mixing_ratio(283.0, 9e4) * (0.85 + 0.15 * fractions)
    state.layer_thickness[:] = 200.0
    model.from_bulk(
        state, cloud_shape=5.0, **{name: fractions * values for name, values in in_cloud.items()}
    )
    return state, fractions


def test_a_partly_cloudy_cell_keeps_its_water():
    model = model_of()
    state, fractions = cloudy_cells(model, [[0.3]], cloud_water=6e-4, cloud_number=1e8)
    uniform, had = state.copy(), water(state)
    model.step(state, 1800.0, cloud_fraction=fractions)
    model.step(uniform, 1800.0)
    assert model.to_bulk(state).cloud_water.item() == approx(1.8e-4, rel=0.02)
    assert model.to_bulk(uniform).cloud_water.item() < 1e-9
    assert water(state) == approx(had, rel=1e-12)


@pytest.mark.parametrize(("condenses", "margin"), [(False, 0.002), (True, 0.05)])
def test_its_cloud_collides_and_condenses_as_a_whole_one_does(condenses, margin):
    """The whole one starts a little below its droplets' balance, and loses the smallest."""
    model = model_of(coagulation={}, rates={}, aerosol=None, condensation={} if condenses else None)
    state, fractions = cloudy_cells(model, [[0.3, 1.0]], cloud_water=1e-3, cloud_number=7e7)
    lift(model, state, 60.0, 300.0, cloud_fraction=fractions)
    bulk, rates = model.to_bulk(state), model.take_rates(state, 300.0)
    for values in (bulk.cloud_number, bulk.rain_water, rates.accretion_rate[0]):
        assert values[0, 0] == approx(0.3 * values[0, 1], rel=margin)
    liquid = bulk.cloud_water[0] + bulk.rain_water[0]
    assert liquid[0] == approx(0.3 * liquid[1], rel=0.01)


@pytest.mark.parametrize("dt", [1.0, 10.0, 120.0])
def test_its_cloud_takes_up_the_cooling_at_any_step(dt):
    model = model_of(aerosol=None)
    state, fractions = cloudy_cells(model, [[0.3, 1.0]], cloud_water=5e-4, cloud_number=1e8)
    for _ in range(round(120.0 / dt)):
        lift(model, state, 0.5 * dt, dt, cloud_fraction=fractions)
    gain = model.to_bulk(state).cloud_water[0] / fractions[0] - 5e-4
    assert gain[0] == approx(gain[1], rel=0.1)


def test_a_column_has_the_same_bits_alone():
    model, found = model_of(coagulation={}), []
    for shares in ([[0.3]], [[0.3, 0.6, 1.0]]):
        state, fractions = cloudy_cells(
            model, shares, cloud_water=5e-4, cloud_number=1e7, rain_water=1e-4, rain_number=1e4
        )
        lift(model, state, 10.0, 20.0, cloud_fraction=fractions, updraft=0.5)
        found.append([values[..., 0].item() for values in model.to_bulk(state).values()])
    assert found[0] == found[1]


def test_rain_evaporates_only_in_the_clear_air_under_the_widest_cloud_above():
    model = model_of(rates={})
    state, fractions = cloudy_cells(model, [[0.0, 0.2, 0.5], [0.5, 0.5, 0.5]])
    model.from_bulk(state, rain_water=1e-4, rain_number=1e3)
    model.step(state, 1.0, cloud_fraction=fractions)
    rates = model.take_rates(state, 1.0).rain_evaporation_rate[0, 0]
    assert rates / rates[0] == approx([1.0, 0.6, 0.0], abs=0.01)


def test_a_raining_icy_partial_cloud_keeps_its_water_and_its_solute():
    processes = {name: {} for name in ("coagulation", "freezing", "melting", "sedimentation")}
    model = model_of(**processes, grid={"bins_per_doubling": 1})
    fractions = np.random.default_rng(3).choice([0.0, 0.05, 0.4, 1.0], (6, 4))
    state, _ = cloudy_cells(
        model, fractions, cloud_water=1e-3, cloud_number=5e7, ice_water=1e-4, ice_number=1e4
    )
    state.temperature -= 3.0 * np.arange(6)[:, None]

    def held():
        air = state.dry_air_density * state.layer_thickness
        solute = state.mass[:, 1].sum(axis=(0, 1)) + state.aerosol_mass[1].sum(axis=0)
        return (np.array([water(state), solute]) * air).sum(axis=1) + state.deposited_mass.sum(
            axis=0
        )

    had = held()
    lift(model, state, 10.0, 200.0, cloud_fraction=fractions, updraft=0.5)
    assert held() == approx(had, rel=1e-11)
    assert min(state.number.min(), state.mass.min(), state.aerosol_mass.min()) >= 0.0


@pytest.mark.parametrize(
    "given", [{"cloud_fraction": 30.0}, {"updraft": np.nan}, {"updraft": np.ones(3)}]
)
def test_impossible_values_are_refused_by_name(given):
    model = model_of()
    with pytest.raises(ValueError, match=next(iter(given))):
        model.step(model.initial_state(), 1.0, **given)
