"""&coagulation and &breakup."""

from collections.abc import Iterator
from functools import partial
from typing import Self

import numpy as np

from parcelbin.core.case import Case, may_hold_drops
from parcelbin.core.categories import LIQUID
from parcelbin.core.keys import WITH_ICE, Condition, Groups, Settings, chosen, key, used_by
from parcelbin.core.outputs import Snapshot
from parcelbin.core.problems import Problems
from parcelbin.physics.analytic import SOLVABLE
from parcelbin.physics.coalescence import COALESCENCE
from parcelbin.physics.fragments import FRAGMENTS, SMALLEST_DISRUPTIVE_RADIUS
from parcelbin.physics.ice import STICKING
from parcelbin.physics.kernels import FALLING, KERNELS, kernel_keys
from parcelbin.physics.kernels.turbulence import usual_rms_velocity
from parcelbin.processes.aerosol import has_aerosol
from parcelbin.processes.collisions import references
from parcelbin.processes.collisions.method import Update
from parcelbin.processes.collisions.solvers import SOLVERS
from parcelbin.processes.collisions.step_control import TIME_SCHEMES

_of_kernel = partial(used_by, "kernel", kernel_keys, KERNELS)
_of_solver = partial(used_by, "solver", lambda name: SOLVERS[name].keys, SOLVERS)
_OF_AEROSOL = (
    "brownian",
    "convective_brownian",
    "turbulent_shear",
    "turbulent_inertia",
    "gravitational",
    "constant",
    "golovin",
    "product",
)
_MOST_AEROSOL_BINS = 3000  # their kernel takes 300 MB
_NOTABLE_RAIN = 1e-3  # kg m-2


def _has_aerosol_term(groups: Groups, settings: "Coagulation") -> bool:
    return has_aerosol(groups) and any(name in _OF_AEROSOL for name in settings.kernel)


def _usual_for_aerosol(groups: Groups, settings: "Coagulation") -> bool | None:
    """Whether the aerosol collides by default. An analytic kernel for drops would deplete it."""
    if not _has_aerosol_term(groups, settings):
        return None
    return bool(set(settings.kernel) & set(_OF_AEROSOL) - set(SOLVABLE)) or not may_hold_drops(
        groups
    )


def _check_aerosol(case: Case, problems: Problems) -> None:
    settings = case.groups["coagulation"]
    if settings.aerosol and case.sizes["aerosol_bin"] > _MOST_AEROSOL_BINS:
        problems.add(
            "aerosol.bins_per_mode",
            f"at most {_MOST_AEROSOL_BINS} bins of aerosol can collide. Use fewer.",
        )
    if settings.aerosol and case.may_hold_drops and "scavenging" not in case.groups:
        problems.warn(
            "coagulation.kernel",
            "the aerosol collides with itself, but not with drops or ice. Add &scavenging.",
        )
    if case.modes and not case.may_hold_drops:
        if not settings.aerosol:
            problems.warn(
                "coagulation.kernel",
                "the case has only aerosol, and none of it collides. Add 'brownian' to the kernel.",
            )
        elif (settings.solver, settings.time_scheme) != ("log_parabola", "auto"):
            problems.warn(
                "coagulation.solver",
                "the solver and its time scheme are for drops, and the case has only aerosol. To "
                "compare solvers, give the particles as &liquid.",
            )


def _check_point_method(case: Case, problems: Problems) -> None:
    name, bins = case.groups["coagulation"].solver, case.grid.bins_per_doubling
    remedy = "or choose a conservative solver."
    if len(case.components) > 1 or len(case.categories) > 1 or case.properties:
        problems.add(
            "coagulation.solver",
            f"{name} does not know which drops collide, so it cannot carry components or ice, "
            f"nor properties of bins. Remove those, {remedy}",
        )
    if not np.isclose(bins, max(round(bins), 1), rtol=1e-9):
        problems.add(
            "coagulation.solver",
            f"{name} needs a whole number of bins for each doubling, not {bins:g}. Set "
            f"grid.bins_per_doubling, {remedy}",
        )
    problems.raise_any()
    problems.warn(
        "coagulation.solver",
        f"{name} does not conserve mass, and needs a smooth spectrum. Watch "
        f"water_budget_residual, {remedy}",
    )


class Coagulation(Settings):
    """Runs collision and coalescence."""

    papers = (references.BEARD,)
    solver: str = key(
        "log_parabola",
        "Solver of the collection equation",
        choices=SOLVERS,
        papers=references.SOLVERS,
    )
    time_scheme: str = key(
        "auto",
        "`auto` takes sub-steps as needed; the others take one step in each dt",
        choices=TIME_SCHEMES,
    )
    collision_order: int = key(
        1,
        "Small and large bins run 1: up, up; 2: up, down; 3: down, up; 4: down, down",
        "",
        (1, 4),
        when=_of_solver("collision_order"),
    )
    g_min: float = key(
        1e-8,
        "Mass per ln r below which a bin gives no flux",
        "kg m-3",
        (0.0, 1e-3),
        when=_of_solver("g_min"),
    )
    kernel: tuple[str, ...] = key(
        ("hall",),
        "Collision kernel; those in a list add up",
        choices=KERNELS,
        papers=references.KERNELS,
    )
    golovin_b: float = key(
        1.5,
        "Kernel over the sum of the two masses",
        "m3 kg-1 s-1",
        (0.0, 1000.0),
        when=_of_kernel("golovin_b"),
    )
    constant_kernel: float = key(
        1e-10, "The kernel", "m3 s-1", (0.0, 1e-3), when=_of_kernel("constant_kernel")
    )
    product_c: float = key(
        2e10,
        "Kernel over the product of the two masses",
        "m3 kg-2 s-1",
        (0.0, 1e20),
        when=_of_kernel("product_c"),
    )
    dissipation_rate: float = key(
        0.01,
        "Of turbulent kinetic energy",
        "m2 s-3",
        (1e-6, 1.0),
        when=_of_kernel("dissipation_rate"),
    )
    rms_velocity: float | None = key(
        None,
        "Of the turbulence, in one direction",
        "m s-1",
        (1e-2, 20.0),
        when=_of_kernel("rms_velocity"),
        default_text="2.02 (dissipation_rate/0.04)^(1/3)",
    )
    hamaker_kt: float = key(
        200.0, "Hamaker constant over kT", "", (1.0, 1000.0), when=_of_kernel("hamaker_kt")
    )
    aerosol: bool | None = key(
        None,
        "The [aerosol collides](aerosol.md#coagulation) too",
        when=Condition("with aerosol and a kernel for it, such as 'brownian'", _has_aerosol_term),
        default_text="`.true.`; by an analytic kernel, only in a case without drops",
    )
    coalescence: str | None = key(
        None,
        "Coalescence efficiency",
        choices=COALESCENCE,
        default_text="`low_list_beard_ochs` with `&breakup`, else `unity`",
        papers=references.COALESCENCE,
    )
    sticking: str | None = key(
        None,
        "Sticking efficiency of two frozen particles",
        choices=STICKING,
        when=WITH_ICE,
        default_text="`lin`; `unity` with only the analytic kernels",
        papers=references.STICKING,
    )
    graupel_sticking: float | None = key(
        None,
        "Its upper limit for two graupel particles",
        "",
        (0.0, 1.0),
        when=WITH_ICE,
        default_text="0, or 0.1 with fixed habits; 1 with sticking = 'unity'",
    )

    @property
    def sweeping(self) -> tuple[float, float]:
        """How often the kernel of a frozen particle has the volume that it sweeps: with an
        efficiency of one, and with that of Beard and Grover (1974)."""
        falling = [name for name in self.kernel if KERNELS[name] in FALLING]
        return float(falling.count("geometric")), float(len(falling) - falling.count("geometric"))

    def completed(self, groups: Groups, problems: Problems | None = None) -> Self:
        sticking = self.sticking or ("unity" if set(self.kernel) <= set(SOLVABLE) else "lin")
        return self.with_defaults(
            coalescence="low_list_beard_ochs" if "breakup" in groups else "unity",
            rms_velocity=usual_rms_velocity(self.dissipation_rate),
            aerosol=_usual_for_aerosol(groups, self),
            sticking=sticking,
            graupel_sticking=1.0 if sticking == "unity" else None,
        )

    def check(self, case: Case, problems: Problems) -> None:
        solver, kernels = SOLVERS[self.solver], self.kernel
        if not solver.takes_any_time_scheme and self.time_scheme not in ("auto", "euler"):
            problems.add(
                "coagulation.time_scheme",
                f"{self.solver} has an update of its own, and cannot take "
                f"{self.time_scheme!r}. Choose 'auto' or 'euler'.",
            )
        if "van_der_waals" in kernels and "brownian" not in kernels:
            problems.add(
                "coagulation.kernel",
                "'van_der_waals' is a correction to 'brownian', and can be negative. List both.",
            )
        twice = [name for name in kernels if kernels.count(name) > 1 or KERNELS[name] in FALLING]
        if len(twice) > 1:
            problems.warn(
                "coagulation.kernel",
                f"kernels add up, so {', '.join(twice)} count the same collisions more than once. "
                "List one for each cause.",
            )
        if solver.update == Update.NET:
            _check_point_method(case, problems)
        _check_aerosol(case, problems)

    def warnings(self, now: Snapshot) -> Iterator[str]:
        is_chosen = "coalescence" in self.model_fields_set or set(self.kernel) <= set(SOLVABLE)
        has_rained = now.state.deposited_mass[LIQUID, 0].sum() > _NOTABLE_RAIN
        if has_rained and self.coalescence == "unity" and not is_chosen:
            yield (
                "it rains, and without &breakup the default coalescence is 'unity': all drops that "
                "collide unite. With &breakup it is 'low_list_beard_ochs', which can give a third "
                "of the rain. Set coagulation.coalescence to the one that you mean."
            )


class Breakup(Settings):
    """Runs breakup, with the kernel and efficiency of `&coagulation` or else their defaults."""

    papers = (references.JACOBSON,)
    fragments: str = key(
        "straub",
        "Fragments of a collision",
        choices=(*FRAGMENTS, "feingold"),
        papers=references.FRAGMENTS,
    )
    smallest_radius: float = key(
        SMALLEST_DISRUPTIVE_RADIUS,
        "A smaller drop that does not coalesce bounces unchanged. The default is where the laws' "
        "data end; Jacobson (2011) has 25e-6",
        "m",
        (25e-6, 1e-2),
        when=chosen("fragments", *FRAGMENTS),
    )
    feingold_b: float = key(
        8.0,
        "The starting drops' mean mass over the fragments'",
        "",
        (1.0, 1000.0),
        when=chosen("fragments", "feingold"),
    )
    constant_kernel: float | None = key(
        None,
        "Breakup kernel, in place of that of the collisions that do not coalesce",
        "m3 s-1",
        (0.0, 1e-3),
    )
    spontaneous: bool = key(
        True, "Large drops also break on their own", papers=references.SPONTANEOUS
    )

    def check(self, case: Case, problems: Problems) -> None:
        drops, coagulation = case.groups["liquid"], case.groups.get("coagulation")
        if (
            self.fragments == "feingold"
            and not drops.initial_spectrum(case.grid.radius_edges).any()
        ):
            problems.add(
                "breakup.fragments",
                "'feingold' scales its fragments to the starting drops. Add a &liquid spectrum.",
            )
        if case.modes and not case.may_hold_drops:
            problems.warn(
                "breakup", "the case has no drops to break. Add some, or remove &breakup."
            )
        if coagulation and coagulation.coalescence == "unity" and self.constant_kernel is None:
            problems.warn(
                "coagulation.coalescence",
                "with 'unity' no collision breaks a drop, so breakup.fragments has no effect. "
                "Choose another efficiency for collisional breakup.",
            )
