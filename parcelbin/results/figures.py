"""One figure for each driver."""

import io
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from xarray import Dataset

from parcelbin.constants import RAIN_RADIUS
from parcelbin.errors import InputError
from parcelbin.io.files import check_writable, replacing
from parcelbin.physics.thermodynamics import saturation_ratio_of_water_to_ice
from parcelbin.results import aerosol_panels
from parcelbin.results.accuracy import mass_spectra
from parcelbin.results.panels import Runs, curves, families, minutes, run_style, sections, spectra
from parcelbin.results.radar_panels import bands, radar_rows
from parcelbin.results.rate_panels import has_rates, rate_panels

_FORMATS = (".png", ".pdf", ".svg")
_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-3, 5),
    "axes.formatter.use_mathtext": True,
    "axes.xmargin": 0.02,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.4,
    "text.parse_math": True,
}
_TIME = "Time (min)"


class _ShownFigure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows it without pyplot."""
        image = io.BytesIO()
        with styled():
            self.savefig(image, format="png", dpi=100)
        return image.getvalue()


def _grid(runs: Runs, n_rows: int, n_columns: int, width: float) -> tuple[Figure, Any]:
    """The panels to fill. Any radar and any rates get rows of their own below them."""
    n_plain = n_rows + len(bands(runs))
    figure = _ShownFigure(
        figsize=(width, 2.7 * n_plain + 3.3 * has_rates(runs) + 0.4), layout="constrained"
    )
    axes = figure.subplots(n_plain + has_rates(runs), n_columns, squeeze=False)
    radar_rows(axes[n_rows:n_plain], runs)
    if has_rates(runs):
        rate_panels(list(axes[-1]), runs)
    return figure, axes[:n_rows]


def _per_volume(name: str, factor: float) -> Callable[[Dataset], Any]:
    return lambda result: factor * result[name] * result.dry_air_density


def _frozen(runs: Runs) -> list[str]:
    return [
        name
        for name in ("ice", "graupel")
        if any(f"{name}_mass" in result for result in runs.values())
    ]


def _holds(runs: Runs, name: str) -> bool:
    return any(result[name].any() for result in runs.values())


def _with_frozen(runs: Runs) -> Runs:
    """Runs without ice get zeros, if others have it."""
    kinds = ("number", "mass", "water", "water_path")
    return {
        label: result.assign(
            {
                f"{name}_{kind}": 0.0 * result[f"liquid_{kind}"]
                for name in _frozen(runs)
                for kind in kinds
                if f"{name}_{kind}" not in result and f"liquid_{kind}" in result
            }
        )
        for label, result in runs.items()
    }


def _box(runs: Runs) -> Figure:
    has_aerosol = aerosol_panels.shows_aerosol(runs)
    has_drops = not has_aerosol or any(
        _holds(runs, f"{name}_mass") for name in ("liquid", *_frozen(runs))
    )
    figure, axes = _grid(runs, has_drops * (2 + len(_frozen(runs))) + has_aerosol, 2, 9.0)
    if has_aerosol:
        aerosol_panels.box_row(axes[-1], runs)
    if not has_drops:
        return figure
    number, mass = _per_volume("liquid_number", 1e-6), _per_volume("liquid_mass", 1e3)
    spectra(axes[0, 0], runs, mass, "Liquid d$M$/d ln $r$ (g m$^{-3}$)")
    spectra(axes[1, 0], runs, number, "Liquid d$N$/d ln $r$ (cm$^{-3}$)", decades=8)
    moments: dict[str, Callable[[Dataset], Any]] = {
        "Number, $M_0$ (cm$^{-3}$)": _per_volume("droplet_number", 1e-6),
        "Second moment, $M_2$ (g$^2$ m$^{-3}$)": lambda result: (
            mass(result) * 1e3 * result.bin_mass
        ).sum("bin"),
    }
    for panel, (label, moment) in zip(axes[:2, 1], moments.items(), strict=True):
        curves(panel, runs, minutes, moment, xlabel=_TIME, ylabel=label, yscale="log")
    for row, name in zip(axes[2:], _frozen(runs), strict=False):
        spectra(
            row[0],
            runs,
            _per_volume(f"{name}_mass", 1e3),
            f"{name.title()} d$M$/d ln $r$ (g m$^{{-3}}$)",
        )
        curves(
            row[1],
            runs,
            minutes,
            _per_volume(f"{name}_water", 1e3),
            xlabel=_TIME,
            ylabel=f"{name.title()} (g m$^{{-3}}$)",
        )
    return figure


def _varies(runs: Runs, quantity: Callable[[Dataset], Any]) -> bool:
    return (
        len(
            {
                float(end)
                for result in runs.values()
                for end in quantity(result).fillna(0.0).quantile([0, 1])
            }
        )
        > 1
    )


def _parcel(runs: Runs) -> Figure:
    profiles: dict[str, Callable[[Dataset], Any]] = {
        "Supersaturation (%)": lambda result: 100.0 * result.supersaturation,
        "Droplets (mg$^{-1}$)": lambda result: 1e-6 * result.droplet_number,
        "Liquid water (g kg$^{-1}$)": lambda result: 1e3 * result.liquid_water,
        "Temperature (K)": lambda result: result.air_temperature,
        "Effective radius (µm)": lambda result: 1e6 * result.effective_radius,
    }
    if _frozen(runs):
        profiles["Saturation over ice"] = lambda result: (
            (1.0 + result.supersaturation)
            * saturation_ratio_of_water_to_ice(result.air_temperature.values)
        )
        profiles["Ice (g kg$^{-1}$)"] = lambda result: 1e3 * result.ice_water
        profiles["Graupel (g kg$^{-1}$)"] = lambda result: 1e3 * result.graupel_water
        profiles["Ice crystals (g$^{-1}$)"] = lambda result: 1e-3 * result.ice_number.sum("bin")
    if all("ph" in result for result in runs.values()):
        profiles["pH"] = lambda result: result.ph.where(result.liquid_water > 1e-6)
        profiles["New sulphate (ppt)"] = lambda result: 1e12 * result.sulfate_produced
        profiles["SO$_2$ in the air (ppt)"] = lambda result: 1e12 * result.gas_mole_fraction[:, 0]
    profiles["Spectral width (µm)"] = lambda result: 1e6 * result.spectral_width
    profiles["Updraft (m s$^{-1}$)"] = lambda result: result.updraft
    profiles["Reflectivity (dBZ)"] = lambda result: result.reflectivity.where(
        result.reflectivity > -99
    )
    kinds = [name for name in ("liquid", *_frozen(runs)) if _holds(runs, f"{name}_number")]
    profiles = {
        label: one for label, one in profiles.items() if _varies(runs, one) or "Supers" in label
    }
    n_panels = len(profiles) + len(kinds) + aerosol_panels.shows_aerosol(runs)
    figure, axes = _grid(runs, -(-n_panels // 3), 3, 10.5)
    for panel, (label, quantity) in zip(axes.flat, profiles.items(), strict=False):
        curves(
            panel,
            runs,
            quantity,
            lambda result: result.parcel_height,
            xlabel=label,
            ylabel="Height above the start (m)",
        )
    peak = max(100.0 * float(result.supersaturation.max()) for result in runs.values())
    if peak > 1e-3:
        axes[0, 0].set_xlim(-0.25 * peak, 1.15 * peak)
    spare = list(axes.flat[len(profiles) :])
    for name in kinds:
        is_broad = name != "liquid" or any("rebound_rate" in result for result in runs.values())
        label = f"{name.title()} d$N$/d ln $r$ (cm$^{{-3}}$)"
        spectra(
            spare.pop(0), runs, _per_volume(f"{name}_number", 1e-6), label, 8 if is_broad else None
        )
    if aerosol_panels.shows_aerosol(runs):
        aerosol_panels.dry_spectra(spare.pop(0), runs)
    for panel in spare:
        panel.remove()
    return figure


def _frozen_rows(axes: Any, runs: Runs) -> None:
    """A row of sections for each run, then the totals."""
    for panels, name, colours in zip(
        axes[:-1].T, _frozen(runs), ("Greens", "Oranges"), strict=False
    ):
        sections(
            panels,
            runs,
            _per_volume(f"{name}_water", 1e3),
            f"{name.title()} (g m$^{{-3}}$)",
            colours,
            4,
        )
    crystals = _per_volume("ice_number", 1e-3)
    sections(
        axes[:-1, 2],
        runs,
        lambda result: crystals(result).sum("bin"),
        "Ice crystals (L$^{-1}$)",
        "Greys",
        6,
    )
    first, second, third = axes[-1]
    families(
        first,
        runs,
        lambda result: {name: result[f"{name}_water_path"] for name in _frozen(runs)},
        "Frozen water path (kg m$^{-2}$)",
    )

    def by_name(variable: str, labels: str, start: int) -> Callable[[Dataset], Any]:
        def series(result: Dataset) -> dict[str, Any]:
            if variable not in result:
                return {}
            return dict(list(zip(result[labels].values, result[variable].T, strict=True))[start:])

        return series

    families(
        second,
        runs,
        by_name("category_accumulated_precipitation", "category_name", 0),
        "Precipitation so far (mm)",
    )
    families(
        third,
        runs,
        by_name("deposited_component_mass", "component_name", 1),
        "Deposited so far (kg m$^{-2}$)",
    )


def _rain_radius(runs: Runs) -> float:
    """The radius [m] that splits cloud from rain: the first threshold of any run, or the usual."""
    for result in runs.values():
        if "threshold_radius" in result:
            return float(result.threshold_radius.values.flat[0])
    return RAIN_RADIUS


def _column(runs: Runs) -> Figure:
    n_rows = len(runs) + 1
    further = [aerosol_panels.column_rows] if aerosol_panels.shows_aerosol(runs) else []
    if aerosol_panels.shows_charge(runs):
        further.append(aerosol_panels.charge_rows)
    n_own = n_rows * (2 if _frozen(runs) else 1)
    figure, every_row = _grid(runs, n_own + len(further) * len(runs), 3, 11.5)
    for at, fill in enumerate(further):
        fill(every_row[n_own + at * len(runs) :][: len(runs)], runs)
    every_row = every_row[:n_own]
    axes = every_row[:n_rows]
    rain_radius = _rain_radius(runs)
    split = f"{1e6 * rain_radius:g} µm"

    def liquid(rain: bool) -> Callable[[Dataset], Any]:
        mass = _per_volume("liquid_mass", 1e3)
        return lambda result: (
            mass(result).where((result.bin_radius >= rain_radius) == rain, 0.0).sum("bin")
        )

    sections(
        axes[:-1, 0], runs, liquid(False), f"Cloud water, $r$ < {split} (g m$^{{-3}}$)", "Blues"
    )
    sections(
        axes[:-1, 1], runs, liquid(True), f"Rain water, $r$ ≥ {split} (g m$^{{-3}}$)", "YlGnBu", 3
    )
    sections(
        axes[:-1, 2], runs, _per_volume("droplet_number", 1e-6), "Drops (cm$^{-3}$)", "Purples"
    )
    totals: dict[str, Callable[[Dataset], Any]] = {
        "Liquid water path (kg m$^{-2}$)": lambda result: result.liquid_water_path,
        "Precipitation (mm h$^{-1}$)": lambda result: 3600.0 * result.precipitation_flux,
    }
    for panel, (label, total) in zip(axes[-1], totals.items(), strict=False):
        curves(panel, runs, minutes, total, xlabel=_TIME, ylabel=label)
    spectra(axes[-1, 2], runs, mass_spectra, "Column d$M$/d ln $r$ (kg m$^{-2}$)", decades=4)
    if _frozen(runs):
        _frozen_rows(every_row[n_rows:], runs)
    if len(runs) > 1:
        for block in every_row.reshape(-1, n_rows, 3):
            for panel, label in zip(block[:-1, 0], runs, strict=True):
                panel.set_title(label, loc="right", parse_math=False)
    return figure


_FIGURES = {"box": _box, "parcel": _parcel, "column": _column}


def draw(runs: Runs) -> Figure:
    """The figure of one or more results of the same driver."""
    first = next(iter(runs.values()))
    figure = _FIGURES[first.attrs["driver"]](_with_frozen(runs))
    for index, panel in enumerate(figure.axes):
        panel.set_title(f"({chr(ord('a') + index % 26)})")
    if len(runs) == 1:
        figure.suptitle(first.attrs["title"], parse_math=False)
    else:
        handles = [Line2D([], [], **run_style(index)) for index in range(len(runs))]
        legend = figure.legend(handles, list(runs), loc="outside upper center", ncols=4)
        for text in legend.get_texts():
            text.set_parse_math(False)
    return figure


def check_figure_name(target: Path) -> None:
    if target.suffix.lower() not in _FORMATS:
        raise InputError(f"{target}: is no kind of figure. End its name in {', '.join(_FORMATS)}.")


def check_figure_target(target: Path) -> None:
    """Refuse a target that cannot take a figure, before the work that it is to show."""
    check_figure_name(target)
    check_writable(target)


def styled() -> AbstractContextManager[None]:
    return matplotlib.rc_context(_STYLE)


@contextmanager
def saving(target: Path) -> Iterator[Callable[[Figure], None]]:
    """Set the style to draw in, and give the function that writes the figure."""
    check_figure_name(target)
    with styled(), replacing(target) as partial:
        yield lambda figure: figure.savefig(partial, format=target.suffix[1:].lower(), dpi=160)
