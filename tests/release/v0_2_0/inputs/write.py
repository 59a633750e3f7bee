"""Write the two netCDF inputs that `every_key.nml` names. Their values are made up."""

import numpy as np
import xarray

clock = {"units": "hours since 2024-05-03 11:00:00"}
axes = "time", "level", "latitude", "longitude"


def everywhere(values, unit):
    return axes, np.broadcast_to(np.reshape(values, (3, 1, 1)), (3, 3, 2, 2)), {"units": unit}


grid = {
    "time": ("time", [0.0, 1.0, 2.0], clock),
    "level": ("level", [1000.0, 850.0, 700.0], {"units": "hPa"}),
    "latitude": ("latitude", [50.0, 51.0], {"units": "degrees_north"}),
    "longitude": ("longitude", [10.0, 11.0], {"units": "degrees_east"}),
}
air = {
    "warmth": everywhere([290.0, 281.0, 272.0], "K"),
    "q": everywhere([8e-3, 5e-3, 2e-3], "kg/kg"),
}
xarray.Dataset(air, grid).to_netcdf("grid.nc")

case = {
    "zh": (("t0", "lev"), [[0.0, 2500.0]]),
    "theta": (("t0", "lev"), [[300.0, 307.5]]),
    "rv": (("t0", "lev"), [[0.008, 0.003]]),
    "ps": ("t0", [1e5]),
    "zh_forc": (("time", "lev"), [[0.0, 2500.0]] * 2),
    "wa": (("time", "lev"), [[0.0, -0.025]] * 2),
}
times = {"t0": ("t0", [0.0], clock), "time": ("time", [0.0, 1.0], clock)}
flags = {"format_version": "DEPHY SCM format version 1", "forc_wa": 1}
xarray.Dataset(case, times, flags).to_netcdf("dephy.nc")
