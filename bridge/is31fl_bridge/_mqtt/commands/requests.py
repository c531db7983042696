"""Takes requests, and gives each one shape of answer."""

import math
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ..._parsing.payload import MAX_SIZE, decode
from ..._util.clock import Clock
from ..._util.errors import ErrorCode, InputError
from ..._util.json import Json
from ..._validate.hints import suggest
from ..._validate.values import quote
from .chip_requests import ChipRequests
from .context import Context
from .light_requests import LightRequests
from .pending import Pending

Handler = Callable[[Json, float], Json | Pending]

_MAX_WAITING = 256  # of each kind
# Those that change the stage are never refused for want of room: only their answers wait.
_NEEDS_ROOM = ("self_test", "reset", "registers", "simulate", "reload")
# Their cost follows the number of LEDs, not the size of the request.
_COSTLY = ("snapshot", "plan")
_COSTLY_BURST = 0.1


class _Asked(NamedTuple):
    op: str
    id: Any


class Requests:
    """A handler gives its data at once, or a `Pending`, which outlives a reload."""

    def __init__(self, clock: Clock, refuse: Callable[[str, InputError], None]) -> None:
        self._clock = clock
        self._refuse = refuse
        self._waiting: dict[str, deque[tuple[_Asked, Pending]]] = {}
        self._put_off: deque[tuple[_Asked, bytes]] = deque()
        self._rests_until = -math.inf

    def serve(self, context: Context) -> None:
        self._context = context
        compositor, chips = LightRequests(context), ChipRequests(context)
        self._handlers: dict[str, Handler] = {
            "set": compositor.set,
            "alert": compositor.alert,
            "dismiss": compositor.dismiss,
            "save_preset": compositor.save_preset,
            "delete_preset": compositor.delete_preset,
            "save_zone": compositor.save_zone,
            "delete_zone": compositor.delete_zone,
            "plan": compositor.plan,
            "identify": compositor.identify,
            "snapshot": compositor.snapshot,
            "self_test": chips.self_test,
            "reset": chips.reset,
            "reload": compositor.reload,
            "announce": compositor.announce,
            "registers": chips.registers,
            "simulate": chips.simulate,
        }

    def receive(self, op: str, payload: bytes, now: float) -> None:
        asked = _Asked(op, None)
        try:
            request = decode(payload)
            asked = _Asked(op, _take_id(request))
            self._admit(op)
        except InputError as error:
            self._fail(asked, error)
            return
        if op in _COSTLY and (self._put_off or now < self._rests_until):
            self._put_off.append((asked, payload))
        else:
            self._handle(asked, request, now)

    def answer_ready(self, now: float) -> float:
        """Answer what has been served, or has taken too long. Say when more is due."""
        if not (self._waiting or self._put_off):
            return math.inf
        for op, waiting in list(self._waiting.items()):
            for _ in range(len(waiting)):
                asked, pending = entry = waiting.popleft()
                if pending.is_done() or now >= pending.deadline:
                    self._attempt(asked, pending.result)
                else:
                    waiting.append(entry)
            if not waiting:
                del self._waiting[op]
        if self._put_off and now >= self._rests_until:
            asked, payload = self._put_off.popleft()
            request = decode(payload)  # kept as bytes, which take far less room
            _take_id(request)
            self._handle(asked, request, now)
        return self._rests_until if self._put_off else math.inf

    def _admit(self, op: str) -> None:
        if op not in self._handlers:
            hint = suggest(op, self._handlers, typos_only=True)
            raise InputError(f"unknown request {quote(op)}{hint}", ErrorCode.UNKNOWN_REQUEST)
        full = op in _NEEDS_ROOM and len(self._waiting.get(op, ())) >= _MAX_WAITING
        if op in _COSTLY:
            size = sum(len(payload) for _, payload in self._put_off)
            full = len(self._put_off) >= _MAX_WAITING or size > 4 * MAX_SIZE
        if full:
            raise InputError(
                "too many such requests are waiting: ask less often", ErrorCode.LIMIT_EXCEEDED
            )

    def _handle(self, asked: _Asked, request: Json, now: float) -> None:
        self._attempt(asked, partial(self._handlers[asked.op], request, now))
        if asked.op in _COSTLY:
            # They get half of the time, so that an alert never waits behind a queue of them.
            ended = self._clock.monotonic()
            self._rests_until = max(self._rests_until, now - _COSTLY_BURST) + 2 * (ended - now)

    def _attempt(self, asked: _Asked, serve: Callable[[], Json | Pending]) -> None:
        try:
            result = serve()
            if not isinstance(result, Pending):
                self._answer(asked, {"ok": True, "data": result})
                return
        except InputError as error:
            self._fail(asked, error)
            return
        waiting = self._waiting.setdefault(asked.op, deque())
        waiting.append((asked, result))
        if len(waiting) > 4 * _MAX_WAITING:  # the disk is slow, and the sender does not wait
            oldest, pending = waiting.popleft()
            self._attempt(oldest, pending.result)

    def _answer(self, asked: _Asked, answer: Json) -> None:
        op = asked.op
        if len(op) > 256 or "+" in op or "#" in op:  # no topic could be made of it
            return
        sent = self._context.publisher.send(f"response/{op}", {"id": asked.id, **answer})
        if answer["ok"] and not sent:
            raise InputError(
                "the request was carried out, but its answer is larger than the broker takes: "
                "ask for fewer lights",
                ErrorCode.LIMIT_EXCEEDED,
            )

    def _fail(self, asked: _Asked, error: InputError) -> None:
        self._answer(asked, {"ok": False, "error": {"code": error.code, "message": str(error)}})
        self._refuse(f"{self._context.config.base}/request/{asked.op}", error)


def _take_id(request: Any) -> Any:
    if not isinstance(request, dict):
        raise InputError(f"a request is an object, not {quote(request)}", ErrorCode.INVALID_PAYLOAD)
    found = request.pop("id", None)
    if isinstance(found, dict | list) or (isinstance(found, float) and not math.isfinite(found)):
        raise InputError(f"id: must be text or a number, not {quote(found)}")
    if isinstance(found, str) and len(found) > 4096:
        raise InputError("id: has at most 4,096 characters", ErrorCode.LIMIT_EXCEEDED)
    return found
