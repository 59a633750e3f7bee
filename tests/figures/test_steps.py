"""The stated figures of whole columns at short and long steps, and of the budgets."""

import pytest

import parcelbin
from parcelbin.config.shipped import shipped_cases
from tests.figures.stated import percent_off, stated
from validation import long_steps
from validation.runs import balanced_run, ignoring_warnings

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("case", long_steps.CASES)
def test_a_column_rains_alike_at_any_step(case):
    (change,) = stated("Precipitation and water paths of four columns", "within {} %")
    changes = long_steps.changes(case)
    changes.pop(long_steps.TRACES.get(case), None)
    change.bounds([100 * value for value in changes.values()])


def test_a_thin_cloud_loses_water_on_few_layers():
    (loss,) = stated(
        "A thin cloud needs many layers",
        "After an hour, `kid_mixed1` has {} % less water on 25 layers than on 50",
    )
    few, many = (
        long_steps.hour("kid_mixed1", 10, {"column.n_levels": count})["final liquid (kg m-2)"]
        for count in (25, 50)
    )
    loss.rounds(-percent_off(few, many))


@pytest.mark.parametrize("dt", [7.0, 1800.0])
@pytest.mark.parametrize("name", shipped_cases())
def test_every_shipped_case_balances_and_stays_positive(name, dt):
    """For up to half an hour, in which most of the columns begin to rain."""
    (row,) = stated("Water and every component |", "within {}")
    (headline,) = stated("Water and every component balance", "to {}, and no amount turns negative")
    with ignoring_warnings():
        end = min(parcelbin.load_case(name).run.t_end, 1800.0)
    result = balanced_run(name, {"run.dt": dt, "run.t_end": end, "run.output_interval": end})
    for figure in (row, headline):
        figure.bounds(abs(result.component_budget_residual).max().item())
