"""&optics: the extinction of visible light, and the albedo of a column."""

import numpy as np

from parcelbin.core.keys import Condition, key
from parcelbin.core.outputs import Described
from parcelbin.diagnostics.instruments.instrument import Instrument, Readings, needs_column
from parcelbin.diagnostics.instruments.scene import Scene


class Optics(Instrument):
    """Adds the extinction of visible light by drops and ice to the output."""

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
            Described("extinction", "cell", "m-1", "extinction of visible light by drops and ice"),
            Described(
                "optical_depth",
                "time",
                "1",
                "optical depth of the drops and the ice",
                when=needs_column,
                standard_name="atmosphere_optical_thickness_due_to_cloud",
            ),
            Described("albedo", "time", "1", "albedo above a black ground", when=needs_column),
        )

    def observe(self, scene: Scene) -> Readings:
        """Particles that are large against the wavelength take twice what falls on their area."""
        extinction = np.zeros(scene.n_cells)
        for slices in map(scene.slices, range(len(scene.case.categories))):
            extinction += scene.summed(slices, 2.0 * np.pi * slices.particle.area_radius**2)
        values = {"extinction": extinction}
        if scene.is_column:
            values["optical_depth"] = scene.in_layers(extinction).sum(axis=1)
            scaled = (1.0 - self.asymmetry) * values["optical_depth"]
            values["albedo"] = scaled / (2.0 + scaled)
        return Readings(values)
