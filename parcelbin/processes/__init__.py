"""The microphysical processes. Each changes a `State` in place and knows nothing of its driver."""

from typing import Protocol

from parcelbin.core.state import Air, State


class Process(Protocol):
    def step(self, state: State, dt: float, air_before: Air) -> None:
        """Advance by `dt` [s]. `air_before` is the air before the driver moved it in this step."""
