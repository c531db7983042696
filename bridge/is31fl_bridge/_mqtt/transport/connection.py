"""Keeps a connection to the broker, without ever blocking the thread that drives it."""

import logging
import math
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from ..._config import Config
from ..._parsing.payload import MAX_SIZE
from ..commands.router import Router
from ..outbox import Outbox
from .broker_health import BrokerHealth
from .login import Login, log_in, portable_id
from .paho_client import Capabilities, PahoClient
from .session import Session
from .sockets import BrokerError

_log = logging.getLogger(__name__)

_FIRST_RETRY, _LONGEST_RETRY = 0.25, 4.0
_READ_BUDGET = 0.005  # of one turn, so that a flood is taken in batches and timers still run


class Connection:
    """Waits, dials on a thread of its own, or holds a `Conversation`."""

    def __init__(
        self,
        config: Config,
        outbox: Outbox,
        broker: BrokerHealth,
        router: Router,
        post: Callable[[Callable[[], None]], None],
    ) -> None:
        self._config = config
        self._outbox = outbox
        self._broker = broker
        self._router = router
        self._post = post
        self._talk: Session | None = None
        self._known_terms: Capabilities | None = None
        self._due = 0.0
        self._retry = _FIRST_RETRY
        self._complaint: str | None = None
        self._was_online = self._closed = self._logged_online = False

    def socket(self) -> Any:
        return self._talk and self._talk.link.socket()

    def wants_write(self) -> bool:
        return self._talk is not None and self._talk.link.want_write()

    def has_buffered(self) -> bool:
        """Whether the link, or TLS below it, holds bytes that `select` cannot see."""
        if not (self._talk and (connection := self.socket())):
            return False
        return self._talk.link.has_unread() or bool(self._config.mqtt.tls and connection.pending())

    def read(self) -> None:
        until = time.monotonic() + _READ_BUDGET
        while talk := self._talk:
            talk.link.loop_read()
            if not self.has_buffered() or time.monotonic() >= until:
                return

    def turn(self, now: float) -> float:
        """Do what is due, publish what waits, and say when to be called again."""
        if (talk := self._talk) is None:
            if self._was_online:
                self._outbox.drop_passing()  # an old event would set off automations late
            if now >= self._due:
                self._due = math.inf
                threading.Thread(target=self._dial, name="dial", daemon=True).start()
            return self._due
        link = talk.link
        if now >= self._due:
            self._due = now + 1
            link.loop_misc()
        if link.want_write():
            link.loop_write()
        due = talk.turn(now) if link.socket() else now
        if link.socket() is None:
            self._lost(talk, now)
            return self._due
        if not self._logged_online and talk.takes_commands:
            self._logged_online = self._was_online = True
            self._complaint, mqtt = None, self._config.mqtt
            _log.info("online at %s:%d as %s", mqtt.host, mqtt.port, self._config.base)
        return min(due, self._due)

    def announce_again(self) -> None:
        """After a reload. While offline, connecting does the same."""
        self._broker.discovery_waits_until = 0
        if self._talk and self._talk.takes_commands:
            self._talk.announce()

    def close(self) -> None:
        self._closed = True
        if self._talk:
            self._talk.close()
        self._talk = None

    def _dial(self) -> None:
        config = self._config
        # Room for a payload that is too large, to be refused in words, and for our own catalogue.
        size_limit = max(4 * MAX_SIZE, *(2 * len(each) for each in self._outbox.catalogue.values()))
        client_id = config.mqtt.client_id or portable_id(config.id, config.base)
        login = Login(client_id, size_limit, f"{config.base}/status")
        try:
            link = log_in(config.mqtt, login, self._known_terms)
        except BrokerError as error:
            self._post(partial(self._not_reached, str(error)))
        else:
            self._post(partial(self._adopt, link))

    def _adopt(self, link: PahoClient) -> None:
        if self._closed:
            link.disconnect()
            return
        self._due, self._logged_online = 0.0, False
        # Any other broker is asked afresh each time, since it may have been replaced or upgraded.
        self._known_terms = link.terms if link.slow_to_agree else None
        self._broker.connected(link.terms, time.monotonic())
        self._talk = Session(link, self._config, self._outbox, self._broker, self._router)

    def _not_reached(self, reason: str) -> None:
        if not self._closed:
            self._broker.unreachable()
            self._wait(time.monotonic(), reason)

    def _lost(self, talk: Session, now: float) -> None:
        self._talk = None
        if talk.takes_commands:
            self._retry = _FIRST_RETRY
        self._broker.lost(now, talk.goodbye, talk.suspect(now))
        self._wait(now, f"lost the connection to the broker{talk.goodbye}")
        self._due += self._broker.twin_pause

    def _wait(self, now: float, reason: str) -> None:
        if reason != self._complaint:
            _log.warning("%s; trying again", reason)
        self._complaint = reason
        self._due = now + self._retry
        self._retry = min(_LONGEST_RETRY, 2 * self._retry)
