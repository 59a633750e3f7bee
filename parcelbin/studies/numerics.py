"""One case with the model's own numerics, and with those of a host's bin scheme."""

from typing import Any

from parcelbin.config.loading import vary_case
from parcelbin.core.case import Case
from parcelbin.errors import InputError, quietly
from parcelbin.model.splitting_steps import longest_splitting_step


def numerical_variants(case: Case) -> dict[str, Case]:
    """The cases by label: the default, each of a host's methods that applies, and all of them."""
    own: dict[str, Any] = {"run.output_variables": None}
    hosts: dict[str, dict[str, Any]] = {}
    if case.modes and "condensation" in case.groups:
        own["condensation.droplets"] = "cohorts"
        hosts["fixed bins"] = {"condensation.droplets": "bins"}
    if "forcing" in case.groups:
        own["column.layers"] = "moving"
        hosts["fixed layers"] = {"column.layers": "fixed"}
    best = vary_case(case, own | {"run.coupling": None})
    splitting_step = longest_splitting_step(best, with_driver="forcing" in case.groups)
    if splitting_step < min(case.dt, case.run.output_interval):
        hosts["one splitting step in each dt"] = {"run.coupling": "once"}
    if not hosts:
        raise InputError(
            f"{case.name}: has no activation, no forcing and no long step, so a host's numerics "
            "are the same. Compare solvers with --solvers."
        )
    if len(hosts) > 1:
        hosts["all, as in a host"] = {
            key: one for each in hosts.values() for key, one in each.items()
        }
    with quietly():  # of the very errors that these runs are meant to show
        return {"default": best} | {label: vary_case(best, each) for label, each in hosts.items()}
