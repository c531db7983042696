"""Each light's published state. A zone's is kept as running totals, to avoid a recount."""

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from ..._lights.layers.compositor import Compositor
from ..._lights.layers.look_groups import LookGroups
from ..._lights.model.breath import EngineType, Run
from ..._lights.model.color import WHITE, ColorMode, color_json
from ..._lights.model.layout import Led, Light, Zone
from ..._lights.model.looks import CUSTOM, NO_EFFECT, Look
from ..._util.color import Color
from ..._util.json import Json, encode


class _Totals:
    """Sums over the members of a zone that are on."""

    def __init__(self) -> None:
        self.lit = 0
        self.brightness = 0
        self.colored = 0
        self.color = [0, 0, 0, 0]
        self.effects: Counter[tuple[str, Run | None, str]] = Counter()

    def add(self, look: Look, led: Led, count: int) -> None:
        """Add `count` LEDs with this colour, brightness and effect. A negative count subtracts."""
        if not look.on:
            return
        self.lit += count
        self.brightness += count * look.brightness
        if led.color_mode != ColorMode.BRIGHTNESS:
            self.colored += count
            self.color = [
                old + count * new for old, new in zip(self.color, look.color, strict=True)
            ]
        key = (look.effect, look.run, led.chip)
        self.effects[key] += count
        if not self.effects[key]:
            del self.effects[key]


class LightStates:
    """Works out each light's state, and tracks which lights have yet to be published."""

    def __init__(self, compositor: Compositor) -> None:
        self._compositor = compositor
        self._rebuild()

    def on_zones_changed(self) -> None:
        """Have the sums behind every zone's state rebuilt before their next use."""
        self._stale = True

    def _rebuild(self) -> None:
        """Reset the sums behind each zone's state, and mark every light as needing publishing."""
        layout = self._compositor.layout
        self._stale = False
        self._totals = {
            zone: _Totals() for zone in layout.lights.values() if isinstance(zone, Zone)
        }
        zones_of: dict[Led, list[Zone]] = {led: [] for led in layout.leds}
        for zone in self._totals:
            for led in zone.leds:
                zones_of[led].append(zone)
        # LEDs of one profile, chip and set of zones count alike, so any of them stands for all.
        groups: dict[tuple[object, ...], list[Led]] = {}
        for led, zones in zones_of.items():
            groups.setdefault((led.profile, led.chip, *zones), []).append(led)
        self._zones = {led: zones_of[alike[0]] for alike in groups.values() for led in alike}
        self._counted = LookGroups(dict.fromkeys(map(frozenset, groups.values()), Look()))
        self._uncounted = set(layout.leds)
        self._unpublished: set[Light] = set(layout.lights.values())

    def invalidate(self, leds: Iterable[Led]) -> None:
        """Mark LEDs as changed, so that their states and their zones' are worked out again."""
        self._uncounted.update(leds)

    def take_unpublished(self) -> set[Light]:
        """Return the lights that have changed since the last call, zones included."""
        self._update_totals()
        lights = self._unpublished
        self._unpublished = set()
        return lights

    def payload(self, light: Light) -> str:
        """Return a light's state, encoded as JSON."""
        if isinstance(light, Led) and not (look := self._compositor.base_layer.looks[light]).run:
            return _steady_payload(light.profile.color_mode, look.brightness, look.color, look.on)
        return encode(self.state(light))

    def state(self, light: Light) -> Json:
        """Return a light's state, in the form of Home Assistant's JSON schema."""
        if isinstance(light, Zone):
            return self._zone_state(light)
        look = self._compositor.base_layer.looks[light]
        state = _state(light.color_mode, look.brightness, look.color, on=look.on)
        if look.run:
            state |= self._breath_fields(look.effect, look.run, [(look.run, light.chip)])
        return state

    def _zone_state(self, zone: Zone) -> Json:
        """Return a zone's state: its lit LEDs' mean colour and brightness, and commonest effect."""
        self._update_totals()
        totals = self._totals[zone]
        if not totals.lit:
            return {"state": "OFF", "effect": NO_EFFECT}
        color = WHITE  # Home Assistant wants a colour even if only single-colour LEDs are lit.
        if totals.colored:
            red, green, blue, white = (round(part / totals.colored) for part in totals.color)
            color = (red, green, blue, white)
        state = _state(zone.color_mode, round(totals.brightness / totals.lit), color, on=True)
        names: Counter[str] = Counter()
        for (name, _, _), count in totals.effects.items():
            names[name] += count
        effect = min(names, key=lambda name: (-names[name], name == NO_EFFECT, name))
        users = [
            (run, chip)
            for (name, run, chip), _ in totals.effects.most_common()
            if run and name == effect
        ]
        return state | self._breath_fields(effect, users[0][0], users) if users else state

    def _breath_fields(self, effect: str, run: Run, users: list[tuple[Run, str]]) -> Json:
        """Return the `effect`, `engine` and perhaps `breath` keys of a breathing light's state.

        `users` pairs each running breath with the id of a chip that shows it.
        """
        in_hardware = all(each.engines.get(chip) == EngineType.HARDWARE for each, chip in users)
        state: Json = {
            "effect": effect,
            "engine": EngineType.HARDWARE if in_hardware else EngineType.SOFTWARE,
        }
        return state | {"breath": run.breath.as_json()} if effect == CUSTOM else state

    def _update_totals(self) -> None:
        if self._stale:
            self._rebuild()
        if not self._uncounted:
            return
        for leds, look in self._compositor.base_layer.looks.among(frozenset(self._uncounted)):
            self._recount(leds, look)
        self._unpublished |= self._uncounted
        self._uncounted = set()

    def _recount(self, leds: frozenset[Led], new: Look) -> None:
        """Update the sums behind each zone's state, for some LEDs that now look like `new`."""
        for alike, old in self._counted.among(leds):
            led = next(iter(alike))
            self._unpublished.update(self._zones[led])
            for zone in self._zones[led]:
                self._totals[zone].add(old, led, -len(alike))
                self._totals[zone].add(new, led, len(alike))
        self._counted.change(leds, lambda *_: new)


@lru_cache(maxsize=1024)
def _steady_payload(mode: ColorMode, brightness: int, color: Color, on: bool) -> str:  # noqa: FBT001
    """Encode the state of a steady LED. It is cached, since a zone's members mostly look alike."""
    return encode(_state(mode, brightness, color, on=on))


def _state(mode: ColorMode, brightness: int, color: Color, *, on: bool) -> Json:
    state: Json = {
        "state": "ON" if on else "OFF",
        "brightness": brightness,
        "color_mode": mode,
    }
    if mode != ColorMode.BRIGHTNESS:
        state["color"] = color_json(color, white=mode == ColorMode.RGBW)
    state["effect"] = NO_EFFECT
    return state
