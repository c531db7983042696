"""The `zones` section."""

from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from .._lights.model.layout import Layout, Zone, leds_of
from .._util.errors import InputError
from .._validate.hints import suggest
from .._validate.values import quote, text, to_id
from .section import Ids, Section

MAX_ZONES = 1024


class _Entry(NamedTuple):
    name: str
    area: str | None
    members: list[str]
    line: int


def read_zones(section: Section, layout: Layout, ids: Ids, *, complete: bool) -> dict[str, Zone]:
    """`complete` is false if a chip could not be read: its LEDs' names would all seem unknown."""
    if len(section.nodes) > MAX_ZONES:
        section.report(f"at most {MAX_ZONES} zones are allowed")
        return {}
    entries = {}
    for made, key, node in list(section.entries(ids)):
        zone = section.entry(node, f"zone {made}", shorthand="leds")
        members = _members(zone, layout, ids, complete=complete)
        entries[made] = _Entry(
            zone.get("name", text, key), zone.get("area", text, None), members, node.line
        )
        zone.finish()

    known = dict(layout.lights)
    try:
        order = list(
            TopologicalSorter({n: each.members for n, each in entries.items()}).static_order()
        )
    except CycleError as error:
        loop = error.args[1][::-1]
        section.document.report(
            entries[loop[0]].line, f"zones contain each other: {' > '.join(loop)}"
        )
        return {}
    zones = {}
    for made in filter(entries.__contains__, order):
        name, area, members, _ = entries[made]
        leds = leds_of(tuple(known[member] for member in members if member in known))
        known[made] = zones[made] = Zone(id=made, name=name, leds=leds, area=area)
    return {made: zones[made] for made in entries}


def _members(zone: Section, layout: Layout, ids: Ids, *, complete: bool) -> list[str]:
    node = zone.node("leds")
    if not node.value:
        zone.report("needs some LEDs, such as [door, status]")
        return []
    members = []
    for each in node.value if isinstance(node.value, list) else [node]:
        try:
            if layout.is_range(written := each.plain()) and not _is_owned(written, ids):
                members += [led.id for led in layout.light_or_range(written)] if complete else []
                continue
            member = to_id(written)
        except InputError as error:
            zone.document.report(each.line, f"{zone.title}: {error}")
            continue
        members.append(member)
        if complete and member not in ids.owners:
            hint = "; put several in [ ]" if "," in str(each.value) else suggest(member, ids.owners)
            zone.document.report(
                each.line, f"{zone.title}: unknown light {quote(each.value)}{hint}"
            )
    return members


def _is_owned(name: str, ids: Ids) -> bool:
    """A zone's own name may have two dots in it."""
    try:
        return to_id(name) in ids.owners
    except InputError:
        return False
