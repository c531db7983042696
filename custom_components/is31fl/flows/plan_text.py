"""Markdown that shows how each chip would run a breath, from the bridge's answer to `plan`."""

from ..breath import PHASES
from ..markdown import escape_markdown
from ..models import Engine, Json


def format_plan_rows(plan: Json, chip_names: dict[str, str]) -> str:
    """Return a Markdown table row for each chip, saying how it would run a breathing effect.

    `plan` is the bridge's answer to a dry run. A row has the chip's name, "hardware" or "software",
    and the rise, hold, fall and rest times that the chip would really use.
    """
    return "\n".join(
        f"| {escape_markdown(chip_names[chip])} | {chip_plan['engine']} | "
        + " | ".join(f"{round(chip_plan['timings'][phase], 3):g}" for phase in PHASES)
        + " |"
        for chip, chip_plan in plan["chips"].items()
    )


def format_software_reasons(plan: Json, chip_names: dict[str, str]) -> str:
    """Return a Markdown list of why chips would leave a breathing effect to software.

    Chips that are not in `chip_names` are left out.
    """
    return "\n".join(
        _format_reason(chip_names[chip], chip_plan)
        for chip, chip_plan in plan["chips"].items()
        if chip in chip_names and chip_plan["engine"] == Engine.SOFTWARE
    )


def format_registers(plan: Json, chip_names: dict[str, str], summary: str) -> str:
    """Return a collapsed HTML section with each chip's register values for a breathing effect.

    `summary` is its heading. The result is empty if `plan` has no register values.
    """
    items = [
        f"{_format_reason(chip_names[chip], chip_plan)}  \n  "
        + " ".join(
            f"`{address}=0x{value:02X}`" for address, value in chip_plan["registers"].items()
        )
        for chip, chip_plan in plan["chips"].items()
        if chip_plan["registers"]
    ]
    lines = ("<details>", f"<summary>{summary}</summary>", "", *items, "", "</details>")
    return "\n".join(lines) if items else ""


def _format_reason(chip_name: str, chip_plan: Json) -> str:
    return f"- **{escape_markdown(chip_name)}**: {escape_markdown(chip_plan['reason'])}"
