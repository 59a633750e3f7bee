"""Layers that keep their air and move with it, so that nothing is advected.

Air enters and leaves through the outermost two, and through the sides. Where a layer has grown too
thin it joins its neighbour, and the thickest splits, so their count stays. The cloud's state shows
them on the case's heights. What the air does not carry stays there, and is remapped to the
layers for each step.
"""

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.outputs import Values
from parcelbin.core.state import Air
from parcelbin.drivers.column.contents import carried_in_air, outside_air, particle_names
from parcelbin.drivers.column.remap import Remap
from parcelbin.drivers.contract import Cloud, copy_air
from parcelbin.model.fields import COHORT_VARIANCE, fields_of
from parcelbin.model.kinds import saved_part
from parcelbin.particles.cohorts import dissolve_unlike_cohorts
from parcelbin.particles.water import cell_water
from parcelbin.physics.energy import Water, adiabatic_exponent
from parcelbin.physics.thermodynamics import (
    exner,
    mixing_ratio,
    saturation_pressure,
    supersaturation,
)

# In units of the case's layers at the same height.
_THINNEST, _THINNEST_AT_END, _THICKEST = 0.4, 0.25, 1.75
_LARGEST_CHANGE = 0.25  # of a layer's thickness in one move
# Of the outermost layers' air, in or out, if all layers are equal. Unequal ones join more often.
_LARGEST_PASSAGE = 0.55
_PROFILE_SPACING = 5.0  # m
_PEAK = "peak_supersaturation"


def _saturation(temperature: Array, pressure: Array) -> Array:
    partial = np.minimum(saturation_pressure(temperature), 0.5 * pressure)
    return np.asarray(mixing_ratio(pressure, partial))


def _regrid_weight(air: Air) -> Array:
    """Weighs the layers' sizes, so that clouds and inversions are the last to be divided anew."""
    humidity = np.minimum(1.0 + supersaturation(*air)[:, 0], 1.0)
    jumps = np.abs(np.diff(humidity, prepend=humidity[0], append=humidity[-1]))
    return np.asarray(1.0 + 0.3 * humidity + np.minimum(3.0 * (jumps[:-1] + jumps[1:]), 0.5))


def _choose_cut(places: Array, regrid_weight: Array, joined: int) -> tuple[int, float]:
    """The layer to split, and where. An outermost one gives birth to a layer of the usual size,
    so that the edges in the air do not depend on when it does."""
    sizes = np.diff(places)
    needs = np.where(sizes > _THICKEST, sizes, sizes / regrid_weight)
    needs[[0, -1]] = np.where(sizes[[0, -1]] > 1.0 + 1.2 * _THINNEST_AT_END, sizes[[0, -1]], 0.0)
    needs[joined] = 1e-9  # it splits again only if no other layer can
    split = int(needs.argmax())
    low, high = places[split : split + 2]
    if split != joined and split in (0, sizes.size - 1):
        return split, high - 1.0 if split == 0 else low + 1.0
    return split, 0.5 * (low + high)


class MovingLayers:
    def __init__(self, cloud: Cloud) -> None:
        case, _, self._shown, self._budget = cloud
        self._case, self.state, self._forcing = case, self._shown.copy(), case.groups["forcing"]
        self._fixed_heights = case.layer_edges
        self._fixed_edges = np.append(0.0, np.cumsum(self._budget.air_mass))
        heights = np.arange(0.0, self._fixed_heights[-1], _PROFILE_SPACING)
        self._profile_heights = np.union1d(heights, [*case.layer_centres, *self._fixed_heights])
        self._profile = case.initial_air(self._profile_heights)
        self._outside, self._inflow = outside_air(case, self.state)

        self._in_air = ["vapour"] * self._forcing.advects_vapour + carried_in_air(case)
        self._carried = self._in_air + particle_names(self.state)
        fields = fields_of(case, extended=True)
        for name in (name for name, field in fields.items() if "level" not in field.axes):
            (self.state.further if name in self.state.further else vars(self.state))[name] = (
                self._shown[name]
            )
        self.state.views = {}
        others = {*Air._fields, "dry_air_density", "layer_thickness", _PEAK, *self._carried}
        self._anchored = [
            name
            for name, field in fields.items()
            if "level" in field.axes and name not in others and self.state[name].size
        ]
        self._remapped: Values = {}
        self._remaps = bool(self._anchored) or not self._forcing.advects_vapour
        self._thinnest, self._has_moved = np.full(case.layer_centres.size, _THINNEST), False
        self._set_edges(self._fixed_edges)

    def _set_edges(self, edges: Array) -> None:
        self._edges, self.air_mass = edges, np.diff(edges)
        self.heights = np.interp(edges, self._fixed_edges, self._fixed_heights)
        self._to_fixed = Remap(edges, self._fixed_edges)
        self._from_fixed = Remap(self._fixed_edges, edges) if self._remaps else self._to_fixed

    def _place(self, edges: Array) -> Air:
        """Give the layers their thickness and pressure. Returns the starting air there."""
        self._set_edges(edges)
        state, heights = self.state, self.heights
        centres = 0.5 * (heights[:-1] + heights[1:])
        air = Air(*(np.interp(centres, self._profile_heights, one) for one in self._profile))
        state.layer_thickness[:, 0] = np.diff(heights)
        state.dry_air_density[:, 0] = self.air_mass / state.layer_thickness[:, 0]
        state.pressure[:, 0] = air.pressure
        return air

    def can_take(self, lifted: Array) -> bool:
        """Whether no layer would lose too much of its air."""
        fixed = self._budget.air_mass
        leaving = -lifted[0], lifted[-1]
        most = _LARGEST_CHANGE if self._case.groups["column"].layer_edges else _LARGEST_PASSAGE
        return bool(
            np.abs((lifted[1:] - lifted[:-1]) / fixed).max() <= _LARGEST_CHANGE
            and all(abs(leaving[end]) <= most * fixed[end] for end in (0, -1))
            and all(leaving[end] < 0.85 * self.air_mass[end] for end in (0, -1))
        )

    def move(self, lifted: Array | None) -> Air:
        """Follow the air [kg m-2] that passes the case's edges. Returns the air of before."""
        if not self._forcing.advects_vapour:
            self._remap_vapour()
        before = copy_air(self.state)
        self._has_moved = lifted is not None
        if lifted is not None:
            # A layer that loses air joins its neighbour in time for the next move.
            leaving = np.array([-lifted[0], lifted[-1]]) / self._budget.air_mass[[0, -1]]
            self._thinnest[[0, -1]] = np.clip(1.2 * leaving, _THINNEST_AT_END, 0.65)
            self._follow(lifted)
            if not self._forcing.advects_vapour:
                self._remap_vapour()
        for name in self._anchored:
            self.state[name][..., 0] = self._remapped[name] = self._from_fixed(
                self._shown[name][..., 0]
            )
        self.state.peak_supersaturation[:] = -1.0
        return before

    def _follow(self, lifted: Array) -> None:
        state, edges, had = self.state, self._edges, self.air_mass
        halfway = edges + 0.5 * np.interp(edges, self._fixed_edges, lifted)
        moved = edges + np.interp(halfway, self._fixed_edges, lifted)
        stretched = np.diff(moved)
        ends = np.array([moved[0] - edges[0], edges[-1] - moved[-1]])  # what enters, or leaves
        entering, leaving = np.maximum(ends, 0.0), np.zeros_like(had)
        np.add.at(leaving, [0, -1], np.maximum(-ends, 0.0))
        carried = {name: state[name] for name in self._carried}
        if self._forcing.open_sides:
            self._budget.enter_with(stretched - had - leaving, carried)
        else:
            for name in carried.keys() - {COHORT_VARIANCE.name}:
                carried[name] *= (had / stretched)[:, None]
            self._budget.enter_with(-leaving, carried)
        self._budget.enter_with(entering, {name: self._inflow[name] for name in carried})

        pressure, temperature = state.pressure[:, 0].copy(), state.temperature[:, 0]
        moved[[0, -1]] = edges[[0, -1]]
        profile = self._place(moved)
        temperature *= (profile.pressure / pressure) ** adiabatic_exponent(cell_water(state))
        outside, held = self._outside, stretched - leaving
        exponents = adiabatic_exponent(Water(outside.vapour, outside.vapour, 0.0))
        guests = outside.temperature * (profile.pressure[[0, -1]] / outside.pressure) ** exponents
        for end in (end for end in (0, -1) if entering[end] > 0.0):
            held[end] += entering[end]
            share = entering[end] / held[end]
            temperature[end] += share * (guests[end] - temperature[end])
            for name, values in carried.items():
                values[..., end, :] += share * (
                    self._inflow[name][..., end, :] - values[..., end, :]
                )
        if not self._case.has_latent_heating:
            temperature[:] = profile.temperature

    def _remap_vapour(self) -> None:
        """A layer gets the relative humidity of its place."""
        state, shown = self.state, self._shown
        humidity = shown.vapour[:, 0] / self._starting_saturation(self._fixed_heights)
        remapped = self._from_fixed.smoothly(humidity)
        state.vapour[:, 0] = self._remapped["vapour"] = remapped * self._starting_saturation(
            self.heights
        )

    def _starting_saturation(self, edges: Array) -> Array:
        centres = 0.5 * (edges[:-1] + edges[1:])
        temperature, pressure, _ = self._profile
        return _saturation(
            *(np.interp(centres, self._profile_heights, one) for one in (temperature, pressure))
        )

    def settle(self) -> None:
        """Hand what belongs to the heights back to them, and even out the layers."""
        state, shown, to_fixed = self.state, self._shown, self._to_fixed
        for name in self._anchored:
            shown[name][..., 0] += to_fixed(state[name][..., 0] - self._remapped[name])
        if not self._forcing.advects_vapour:
            vapour, change = shown.vapour[:, 0], state.vapour[:, 0] - self._remapped["vapour"]
            gains = to_fixed.like_new(self._starting_saturation(self._fixed_heights))
            vapour += to_fixed(np.minimum(change, 0.0), to_fixed.like_new(vapour))
            vapour += to_fixed(np.maximum(change, 0.0), gains)
        peak = shown.peak_supersaturation[:, 0]
        np.maximum(peak, to_fixed.highest(state.peak_supersaturation[:, 0]), out=peak)
        for _ in range(self.air_mass.size - 1 if self._has_moved else 0):
            if not self._even_out():
                break

    def _even_out(self) -> bool:
        """Join two layers and split one, if that is due."""
        index = np.arange(self._edges.size)
        places = np.interp(self._edges, self._fixed_edges, index)
        sizes = np.diff(places)
        spare = sizes / self._thinnest
        if spare.min() >= 1.0 and sizes.max() <= _THICKEST:
            return False
        regrid_weight = _regrid_weight(self.state.air)
        pairs = sizes[:-1] + sizes[1:]
        costs = pairs * np.maximum(regrid_weight[:-1], regrid_weight[1:])
        if spare.min() < 1.0:
            thinnest = int(spare.argmin())
            first = max(thinnest - 1, 0)
            joined = first + int(costs[first : thinnest + 1].argmin())
        else:
            joined = int(costs.argmin())
            if sizes.max() < 1.1 * pairs[joined]:
                return False
        dissolve_unlike_cohorts(self.state, self._case.grid.mass_edges, index[joined : joined + 2])
        split, cut = _choose_cut(
            np.delete(places, joined + 1), np.delete(regrid_weight, joined), joined
        )
        edges = np.delete(self._edges, joined + 1)
        self._divide_anew(np.insert(edges, split + 1, np.interp(cut, index, self._fixed_edges)))
        self._share_vapour(slice(split, split + 2))
        return True

    def _divide_anew(self, edges: Array) -> None:
        state, remap = self.state, Remap(self._edges, edges)
        theta = remap.smoothly(state.temperature[:, 0] / exner(state.pressure[:, 0]))
        for name in self._in_air:
            state[name][..., 0] = remap.smoothly(state[name][..., 0])
        remap.particles(state, state)
        profile = self._place(edges)
        is_heated = self._case.has_latent_heating
        state.temperature[:, 0] = (
            theta * exner(profile.pressure) if is_heated else profile.temperature
        )

    def _share_vapour(self, halves: slice) -> None:
        """A half that was more supersaturated than the whole would activate false droplets."""
        temperature, pressure, vapour = (values[halves, 0] for values in self.state.air)
        saturation, air_mass = _saturation(temperature, pressure), self.air_mass[halves]
        most = saturation * max(vapour @ air_mass / (saturation @ air_mass), 1.0)
        excess = np.maximum(vapour - most, 0.0)
        vapour += (excess * air_mass)[::-1] / air_mass - excess

    def show(self) -> Array:
        state, shown, remap = self.state, self._shown, self._to_fixed
        if self._case.has_latent_heating:
            theta = remap.smoothly(state.temperature[:, 0] / exner(state.pressure[:, 0]))
            shown.temperature[:, 0] = theta * exner(shown.pressure[:, 0])
        for name in self._in_air:
            shown[name][..., 0] = remap.smoothly(state[name][..., 0])
        remap.particles(state, shown)
        # That of the remapped air would be off by more than a cloud's own.
        return remap.smoothly(1.0 + supersaturation(*state.air)[:, 0]) - 1.0

    def _arrays(self) -> Values:
        names = (*Air._fields, "dry_air_density", "layer_thickness", *self._carried)
        return {f"layers/{name}": self.state[name] for name in names}

    def hidden_state(self) -> Values:
        return {"layers/edges": self._edges} | self._arrays()

    def resume(self, saved: Values) -> None:
        """Take up the saved layers. Without any, they start anew at the case's heights."""
        arrays, has_layers = self._arrays(), "layers/edges" in saved
        has_layers &= ("layers/cohort_number" in saved) == self.state.has_cohorts
        if has_layers:
            self._fixed_edges[-1] = saved["layers/edges"][-1]  # whose last bit may differ here
        self._set_edges(np.array(saved["layers/edges"]) if has_layers else self._fixed_edges)
        from_fixed = Remap(self._fixed_edges, self._edges)
        for key, values in arrays.items():
            values[..., 0] = from_fixed(self._shown[key.removeprefix("layers/")][..., 0])
            if has_layers and key in saved:
                part = saved_part(key, values, saved[key].size)
                part[:] = saved[key].reshape(part.shape)
