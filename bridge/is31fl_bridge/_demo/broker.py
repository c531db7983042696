"""An MQTT broker on loopback, in its own thread."""

import asyncio
import logging
import socket
import threading
from collections.abc import Iterator
from concurrent.futures import wait
from contextlib import contextmanager, suppress

from .._mqtt.transport.sockets import BrokerError
from .._util.errors import InputError

HOST = "127.0.0.1"
_DEFAULT_PORT = 18830  # On 1883, the host's other MQTT clients would connect to the demo.


def choose_port(requested: int | None) -> int:
    """Return a free TCP port for the broker, or raise `InputError` if `requested` is not free.

    With no request, the demo's default port is tried first.
    """
    for port in (_DEFAULT_PORT, 0) if requested is None else (requested,):
        with suppress(OSError), socket.create_server((HOST, port)) as probe:
            return int(probe.getsockname()[1])
    raise InputError(f"port {requested} is in use or not allowed: choose another with --port")


@contextmanager
def embedded_broker(port: int) -> Iterator[None]:
    """Run a broker on a loopback port for the length of a `with` block."""
    try:
        from .amqtt_broker import AmqttBroker
    except ImportError:
        raise BrokerError(
            "the demo needs a broker of its own: run scripts/demo, or install the `demo` extra"
        ) from None

    async def start() -> AmqttBroker:
        anonymous = {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}}
        listeners = {"default": {"type": "tcp", "bind": f"{HOST}:{port}"}}
        broker = AmqttBroker({"listeners": listeners, "plugins": anonymous})
        await broker.start()
        return broker

    # amqtt logs a traceback for every client that drops its connection.
    for name in ("amqtt", "asyncio", "transitions"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="broker", daemon=True).start()
    broker = asyncio.run_coroutine_threadsafe(start(), loop).result()
    try:
        yield
    finally:
        # The broker stores nothing, so there is no need to wait for a client that stays connected.
        stopped = asyncio.run_coroutine_threadsafe(broker.shutdown(), loop)
        wait([stopped], timeout=1)
        loop.call_soon_threadsafe(loop.stop)
