"""Each method's normalised rates over the exact ones, as in Figs. 4 to 7 of the paper."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from xarray import Dataset


def draw_methods(result: Dataset) -> Figure:
    methods = result.scheme.values[1:]
    moments = [moment for moment in ("number", "mass") if f"{moment}_velocity" in result]
    figure = Figure(figsize=(2.7 * len(methods), 1.0 + 2.7 * len(moments)), layout="constrained")
    panels = figure.subplots(len(moments), len(methods), sharex=True, sharey="row", squeeze=False)
    radius = 1e3 * result.collected_radius.values
    for row, moment in zip(panels, moments, strict=True):
        for axes, method in zip(row, methods, strict=True):
            for name, dashes in (("exact", "-"), (method, "--")):
                curves = np.atleast_2d(result[f"{moment}_velocity"].sel(scheme=name))
                for index, curve in enumerate(curves):
                    axes.plot(radius, curve, dashes, color=f"C{index}", linewidth=1.2)
            error = 100.0 * result[f"{moment}_smape"].sel(scheme=method).item()
            axes.set(title=f"{method}: SMAPE {error:.2g} %", xscale="log")
            axes.xaxis.set(major_formatter="{x:g}", minor_formatter="")
        row[0].set(ylabel=f"Normalised {moment} rate (m s$^{{-1}}$)", ylim=(0.0, None))
    for axes in panels[-1]:
        axes.set_xlabel("Collected mean radius (mm)")
    handles = [Line2D([], [], color="k", linestyle=dashes) for dashes in ("-", "--")]
    labels = ["exact", "method"]
    for index, size in enumerate(result.coords.get("collector_radius", ())):
        handles.append(Line2D([], [], color=f"C{index}"))
        labels.append(f"collector {1e3 * size:g} mm")
    figure.legend(handles, labels, loc="outside lower center", ncols=6)
    figure.suptitle(result.attrs["title"], parse_math=False)
    return figure
