"""The headings of a table of rates, with their units and meanings."""

import re

from parcelbin.bulk.schemes.state import RATES

_EVENTS, _MASS_RATE = "m-3 s-1", "kg m-3 s-1"
_GIVEN = {
    "name": ("", "name of the state"),
    "Nc": ("m-3", "number of the cloud mode"),
    "Lc": ("kg m-3", "mass of the cloud mode"),
    "mu_c": ("1", "shape of the cloud mode"),
    "Nr": ("m-3", "number of the rain mode"),
    "Lr": ("kg m-3", "mass of the rain mode"),
    "mu_r": ("1", "shape of the rain mode"),
    "threshold_radius": ("m", "radius from which a drop counts as rain"),
    "temperature": ("K", "air temperature"),
    "pressure": ("Pa", "air pressure"),
    "air_density": ("kg m-3", "density of the dry air"),
}
AMOUNTS = {
    "cloud_number": ("m-3", "drops below the threshold"),
    "cloud_mass": ("kg m-3", "their mass"),
    "rain_number": ("m-3", "drops from the threshold on"),
    "rain_mass": ("kg m-3", "their mass"),
}
_FOUND = {
    **AMOUNTS,
    "autoconversion_mass": (_MASS_RATE, "mass of the raindrops that two droplets make"),
    "autoconversion_number": (_EVENTS, "raindrops that two droplets make"),
    "accretion_mass": (_MASS_RATE, "mass of the droplets that rain collects"),
    "accretion_number": (_EVENTS, "droplets that rain collects"),
    "cloud_self_collection": (_EVENTS, "mergers of two droplets that stay cloud"),
    "rain_self_collection": (_EVENTS, "mergers of two raindrops"),
    "second_moment_rate": ("kg2 m-3 s-1", "tendency of the second moment of the mass"),
    "rain_speed_number": ("m s-1", "mean fall speed of the rain"),
    "rain_speed_mass": ("m s-1", "the same, weighted by the mass"),
    "rain_speed_reflectivity": ("m s-1", "the same, weighted by the squared mass"),
    "rain_evaporation": (_MASS_RATE, "evaporation of the rain for each unit of subsaturation"),
    "breakup_mass": (_MASS_RATE, "fragments of rain that are cloud"),
    "cloud_breakup_number": (_EVENTS, "net gain of droplets by breakup"),
    "rain_breakup_number": (_EVENTS, "net gain of raindrops by breakup"),
    **{
        f"{name}_tendency": (f"{unit} s-1", f"net change of {name}")
        for name, (unit, _) in AMOUNTS.items()
    },
    **{f"final_{name}": (unit, f"{name} after the step") for name, (unit, _) in AMOUNTS.items()},
    "time": ("s", "middle of the interval of the run"),
    "height": ("m", "height of the layer of the run"),
}
_MOMENT = re.compile(r"moment_(.+)_rate")


def _rate_of_scheme(heading: str) -> str | None:
    return next((rate for rate in RATES if heading.endswith(f"_{rate}")), None)


def is_result_column(heading: str) -> bool:
    return bool(heading in _FOUND or _MOMENT.fullmatch(heading) or _rate_of_scheme(heading))


def describe(heading: str) -> dict[str, str]:
    """The attributes of a column."""
    if heading in _GIVEN or heading in _FOUND:
        unit, text = (_GIVEN | _FOUND)[heading]
    elif rate := _rate_of_scheme(heading):
        unit, text = _FOUND[rate][0], f"{rate} by the scheme {heading[: -len(rate) - 1]}"
    else:
        order = heading.split("_")[1]
        unit, text = f"kg{order} m-3 s-1", f"tendency of the moment {order} of the mass"
    return {"units": unit, "long_name": text} if unit else {"long_name": text}
