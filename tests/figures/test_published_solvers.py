"""The stated figures of the published solvers, over the whole hour of Wang's Tables 3 to 6."""

import pytest

from tests.figures.stated import stated
from validation.wang_2007 import KERNELS, SOLVERS, wang_errors


@pytest.mark.slow
@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("solver", SOLVERS)
def test_a_solver_has_its_column_of_the_tables_of_wang_2007(solver, kernel):
    usual, of_points = stated(
        "The published solvers", "tables within {} %, or {} % for `berry_reinhardt`"
    )
    figure = of_points if solver == "berry_reinhardt" else usual
    errors = 100 * abs(wang_errors(kernel, solver)).max(axis=0)
    figure.bounds(errors)
    # Only the jump of Long's kernel takes Berry and Reinhardt's points that far from the table.
    assert kernel == "long_bott" or errors.max() < 0.24
