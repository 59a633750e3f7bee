"""The papers to cite for the methods that a case uses."""

from parcelbin.core.case import Case
from parcelbin.version import VERSION

_BOTT = "Bott (1998), J. Atmos. Sci. 55, 2284"
_JACOBSON = "Jacobson (2011), J. Atmos. Sci. 68"
_SIMMEL = "Simmel (2000)"
_HALL = "Hall (1980), J. Atmos. Sci. 37, 2486"
_LONG = "Long (1974), J. Atmos. Sci. 31, 1040"
_BEARD = "Beard (1976), J. Atmos. Sci. 33, 851"
_BEARD_GROVER = "Beard and Grover (1974), J. Atmos. Sci. 31, 543"
_LOW_LIST = "Low and List (1982), J. Atmos. Sci. 39, 1591"
_BEARD_OCHS = "Beard and Ochs (1995), J. Atmos. Sci. 52, 3977"
_STRAUB = "Straub et al. (2010), J. Atmos. Sci. 67, 576"
_SEIFERT = "Seifert, Blahak and Buhr (2014), Geosci. Model Dev. 7, 463"
_KHVOROSTYANOV = "Khvorostyanov and Curry (2005), J. Atmos. Sci. 62, 4343"

_BY_GROUP = {
    "condensation": (
        "Petters and Kreidenweis (2007), Atmos. Chem. Phys. 7, 1961",
        "Chen and Lamb (1994), J. Atmos. Sci. 51, 2613",
        "Murphy and Koop (2005), Q. J. R. Meteorol. Soc. 131, 1539",
    ),
    "ice": (_SEIFERT,),
    "melting": ("Mason (1956)",),
    "chemistry": (
        "Kreidenweis et al. (2003), J. Geophys. Res. 108(D7), 4213",
        "Schwartz (1986)",
        "Hoffmann and Calvert (1985)",
    ),
    "coagulation": (_BEARD,),
    "breakup": (_JACOBSON,),
    "sedimentation": (_BEARD, "Leonard (1979)"),
}
# By group and key, then by value.
_BY_CHOICE: dict[tuple[str, str], dict[object, tuple[str, ...]]] = {
    ("coagulation", "solver"): {
        **dict.fromkeys(
            ("bott_upstream", "bott_linear", "bott_parabolic", "bott_modified"), (_BOTT,)
        ),
        **dict.fromkeys(("seesselberg", "ldm", "bsm"), (_SIMMEL,)),
        "bott_exponential": ("Bott (2000), J. Atmos. Sci. 57, 284",),
        "kovetz_olund": ("Kovetz and Olund (1969)", _SIMMEL),
        "jacobson": (_JACOBSON,),
        "bimgq": ("Wang et al. (2007), J. Comput. Phys. 226, 59",),
        "berry_reinhardt": ("Berry and Reinhardt (1974), J. Atmos. Sci. 31, 1814",),
    },
    ("coagulation", "kernel"): {
        "hall": (_HALL,),
        "hall_bott": (_HALL, _BOTT),
        "long": (_LONG,),
        "long_bott": (_LONG, _BOTT),
        "beard_grover": (_BEARD_GROVER,),
        "ayala": (
            "Ayala et al. (2008), New J. Phys. 10, 075016",
            "Wang and Grabowski (2009), Atmos. Sci. Lett. 10, 1",
            _HALL,
        ),
        "golovin": ("Golovin (1963)",),
        "brownian": ("Fuchs (1964)",),
        "van_der_waals": ("Alam (1987)",),
        **dict.fromkeys(("gravitational", "convective_brownian"), ("Jacobson (2005)",)),
        **dict.fromkeys(("turbulent_shear", "turbulent_inertia"), ("Saffman and Turner (1956)",)),
    },
    ("coagulation", "coalescence"): {
        "low_list": (_LOW_LIST,),
        "beard_ochs": (_BEARD_OCHS,),
        "low_list_beard_ochs": (_LOW_LIST, _BEARD_OCHS),
        "straub": (_STRAUB,),
    },
    ("coagulation", "sticking"): {
        "lin": ("Lin et al. (1983)", _BEARD_GROVER),
        "cotton": ("Cotton et al. (1986)", _BEARD_GROVER),
    },
    ("breakup", "fragments"): {
        "straub": (_STRAUB,),
        "low_list": ("Low and List (1982), J. Atmos. Sci. 39, 1607",),
        "feingold": ("Feingold et al. (1988), J. Atmos. Sci. 45, 3387",),
    },
    ("breakup", "spontaneous"): {True: ("Srivastava (1971), J. Atmos. Sci. 28, 410",)},
    ("freezing", "immersion"): {True: ("Bigg (1953), Proc. Phys. Soc. B 66, 688",)},
    ("freezing", "homogeneous"): {True: ("Koop et al. (2000), Nature 406, 611",)},
    ("freezing", "splintering"): {True: ("Hallett and Mossop (1974), Nature 249, 26",)},
    ("freezing", "nucleation"): {
        "meyers": ("Meyers et al. (1992), J. Appl. Meteor. 31, 708",),
        "demott": ("DeMott et al. (2010)",),
    },
    ("ice", "fall_speed"): {"khvorostyanov_curry": (_KHVOROSTYANOV,)},
    ("graupel", "fall_speed"): {"khvorostyanov_curry": (_KHVOROSTYANOV,)},
}


def references(case: Case) -> str:
    """One on each line."""
    found = {paper for name in case.groups for paper in _BY_GROUP.get(name, ())}
    for (name, key), papers in _BY_CHOICE.items():
        settings = case.groups.get(name)
        if settings and settings.uses(key, case.groups):
            chosen = getattr(settings, key)
            for value in chosen if isinstance(chosen, tuple) else (chosen,):
                found.update(papers.get(value, ()))
    return "\n".join([f"parcelbin {VERSION}", *sorted(found)])
