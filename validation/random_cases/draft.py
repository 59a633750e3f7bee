"""A case while it is drawn, and the random numbers for it."""

import math
import random
from dataclasses import dataclass, field
from typing import Any

Groups = dict[str, dict[str, Any]]
_BUSY_FACTOR = 1.6


class Draws(random.Random):
    """The random numbers of one seed and one name. They are rounded, for a readable namelist."""

    def __init__(self, seed: int, name: str, is_busy: bool = False) -> None:
        super().__init__(f"{seed} {name}")
        self._is_busy = is_busy

    def linear(self, lowest: float, highest: float) -> float:
        return float(f"{self.uniform(lowest, highest):.4g}")

    def logarithmic(self, lowest: float, highest: float) -> float:
        return float(f"{math.exp(self.uniform(math.log(lowest), math.log(highest))):.3g}")

    def chance(self, probability: float) -> bool:
        """Whether an event happens. In a busy case the rare ones happen more often."""
        is_raised = self._is_busy and probability < 0.5
        return self.random() < probability * (_BUSY_FACTOR if is_raised else 1.0)


@dataclass
class Draft:
    """What all features know of a case, and the groups that the earlier ones have given it."""

    driver: str
    is_cold: bool
    is_busy: bool  # It runs long enough to rain, and has more features at once.
    t_end: float  # s
    top: float  # m, if it is a column
    groups: Groups = field(default_factory=dict)

    def has(self, *names: str) -> bool:
        return all(name in self.groups for name in names)

    def get(self, group: str, key: str) -> Any:
        return self.groups.get(group, {}).get(key)

    def set(self, group: str, **keys: Any) -> None:
        """Add the group if it is absent, and these keys to it."""
        self.groups.setdefault(group, {}).update(keys)
