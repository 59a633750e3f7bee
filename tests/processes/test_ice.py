import numpy as np
import pytest

import parcelbin
from parcelbin.constants import WATER_SPHERE
from parcelbin.physics import thermodynamics
from parcelbin.physics.frozen_pairs import FrozenPairs
from parcelbin.physics.habits import HABITS
from tests.support import CONSERVATIVE, approx, assert_balanced, run_despite_warnings

NO_COLLISIONS = {"coagulation": None}
COARSE_AEROSOL = """&aerosol number_concentration = 2e6, geometric_mean_radius = 0.25e-6,
    geometric_sd = 2, kappa = 0 /"""
GRAUPEL = {
    "graupel.spectrum": "exponential",
    "graupel.mass_concentration": 1e-4,
    "graupel.mean_mass_radius": 4e-4,
}
FIXED = "habit = 'graupel'"
ONE_SIZE = pytest.mark.filterwarnings("ignore:.*narrower than a bin")


def narrow(category, number, radius, further=""):
    size = f"geometric_mean_radius = {radius}, geometric_sd = 1.001 {further}"
    return f"&{category} spectrum = 'lognormal', number_concentration = {number}, {size} /"


def graupel_transfer(radius, temperature, pressure):
    """Its diameter, and the diffusivity and conductivity with Hall and Pruppacher's ventilation."""
    mass, density = WATER_SPHERE * radius**3, pressure / (287.05 * temperature)
    size, speed = 0.346 * mass**0.357, 17.5 * mass**0.17 * (1.225 / density) ** 0.5
    viscosity = thermodynamics.viscosity(temperature) / density
    diffusivity = thermodynamics.vapour_diffusivity(temperature, pressure)
    conductivity = thermodynamics.thermal_conductivity(temperature)
    schmidt_and_prandtl = viscosity / np.array([diffusivity, conductivity / (1005 * density)])
    x = np.cbrt(schmidt_and_prandtl) * (size * speed / viscosity) ** 0.5
    ventilation = np.where(x < 1, 1 + 0.14 * x**2, 0.86 + 0.28 * x)
    return size, *(ventilation * [diffusivity, conductivity])


@pytest.fixture
def box(write):
    def box(temperature, time, groups, **air):
        further = "".join(f", {key} = {value}" for key, value in air.items())
        text = f"&run driver = 'box', dt = {time}, t_end = {time}, output_interval = {time} /\n"
        result = parcelbin.run(
            write(f"{text}&air temperature = {temperature}{further} /\n{groups}")
        )
        assert_balanced(result)
        return result

    return box


def mixed(solver, n_bins, dt):
    settings = GRAUPEL | {
        "condensation": None,
        "breakup.spontaneous": True,
        "coagulation.solver": solver,
    }
    settings |= {
        f"{name}.component_fraction": [fraction, 1e-5]
        for name, fraction in (("liquid", 1e-4), ("ice", 0), ("graupel", 0))
    }
    steps = {"run.dt": dt, "run.t_end": max(dt, 10), "run.output_interval": 1800}
    return run_despite_warnings(
        "mixed_box", settings | steps | {"grid.radius_min": 1e-6, "grid.n_bins": n_bins}
    )


@pytest.mark.parametrize(
    ("solver", "n_bins", "dt"),
    [
        *((solver, 30, dt) for solver in CONSERVATIVE for dt in (1, 1800)),
        ("log_parabola", 300, 1),
        ("jacobson", 300, 300),
    ],
)
def test_three_categories_keep_components_energy_and_a_uniform_tracer(solver, n_bins, dt):
    end = mixed(solver, n_bins, dt)
    assert_balanced(end)
    start, end = end.isel(time=0), end.isel(time=-1)
    for name in ("liquid", "ice", "graupel"):
        mass = end[f"{name}_mass"].values
        assert end[f"{name}_component_mass"].values[2] == approx(1e-5 * mass, rel=1e-9, abs=1e-30)
    assert end.graupel_component_mass[1].sum() > 0.0  # sulphate, which only the droplets had
    fusion = thermodynamics.sublimation_heat(263.15) - thermodynamics.latent_heat(263.15)
    capacity = 1005 + 1850 * end.vapour_mixing_ratio + 4220 * end.liquid_water
    capacity = (capacity + 2030 * (end.ice_water + end.graupel_water)).item()
    warming = fusion / capacity * (start.liquid_water - end.liquid_water).item()
    assert (end.air_temperature - 263.15).item() == approx(warming, rel=0.003)


@pytest.mark.parametrize("dt", [5, 300])
def test_ice_grows_at_the_expense_of_the_drops(dt):
    settings = NO_COLLISIONS | {
        "air.temperature": 258.15,
        "run.dt": dt,
        "run.t_end": 3600,
        "run.output_interval": 300,
    }
    result = parcelbin.run("mixed_box", settings)
    assert_balanced(result)
    assert (np.diff(result.ice_water[:3]) > 0).all()
    assert result.liquid_water[-1] < 1e-12
    end = result.isel(time=-1)
    over_ice = (1 + end.supersaturation) * thermodynamics.saturation_ratio_of_water_to_ice(
        end.air_temperature.item()
    )
    assert over_ice.item() == approx(1.0, abs=1e-4)
    assert end.aerosol_number.sum().item() == approx(result.droplet_number[0].item(), rel=1e-9)


@pytest.mark.parametrize("radius", [2e-4, 5e-4])
@ONE_SIZE
def test_graupel_gains_what_the_capacitance_formula_gives(box, radius):
    """Pruppacher and Klett (1997), chapter 13, at -15 C, 800 hPa and water saturation."""
    groups = narrow("graupel", 1, radius, FIXED) + "&condensation deposition_coefficient = 1 /"
    result = box(258.15, 0.1, groups, pressure=80000)
    size, vapour_part, heat_part = graupel_transfer(radius, 258.15, 80000)
    energy, latent = 461.5 * 258.15, 2.8373e6
    vapour_part = 1 / vapour_part + (2 * np.pi / energy) ** 0.5 / (size / 2)  # gas kinetics
    heat_part = 1 / heat_part + (2 * np.pi * 287.05 * 258.15) ** 0.5 / (size / 2 * 80000 * 1005)
    resistance = energy / 165.29 * vapour_part + latent * (latent / energy - 1) / 258.15 * heat_part
    gain = (result.graupel_water.diff("time") * result.dry_air_density[0]).item() / 0.1
    assert gain == approx(2 * np.pi * size * 0.1574 / resistance, rel=0.003)


def test_graupel_melts_at_masons_rate(box):
    """Mason (1956), in saturated air of 5 C, which brings heat by conduction and condensation."""
    result = box(278.15, 0.01, narrow("graupel", 1, 1e-3, FIXED) + "&melting /", pressure=90000)
    size, diffusivity, conductivity = graupel_transfer(1e-3, 278.15, 90000)
    heat = 5 * conductivity + 2.501e6 * diffusivity * (872.6 / 278.15 - 611.2 / 273.15) / 461.5
    melted = (result.graupel_liquid_mass.sum("bin") * result.dry_air_density)[-1].item() / 0.01
    assert melted == approx(2 * np.pi * size * heat / 3.337e5, rel=1e-3)


def test_sublimated_ice_returns_its_particles():
    settings = NO_COLLISIONS | {
        "air.relative_humidity": 0.3,
        "liquid": None,
        "run.dt": 600,
        "run.output_interval": 600,
    }
    result = parcelbin.run("mixed_box", settings)
    assert_balanced(result)
    assert result.ice_water[-1] < 1e-15
    assert result.aerosol_number[-1].sum().item() == approx(
        result.ice_number[0].sum().item(), rel=1e-6
    )


@pytest.mark.parametrize(
    ("radius", "temperature", "rate", "product"),
    [(1e-5, 243.15, 1.6639e-4, "ice"), (1e-3, 253.15, 0.22635, "graupel")],
)
def test_drops_freeze_at_biggs_rate(box, radius, temperature, rate, product):
    result = box(temperature, 5, narrow("liquid", 1e-3, radius) + "&freezing /")
    frozen = result[f"{product}_number"][-1].sum() / result.droplet_number[0]
    assert frozen.item() == approx(1 - np.exp(-5 * rate), rel=1e-3)


def test_droplets_freeze_at_koops_rate(box):
    """Pure water at 236 K has 10^9.225 events per cm3 and second."""
    result = box(236.0, 0.1, narrow("liquid", 1e-3, 1e-5) + "&freezing immersion = F /")
    exposure = -np.log(result.droplet_number[-1] / result.droplet_number[0]).item()
    assert exposure == approx(10**9.225 * 4 / 3 * np.pi * 1e-9 * 0.1, rel=2e-3)


def test_droplets_freeze_on_their_own_only_near_minus_38(box):
    groups = narrow("liquid", 1e6, 1e-5) + "&freezing immersion = .false. /"
    assert box(243.15, 60, groups).ice_water[-1] == 0.0
    assert box(231.15, 1, groups).liquid_water[-1] < 1e-20


def test_meyers_nuclei_are_used_once(write):
    text = "&run driver = 'box', dt = 1, t_end = 60 / &air temperature = 258.15 /"
    text += "&freezing nucleation = 'meyers' /"
    end = parcelbin.run(write(text)).isel(time=-1)
    expected = 1e3 * np.exp(-0.639 + 12.96 * 0.1574)
    assert (end.ice_number.sum() * end.dry_air_density).item() == approx(expected, rel=5e-4)
    crystal = 917 * 4 / 3 * np.pi * 5e-6**3
    assert (end.ice_water / end.ice_number.sum()).item() == approx(crystal)


@pytest.mark.parametrize(("nucleation", "onset"), [("meyers", 268.15), ("demott", 264.15)])
@pytest.mark.filterwarnings("ignore:.*supercooled but has no ice")
def test_nuclei_act_only_in_the_cold_that_they_were_measured_in(box, nucleation, onset):
    groups = narrow("liquid", 1e7, 1e-5) + COARSE_AEROSOL
    groups += f"&freezing nucleation = '{nucleation}', immersion = F /"
    warmer, colder = (box(onset + change, 1, groups).ice_water[-1] for change in (0.1, -0.1))
    assert warmer == 0.0 < colder


def test_demott_nuclei_freeze_droplets(box):
    groups = narrow("liquid", 1e7, 1e-5) + COARSE_AEROSOL
    groups += "&freezing nucleation = 'demott', immersion = F /"
    result = box(253.16, 10, groups, pressure=94084)  # air of standard density
    assert (result.ice_number[-1].sum() * result.dry_air_density[0]).item() == approx(
        1277, rel=4e-4
    )
    assert (result.droplet_number[-1] + result.ice_number[-1].sum()).item() == approx(
        result.droplet_number[0].item()
    )


def test_melting_ends_at_the_melting_point_or_with_the_ice(box):
    plenty = box(273.65, 1800, narrow("ice", 1e6, 1e-4) + "&melting /")
    assert plenty.air_temperature[-1] >= 273.15
    capacity = (1005 + 1850 * plenty.vapour_mixing_ratio + 2100 * plenty.ice_water)[0].item()
    assert plenty.ice_liquid_mass[-1].sum().item() == approx(0.5 * capacity / 3.337e5, rel=0.01)
    assert box(283.15, 600, narrow("graupel", 100, 5e-4) + "&melting /").graupel_water[-1] < 1e-12


@pytest.mark.parametrize("habits", ["&ice /", "&ice habit = 'snow' /"])
@pytest.mark.parametrize(
    ("temperature", "radius", "per_kilogram"),
    [(268.15, 15e-6, 3.5e8), (263.15, 15e-6, 0.0), (268.15, 9e-6, 0.0)],
)
@ONE_SIZE
def test_large_droplets_make_splinters_near_minus_5(box, habits, temperature, radius, per_kilogram):
    graupel = narrow("graupel", 100, 5e-4, FIXED if "snow" in habits else "")
    groups = narrow("liquid", 1e6, radius) + graupel + habits + "&coagulation /"
    result = box(temperature, 5, groups + "&freezing immersion = F, splintering = T /")
    rime = -result.liquid_water.diff("time").item()
    assert rime > 0.0
    assert result.ice_number[-1].sum().item() == approx(per_kilogram * rime, rel=1e-3)


@ONE_SIZE
def test_rebound_and_aggregation_share_the_collisions_of_crystals(box):
    groups = narrow("ice", 1e4, 5e-5) + "&coagulation kernel = 'constant', sticking = 'lin' /"
    result = box(258.15, 1, groups)
    collisions = 0.5e-10 * 1e8 / result.dry_air_density[0].item()
    rebound = dict(
        zip(result.category_pair_name.values, result.rebound_rate.values[0], strict=True)
    )
    assert rebound.pop("ice_ice") == approx((1 - 0.2592) * collisions, rel=1e-4)
    assert -result.ice_number.sum("bin").diff("time").item() == approx(
        0.2592 * collisions, rel=1e-3
    )
    assert not any(rebound.values())


@pytest.mark.parametrize(("category", "staying"), [("ice", 0.6376), ("graupel", 0.1)])
def test_crystals_stick_as_lin_1983_says_and_graupel_of_a_fixed_habit_seldom(
    box, category, staying
):
    grid = "&grid radius_min = 2e-5, radius_max = 1e-3, bins_per_doubling = 4 /"
    groups = f"&{category} spectrum = 'exponential', mass_concentration = 1e-5,"
    fixed = f"{FIXED} / &ice habit = 'snow'" if category == "graupel" else ""
    result = box(268.15, 1, groups + f"mean_mass_radius = 2e-4 {fixed} / &coagulation /" + grid)
    merged = -result[f"{category}_number"].sum("bin").diff("time").item()
    assert merged / (merged + result.rebound_rate[0].sum().item()) == approx(staying, rel=0.01)


def test_frozen_pairs_have_the_area_and_speed_of_seifert_2014():
    masses, habits = (np.array([1e-6]), np.array([1e-8])), (HABITS["graupel"], HABITS["snow"])
    pairs = FrozenPairs.of_kinds(masses, habits, 288.15, 1.225 * 287.05 * 288.15, False)
    assert pairs.reach == approx(0.5 * 0.346 * 1e-6**0.357 + 0.5 * 0.45**0.5 * 5.13 * 1e-4)
    assert pairs.speed_difference == approx(17.5 * 1e-6**0.17 - 8.294 * 1e-8**0.125)


@pytest.mark.slow
def test_a_deep_column_glaciates_and_what_falls_melts():
    settings = {
        "column.fixed_theta": False,
        "column.fixed_particle_number": False,
        "column.n_levels": 32,
        "forcing": None,
    }
    settings |= {
        "forcing.mass_flux": 1,
        "forcing.duration": 1800,
        "run.dt": 20,
        "run.t_end": 5400,
        "run.output_interval": 300,
    }
    result = run_despite_warnings("kid_deep2", settings)
    assert_balanced(result)
    assert min(result.ice_water_path.max(), result.graupel_water_path.max()) > 0.01
    assert result.liquid_water.where(result.air_temperature < 231.15).max() < 1e-12
    liquid, *frozen = result.category_accumulated_precipitation.values[-1]
    assert sum(frozen) < 1e-3 * liquid
    assert result.deposited_component_mass[-1, 1] > 0.0


def test_ice_has_the_same_bits_alone_as_among_other_columns():
    settings = {"freezing.splintering": True} | GRAUPEL
    case = parcelbin.load_case(
        "kid_deep2", settings | {"column.n_levels": 9, "graupel.layer_base": 6000}
    )
    model = parcelbin.Microphysics(case)
    state = model.initial_state(5)
    state.temperature -= np.linspace(0, 4, 5)
    alone = parcelbin.State(**{name: array[..., [3]].copy() for name, array in vars(state).items()})
    for one in (state, alone, state, alone):
        model.step(one, 30.0)
    np.testing.assert_equal(
        vars(alone), {name: array[..., [3]] for name, array in vars(state).items()}
    )
