"""The bridge's answers as lines for people."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from .._validate.values import quote

Json = Mapping[str, Any]
_SHOWN = 8


def shortened(ids: Sequence[str]) -> str:
    return ", ".join(ids if len(ids) <= _SHOWN else [*ids[:2], "...", ids[-1]])


def grouped(descriptions: Mapping[str, str]) -> list[str]:
    """One line for all the lights that have the same description."""
    alike: dict[str, list[str]] = {}
    for name, description in descriptions.items():
        alike.setdefault(description, []).append(name)
    return [f"{shortened(names)}: {description}" for description, names in alike.items()]


def counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"


def look(state: Json) -> str:
    """A light's state, an alert or an entry of a snapshot."""
    if state.get("state") == "OFF":
        return "off"
    parts = [f"on at {state['brightness']}"]
    if color := state.get("color"):
        parts.append(f"#{bytes(color.values()).hex()}")
    if state["effect"] != "off":
        parts.append(f"{state['effect']} in {state['engine']}")
    return ", ".join(parts)


def alert(name: str, settings: Json) -> str:
    parts = [*_picture(settings), look(settings), f"priority {settings['priority']}"]
    if settings.get("urgent"):
        parts.append("urgent")
    if settings.get("repeat"):
        parts.append(counted(settings["repeat"], "time"))
    if settings["cycles"]:
        parts.append(counted(settings["cycles"], "cycle"))
    if settings["duration"]:
        parts.append(f"for {settings['duration']:g} s")
    if missing := settings.get("missing_lights"):
        parts.append(f"waiting for {shortened(missing)} to be in the config again")
    if settings["lights"] and not settings["showing"]:
        parts.append("covered by another")
    return f"alert {name} over {shortened(settings['lights']) or 'nothing'}: {', '.join(parts)}"


def _picture(settings: Json) -> list[str]:
    if "bar" in settings:
        return [f"bar at {settings['bar']:g}%"]
    if "pixels" in settings:
        return [f"{counted(len(settings['pixels']), 'row')} of pixels"]
    return [f"{kind} {quote(settings[kind])}" for kind in ("text", "icon") if kind in settings]


def why_software(plan: Json) -> Iterator[str]:
    for chip, each in plan["chips"].items():
        if each["engine"] == "software":
            yield f"  {chip} breathes in software: {each['reason']}"


def faults(health: Json) -> Iterator[str]:
    """Everything that is wrong with a chip, from its health or its self-test."""
    if health.get("error"):
        yield f"offline: {health['error']}"
    for kind in ("open", "short"):
        for fault in health.get(kind) or ():
            yield f"{kind}: {fault['led']} ({fault['output']})"
    if health.get("intb") == "asserted":
        yield "INTB stays low: check the wire for a short"


def event(details: Json) -> str:
    return " ".join(
        f"{key}={value}" if key != "event_type" else value for key, value in details.items()
    )
