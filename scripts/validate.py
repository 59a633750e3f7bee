"""Print the accuracy figures of docs/validation.md. It takes about a quarter of an hour.

Words on the command line choose its parts by their names.
"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from validation import chemistry_sections, cold_clouds, long_steps, parcels, steady_ascent
from validation.hall_box import hall_errors
from validation.rain_shaft import arrival_errors
from validation.runs import balanced_run, run_despite_warnings
from validation.shipway_hill_2012 import variant_figures, variants

BINS, FIXED = {"condensation.droplets": "bins"}, {"column.layers": "fixed"}


def show(label, values):
    print(f"  {label}:", *(f"{value:.4g}" for value in values), flush=True)


def rain():
    """Peak path, droplets, onset, rain and final path: the model's, then the super-droplets'."""
    for name, (_, expected) in variants().items():
        show(name, [*variant_figures(name), *expected])


def numerics():
    """The same of the variant warm1, with other numerics."""
    for settings in (
        {"column.n_levels": 30},
        {"column.n_levels": 60},
        {"grid.bins_per_doubling": 1},
        {"column.n_levels": 240, "grid.bins_per_doubling": 4, "run.dt": 2.5},
        FIXED,
        FIXED | {"run.dt": 2.0},
        BINS,
        BINS | FIXED,
        {"coagulation.solver": "bott_exponential"},
        {"breakup.spontaneous": True},
        {"column.eddy_diffusivity": 0.1},
        {"column.eddy_diffusivity": 1.0},
    ):
        show(settings, variant_figures("warm1", settings))


def steps():
    """The change in what has landed and in the final paths, in %, from dt = 1 to 1800 s."""
    for case in long_steps.CASES:
        show(case, [100 * change for change in long_steps.changes(case).values()])


def droplets():
    """In steady ascent, per mg: a parcel, then moving and fixed layers of 10, 25, 100 and 250 m."""
    for updraft, modes in steady_ascent.ASCENTS:
        found = [
            steady_ascent.column_droplets(updraft, modes, thickness, settings)
            for settings in ({}, BINS | FIXED)
            for thickness in steady_ascent.THICKNESSES
        ]
        show(
            (updraft, modes),
            1e-6 * np.array([steady_ascent.parcel_droplets(updraft, modes), *found]),
        )


def activation():
    """Errors of peak supersaturation, droplets and water in %, at steps of 1 and 10 m."""
    for updraft, modes in parcels.ACTIVATION:
        show((updraft, modes), 100 * parcels.activation_errors(updraft, modes).ravel())


def width():
    """After 900 m, in um: moving sections, cohorts (400, 48), and bins (2, 16 per doubling)."""
    numerics = {}, {"aerosol.bins_per_mode": 48}, BINS | {"grid.bins_per_doubling": 2}, BINS
    for modes in (parcels.CLEAN, parcels.POLLUTED):
        show(modes, [1e6 * one for one in parcels.widths(modes, numerics)])


def adiabat():
    """Kelvins from the reversible adiabat after 8 km."""
    show("steps of 10 m", [parcels.kelvin_from_adiabat(parcels.deep_ascent(10.0))])


def sulphate():
    """New sulphate in ppt, and pH. Then droplets per mg with nitric acid, and the sections'."""
    sulfate, ph, _ = chemistry_sections.parcel(*chemistry_sections.KREIDENWEIS, n_sections=80)
    show("moving sections", [1e12 * sulfate, ph])
    for settings in ({"aerosol.bins_per_mode": 48}, {}, BINS):
        end = balanced_run("sulfate_parcel", settings).isel(time=-1)
        show(settings, [1e12 * end.sulfate_produced.item(), end.ph.item()])
    for acid in (0.0, 1e-9, 1e-8):
        found = balanced_run(*chemistry_sections.acid_case(acid)).droplet_number[-1].item()
        expected = chemistry_sections.parcel(*chemistry_sections.acid_parcel(acid), 80)[2]
        show(acid, [1e-6 * found, 1e-6 * expected])


def coagulation():
    """hall_box: the worst errors of M0, M2 and M3 in %."""
    for bins in (1, 2, 4):
        errors = [hall_errors(bins, {"run.dt": dt}) for dt in (2, 10, 600)]
        show(f"{bins} per doubling", 100 * np.max(errors, axis=0))


def sedimentation():
    """rain_shaft: the worst error of a time of arrival in %."""
    errors = arrival_errors(run_despite_warnings("rain_shaft", {}))
    show(f"{errors.size} sizes", [100 * abs(errors).max()])


def ice():
    """Cirrus (crystals per cm3, peak), glaciation and melting, each with the expected figures."""
    for parcel, expected in cold_clouds.CIRRUS.items():
        show(parcel, [*cold_clouds.cirrus(*parcel), *filter(None, expected)])
    for per_litre, expected in cold_clouds.GLACIATION.items():
        show(per_litre, [cold_clouds.glaciation_time(per_litre), expected])
    for particle, expected in cold_clouds.MELTING.items():
        layer = min(100.0, 25.0 * round(expected[0] / 200.0))
        found = cold_clouds.melting_distances(*particle, layer=layer)
        show(particle, [*found, *filter(None, expected)])


FROZEN_PROPERTIES = (
    rain,
    numerics,
    steps,
    droplets,
    activation,
    width,
    adiabat,
    ice,
    sulphate,
    coagulation,
    sedimentation,
)
for part in FROZEN_PROPERTIES:
    if part.__name__ in (sys.argv[1:] or [part.__name__]):
        print(f"{part.__name__}. {part.__doc__}")
        part()
