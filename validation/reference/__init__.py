"""Published and independently computed numbers. Each file starts with its source."""

from pathlib import Path

import numpy as np

REFERENCE = Path(__file__).parent


def read_reference(name):
    lines = [line for line in (REFERENCE / name).read_text().splitlines() if line[0] != "#"]
    return np.genfromtxt(lines, delimiter=",", names=True, dtype=None, encoding="utf-8")
