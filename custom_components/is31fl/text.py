"""Text for dialogs, which Home Assistant renders as Markdown."""

import re

from .breath import PHASES
from .models import Json

_MARKUP = re.compile(r"[\\`*_\[\]<>&|~#!@]|:(?=//)|(?<=www)\.")


def plain(text: str) -> str:
    """Text from outside, made to show as it was written."""
    return _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))


def plan_rows(plan: Json, chip_names: dict[str, str]) -> str:
    """A table row for each chip: its name, engine and four real times."""
    return "\n".join(
        f"| {plain(chip_names[chip])} | {part['engine']} | "
        + " | ".join(f"{round(part['timings'][phase], 3):g}" for phase in PHASES)
        + " |"
        for chip, part in plan["chips"].items()
    )


def plan_details(plan: Json, chip_names: dict[str, str]) -> str:
    """A list item for each chip: the reason for its engine, and the register values."""
    items = []
    for chip, part in plan["chips"].items():
        item = f"- **{plain(chip_names[chip])}**: {plain(part['reason'])}"
        if registers := part["registers"]:
            values = (f"`{address}=0x{value:02X}`" for address, value in registers.items())
            item += f"  \n  {' '.join(values)}"
        items.append(item)
    return "\n".join(items)
