"""Writes a case as a CCPP scheme and its table, from the declarations of its fields.

A host advects only arrays of (column, level), so each bin's number and each of its masses is an
argument of its own. The scheme packs them, which also makes any array section contiguous.
"""

import itertools
import textwrap
from collections.abc import Iterator
from typing import NamedTuple

from parcelbin.core.case import Case
from parcelbin.core.process import Field
from parcelbin.coupling.named import CONSTANTS
from parcelbin.model.fields import fields_of
from parcelbin.particles.populations import PARTICLE_FIELDS

SCHEME = "parcelbin_scheme"
_COLUMNS = ("horizontal_loop_extent",)
_CELLS = ("horizontal_loop_extent", "vertical_layer_dimension")
_VAPOUR = "water_vapor_mixing_ratio_wrt_dry_air"


class Argument(NamedTuple):
    name: str
    standard_name: str
    units: str
    dimensions: tuple[str, ...] = ()
    intent: str = "in"
    type: str = "real"
    kind: str = "kind_phys"
    is_advected: bool = False

    def declaration(self) -> str:
        kind = f"({self.kind})" if self.kind else ""
        shape = f"({', '.join(':' * len(self.dimensions))})" if self.dimensions else ""
        return f"{self.type}{kind}, intent({self.intent}) :: {self.name}{shape}"

    def entry(self) -> Iterator[str]:
        yield f"[{self.name}]"
        yield f"  standard_name = {self.standard_name}"
        yield f"  units = {self.units}"
        yield f"  dimensions = ({', '.join(self.dimensions)})"
        yield f"  type = {self.type}"
        if self.kind:
            yield f"  kind = {self.kind}"
        if self.is_advected:
            yield "  advected = .true."
        yield f"  intent = {self.intent}"


_ERRORS = (
    Argument("errmsg", "ccpp_error_message", "none", (), "out", "character", "len=*"),
    Argument("errflg", "ccpp_error_code", "1", (), "out", "integer", ""),
)
_OF_INIT = (
    Argument(
        "namelist_file", "filename_of_parcelbin_namelist", "none", (), "in", "character", "len=*"
    ),
    Argument(
        "lowest", "vertical_index_at_surface_adjacent_layer", "index", (), "in", "integer", ""
    ),
    Argument("highest", "vertical_index_at_top_adjacent_layer", "index", (), "in", "integer", ""),
    Argument(CONSTANTS[0], "latent_heat_of_vaporization_of_water_at_0c", "J kg-1"),
    Argument(CONSTANTS[1], "latent_heat_of_fusion_of_water_at_0c", "J kg-1"),
    Argument(CONSTANTS[2], "specific_heat_of_dry_air_at_constant_pressure", "J kg-1 K-1"),
)
_TIMES = (
    Argument("dt", "timestep_for_physics", "s"),
    Argument("is_first", "is_first_timestep", "flag", (), "in", "logical", ""),
)
_AIR = (
    Argument("temperature", "air_temperature", "K", _CELLS, "inout"),
    Argument("pressure", "air_pressure", "Pa", _CELLS),
    Argument("vapour", _VAPOUR, "kg kg-1", _CELLS, "inout"),
    Argument("dry_air_density", "density_of_dry_air", "kg m-3", _CELLS),
    Argument("layer_thickness", "atmosphere_layer_thickness", "m", _CELLS),
    Argument("temperature_before", "air_temperature_on_previous_timestep", "K", _CELLS),
    Argument("vapour_before", f"{_VAPOUR}_on_previous_timestep", "kg kg-1", _CELLS),
    Argument("cloud_fraction", "cloud_area_fraction", "fraction", _CELLS),
)
_UPDRAFT = Argument("updraft", "parcelbin_activating_upward_air_velocity", "m s-1", _CELLS)
_RAIN = Argument("precipitation", "total_precipitation_rate_at_surface", "m s-1", _COLUMNS, "out")


def _carried(case: Case) -> dict[str, list[Argument]]:
    """The arguments that the host carries, by field, with the last index fastest."""

    def slabs(field: Field) -> Iterator[Argument]:
        axes = field.axes[:-2]
        for index in itertools.product(*(range(1, case.sizes.get(axis, 0) + 1) for axis in axes)):
            place = "".join(f"_{axis}_{at}" for axis, at in zip(axes, index, strict=True))
            name = "_".join([field.name, *map(str, index)])
            standard_name = f"parcelbin_{field.name}_wrt_dry_air{'_in' * bool(axes)}{place}"
            yield Argument(
                name, standard_name, field.unit or "1", _CELLS, "inout", is_advected=True
            )

    particles = {name for names in PARTICLE_FIELDS for name in names}
    found = {
        name: list(slabs(one))
        for name, one in fields_of(case).items()
        if one.is_carried or name in particles
    }
    return {name: arguments for name, arguments in found.items() if arguments}


def _routine(phase: str, arguments: list[Argument], body: list[str]) -> list[str]:
    name, names = f"{SCHEME}_{phase}", ", ".join(one.name for one in arguments)
    opening = " &\n    ".join(textwrap.wrap(f"subroutine {name}({names})", 120))
    return [
        f"  !> \\section arg_table_{name} Argument Table",
        f"  !! \\htmlinclude {name}.html",
        "  !!",
        f"  {opening}",
        *(f"    {line}".rstrip() for line in (*(one.declaration() for one in arguments), *body)),
        f"  end subroutine {name}",
        "",
    ]


def _init(case: Case) -> list[str]:
    sizes = ", ".join(
        str(case.sizes.get(axis, 0))
        for axis in ("bin", "component", "category", "aerosol_bin", "gas")
    )
    return [
        "type(parcelbin_arguments) :: given",
        "real(kind_phys), target :: constants(3)",
        "integer :: sizes(5)",
        "",
        "call parcelbin_init(namelist_file, highest < lowest, sizes(1), sizes(2), sizes(3), &",
        "                    sizes(4), sizes(5), errmsg, errflg)",
        "if (errflg /= 0) return",
        f"if (any(sizes /= [{sizes}])) then",
        "  errmsg = 'this scheme has other bins. Write it again with parcelbin library --case.'",
        "  errflg = 1",
        "  return",
        "end if",
        f"constants = [{', '.join(CONSTANTS)}]",
        *(f"call given%add('{name}', constants({at}))" for at, name in enumerate(CONSTANTS, 1)),
        "call parcelbin_call('configure', given, 0, 0, errmsg, errflg)",
    ]


def _run(case: Case, air: list[Argument], carried: dict[str, list[Argument]]) -> list[str]:
    slabs = [*air, *itertools.chain(*carried.values())]
    counts = dict.fromkeys((one.name for one in air), 1) | {
        name: len(some) for name, some in carried.items()
    }
    ends = dict(zip(counts, itertools.accumulate(counts.values()), strict=True))

    def add(name: str, to: str) -> str:
        return (
            f"call {to}%add('{name}', packed(:, :, {ends[name] - counts[name] + 1}:{ends[name]}))"
        )

    return [
        "type(parcelbin_arguments) :: given, fresh",
        "real(kind_phys), allocatable, target :: packed(:, :, :), landing(:, :)",
        "",
        "errmsg = ''",
        "errflg = 0",
        "if (size(temperature) == 0) return",
        f"allocate(packed(size(temperature, 1), size(temperature, 2), {len(slabs)}))",
        f"allocate(landing(size(temperature, 1), {len(case.categories)}))",
        "landing = 0",
        *(f"packed(:, :, {at}) = {one.name}" for at, one in enumerate(slabs, 1)),
        "if (is_first) then  ! the namelist gives the aerosol and the gases",
        *(f"  {add(name, 'fresh')}" for name in carried if name not in PARTICLE_FIELDS[1]),
        "  call parcelbin_call('initial_state', fresh, size(packed, 1), size(packed, 2), &",
        "                      errmsg, errflg)",
        "  if (errflg /= 0) return",
        "end if",
        *(add(name, "given") for name in counts),
        "call given%add('precipitation_flux', landing)",
        "call parcelbin_call('step', given, size(packed, 1), size(packed, 2), errmsg, errflg, &",
        "                    real(dt, parcelbin_real))",
        "if (errflg /= 0) return",
        *(
            f"{one.name} = packed(:, :, {at})"
            for at, one in enumerate(slabs, 1)
            if one.intent == "inout"
        ),
        "precipitation = sum(landing, 2) / 1000",
    ]


def scheme_files(case: Case) -> dict[str, str]:
    """The text of the module and of its table, by their names."""
    air = [*_AIR, _UPDRAFT] if case.modes and "condensation" in case.groups else [*_AIR]
    carried = _carried(case)
    phases = {
        "init": ([*_OF_INIT], _init(case)),
        "run": (
            [*_TIMES, *air, *itertools.chain(*carried.values()), _RAIN],
            _run(case, air, carried),
        ),
        "finalize": ([], ["", "call parcelbin_finalize(errmsg, errflg)"]),
    }
    code = [
        f"!> The case {case.name} as a CCPP scheme. `parcelbin library --case` wrote this file.",
        f"module {SCHEME}",
        "  use ccpp_kinds, only: kind_phys",
        "  use parcelbin, only: parcelbin_init, parcelbin_finalize, parcelbin_real",
        "  use parcelbin_named, only: parcelbin_arguments, parcelbin_call",
        "  implicit none",
        "  private",
        *(f"  public :: {SCHEME}_{phase}" for phase in phases),
        "",
        "contains",
        "",
    ]
    table = [
        "[ccpp-table-properties]",
        f"  name = {SCHEME}",
        "  type = scheme",
        "  dependencies = parcelbin.f90,parcelbin_named.f90",
    ]
    for phase, (arguments, body) in phases.items():
        code += _routine(phase, [*arguments, *_ERRORS], body)
        table += ["", "[ccpp-arg-table]", f"  name = {SCHEME}_{phase}", "  type = scheme"]
        table += [line for one in (*arguments, *_ERRORS) for line in one.entry()]
    return {
        f"{SCHEME}.F90": "\n".join([*code, f"end module {SCHEME}", ""]),
        f"{SCHEME}.meta": "\n".join([*table, ""]),
    }
