"""What the instruments share. The same code serves a run and a stored result."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.categories import ICE
from parcelbin.core.frozen_properties import FROZEN_PROPERTIES
from parcelbin.core.keys import Settings
from parcelbin.core.outputs import Constant, Described, Output, Series, Snapshot
from parcelbin.core.state import FROZEN_PARTS
from parcelbin.diagnostics.instruments.scene import AIR, HAZE, Scene


class Readings(NamedTuple):
    values: dict[str, Array]  # by name, with the cells or the columns first
    warnings: tuple[str, ...] = ()


def needs_column(case: Case) -> bool:
    """Whether the case has the heights that a variable sums over."""
    return bool(case.profile)


def _scene(now: Snapshot) -> Scene:
    state = now.state
    air = state.temperature, state.pressure, state.dry_air_density
    values = {name: one[:, 0] for name, one in zip(AIR, air, strict=True)}
    aerosol = state.aerosol_number[..., 0].T, state.aerosol_mass[..., 0].transpose(2, 0, 1)
    values |= dict(zip(HAZE, aerosol, strict=True))
    for at, name in enumerate(now.case.categories):
        values |= {f"{name}_number": now.number[:, at], f"{name}_mass": now.mass[:, at]}
        if at >= ICE and state.has_frozen_properties:
            parts = zip(FROZEN_PROPERTIES, state[FROZEN_PARTS][at - ICE], strict=True)
            values |= {f"{name}_{part}": one[..., 0].T for (part, *_), one in parts}
    return Scene(now.case, values, now.motion.updraft_at(now.time), needs_column(now.case))


class Instrument(Settings):
    drivers = ("box", "parcel", "column")

    def axes(self) -> tuple[Constant, ...]:
        return ()

    def variables(self) -> tuple[Described, ...]:
        raise NotImplementedError

    def observe(self, scene: Scene) -> Readings:
        raise NotImplementedError

    def _readings(self, now: Snapshot) -> Readings:
        return self.observe(now.once(_scene))

    def _value(self, variable: Described, now: Snapshot) -> Any:
        values = now.once(self._readings).values[variable.name]
        return values if "cell" in variable.axes else values[0]

    def outputs(self) -> Iterator[Output]:
        yield from self.axes()
        for one in self.variables():
            yield Series(**vars(one), value=partial(self._value, one))

    def warnings(self, now: Snapshot) -> Iterator[str]:
        yield from now.once(self._readings).warnings
