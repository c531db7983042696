"""An MQTT broker on loopback, on a thread of its own."""

import asyncio
import logging
import socket
import threading
from collections.abc import Iterator
from concurrent.futures import wait
from contextlib import contextmanager

from .._mqtt.transport.sockets import BrokerError
from .._util.errors import InputError

HOST = "127.0.0.1"
_USUAL_PORT = 18830  # not 1883, where the host's own clients would find it


def choose_port(asked: int | None) -> int:
    for port in (_USUAL_PORT, 0) if asked is None else (asked,):
        try:
            with socket.create_server((HOST, port)) as probe:
                return int(probe.getsockname()[1])
        except OSError:
            continue
    raise InputError(f"port {asked} is in use or not allowed: choose another with --port")


@contextmanager
def embedded_broker(port: int) -> Iterator[None]:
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

    # It logs a traceback for every client that simply leaves.
    for name in ("amqtt", "asyncio", "transitions"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="broker", daemon=True).start()
    broker = asyncio.run_coroutine_threadsafe(start(), loop).result()
    try:
        yield
    finally:
        # It keeps nothing, so a client that will not let go is no reason to wait.
        stopped = asyncio.run_coroutine_threadsafe(broker.shutdown(), loop)
        wait([stopped], timeout=1)
        loop.call_soon_threadsafe(loop.stop)
