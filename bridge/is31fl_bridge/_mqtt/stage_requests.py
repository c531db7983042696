"""The requests about lights, alerts, presets and zones, and about the bridge as a whole."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from .._errors import InputError
from .._lights.layout import ALL, Light, leds_of
from .._lights.parse import Command, read_breath
from .._lights.presets import preset_id
from .._lights.saved_zones import SavedZone
from .._values import Reader, boolean, field, fields, refusal, to_id
from .context import Context
from .pending import Json, Pending
from .views import alert_view, plan_view, snapshot_view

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
        raise refusal(f"text of at most {_LONGEST_NOTE} characters", value)
    return value


class StageRequests:
    """What must outlive a crash is answered once it is on disk."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._stage = context.stage
        self._layout = context.stage.layout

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
        self._stage.replan(now)
        looks = self._stage.own.looks
        return {
            "lights": {light.id: context.publisher.state(light, now) for light in commands},
            "plans": {
                light.id: plan_view(self._stage, {led: looks[led] for led in light.leds}, now)
                for light in commands
                if any(look.run for _, look in looks.among(light.members))
            },
        }

    def alert(self, request: Json, now: float) -> Json | Pending:
        typed = request.get("name")
        name = _take(request, "name", to_id)
        title = field("title", _read_note, request.pop("title", None) or str(typed)).strip()
        cause = _take(request, "cause", _read_note) if "cause" in request else None
        alert = self._stage.alerts.raise_(
            name, self._context.parser.alert(request), now, title, cause
        )
        self._stage.replan(now)
        plan = plan_view(self._stage, alert.looks(), now)
        data = {"name": name, **alert_view(self._stage, alert, now), "plan": plan}
        return self._once_saved(data, now)

    def dismiss(self, request: Json, now: float) -> Json | Pending:
        alerts = self._stage.alerts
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
        dismissed = self._stage.dismiss(read.get("name"), read.get("lights"), now)
        return self._once_saved({"dismissed": dismissed}, now)

    def save_preset(self, request: Json, now: float) -> Json | Pending:
        typed = str(request.get("name")).strip()
        name = _take(request, "name", preset_id)
        breath = read_breath(request["breath"] if request.keys() == {"breath"} else request)
        self._change_preset(partial(self._stage.set_preset, name, breath), now)
        if typed != name:
            self._stage.presets.titles[name] = typed
        return self._once_saved({"name": name, "breath": breath.as_json()}, now)

    def delete_preset(self, request: Json, now: float) -> Json | Pending:
        name = _take(request, "name", preset_id)
        _refuse_other_keys(request, "name")
        self._change_preset(partial(self._stage.set_preset, name, None), now)
        return self._once_saved({"name": name}, now)

    def _change_preset(self, change: Callable[[float], None], now: float) -> None:
        change(now)
        self._stage.replan(now)
        self._context.publisher.catalogue_soon()

    def save_zone(self, request: Json, now: float) -> Json | Pending:
        typed = str(request.get("name")).strip()
        name = _take(request, "name", to_id)
        leds = tuple(led.id for led in leds_of(_take(request, "leds", self._layout.read_lights)))
        _refuse_other_keys(request, "name", "leds")
        self._stage.set_zone(name, SavedZone(typed, leds), now)
        self._context.publisher.zones_changed()
        return self._once_saved({"name": name, "leds": leds}, now)

    def delete_zone(self, request: Json, now: float) -> Json | Pending:
        name = _take(request, "name", to_id)
        _refuse_other_keys(request, "name")
        self._stage.set_zone(name, None, now)
        self._context.publisher.zones_changed(gone=name)
        return self._once_saved({"name": name}, now)

    def plan(self, request: Json, now: float) -> Json:
        looks = self._stage.trial_looks(self._context.parser.alert(request), now)
        self._stage.replan(now)
        return plan_view(self._stage, looks, now)

    def identify(self, request: Json, now: float) -> Json:
        read = fields(request, {"chip": self._layout.chip, "light": self._layout.light})
        target: Light = read.get("light") or read.get("chip") or self._layout.lights[ALL]
        name, alerts = f"identify_{target.id}", self._stage.alerts
        settings = self._context.parser.alert({**_IDENTIFY, "lights": target.id})
        alerts.raise_(name, settings._replace(fleeting=True), now)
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
        self._stage.advance(now)
        self._stage.replan(now)
        return {
            "leds": snapshot_view(
                self._stage, leds_of(lights) if lights else self._layout.leds, now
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
