"""The `is31fl-bridge init` command."""

import os
import shlex
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from .._client.blocking_client import BlockingClient
from .._config import Config, MqttConfig, load_config
from .._config.mqtt import PASSWORD_VARIABLE, Tls, read_host
from .._mqtt.transport.sockets import BrokerError
from .._setup.initial_config import InitialChip, format_initial_config
from .._util.errors import InputError
from .._util.files import write_atomically
from .._validate.values import integer, text, to_id
from . import DEFAULT_CONFIG
from .init_chip import ask_chip, ask_mounting
from .options import ConfigOption
from .output import echo
from .questions import Questions


def _flag(description: str, *names: str) -> Any:
    return typer.Option(*names, help=description, show_default=False)


def command(
    config: ConfigOption = DEFAULT_CONFIG,
    *,
    name: Annotated[str | None, _flag("The bridge's name in Home Assistant.")] = None,
    bridge_id: Annotated[
        str | None, _flag("The bridge's id; derived from the name if left out.", "--id")
    ] = None,
    bus: Annotated[str | None, _flag("The I2C bus: a number, a device path or sim.")] = None,
    model: Annotated[str | None, _flag("The chip's model, such as 3733.")] = None,
    board: Annotated[str | None, _flag("A board that `boards` lists, in place of a model.")] = None,
    address: Annotated[str | None, _flag("The chip's address, such as 0x50.")] = None,
    host: Annotated[str | None, _flag("The MQTT broker's host.")] = None,
    port: Annotated[int | None, _flag("The broker's port.")] = None,
    username: Annotated[
        str | None, _flag(f"The broker's user name. The password comes from {PASSWORD_VARIABLE}.")
    ] = None,
    tls: Annotated[bool, _flag("Use TLS. Port 8883 implies this.", "--tls")] = False,
    ca: Annotated[Path | None, _flag("Use TLS, and trust this CA file.")] = None,
    offline: Annotated[bool, _flag("Do not test the broker login.", "--offline")] = False,
    yes: Annotated[bool, _flag("Ask no questions, and use the defaults.", "--yes", "-y")] = False,
    force: Annotated[bool, _flag("Overwrite the file if it exists.", "--force")] = False,
) -> None:
    """Create a config file, from a few questions or from flags."""
    questions = Questions(interactive=not yes and (sys.stdin.isatty() or not (model or board)))
    if os.path.lexists(config) and not force and not questions.confirm(f"Overwrite {config}?"):
        raise InputError(f"{config} exists: choose another file with -c, or add --force")

    name = questions.ask(
        "Name of this bridge", _read_name, bridge_id or "LED panel", "--name", name
    )
    chip, may_be_present = ask_chip(
        questions, bus_flag=bus, model_flag=model, board_flag=board, address_flag=address
    )
    tls_settings = Tls(ca) if tls or ca else None
    mqtt = _ask_broker(questions, host, port, username, tls_settings)
    while not offline and not _login_works(mqtt) and questions.confirm("Enter the broker again?"):
        mqtt = _ask_broker(questions, None, None, None, tls_settings)

    if os.environ.get(PASSWORD_VARIABLE):
        mqtt = replace(mqtt, password=None)

    def config_text(chip: InitialChip) -> str:
        return format_initial_config(to_id(bridge_id or name), name, chip, mqtt)

    def load(chip: InitialChip) -> Config:
        return load_config(config, config_text(chip))

    while questions.interactive and chip.board and may_be_present:
        if mounted := ask_mounting(questions, chip, load):
            chip = mounted
            break
        echo("Then this is a different board. Choose again.")
        chip, may_be_present = ask_chip(questions, bus_flag=chip.bus)
    load(chip)
    try:
        write_atomically(config, config_text(chip), private=bool(mqtt.password))
    except OSError as error:
        raise InputError(f"cannot write {config} ({error.strerror})") from None
    config_flag = "" if config == DEFAULT_CONFIG else f" -c {shlex.quote(str(config))}"
    echo("", f"Wrote {config}. Next:")
    if not chip.board:
        echo(f"  is31fl-bridge map{config_flag}   # name the LEDs, one at a time")
    echo(f"  is31fl-bridge run{config_flag}")
    echo(f"  is31fl-bridge alert hello --duration 10{config_flag}   # from a second terminal")


def _read_name(value: object) -> str:
    """Validate a bridge's name, which must also give a valid id."""
    to_id(value)
    return text(value)


def _ask_broker(
    questions: Questions, host: str | None, port: int | None, user: str | None, tls: Tls | None
) -> MqttConfig:
    host = questions.ask("MQTT broker", read_host, "localhost", "--host", host)
    port = questions.ask("Port", integer(1, 65_535), "8883" if tls else "1883", "--port", port)
    user = questions.ask("User name (empty for none)", str, "", "--username", user) or None
    password = user and (os.environ.get(PASSWORD_VARIABLE) or questions.ask_secret("Password"))
    return MqttConfig(
        host=host,
        port=port,
        username=user,
        password=password,
        tls=tls or (Tls() if port == 8883 else None),
    )


def _login_works(mqtt: MqttConfig) -> bool:
    """Try to log in to the broker, print the outcome, and return whether it worked."""
    try:
        with BlockingClient(mqtt) as client:
            echo(f"The broker at {client.address} accepts the login.")
    except BrokerError as error:
        echo(f"warning: {error}", err=True)
        return False
    return True
