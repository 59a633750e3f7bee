"""Activation, condensation and evaporation; deposition and sublimation."""

from parcelbin.core.case import Case
from parcelbin.core.process import CELL, SIGNED, Execution, Field, Process
from parcelbin.physics import thermodynamics
from parcelbin.processes import step_limits
from parcelbin.processes.condensation import kernel, settings, stepper
from parcelbin.processes.condensation.inclusions import INCLUSIONS
from parcelbin.processes.condensation.rates import RATES


def _prepare(case: Case, execution: Execution) -> stepper.Condensation:
    growth, freezing = case.groups["condensation"], case.groups.get("freezing")
    options = kernel.GrowthOptions(
        growth.mass_accommodation,
        growth.thermal_accommodation,
        case.has_latent_heating,
        case.groups["liquid"].has_fixed_speeds,
        case.run.refinement,
    )
    ice = kernel.IceOptions(
        growth.deposition_coefficient,
        bool(case.modes and freezing and freezing.homogeneous),
        bool(freezing and freezing.haze == "kinetic"),
        case.habits,
    )
    settings = (
        options,
        ice if len(case.categories) > 1 else None,
        case.threshold_masses,
        RATES.rows_in(case),
    )
    counted = case.properties.index(INCLUSIONS.name) if INCLUSIONS.name in case.properties else None
    return stepper.Condensation(
        case.grid, case.components, case.modes, *settings, counted, execution.threads
    )


PROCESS = Process(
    name="condensation",
    groups=(settings.Condensation,),
    prepare=_prepare,
    fields=(
        Field(
            "peak_supersaturation",
            CELL,
            "1",
            "largest supersaturation so far",
            limits=SIGNED,
            start=lambda case, air: thermodynamics.supersaturation(*air),
        ),
    ),
    properties=(INCLUSIONS,),
    changes_phase=True,
    rates=RATES,
    longest_step=step_limits.longest_in_warm_rain,
)
