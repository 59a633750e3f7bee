"""Builds the collisions of a case from its settings."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from parcelbin.constants import STANDARD_PRESSURE, Array
from parcelbin.core.case import Case
from parcelbin.core.process import Execution, Stepper
from parcelbin.errors import InputError
from parcelbin.numerics.air_lattice import AirLattice
from parcelbin.particles.layout import FieldLayout
from parcelbin.physics import fragments
from parcelbin.physics.coalescence import COALESCENCE
from parcelbin.physics.frozen_pairs import collection_by_falling
from parcelbin.physics.ice import STICKING
from parcelbin.physics.kernels import FALLING, KERNELS, kernel_keys
from parcelbin.physics.pairs import DropPairs, PairFunction
from parcelbin.processes.collisions.aerosol.stepper import WithAerosol
from parcelbin.processes.collisions.ice.riming import N_WITH_TRACERS
from parcelbin.processes.collisions.ice.stepper import IceCollisions
from parcelbin.processes.collisions.laws import CollisionLaws
from parcelbin.processes.collisions.process import Collisions, Scheme
from parcelbin.processes.collisions.published.solvers.bin_pairs import centre_pairs
from parcelbin.processes.collisions.rates import RATES
from parcelbin.processes.collisions.settings import Breakup, Coagulation


def _kernel(settings: Coagulation, names: Sequence[str], frozen: bool) -> PairFunction:
    def term(name: str) -> Callable[[DropPairs], Array]:
        if frozen and KERNELS[name] in FALLING and name != "geometric":
            return collection_by_falling  # the efficiencies of drops do not hold for ice
        return functools.partial(
            KERNELS[name], **{key: getattr(settings, key) for key in kernel_keys(name)}
        )

    terms = [term(name) for name in names] or [lambda pairs: np.zeros_like(pairs.small_radius)]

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


def _rebound_shares(case: Case, settings: Any) -> Array:
    """The share of drops that do not coalesce, in the air in which that was measured."""
    pairs = DropPairs.of_masses(*centre_pairs(case.grid), 293.15, STANDARD_PRESSURE, False)
    return np.asarray(1.0 - COALESCENCE[settings.coalescence](pairs)).reshape(case.grid.n_bins, -1)


def collision_laws(case: Case) -> CollisionLaws:
    has_frozen_properties = case.has_frozen_properties
    settings: Any = case.groups.get("coagulation") or Coagulation().completed(case.groups)
    breakup = case.groups.get("breakup")
    falling = [name for name in settings.kernel if KERNELS[name] in FALLING]
    tabulated = [
        name for name in settings.kernel if not (has_frozen_properties and name in falling)
    ]
    keeps_snow = case.has_predicted_habit
    graupel_sticking = 0.0 if keeps_snow else 0.1
    return CollisionLaws(
        kernel=_kernel(settings, settings.kernel, frozen=False),
        coalescence=COALESCENCE[settings.coalescence],
        frozen_kernel=_kernel(settings, tabulated, frozen=True),
        has_frozen_tables=bool(tabulated),
        sweeping=settings.sweeping,
        has_frozen_properties=has_frozen_properties,
        rebound=_rebound_shares(case, settings)
        if has_frozen_properties
        else np.zeros((case.grid.n_bins,) * 2),
        keeps_snow=keeps_snow,
        sticking=STICKING[settings.sticking],
        graupel_sticking=graupel_sticking
        if settings.graupel_sticking is None
        else settings.graupel_sticking,
        sheds="melting" in case.groups,
        habits=case.habits[: len(case.categories) - 1],
        fixed_speeds=case.groups["liquid"].has_fixed_speeds,
        fragments=_fragments(case, breakup) if breakup else None,
        constant_breakup_kernel=breakup.constant_kernel if breakup else None,
        spontaneous=bool(breakup and breakup.spontaneous),
    )


def air_lattice(case: Case) -> AirLattice:
    temperature, pressure, _ = case.initial_air(np.zeros(1))
    return AirLattice(temperature.item(), pressure.item())


def solving(case: Case, threads: int, laws: CollisionLaws) -> Collisions:
    settings, first_property = case.groups.get("coagulation"), 1 + len(case.components)
    scheme = Scheme.from_settings(settings) if settings else None
    first_frozen = first_property + len(case.properties)
    n_fields = first_frozen + (N_WITH_TRACERS if laws.has_frozen_properties else 0)
    layout = FieldLayout(first_property, first_frozen, n_fields)
    lattice = air_lattice(case)
    return Collisions(
        case.grid,
        layout,
        laws,
        scheme,
        lattice,
        threads,
        case.threshold_masses,
        RATES.rows_in(case),
        case.run.tolerance,
    )


def prepare(case: Case, execution: Execution, laws: CollisionLaws | None = None) -> Stepper:
    solver = solving(case, execution.threads, laws or collision_laws(case))
    settings = case.groups.get("coagulation")
    has_ice = settings and len(case.categories) > 1
    of_drops: Stepper = IceCollisions(case, execution.threads, solver) if has_ice else solver
    if settings and settings.aerosol and case.modes:
        return WithAerosol(case, execution.threads, of_drops)
    return of_drops
