import pytest
from hypothesis import given
from hypothesis import strategies as st

from parcelbin import InputError
from parcelbin.config.namelist import parse
from parcelbin.core.keys import format_value

VALUES = st.one_of(
    st.floats(allow_nan=False, allow_infinity=False),
    st.integers(-(10**9), 10**9),
    st.booleans(),
    st.text(st.characters(codec="utf-8", exclude_categories=["Cc", "Zl", "Zp"])),
)


def values_of(text):
    return parse(text, "case.nml")["group"].entries["key"].values


@given(st.lists(VALUES, min_size=1, max_size=4))
def test_written_values_read_back(values):
    assert list(values_of(f"&group key = {format_value(values)} /").values()) == values


@given(st.lists(st.sampled_from([*"&/=,!'\"()*: \n", "&group ", "key", "1", "2.5", "&end"])))
def test_any_text_is_read_or_refused_with_its_line(pieces):
    try:
        places = [group.place for group in parse("".join(pieces), "case.nml").values()]
    except InputError as error:
        places = [str(error)]
    assert all(place.startswith("case.nml, line ") for place in places)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("&GROUP Key = 1.5D-3 /", {1: 1.5e-3}),
        ("$group key = 2*3. 4 $end", {1: 3.0, 2: 3.0, 3: 4}),
        ("A title\n&group key(2) = 5, 6, 7, ! note\n key(1) = 4 &end", {1: 4, 2: 5, 3: 6, 4: 7}),
        ("&group key = 'a/b!c', \"it's\" /", {1: "a/b!c", 2: "it's"}),
        ("&group key = 1,, 3, 2*, 6 / the end", {1: 1, 3: 3, 6: 6}),
        (
            "&group key = 1.0_8, 2._dp, 3_4, 1q2, \u22121e\u22122 /",
            {1: 1, 2: 2, 3: 3, 4: 100, 5: -0.01},
        ),
        ("&group key = \u2018a\u2019, \u201cb c\u201d /", {1: "a", 2: "b c"}),
        ("R&D's note: if x = 1/3 m/s\n# &group key = 9 /\n&group key(:)=1 $", {1: 1}),
        ("&group key(5:1:-2) = 1, 2, 3 /", {5: 1, 3: 2, 1: 3}),
        ("&group key = T, .false. /", {1: True, 2: False}),
    ],
)
def test_fortran_spellings(text, expected):
    assert values_of(text) == expected


@pytest.mark.parametrize(
    "line",
    [
        "&group key = 1\n&other /",
        "&group key = 1/3 /",
        "&group key = 2*3*4 /",
        "&group key = data/sounding /",
        "&group key = 1, key = 2 /",
        "&group key = 1_000 /",
        "&group key = 5_km /",
        "&group key = 1.5-3 /",
        "&group key = 1 / 3 /",
        "& group key = 1 /",
        "group /",
        "&group key = 'open /",
        "&group key = /",
        "&group key(1:2) = 1, 2, 3 /",
        "&group key = 999999*1 /",
        "&group / key = 1",
        "&group / &group /",
    ],
)
def test_what_could_be_misread_is_refused_at_its_line(line):
    with pytest.raises(InputError, match=r"case\.nml, line 2"):
        parse(f"! comment\n{line}", "case.nml")
