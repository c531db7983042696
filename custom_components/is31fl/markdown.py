"""Text for dialogs, which Home Assistant renders as Markdown."""

import re

from .breath import PHASES
from .models import Json

_MARKUP = re.compile(r"[\\`*_\[\]<>&|~#!@]|:(?=//)|(?<=www)\.")


def escaped(text: str) -> str:
    """Text from outside, made to show as it was written."""
    return _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))


def as_sentences(message: str) -> str:
    """A message of the bridge, with a paragraph for each of its lines."""
    return "\n\n".join(map(escaped, (message[:1].upper() + message[1:]).splitlines()))


def plan_rows(plan: Json, chip_names: dict[str, str]) -> str:
    """A table row for each chip: its name, engine and four real times."""
    return "\n".join(
        f"| {escaped(chip_names[chip])} | {part['engine']} | "
        + " | ".join(f"{round(part['timings'][phase], 3):g}" for phase in PHASES)
        + " |"
        for chip, part in plan["chips"].items()
    )


def software_reasons(plan: Json, chip_names: dict[str, str]) -> str:
    """A list item for each of these chips that cannot breathe so by itself."""
    return "\n".join(
        _reason_item(chip_names[chip], part)
        for chip, part in plan["chips"].items()
        if chip in chip_names and part["engine"] == "software"
    )


def folded_registers(plan: Json, chip_names: dict[str, str], summary: str) -> str:
    items = [
        f"{_reason_item(chip_names[chip], part)}  \n  "
        + " ".join(f"`{address}=0x{value:02X}`" for address, value in part["registers"].items())
        for chip, part in plan["chips"].items()
        if part["registers"]
    ]
    lines = ("<details>", f"<summary>{summary}</summary>", "", *items, "", "</details>")
    return "\n".join(lines) if items else ""


def _reason_item(chip_name: str, part: Json) -> str:
    return f"- **{escaped(chip_name)}**: {escaped(part['reason'])}"
