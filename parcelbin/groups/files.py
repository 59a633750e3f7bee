"""The keys that say how to read an input file."""

from typing import Any

from parcelbin.core.keys import Condition, key

READING_KEYS = ("record", "record_time", "n_records", "columns")


def reading_key(name: str, when: Condition) -> Any:
    keys = {
        "record": key(1, "Its time, scan or ascent, counted from 1", "", (1, 1e9), when=when),
        "record_time": key(
            None, "Or the record nearest this time, as '2024-05-03 12:00'", when=when
        ),
        "n_records": key(
            1, "So many records from that one on are averaged", "", (1, 1e5), when=when
        ),
        "columns": key(
            (),
            "The [names and units](inputs.md#naming-columns) of its columns",
            when=when,
            default_text="its own",
        ),
    }
    return keys[name]
