"""What particles are made of."""

from dataclasses import dataclass

from parcelbin.constants import WATER_DENSITY


@dataclass(frozen=True)
class Substance:
    name: str
    kappa: float
    density: float  # kg m-3


WATER = Substance("water", 0.0, WATER_DENSITY)

# Kappa of the salts is from activation measurements (Petters and Kreidenweis 2007), and sea salt
# is taken as sodium chloride. The others are typical values of substances that vary widely.
KNOWN_SUBSTANCES = {
    substance.name: substance
    for substance in (
        Substance("ammonium_sulfate", 0.61, 1770.0),
        Substance("ammonium_bisulfate", 0.56, 1780.0),
        Substance("sea_salt", 1.28, 2165.0),
        Substance("secondary_organic", 0.1, 1400.0),
        Substance("primary_organic", 0.001, 1000.0),
        Substance("dust", 0.0, 2600.0),
        Substance("soot", 0.0, 1800.0),
    )
}
