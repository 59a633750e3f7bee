import random
import shutil
import subprocess
from pathlib import Path

import pytest

from parcelbin.config.namelist import parse

KEYS = {
    "reals": (-7.0, float),
    "integers": (-7, int),
    "flags": (False, "T".__eq__),
    "words": ("-", str.rstrip),
}


def value(key, chance):
    if key == "flags":
        return chance.choice([".true.", ".FALSE.", "T", "f", ".t.", ".F", "true", "False"])
    if key == "words":
        quote = chance.choice("'\"")
        text = "".join(chance.choices("ab /,!=&$*#'\"", k=chance.randrange(8))) + "c"
        return quote + text.replace(quote, 2 * quote) + quote
    whole = chance.choice(["", "+", "-"]) + str(chance.randrange(1000))
    if key == "integers":
        return whole
    number = chance.choice(
        [whole, f"{whole}.", f"{whole}.{chance.randrange(10**9)}", f".{chance.randrange(99)}"]
    )
    return number + chance.choice(["", "", "e3", "D-12", "d+02", "E-300"])


def assignment(key, chance):
    items, count = [], 0
    for _ in range(chance.randint(1, 3)):
        repeats = chance.choice([1, 1, 2])
        is_null = bool(items) and chance.random() < 0.15
        items.append(
            (f"{repeats}*" if repeats > 1 or is_null else "")
            + ("" if is_null else value(key, chance))
        )
        count += repeats
    first = chance.randint(1, 6)
    index = chance.choice(
        ["", f"({first})", f"({first}:{first + count - 1})", f"({first}:)", "(:)", "(1:12:2)"]
    )
    name = chance.choice([key, key.upper(), key.title()])
    separator = chance.choice([",", ", ", " ", " , ", ",\n  ", "\t", ",," if count < 4 else ","])
    return f"{name}{index}{chance.choice(['=', ' = ', '= '])}{separator.join(items)}"


def namelist(chance):
    body = [assignment(key, chance) for key in chance.sample(list(KEYS), chance.randint(1, 4))]
    return "".join(
        [
            chance.choice(["", "A title\n", "! it's a comment\n\n", "&other x = 1 /\nsome text\n"]),
            chance.choice(["&group", "&GROUP", "$group", "  &Group"]) + chance.choice(" \n"),
            chance.choice([", ", "\n", " ", ",\n", " ! a remark, x = 1 /\n"]).join(body),
            chance.choice([" /", "/", "\n/", ", /", "\n&end", " $END", "\n/ the end"]) + "\n",
        ]
    )


@pytest.mark.skipif(not shutil.which("gfortran"), reason="the comparison needs gfortran")
def test_generated_namelists_read_as_in_gfortran(write, tmp_path):
    subprocess.run(
        ["gfortran", Path(__file__).with_name("read_namelists.f90"), "-o", tmp_path / "reader"],
        check=True,
    )
    texts = [namelist(random.Random(seed)) for seed in range(1000)]
    paths = [write(text, f"{seed}.nml") for seed, text in enumerate(texts)]
    printed = subprocess.run(
        [tmp_path / "reader", *paths], capture_output=True, text=True, check=True
    ).stdout
    n_compared = 0
    for text, line in zip(texts, printed.splitlines(), strict=True):
        status, *cells = line.split("|")
        if status == "0":
            entries, n_compared = parse(text, "")["group"].entries, n_compared + 1
            for index, (key, (unset, convert)) in enumerate(KEYS.items()):
                ours = [
                    entries[key].values.get(at, unset) if key in entries else unset
                    for at in range(1, 13)
                ]
                assert ours == list(map(convert, cells[12 * index : 12 * index + 12])), text
    assert n_compared > 900
