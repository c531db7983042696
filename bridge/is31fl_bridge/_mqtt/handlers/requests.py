"""Dispatch requests to their handlers, and give every answer the same shape."""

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

_MAX_WAITING = 256  # for each name of request
# A request that changes the lights is never refused because many wait: only its answer waits.
_REFUSED_WHEN_FULL = ("self_test", "reset", "registers", "simulate", "reload")
# The cost of these follows the number of LEDs, not the size of the request.
_COSTLY = ("snapshot", "plan")
_COSTLY_BURST = 0.1


class _Request(NamedTuple):
    """What an answer needs to know of its request."""

    op: str
    id: Any


class Requests:
    """Runs requests. A handler returns its data at once, or a `Pending` that outlives a reload."""

    def __init__(self, clock: Clock, refuse: Callable[[str, InputError], None]) -> None:
        self._clock = clock
        self._refuse = refuse
        self._waiting: dict[str, deque[tuple[_Request, Pending]]] = {}
        self._deferred: deque[tuple[_Request, bytes]] = deque()
        self._costly_allowed_at = -math.inf

    def set_context(self, context: Context) -> None:
        """Rebuild the request handlers for the config and objects in `context`."""
        self._context = context
        lights = LightRequests(context)
        chips = ChipRequests(context)
        self._handlers: dict[str, Handler] = {
            "set": lights.set,
            "alert": lights.alert,
            "dismiss": lights.dismiss,
            "save_preset": lights.save_preset,
            "delete_preset": lights.delete_preset,
            "save_zone": lights.save_zone,
            "delete_zone": lights.delete_zone,
            "plan": lights.plan,
            "identify": lights.identify,
            "snapshot": lights.snapshot,
            "self_test": chips.self_test,
            "reset": chips.reset,
            "reload": lights.reload,
            "announce": lights.announce,
            "registers": chips.registers,
            "simulate": chips.simulate,
        }

    def receive(self, op: str, payload: bytes, now: float) -> None:
        """Decode the request named `op`, and run it or answer with its error.

        A slow request (`snapshot` or `plan`) is queued if such requests have used up their time.
        """
        request = _Request(op, None)
        try:
            fields = decode(payload)
            request = _Request(op, _take_id(fields))
            self._admit(op)
        except InputError as error:
            self._fail(request, error)
            return
        if op in _COSTLY and (self._deferred or now < self._costly_allowed_at):
            self._deferred.append((request, payload))
        else:
            self._handle(request, fields, now)

    def answer_ready(self, now: float) -> float:
        """Answer the requests that have finished or timed out, and run one queued slow request.

        Return when the next queued one may run.
        """
        if not (self._waiting or self._deferred):
            return math.inf
        for op, waiting in list(self._waiting.items()):
            for _ in range(len(waiting)):
                request, pending = waiting.popleft()
                if pending.is_done() or now >= pending.deadline:
                    self._attempt(request, pending.result)
                else:
                    waiting.append((request, pending))
            if not waiting:
                del self._waiting[op]
        if self._deferred and now >= self._costly_allowed_at:
            request, payload = self._deferred.popleft()
            fields = decode(payload)  # It was kept as bytes, which take far less room.
            _take_id(fields)
            self._handle(request, fields, now)
        return self._costly_allowed_at if self._deferred else math.inf

    def _admit(self, op: str) -> None:
        """Raise `InputError` if the request's name is unknown, or too many like it are waiting."""
        if op not in self._handlers:
            hint = suggest(op, self._handlers, typos_only=True)
            raise InputError(f"unknown request {quote(op)}{hint}", ErrorCode.UNKNOWN_REQUEST)
        full = op in _REFUSED_WHEN_FULL and len(self._waiting.get(op, ())) >= _MAX_WAITING
        if op in _COSTLY:
            size = sum(len(payload) for _, payload in self._deferred)
            full = len(self._deferred) >= _MAX_WAITING or size > 4 * MAX_SIZE
        if full:
            raise InputError(
                "too many such requests are waiting: ask less often", ErrorCode.LIMIT_EXCEEDED
            )

    def _handle(self, request: _Request, fields: Json, now: float) -> None:
        self._attempt(request, partial(self._handlers[request.op], fields, now))
        if request.op in _COSTLY:
            # Costly requests get half of the time, so that no alert waits behind a queue of them.
            ended = self._clock.monotonic()
            self._costly_allowed_at = max(self._costly_allowed_at, now - _COSTLY_BURST) + 2 * (
                ended - now
            )

    def _attempt(self, request: _Request, handle: Callable[[], Json | Pending]) -> None:
        """Call a handler and publish its result or error. Keep a `Pending` result for later."""
        try:
            result = handle()
            if not isinstance(result, Pending):
                self._answer(request, {"ok": True, "data": result})
                return
        except InputError as error:
            self._fail(request, error)
            return
        waiting = self._waiting.setdefault(request.op, deque())
        waiting.append((request, result))
        if len(waiting) > 4 * _MAX_WAITING:  # The disk is slow, and the sender does not wait.
            oldest, pending = waiting.popleft()
            self._attempt(oldest, pending.result)

    def _answer(self, request: _Request, answer: Json) -> None:
        op = request.op
        if len(op) > 256 or "+" in op or "#" in op:  # No topic could be made of it.
            return
        sent = self._context.publisher.send(
            self._context.config.topics.response(op), {"id": request.id, **answer}
        )
        if answer["ok"] and not sent:
            raise InputError(
                "the request was carried out, but its answer is larger than the broker takes: "
                "ask for fewer lights",
                ErrorCode.LIMIT_EXCEEDED,
            )

    def _fail(self, request: _Request, error: InputError) -> None:
        self._answer(request, {"ok": False, "error": {"code": error.code, "message": str(error)}})
        self._refuse(self._context.config.topics.request(request.op), error)


def _take_id(fields: Any) -> Any:
    """Remove a request's `id` from its fields, validate it and return it."""
    if not isinstance(fields, dict):
        raise InputError(f"a request is an object, not {quote(fields)}", ErrorCode.INVALID_PAYLOAD)
    found = fields.pop("id", None)
    if isinstance(found, dict | list) or (isinstance(found, float) and not math.isfinite(found)):
        raise InputError(f"id: must be text or a number, not {quote(found)}")
    if isinstance(found, str) and len(found) > 4096:
        raise InputError("id: has at most 4,096 characters", ErrorCode.LIMIT_EXCEEDED)
    return found
