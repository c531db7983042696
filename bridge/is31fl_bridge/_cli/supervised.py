"""The Home Assistant app's start: `run`, with the broker that the Supervisor offers."""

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
from .._setup.probe import linux_buses, survey
from .._setup.starter import FirstChip, starter
from .._util.errors import ConfigError
from .._util.files import write_atomically
from . import DEFAULT_CONFIG
from .options import ConfigFile
from .output import say
from .scan import describe


def command(config: ConfigFile = DEFAULT_CONFIG) -> None:
    """Run as a Home Assistant app."""
    if not config.exists():
        # Simulated, since a guess at the model could write to another kind of device.
        chip = FirstChip(EXAMPLE.name, "sim", EXAMPLE.addresses[0], "rgb_reference")
        write_atomically(config, starter("leds", "LED panel", chip, None))
        say(f"Wrote {config.name} with a simulated chip. Edit it, and restart the app.")
        say(*(line for bus in linux_buses() for line in describe(survey(bus))))

    def with_broker(loaded: Config) -> Config:
        if (Document(config).read().plain().get("mqtt") or {}).get("host"):
            return loaded
        return replace(loaded, mqtt=_offered_broker(loaded.mqtt, config.name))

    serve(config, with_broker)


def _offered_broker(own: MqttConfig, file: str) -> MqttConfig:
    request = Request(  # noqa: S310  # the Supervisor sets both variables
        f"{os.environ.get('SUPERVISOR_API', 'http://supervisor')}/services/mqtt",
        headers={"Authorization": f"Bearer {os.environ.get('SUPERVISOR_TOKEN', '')}"},
    )
    try:
        with build_opener(ProxyHandler({})).open(request, timeout=10) as response:
            offer = json.load(response)["data"]
        return replace(
            own,
            host=offer["host"],
            port=int(offer["port"]),
            username=offer.get("username"),
            password=offer.get("password"),
            tls=own.tls or (Tls() if offer.get("ssl") else None),
        )
    except (OSError, HTTPException, ValueError, KeyError, TypeError):
        problem = "the Supervisor offers no broker: start the Mosquitto app, or give mqtt.host"
        raise ConfigError([f"{file}:1: {problem}"]) from None
