"""How far bulk schemes are from the bin model, summed as a table streams by, and their figure."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from parcelbin.bulk.schemes.state import RATES
from parcelbin.constants import Array
from parcelbin.rate_tables.columns import describe
from parcelbin.rate_tables.states import Block

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MEASURES = {
    "states": "states in which the bin model's rate matters",
    "sum_ratio": "the scheme's sum over the bin model's, over all states",
    "median_factor": "median of the factor by which the scheme is off, either way",
    "within_factor_2": "share of the states in which it is within a factor of 2",
}
# Below these, per m3 and second, a rate does nothing within the life of a cloud.
_LEAST_MASS_RATE, _LEAST_EVENTS = 1e-14, 1e-4
_MOST_POINTS = 2000  # in a figure
_RESOLUTION, _N_CLASSES = 0.002, 5000  # of the histogram of the errors, in decades


def _least(rate: str) -> float:
    return _LEAST_MASS_RATE if rate.endswith("mass") else _LEAST_EVENTS


class Judge:
    def __init__(self, schemes: Iterable[str]) -> None:
        self.schemes = list(schemes)
        self._sums: dict[tuple[str, str], Array] = {}
        self._sample: dict[str, Array] = {}  # every `_stride`th row
        self._stride, self._count = 1, 0
        self._by_time: dict[tuple[float, float], Array] = {}  # sums over a run's cells

    def add(self, block: Block) -> None:
        rows = block.good_rows()
        values = {name: one[rows] for name, one in block.values.items() if name.endswith(RATES)}
        for scheme, rate in ((scheme, rate) for scheme in self.schemes for rate in RATES):
            if (theirs := values.get(f"{scheme}_{rate}")) is not None:
                matters = values[rate] > _least(rate)
                factors = theirs[matters] / values[rate][matters]
                logs = np.abs(np.log10(np.maximum(np.nan_to_num(factors), 1e-99)))
                counts = np.bincount(
                    np.minimum(logs / _RESOLUTION, _N_CLASSES - 1).astype(int), minlength=_N_CLASSES
                )
                new = [
                    theirs.sum(),
                    values[rate].sum(),
                    np.count_nonzero(logs <= math.log10(2.0)),
                    *counts,
                ]
                self._sums[scheme, rate] = self._sums.get((scheme, rate), 0.0) + np.array(new)
        picked = slice(-self._count % self._stride, None, self._stride)
        self._sample = {
            name: np.append(self._sample.get(name, []), one[picked]) for name, one in values.items()
        }
        self._count += rows.size
        while self._count > _MOST_POINTS * self._stride:
            self._sample = {name: one[::2] for name, one in self._sample.items()}
            self._stride *= 2
        if "time" in block.values:
            keys = zip(
                *(block.values[name][rows].tolist() for name in ("threshold_radius", "time")),
                strict=True,
            )
            for key, row in zip(
                keys, np.column_stack([*values.values(), np.ones(rows.size)]), strict=True
            ):
                self._by_time[key] = self._by_time.get(key, 0.0) + row

    def errors(self) -> dict[tuple[str, str], tuple[float, ...]]:
        """The `MEASURES`, by scheme and rate."""
        found = {}
        for key, (theirs, ours, near, *counts) in self._sums.items():
            count, middle = sum(counts), np.searchsorted(np.cumsum(counts), 0.5 * sum(counts))
            median = 10.0 ** ((middle + 0.5) * _RESOLUTION) if middle < _N_CLASSES - 1 else math.inf
            found[key] = (
                (count, theirs / ours, median, near / count) if count else (0.0, *[math.nan] * 3)
            )
        return found

    def _scatter(self, axes: Any, rate: str, unit: str) -> None:
        ours = self._sample[rate]
        matters = ours > max(_least(rate), 1e-7 * ours.max(initial=0.0))
        ends = (ours[matters].min() / 30.0, ours.max() * 300.0) if matters.any() else (0.1, 10.0)
        axes.plot(ends, ends, color="k", linewidth=0.8)
        for index, scheme in enumerate(self.schemes):
            if (theirs := self._sample.get(f"{scheme}_{rate}")) is not None:
                style = {"color": f"C{index}", "markersize": 5.0 if ours.size < 200 else 1.5}
                axes.plot(
                    ours[matters], np.clip(theirs[matters], *ends), "o", clip_on=False, **style
                )
        axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends)
        axes.set(xlabel=f"Bin model ({unit})", ylabel="Scheme; on the frame if beyond it")

    def _history(self, axes: Any, rate: str, unit: str) -> None:
        radius = min(self._by_time)[0]
        times = sorted(time for own, time in self._by_time if own == radius)
        sums = np.array([self._by_time[radius, time] for time in times]).T
        means = dict(zip(self._sample, sums[:-1] / sums[-1], strict=True))
        axes.plot(np.array(times) / 60.0, means[rate], color="k", linewidth=2.2)
        for index, scheme in enumerate(self.schemes):
            if f"{scheme}_{rate}" in means:
                axes.plot(np.array(times) / 60.0, means[f"{scheme}_{rate}"], color=f"C{index}")
        peak = max(means[rate].max(), _least(rate))
        highest = max(np.nanmax(line.get_ydata(), initial=peak) for line in axes.lines)
        axes.set(ylim=(1e-4 * peak, 2.0 * highest), xlabel="Time (min)")
        axes.set(yscale="log", ylabel=f"Mean in cloud, {1e6 * radius:g} µm ({unit})")

    def figure(self) -> "Figure":
        from matplotlib.figure import Figure
        from matplotlib.lines import Line2D

        shown = ("autoconversion_mass", "accretion_mass", "rain_self_collection")
        rates = [one for one in RATES if any(one == rate for _, rate in self._sums)]
        rates = [one for one in rates if one in shown] or rates
        rows = [self._scatter, self._history][: 2 if self._by_time else 1]
        figure = Figure(
            figsize=(max(3.8 * len(rates), 7.0), 3.4 * len(rows) + 0.9), layout="constrained"
        )
        for draw, panels in zip(
            rows, figure.subplots(len(rows), len(rates), squeeze=False), strict=True
        ):
            for axes, rate in zip(panels, rates, strict=True):
                draw(
                    axes,
                    rate,
                    describe(rate)["units"].replace("-3", "$^{-3}$").replace("-1", "$^{-1}$"),
                )
                axes.set_title(rate.removesuffix("_mass").replace("_", " ").capitalize())
        colours = ["k", *(f"C{index}" for index in range(len(self.schemes)))]
        handles = [Line2D([], [], color=colour, linewidth=3.0) for colour in colours]
        figure.legend(handles, ["bin model", *self.schemes], loc="outside lower center", ncols=5)
        return figure
