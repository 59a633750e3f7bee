"""An hour of whole columns, with the shortest and the longest steps."""

from parcelbin.results.outcome import outcome
from validation.runs import balanced_run

CASES = ("kid_warm1", "bomex_rain", "kid_mixed1", "kid_deep2")
# These paths are a small part of their cloud, and change far more than the others.
TRACES = {"kid_mixed1": "final graupel (kg m-2)", "kid_deep2": "final ice (kg m-2)"}


def hour(case, dt, overrides=None):
    """What has landed after an hour and the final paths, by their headings."""
    times = {"run.dt": dt, "run.t_end": 3600, "run.output_interval": 1800}
    found = outcome(balanced_run(case, times | (overrides or {})))
    return {name: value for name, value in found.items() if name.startswith(("landed", "final"))}


def changes(case):
    """The relative change in each of those figures, from steps of 1 s to steps of 1800 s."""
    short, long = hour(case, 1), hour(case, 1800)
    return {name: long[name] / short[name] - 1 for name in short}
