"""The breakup cases of Jacobson (2011)."""

import parcelbin

JACOBSON_GRID = {"grid.radius_min": 2.3807e-7, "grid.radius_max": 4.2004e-3, "grid.n_bins": 100}
JACOBSON_RAIN = JACOBSON_GRID | {  # on top of breakup_box: his Fig. 5
    "coagulation.solver": "jacobson",
    "coagulation.kernel": "geometric",
    "breakup.spontaneous": False,
    "run.dt": 1,
    "run.t_end": 7200,
    "run.output_interval": 7200,
}
# Jacobson (2011), Fig. 4: b, kernel [m3 s-1], drops [m-3], their median radius and width, time [s].
FEINGOLD = [(8, 1e-9, 2e4, 6e-4, 1.2, 3600), (4, 1e-10, 1e5, 5e-4, 1.4, 14400)]


def feingold_run(b, kernel, number, radius, width, t_end):
    liquid = {
        "spectrum": "lognormal",
        "number_concentration": number,
        "geometric_mean_radius": radius,
    }
    liquid |= {"geometric_sd": width, "rain_rate_mm_h": None}
    breakup = {
        "fragments": "feingold",
        "feingold_b": b,
        "constant_kernel": kernel,
        "spontaneous": False,
    }
    settings = JACOBSON_GRID | {"grid.n_bins": 300, "coagulation": None}
    settings |= {"run.dt": 300, "run.t_end": t_end, "run.output_interval": t_end}
    settings |= {f"liquid.{key}": value for key, value in liquid.items()}
    return parcelbin.run(
        "breakup_box", settings | {f"breakup.{key}": value for key, value in breakup.items()}
    )
