"""Formats the bridge's payloads as text for the terminal."""

from collections.abc import Iterator, Mapping, Sequence

from .._util.json import Json
from .._validate.values import quote

_MAX_LISTED_IDS = 8


def format_ids(ids: Sequence[str]) -> str:
    """Join ids with commas, leaving out the middle of a long list."""
    return ", ".join(ids if len(ids) <= _MAX_LISTED_IDS else [*ids[:2], "...", ids[-1]])


def group_by_description(descriptions: Mapping[str, str]) -> list[str]:
    """Return one line for each distinct description, listing the lights that have it."""
    groups: dict[str, list[str]] = {}
    for name, description in descriptions.items():
        groups.setdefault(description, []).append(name)
    return [f"{format_ids(names)}: {description}" for description, names in groups.items()]


def format_count(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 LED" or "2 LEDs"."""
    return f"{count} {noun}{'s' * (count != 1)}"


def format_look(state: Json) -> str:
    """Describe the brightness, colour and effect in the payload of a light or an alert."""
    if state.get("state") == "OFF":
        return "off"
    parts = [f"on at {state['brightness']}"]
    if color := state.get("color"):
        parts.append(f"#{bytes(color.values()).hex()}")
    if state["effect"] != "off":
        parts.append(f"{state['effect']} in {state['engine']}")
    return ", ".join(parts)


def format_alert(name: str, settings: Json) -> str:
    """Describe an alert in one line: its lights, appearance and priority, and when it ends."""
    parts = [*_format_picture(settings), format_look(settings), f"priority {settings['priority']}"]
    if settings.get("urgent"):
        parts.append("urgent")
    if settings.get("repeat"):
        parts.append(format_count(settings["repeat"], "time"))
    if settings["cycles"]:
        parts.append(format_count(settings["cycles"], "cycle"))
    if settings["duration"]:
        parts.append(f"for {settings['duration']:g} s")
    if missing := settings.get("missing_lights"):
        parts.append(f"waiting for {format_ids(missing)} to be in the config again")
    if settings["lights"] and not settings["showing"]:
        parts.append("covered by another alert")
    return f"alert {name} over {format_ids(settings['lights']) or 'nothing'}: {', '.join(parts)}"


def _format_picture(settings: Json) -> list[str]:
    """Describe the bar, pixels, text or icon that an alert shows. The list is empty if none."""
    if "bar" in settings:
        return [f"bar at {settings['bar']:g}%"]
    if "pixels" in settings:
        return [f"{format_count(len(settings['pixels']), 'row')} of pixels"]
    return [f"{kind} {quote(settings[kind])}" for kind in ("text", "icon") if kind in settings]


def format_software_reasons(plan: Json) -> Iterator[str]:
    """Yield a line for each chip on which software runs a breathing effect, saying why.

    `plan` is the part of the bridge's response that says how each chip runs the effect.
    """
    for chip, chip_plan in plan["chips"].items():
        if chip_plan["engine"] == "software":
            yield f"  {chip} breathes in software: {chip_plan['reason']}"


def format_faults(health: Json) -> Iterator[str]:
    """Yield a line for each fault in a chip's health payload or self-test result."""
    if health.get("error"):
        yield f"offline: {health['error']}"
    for kind in ("open", "short"):
        for fault in health.get(kind) or ():
            yield f"{kind}: {fault['led']} ({fault['output']})"
    if health.get("intb") == "asserted":
        yield "INTB stays low: check the wire for a short"


def format_event(details: Json) -> str:
    """Describe an event as its type and its other fields as key=value."""
    return " ".join(
        f"{key}={value}" if key != "event_type" else value for key, value in details.items()
    )
