"""A closed box of air at rest."""

from parcelbin.drivers.contract import Driver, Motion

DRIVER = Driver(Motion)
