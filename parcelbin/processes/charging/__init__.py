"""Charge that rebounding ice separates, and in a column the flashes that remove it."""

from parcelbin.core.outputs import Series
from parcelbin.core.process import SIGNED, Field, Heat, Process, Property, Role, Scope
from parcelbin.processes import step_limits
from parcelbin.processes.charging import lightning
from parcelbin.processes.charging.settings import CHARGE, Charging
from parcelbin.processes.charging.stepper import Separation

PROCESS = Process(
    name="charging",
    groups=(Charging,),
    prepare=Separation,
    properties=(Property(CHARGE, "C kg-1", "electric charge", limits=SIGNED),),
    outputs=(
        Series(
            "charge_density",
            "cell",
            "C m-3",
            "net charge of all particles",
            lambda now: lightning.charge_density(now.case, now.state)[:, 0],
        ),
    ),
    rates=None,
    longest_step=step_limits.longest_usual,
)
LIGHTNING = Process(
    name="lightning",
    groups=(Charging,),
    prepare=lightning.Flashes,
    fields=(
        Field("flash_count", ("column",), "1", "flashes so far, as an index"),
        Field(
            "discharged_charge",
            ("column",),
            "C m-2",
            "net charge that flashes have removed",
            limits=SIGNED,
            role=Role.LOST,
            quantities=(CHARGE,),
        ),
    ),
    outputs=(
        Series(
            "electric_field",
            "cell",
            "V m-1",
            "upward field in the middle of the layer",
            lambda now: lightning.field_in_layers(now.case, now.state)[:, 0],
        ),
    ),
    rates=None,
    scope=Scope.COLUMN,
    heat=Heat.CARRIED,
    longest_step=lambda case: step_limits.LONGEST_FALL,
    when=lambda groups: groups["run"].driver in ("column", "host"),
)
