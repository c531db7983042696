"""From users' objects to typed commands. Nothing here changes any state."""

from collections.abc import Callable, Mapping
from typing import Any

from .._lights.layers.alert import AlertSettings
from .._lights.model.color import WHITE
from .._lights.model.commands import Command, HueChange, Move, Power, Step
from .._lights.model.layout import ALL, Layout, leds_of
from .._lights.model.looks import CUSTOM, NO_EFFECT, STEADY, Effect
from .._lights.model.presets import BUILT_IN, COLOR_CYCLE, Presets
from .._lights.pictures.picture import KINDS, READERS, make_picture, require_room
from .._lights.pictures.surface import surface_of
from .._util.errors import ErrorCode, InputError
from .._validate.color import ParsedColor, as_color, color_names
from .._validate.hints import suggest
from .._validate.times import DAY, seconds
from .._validate.values import (
    as_boolean,
    as_number,
    as_percentage,
    boolean,
    integer,
    invalid_value,
    quote,
)
from .breath import make_breath, read_breath, read_cycles, read_phase
from .light_keys import IGNORED, LOOK_KEYS, Key, keys, read_aspects

_duration = seconds(0, 366 * DAY)
_POWER_WORDS = ("on", "off", "toggle", "t")
_OF_AN_ENTITY = {"friendly_name", "supported_color_modes", "supported_features", "color_mode"}
# Other systems' words for an effect. A preset of the same name comes first.
_EFFECT_WORDS = {
    **dict.fromkeys(("", "0", "no", "none", "null", "false", "no_effect", "default"), NO_EFFECT),
    **dict.fromkeys(("solid", "static", "steady", "normal", "stop", "disabled"), NO_EFFECT),
    **dict.fromkeys(("stop_effect", "finish_effect", "stop_colorloop"), NO_EFFECT),
    **dict.fromkeys(("colorloop", "color_loop", "colour_cycle", "rainbow"), COLOR_CYCLE),
    **dict.fromkeys(("breath", "breathing"), "breathe"),
}


def bare_command(value: object, is_effect: Callable[[str], bool]) -> dict[str, Any]:
    """The object that a payload stands for, if it is none itself."""
    if isinstance(value, dict):
        return value
    word = value.strip().lower() if isinstance(value, str) else ""
    if key := _bare_key(value, word, is_effect):
        return {key: value}
    if not word:
        raise InputError(
            f"a command is an object, ON, OFF, TOGGLE, 0 to 255 or a colour, not {quote(value)}",
            ErrorCode.INVALID_PAYLOAD,
        )
    hint = suggest(word, (*_POWER_WORDS[:3], *BUILT_IN, *color_names()), typos_only=True)
    wanted = "on, off or toggle, a brightness, a colour or a preset"
    raise InputError(f"state: {invalid_value(wanted, value)}{hint}")


def _is_hex(number: object) -> bool:
    """Such as 008000 or 00E000, which no sender means as a number."""
    return isinstance(number, str) and len(number) in (6, 8, 10) and number.isalnum()


def _bare_key(value: object, word: str, is_effect: Callable[[str], bool]) -> str | None:
    if isinstance(value, bool) or word in _POWER_WORDS:
        return "state"
    if word.startswith("~") or as_percentage(value) is not None or as_number(value) is not None:
        return "color" if _is_hex(value) else "brightness"
    if word in ("+", "-"):
        return "dimmer"
    if word and is_effect(word):
        return "effect"
    if as_color(word) or word.startswith("#") or (isinstance(value, list) and len(value) > 2):
        return "color"
    return None if as_boolean(value) is None else "state"


class Parser:
    """Reads commands and alerts against a layout and its presets."""

    def __init__(self, layout: Layout, presets: Presets) -> None:
        self._layout = layout
        self._presets = presets
        look = LOOK_KEYS | {
            "effect": Key("effect", self._effect),
            "breath": Key("breath", read_breath),
        }
        self._command_keys = look | keys("on_time", {"on_time": read_phase})
        self._alert_keys = look | {
            **keys("lights", {"lights light": layout.read_lights}),
            **keys("duration", {"duration on_time": _duration}),
            "cycles": Key("cycles", read_cycles),
            "priority": Key("priority", integer(0, 100)),
            "urgent": Key("urgent", boolean),
            **{key: Key(key, read) for key, read in READERS.items()},
            "scrolling": IGNORED,
        }

    def command(self, value: Any) -> Command:
        if not isinstance(value, dict):
            value = bare_command(value, self._presets.has)
        said = read_aspects(value, self._command_keys)
        if said.keys() <= {"transition"}:
            raise InputError("a command needs state, brightness, color, effect or flash")
        effect, shade = _chosen_effect(said), said.get("color")
        if on_time := said.get("on_time"):
            if effect and effect != STEADY:
                raise InputError("on_time: give the effect `cycles`, or raise an alert")
            effect = Effect(CUSTOM, make_breath({"hold": on_time, "cycles": 1}))
        if not isinstance(shade, ParsedColor):
            cycling = effect and effect.name == COLOR_CYCLE
            shade = ParsedColor(WHITE, explicit_white=True) if cycling else None
        brightness, shift = said.get("brightness", shade and shade.brightness), None
        if isinstance(brightness, tuple):
            brightness, shift = None, brightness
        dark = brightness == 0 or (shade and not any(shade.color))
        return Command(
            power=Power.OFF if dark else said.get("state", "on"),
            brightness=brightness or None,
            color=shade.color if shade else None,
            explicit_white=bool(shade and shade.explicit_white),
            effect=effect,
            transition=said.get("transition", 0),
            flash=said.get("flash", 0),
            brightness_change=shift,
            hue_changes=_turns(said),
            is_full_state="effect" in said and said.get("state") == "on" and "flash" not in said,
        )

    def alert(self, value: object) -> AlertSettings:
        said = self._read_alert(value)
        if said.get("state", "on") != "on":
            raise InputError("state: this raises an alert; the request `dismiss` ends one")
        return self._alert(said, None)

    def alert_command(
        self, value: Any, active: AlertSettings | None, *, amend: bool
    ) -> AlertSettings | None:
        """What an alert's own topic makes of it: None to dismiss it.

        A step, and with `amend` anything, leaves the rest of an active alert as it is.
        """
        if not isinstance(value, dict):
            value = self._bare_alert(value)
        # Only the state is read first, so that nothing wrong beside it can keep an alert on.
        switch = {k: v for k, v in value.items() if _aspect(k, self._alert_keys) == "state"}
        power = read_aspects(switch, self._alert_keys).get("state")
        if power == "off" or (power == "toggle" and active):
            return None
        said = self._read_alert(value)
        relative = isinstance(said.get("brightness"), Step) or _turns(said)
        if isinstance(said.get("brightness"), Step) and not active:
            raise InputError("a step changes an alert that is active, and this one is not")
        return self._alert(said, active if amend or relative else None)

    def _read_alert(self, value: Any) -> dict[str, Any]:
        said = read_aspects(_without_entity_icon(value), self._alert_keys)
        # Null says nothing, but a gauge whose sensor has no value must not become a plain alert.
        named = {key.strip().lower() for key in value} & {"bar", "text", "pixels"}
        if len(named) == 1 and not said.keys() & KINDS:
            raise InputError(f"{named.pop()}: the sender had no value to give")
        return said

    def _bare_alert(self, value: object) -> dict[str, Any]:
        if as_boolean(value) is not None:
            return {"state": value}
        if as_number(value) is not None and not _is_hex(value):
            raise InputError(
                f"1 raises an alert and 0 dismisses it; say what {quote(value)} is, "
                'as in {"duration": 30} or {"brightness": 30}'
            )
        said = bare_command(value, self._presets.has)
        dark = (
            not said.keys().isdisjoint(("brightness", "color"))
            and self.command(said).power == "off"
        )
        return {"state": False} if dark else said

    def _alert(self, said: Mapping[str, Any], old: AlertSettings | None) -> AlertSettings:
        picture = make_picture(said, old.picture if old else None)
        usual = STEADY if picture else self._presets.effect("pulse")
        old = old or AlertSettings(lights=(self._layout.lights[ALL],), effect=usual)
        lights = said.get("lights", old.lights)
        drawn_on = () if "lights" in said else old.drawn_on
        if picture:
            require_room(picture, surface_of(drawn_on or leds_of(lights), self._layout))
        flashing = self._presets.effect("blink") if said.get("flash") else None
        name, breath = _chosen_effect(said) or flashing or old.effect
        if breath:
            breath = breath._replace(cycles=said.get("cycles", breath.cycles), end="off")
        elif name == CUSTOM:
            raise InputError("effect: an alert has no last custom breath; send the breath itself")
        elif said.get("cycles"):
            raise InputError("cycles: a steady alert has none; give it a duration")
        shade = (
            said["color"] if isinstance(said.get("color"), ParsedColor) else ParsedColor(old.color)
        )
        color = shade.color
        for turn in _turns(said):
            color = turn.apply(color)
        brightness = said.get("brightness", shade.brightness)
        if isinstance(brightness, Move):
            raise InputError("brightness_move: an alert does not fade; send a brightness")
        if isinstance(brightness, Step):
            brightness = min(255, max(1, old.brightness + brightness.by))
        return AlertSettings(
            lights=lights,
            color=color,
            brightness=old.brightness if brightness is None else brightness,
            effect=Effect(name, breath),
            priority=said.get("priority", old.priority),
            duration=said.get("duration", said.get("flash") or old.duration) or None,
            missing_lights=() if "lights" in said else old.missing_lights,
            picture=picture,
            urgent=said.get("urgent", old.urgent),
            drawn_on=drawn_on,
        )

    def _effect(self, value: object) -> Effect:
        if isinstance(value, Mapping):
            return Effect(CUSTOM, read_breath(value))
        word = str(value).strip().lower()
        if word not in (NO_EFFECT, CUSTOM) and not (value and self._presets.has(word)):
            word = _EFFECT_WORDS.get(word.replace(" ", "_"), "")
        if word in (NO_EFFECT, CUSTOM):
            return Effect(word)
        return self._presets.effect(word or value)


def _without_entity_icon(value: Any) -> Any:
    """A light's attributes that Home Assistant passes on have an icon, which is no picture."""
    if isinstance(value, dict) and "icon" in value and value.keys() & _OF_AN_ENTITY:
        return {key: each for key, each in value.items() if key != "icon"}
    return value


def _aspect(key: str, known: Mapping[str, Key]) -> str | None:
    found = known.get(key.strip().lower())
    return found.aspect if found else None


def _turns(said: Mapping[str, Any]) -> tuple[HueChange, ...]:
    parts = (said.get("color"), said.get("hue"), said.get("saturation"))
    return tuple(part for part in parts if isinstance(part, HueChange))


def _chosen_effect(said: Mapping[str, Any]) -> Effect | None:
    effect: Effect | None = said.get("effect")
    if "breath" in said and effect in (None, Effect(CUSTOM)):
        return Effect(CUSTOM, said["breath"])
    return effect
