"""The kinds of panel that the figures are made of."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator
from xarray import Dataset

from parcelbin.constants import Array

Runs = Mapping[str, Dataset]  # by their labels
Quantity = Callable[[Dataset], Any]

_DASHES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (1, 3)))
_MOST_SPECTRA = 7


def run_style(index: int) -> dict[str, Any]:
    return {"color": f"C{index}", "linestyle": _DASHES[index % len(_DASHES)]}


def minutes(result: Dataset) -> Any:
    return result.time / 60.0


def curves(axes: Axes, runs: Runs, x: Quantity, y: Quantity, **settings: Any) -> None:
    """Draw one line for each run."""
    least, largest = np.inf, 0.0
    for index, result in enumerate(runs.values()):
        axes.plot(x(result), y(result), **run_style(index))
        least, largest = min(least, float(y(result).min())), max(largest, float(y(result).max()))
    if largest <= 10.0 * least:
        settings.pop("yscale", None)  # too little range for a logarithmic axis
    axes.set(**settings)


def families(
    axes: Axes, runs: Runs, series: Quantity, label: str, legend_below: bool = False
) -> None:
    """Named quantities against time. Colour tells the name, and dashes the run."""
    colours: dict[str, str] = {}
    for index, result in enumerate(runs.values()):
        for name, values in series(result).items():
            style = run_style(index)
            style["color"] = colours.setdefault(name, f"C{len(colours)}")
            axes.plot(minutes(result), values, **style)
    axes.set(xlabel="Time (min)", ylabel=label)
    if colours:
        handles = [Line2D([], [], color=colour) for colour in colours.values()]
        place: Any = {"ncols": 1 + len(colours) // 9}
        if legend_below:
            place = {"ncols": 2, "loc": "upper center", "bbox_to_anchor": (0.5, -0.2)}
        for text in axes.legend(handles, list(colours), **place).get_texts():
            text.set_parse_math(False)


def radius_axis(axes: Axes, visible: Array) -> None:
    """Logarithmic, around the given radii [um]."""
    axes.set(xlabel="Radius (µm)", xscale="log")
    if visible.size:
        axes.set_xlim(visible.min() / 1.3, visible.max() * 1.3)
        steps = (1.0, 2.0, 5.0) if visible.max() < 50.0 * visible.min() else (1.0,)
        axes.xaxis.set(
            major_locator=LogLocator(subs=steps), major_formatter="{x:g}", minor_formatter=""
        )


def spectra(
    axes: Axes, runs: Runs, amount: Quantity, label: str, decades: float | None = None
) -> None:
    """An amount (time, bin) per unit of ln r."""

    def density(result: Dataset) -> tuple[Array, Array]:
        radius = result.bin_radius.values
        return radius, np.asarray(amount(result)) / np.log(radius[1] / radius[0])

    densities(axes, runs, density, label, decades)


def densities(axes: Axes, runs: Runs, of_run: Quantity, label: str, decades: float | None) -> None:
    """`of_run` gives radii and values (time, radius). Colour tells the time, and dashes the run."""
    end = max(float(result.time[-1]) for result in runs.values()) or 1.0
    drawn: list[tuple[Array, Array]] = []
    handles = []
    for index, result in enumerate(runs.values()):
        radius, density = of_run(result)
        radius = 1e6 * radius
        filled = np.flatnonzero(density.sum(axis=1) > 1e-6 * density.sum(axis=1).max())
        picks = np.linspace(0, filled.size - 1, min(filled.size, _MOST_SPECTRA)).round().astype(int)
        for record in filled[picks]:
            time = float(result.time[record])
            style = run_style(index)
            style["color"] = colormaps["viridis"](0.92 * time / end)
            axes.plot(radius, density[record], **style)
            drawn.append((radius, density[record]))
            if index == 0:
                text = f"{time / 60:.3g} min" if end >= 600.0 else f"{time:g} s"
                handles.append(Line2D([], [], color=style["color"], label=text))
    axes.set(xlabel="Radius (µm)", ylabel=label)
    if not drawn:
        axes.text(0.5, 0.5, "none", transform=axes.transAxes, ha="center")
        return
    peak = max(values.max() for _, values in drawn)
    lowest = peak * 10.0 ** -(decades or 3.0)
    visible = np.concatenate([radius[values > lowest] for radius, values in drawn])
    radius_axis(axes, visible)
    if decades:
        axes.set(yscale="log", ylim=(lowest, 3.0 * peak))
    else:
        axes.set_ylim(0.0, 1.05 * peak)
    if handles:
        axes.legend(handles=handles, loc="center left", bbox_to_anchor=(1.0, 0.5), handlelength=1.0)


def section_edges(result: Dataset) -> tuple[Array, Array]:
    """The edges of the records [min], and of any layers [km]."""
    time = minutes(result).values
    times = np.concatenate([time[:1], 0.5 * (time[1:] + time[:-1]), [max(time[-1], 1e-6)]])
    bounds = result.height_bounds.values if "height" in result.dims else np.zeros((1, 2))
    return times, 1e-3 * np.append(bounds[:, 0], bounds[-1, 1])


def sections(
    panels: Sequence[Axes],
    runs: Runs,
    quantity: Quantity,
    label: str,
    colours: str,
    decades: float | None = None,
) -> None:
    """A time-height section for each run, on one colour scale; what is negligible stays white.

    Reversed colours are for a quantity of either sign.
    """
    fields = [quantity(result).values.T for result in runs.values()]
    peak = max(max(np.abs(field).max() for field in fields), 1e-4)
    lowest, is_signed = peak * 10.0 ** -(decades or 3.0), colours.endswith("_r")
    scale = LogNorm(lowest, peak) if decades else Normalize(-peak * is_signed, peak)
    for axes, field, result in zip(panels, fields, runs.values(), strict=True):
        times, heights = section_edges(result)
        shown = np.ma.masked_where(np.abs(field) < lowest, field)
        mesh = axes.pcolormesh(times, heights, shown, norm=scale, cmap=colours, rasterized=True)
        axes.set(xlabel="Time (min)", ylabel="Height (km)")
        axes.figure.colorbar(mesh, cax=axes.inset_axes((1.04, 0.0, 0.05, 1.0)), label=label)
