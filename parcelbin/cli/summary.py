"""The few lines that close a run."""

import numpy as np

from parcelbin.core.outputs import Values
from parcelbin.results.outcome import RAIN_ONSET

_HISTORY = ("liquid_water_path", "accumulated_precipitation")


class Summary:
    """Keeps what it needs of each output time."""

    def __init__(self) -> None:
        self._last: Values = {}
        self._largest_path = self._largest_residual = 0.0
        self._onset: float | None = None
        self._is_whole = True

    def add(self, record: Values) -> None:
        self._last = record
        # The file of a restart may lack some variables.
        self._is_whole &= all(np.isfinite(record.get(name, np.nan)) for name in _HISTORY)
        self._largest_path = max(self._largest_path, record.get("liquid_water_path", 0.0))
        residual = np.abs(record.get("component_budget_residual", 0.0)).max()
        self._largest_residual = max(
            self._largest_residual, residual, abs(record.get("energy_budget_residual", 0.0))
        )
        if self._onset is None and record.get("accumulated_precipitation", 0.0) >= RAIN_ONSET:
            self._onset = record["time"]

    def rows(self, scalars: Values) -> dict[str, str]:
        last = self._last
        if "liquid_water_path" in last:
            onset = f", the first {RAIN_ONSET} mm by {self._onset:g} s" if self._onset else ""
            onset, since = (onset, "") if self._is_whole else ("", ", since the restart")
            rows = {
                "largest liquid water path": f"{self._largest_path:.3g} kg m-2{since}",
                "water at the ground": f"{last['accumulated_precipitation']:.3g} mm{onset}",
            }
        else:
            per_volume = last["droplet_number"] * last["dry_air_density"]
            rows = {
                "drops at the end": f"{1e-6 * per_volume:.4g} cm-3",
                "liquid water": f"{1e3 * last['liquid_water']:.4g} g kg-1",
                "effective radius": f"{1e6 * last['effective_radius']:.4g} um",
            }
        for name in ("ice", "graupel"):
            if f"{name}_water_path" in last:
                rows[f"{name} path at the end"] = f"{last[f'{name}_water_path']:.3g} kg m-2"
            elif f"{name}_water" in last:
                rows[name] = f"{1e3 * last[f'{name}_water']:.4g} g kg-1"
        if (peak := np.max(last["peak_supersaturation"])) > 1e-9:
            rows["peak supersaturation"] = f"{100 * peak:.3g} %"
        if "cloud_base_height" in scalars:
            rows["cloud base"] = f"{scalars['cloud_base_height']:.1f} m above the start"
        if "abdul_razzak_ghan_activated_fraction" in scalars:
            resolved, theirs = (
                ", ".join(f"{share:.3g}" for share in shares)
                for shares in (
                    last["activated_fraction"],
                    scalars["abdul_razzak_ghan_activated_fraction"],
                )
            )
            rows["activated share by mode"] = resolved
            rows["Abdul-Razzak and Ghan"] = (
                f"{theirs}, at a peak of "
                f"{100 * scalars['abdul_razzak_ghan_peak_supersaturation']:.3g} %"
            )
        if "ph" in last and np.ndim(last["ph"]) == 0:
            rows["new sulphate, pH"] = (
                f"{1e12 * last['sulfate_produced']:.4g} ppt, {last['ph']:.2f}"
            )
        return rows | {"largest budget error": f"{self._largest_residual:.1e}"}
