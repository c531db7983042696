"""Each LED's look, kept by groups that look alike, so that a zone changes as fast as one LED."""

from collections.abc import Callable, Iterator, Mapping

from ..model.color import Profile
from ..model.layout import Led
from ..model.looks import Look


class _Group:
    """LEDs of one kind that share a look."""

    __slots__ = ("kind", "leds", "look", "profile")

    def __init__(self, kind: frozenset[Led], leds: frozenset[Led], look: Look) -> None:
        self.kind, self.leds, self.look = kind, leds, look
        self.profile = next(iter(leds)).profile


class LookGroups(Mapping[Led, Look]):
    """A change splits the groups that it covers in part, and joins those that it makes equal.

    `kinds` gives the first groups, each of one profile. No group ever spans two of them.
    """

    def __init__(self, kinds: Mapping[frozenset[Led], Look]) -> None:
        self._group_of: dict[Led, _Group] = {}
        # The groups that make up a light, until any group is split or joined.
        self._parts: dict[frozenset[Led], list[_Group]] = {}
        for kind, look in kinds.items():
            self._new_group(kind, kind, look)

    def __getitem__(self, led: Led) -> Look:
        return self._group_of[led].look

    def __iter__(self) -> Iterator[Led]:
        return iter(self._group_of)

    def __len__(self) -> int:
        return len(self._group_of)

    def among(self, leds: frozenset[Led]) -> list[tuple[frozenset[Led], Look]]:
        """These LEDs, in sets that share a kind and a look."""
        if parts := self._parts.get(leds):
            return [(group.leds, group.look) for group in parts]
        return [(group.leds & leds, group.look) for group in self._groups(leds)]

    def change(self, leds: frozenset[Led], make: Callable[[Look, Profile], Look]) -> None:
        parts = self._parts.get(leds) or self._cut_out(leds)
        for group in parts:
            group.look = make(group.look, group.profile)
        if len(parts) > 1:
            self._join_equals(parts)

    def _groups(self, leds: frozenset[Led]) -> set[_Group]:
        return set(map(self._group_of.__getitem__, leds))

    def _cut_out(self, leds: frozenset[Led]) -> list[_Group]:
        parts = []
        for group in self._groups(leds):
            if group.leds <= leds:
                parts.append(group)
            else:
                parts.append(self._new_group(group.kind, group.leds & leds, group.look))
                group.leds -= leds
        self._parts[leds] = parts
        return parts

    def _join_equals(self, groups: list[_Group]) -> None:
        equal: dict[object, list[_Group]] = {}
        for group in groups:
            equal.setdefault((group.kind, *group.look.key()), []).append(group)
        for first, *others in equal.values():
            if others:
                leds = first.leds.union(*(each.leds for each in others))
                self._new_group(first.kind, leds, first.look)

    def _new_group(self, kind: frozenset[Led], leds: frozenset[Led], look: Look) -> _Group:
        group = _Group(kind, leds, look)
        self._group_of.update(dict.fromkeys(leds, group))
        self._parts.clear()
        return group
