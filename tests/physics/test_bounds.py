"""Bounds that need no reference, over the whole range of each law and far beyond its data."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from parcelbin.constants import SPHERE, WATER_SPHERE
from parcelbin.physics import (
    aqueous,
    capture,
    electrification,
    growth,
    ice,
    impaction,
    nucleation,
    particle_motion,
    permittivity,
    rimed_ice,
    scattering,
    secondary_ice,
    thermodynamics,
)
from parcelbin.physics.coalescence import COALESCENCE
from parcelbin.physics.drop_temperature import drop_temperature, heat_balance, wet_bulb_temperature
from parcelbin.physics.fall_speed import drag_terms, fall_speed
from parcelbin.physics.fragments import FRAGMENTS
from parcelbin.physics.habits import HABITS
from parcelbin.physics.kernels import KERNELS, kernel_keys
from parcelbin.physics.low_list_fragments import kinds_and_counts
from parcelbin.physics.pairs import DropPairs
from parcelbin.processes.collisions.settings import Coagulation

ALL_HABITS = (
    HABITS
    | {f"{name} by drag": one._replace(from_drag=True) for name, one in HABITS.items()}
    | {"predicted": HABITS["snow"]._replace(is_predicted=True)}
)
AIRS = [(303.0, 1e5), (263.0, 7e4), (215.0, 1.5e4)]
MASSES = np.geomspace(1e-18, 0.1, 600)
KEYS = Coagulation().completed({})
temperatures, pressures, shares = st.floats(190, 310), st.floats(1e4, 1.05e5), st.floats(0, 1)


def body(habit, mass, air, rime=0.0, rime_density=400.0, liquid=0.0):
    fractions = rimed_ice.RimeFractions(rime, rime / rime_density, liquid)
    density, drag = thermodynamics.density_if_dry(*air), drag_terms(*air, False)
    return rimed_ice.frozen_geometry(mass, fractions, ALL_HABITS[habit], density, drag)


@pytest.mark.parametrize("habit", ALL_HABITS)
@given(temperatures, pressures, shares, st.floats(50, 900))
def test_no_ice_outruns_or_is_smaller_than_the_solid_sphere_of_its_mass(
    habit, temperature, pressure, rime, rime_density
):
    air, radius = (temperature, pressure), np.cbrt(MASSES / (917 * SPHERE))
    found = body(habit, MASSES, air, rime, rime_density)
    stokes = 2 / 9 * 917 * 9.80665 * radius**2 / thermodynamics.viscosity(temperature)
    fastest = np.minimum(body("sphere", MASSES, air).speed, stokes)
    assert (found.speed > 0).all()
    assert (found.speed <= fastest * (1 + 1e-9)).all()
    assert (np.array([found.dimension / 2, *found[1:3]]) >= radius * (1 - 1e-9)).all()
    assert (found.area_radius <= found.dimension / 2 * (1 + 1e-9)).all()


@pytest.mark.parametrize("habit", ALL_HABITS)
@given(temperatures, pressures, shares)
def test_no_ice_outruns_the_round_drop_of_its_mass(habit, temperature, pressure, liquid):
    """The two laws of a sphere's drag are independent, and differ by 2 % at most."""
    air, radius = (temperature, pressure), np.geomspace(1e-7, 5e-4, 300)
    found = body(habit, WATER_SPHERE * radius**3, air, liquid=liquid)
    assert (found.speed < 1.02 * fall_speed(radius, drag_terms(*air, False))).all()


def jumps(law, lowest, highest, least=0.01):
    """Where a law changes by more than this share, however closely one looks."""
    x = np.geomspace(lowest, highest, 1501)
    values = np.asarray(law(x), float)
    assert np.isfinite(values).all()
    left, right, at_left, at_right = x[:-1], x[1:], values[:-1], values[1:]
    scale = np.maximum(abs(at_left), abs(at_right))
    for _ in range(22):
        middle = np.sqrt(left * right)
        at_middle = law(middle)
        is_left = abs(at_middle - at_left) > abs(at_right - at_middle)
        left, right = np.where(is_left, (left, middle), (middle, right))
        at_left, at_right = np.where(is_left, (at_left, at_middle), (at_middle, at_right))
    return left[abs(at_right - at_left) > least * scale].tolist()


def test_the_search_finds_a_small_jump_in_a_steep_law():
    found = jumps(lambda x: x**3 * np.where(x > 2, 1.02, 1), 1e-3, 1e3)
    assert found == pytest.approx([2.0])


@pytest.mark.parametrize("air", AIRS)
@pytest.mark.parametrize("habit", ALL_HABITS)
def test_no_size_or_speed_of_ice_jumps(habit, air):
    for measure in range(4):
        for rime in (0.0, 1e-3, 0.3, 1.0):
            law = lambda mass: body(habit, mass, air, rime)[measure]  # noqa: B023, E731
            assert jumps(law, 1e-18, 0.1, 1e-4) == []


@pytest.mark.parametrize("mass", [1e-13, 2e-10, 1e-7, 1e-3])
@pytest.mark.parametrize("part", ["rime", "liquid"])
def test_a_trace_of_rime_or_liquid_makes_no_jump(mass, part):
    def speed(share):
        return body("predicted", np.full_like(share, mass), AIRS[1], **{part: share}).speed

    assert jumps(speed, 1e-12, 1.0, 1e-4) == []
    assert speed(np.array([1e-12])) == pytest.approx(speed(np.zeros(1)), rel=1e-6)


def pairs(large, ratio, air):
    return DropPairs(large * ratio, large, *air)


def kernel(name, drops):
    values = KERNELS[name](drops, **{key: getattr(KEYS, key) for key in kernel_keys(name)})
    return values + KERNELS["brownian"](drops) if name == "van_der_waals" else values


# The radii [m] of the collector at which the papers' own laws jump. Beard's speeds do so by
# up to 3 % in thin air, at 9.5 and 535 um, and so does all that follows from them.
OF_SPEEDS = [9.5e-6, 535e-6]
PUBLISHED_JUMPS = {
    "hall": [300e-6],
    "hall_bott": [300e-6],
    "ayala": [300e-6],
    "long": [50e-6],
    "long_bott": [50e-6],
}


def unexplained(found, ratio, known=()):
    known = np.array([*OF_SPEEDS, *np.divide(OF_SPEEDS, ratio), *known])
    return [radius for radius in found if abs(radius / known - 1).min() > 1e-3]


@pytest.mark.parametrize("air", AIRS)
@pytest.mark.parametrize("name", KERNELS)
def test_a_kernel_is_positive_and_jumps_only_where_its_paper_does(name, air):
    for ratio in (1e-3, 0.04, 0.3, 0.9):
        assert (kernel(name, pairs(np.geomspace(1e-6, 1e-2, 300), ratio, air)) >= 0).all()
        found = jumps(lambda large: kernel(name, pairs(large, ratio, air)), 1e-6, 1e-2)  # noqa: B023
        if name == "beard_grover":  # whose critical Stokes number jumps at Re = 400
            found = [at for at in found if abs(pairs(at, ratio, air).reynolds - 400) > 1]
        assert unexplained(found, ratio, PUBLISHED_JUMPS.get(name, ())) == []


@pytest.mark.parametrize("air", AIRS)
@pytest.mark.parametrize("name", COALESCENCE)
def test_an_efficiency_is_a_share_and_jumps_only_at_low_and_lists_5_microjoules(name, air):
    def energy(drops):
        return drops.kinetic_energy + drops.separate_surface_energy - drops.merged_surface_energy

    for ratio in (1e-3, 0.04, 0.3, 0.9):
        law = lambda large: COALESCENCE[name](pairs(large, ratio, air))  # noqa: B023, E731
        values = law(np.geomspace(1e-6, 1e-2, 300))
        assert ((values >= 0) & (values <= 1)).all()
        found = unexplained(jumps(law, 1e-6, 1e-2), ratio)
        assert [energy(pairs(at, ratio, air)) for at in found] == pytest.approx([5e-6] * len(found))


@pytest.mark.parametrize("air", AIRS)
def test_the_counts_of_fragments_are_positive_and_do_not_jump(air):
    edges = np.geomspace(1e-6, 2e-2, 80)
    for ratio in (0.04, 0.3, 0.9):
        smallest = 175e-6 / ratio

        def count(large):
            shares, counts = kinds_and_counts(pairs(large, ratio, air))  # noqa: B023
            return (shares * counts).sum(axis=0)

        assert unexplained(jumps(count, smallest, 1e-2), ratio) == []
        for law in FRAGMENTS.values():
            found = law.counts(pairs(np.geomspace(smallest, 1e-2, 40), ratio, air), edges)
            assert (found >= 0).all()
            assert found.sum(axis=1).max() < 1000


GAS, DRAG = particle_motion.gas_of(*AIRS[1]), drag_terms(*AIRS[1], False)
DRY_AIR = heat_balance(*AIRS[1], 1e-4)
WARMEST, COLDEST = 320.0, 180.0


def settling(density):
    return lambda r: particle_motion.settling_speed(density * SPHERE * r**3, r, GAS, DRAG)


def soot(radius):
    return particle_motion.aggregate_radii(radius, SPHERE * radius**3, 1.8, 15e-9)[0]


def of_temperature(law, *known):
    return law, COLDEST, WARMEST, known


def broken_off(size, rime, temperature):
    arguments = np.broadcast_arrays(size, rime, 1e-6, temperature)
    return secondary_ice.collision_fragments(*arguments)[0]


# A law of one argument, its range, and where its paper's own law jumps or its paper's range ends.
LAWS = {
    **{
        name: of_temperature(getattr(thermodynamics, name))
        for name in (
            "saturation_pressure",
            "ice_saturation_pressure",
            "latent_heat",
            "sublimation_heat",
            "thermal_conductivity",
            "surface_tension",
            "viscosity",
        )
    },
    **{f"sticking of {name}": of_temperature(law) for name, law in ice.STICKING.items()},
    "Bigg": of_temperature(nucleation.immersion_rate),
    "Niemand": of_temperature(nucleation.niemand_sites, 261.15),
    "DeMott": of_temperature(lambda t: nucleation.demott_nuclei(t, 1e6)),
    "Meyers": (nucleation.meyers_nuclei, 1e-4, 2.0, ()),
    "Koop": (nucleation.homogeneous_rate, 0.01, 1.0, (0.26,)),
    "ventilation": (growth.ventilation, 1e-3, 1e3, ()),
    "ventilation of ice": (ice.ice_ventilation, 1e-3, 1e3, ()),
    "drop temperature": (lambda r: 263.0 - drop_temperature(r, 1.0, DRY_AIR), 1e-7, 1e-2, ()),
    "gas transfer": (lambda r: aqueous.transfer_rate(0, r, 280.0, 1e-5), 1e-9, 1e-2, ()),
    "rime density": (lambda r: rimed_ice.rime_density(r, 1.0, 263.0), 1e-7, 1e-2, ()),
    "splinters": of_temperature(secondary_ice.splinters_per_rime),
    "shattering by size": (
        lambda d: secondary_ice.shattering_fragments(d, 258.0)[0],
        1e-6,
        1e-2,
        (),
    ),
    "big fragments": (lambda d: secondary_ice.shattering_fragments(d, 258.0)[1], 1e-6, 1e-2, ()),
    "shattering": of_temperature(lambda t: secondary_ice.shattering_fragments(1e-3, t)[0]),
    "splashes": (lambda d: secondary_ice.splash_fragments(d, 1e-6, 263.0), 1e-6, 1e-2, (0.15e-3,)),
    "broken snow": of_temperature(lambda t: broken_off(2e-3, 0.1, t), 256.15, 261.15, 273.15),
    "broken graupel": (lambda size: broken_off(size, 0.9, 258.0), 1e-5, 0.1, (5e-3,)),
    "charge": of_temperature(lambda t: abs(electrification.charge_factor(2.0, t)), 233.15, 273.15),
    "charge by rime": (lambda rate: abs(electrification.charge_factor(rate, 258.0)), 1e-3, 1e2, ()),
    "settling of dust": (settling(2650.0), 1e-9, 3e-4, ()),
    "settling of fluff": (settling(20.0), 1e-9, 3e-4, ()),
    "radius of soot": (soot, 1e-9, 1e-5, ()),
    "impaction": (lambda excess: capture.impaction(excess - 1.0), 1e-3, 1e3, ()),
    "drift": (lambda drift: capture.with_drift(1.0, drift), 1e-9, 1e6, ()),
    "repulsion": (lambda drift: capture.with_drift(1.0, -drift), 1e-9, 1e2, ()),
    "grazing": (lambda excess: impaction.grazing_offset(np.log(excess)), 1e-6, 1e6, ()),
    "axis ratio": (scattering.axis_ratio, 1e-5, 2e-2, ()),
    "absorption by water": of_temperature(lambda t: permittivity.of_water(35e9, t).imag),
    "absorption by ice": of_temperature(lambda t: permittivity.of_ice(35e9, t).imag),
}


@pytest.mark.parametrize("name", LAWS)
def test_a_law_is_not_negative_and_jumps_only_where_its_paper_does(name):
    law, lowest, highest, known = LAWS[name]
    assert (law(np.geomspace(lowest, highest, 1000)) >= 0).all()
    assert jumps(law, lowest, highest) == pytest.approx(known, rel=1e-5)


@given(temperatures, pressures, shares, st.floats(1e-6, 5e-3))
def test_an_evaporating_drop_lies_between_the_wet_bulb_and_the_air(
    temperature, pressure, humidity, radius
):
    saturation = thermodynamics.saturation_pressure(temperature)
    vapour = thermodynamics.mixing_ratio(pressure, humidity * saturation)
    air = heat_balance(temperature, pressure, vapour)
    found = drop_temperature(np.float64(radius), 1.0, air)
    assert wet_bulb_temperature(air) - 0.03 <= found <= temperature + 1e-9
