"""The requests, each with one shape of answer."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from .._errors import InputError
from .._lights.layout import ALL, Light, leds_of
from .._lights.parse import read_breath
from .._lights.presets import preset_id
from .._values import Reader, field, fields, quote, suggest, to_id
from .chip_requests import ChipRequests, Pending
from .context import Context
from .payload import decode
from .views import alert_view, plan_view, snapshot_view

Json = dict[str, Any]
Waiting = tuple[str, Any, Pending]  # with its op and its id
_IDENTIFY = {"effect": "blink", "duration": 5, "priority": 100}
_MAX_PENDING = 256
_WAIT_FOR_A_BUS = ("self_test", "reset", "registers", "simulate")


def _take(request: Json, key: str, read: Reader[Any]) -> Any:
    if key not in request:
        raise InputError(f"{key} is missing")
    return field(key, read, request.pop(key))


class Requests:
    """A handler gives its data at once, or a `Pending` where a bus must be asked."""

    def __init__(
        self, context: Context, refuse: Callable[[str, InputError], None], waiting: list[Waiting]
    ) -> None:
        self._context = context
        self._stage = context.stage
        self._layout = context.stage.layout
        self._refuse = refuse
        self._waiting = waiting
        chips = ChipRequests(context)
        self._handlers: dict[str, Callable[[Json, float], Json | Pending]] = {
            "set": self._set,
            "alert": self._alert,
            "dismiss": self._dismiss,
            "save_preset": self._save_preset,
            "delete_preset": self._delete_preset,
            "plan": self._plan,
            "identify": self._identify,
            "snapshot": self._snapshot,
            "self_test": chips.self_test,
            "reset": chips.reset,
            "reload": self._reload,
            "registers": chips.registers,
            "simulate": chips.simulate,
        }

    def receive(self, op: str, payload: bytes, now: float) -> None:
        request_id = None
        try:
            request = decode(payload)
            request_id = self._take_id(request)
            result = self._handler(op)(request, now)
        except InputError as error:
            self._fail(op, request_id, error)
            return
        if isinstance(result, Pending):
            self._waiting.append((op, request_id, result))
        else:
            self._answer(op, {"id": request_id, "ok": True, "data": result})

    def answer_ready(self, now: float) -> None:
        """Answer the requests that their buses have served, or have taken too long for."""
        for entry in [each for each in self._waiting if each[2].ready(now)]:
            self._waiting.remove(entry)
            op, request_id, pending = entry
            try:
                self._answer(op, {"id": request_id, "ok": True, "data": pending.result()})
            except InputError as error:
                self._fail(op, request_id, error)

    @staticmethod
    def _take_id(request: Any) -> Any:
        if not isinstance(request, dict):
            raise InputError(f"a request is an object, not {quote(request)}", "invalid_payload")
        found = request.pop("id", None)
        if isinstance(found, dict | list) or (
            isinstance(found, float) and not math.isfinite(found)
        ):
            raise InputError(f"id: must be text or a number, not {quote(found)}")
        return found

    def _handler(self, op: str) -> Callable[[Json, float], Json | Pending]:
        if op not in self._handlers:
            raise InputError(
                f"unknown request {quote(op)}{suggest(op, self._handlers)}", "unknown_request"
            )
        if len(self._waiting) >= _MAX_PENDING and op in _WAIT_FOR_A_BUS:
            raise InputError(f"{_MAX_PENDING} requests are waiting for a bus", "limit_exceeded")
        return self._handlers[op]

    def _answer(self, op: str, answer: Json) -> None:
        if len(op) <= 256:  # a longer topic might not fit in a packet
            self._context.publisher.send(f"response/{op}", answer)

    def _fail(self, op: str, request_id: Any, error: InputError) -> None:
        refusal = {"code": error.code, "message": str(error)}
        self._answer(op, {"id": request_id, "ok": False, "error": refusal})
        self._refuse(f"{self._context.config.base}/request/{op}", error)

    def _set(self, request: Json, now: float) -> Json:
        context = self._context
        asked = _take(request, "lights", lambda value: value)
        fields(request, {"lights": str})
        if not isinstance(asked, Mapping) or not asked:
            raise InputError('lights: must give commands by light, such as {"door": "ON"}')
        commands = {}
        for name, value in asked.items():
            light = self._layout.light(name)
            commands[light] = field(light.id, context.parser.command, value)
        context.command(commands, now)
        self._stage.replan(now)
        looks = {
            light: {led: self._stage.own.looks[led] for led in light.leds} for light in commands
        }
        return {
            "lights": {light.id: context.publisher.state(light, now) for light in commands},
            "plans": {
                light.id: plan_view(self._stage, own, now)
                for light, own in looks.items()
                if any(look.run for look in own.values())
            },
        }

    def _alert(self, request: Json, now: float) -> Json:
        name = _take(request, "name", to_id)
        alert = self._stage.alerts.raise_(name, self._context.parser.alert(request), now)
        self._stage.replan(now)
        plan = plan_view(self._stage, alert.looks(), now)
        return {"name": name, **alert_view(self._stage, alert, now), "plan": plan}

    def _dismiss(self, request: Json, _now: float) -> Json:
        alerts = self._stage.alerts
        read = fields(request, {"name": alerts.find_name, "lights": self._layout.several})
        if not read:
            raise InputError("give name, lights or both")
        return {"dismissed": alerts.dismiss(read.get("name"), read.get("lights"))}

    def _save_preset(self, request: Json, now: float) -> Json:
        name = _take(request, "name", preset_id)
        breath = read_breath(request["breath"] if request.keys() == {"breath"} else request)
        self._change_preset(partial(self._stage.set_preset, name, breath), now)
        return {"name": name, "breath": breath.as_json()}

    def _delete_preset(self, request: Json, now: float) -> Json:
        name = _take(request, "name", preset_id)
        fields(request, {"name": str})
        self._change_preset(partial(self._stage.set_preset, name, None), now)
        return {"name": name}

    def _change_preset(self, change: Callable[[float], None], now: float) -> None:
        change(now)
        self._stage.replan(now)
        self._context.publisher.catalogue()

    def _plan(self, request: Json, now: float) -> Json:
        if "light" in request:
            request["lights"] = request.pop("light")
        looks = self._stage.trial_looks(self._context.parser.alert(request), now)
        self._stage.replan(now)
        return plan_view(self._stage, looks, now)

    def _identify(self, request: Json, now: float) -> Json:
        read = fields(request, {"chip": self._layout.chip, "light": self._layout.light})
        target: Light = read.get("light") or read.get("chip") or self._layout.lights[ALL]
        name = f"identify_{target.id}"
        self._stage.alerts.raise_(
            name, self._context.parser.alert({**_IDENTIFY, "lights": target.id}), now
        )
        return {"alert": name}

    def _reload(self, request: Json, _now: float) -> Json:
        fields(request, {})
        self._context.reload()
        return {}

    def _snapshot(self, request: Json, now: float) -> Json:
        lights = fields(request, {"lights": self._layout.several}).get("lights")
        self._stage.advance(now)
        self._stage.replan(now)
        return {
            "leds": snapshot_view(
                self._stage, leds_of(lights) if lights else self._layout.leds, now
            )
        }
