"""Write docs/namelist.md from the declared keys."""

from pathlib import Path

from parcelbin.config.declared import known_groups
from parcelbin.core.keys import Key, Settings, format_value

PAGE = Path(__file__).resolve().parent.parent / "docs" / "namelist.md"
INTRODUCTION = """# Namelist reference

<!-- Written by scripts/namelist_reference.py. Change the keys in the code, and run that. -->

A process runs when its group is present, even if empty. Units are SI unless a key's name has
another. A key that would have no effect is an error. A relative path starts at the namelist's
folder. `parcelbin check CASE` prints a case with every default filled in.
"""


def row(group: type[Settings], name: str, key: Key) -> str:
    kind, is_list = group.kind(name)
    if key.choices:
        values = ", ".join(f"`{choice}`" for choice in key.choices)
    elif key.bounds:
        values = f"{key.bounds[0]:g} to {key.bounds[1]:g}"
    else:
        values = "logical" if kind is bool else "text"
    default = group.model_fields[name].default
    if key.required or key.default_text or default is None:
        default = "required" if key.required else key.default_text or "none"
    else:
        default = f"`{format_value(default)}`"
    meaning = key.description + (f". Only {key.when.text}" if key.when else "")
    cells = f"`{name}`", key.unit, default, ("list: " if is_list else "") + values, meaning
    return f"| {' | '.join(cells)} |"


def page() -> str:
    lines = [INTRODUCTION]
    for name, group in known_groups().items():
        notes = [" ".join(group.__doc__.split())]
        if group.drivers != Settings.drivers:
            notes.append(f"Drivers: {', '.join(group.drivers)}.")
        lines += [f"## &{name}", "", " ".join(notes), ""]
        if keys := group.described():
            lines += ["| Key | Unit | Default | Values | Meaning |", "|---|---|---|---|---|"]
            lines += [*(row(group, *item) for item in keys.items()), ""]
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
