"""What a radar's user expects to see: time against height, and Doppler spectra."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from xarray import Dataset

from parcelbin.results.panels import Runs, minutes, section_edges

_NEEDED = {"radar_reflectivity", "doppler_velocity", "doppler_spectrum"}
_RANGE = 60.0  # dB that the colours span
_SPECTRAL = "Echo (dBZ per m s$^{-1}$)"
_DOWNWARD = "Downward speed (m s$^{-1}$)"


def bands(runs: Runs) -> list[tuple[str, Dataset]]:
    """A label and a result for each run and frequency."""
    return [
        (
            f"{label}, " * (len(runs) > 1) + f"{1e-9 * frequency:g} GHz",
            result.sel(frequency=frequency),
        )
        for label, result in runs.items()
        if set(result) >= _NEEDED and "frequency" in result.dims
        for frequency in result.frequency.values
    ]


def _mesh(axes: Axes, x: Any, y: Any, field: Any, label: str, **style: Any) -> None:
    mesh = axes.pcolormesh(x, y, field, rasterized=True, **style)
    axes.figure.colorbar(mesh, cax=axes.inset_axes((1.04, 0.0, 0.05, 1.0)), label=label)


def _spectra(axes: Axes, band: Dataset, spectrum: Any, y: Any) -> None:
    """`spectrum` is (y, velocity), and `y` has the edges."""
    power = 10.0 * np.log10(np.maximum(spectrum, 1e-30))
    top, speeds = max(power.max(), -40.0), band.velocity.values
    step = speeds[1] - speeds[0]
    edges = np.append(speeds, speeds[-1] + step) - 0.5 * step
    shown = np.ma.masked_less(power, top - 40.0)
    _mesh(axes, edges, y, shown, _SPECTRAL, vmin=top - 40.0, vmax=top, cmap="magma_r")
    seen = speeds[~np.ma.getmaskarray(shown).all(axis=0)]
    if seen.size:
        axes.set_xlim(min(seen[0], 0.0) - 0.5, seen[-1] + 0.5)
    axes.set_xlabel(_DOWNWARD)


def _column_row(row: Any, band: Dataset) -> None:
    times, heights = section_edges(band)
    name = "reflectivity_from_below" if "reflectivity_from_below" in band else "radar_reflectivity"
    echo = band[name].values.T
    top = max(echo.max(), -30.0)
    is_faint = echo < top - _RANGE
    label = "Echo from the ground (dBZ)" if "below" in name else "Echo (dBZ)"
    shown = np.ma.array(echo, mask=is_faint)
    _mesh(row[0], times, heights, shown, label, vmin=top - _RANGE, vmax=top, cmap="turbo")
    speed = np.ma.array(band.doppler_velocity.values.T, mask=is_faint)
    fastest = max(np.abs(speed.filled(0.0)).max(), 0.1)
    _mesh(row[1], times, heights, speed, _DOWNWARD, vmin=-fastest, vmax=fastest, cmap="RdBu")
    for axes in row[:2]:
        axes.set(xlabel="Time (min)", ylabel="Height (km)")
    # The last time at which the column's echo is near its strongest.
    strength = (10.0 ** (0.1 * band.radar_reflectivity)).sum("height").values
    now = band.isel(time=np.flatnonzero(strength >= 0.9 * strength.max())[-1])
    _spectra(row[2], band, now.doppler_spectrum.values, heights)
    row[2].set_ylabel(f"Height (km), at {float(minutes(now)):.3g} min")


def _cell_row(row: Any, band: Dataset) -> None:
    is_seen = band.radar_reflectivity > -99.0
    row[0].plot(minutes(band), band.radar_reflectivity.where(is_seen))
    row[0].set(xlabel="Time (min)", ylabel="Echo (dBZ)")
    _spectra(row[-1], band, band.doppler_spectrum.values, section_edges(band)[0])
    row[-1].set_ylabel("Time (min)")
    for axes in row[1:-1]:
        axes.plot(minutes(band), band.doppler_velocity.where(is_seen))
        axes.set(xlabel="Time (min)", ylabel=_DOWNWARD)


def radar_rows(rows: Any, runs: Runs) -> None:
    for row, (label, band) in zip(rows, bands(runs), strict=True):
        (_column_row if "height" in band.dims else _cell_row)(row, band)
        for axes in row:
            axes.set_title(label, loc="right", parse_math=False)
