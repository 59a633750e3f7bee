"""A parcel that moves as prescribed or by its buoyancy, and may mix with the air around it."""

import math
from itertools import pairwise

import numpy as np

from parcelbin.constants import DRY_AIR_GAS_CONSTANT, GRAVITY, Array
from parcelbin.core.outputs import Described, Values
from parcelbin.core.process import Role
from parcelbin.core.state import Air
from parcelbin.diagnostics.activation import CloudBase, Modes, abdul_razzak_ghan
from parcelbin.drivers.contract import Cloud, Motion, copy_air
from parcelbin.drivers.parcel import settings as groups
from parcelbin.drivers.parcel.fallout import LONGEST_FALL, fall_out
from parcelbin.errors import warn
from parcelbin.model.fields import process_fields
from parcelbin.particles.populations import (
    PARTICLE_FIELDS,
    cohorts_of,
)
from parcelbin.particles.water import cell_water
from parcelbin.physics.energy import Water, adiabatic_exponent, heat_capacity
from parcelbin.physics.thermodynamics import dry_air_density, supersaturation, virtual_factor

LONGEST_RISE = 10.0  # m in one call of the microphysics, so that pressure follows latent heating
_LONGEST_BUOYANT_STEP = 1.0  # s
_HIGHEST_SUPERSATURATION = 10.0  # pure vapour makes droplets of its own well before
_ADDED_MASS = 0.5  # of the air that a buoyant parcel must push aside, over its own
ENTRAINMENT = {"bubble": (0.6, 3), "jet": (0.2, 2)}  # rate times radius; power of the radius
AT_CLOUD_BASE = (
    Described("cloud_base_height", "", "m", "height of the cloud base above the start"),
    Described("abdul_razzak_ghan_peak_supersaturation", "", "1", "parameterised peak"),
    Described("abdul_razzak_ghan_droplet_number", "", "kg-1", "parameterised droplets"),
    Described("abdul_razzak_ghan_activated_fraction", "mode", "1", "parameterised share of a mode"),
)
_NAMES = [output.name for output in AT_CLOUD_BASE]


class Parcel(Motion):
    def __init__(self, cloud: Cloud) -> None:
        super().__init__(cloud)
        case, _, state, self._budget = cloud
        self.case, self.state = case, state
        self._settings: groups.Parcel = case.groups["parcel"]
        self.start, self._before = state.copy(), copy_air(state)
        self.start.aerosol_mass[0] = 0.0  # as the air around it, whose particles enter dry
        carried = [field.name for field in process_fields(case.groups) if field.is_carried]
        aerosol, *drops = PARTICLE_FIELDS
        self._outside: Values = {
            name: 0.0 for names in drops for name in names if name in state
        } | {name: self.start[name] for name in (*aerosol, *carried) if name in state}
        self.height, self.speed, self.radius = 0.0, self._settings.updraft[0], self._settings.radius
        self._peak_height: float | None = None
        self._refinement = case.run.refinement
        self._mode_ends = np.cumsum([0, *(mode.n_bins for mode in case.modes)])

    def advance(self, time: float, dt: float) -> None:
        settings, end, condenses = self._settings, time + dt, "condensation" in self.case.groups
        while end - time > 1e-9 * dt and self.stopped_at is None:
            fastest = abs(self.speed) if settings.buoyant else max(map(abs, settings.updraft))
            rate = max(fastest / LONGEST_RISE, settings.buoyant / _LONGEST_BUOYANT_STEP)
            rate = max(rate, bool(settings.fallout_depth) / LONGEST_FALL) * self._refinement
            step = (end - time) / max(1, math.ceil((end - time) * rate - 1e-9))
            if later := [mark - time for mark in settings.time if mark - time > 1e-9 * dt]:
                step = min(step, later[0])
            speed = self._next_speed(time + step, step)
            rise, room = 0.5 * (self.speed + speed) * step, self._room_above()
            if rise < 0.0:
                room = (
                    min(-settings.start_height - self.height, 0.0)
                    if settings.buoyant
                    else -math.inf
                )
            if stops := abs(rise) >= abs(room) - 1e-9 and rise != 0.0:
                step = step * room / rise
                speed = self.speed + (speed - self.speed) * room / rise
                rise = room
            self._move(step, rise, speed)
            time += step
            is_at_end = stops and (rise <= 0.0 or self._room_above() <= 1e-9)
            if is_at_end or (settings.buoyant and settings.stop_at_top and speed <= 0.0):
                self.stopped_at = time
            elif condenses and self.state.peak_supersaturation.item() > _HIGHEST_SUPERSATURATION:
                self.stopped_at = time
                warn(
                    f"{self.case.name}: the run ends at {time:g} s and {self.height:.0f} m, as the "
                    f"supersaturation has passed {100 * _HIGHEST_SUPERSATURATION:g} % with nothing "
                    "to condense on. Add aerosol, or set parcel.stop_height."
                )
        if (
            self.stopped_at is not None
            and self.case.environment
            and self.height >= self._top() - 1e-6
        ):
            warn(
                f"{self.case.name}: the parcel reached the top of its sounding, so the run ends. "
                "Extend the sounding, or set parcel.stop_height."
            )

    def _top(self) -> float:
        environment = self.case.environment
        return environment.height[-1] - self._settings.start_height if environment else math.inf

    def _room_above(self) -> float:
        settings, top = self._settings, self._top()
        if settings.stop_above_peak and self._peak_height is not None:
            top = min(top, self._peak_height + settings.stop_above_peak)
        return max(min(top, settings.stop_height or math.inf) - self.height, 0.0)

    def _around(self, height: float) -> Air:
        assert self.case.environment
        return Air(
            *(
                values.item()
                for values in self.case.environment.air_at(
                    np.array([self._settings.start_height + height])
                )
            )
        )

    def _mixing_rate(self) -> float:
        """The rate of entrainment [m-1]."""
        settings = self._settings
        if settings.entrainment in ENTRAINMENT:
            return ENTRAINMENT[settings.entrainment][0] / self.radius
        return settings.entrainment_rate

    def _next_speed(self, time: float, step: float) -> float:
        settings, state = self._settings, self.state
        if len(settings.updraft) > 1:
            return float(np.interp(time, settings.time, settings.updraft))
        if not settings.buoyant:
            return float(settings.updraft[0])
        around = self._around(self.height)
        virtual = (state.temperature * virtual_factor(state.vapour)).item() / (
            around.temperature * virtual_factor(around.vapour)
        )
        load = state.mass.sum() + cohorts_of(state).mass.sum()
        force = GRAVITY * (virtual - 1.0 - load) - self._mixing_rate() * self.speed * abs(
            self.speed
        )
        speed = self.speed + step * float(force) / (1.0 + _ADDED_MASS)
        return max(speed, 0.0) if settings.stop_at_top else speed

    def _move(self, step: float, rise: float, speed: float) -> None:
        state, before = self.state, self._before
        temperature, pressure, vapour = air = self._air()
        before.temperature[0, 0], before.pressure[0, 0], before.vapour[0, 0] = air
        exponent = adiabatic_exponent(self._water())
        if self.case.environment:
            reached = self._around(self.height + rise).pressure
        else:
            thinning = (
                GRAVITY * rise / (DRY_AIR_GAS_CONSTANT * virtual_factor(vapour) * temperature)
            )
            reached = pressure * (1.0 - exponent * thinning) ** (1.0 / exponent)
        state.pressure[0, 0] = reached
        state.temperature[0, 0] = temperature * (reached / pressure) ** exponent
        self._arrive(before, step, rise, speed)

    def _arrive(self, before: Air, step: float, rise: float, speed: float) -> None:
        """Do all that follows the change of the air."""
        state, mixed = self.state, self._mixing_rate() * abs(rise)
        density, peak = state.dry_air_density.item(), state.peak_supersaturation.item()
        if mixed:
            self._entrain(-math.expm1(-mixed), self._around(self.height + rise))
        if not self.scalar_outputs:
            self._look_for_cloud_base(before, rise, speed)
        self._cloud.step_moved_air(state, step, before)
        if self._settings.fallout_depth:
            fall_out(self._cloud, step / self._settings.fallout_depth)
        state.dry_air_density[0, 0] = dry_air_density(*self._air())

        if self._settings.entrainment in ENTRAINMENT:
            # The mass, or for a jet its flux, grows by mixing.
            growth = math.exp(mixed) * density / state.dry_air_density.item()
            if self._settings.entrainment == "jet" and speed * self.speed > 0.0:
                growth *= self.speed / speed
            self.radius *= growth ** (1.0 / ENTRAINMENT[self._settings.entrainment][1])
        self.height, self.speed = self.height + rise, speed
        if state.peak_supersaturation.item() > max(peak, 0.0) or (
            peak > 0.0 and self._peak_height is None
        ):
            self._peak_height = self.height

    def _water(self) -> Water:
        total, vapour, ice = cell_water(self.state)
        return Water(total.item(), vapour.item(), ice.item())

    def _air(self) -> tuple[float, float, float]:
        state = self.state
        return state.temperature.item(), state.pressure.item(), state.vapour.item()

    def _entrain(self, share: float, around: Air) -> None:
        had, temperature = self._budget.total(Role.HELD), self.state.temperature
        own = (1.0 - share) * heat_capacity(self._water())
        other = share * heat_capacity(Water(around.vapour, around.vapour, 0.0))
        temperature += other / (own + other) * (around.temperature - temperature)
        outside = self._outside | {"vapour": around.vapour}
        for name, value in outside.items():
            array = self.state[name]
            array += share * (value - array)
        self._budget.entered += self._budget.total(Role.HELD) - had

    def _look_for_cloud_base(self, before: Air, rise: float, speed: float) -> None:
        """Note any cloud base. Before the step's condensation, humidity is linear in the height."""
        state, earlier = self.state, (values.item() for values in before)
        start, end = float(supersaturation(*earlier)), float(supersaturation(*self._air()))
        if max(start, end) < 0.0:
            return
        self.scalar_outputs = {
            "cloud_base_height": self.height
            + (rise * start / (start - end) if start < 0.0 else 0.0)
        }
        numbers = self.by_mode(self.start.aerosol_number)
        if speed > 0.0 and numbers.any() and self.case.has_latent_heating:
            growth = self.case.groups.get("condensation")
            accommodation = growth.mass_accommodation if growth else 1.0
            air = CloudBase(state.temperature.item(), state.pressure.item(), speed, accommodation)
            shapes = np.array(
                [(one.median_radius, one.geometric_sd, one.kappa) for one in self.case.modes]
            )
            modes = Modes(numbers * state.dry_air_density.item(), *shapes.T)
            peak, shares = abdul_razzak_ghan(modes, air)
            values = float(peak), float(shares @ numbers), shares
            if np.isfinite(peak):
                self.scalar_outputs |= dict(zip(_NAMES[1:], values, strict=True))

    def updraft_at(self, time: float) -> Array:
        return np.array([self.speed], dtype=float)

    def by_mode(self, number: Array) -> Array:
        return np.array([number[low:high].sum() for low, high in pairwise(self._mode_ends)])

    def memory(self) -> Values:
        found = self.scalar_outputs
        return {
            "motion": np.array([self.height, self.speed, self.radius]),
            "peak": np.array([self._peak_height is not None, self._peak_height or 0.0]),
            "n_findings": len(found),
            **{name: found.get(name, 0.0) for name in _NAMES[:-1]},
            _NAMES[-1]: found.get(_NAMES[-1], np.zeros(len(self.case.modes))),
        }

    def resume(self, saved: Values) -> None:
        self.height, self.speed, self.radius = saved["motion"].tolist()
        self._peak_height = saved["peak"][1].item() if saved["peak"][0] else None
        for name in _NAMES[: int(saved["n_findings"].item())]:
            self.scalar_outputs[name] = saved[name] if name == _NAMES[-1] else saved[name].item()
