"""From the accumulators to the named rates, by what each process declares."""

from collections.abc import Iterable, Iterator

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.keys import Groups
from parcelbin.core.process import Process
from parcelbin.core.rates import (
    Named,
    Rates,
    Term,
    change_in,
    kinds_of,
    rows_of_change,
    signed_rates,
    water_and_number,
)
from parcelbin.processes import PROCESSES, running_processes


def declared_rates(processes: Iterable[Process]) -> Iterator[tuple[str, Rates, tuple[str, ...]]]:
    """The name, the declared rates and the names of the change of each process that has rates."""
    for process in processes:
        if process.rates:
            yield process.name, process.rates, process.rates.changes or (process.name,)


def accumulators_of(groups: Groups) -> tuple[str, ...]:
    """The names of the rows. Those that every case has come first, and so keep their places."""
    if "rates" not in groups:
        return ()
    rows: list[str] = []
    always = [one for one in PROCESSES if one.rates and one.rates.is_always_held]
    for processes in (always, running_processes(groups)):
        declared = list(declared_rates(processes))
        rows += [row for *_, names in declared for name in names for row in rows_of_change(name)]
        rows += [row for _, rates, _ in declared for row in rates.sums]
    return tuple(dict.fromkeys(rows))


def _net_gains(case: Case, name: str, text: str) -> Iterator[Term]:
    for kind in kinds_of(case):
        yield from water_and_number(f"{kind}_{name}", text.format(kind), **{kind: 1})


def terms_of(case: Case) -> list[Term]:
    """The terms of the processes, and last the transport, which is the rest of each change."""
    terms: list[Term] = []
    for name, rates, _ in declared_rates(running_processes(case.groups)):
        usual = _net_gains(case, name, f"net gain of {{}} by {name}")
        terms += rates.terms(case) if rates.terms else usual
    terms += _net_gains(
        case, "transport", "the rest of the gain of {}, by the air's motion and mixing"
    )
    return list({term.name: term for term in terms}.values())


def named_rates(case: Case, sums: Array, held: Named) -> dict[str, Array]:
    """All rates but those of transport, from the accumulators per second and the amounts `held`."""
    by_name, found = dict(zip(case.accumulators, sums, strict=True)), dict[str, Array]()
    for name, rates, changes in declared_rates(running_processes(case.groups)):
        if rates.attribute:
            own = rates.attribute(by_name, held)
        else:
            own = {f"{row}_rate": by_name[row] for row in rates.sums}
            own |= signed_rates(name, change_in(by_name, changes[0]))
        found = {**own, **found}  # the first process to give a rate decides it
    return found
