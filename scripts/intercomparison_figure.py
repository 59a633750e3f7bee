"""Draw kid_warm1_intercomparison beside three other schemes, into docs/figures."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from matplotlib.figure import Figure

import parcelbin
from parcelbin.results.figures import saving
from validation.reference import read_reference

OTHERS = {"thompson09": "Thompson", "morrison": "Morrison", "tau": "TAU"}
OURS = {
    "parcelbin": {},
    "with a host's numerics": {"condensation.droplets": "bins", "column.layers": "fixed"},
}

with saving(ROOT / "docs" / "figures" / "warm1_schemes.png") as save:
    figure, table = (
        Figure(figsize=(8.5, 3.2), layout="constrained"),
        read_reference("warm1_other_schemes.csv"),
    )
    path, rain = figure.subplots(1, 2)
    for name, label in OTHERS.items():
        path.plot(table["time_s"] / 60.0, table[f"{name}_lwp"])
        rain.plot(table["time_s"] / 60.0, table[f"{name}_rain"], label=label)
    for (label, settings), dashes in zip(OURS.items(), ("-", "--"), strict=True):
        result = parcelbin.run("kid_warm1_intercomparison", settings)
        path.plot(result.time / 60.0, result.liquid_water_path, f"k{dashes}")
        rain.plot(result.time / 60.0, result.accumulated_precipitation, f"k{dashes}", label=label)
    path.set(xlabel="Time (min)", ylabel="Liquid water path (kg m$^{-2}$)")
    rain.set(xlabel="Time (min)", ylabel="Rain so far (mm)")
    figure.legend(loc="outside right center")
    save(figure)
