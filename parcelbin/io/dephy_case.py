"""A file in any version of the DEPHY format, under the names of version 1."""

import re
from typing import Any

import numpy as np

# Version 0 has these names, and later cases such as COMBLE keep some of them.
_VARIABLES = {
    "temp(erature)?": "ta",
    "height(_forc)?": r"zh\1",
    "pressure(_forc)?": r"pa\1",
    "(zh|pa)_force": r"\1_forc",
    "rh": "hur",
    "w": "wa",
    "omega": "wap",
    "temp_(adv|rad)": r"tnta_\1",
    "(thetal?|[qr][vt])_(adv|rad)": r"tn\1_\2",
    "temp_nud(ging)?": "ta_nud",
    r"(\w+)_nudging": r"\1_nud",
    "nudging_(constant|coefficient)_temp": "nudging_coefficient_ta",
    r"nudging_constant_(\w+)": r"nudging_coefficient_\1",
    "sfc_sens_flx": "hfss",
    "sfc_lat_flx": "hfls",
    "wp(theta|[qr][vt])p": r"wp\1p_s",
}
_ATTRIBUTES = {
    "(ini|adv|nudging|(?:zh|pa)_nudging)_temp": r"\1_ta",
    "forc_w": "forc_wa",
    "forc_omega": "forc_wap",
    "z_nudging_temp": "zh_nudging_ta",
    "p_nudging_temp": "pa_nudging_ta",
    r"z_nudging_(\w+)": r"zh_nudging_\1",
    r"p_nudging_(\w+)": r"pa_nudging_\1",
    "surfaceForcing": "surface_forcing_temp",
}
_SURFACE_FORCINGS = {"Flux": "kinematic", "surfaceFlux": "surface_flux"}
_AXES = {"m": "zh", "Pa": "pa"}


def is_dephy(dataset: Any) -> bool:
    has_marks = any(name.startswith("ini_") for name in dataset.ncattrs())
    return has_marks or str(getattr(dataset, "format_version", "")).startswith("DEPHY")


def _with_new_names(given: dict[str, Any], new_names: dict[str, str]) -> dict[str, Any]:
    """The entries under their new names too. What the file has under a new name comes first."""
    found = dict(given)
    for name, value in given.items():
        for old, new in new_names.items():
            if match := re.fullmatch(old, name):
                found.setdefault(match.expand(new), value)
                break
    return found


class DephyCase:
    """The `variables` and the global `attributes` of an open file."""

    def __init__(self, dataset: Any) -> None:
        self.variables = _with_new_names(dict(dataset.variables), _VARIABLES)
        self.attributes = _with_new_names(dict(vars(dataset)), _ATTRIBUTES)
        self._add_levels()
        if "surfaceForcing" in self.attributes:
            given = self.flag("surfaceForcing")
            self.attributes["surface_forcing_temp"] = kind = _SURFACE_FORCINGS.get(given, given)
            self.attributes.setdefault("surface_forcing_moisture", kind)
        names = (f"rad_{heat}" for heat in ("temp", "theta", "thetal"))
        # In version 0, 1 is a tendency, 'adv' a part of the advection, and 0 the model's own.
        if flags := {self.flag(name) for name in names if name in self.attributes}:
            kind = "tend" if flags & {1, "1"} else "off" if "adv" in flags else "on"
            self.attributes.setdefault("radiation", kind)

    def _add_levels(self) -> None:
        """Take the levels from the vertical axis where no variable holds them."""
        variables = self.variables
        for name, variable in list(variables.items()):
            for axis in (one for one in variable.dimensions if one.startswith("lev")):
                kind = _AXES.get(str(getattr(variables.get(axis), "units", "")))
                shared = ("zh", "pa") if "t0" in variable.dimensions else ("zh_forc", "pa_forc")
                holders = (f"zh_{name}", f"pa_{name}", *shared * (axis == "lev"))
                if kind and not variables.keys() & holders:
                    variables[f"{kind}_{name}"] = variables[axis]

    def __contains__(self, name: str) -> bool:
        return name in self.variables

    def __getitem__(self, name: str) -> Any:
        if name not in self.variables:
            raise IndexError(f"{name} not found")  # as netCDF4 does
        return self.variables[name]

    def flag(self, name: str) -> Any:
        """A global attribute as one text or number, and 0 if there is none."""
        value = self.attributes.get(name, 0)
        return value.strip() if isinstance(value, str) else np.ravel(value)[0]
