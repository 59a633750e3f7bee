"""The terms in which a process declares its rates.

With `&rates` the state has running sums, the accumulators. The model adds each process's change of
the `AMOUNTS` to them, and a process's kernels add the parts of it that only they know.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.categories import AMOUNTS, KINDS
from parcelbin.core.state import State

Named = Mapping[str, Array]


class Term(NamedTuple):
    """A rate in the output."""

    name: str
    description: str
    effects: dict[str, int]  # the factor with which it enters the budget of an amount
    unit: str = "kg kg-1 s-1"


@dataclass(frozen=True, kw_only=True)
class Rates:
    """A process's rates. By default they are `KIND_NAME_rate` and `KIND_NAME_number_rate`."""

    # The names under which its change is summed, if not its own. Processes may share one.
    changes: tuple[str, ...] = ()
    # For two such names: the cells whose change goes to the second, from the state before a step.
    divide: Callable[[State], NDArray[np.bool_]] | None = None
    sums: tuple[str, ...] = ()  # that it adds to itself. Without `attribute`, each is `SUM_rate`.
    terms: Callable[[Case], Iterable[Term]] | None = None
    # Gives the terms' values from all accumulators per second, and from the amounts now held.
    attribute: Callable[[Named, Named], Named] | None = None
    # Released hosts have these rows in every case with rates, whether the process runs or not.
    is_always_held: bool = False

    def rows_in(self, case: Case) -> slice:
        """The place of its `sums` among the accumulators, which is empty without `&rates`."""
        if not (case.accumulators and self.sums):
            return slice(0)
        first = case.accumulators.index(self.sums[0])
        return slice(first, first + len(self.sums))


def rows_of_change(name: str) -> list[str]:
    """The accumulators of one change."""
    return [f"{name}/{amount}" for amount in AMOUNTS]


def change_in(sums: Named, name: str) -> dict[str, Array]:
    """One change, by amount."""
    return {amount: sums[f"{name}/{amount}"] for amount in AMOUNTS}


def signed_rates(name: str, change: Named, signs: tuple[int, ...] = (1,) * len(KINDS)) -> Named:
    """A change as the rates of water and number, with a sign for each kind."""
    rates = {}
    for kind, sign in zip(KINDS, signs, strict=True):
        rates[f"{kind}_{name}_rate"] = sign * change[f"{kind}_water"]
        rates[f"{kind}_{name}_number_rate"] = sign * change[f"{kind}_number"]
    return rates


def kinds_of(case: Case) -> tuple[str, ...]:
    """Cloud, rain, and the case's frozen categories."""
    return KINDS[: 1 + len(case.categories)]


def of_water(name: str, text: str, **signs: int) -> Term:
    """The term of a transfer of water, with its factor for each kind."""
    effects = {f"{kind}_water": sign for kind, sign in signs.items()}
    return Term(f"{name}_rate", f"water: {text}", effects)


def of_number(name: str, text: str, **signs: int) -> Term:
    """The term of a transfer of particles, with its factor for each kind."""
    effects = {f"{kind}_number": sign for kind, sign in signs.items()}
    return Term(f"{name}_number_rate", f"number: {text}", effects, "kg-1 s-1")


def water_and_number(name: str, text: str, **signs: int) -> Iterator[Term]:
    yield of_water(name, text, **signs)
    yield of_number(name, text, **signs)


def threshold_crossing() -> Iterator[Term]:
    """The terms of any process in which drops grow where they are."""
    text = "drops grow across the threshold, or with a minus sign shrink across it"
    return water_and_number("threshold_crossing", text, cloud=-1, rain=1)
