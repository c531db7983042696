"""The Home Assistant app's entry point: `run`, with the broker that the Supervisor provides."""

import json
import os
from dataclasses import replace
from http.client import HTTPException
from urllib.request import ProxyHandler, Request, build_opener

from .._chips.registry import EXAMPLE
from .._config import Config, MqttConfig
from .._config.document import Document
from .._config.mqtt import Tls
from .._service.process import serve
from .._setup.initial_config import InitialChip, format_initial_config
from .._setup.probe import list_linux_buses, scan_bus
from .._util.errors import ConfigError
from .._util.files import write_atomically
from . import DEFAULT_CONFIG
from .options import ConfigOption
from .output import echo
from .scan import format_report


def command(config: ConfigOption = DEFAULT_CONFIG) -> None:
    """Run the bridge as a Home Assistant app, by default with Home Assistant's MQTT broker."""
    if not config.exists():
        # The chip is simulated, because guessing a model could write to another kind of device.
        chip = InitialChip(
            model=EXAMPLE.name, bus="sim", address=EXAMPLE.addresses[0], board="rgb_reference"
        )
        write_atomically(config, format_initial_config("leds", "LED panel", chip, None))
        echo(f"Wrote {config.name} with a simulated chip. Edit it, and restart the app.")
        echo(*(line for bus in list_linux_buses() for line in format_report(scan_bus(bus))))

    def with_broker(loaded: Config) -> Config:
        if (Document(config).read().to_plain().get("mqtt") or {}).get("host"):
            return loaded
        return replace(loaded, mqtt=_fetch_supervisor_broker(loaded.mqtt, config.name))

    serve(config, with_broker)


def _fetch_supervisor_broker(configured: MqttConfig, file: str) -> MqttConfig:
    """Ask Home Assistant's Supervisor for its MQTT broker, and return the settings to reach it.

    The address and login replace those in `configured`. Raise `ConfigError` if there is no broker.
    """
    request = Request(  # noqa: S310  # The Supervisor sets both variables.
        f"{os.environ.get('SUPERVISOR_API', 'http://supervisor')}/services/mqtt",
        headers={"Authorization": f"Bearer {os.environ.get('SUPERVISOR_TOKEN', '')}"},
    )
    try:
        with build_opener(ProxyHandler({})).open(request, timeout=10) as response:
            service = json.load(response)["data"]
        return replace(
            configured,
            host=service["host"],
            port=int(service["port"]),
            username=service.get("username"),
            password=service.get("password"),
            tls=configured.tls or (Tls() if service.get("ssl") else None),
        )
    except (OSError, HTTPException, ValueError, KeyError, TypeError):
        problem = "the Supervisor offers no broker: start the Mosquitto app, or give mqtt.host"
        raise ConfigError([f"{file}:1: {problem}"]) from None
