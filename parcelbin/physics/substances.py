"""What particles are made of."""

import re
import unicodedata
from dataclasses import dataclass

from parcelbin.constants import WATER_DENSITY


@dataclass(frozen=True)
class Substance:
    name: str
    kappa: float
    density: float  # kg m-3

    @property
    def kappa_mass(self) -> float:
        """Kappa times the mass of the water that would fill the volume of one kg."""
        return WATER_DENSITY * (1.0 / self.density) * self.kappa


WATER = Substance("water", 0.0, WATER_DENSITY)

# Kappa of the salts is from activation measurements (Petters and Kreidenweis 2007), and sea salt
# is taken as sodium chloride. The others are typical values of substances that vary widely.
KNOWN_SUBSTANCES = {
    substance.name: substance
    for substance in (
        Substance("ammonium_sulfate", 0.61, 1770.0),
        Substance("ammonium_bisulfate", 0.56, 1780.0),
        Substance("ammonium_nitrate", 0.67, 1720.0),
        Substance("sulfuric_acid", 0.9, 1830.0),
        Substance("sea_salt", 1.28, 2165.0),
        Substance("secondary_organic", 0.1, 1400.0),
        Substance("primary_organic", 0.001, 1000.0),
        Substance("dust", 0.0, 2600.0),
        Substance("soot", 0.0, 1800.0),
    )
}
_OTHER_NAMES = {
    "ammonium_sulfate": "nh42so4 ammsulfate",
    "ammonium_bisulfate": "nh4hso4 ammoniumhydrogensulfate",
    "ammonium_nitrate": "nh4no3",
    "sulfuric_acid": "h2so4",
    "sea_salt": "nacl sodiumchloride salt seaspray",
    "secondary_organic": "soa secondaryorganics secondaryorganicaerosol",
    "primary_organic": "poa pom primaryorganics primaryorganicaerosol",
    "dust": "mineraldust desertdust",
    "soot": "bc blackcarbon elementalcarbon",
}
_BY_SPELLING = {
    spelling: name
    for name, others in _OTHER_NAMES.items()
    for spelling in (name.replace("_", ""), *others.split())
}


def usual_name(name: str) -> str:
    """The known substance with this spelling or formula, or else the name in lower case."""
    folded = unicodedata.normalize("NFKC", name).lower().replace("sulph", "sulf")
    return _BY_SPELLING.get(re.sub(r"[\W_]", "", folded), name.strip().lower())
