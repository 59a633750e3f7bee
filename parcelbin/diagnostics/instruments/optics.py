"""&optics: the extinction of visible light, and the albedo of a column."""

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.keys import Condition, key
from parcelbin.core.outputs import Described
from parcelbin.diagnostics.instruments.instrument import Instrument, Readings, needs_column
from parcelbin.diagnostics.instruments.scene import Scene, Slices
from parcelbin.physics.extinction import extinction_efficiency


def _cross_section(slices: Slices) -> Array:
    radius = slices.particle.area_radius
    return np.asarray(extinction_efficiency(radius) * np.pi * radius**2)


class Optics(Instrument):
    """Adds the extinction of visible light by haze, drops and ice to the output."""

    asymmetry: float = key(
        0.85,
        "Mean cosine of the angle of scattering; about 0.75 for ice",
        "",
        (0.0, 0.99),
        when=Condition("in a column", lambda case, _: "column" in case),
    )
    papers = ("Bohren (1987)",)

    def variables(self) -> tuple[Described, ...]:
        return (
            Described("extinction", "cell", "m-1", "extinction of visible light by all particles"),
            Described("haze_extinction", "cell", "m-1", "the part of it that is due to aerosol"),
            Described(
                "optical_depth",
                "time",
                "1",
                "optical depth of all particles",
                when=needs_column,
                standard_name="atmosphere_optical_thickness_due_to_cloud",
            ),
            Described("albedo", "time", "1", "albedo above a black ground", when=needs_column),
        )

    def observe(self, scene: Scene) -> Readings:
        kinds = scene.haze(), *map(scene.slices, range(len(scene.case.categories)))
        of_haze, *of_cloud = (scene.summed(one, _cross_section(one)) for one in kinds)
        extinction = of_haze + np.sum(of_cloud, axis=0)
        values = {"extinction": extinction, "haze_extinction": of_haze}
        if scene.is_column:
            values["optical_depth"] = scene.in_layers(extinction).sum(axis=1)
            scaled = (1.0 - self.asymmetry) * values["optical_depth"]
            values["albedo"] = scaled / (2.0 + scaled)
        return Readings(values)
