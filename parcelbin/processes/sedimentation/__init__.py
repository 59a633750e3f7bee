"""The fall of drops, ice, graupel and aerosol."""

from parcelbin.core.case import Case, has_inflow
from parcelbin.core.keys import Groups
from parcelbin.core.process import Execution, Field, Heat, Process, Role, Scope
from parcelbin.processes import step_limits
from parcelbin.processes.aerosol import has_aerosol, solids_of
from parcelbin.processes.sedimentation import kernel, settings
from parcelbin.processes.sedimentation.inflow import Inflow
from parcelbin.processes.sedimentation.rates import RATES


def _settles(groups: Groups) -> bool:
    return has_aerosol(groups) and groups["sedimentation"].aerosol


def _prepare(case: Case, execution: Execution) -> kernel.Sedimentation:
    fixed_speeds = case.groups["liquid"].has_fixed_speeds
    frozen = len(case.categories) - 1
    carries_heat = case.has_latent_heating and ("condensation" in case.groups or frozen > 0)
    return kernel.Sedimentation(
        case.grid.mass_edges,
        case.habits[:frozen],
        {
            at: Inflow(case, execution, at).arrivals
            for at, name in enumerate(case.categories)
            if case.groups[name].inflow
        },
        solids_of(case),
        kernel.FallOptions(fixed_speeds, _settles(case.groups), carries_heat, execution.top_down),
        execution.threads,
    )


PROCESS = Process(
    name="sedimentation",
    groups=(settings.Sedimentation,),
    prepare=_prepare,
    fields=(
        Field(
            "precipitation_flux",
            ("category", "column"),
            "kg m-2 s-1",
            "water that reached the ground in the last step",
        ),
        Field(
            "deposited_mass",
            ("category", "component", "column"),
            "kg m-2",
            "mass at the ground so far",
            role=Role.LOST,
        ),
        Field(
            "inflow_mass",
            ("component", "column"),
            "kg m-2",
            "mass that has fallen in through the top so far",
            role=Role.MADE,
            when=has_inflow,
        ),
        Field(
            "settled_mass",
            ("component", "column"),
            "kg m-2",
            "the part of the deposit that has landed as aerosol",
            when=_settles,
            is_optional=True,
        ),
    ),
    rates=RATES,
    scope=Scope.COLUMN,
    heat=Heat.CARRIED,
    longest_step=step_limits.longest_fall,
    largest_condensate_time=step_limits.condensate_time_in_warm_rain,
)
