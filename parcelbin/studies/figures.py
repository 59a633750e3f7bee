"""The spectra of a study, over its reference."""

import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from parcelbin.results.figures import saving
from parcelbin.results.panels import radius_axis, run_style
from parcelbin.simulation.schedule import output_times
from parcelbin.studies.trials import Study

_DECADES = 7


def _draw(study: Study) -> Figure:
    case = next(iter(study.trials.values())).case
    times = list(output_times(case.run))
    records = sorted({len(times) // 2, len(times) - 1})
    factor, unit = (1.0, "kg m$^{-2}$") if case.run.driver == "column" else (1e3, "g m$^{-3}$")
    lines = [
        (
            "reference",
            study.reference.grid,
            study.reference.spectra,
            {"color": "0.75", "linewidth": 4},
        )
    ]
    for index, (label, trial) in enumerate(study.trials.items()):
        lines.append((label, trial.case.grid, trial.spectra, run_style(index)))

    figure = Figure(figsize=(4.2 * len(records) + 2.0, 6.0), layout="constrained")
    for record, (linear, logarithmic) in zip(
        records, figure.subplots(2, len(records), squeeze=False).T, strict=True
    ):
        drawn = []
        for label, grid, spectra, style in lines:
            drawn.append(
                (
                    1e6 * grid.radius_centres,
                    factor * spectra[record] * 3.0 / math.log(grid.mass_ratio),
                )
            )
            linear.plot(*drawn[-1], label=label, **style)
            logarithmic.plot(*drawn[-1], **style)
        peak = max(max(values.max() for _, values in drawn), 1e-12)
        lowest = peak * 10.0**-_DECADES
        for axes, least in ((linear, 1e-3 * peak), (logarithmic, lowest)):
            radius_axis(axes, np.concatenate([radius[values > least] for radius, values in drawn]))
            axes.set_ylabel(f"d$M$/d ln $r$ ({unit})")
        linear.set(title=f"{times[record] / 60:.3g} min", ylim=(0.0, 1.05 * peak))
        logarithmic.set(yscale="log", ylim=(lowest, 3.0 * peak))
    figure.legend(*linear.get_legend_handles_labels(), loc="outside right center")
    figure.suptitle(f"{case.name} against {study.reference.description}", parse_math=False)
    return figure


def plot_study(study: Study, target: Path) -> None:
    with saving(target) as save:
        save(_draw(study))
