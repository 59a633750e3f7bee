"""Draw the result of coupled_host: python draw_difference.py RESULT.csv FIGURE.png"""

import sys

import numpy as np
from matplotlib.figure import Figure

table = np.genfromtxt(sys.argv[1], delimiter=",", names=True)
figure = Figure(figsize=(11.0, 3.6), layout="constrained")
path, *rates = figure.subplots(1, 3)
columns = np.unique(table["column"])
for index, column in enumerate(columns[:: max(columns.size // 3, 1)]):
    own, colour = table[table["column"] == column], f"C{index}"
    path.plot(own["time"] / 60.0, own["water_path"], color=colour, label=f"column {column:.0f}")
    for axes, name in zip(rates, ("autoconversion", "accretion"), strict=True):
        for scheme, dashes in (("host", "--"), ("bin", "-")):
            axes.plot(own["time"] / 60.0, 3600.0 * own[f"{scheme}_{name}"], dashes, color=colour)
        axes.set(xlabel="Time (min)", ylabel=f"{name.title()} (mm h$^{{-1}}$)")
path.set(xlabel="Time (min)", ylabel="The host's water path (kg m$^{-2}$)")
path.legend(frameon=False)
rates[0].legend(
    ["the host's scheme", "parcelbin on its state"], frameon=False, loc="upper right", fontsize=8
)
figure.savefig(sys.argv[2], dpi=150)
