"""Keep a connection to the broker, without ever blocking the thread that drives it."""

import logging
import math
import threading
from collections.abc import Callable
from enum import Enum, auto
from typing import Any

from ..._config import Config
from ..._parsing.payload import MAX_SIZE
from ..._util.clock import SYSTEM_CLOCK, Clock
from ..handlers.router import Router
from ..outbox import Outbox
from .broker_health import BrokerHealth
from .login import Login, log_in, portable_id
from .paho_client import Capabilities, PahoClient
from .session import Session
from .sockets import BrokerError

_log = logging.getLogger(__name__)

_FIRST_RETRY = 0.25
_LONGEST_RETRY = 4.0
_KEEPALIVE_CHECK = 1.0
_READ_BUDGET = 0.005  # seconds of one turn, so that a flood is read in batches and timers still run


class Phase(Enum):
    """The state of the connection. From each of the middle three, a failure leads to `WAITING`."""

    WAITING = auto()  # for the next try
    CONNECTING = auto()  # on a thread of its own, since logging in blocks
    SUBSCRIBING = auto()  # logged in, and reading the broker's retained messages
    ONLINE = auto()  # taking commands
    CLOSED = auto()


class Connection:
    """A state machine that connects to the broker, runs a `Session`, and retries with backoff."""

    def __init__(  # noqa: PLR0913
        self,
        config: Config,
        outbox: Outbox,
        broker: BrokerHealth,
        router: Router,
        *,
        post: Callable[..., None],
        clock: Clock = SYSTEM_CLOCK,
    ) -> None:
        self.phase = Phase.WAITING
        self._config = config
        self._outbox = outbox
        self._broker = broker
        self._router = router
        self._post = post
        self._clock = clock
        self._session: Session | None = None  # while subscribing or online
        self._known_capabilities: Capabilities | None = None
        self._due = 0.0  # the next try, or in a session the next check of its keepalive
        self._backoff = _FIRST_RETRY
        self._last_error: str | None = None
        self._was_online = False

    def socket(self) -> Any:
        """Return the socket to wait on, or None while there is no session."""
        return self._session and self._session.client.socket()

    def wants_write(self) -> bool:
        """Return whether bytes are waiting for the socket to take them."""
        return self._session is not None and self._session.client.want_write()

    def has_buffered(self) -> bool:
        """Return whether the client, or TLS below it, holds bytes that `select` cannot see."""
        if not (self._session and (socket := self.socket())):
            return False
        return self._session.client.has_unread() or bool(self._config.mqtt.tls and socket.pending())

    def read(self) -> None:
        """Handle the packets that have arrived, for at most a few milliseconds."""
        until = self._clock.monotonic() + _READ_BUDGET
        while session := self._session:
            session.client.loop_read()
            if not self.has_buffered() or self._clock.monotonic() >= until:
                return

    def step(self, now: float) -> float:
        """Start a connection attempt or service the open one, as due. Return when to call again."""
        if self._session:
            return self._step_session(self._session, now)
        if self._was_online:
            self._outbox.drop_unretained()  # An old event would set off automations late.
        if self.phase is Phase.WAITING and now >= self._due:
            self.phase = Phase.CONNECTING
            threading.Thread(target=self._connect, name="connect", daemon=True).start()
        return self._due if self.phase is Phase.WAITING else math.inf

    def announce_again(self) -> None:
        """Publish everything again after a reload. While offline, connecting does the same."""
        self._broker.discovery_waits_until = 0
        if self._session and self._session.takes_commands:
            self._session.announce()

    def close(self) -> None:
        """Publish `offline` and disconnect, and never reconnect."""
        if self._session:
            self._session.close()
        self._session = None
        self.phase = Phase.CLOSED

    def _step_session(self, session: Session, now: float) -> float:
        """Send keepalives and queued messages, and update `phase`. Return when to call again."""
        client = session.client
        if now >= self._due:
            self._due = now + _KEEPALIVE_CHECK
            client.loop_misc()
        if client.want_write():
            client.loop_write()
        due = session.step(now) if client.socket() else now
        if client.socket() is None:
            self._on_lost(session, now)
            return self._due
        if self.phase is Phase.SUBSCRIBING and session.takes_commands:
            self._on_online()
        return min(due, self._due)

    def _connect(self) -> None:
        """Log in, on a thread of its own, and post the outcome to the main thread."""
        config = self._config
        # Leave room for a payload that is too large, so that it can be refused with a message, and
        # for the bridge's own discovery, which the broker hands back.
        size_limit = max(4 * MAX_SIZE, *(2 * len(each) for each in self._outbox.catalogue.values()))
        client_id = config.mqtt.client_id or portable_id(config.id, config.base)
        login = Login(client_id, size_limit, config.topics.status)
        try:
            client = log_in(config.mqtt, login, self._known_capabilities)
        except BrokerError as error:
            self._post(self._on_unreachable, str(error))
        else:
            self._post(self._on_connected, client)

    def _on_connected(self, client: PahoClient) -> None:
        if self.phase is Phase.CLOSED:
            client.disconnect()
            return
        self.phase = Phase.SUBSCRIBING
        self._due = 0.0
        # Any other broker is probed anew each time, since it may have been replaced or upgraded.
        self._known_capabilities = client.capabilities if client.slow_to_probe else None
        self._broker.on_connected(client.capabilities, self._clock.monotonic())
        self._session = Session(
            client, self._config.topics, self._outbox, self._broker, self._router, clock=self._clock
        )

    def _on_online(self) -> None:
        self.phase = Phase.ONLINE
        self._was_online = True
        self._last_error = None
        mqtt = self._config.mqtt
        _log.info("online at %s:%d as %s", mqtt.host, mqtt.port, self._config.base)

    def _on_unreachable(self, reason: str) -> None:
        if self.phase is not Phase.CLOSED:
            self._broker.on_unreachable()
            self._retry_later(self._clock.monotonic(), reason)

    def _on_lost(self, session: Session, now: float) -> None:
        self._session = None
        if session.takes_commands:
            self._backoff = _FIRST_RETRY
        self._broker.on_lost(now, session.disconnect_reason, session.suspect(now))
        self._retry_later(now, f"lost the connection to the broker{session.disconnect_reason}")
        self._due += self._broker.duplicate_pause

    def _retry_later(self, now: float, reason: str) -> None:
        """Schedule the next attempt with exponential backoff, and log the reason if it is new."""
        if reason != self._last_error:
            _log.warning("%s; trying again", reason)
        self.phase = Phase.WAITING
        self._last_error = reason
        self._due = now + self._backoff
        self._backoff = min(_LONGEST_RETRY, 2 * self._backoff)
