"""The options that select a running bridge, and shell completion of its names."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated
from urllib.parse import unquote, urlsplit

import typer

from .._client.blocking_client import BlockingClient
from .._client.remote import RemoteBridge
from .._config import Config, MqttConfig, load_config
from .._config.mqtt import PASSWORD_VARIABLE, Tls, read_host, read_topic
from .._lights.model.presets import Presets
from .._util.errors import ConfigError, InputError
from .._validate.values import field, to_id
from . import CONFIG_VARIABLE, DEFAULT_CONFIG

_HELP_PANEL = "Which bridge"

OptionalConfigOption = Annotated[
    Path | None,
    typer.Option(
        "--config",
        "-c",
        envvar=CONFIG_VARIABLE,
        metavar="FILE",
        help="Read the broker and the bridge's id from this file; "
        f"if left out, from {DEFAULT_CONFIG} if that exists.",
        readable=False,
        rich_help_panel=_HELP_PANEL,
    ),
]
BrokerOption = Annotated[
    str | None,
    typer.Option(
        "--broker",
        envvar="IS31FL_BROKER",
        metavar="URL",
        help="The broker, in place of a file: HOST, HOST:PORT or mqtts://USER@HOST:PORT. "
        f"The password comes from {PASSWORD_VARIABLE}.",
        rich_help_panel=_HELP_PANEL,
    ),
]
BridgeOption = Annotated[
    str | None,
    typer.Option(
        "--bridge",
        metavar="ID",
        help="The bridge's id or BASE_TOPIC/ID, if the broker has several.",
        rich_help_panel=_HELP_PANEL,
    ),
]


@contextmanager
def connect_to_bridge(
    config: Path | None, broker: str | None, bridge: str | None
) -> Iterator[RemoteBridge]:
    """Connect to the bridge that --config, --broker and --bridge select."""
    bridge_id = None
    if broker is None and (config or DEFAULT_CONFIG.exists()):
        loaded = load_config(config or DEFAULT_CONFIG)
        mqtt = loaded.mqtt
        bridge_id = loaded.id
    else:
        mqtt = field("--broker", _parse_broker_url, broker or "localhost")
    if bridge:
        base, _, name = bridge.rpartition("/")
        mqtt = replace(mqtt, base_topic=field("--bridge", read_topic, base or mqtt.base_topic))
        bridge_id = field("--bridge", to_id, name)
    with BlockingClient(mqtt) as client:
        yield RemoteBridge(client, bridge_id)


def _parse_broker_url(written: str) -> MqttConfig:
    """Parse --broker. Errors never quote the value, because it might hold a password."""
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
        host=read_host(url.hostname),
        port=port or (8883 if secure else 1883),
        username=url.username and unquote(url.username),
        password=os.environ.get(PASSWORD_VARIABLE),
        tls=Tls() if secure else None,
    )


def _make_completer(names: Callable[[Config], Iterable[str]]) -> Callable[..., list[str]]:
    """Return a shell completion callback for the names that `names` takes from a config.

    It reads the config file, because a key press should not wait for the network.
    """

    def complete(ctx: typer.Context, incomplete: str) -> list[str]:
        path = ctx.params.get("config") or os.environ.get(CONFIG_VARIABLE) or DEFAULT_CONFIG
        try:
            return [name for name in names(load_config(Path(path))) if name.startswith(incomplete)]
        except ConfigError:
            return []

    return complete


complete_light = _make_completer(lambda config: config.layout.lights)
complete_chip = _make_completer(lambda config: config.layout.chips)
complete_effect = _make_completer(lambda config: ["off", *Presets(config.presets).all()])
