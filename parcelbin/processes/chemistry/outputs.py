"""The gases, the acidity, and the budgets of sulphur and nitrogen."""

from collections.abc import Callable

import numpy as np

from parcelbin.constants import CLEAR_AIR, TRACE_NUMBER, Array
from parcelbin.core.outputs import Constant, Series, Snapshot
from parcelbin.particles.populations import all_drops
from parcelbin.physics import aqueous
from parcelbin.physics.aqueous import HNO3, NH3, SO2, SULFATE
from parcelbin.processes.chemistry.kernel import N_GASES, SALT_ALKALINITY, Solutes
from parcelbin.simd.functions import ratio

_NEUTRAL = 1e-7  # mol per litre of H+
_PER_MASS = aqueous.AIR_MOLAR_MASS / np.array(aqueous.MOLAR_MASSES[:N_GASES])


def _acidity(now: Snapshot, number: Array, mass: Array) -> tuple[Array, Array]:
    """The concentration of H+ and the water, by bin and level, from a snapshot's arrays."""
    mass = mass.transpose(1, 2, 0)
    water = np.where(number.T > TRACE_NUMBER, mass[0], 0.0)
    solutes = Solutes.among(now.case.components)
    constants = aqueous.constants_at(now.state.temperature[:, 0])
    alkalinity = ratio(np.tensordot(solutes.salts[:, SALT_ALKALINITY], mass, 1), water)
    return aqueous.acidity(ratio(solutes.moles(mass), water), constants, alkalinity), water


def _bin_ph(now: Snapshot) -> Array:
    return np.asarray(-np.log10(_acidity(now, now.number[:, 0], now.component_mass[:, 0])[0].T))


def _mean_ph(now: Snapshot) -> Array:
    drops = (np.moveaxis(one[..., 0], -1, 0).copy() for one in all_drops(now.apart))
    acidity, water = _acidity(now, *drops)
    mean = ratio((acidity * water).sum(axis=0), water.sum(axis=0))
    return np.asarray(-np.log10(np.where(water.sum(axis=0) > CLEAR_AIR, mean, _NEUTRAL)))


def _sulfate_produced(now: Snapshot) -> Array:
    component = now.case.components.index(aqueous.DISSOLVED[SO2])
    return np.asarray(0.0 - now.state.reacted_mass[component, :, 0] * _PER_MASS[SO2])


def _element_residual(*species: int) -> Callable[[Snapshot], float]:
    def residual(now: Snapshot) -> float:
        solutes, budget = Solutes.among(now.case.components), now.budget
        # The reactions only move an element between components, so they explain no change.
        had, has, added = (
            solutes.moles(mass[: len(solutes.salts)])[list(species)].sum()
            for mass in (budget.initial_held, budget.held(), budget.made(but="reacted_mass"))
        )
        return float((has - added - had) / (max(had, added) or 1.0))

    return residual


OUTPUTS = (
    Constant(
        "gas_name",
        "gas",
        None,
        "name of the gas",
        lambda case: np.array(aqueous.GASES),
        is_label=True,
    ),
    Series(
        "bin_ph",
        "cell bin",
        "1",
        "pH of the drops in the bin, 7 if it is empty",
        _bin_ph,
    ),
    Series(
        "ph",
        "cell",
        "1",
        "pH of the volume-weighted mean acidity, 7 in clear air",
        _mean_ph,
    ),
    Series(
        "gas_mole_fraction",
        "cell gas",
        "mol mol-1",
        "gas per mole of dry air",
        lambda now: now.state.gas[..., 0].T * _PER_MASS,
    ),
    Series(
        "sulfate_produced",
        "cell",
        "mol mol-1",
        "sulphate made here so far, per mole of dry air",
        _sulfate_produced,
    ),
    Series(
        "sulfur_budget_residual",
        "time",
        "1",
        "change in sulphur that no flux or source explains, over the initial or the added",
        _element_residual(SO2, SULFATE),
    ),
    Series(
        "nitrogen_budget_residual",
        "time",
        "1",
        "the same for ammonia and nitric acid",
        _element_residual(NH3, HNO3),
    ),
)
