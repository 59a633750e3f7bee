"""Turns `&aerosol` into modes and the components that they are made of."""

from parcelbin.config import schema
from parcelbin.config.validation import Problems
from parcelbin.errors import suggestion
from parcelbin.grid import AerosolMode
from parcelbin.physics.substances import KNOWN_SUBSTANCES, WATER, Substance

MOST_MODES = 50
_USUAL_DENSITY = KNOWN_SUBSTANCES["ammonium_sulfate"].density


def _check_lengths(aerosol: schema.Aerosol, problems: Problems) -> None:
    n_modes = len(aerosol.number_concentration)
    if n_modes > MOST_MODES:
        problems.add(
            "aerosol.number_concentration", f"there are {n_modes} modes. Give at most {MOST_MODES}."
        )
    for key, values in aerosol:
        if isinstance(values, tuple) and len(values) not in (0, n_modes):
            problems.add(
                f"aerosol.{key}",
                f"aerosol.{key} has {len(values)} values, and number_concentration has {n_modes}. "
                "Give one for each mode.",
            )
    if not aerosol.kappa and not aerosol.component:
        problems.add(
            "aerosol", "&aerosol does not say what the particles are. Give kappa or component."
        )
    problems.raise_any()


def _substance(aerosol: schema.Aerosol, mode: int, problems: Problems) -> Substance:
    name = aerosol.component[mode].strip() if aerosol.component else f"aerosol_{mode + 1}"
    known = KNOWN_SUBSTANCES.get(name.lower())
    if name.lower() in ("", WATER.name):
        problems.add("aerosol.component", f"a dry particle cannot be {name!r}. Name its solute.")
    elif not known and not aerosol.kappa:
        problems.add(
            "aerosol.component",
            f"the kappa of {name!r} is not known. Give kappa, or use a known substance. "
            + suggestion(name, KNOWN_SUBSTANCES),
        )
    usual = known or Substance(name, 0.0, _USUAL_DENSITY)
    kappa = aerosol.kappa[mode] if aerosol.kappa else usual.kappa
    return Substance(usual.name, kappa, aerosol.density[mode] if aerosol.density else usual.density)


def resolve_aerosol(
    aerosol: schema.Aerosol, problems: Problems
) -> tuple[schema.Aerosol, tuple[Substance, ...], tuple[AerosolMode, ...]]:
    """The group with its defaults filled in, the components from water on, and the modes."""
    _check_lengths(aerosol, problems)
    substances = [_substance(aerosol, mode, problems) for mode in range(len(aerosol.geometric_sd))]
    components = (WATER, *dict.fromkeys(substances))
    names = [substance.name for substance in components[1:]]
    for name in sorted({name for name in names if names.count(name) > 1}):
        problems.add(
            "aerosol.component",
            f"modes of {name!r} differ in kappa or density. Give them different names.",
        )
    shapes = aerosol.number_concentration, aerosol.geometric_mean_radius, aerosol.geometric_sd
    modes = tuple(
        AerosolMode(number, radius, width, components.index(substance), aerosol.bins_per_mode)
        for number, radius, width, substance in zip(*shapes, substances, strict=True)
    )
    filled = {
        "component": tuple(substance.name for substance in substances),
        "kappa": tuple(substance.kappa for substance in substances),
        "density": tuple(substance.density for substance in substances),
    }
    return aerosol.model_copy(update=filled), components, modes
