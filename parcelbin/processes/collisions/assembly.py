"""Builds the collisions of a case from its settings."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.groups.particles import habits, new_crystal
from parcelbin.core.process import Execution
from parcelbin.errors import InputError
from parcelbin.numerics.air_lattice import AirLattice
from parcelbin.physics import fragments
from parcelbin.physics.coalescence import COALESCENCE
from parcelbin.physics.frozen_pairs import collection_by_falling
from parcelbin.physics.ice import STICKING
from parcelbin.physics.kernels import FALLING, KERNELS, kernel_keys
from parcelbin.physics.pairs import DropPairs, PairFunction
from parcelbin.processes.collisions.laws import CollisionLaws
from parcelbin.processes.collisions.process import Collisions, Scheme
from parcelbin.processes.collisions.riming import RimingEffects
from parcelbin.processes.collisions.settings import Breakup, Coagulation
from parcelbin.simd.tiles import FieldLayout


def _kernel(settings: Coagulation, frozen: bool) -> PairFunction:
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


def _fragments(case: Case, breakup: Breakup) -> fragments.FragmentLaw:
    if breakup.fragments != "feingold":
        return fragments.FRAGMENTS[breakup.fragments]._replace(
            smallest_radius=breakup.smallest_radius
        )
    number, mass = case.groups["liquid"].initial_spectrum(case.grid.radius_edges).sum(axis=1)
    return fragments.feingold(mass / (breakup.feingold_b * number))


def collision_laws(case: Case) -> CollisionLaws:
    settings: Any = case.groups.get("coagulation") or Coagulation().completed(case.groups)
    breakup = case.groups.get("breakup")
    return CollisionLaws(
        kernel=_kernel(settings, frozen=False),
        coalescence=COALESCENCE[settings.coalescence],
        frozen_kernel=_kernel(settings, frozen=True),
        sticking=STICKING[settings.sticking],
        graupel_sticking=settings.graupel_sticking,
        sheds="melting" in case.groups,
        habits=habits(case)[: len(case.categories) - 1],
        fixed_speeds=case.groups["liquid"].has_fixed_speeds,
        fragments=_fragments(case, breakup) if breakup else None,
        constant_breakup_kernel=breakup.constant_kernel if breakup else None,
        spontaneous=bool(breakup and breakup.spontaneous),
    )


def air_lattice(case: Case) -> AirLattice:
    temperature, pressure, _ = case.initial_air(np.zeros(1))
    return AirLattice(temperature.item(), pressure.item())


def prepare(case: Case, execution: Execution, laws: CollisionLaws | None = None) -> Collisions:
    scheme, riming = None, RimingEffects(case.has_latent_heating)
    if settings := case.groups.get("coagulation"):
        scheme = Scheme.from_settings(settings, case.grid)
    if "freezing" in case.groups and case.groups["freezing"].splintering:
        riming = RimingEffects(case.has_latent_heating, *new_crystal(case))
    layout = FieldLayout(1 + len(case.components), 1 + len(case.components) + len(case.properties))
    laws, lattice = laws or collision_laws(case), air_lattice(case)
    return Collisions(
        case.grid, layout, laws, scheme, riming, lattice, execution.threads, case.threshold_masses
    )
