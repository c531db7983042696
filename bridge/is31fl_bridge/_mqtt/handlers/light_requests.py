"""The requests about lights, alerts, presets and zones, and about the bridge as a whole."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..._lights.layers.saved_zones import SavedZone
from ..._lights.model.breath import Breath
from ..._lights.model.commands import Command
from ..._lights.model.layout import ALL, Light, leds_of
from ..._lights.model.presets import preset_id
from ..._parsing.breath import read_breath
from ..._util.errors import InputError
from ..._util.json import Json
from ..._validate.values import Reader, boolean, field, fields, invalid_value, to_id
from ..state.views import alert_view, plan_view, snapshot_view
from .context import Context
from .pending import Pending

_IDENTIFY = {"effect": "blink", "duration": 5, "priority": 100}
_SAVE_TIMEOUT = 3.0
_MAX_LABEL = 256


def _pop_required(request: Json, key: str, read: Reader[Any]) -> Any:
    """Remove a key that a request must have, and return its validated value."""
    if key not in request:
        raise InputError(f"{key} is missing")
    return field(key, read, request.pop(key))


def _refuse_other_keys(request: Json, *taken: str) -> None:
    """Raise `InputError` if the request has a key left, suggesting one of `taken` for a typo."""
    fields(request, dict.fromkeys(taken, str))


def _read_label(value: object) -> str:
    """Return an alert's title or cause, or raise `InputError` unless it is short text."""
    if not isinstance(value, str) or len(value) > _MAX_LABEL:
        raise invalid_value(f"text of at most {_MAX_LABEL} characters", value)
    return value


class LightRequests:
    """A handler for each request. What must survive a crash is answered once it is saved."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._compositor = context.compositor
        self._layout = context.compositor.layout

    def set(self, request: Json, now: float) -> Json:
        """Apply a command to each of several lights, and answer with their new states.

        For a breathing light, the answer also says whether the chip or software animates it.
        """
        context = self._context
        asked = _pop_required(request, "lights", lambda value: value)
        _refuse_other_keys(request, "lights")
        if not isinstance(asked, Mapping) or not asked:
            raise InputError('lights: must give commands by light, such as {"door": "ON"}')
        commands: dict[Light, Command] = {}
        for name, value in asked.items():
            lights = self._layout.light_or_range(name)
            commands |= dict.fromkeys(
                lights, field(lights[0].id, context.command_parser.parse, value)
            )
        context.command(commands, now)
        self._compositor.replan(now)
        looks = self._compositor.base_layer.looks
        return {
            "lights": {light.id: context.publisher.state(light) for light in commands},
            "plans": {
                light.id: plan_view(self._compositor, {led: looks[led] for led in light.leds}, now)
                for light in commands
                if any(look.run for _, look in looks.among(light.members))
            },
        }

    def alert(self, request: Json, now: float) -> Json | Pending:
        """Raise an alert, and answer with its settings and how each chip will animate it."""
        typed = request.get("name")
        name = _pop_required(request, "name", to_id)
        title = field("title", _read_label, request.pop("title", None) or str(typed)).strip()
        cause = _pop_required(request, "cause", _read_label) if "cause" in request else None
        alert = self._compositor.alerts.raise_(
            name, self._context.alert_parser.parse(request), now, title, cause
        )
        self._compositor.replan(now)
        plan = plan_view(self._compositor, alert.looks(), now)
        data = {"name": name, **alert_view(alert), "plan": plan}
        return self._once_saved(data, now)

    def dismiss(self, request: Json, now: float) -> Json | Pending:
        """Dismiss the alerts chosen by `name`, `lights` or `all`, and answer with their names."""
        alerts = self._compositor.alerts
        readers: dict[str, Reader[Any]] = {
            "name": alerts.find_name,
            "lights": self._layout.read_lights,
            "all": boolean,
        }
        read = fields(request, readers | {"cause": _read_label})
        cause = read.pop("cause", None)
        if not any(read.values()):
            raise InputError("give name, lights or both, or `all: true`")
        if cause is not None:
            if "name" not in read:
                raise InputError("cause: give the name of the alert that it is for")
            alerts.set_cause(read["name"], cause)
        dismissed = self._compositor.dismiss(read.get("name"), read.get("lights"), now)
        return self._once_saved({"dismissed": dismissed}, now)

    def save_preset(self, request: Json, now: float) -> Json | Pending:
        """Save the settings of a breathing effect under a name, which lights can then select."""
        typed = str(request.get("name")).strip()
        name = _pop_required(request, "name", preset_id)
        breath = read_breath(request["breath"] if request.keys() == {"breath"} else request)
        self._change_preset(name, breath, now)
        if typed != name:
            self._compositor.presets.titles[name] = typed
        return self._once_saved({"name": name, "breath": breath.as_json()}, now)

    def delete_preset(self, request: Json, now: float) -> Json | Pending:
        """Delete a saved preset."""
        name = _pop_required(request, "name", preset_id)
        _refuse_other_keys(request, "name")
        self._change_preset(name, None, now)
        return self._once_saved({"name": name}, now)

    def _change_preset(self, name: str, breath: Breath | None, now: float) -> None:
        self._compositor.set_preset(name, breath, now)
        self._compositor.replan(now)
        self._context.publisher.invalidate_catalogue()

    def save_zone(self, request: Json, now: float) -> Json | Pending:
        """Save some LEDs as a zone, which becomes a light of its own."""
        typed = str(request.get("name")).strip()
        name = _pop_required(request, "name", to_id)
        leds = tuple(
            led.id for led in leds_of(_pop_required(request, "leds", self._layout.read_lights))
        )
        _refuse_other_keys(request, "name", "leds")
        self._compositor.set_zone(name, SavedZone(typed, leds), now)
        self._context.publisher.on_zones_changed()
        return self._once_saved({"name": name, "leds": leds}, now)

    def delete_zone(self, request: Json, now: float) -> Json | Pending:
        """Delete a saved zone."""
        name = _pop_required(request, "name", to_id)
        _refuse_other_keys(request, "name")
        self._compositor.set_zone(name, None, now)
        self._context.publisher.on_zones_changed(deleted=name)
        return self._once_saved({"name": name}, now)

    def plan(self, request: Json, now: float) -> Json:
        """Answer with how each chip would animate an alert, without raising that alert.

        The answer says whether the chip or software would do it, and with which actual timings.
        """
        looks = self._compositor.preview_alert(self._context.alert_parser.parse(request), now)
        self._compositor.replan(now)
        return plan_view(self._compositor, looks, now)

    def identify(self, request: Json, now: float) -> Json:
        """Blink a chip, a light or all LEDs for a few seconds."""
        read = fields(request, {"chip": self._layout.chip, "light": self._layout.light})
        target: Light = read.get("light") or read.get("chip") or self._layout.lights[ALL]
        name = f"identify_{target.id}"
        alerts = self._compositor.alerts
        settings = self._context.alert_parser.parse({**_IDENTIFY, "lights": target.id})
        alerts.raise_(name, replace(settings, transient=True), now)
        return {"alert": name}

    def reload(self, request: Json, _now: float) -> Pending:
        """Read the config file again, and answer once that has succeeded or failed."""
        _refuse_other_keys(request)
        outcome = self._context.reload()

        def result() -> Json:
            if outcome[0]:
                raise outcome[0]
            return {}

        return Pending(lambda: outcome, math.inf, result)

    def snapshot(self, request: Json, now: float) -> Json:
        """Answer with what each LED shows at this moment."""
        lights = fields(request, {"lights": self._layout.read_lights}).get("lights")
        self._compositor.advance(now)
        self._compositor.replan(now)
        return {
            "leds": snapshot_view(
                self._compositor, leds_of(lights) if lights else self._layout.leds, now
            )
        }

    def announce(self, request: Json, _now: float) -> Json:
        """Have discovery and all retained states published again."""
        _refuse_other_keys(request)
        self._context.publisher.announce_again()
        return {}

    def _once_saved(self, data: Json, now: float) -> Json | Pending:
        """Hold an answer until the state file is written, and add `saved: false` if that fails."""
        is_saved = self._context.await_save(now)
        if is_saved():
            return data
        return Pending(
            lambda: is_saved() is not None,
            now + _SAVE_TIMEOUT,
            lambda: data if is_saved() else data | {"saved": False},
        )
