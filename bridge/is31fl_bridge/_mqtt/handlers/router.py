"""Route each incoming message to its handler, and report those that are refused."""

import logging
import math
from collections.abc import Callable
from functools import partial
from typing import Any

from ..._chips.shared.controls import read_controls
from ..._lights.pictures.kinds.text import read_text
from ..._parsing.payload import decode, decode_key, decode_text
from ..._util.clock import Clock
from ..._util.errors import ErrorCode, InputError
from ..._util.problems import ProblemCode, Problems
from ..._validate.values import field, printable, to_id
from .context import Context
from .requests import Requests

_log = logging.getLogger(__name__)

_MAX_ERRORS_A_SECOND = 20
_LOG_INTERVAL = 10.0
_MAX_RETAINED = 64
_SHOWN_TOPIC = 200


class Router:
    """Handles the messages of the command topics, once `set_context` has been called."""

    def __init__(self, clock: Clock, problems: Problems) -> None:
        self._clock = clock
        self._problems = problems
        self._requests = Requests(clock, self.refuse)
        self._retained: dict[str, None] = {}
        self._errors_since = -math.inf
        self._errors = 0
        self._logged_at = -math.inf
        self._signal_outcome: list[InputError | None] | None = None
        self._setters = {"light": self._set_light, "alert": self._set_alert, "chip": self._set_chip}

    def set_context(self, context: Context) -> None:
        """Make later commands and requests act on the config and objects in `context`."""
        self._context = context
        self._topics = context.config.topics
        self._requests.set_context(context)

    def reload_on_signal(self) -> None:
        """Ask for a reload on behalf of SIGHUP. A failure goes to the `error` topic."""
        self._signal_outcome = self._context.reload()

    def answer_ready(self, now: float) -> float:
        """Answer the waiting requests that have finished, and return when to call again."""
        if self._signal_outcome:
            (error,) = self._signal_outcome
            self._signal_outcome = None
            if error:
                self.refuse("SIGHUP", error)
        return self._requests.answer_ready(now)

    def receive(self, topic: str, payload: bytes, *, retained: bool = False) -> None:
        """Carry out a command or request. One that is retained is reported, and not obeyed."""
        handle: Callable[[str, bytes, float], None]
        cleared = not payload  # Somebody has removed a retained command.
        match self._topics.levels(topic):
            case [target, name, "set"] if target in self._setters:
                handle = self._setters[target]
            case [target, name, "set", key] if target in self._setters:
                handle = partial(self._setters[target], key=key)
            case ["light", name, "frame" | "text" as leaf]:
                handle = self._frame if leaf == "frame" else self._text
            case ["request", name]:
                handle = self._requests.receive
                payload = payload or (b"" if topic in self._retained else b"{}")
            case _:
                return
        if retained or cleared:
            self._track_retained(topic, is_retained=not cleared)
        if payload and not retained:
            try:
                handle(name, payload, self._clock.monotonic())
            except InputError as error:
                self.refuse(topic, error)

    def forget_retained(self) -> None:
        """Clear the problem of commands left retained on the broker, for a new connection.

        The broker sends that connection the ones that remain.
        """
        self._retained.clear()
        self._problems.clear(ProblemCode.RETAINED_COMMAND)

    def refuse(self, topic: str, error: InputError) -> None:
        """Publish a rejected message's error on the `error` topic and log it, both rate-limited."""
        now = self._clock.monotonic()
        if now >= self._errors_since + 1:
            self._errors_since = now
            self._errors = 0
        self._errors += 1
        if self._errors <= _MAX_ERRORS_A_SECOND:
            report = {"topic": topic, "error": {"code": error.code, "message": str(error)}}
            self._context.publisher.send(self._topics.error, report)
        if now >= self._logged_at + _LOG_INTERVAL and error.code != ErrorCode.INVALID_CONFIG:
            self._logged_at = now
            _log.warning("refused %s: %s", printable(topic[:_SHOWN_TOPIC]), error)

    def _track_retained(self, topic: str, *, is_retained: bool) -> None:
        """Record that a command is retained or was cleared, and update the problem about it."""
        if not is_retained:
            self._retained.pop(topic, None)
        elif len(self._retained) < _MAX_RETAINED:
            self._retained[topic] = None
        if not self._retained:
            self._problems.clear(ProblemCode.RETAINED_COMMAND)
            return
        import shlex

        first = shlex.quote(printable(next(iter(self._retained))[:_SHOWN_TOPIC]))
        self._problems.report(
            ProblemCode.RETAINED_COMMAND,
            "a command lies retained on the broker, and is not obeyed: have its sender stop "
            "retaining, and clear it with: "
            f"mosquitto_pub -h {self._context.config.mqtt.host} -r -n -t {first}",
        )

    def _set_light(self, name: str, payload: bytes, now: float, key: str | None = None) -> None:
        context = self._context
        lights = context.compositor.layout.light_or_range(name)
        context.command(
            dict.fromkeys(lights, context.command_parser.parse(_value(payload, key))), now
        )

    def _text(self, name: str, payload: bytes, now: float) -> None:
        compositor = self._context.compositor
        zone = compositor.layout.light(name)
        compositor.texts.add(zone, field("text", read_text, decode_text(payload)), now)

    def _frame(self, name: str, payload: bytes, now: float) -> None:
        compositor = self._context.compositor
        compositor.stream(compositor.layout.light(name), payload, now)

    def _set_alert(self, name: str, payload: bytes, now: float, key: str | None = None) -> None:
        alerts = self._context.compositor.alerts
        active = alerts.active.get(found := field("name", alerts.find_name, name))
        settings = self._context.alert_parser.parse_command(
            _value(payload, key), active.settings if active else None, amend=key is not None
        )
        if settings:
            alerts.raise_(field("name", to_id, name), settings, now, name)
        else:
            alerts.dismiss(found, None, now)

    def _set_chip(self, name: str, payload: bytes, _now: float, key: str | None = None) -> None:
        context = self._context
        chip = context.compositor.layout.chip(name)
        offered = context.config.chips[chip.id].spec.controls
        old = context.compositor.controls[chip.id]
        context.compositor.set_controls(chip.id, read_controls(offered, old, _value(payload, key)))
        context.publisher.publish_controls(chip.id)


def _value(payload: bytes, key: str | None) -> Any:
    """Decode a command's payload. For a `set/<key>` topic, return it as `{key: value}`."""
    return decode(payload) if key is None else {key: decode_key(key, payload)}
