"""A closed box of air at rest."""

from parcelbin.core.outputs import Values
from parcelbin.drivers.contract import Cloud, Driver


class Box:
    def __init__(self, cloud: Cloud) -> None:
        self._cloud = cloud
        self.stopped_at: float | None = None
        self.scalar_outputs: Values = {}
        self.memory: Values = {}

    def advance(self, time: float, dt: float) -> None:
        self._cloud.model.step(self._cloud.state, dt)


DRIVER = Driver(Box)
