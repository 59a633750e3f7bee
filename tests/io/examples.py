"""Small files of each format, made from a known atmosphere and a known spectrum."""

import numpy as np
import xarray
from scipy.integrate import cumulative_trapezoid

HEIGHT = np.array([0.0, 400.0, 1000.0, 2000.0, 3500.0])
TEMPERATURE = 290.0 - 0.0065 * HEIGHT
VAPOUR = 0.008 - 2e-6 * HEIGHT
_VIRTUAL = TEMPERATURE * (1 + VAPOUR / 0.622) / (1 + VAPOUR)
PRESSURE = 96000.0 * np.exp(-cumulative_trapezoid(9.80665 / 287.05 / _VIRTUAL, HEIGHT, initial=0))
LEVELS = np.column_stack([PRESSURE / 100, HEIGHT + 450, TEMPERATURE - 273.15, 1e3 * VAPOUR])
DIAMETER, WIDTH, DENSITY = np.array([[0.5, 1.0, 2.0], [0.25, 0.75, 1.25], [800.0, 200.0, 8.0]])


def table(header, separator=",", rows=LEVELS):
    return (
        "\n".join([header, *(separator.join(f"{value:.2f}" for value in row) for row in rows)])
        + "\n"
    )


PLAIN = table("pressure (hPa),height (m),temperature (°C),mixing ratio (g/kg)")
WYOMING = "\n".join(
    [
        "<HTML><H2>00000 Observations</H2>\n<PRE>\n" + "-" * 42,
        "   PRES   HGHT   TEMP   DWPT   MIXR   DRCT\n    hPa     m      C      C    g/kg    deg",
        "-" * 42 + "\n 1000.0    105",
        *(f"{p:7.1f}{z:7.0f}{t:7.2f}{'':7}{r:7.2f}{270:7}" for p, z, t, r in LEVELS),
        f"{LEVELS[-1, 0]:7.1f}{3947:7}{LEVELS[-1, 2]:7.2f}{'':14}{270:7}",
        f"{554:7.1f}{4950:7}{-12.4:7.1f}{'':14}{270:7}",
        "</PRE><H3>Station information</H3><PRE>\n Station number: 00000\n</PRE>",
    ]
)
SPECTRUM = table(
    "Diameter [mm]\tdiameter width [mm]\tdN/dD [m⁻³ mm⁻¹]",
    "\t",
    np.column_stack([DIAMETER, WIDTH, DENSITY]),
)
_SMPS = "Sample File,a.S80\nChannels/Decade,4\nUnits,dw/dlogDp\nWeight,Number\n"
SMPS_COLUMNS = (
    _SMPS
    + "Sample #,1,2\nDiameter Midpoint\n 56.2,400,40\n100.0,800,0\n177.8,0,80\n"
    + "Total Concentration(#/cm³),300,30\n"
)
SMPS_ROWS = (
    _SMPS
    + "Sample #,Diameter Midpoint (nm),56.2,100.0,177.8,Total Conc. (#/cm³)\n"
    + "1,,400,800,0,300\n2,,40,0,80,30\n"
)


def netcdf_profile():
    columns = {
        "z": (HEIGHT / 1e3, "km"),
        "p": (PRESSURE, "Pa"),
        "ta": (TEMPERATURE, "K"),
        "hus": (VAPOUR / (1 + VAPOUR), "kg kg-1"),
    }
    return xarray.Dataset(
        {
            name: (("time", "level"), [values[::-1]], {"units": unit})
            for name, (values, unit) in columns.items()
        }
    )


def dephy():
    pairs = {"ta": (HEIGHT[[0, -1]], TEMPERATURE[[0, -1]]), "rv": (HEIGHT, VAPOUR)}
    variables = {"ps": ("t0", [96000.0])}
    for name, (heights, values) in pairs.items():
        variables |= {
            f"zh_{name}": (("t0", f"lev_{name}"), [heights]),
            name: (("t0", f"lev_{name}"), [values]),
        }
    return xarray.Dataset(variables, attrs={"ini_ta": 1, "ini_rv": 1})


def disdrometer():
    return xarray.Dataset(
        {
            "nd": (("time", "drop_class"), [[-9999.0] * 3, DENSITY], {"units": "1/(m^3-mm)"}),
            "mean_diam_drop_class": ("drop_class", DIAMETER, {"units": "mm"}),
            "delta_diam": ("drop_class", WIDTH, {"units": "mm"}),
        }
    )


def as_bytes(dataset):
    return bytes(dataset.to_netcdf(engine="scipy"))
