"""Refuses a case that would exhaust the memory or the disk, before either is taken."""

import math

from parcelbin.core.case import Case
from parcelbin.core.problems import Problems
from parcelbin.errors import InputError

MOST_OUTPUT_TIMES = 1_000_000
MOST_BINS_WITH_BREAKUP = 700  # its tables grow with the cube
LARGEST_STATE = 500e6  # bytes, of one column
MOST_STEPS = 1_000_000_000
LARGEST_TABLES = 8e9
LARGEST_OUTPUT = 200e9
LARGEST_RESULT_IN_MEMORY = 8e9


def _state_bytes(case: Case) -> float:
    sizes = case.sizes
    n_bins = sizes["category"] * sizes["bin"] + sizes["aerosol_bin"]
    return (
        8.0
        * sizes["level"]
        * (
            n_bins
            * (
                1
                + sizes["component"]
                + sizes["property"]
                + sizes["frozen_part"] * case.has_frozen_properties
            )
            + 20
        )
    )


def _table_bytes(case: Case) -> float:
    """Roughly, with the work space of one thread."""
    if not {"coagulation", "breakup"} & case.groups.keys():
        return 0.0
    n_airs = 6.0 + case.layer_edges[-1] / 400.0 if case.profile else 3.0
    pairs = (case.grid.n_bins * len(case.categories)) ** 2
    fragments = 0.2 * case.grid.n_bins**3 if "breakup" in case.groups else 0.0
    return 64.0 * pairs + n_airs * (50.0 * pairs + fragments)


def output_bytes(case: Case) -> float:
    """Roughly."""
    radar = case.groups.get("radar")
    spectra = 8.0 * case.sizes["level"] * len(radar.frequency) * radar.n_velocities if radar else 0
    return (_state_bytes(case) + spectra) * (
        1 + math.ceil(case.run.t_end / case.run.output_interval)
    )


def check_limits(case: Case, problems: Problems) -> None:
    if case.run.t_end > MOST_OUTPUT_TIMES * case.run.output_interval:
        problems.add(
            "run.output_interval",
            f"the run would have over {MOST_OUTPUT_TIMES:,} output times. Raise "
            "run.output_interval.",
        )
    elif _state_bytes(case) > LARGEST_STATE:
        problems.add(
            "column.n_levels" if case.profile else "grid",
            f"the state would take {_state_bytes(case) / 1e9:.2g} GB, and {LARGEST_STATE / 1e9:g} "
            "is the most. Use fewer levels, bins or components.",
        )
    elif output_bytes(case) > LARGEST_OUTPUT:
        problems.add(
            "run.output_interval",
            f"the output would take {output_bytes(case) / 1e9:.0f} GB, and "
            f"{LARGEST_OUTPUT / 1e9:g} is the most. Raise run.output_interval.",
        )
    if case.run.t_end > MOST_STEPS * case.dt:
        problems.add("run.dt", f"the run would take over {MOST_STEPS:,} steps. Raise run.dt.")
    if _table_bytes(case) > LARGEST_TABLES:
        problems.add(
            "grid",
            f"the tables of collisions among {case.grid.n_bins} bins would take about "
            f"{_table_bytes(case) / 1e9:.0f} GB, and {LARGEST_TABLES / 1e9:g} is the most. Use a "
            "coarser grid.",
        )
    elif "breakup" in case.groups and case.grid.n_bins > MOST_BINS_WITH_BREAKUP:
        problems.add(
            "grid",
            f"breakup takes at most {MOST_BINS_WITH_BREAKUP} bins, not {case.grid.n_bins}. "
            "Use a coarser grid.",
        )
    problems.raise_any()


def check_result_fits_memory(case: Case) -> None:
    if output_bytes(case) > LARGEST_RESULT_IN_MEMORY:
        raise InputError(
            f"{case.name}: the result would take {output_bytes(case) / 1e9:.0f} GB of memory, and "
            f"{LARGEST_RESULT_IN_MEMORY / 1e9:g} is the most. Raise run.output_interval, or use "
            "`parcelbin run`, which writes to disk as it goes."
        )
