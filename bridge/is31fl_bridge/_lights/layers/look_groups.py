"""Each LED's look, kept in groups that look alike, so that a zone changes as fast as one LED."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from ..model.color import Profile
from ..model.layout import Led
from ..model.looks import Look


@dataclass(eq=False, slots=True)
class _Group:
    """LEDs that share a look. They all come from the same initial group, `origin`."""

    origin: frozenset[Led]
    leds: frozenset[Led]
    look: Look
    profile: Profile


class LookGroups(Mapping[Led, Look]):
    """A mapping from LED to look, which stores one look for each group of LEDs that are alike.

    A change splits the groups that it covers in part, and joins those that it makes equal. Each of
    the `initial` groups has one profile, and no later group spans two of them.
    """

    def __init__(self, initial: Mapping[frozenset[Led], Look]) -> None:
        self._group_of: dict[Led, _Group] = {}
        # The groups that make up a light, until any group is split or joined.
        self._parts: dict[frozenset[Led], list[_Group]] = {}
        for origin, look in initial.items():
            self._new_group(origin, origin, look)

    def __getitem__(self, led: Led) -> Look:
        return self._group_of[led].look

    def __iter__(self) -> Iterator[Led]:
        return iter(self._group_of)

    def __len__(self) -> int:
        return len(self._group_of)

    def among(self, leds: frozenset[Led]) -> list[tuple[frozenset[Led], Look]]:
        """Split some LEDs into sets of one chip, type and state, and pair each with that state."""
        if parts := self._parts.get(leds):
            return [(group.leds, group.look) for group in parts]
        return [(group.leds & leds, group.look) for group in self._groups(leds)]

    def change(self, leds: frozenset[Led], update: Callable[[Look, Profile], Look]) -> None:
        """Replace the state of some LEDs, calling `update` once for each group of alike LEDs."""
        parts = self._parts.get(leds) or self._cut_out(leds)
        for group in parts:
            group.look = update(group.look, group.profile)
        if len(parts) > 1:
            self._join_equals(parts)

    def _groups(self, leds: frozenset[Led]) -> set[_Group]:
        return set(map(self._group_of.__getitem__, leds))

    def _cut_out(self, leds: frozenset[Led]) -> list[_Group]:
        """Split each group that these LEDs cover in part, and return the groups that hold them."""
        parts = []
        for group in self._groups(leds):
            if group.leds <= leds:
                parts.append(group)
            else:
                parts.append(self._new_group(group.origin, group.leds & leds, group.look))
                group.leds -= leds
        self._parts[leds] = parts
        return parts

    def _join_equals(self, groups: list[_Group]) -> None:
        """Merge those of these groups that have the same chip, type of LED and state."""
        equal: dict[object, list[_Group]] = {}
        for group in groups:
            equal.setdefault((group.origin, *group.look.key()), []).append(group)
        for first, *others in equal.values():
            if others:
                leds = first.leds.union(*(each.leds for each in others))
                self._new_group(first.origin, leds, first.look)

    def _new_group(self, origin: frozenset[Led], leds: frozenset[Led], look: Look) -> _Group:
        group = _Group(origin, leds, look, next(iter(leds)).profile)
        self._group_of.update(dict.fromkeys(leds, group))
        self._parts.clear()
        return group
