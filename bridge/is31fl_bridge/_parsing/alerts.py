"""Parse an alert from a decoded payload."""

from collections.abc import Mapping
from typing import Any

from .._lights.layers.alert import AlertSettings
from .._lights.model.commands import Move, Power, Step
from .._lights.model.layout import ALL, Layout, leds_of
from .._lights.model.looks import CUSTOM, STEADY, Effect
from .._lights.model.presets import Presets
from .._lights.pictures.kinds import KINDS
from .._lights.pictures.surface import surface_of
from .._util.errors import InputError
from .._validate.color import ParsedColor
from .._validate.times import DAY, seconds
from .._validate.values import as_boolean, as_number, boolean, integer, quote
from .breath import read_cycles
from .commands import CommandParser, bare_command, chosen_effect, hue_changes, is_hex_color
from .light_keys import IGNORED, Key, keys, read_keys
from .pictures import PICTURE_READERS, make_picture

# A payload with one of these is a light's attributes, which Home Assistant has passed on.
_ENTITY_KEYS = {"friendly_name", "supported_color_modes", "supported_features", "color_mode"}


class AlertParser:
    """Parses alerts. It changes no state, and only looks lights and presets up."""

    def __init__(self, layout: Layout, presets: Presets) -> None:
        self._layout = layout
        self._presets = presets
        self._commands = CommandParser(presets)
        self._keys = self._commands.look_keys | {
            **keys("lights", {"lights light": layout.read_lights}),
            **keys("duration", {"duration on_time": seconds(0, 366 * DAY)}),
            "cycles": Key("cycles", read_cycles),
            "priority": Key("priority", integer(0, 100)),
            "urgent": Key("urgent", boolean),
            **{key: Key(key, read) for key, read in PICTURE_READERS.items()},
            "scrolling": IGNORED,
        }

    def parse(self, value: object) -> AlertSettings:
        """Turn the keys of an `alert` request into an alert's settings, or raise `InputError`."""
        values = self._read(value)
        if values.get("state", Power.ON) != Power.ON:
            raise InputError("state: this raises an alert; the request `dismiss` ends one")
        return self._settings(values, None)

    def parse_command(
        self, value: Any, active: AlertSettings | None, *, amend: bool
    ) -> AlertSettings | None:
        """Turn a payload on an alert's own topic into its new settings, or None to dismiss it.

        `active` is the alert's present settings, if it is active. They fill in what the payload
        leaves out if `amend` is set, or if the payload is a brightness step or changes only the hue
        or saturation of the colour.
        """
        if not isinstance(value, dict):
            value = self._expand_bare(value)
        # The state is read first and alone, so that no mistake beside it can keep an alert on.
        switch = {key: each for key, each in value.items() if self._is_state_key(key)}
        power = read_keys(switch, self._keys).get("state")
        if power == Power.OFF or (power == Power.TOGGLE and active):
            return None
        values = self._read(value)
        is_step = isinstance(values.get("brightness"), Step)
        if is_step and not active:
            raise InputError("a step changes an alert that is active, and this one is not")
        return self._settings(values, active if amend or is_step or hue_changes(values) else None)

    def _is_state_key(self, key: str) -> bool:
        return self._keys.get(key.strip().lower(), IGNORED).field == "state"

    def _read(self, value: Any) -> dict[str, Any]:
        """Validate an alert's JSON keys, and return the parsed values by the setting they give."""
        if isinstance(value, dict) and value.keys() & _ENTITY_KEYS:
            # The `icon` among a Home Assistant entity's attributes asks for no picture.
            value = {key: each for key, each in value.items() if key != "icon"}
        values = read_keys(value, self._keys)
        # Null leaves a key out, but a gauge whose sensor has no value must not become plain.
        given = {key.strip().lower() for key in value}
        named = [name for name, kind in KINDS.items() if kind.REFUSES_NULL and name in given]
        if len(named) == 1 and not values.keys() & KINDS:
            raise InputError(f"{named[0]}: the sender had no value to give")
        return values

    def _expand_bare(self, value: object) -> dict[str, Any]:
        """Convert a payload that is one value, such as `ON` or `red`, to an alert's JSON keys."""
        if as_boolean(value) is not None:
            return {"state": value}
        if as_number(value) is not None and not is_hex_color(value):
            raise InputError(
                f"1 raises an alert and 0 dismisses it; say what {quote(value)} is, "
                'as in {"duration": 30} or {"brightness": 30}'
            )
        command = bare_command(value, self._presets.has)
        sets_level = "brightness" in command or "color" in command
        if sets_level and self._commands.parse(command).power == Power.OFF:
            return {"state": False}
        return command

    def _settings(self, values: Mapping[str, Any], old: AlertSettings | None) -> AlertSettings:
        """Build settings from validated values. The rest comes from `old`, or the defaults."""
        picture = make_picture(values, old.picture if old else None)
        default_effect = STEADY if picture else self._presets.effect("pulse")
        old = old or AlertSettings(lights=(self._layout.lights[ALL],), effect=default_effect)
        lights = values.get("lights", old.lights)
        drawn_on = () if "lights" in values else old.drawn_on
        if picture:
            picture.require_room(surface_of(drawn_on or leds_of(lights), self._layout))
        effect = self._effect(values, old.effect)
        parsed = values.get("color")
        if not isinstance(parsed, ParsedColor):
            parsed = ParsedColor(old.color)
        color = parsed.color
        for change in hue_changes(values):
            color = change.apply(color)
        brightness = values.get("brightness", parsed.brightness)
        if isinstance(brightness, Move):
            raise InputError("brightness_move: an alert does not fade; send a brightness")
        if isinstance(brightness, Step):
            brightness = min(255, max(1, old.brightness + brightness.by))
        return AlertSettings(
            lights=lights,
            color=color,
            brightness=old.brightness if brightness is None else brightness,
            effect=effect,
            priority=values.get("priority", old.priority),
            duration=values.get("duration", values.get("flash") or old.duration) or None,
            missing_lights=() if "lights" in values else old.missing_lights,
            picture=picture,
            urgent=values.get("urgent", old.urgent),
            drawn_on=drawn_on,
        )

    def _effect(self, values: Mapping[str, Any], default: Effect) -> Effect:
        """Return the breath that an alert's keys ask for, or else `default`.

        It takes its cycle count from the key `cycles`, and always ends with the LEDs off.
        """
        blink = self._presets.effect("blink") if values.get("flash") else None
        name, breath = chosen_effect(values) or blink or default
        if breath:
            breath = breath._replace(cycles=values.get("cycles", breath.cycles), end="off")
        elif name == CUSTOM:
            raise InputError("effect: an alert has no last custom breath; send the breath itself")
        elif values.get("cycles"):
            raise InputError("cycles: a steady alert has none; give it a duration")
        return Effect(name, breath)
