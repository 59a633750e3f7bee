"""Builds the processes of a case from its settings."""

import functools
from collections.abc import Callable

import numpy as np

from parcelbin.config import schema
from parcelbin.config.particles import aerosol_spectrum, initial_spectrum
from parcelbin.constants import WATER_DENSITY, Array
from parcelbin.core.case import Case
from parcelbin.errors import InputError
from parcelbin.numerics.air_lattice import AirLattice
from parcelbin.physics import fragments
from parcelbin.physics.coalescence import COALESCENCE
from parcelbin.physics.frozen_pairs import collection_by_falling
from parcelbin.physics.habits import HABITS, Habit
from parcelbin.physics.ice import NEW_CRYSTAL_MASS, STICKING
from parcelbin.physics.kernels import FALLING, KERNELS, kernel_keys
from parcelbin.physics.pairs import DropPairs, PairFunction
from parcelbin.physics.thermodynamics import dry_air_density
from parcelbin.processes import Process
from parcelbin.processes.chemistry.kernel import Chemistry
from parcelbin.processes.collisions.laws import CollisionLaws
from parcelbin.processes.collisions.process import Collisions, Scheme
from parcelbin.processes.collisions.riming import RimingEffects
from parcelbin.processes.condensation.kernel import Condensation, GrowthOptions
from parcelbin.processes.freezing.kernel import NUCLEATION, FreezingAndMelting, PhaseRules
from parcelbin.processes.sedimentation.kernel import Sedimentation

_COARSE_RADIUS = 0.25e-6  # m, above which DeMott et al. count particles


def _habits(case: Case) -> tuple[Habit, Habit]:
    """Of ice and graupel; their defaults in a case without them."""
    ice, graupel = (
        HABITS[settings.habit]._replace(from_drag=settings.fall_speed == "khvorostyanov_curry")
        for settings in (
            case.groups.get("ice", schema.Ice()),
            case.groups.get("graupel", schema.Graupel()),
        )
    )
    return ice, graupel


def _kernel(settings: schema.Coagulation, frozen: bool) -> PairFunction:
    def term(name: str) -> Callable[[DropPairs], Array]:
        if frozen and KERNELS[name] in FALLING and name != "geometric":
            return collection_by_falling  # the efficiencies of drops do not hold for ice
        return functools.partial(
            KERNELS[name], **{key: getattr(settings, key) for key in kernel_keys(name)}
        )

    terms = [term(name) for name in settings.kernel]

    def kernel(pairs: DropPairs) -> Array:
        values = functools.reduce(np.add, (term(pairs) for term in terms))
        for bad in np.flatnonzero(~(np.isfinite(values) & (values >= 0.0)))[:1]:
            raise InputError(
                f"the kernel {' + '.join(settings.kernel)} is {values[bad]:g} for radii of "
                f"{pairs.small_radius[bad]:.3g} and {pairs.large_radius[bad]:.3g} m. It must be "
                "finite and not negative."
            )
        return values

    return kernel


def _fragments(case: Case, breakup: schema.Breakup) -> fragments.FragmentLaw:
    if breakup.fragments != "feingold":
        return fragments.FRAGMENTS[breakup.fragments]
    number, mass = initial_spectrum(case.groups["liquid"], case.grid.radius_edges).sum(axis=1)
    return fragments.feingold(mass / (breakup.feingold_b * number))


def collision_laws(case: Case) -> CollisionLaws:
    settings = case.groups.get("coagulation", schema.Coagulation())
    breakup = case.groups.get("breakup")
    return CollisionLaws(
        kernel=_kernel(settings, frozen=False),
        coalescence=COALESCENCE[settings.coalescence or schema.default_coalescence(bool(breakup))],
        frozen_kernel=_kernel(settings, frozen=True),
        sticking=STICKING[settings.sticking or schema.default_sticking(settings.kernel)],
        graupel_sticking=1.0 if settings.graupel_sticking is None else settings.graupel_sticking,
        sheds="melting" in case.groups,
        habits=_habits(case)[: len(case.categories) - 1],
        fixed_speeds=case.groups["liquid"].fall_speed == "beard_fixed",
        fragments=_fragments(case, breakup) if breakup else None,
        constant_breakup_kernel=breakup.constant_kernel if breakup else None,
        spontaneous=bool(breakup and breakup.spontaneous),
    )


def air_lattice(case: Case) -> AirLattice:
    temperature, pressure, _ = case.initial_air(np.zeros(1))
    return AirLattice(temperature.item(), pressure.item())


def _new_crystal(case: Case) -> tuple[int, float]:
    """Its bin and its mass, within the grid."""
    centres = case.grid.mass_centres
    mass = float(np.clip(NEW_CRYSTAL_MASS, centres[0], centres[-1]))
    return int(np.searchsorted(case.grid.mass_edges, mass)) - 1, mass


def collisions(case: Case, threads: int, laws: CollisionLaws) -> Collisions:
    scheme, riming = None, RimingEffects(case.has_latent_heating)
    if settings := case.groups.get("coagulation"):
        scheme = Scheme.from_settings(settings, case.grid)
    if "freezing" in case.groups and case.groups["freezing"].splintering:
        riming = RimingEffects(case.has_latent_heating, *_new_crystal(case))
    return Collisions(case.grid, laws, scheme, riming, air_lattice(case), threads)


def _phase_rules(case: Case) -> PhaseRules:
    settings = case.groups.get("freezing") or schema.Freezing(
        immersion=False, homogeneous=False, nucleation="none"
    )
    edges = np.array([_COARSE_RADIUS, np.inf])
    coarse = sum(
        mode.number_concentration * aerosol_spectrum(mode, edges)[0].item() for mode in case.modes
    )
    return PhaseRules(
        settings.immersion,
        settings.homogeneous,
        NUCLEATION.index(settings.nucleation),
        "melting" in case.groups,
        max(coarse, 1e-30) / dry_air_density(*case.initial_air(np.zeros(1))).item(),
        int(np.searchsorted(case.grid.radius_centres, settings.graupel_radius)),
        *_new_crystal(case),
        np.array([WATER_DENSITY * one.kappa / one.density for one in case.components]),
        _habits(case),
    )


def processes(case: Case, threads: int, top_down: bool = False) -> dict[str, Process]:
    """By name, in the order in which they run."""
    groups, heating = case.groups, case.has_latent_heating
    fixed_speeds = groups["liquid"].fall_speed == "beard_fixed"
    found: dict[str, Process] = {}
    if growth := groups.get("condensation"):
        accommodation = growth.mass_accommodation, growth.thermal_accommodation
        options = GrowthOptions(*accommodation, heating, fixed_speeds, _habits(case))
        found["condensation"] = Condensation(
            case.grid, case.components, case.modes, options, threads
        )
    if "freezing" in groups or "melting" in groups:
        found["freezing_and_melting"] = FreezingAndMelting(_phase_rules(case), heating, threads)
    if "chemistry" in groups:
        found["chemistry"] = Chemistry(case.components, threads)
    if "coagulation" in groups or "breakup" in groups:
        found["collisions"] = collisions(case, threads, collision_laws(case))
    if "sedimentation" in groups:
        habits = _habits(case)[: len(case.categories) - 1]
        found["sedimentation"] = Sedimentation(fixed_speeds, habits, top_down, threads)
    return found
