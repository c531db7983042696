"""From a topic and its payload to the bridge's state, or to a clear refusal."""

import logging
import math
from collections.abc import Callable, Mapping
from typing import Any

from .._chips.shared.controls import read_controls
from .._clock import Clock
from .._errors import InputError
from .._values import choice, field, printable, to_id
from .context import Context
from .payload import decode
from .requests import Requests, Waiting

_log = logging.getLogger(__name__)

_ERRORS_A_SECOND = 20
_LOG_PAUSE = 10.0
_RETAINED_LINES = 64


class Router:
    """Takes the messages of the command topics, once `serve` has given it a context."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._waiting: list[Waiting] = []  # requests that outlive a reload
        self._retained: set[str] = set()
        self._errors_since, self._errors = -math.inf, 0
        self._logged_at = -math.inf

    def serve(self, context: Context) -> None:
        self._context = context
        self._prefix = f"{context.config.base}/"
        self._requests = Requests(context, self.refuse, self._waiting)

    def answer_ready(self, now: float) -> None:
        if self._waiting:
            self._requests.answer_ready(now)

    def receive(self, topic: str, payload: bytes, retained: bool = False) -> None:  # noqa: FBT001, FBT002
        handle: Callable[[str, bytes, float], None]
        match topic.removeprefix(self._prefix).split("/"):
            case ["light", name, "set"]:
                handle = self._set_light
            case ["light", name, "frame"]:
                handle = self._frame
            case ["alert", name, "set"]:
                handle = self._set_alert
            case ["chip", name, "set"]:
                handle = self._set_chip
            case ["request", name]:
                handle, payload = self._requests.receive, payload or b"{}"
            case _:
                return
        if retained:
            self._ignore_retained(topic)
        elif payload:  # an empty one is somebody clearing a retained command
            try:
                handle(name, payload, self._clock.monotonic())
            except InputError as error:
                self.refuse(topic, error)

    def refuse(self, topic: str, error: InputError, *, quietly: bool = False) -> None:
        now = self._clock.monotonic()
        if now >= self._errors_since + 1:
            self._errors_since, self._errors = now, 0
        self._errors += 1
        if self._errors <= _ERRORS_A_SECOND:
            refusal = {"topic": topic, "error": {"code": error.code, "message": str(error)}}
            self._context.publisher.send("error", refusal)
        if now >= self._logged_at + _LOG_PAUSE and not quietly:
            self._logged_at = now
            _log.warning("refused %s: %s", printable(topic[:200]), error)

    def _ignore_retained(self, topic: str) -> None:
        if topic not in self._retained and len(self._retained) < _RETAINED_LINES:
            import shlex

            self._retained.add(topic)
            _log.warning(
                "not obeying a retained command; clear it with: mosquitto_pub -h %s -r -n -t %s",
                self._context.config.mqtt.host,
                shlex.quote(printable(topic[:200])),
            )

    def _set_light(self, name: str, payload: bytes, now: float) -> None:
        context = self._context
        context.command(
            {context.stage.layout.light(name): context.parser.command(decode(payload))}, now
        )

    def _frame(self, name: str, payload: bytes, now: float) -> None:
        stage = self._context.stage
        stage.stream(stage.layout.light(name), payload, now)

    def _set_alert(self, name: str, payload: bytes, now: float) -> None:
        alerts, value = self._context.stage.alerts, decode(payload)
        settings: dict[str, Any] = dict(value) if isinstance(value, Mapping) else {"state": value}
        state = settings.pop("state", True)
        if not isinstance(state, bool):
            state = field("an alert is an object or a word", choice("on", "off"), state) == "on"
        if state:
            alerts.raise_(field("name", to_id, name), self._context.parser.alert(settings), now)
        else:
            alerts.dismiss(alerts.find_name(name), None)

    def _set_chip(self, name: str, payload: bytes, _now: float) -> None:
        context = self._context
        chip = context.stage.layout.chip(name)
        offered, old = context.config.chips[chip.id].spec.controls, context.stage.controls[chip.id]
        context.stage.control(chip.id, read_controls(offered, old, decode(payload)))
        context.publisher.controls(chip.id)
