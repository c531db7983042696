"""From a topic and its payload to the bridge's state, or to a clear refusal."""

import logging
import math
from collections.abc import Callable
from functools import partial
from typing import Any

from ..._chips.shared.controls import read_controls
from ..._lights.pictures.picture import read_text
from ..._parsing.payload import decode, decode_key, plain_text
from ..._util.clock import Clock
from ..._util.errors import ErrorCode, InputError
from ..._util.problems import Problems
from ..._validate.values import field, printable, to_id
from .context import Context
from .requests import Requests

_log = logging.getLogger(__name__)

COMMAND_TOPICS = (
    *(f"{kind}/+/set{key}" for kind in ("light", "alert", "chip") for key in ("", "/+")),
    "light/+/frame",
    "light/+/text",
    "request/+",
)
_ERRORS_A_SECOND = 20
_LOG_PAUSE = 10.0
_MAX_RETAINED = 64
_SHOWN_TOPIC = 200


class Router:
    """Takes the messages of the command topics, once `serve` has given it a context."""

    def __init__(self, clock: Clock, problems: Problems) -> None:
        self._clock = clock
        self._problems = problems
        self._requests = Requests(clock, self.refuse)
        self._retained: dict[str, None] = {}
        self._errors_since, self._errors = -math.inf, 0
        self._logged_at = -math.inf
        self._signalled: list[InputError | None] | None = None
        self._setters = {"light": self._set_light, "alert": self._set_alert, "chip": self._set_chip}

    def serve(self, context: Context) -> None:
        self._context = context
        self._prefix = f"{context.config.base}/"
        self._requests.serve(context)

    def reload_on_signal(self) -> None:
        self._signalled = self._context.reload()

    def answer_ready(self, now: float) -> float:
        if self._signalled:
            (error,), self._signalled = self._signalled, None
            if error:
                self.refuse("SIGHUP", error)
        return self._requests.answer_ready(now)

    def receive(self, topic: str, payload: bytes, *, retained: bool = False) -> None:
        handle: Callable[[str, bytes, float], None]
        cleared = not payload  # somebody has removed a retained command
        match topic.removeprefix(self._prefix).split("/"):
            case [kind, name, "set"] if kind in self._setters:
                handle = self._setters[kind]
            case [kind, name, "set", key] if kind in self._setters:
                handle = partial(self._setters[kind], key=key)
            case ["light", name, "frame" | "text" as leaf]:
                handle = self._frame if leaf == "frame" else self._text
            case ["request", name]:
                handle = self._requests.receive
                payload = payload or (b"" if topic in self._retained else b"{}")
            case _:
                return
        if retained or cleared:
            self._note_retained(topic, lies_there=not cleared)
        if payload and not retained:
            try:
                handle(name, payload, self._clock.monotonic())
            except InputError as error:
                self.refuse(topic, error)

    def forget_retained(self) -> None:
        """At a new connection, which finds those that are still there."""
        self._retained.clear()
        self._problems.clear("retained_command")

    def refuse(self, topic: str, error: InputError) -> None:
        now = self._clock.monotonic()
        if now >= self._errors_since + 1:
            self._errors_since, self._errors = now, 0
        self._errors += 1
        if self._errors <= _ERRORS_A_SECOND:
            refusal = {"topic": topic, "error": {"code": error.code, "message": str(error)}}
            self._context.publisher.send("error", refusal)
        if now >= self._logged_at + _LOG_PAUSE and error.code != ErrorCode.INVALID_CONFIG:
            self._logged_at = now
            _log.warning("refused %s: %s", printable(topic[:_SHOWN_TOPIC]), error)

    def _note_retained(self, topic: str, *, lies_there: bool) -> None:
        if not lies_there:
            self._retained.pop(topic, None)
        elif len(self._retained) < _MAX_RETAINED:
            self._retained[topic] = None
        if not self._retained:
            self._problems.clear("retained_command")
            return
        import shlex

        first = shlex.quote(printable(next(iter(self._retained))[:_SHOWN_TOPIC]))
        self._problems.report(
            "retained_command",
            "a command lies retained on the broker, and is not obeyed: have its sender stop "
            "retaining, and clear it with: "
            f"mosquitto_pub -h {self._context.config.mqtt.host} -r -n -t {first}",
        )

    def _set_light(self, name: str, payload: bytes, now: float, key: str | None = None) -> None:
        context = self._context
        lights = context.compositor.layout.light_or_range(name)
        context.command(dict.fromkeys(lights, context.parser.command(_value(payload, key))), now)

    def _text(self, name: str, payload: bytes, now: float) -> None:
        compositor = self._context.compositor
        zone = compositor.layout.light(name)
        compositor.texts.add(zone, field("text", read_text, plain_text(payload)), now)

    def _frame(self, name: str, payload: bytes, now: float) -> None:
        compositor = self._context.compositor
        compositor.stream(compositor.layout.light(name), payload, now)

    def _set_alert(self, name: str, payload: bytes, now: float, key: str | None = None) -> None:
        alerts = self._context.compositor.alerts
        active = alerts.active.get(found := field("name", alerts.find_name, name))
        settings = self._context.parser.alert_command(
            _value(payload, key), active.settings if active else None, amend=key is not None
        )
        if settings:
            alerts.raise_(field("name", to_id, name), settings, now, name)
        else:
            alerts.dismiss(found, None, now)

    def _set_chip(self, name: str, payload: bytes, _now: float, key: str | None = None) -> None:
        context = self._context
        chip = context.compositor.layout.chip(name)
        offered, old = (
            context.config.chips[chip.id].spec.controls,
            context.compositor.controls[chip.id],
        )
        context.compositor.control(chip.id, read_controls(offered, old, _value(payload, key)))
        context.publisher.publish_controls(chip.id)


def _value(payload: bytes, key: str | None) -> Any:
    """A key may stand in the topic, with its value as the payload."""
    return decode(payload) if key is None else {key: decode_key(key, payload)}
