"""&radar: the echo, its attenuation, its Doppler spectrum and its polarisation."""

import importlib.util
from collections.abc import Iterator

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.keys import Numbers, key
from parcelbin.core.outputs import Constant, Described
from parcelbin.core.problems import Problems
from parcelbin.diagnostics.instruments.instrument import Instrument, Readings, needs_column
from parcelbin.diagnostics.instruments.scatterers import flakiness, scatterers_at
from parcelbin.diagnostics.instruments.scene import Scene, Slices
from parcelbin.diagnostics.reflectivity import ICE_ECHO, LOWEST_REFLECTIVITY, decibels
from parcelbin.numerics.histogram import spread_evenly
from parcelbin.physics.scattering import LARGEST_OBLATE
from parcelbin.simd.functions import ratio

_DECIBELS_PER_KM = 1e4 / np.log(10.0)  # for an extinction of 1 m-1
_FAINTEST = 10.0 ** (0.1 * LOWEST_REFLECTIVITY)  # mm6 m-3
_NOTABLE_ECHO = 1e-3  # mm6 m-3
_HIGHEST_FOR_GANS, _HIGHEST_FOR_T_MATRIX = 4e9, 100e9  # Hz
_MOST_VELOCITIES, _MOST_FREQUENCIES = 4096, 16
_AXES = "cell frequency"
_ATTENUATED = "echo less the attenuation by particles on the way there and back, seen from "
_VARIABLES = (
    Described("radar_reflectivity", _AXES, "dBZ", "echo before attenuation, at least -99"),
    Described("specific_attenuation", _AXES, "dB km-1", "attenuation, one way"),
    Described("reflectivity_from_below", _AXES, "dBZ", _ATTENUATED + "below", when=needs_column),
    Described("reflectivity_from_above", _AXES, "dBZ", _ATTENUATED + "above", when=needs_column),
    Described("doppler_velocity", _AXES, "m s-1", "mean downward speed, 0 without an echo"),
    Described("doppler_width", _AXES, "m s-1", "standard deviation of that speed"),
    Described(
        "doppler_spectrum", _AXES + " velocity", "mm6 m-3 s m-1", "echo per unit of that speed"
    ),
)
_POLARIMETRIC = (
    Described("horizontal_reflectivity", _AXES, "dBZ", "Z_H, seen from the side"),
    Described("differential_reflectivity", _AXES, "dB", "Z_DR"),
    Described("specific_differential_phase", _AXES, "degree km-1", "K_DP"),
)


class Radar(Instrument):
    """Adds what a vertically pointing [radar](instruments.md) would see to the output."""

    frequency: Numbers = key(
        (2.8e9,), "One or more frequencies; the default is S band", "Hz", (0.5e9, 500e9)
    )
    dielectric_factor: Numbers = key(
        (0.93,), "The radar's convention for water, once or for each frequency", "", (0.1, 1.0)
    )
    snow_scattering: str = key(
        "self_similar",
        "Of crystals and flakes: as aggregates, or as spheres of ice and air",
        choices=("self_similar", "soft_sphere"),
        papers={"self_similar": ("Hogan and Westbrook (2014)",)},
    )
    polarimetry: str = key(
        "none",
        "Of oblate rain, seen from the side. `t_matrix` needs the extra `radar`",
        choices=("none", "t_matrix", "gans"),
        papers=dict.fromkeys(
            ("t_matrix", "gans"),
            ("Brandes et al. (2002)",),
        ),
    )
    turbulent_width: float = key(
        0.0, "Standard deviation that turbulence and the beam add to the speeds", "m s-1", (0, 10)
    )
    velocity_min: float = key(-20.0, "Lowest downward speed of the spectrum", "m s-1", (-200, 200))
    velocity_max: float = key(20.0, "Highest", "m s-1", (-200.0, 200.0))
    velocity_step: float = key(0.1, "Width of its classes", "m s-1", (1e-3, 10.0))
    papers = ("Turner et al. (2016)",)

    @property
    def n_velocities(self) -> int:
        return round((self.velocity_max - self.velocity_min) / self.velocity_step) + 1

    def check(self, case: Case, problems: Problems) -> None:
        count, highest = len(self.frequency), max(self.frequency, default=0.0)
        if not 0 < len(set(self.frequency)) == count <= _MOST_FREQUENCIES:
            problems.add("radar.frequency", f"give 1 to {_MOST_FREQUENCIES} unlike frequencies.")
        if len(self.dielectric_factor) not in (1, count):
            problems.add("radar.dielectric_factor", "give one value, or one for each frequency.")
        if not 1 < self.n_velocities <= _MOST_VELOCITIES:
            problems.add(
                "radar.velocity_step",
                f"2 to {_MOST_VELOCITIES} classes must fit from velocity_min up to velocity_max. "
                "Change one of the three.",
            )
        if self.polarimetry == "gans" and highest > _HIGHEST_FOR_GANS:
            problems.warn(
                "radar.polarimetry",
                "Gans's formula holds for rain at S band alone, and is 0.5 dB off in Z_DR at X "
                "band. Choose 't_matrix'.",
            )
        if self.polarimetry == "t_matrix" and highest > _HIGHEST_FOR_T_MATRIX:
            problems.add(
                "radar.polarimetry",
                "the T-matrix of large drops does not converge above 100 GHz. Remove that "
                "frequency, or this key.",
            )
        if self.polarimetry == "t_matrix" and not importlib.util.find_spec("rustmatrix"):
            problems.add(
                "radar.polarimetry",
                "'t_matrix' needs rustmatrix. Run: pip install rustmatrix. At S band, 'gans' "
                "serves too.",
            )

    def axes(self) -> tuple[Constant, ...]:
        factors = np.resize(self.dielectric_factor, len(self.frequency))
        speeds = self.velocity_min + self.velocity_step * np.arange(self.n_velocities)
        return (
            Constant(
                "frequency",
                "frequency",
                "Hz",
                "radar frequency",
                lambda _: np.array(self.frequency),
            ),
            Constant(
                "dielectric_factor",
                "frequency",
                "1",
                "squared modulus of K that the reflectivity assumes",
                lambda _: factors,
            ),
            Constant("velocity", "velocity", "m s-1", "downward speed", lambda _: speeds),
        )

    def variables(self) -> tuple[Described, ...]:
        return _VARIABLES + _POLARIMETRIC * (self.polarimetry != "none")

    def observe(self, scene: Scene) -> Readings:
        kinds = [scene.slices(category) for category in range(len(scene.case.categories))]
        kinds[0] = kinds[0].joined(scene.water_in_haze())
        factors = np.resize(self.dielectric_factor, len(self.frequency))
        bands = [
            self._band(scene, kinds, *one) for one in zip(self.frequency, factors, strict=True)
        ]
        values = {
            name: np.stack([band.values[name] for band in bands], axis=1)
            for name in bands[0].values
        }
        return Readings(values, tuple(text for band in bands for text in band.warnings))

    def _band(self, scene: Scene, kinds: list[Slices], frequency: float, factor: float) -> Readings:
        scatterers, (drops, *frozen) = scatterers_at(frequency), kinds
        sections = [
            scatterers.of_drops(drops),
            *(scatterers.of_frozen(one, self.snow_scattering == "self_similar") for one in frozen),
        ]
        to_echo = 1e18 * scatterers.wavelength**4 / (np.pi**5 * factor)
        echoes = [to_echo * one.back for one in sections]
        by_kind = np.array(list(map(scene.summed, kinds, echoes)))
        echo, losses = by_kind.sum(axis=0), (one.scattering + one.absorption for one in sections)
        attenuation = _DECIBELS_PER_KM * np.sum(list(map(scene.summed, kinds, losses)), axis=0)
        values = {"radar_reflectivity": decibels(echo), "specific_attenuation": attenuation}
        values |= self._doppler(scene, kinds, echoes, echo)
        if scene.is_column:
            values |= _attenuated(scene, echo, attenuation)
        if self.polarimetry != "none":
            terms = scatterers.of_oblate_drops(drops, self.polarimetry)
            horizontal, vertical, shift = (scene.summed(drops, row) for row in terms)
            both = decibels(to_echo * np.array([horizontal, vertical]) + by_kind[1:].sum(axis=0))
            values["horizontal_reflectivity"] = both[0]
            values["differential_reflectivity"] = both[0] - both[1]
            values["specific_differential_phase"] = 1e3 * np.degrees(scatterers.wavelength * shift)
        held = self.velocity_step * values["doppler_spectrum"].sum(axis=1)
        return Readings(values, tuple(self._limits(scene, kinds, echoes, held, frequency)))

    def _doppler(
        self, scene: Scene, kinds: list[Slices], echoes: list[Array], echo: Array
    ) -> dict[str, Array]:
        from scipy.ndimage import gaussian_filter1d

        cell = np.concatenate([one.cell for one in kinds])
        weight = np.concatenate([one.number * own for one, own in zip(kinds, echoes, strict=True)])
        speed = np.concatenate([one.particle.speed for one in kinds]) - scene.updraft[cell]
        edges = np.hstack([one.edge_speeds for one in kinds]) - scene.updraft[cell]
        is_seen = echo > _FAINTEST
        mean = ratio(np.bincount(cell, weight * speed, echo.size) * is_seen, echo)
        variance = ratio(np.bincount(cell, weight * (speed - mean[cell]) ** 2, echo.size), echo)
        start, end = (np.sort(edges, axis=0) - self.velocity_min) / self.velocity_step + 0.5
        spectrum = spread_evenly(cell, weight, start, end, (echo.size, self.n_velocities))
        if self.turbulent_width:
            width = self.turbulent_width / self.velocity_step
            spectrum = gaussian_filter1d(spectrum, width, mode="constant", truncate=6.0)
        return {
            "doppler_velocity": mean,
            "doppler_width": np.sqrt(variance + self.turbulent_width**2) * is_seen,
            "doppler_spectrum": spectrum / self.velocity_step,
        }

    def _limits(
        self, scene: Scene, kinds: list[Slices], echoes: list[Array], held: Array, frequency: float
    ) -> Iterator[str]:
        """Warn of the radar's limits. `held` is the echo within the Doppler spectrum."""
        by_kind = list(map(scene.summed, kinds, echoes))
        echo = np.sum(by_kind, axis=0)
        notable = np.where(echo > max(_NOTABLE_ECHO, 1e-3 * echo.max()), echo, np.inf)
        if ((echo - held) / notable > 0.05).any():
            yield (
                "over 5 % of an echo is missing from doppler_spectrum. Widen radar.velocity_min "
                "and radar.velocity_max."
            )
        giants = scene.summed(kinds[0], echoes[0] * (kinds[0].particle.dimension > LARGEST_OBLATE))
        if self.polarimetry != "none" and (giants / notable > 0.2).any():
            yield (
                "over a fifth of an echo is from drops above 8 mm, whose shape is unknown, so its "
                "Z_DR and K_DP are not to be trusted. Add &breakup, if the case lacks it."
            )
        for one in kinds[1:] if self.snow_scattering == "soft_sphere" else ():
            is_large = scatterers_at(frequency).size_parameter(one.particle.dimension) > 1.0
            rayleigh = 1e18 * one.melted_diameter**6 * flakiness(one) * is_large
            if (ICE_ECHO * scene.summed(one, rayleigh) / notable > 0.5).any():
                yield (
                    f"at {1e-9 * frequency:g} GHz the snow is too large to be taken for spheres, "
                    "and its echo is too weak. Remove radar.snow_scattering."
                )


def _attenuated(scene: Scene, echo: Array, attenuation: Array) -> dict[str, Array]:
    """The attenuated echo at the centres of the layers."""
    loss = 2e-3 * scene.in_layers(attenuation)  # dB, there and back
    below = np.cumsum(loss, axis=1) - 0.5 * loss
    paths = {"below": below, "above": loss.sum(axis=1, keepdims=True) - below}
    return {
        f"reflectivity_from_{side}": decibels(echo * 10.0 ** (-0.1 * path.ravel()))
        for side, path in paths.items()
    }
