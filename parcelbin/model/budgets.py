"""The budgets of the components, the properties, and any other quantity that a field counts as."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.process import Field, Role
from parcelbin.core.state import State
from parcelbin.model.fields import array_shapes, fields_of
from parcelbin.processes import PROCESSES

_SAVED = ("entered", "initial", "initial_held")


class Ledger:
    """Adds up the fields of a column by quantity. The components are the first quantities."""

    def __init__(
        self, components: Sequence[str], properties: Sequence[str], fields: Iterable[Field]
    ) -> None:
        self.quantities = [*components, *properties]
        self.rows: dict[str, slice | list[int]] = {}  # by field
        self._terms: dict[Role, list[tuple[Field, tuple[int, ...]]]] = {role: [] for role in Role}
        by_axis = {"component": components, "property": properties}
        for field in fields:
            if field.role:
                own = next((axis for axis in field.axes if axis in by_axis), None)
                names = by_axis[own] if own else field.quantities
                self.quantities += [name for name in names if name not in self.quantities]
                rows = [self.quantities.index(name) for name in names]
                is_run = rows and rows == list(range(rows[0], rows[-1] + 1))  # a slice is quicker
                self.rows[field.name] = slice(rows[0], rows[-1] + 1) if is_run else rows
                kept = (own or field.axes[0] * (len(names) > 1), "level")
                summed = [at for at, axis in enumerate(field.axes) if axis not in kept]
                self._terms[field.role].append((field, tuple(summed)))

    def total(
        self, state: State | Mapping[str, Array], role: Role, air_mass: Array, gross: bool = False
    ) -> Array:
        """The sum of a role's fields, with `air_mass` in each level. `gross` ignores signs."""
        ground, terms = np.zeros(len(self.quantities)), self._terms[role]
        if not terms:
            return ground
        aloft = np.zeros((len(ground), air_mass.size))
        for field, summed in (term for term in terms if term[0].name in state):
            values = np.abs(state[field.name]) if gross else state[field.name]
            sums = aloft if "level" in field.axes else ground
            sums[self.rows[field.name]] += np.add.reduce(values, summed)
        total: Array = aloft @ air_mass + ground
        return total


def ledger_of(case: Case) -> Ledger:
    fields = fields_of(case, extended=True)
    shapes = array_shapes(fields.values(), case.sizes | {"column": 1})
    names = [substance.name for substance in case.components]
    return Ledger(names, case.properties, (one for one in fields.values() if all(shapes[one.name])))


class Budget:
    """The budgets of a run: per m2 in a column, and else per kg of dry air."""

    def __init__(self, case: Case, state: State) -> None:
        self._ledger, self._state, self._n_components = ledger_of(case), state, len(case.components)
        self.quantities = self._ledger.quantities
        in_layers = (state.dry_air_density * state.layer_thickness)[:, 0]
        self.air_mass = in_layers if case.profile else np.ones(1)
        self.entered = np.zeros(len(self.quantities))  # net, through the boundaries
        self.initial, self.initial_held = self.inventory(), self.held()

    def total(self, role: Role, gross: bool = False) -> Array:
        return self._ledger.total(self._state, role, self.air_mass, gross)

    def enter(self, field_name: str, gain: Array) -> None:
        """Count what the rows of a field have gained from outside."""
        if rows := self._ledger.rows.get(field_name):
            self.entered[rows] += gain.reshape(len(self.entered[rows]), -1).sum(axis=1)

    def enter_with(self, air_mass: Array, carried: Mapping[str, Array]) -> None:
        """Count what some air has brought in its fields; it is negative where it has left."""
        self.entered += self._ledger.total(carried, Role.HELD, air_mass)

    def held(self) -> Array:
        """What is held, with all that has left and without all that has entered."""
        return self.total(Role.HELD) - self.entered + self.total(Role.LOST)

    def inventory(self) -> Array:
        """What is `held` less what has been made, which should stay as it was."""
        return self.held() - self.total(Role.MADE)

    def made(self, but: str) -> Array:
        """What the sources have added, without one field of theirs."""
        state = self._state
        others = {name: state[name] for name in self._ledger.rows if name != but and name in state}
        return self._ledger.total(others, Role.MADE, self.air_mass)

    def residuals(self) -> Array:
        """The errors over a component's initial or made mass, or else over the gross amount."""
        scale = np.maximum(self.initial, self.total(Role.MADE, True))
        if len(scale) > self._n_components:
            gross = (
                np.abs(scale) + np.abs(self.entered) + sum(self.total(role, True) for role in Role)
            )
            scale[self._n_components :] = gross[self._n_components :]
        return (self.inventory() - self.initial) / np.where(scale > 0.0, scale, 1.0)

    def saved(self) -> dict[str, Array]:
        """Views of what a restart needs. The further quantities may change, and so go by name."""
        parts = {name: getattr(self, name)[: self._n_components] for name in _SAVED}
        for row, quantity in enumerate(self.quantities[self._n_components :], self._n_components):
            parts |= {f"{name}/{quantity}": getattr(self, name)[row : row + 1] for name in _SAVED}
        return parts

    def restore(self, saved: Mapping[str, Array]) -> None:
        """Take up saved budgets, once the state is restored. A new quantity's starts here."""
        self.initial, self.initial_held = self.inventory(), self.held()
        for name, part in self.saved().items():
            part[:] = saved.get(name, part)
        # The state has no field for a source that has been switched off, so its mass has entered.
        for field in (field for process in PROCESSES for field in process.fields):
            is_source = field.role == Role.MADE and field.axes == ("component", "column")
            if is_source and field.name in saved and field.name not in self._state:
                self.entered[: self._n_components] += saved[field.name]
