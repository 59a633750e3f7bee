"""Pure formulas in SI units. Those marked `@formula` serve NumPy code and compiled code alike."""
