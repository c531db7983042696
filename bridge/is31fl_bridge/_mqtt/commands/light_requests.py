"""The requests about lights, alerts, presets and zones, and about the bridge as a whole."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from ..._lights.layers.saved_zones import SavedZone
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
_DISK_PATIENCE = 3.0
_LONGEST_NOTE = 256


def _take(request: Json, key: str, read: Reader[Any]) -> Any:
    if key not in request:
        raise InputError(f"{key} is missing")
    return field(key, read, request.pop(key))


def _refuse_other_keys(request: Json, *taken: str) -> None:
    """Those that have been taken are named, for the hint at a mistyped one."""
    fields(request, dict.fromkeys(taken, str))


def _read_note(value: object) -> str:
    if not isinstance(value, str) or len(value) > _LONGEST_NOTE:
        raise invalid_value(f"text of at most {_LONGEST_NOTE} characters", value)
    return value


class LightRequests:
    """What must outlive a crash is answered once it is on disk."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._compositor = context.compositor
        self._layout = context.compositor.layout

    def set(self, request: Json, now: float) -> Json:
        context = self._context
        asked = _take(request, "lights", lambda value: value)
        _refuse_other_keys(request, "lights")
        if not isinstance(asked, Mapping) or not asked:
            raise InputError('lights: must give commands by light, such as {"door": "ON"}')
        commands: dict[Light, Command] = {}
        for name, value in asked.items():
            lights = self._layout.light_or_range(name)
            commands |= dict.fromkeys(lights, field(lights[0].id, context.parser.command, value))
        context.command(commands, now)
        self._compositor.replan(now)
        looks = self._compositor.base_layer.looks
        return {
            "lights": {light.id: context.publisher.state(light, now) for light in commands},
            "plans": {
                light.id: plan_view(self._compositor, {led: looks[led] for led in light.leds}, now)
                for light in commands
                if any(look.run for _, look in looks.among(light.members))
            },
        }

    def alert(self, request: Json, now: float) -> Json | Pending:
        typed = request.get("name")
        name = _take(request, "name", to_id)
        title = field("title", _read_note, request.pop("title", None) or str(typed)).strip()
        cause = _take(request, "cause", _read_note) if "cause" in request else None
        alert = self._compositor.alerts.raise_(
            name, self._context.parser.alert(request), now, title, cause
        )
        self._compositor.replan(now)
        plan = plan_view(self._compositor, alert.looks(), now)
        data = {"name": name, **alert_view(self._compositor, alert, now), "plan": plan}
        return self._once_saved(data, now)

    def dismiss(self, request: Json, now: float) -> Json | Pending:
        alerts = self._compositor.alerts
        readers: dict[str, Reader[Any]] = {
            "name": alerts.find_name,
            "lights": self._layout.read_lights,
            "all": boolean,
        }
        read = fields(request, readers | {"cause": _read_note})
        cause = read.pop("cause", None)
        if not any(read.values()):
            raise InputError("give name, lights or both, or `all: true`")
        if cause is not None:
            if "name" not in read:
                raise InputError("cause: give the name of the alert that it is for")
            alerts.note_cause(read["name"], cause)
        dismissed = self._compositor.dismiss(read.get("name"), read.get("lights"), now)
        return self._once_saved({"dismissed": dismissed}, now)

    def save_preset(self, request: Json, now: float) -> Json | Pending:
        typed = str(request.get("name")).strip()
        name = _take(request, "name", preset_id)
        breath = read_breath(request["breath"] if request.keys() == {"breath"} else request)
        self._change_preset(partial(self._compositor.set_preset, name, breath), now)
        if typed != name:
            self._compositor.presets.titles[name] = typed
        return self._once_saved({"name": name, "breath": breath.as_json()}, now)

    def delete_preset(self, request: Json, now: float) -> Json | Pending:
        name = _take(request, "name", preset_id)
        _refuse_other_keys(request, "name")
        self._change_preset(partial(self._compositor.set_preset, name, None), now)
        return self._once_saved({"name": name}, now)

    def _change_preset(self, change: Callable[[float], None], now: float) -> None:
        change(now)
        self._compositor.replan(now)
        self._context.publisher.catalogue_soon()

    def save_zone(self, request: Json, now: float) -> Json | Pending:
        typed = str(request.get("name")).strip()
        name = _take(request, "name", to_id)
        leds = tuple(led.id for led in leds_of(_take(request, "leds", self._layout.read_lights)))
        _refuse_other_keys(request, "name", "leds")
        self._compositor.set_zone(name, SavedZone(typed, leds), now)
        self._context.publisher.zones_changed()
        return self._once_saved({"name": name, "leds": leds}, now)

    def delete_zone(self, request: Json, now: float) -> Json | Pending:
        name = _take(request, "name", to_id)
        _refuse_other_keys(request, "name")
        self._compositor.set_zone(name, None, now)
        self._context.publisher.zones_changed(gone=name)
        return self._once_saved({"name": name}, now)

    def plan(self, request: Json, now: float) -> Json:
        looks = self._compositor.trial_looks(self._context.parser.alert(request), now)
        self._compositor.replan(now)
        return plan_view(self._compositor, looks, now)

    def identify(self, request: Json, now: float) -> Json:
        read = fields(request, {"chip": self._layout.chip, "light": self._layout.light})
        target: Light = read.get("light") or read.get("chip") or self._layout.lights[ALL]
        name, alerts = f"identify_{target.id}", self._compositor.alerts
        settings = self._context.parser.alert({**_IDENTIFY, "lights": target.id})
        alerts.raise_(name, replace(settings, transient=True), now)
        return {"alert": name}

    def reload(self, request: Json, _now: float) -> Pending:
        _refuse_other_keys(request)
        outcome = self._context.reload()

        def result() -> Json:
            if outcome[0]:
                raise outcome[0]
            return {}

        return Pending(lambda: outcome, math.inf, result)

    def snapshot(self, request: Json, now: float) -> Json:
        lights = fields(request, {"lights": self._layout.read_lights}).get("lights")
        self._compositor.advance(now)
        self._compositor.replan(now)
        return {
            "leds": snapshot_view(
                self._compositor, leds_of(lights) if lights else self._layout.leds, now
            )
        }

    def announce(self, request: Json, _now: float) -> Json:
        _refuse_other_keys(request)
        self._context.publisher.announce_again()
        return {}

    def _once_saved(self, data: Json, now: float) -> Json | Pending:
        is_saved = self._context.await_save(now)
        if is_saved():
            return data
        return Pending(
            lambda: is_saved() is not None,
            now + _DISK_PATIENCE,
            lambda: data if is_saved() else data | {"saved": False},
        )
