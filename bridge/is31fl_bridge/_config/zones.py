"""Reads the `zones` section."""

from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from .._lights.model.layout import Layout, Zone, leds_of
from .._util.errors import InputError
from .._validate.hints import suggest
from .._validate.values import quote, text, to_id
from .section import Ids, Section

MAX_ZONES = 1024


@dataclass(frozen=True, kw_only=True)
class _ZoneEntry:
    """A zone as the file describes it, with its members still as ids."""

    name: str
    area: str | None
    members: list[str]
    line: int


def read_zones(
    section: Section, layout: Layout, ids: Ids, *, all_chips_read: bool
) -> dict[str, Zone]:
    """Read the user's zones, resolve their members to LEDs, and return the zones by id.

    Unknown members are reported only if `all_chips_read`. Otherwise every LED of a chip that could
    not be read would be reported too.
    """
    if len(section.nodes) > MAX_ZONES:
        section.report(f"at most {MAX_ZONES} zones are allowed")
        return {}
    entries = {}
    for zone_id, key, node in list(section.entries(ids)):
        zone = section.entry(node, f"zone {zone_id}", shorthand="leds")
        members = _read_members(zone, layout, ids, all_chips_read=all_chips_read)
        entries[zone_id] = _ZoneEntry(
            name=zone.get("name", text, key),
            area=zone.get("area", text, None),
            members=members,
            line=node.line,
        )
        zone.finish()

    known = dict(layout.lights)
    graph = {zone_id: entry.members for zone_id, entry in entries.items()}
    try:
        order = list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        section.document.report(
            entries[cycle[0]].line, f"zones contain each other: {' > '.join(cycle)}"
        )
        return {}
    zones = {}
    for zone_id in filter(entries.__contains__, order):
        entry = entries[zone_id]
        leds = leds_of(tuple(known[member] for member in entry.members if member in known))
        zones[zone_id] = Zone(id=zone_id, name=entry.name, leds=leds, area=entry.area)
        known[zone_id] = zones[zone_id]
    return {zone_id: zones[zone_id] for zone_id in entries}


def _read_members(zone: Section, layout: Layout, ids: Ids, *, all_chips_read: bool) -> list[str]:
    """Return the ids of a zone's members, expanding each range such as `a..b` to its LEDs."""
    node = zone.node("leds")
    if not node.value:
        zone.report("needs some LEDs, such as [door, status]")
        return []
    members = []
    for each in node.value if isinstance(node.value, list) else [node]:
        try:
            if layout.is_range(written := each.to_plain()) and not _is_known_id(written, ids):
                if all_chips_read:
                    members += [led.id for led in layout.light_or_range(written)]
                continue
            member = to_id(written)
        except InputError as error:
            zone.document.report(each.line, f"{zone.title}: {error}")
            continue
        members.append(member)
        if all_chips_read and member not in ids:
            hint = "; put several in [ ]" if "," in str(each.value) else suggest(member, ids)
            zone.document.report(
                each.line, f"{zone.title}: unknown light {quote(each.value)}{hint}"
            )
    return members


def _is_known_id(name: str, ids: Ids) -> bool:
    """Return whether a name converts to an id that is in use.

    A zone's name may contain two dots, and must not be mistaken for a range.
    """
    try:
        return to_id(name) in ids
    except InputError:
        return False
