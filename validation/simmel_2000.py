"""The case of Simmel (2000) with Golovin's kernel."""

SIMMEL_CASE = {  # on top of golovin_box
    "grid.radius_min": 1e-6,
    "liquid.spectrum": "gamma",
    "liquid.mean_mass_radius": 9.2667e-6,
    "coagulation.time_scheme": "euler",
    "run.dt": 1,
    "run.output_interval": 900,
}
