import contextlib
import random

import pytest

import parcelbin
from parcelbin.config.shipped import shipped_cases
from tests.io import examples
from tests.io.examples import as_bytes

SOUNDINGS = [
    examples.PLAIN,
    examples.WYOMING,
    "1000 300 14\n500 301 12 0 0\n4000 315 2 0 0\n",
    as_bytes(examples.dephy()),
    as_bytes(examples.netcdf_profile()),
]
TARGETS = [
    *(
        ("bomex_rain", "column.sounding", {"column.extend_sounding": True}, content)
        for content in SOUNDINGS
    ),
    ("hall_box", "liquid.file", {"liquid.spectrum": "file"}, examples.SPECTRUM),
    (
        "hall_box",
        "liquid.file",
        {"liquid.spectrum": "file", "liquid.record": 2},
        as_bytes(examples.disdrometer()),
    ),
    *(
        ("activation_parcel", "aerosol.file", {}, content)
        for content in (examples.SMPS_ROWS, examples.SMPS_COLUMNS)
    ),
    *(
        (None, None, {}, shipped_cases()[name].read_text())
        for name in ("gcm_cell", "kid_deep1", "sulfate_parcel")
    ),
]
PIECES = [
    *"\n\t ,;.-/&$*()=:'\"!#<e0",
    "nan",
    "1e308",
    "1e-308",
    "-9999",
    "99999999999999999999",
    "\0",
    "é",
    "  0  ",
]


def mutated(content, chance):
    content = bytearray(content if isinstance(content, bytes) else content.encode())
    for _ in range(chance.randint(1, 3)):
        at, span = chance.randrange(len(content) + 1), chance.choice([1, 1, 2, 8, 60, 10**6])
        edits = {
            "cut": b"",
            "double": 2 * content[at : at + span],
            "insert": chance.choice(PIECES).encode() + content[at : at + span],
            "overwrite": chance.randbytes(1) + content[at + 1 : at + span],
            "digit": b"%d" % chance.randrange(10) + content[at + 1 : at + span],
        }
        content[at : at + span] = chance.choice(list(edits.values()))
    return bytes(content)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("case", "key", "settings", "content"), TARGETS, ids=range(len(TARGETS)))
def test_a_mutated_file_gives_a_case_that_reloads_or_a_clear_error(
    write, case, key, settings, content
):
    chance, n_read = random.Random(0), 0
    for _ in range(150):
        path, loaded = write(mutated(content, chance), "mutant"), None
        with contextlib.suppress(parcelbin.InputError):
            loaded = parcelbin.load_case(case or path, settings | ({key: path} if key else {}))
        if loaded:
            n_read += 1
            assert parcelbin.load_case(write(loaded.namelist)).profile == loaded.profile
    assert 0 < n_read < 150
