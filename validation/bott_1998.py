"""The case of Bott (1998) with Long's kernel."""

BOTT_CASE = {  # on top of hall_box
    "liquid.mean_mass_radius": 10e-6,
    "coagulation.kernel": "long_bott",
    "coagulation.time_scheme": "euler",
    "run.output_interval": 1800,
}
