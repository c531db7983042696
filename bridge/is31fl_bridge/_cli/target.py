"""How the client commands find their bridge, and complete its names."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated
from urllib.parse import unquote, urlsplit

import typer

from .._client.remote import Remote
from .._client.session import Session
from .._config import Config, MqttConfig, load_config
from .._config.mqtt import PASSWORD_VARIABLE, Tls, read_host, read_topic
from .._lights.model.presets import Presets
from .._util.errors import ConfigError, InputError
from .._validate.values import field, to_id
from . import CONFIG_VARIABLE, DEFAULT_CONFIG

_PANEL = "Which bridge"

OptionalConfig = Annotated[
    Path | None,
    typer.Option(
        "--config",
        "-c",
        envvar=CONFIG_VARIABLE,
        metavar="FILE",
        help=f"Take the broker and the id from this file; {DEFAULT_CONFIG} if that exists.",
        readable=False,
        rich_help_panel=_PANEL,
    ),
]
Broker = Annotated[
    str | None,
    typer.Option(
        "--broker",
        envvar="IS31FL_BROKER",
        metavar="URL",
        help="In place of a file: HOST, HOST:PORT or mqtts://USER@HOST:PORT. "
        f"The password comes from {PASSWORD_VARIABLE}.",
        rich_help_panel=_PANEL,
    ),
]
Bridge = Annotated[
    str | None,
    typer.Option(
        "--bridge",
        metavar="ID",
        help="The bridge's id or BASE_TOPIC/ID, where the broker has several.",
        rich_help_panel=_PANEL,
    ),
]


@contextmanager
def reach(config: Path | None, broker: str | None, bridge: str | None) -> Iterator[Remote]:
    bridge_id = None
    if broker is None and (config or DEFAULT_CONFIG.exists()):
        loaded = load_config(config or DEFAULT_CONFIG)
        mqtt, bridge_id = loaded.mqtt, loaded.id
    else:
        mqtt = field("--broker", _read_broker, broker or "localhost")
    if bridge:
        base, _, name = bridge.rpartition("/")
        mqtt = replace(mqtt, base_topic=field("--bridge", read_topic, base or mqtt.base_topic))
        bridge_id = field("--bridge", to_id, name)
    with Session(mqtt) as session:
        yield Remote(session, bridge_id)


def _read_broker(written: str) -> MqttConfig:
    # Never quoted back: it might hold a password.
    try:
        url = urlsplit(written if "://" in written else f"mqtt://{written}")
        port = url.port
    except ValueError:
        raise InputError("must be HOST, HOST:PORT or mqtts://USER@HOST:PORT") from None
    if url.password is not None:
        raise InputError(f"other users can read a command line: use {PASSWORD_VARIABLE}")
    if url.scheme not in ("mqtt", "mqtts"):
        raise InputError("must start with mqtt:// or mqtts://")
    secure = url.scheme == "mqtts"
    return MqttConfig(
        read_host(url.hostname),
        port or (8883 if secure else 1883),
        url.username and unquote(url.username),
        os.environ.get(PASSWORD_VARIABLE),
        Tls() if secure else None,
    )


def _completer(names: Callable[[Config], Iterable[str]]) -> Callable[..., list[str]]:
    """From the config file, since a key press should not wait for a network."""

    def complete(ctx: typer.Context, incomplete: str) -> list[str]:
        path = ctx.params.get("config") or os.environ.get(CONFIG_VARIABLE) or DEFAULT_CONFIG
        try:
            return [name for name in names(load_config(Path(path))) if name.startswith(incomplete)]
        except ConfigError:
            return []

    return complete


complete_light = _completer(lambda config: config.layout.lights)
complete_chip = _completer(lambda config: config.layout.chips)
complete_effect = _completer(lambda config: ["off", *Presets(config.presets).all()])
