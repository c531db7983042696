"""`is31fl-bridge init`."""

import os
import shlex
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from .._client.session import Session
from .._config import Config, MqttConfig, load_config
from .._config.mqtt import PASSWORD_VARIABLE, Tls, read_host
from .._mqtt.transport.sockets import BrokerError
from .._setup.starter import FirstChip, starter
from .._util.errors import InputError
from .._util.files import write_atomically
from .._validate.values import integer, text, to_id
from . import DEFAULT_CONFIG
from .init_chip import ChipFlags, ask_chip, ask_mounting
from .options import ConfigFile
from .output import say
from .questions import Questions


def _flag(description: str, *names: str) -> Any:
    return typer.Option(*names, help=description, show_default=False)


def command(
    config: ConfigFile = DEFAULT_CONFIG,
    *,
    name: Annotated[str | None, _flag("The bridge's name in Home Assistant.")] = None,
    bridge_id: Annotated[
        str | None, _flag("Its id; made from the name if left out.", "--id")
    ] = None,
    bus: Annotated[str | None, _flag("A number, a device path or sim.")] = None,
    model: Annotated[str | None, _flag("The chip, such as 3733.")] = None,
    board: Annotated[str | None, _flag("A board that `boards` lists, in place of a model.")] = None,
    address: Annotated[str | None, _flag("The chip's address, such as 0x50.")] = None,
    host: Annotated[str | None, _flag("The MQTT broker.")] = None,
    port: Annotated[int | None, _flag("The broker's port.")] = None,
    username: Annotated[str | None, _flag(f"The password comes from {PASSWORD_VARIABLE}.")] = None,
    tls: Annotated[bool, _flag("Use TLS, as port 8883 does anyway.", "--tls")] = False,
    ca: Annotated[Path | None, _flag("Use TLS, and trust this CA file.")] = None,
    offline: Annotated[bool, _flag("Do not try the broker.", "--offline")] = False,
    yes: Annotated[bool, _flag("Ask nothing: take the defaults.", "--yes", "-y")] = False,
    force: Annotated[bool, _flag("Overwrite the file if it exists.", "--force")] = False,
) -> None:
    """Write a first config file, from a few questions or from flags."""
    questions = Questions(asking=not yes and (sys.stdin.isatty() or not (model or board)))
    if os.path.lexists(config) and not force and not questions.confirm(f"Overwrite {config}?"):
        raise InputError(f"{config} exists: choose another file with -c, or add --force")

    name = questions.ask(
        "Name of this bridge", _read_name, bridge_id or "LED panel", "--name", name
    )
    chip, present = ask_chip(questions, ChipFlags(bus, model, board, address))
    secure = Tls(ca) if tls or ca else None
    mqtt = _ask_broker(questions, host, port, username, secure)
    while not offline and not _login_works(mqtt) and questions.confirm("Enter the broker again?"):
        mqtt = _ask_broker(questions, None, None, None, secure)

    if os.environ.get(PASSWORD_VARIABLE):
        mqtt = replace(mqtt, password=None)

    def draft(chip: FirstChip) -> str:
        return starter(to_id(bridge_id or name), name, chip, mqtt)

    def load(chip: FirstChip) -> Config:
        return load_config(config, draft(chip))

    while questions.asking and chip.board and present:
        if mounted := ask_mounting(questions, chip, load):
            chip = mounted
            break
        say("Then it is another board.")
        chip, present = ask_chip(questions, ChipFlags(chip.bus, None, None, None))
    load(chip)
    try:
        write_atomically(config, draft(chip), private=bool(mqtt.password))
    except OSError as error:
        raise InputError(f"cannot write {config} ({error.strerror})") from None
    where = "" if config == DEFAULT_CONFIG else f" -c {shlex.quote(str(config))}"
    say("", f"Wrote {config}. Next:")
    if not chip.board:
        say(f"  is31fl-bridge map{where}   # name the LEDs, one at a time")
    say(f"  is31fl-bridge run{where}")
    say(f"  is31fl-bridge alert hello --duration 10{where}   # from a second terminal")


def _read_name(value: object) -> str:
    to_id(value)
    return text(value)


def _ask_broker(
    questions: Questions, host: str | None, port: int | None, user: str | None, tls: Tls | None
) -> MqttConfig:
    host = questions.ask("MQTT broker", read_host, "localhost", "--host", host)
    port = questions.ask("Port", integer(1, 65_535), "8883" if tls else "1883", "--port", port)
    user = questions.ask("User name, or nothing", str, "", "--username", user) or None
    password = user and (os.environ.get(PASSWORD_VARIABLE) or questions.secret("Password"))
    return MqttConfig(host, port, user, password, tls or (Tls() if port == 8883 else None))


def _login_works(mqtt: MqttConfig) -> bool:
    try:
        with Session(mqtt) as session:
            say(f"The broker at {session.where} accepts the login.")
    except BrokerError as error:
        say(f"warning: {error}", aside=True)
        return False
    return True
