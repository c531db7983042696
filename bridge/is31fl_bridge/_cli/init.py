"""`is31fl-bridge init`."""

import os
import shlex
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from .._chips.registry import find_model
from .._chips.shared.model import Model
from .._client.session import Session
from .._config import MqttConfig, load_config
from .._config.boards import read_board, shipped_boards
from .._config.document import Document
from .._config.mqtt import PASSWORD_VARIABLE, Tls, read_host
from .._config.wiring import read_bus
from .._errors import InputError
from .._files import write_atomically
from .._hints import suggest
from .._mqtt.client import BrokerError
from .._setup.probe import doubt_about, linux_buses, survey
from .._setup.starter import FirstChip, starter
from .._values import field, integer, quote, text, to_id
from . import DEFAULT_CONFIG
from .options import ConfigFile
from .output import say
from .questions import Questions
from .scan import describe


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
    board: Annotated[str | None, _flag("A known board, in place of a model.")] = None,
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
    chip = _ask_chip(questions, bus, model, board, address)
    secure = Tls(ca) if tls or ca else None
    mqtt = _ask_broker(questions, host, port, username, secure)
    while not offline and not _login_works(mqtt) and questions.confirm("Enter the broker again?"):
        mqtt = _ask_broker(questions, None, None, None, secure)

    if os.environ.get(PASSWORD_VARIABLE):
        mqtt = replace(mqtt, password=None)
    content = starter(to_id(bridge_id or name), name, chip, mqtt)
    load_config(config, content)
    try:
        write_atomically(config, content, private=bool(mqtt.password))
    except OSError as error:
        raise InputError(f"cannot write {config} ({error.strerror})") from None
    where = "" if config == DEFAULT_CONFIG else f" -c {shlex.quote(str(config))}"
    say("", f"Wrote {config}. Next:")
    if not chip.board:
        say(f"  is31fl-bridge map{where}   # name the LEDs, one at a time")
    say(f"  is31fl-bridge run{where}")


def _read_name(value: object) -> str:
    to_id(value)
    return text(value)


def _ask_chip(
    questions: Questions, bus: str | None, model: str | None, board: str | None, address: str | None
) -> FirstChip:
    reports = []
    if questions.asking:
        reports = [
            survey(each) for each in ([field("--bus", read_bus, bus)] if bus else linux_buses())
        ]
        lines = [line for report in reports for line in describe(report)]
        say(*lines or ["This host has no I2C bus; `is31fl-bridge scan` says how to turn it on."])
    found = [(report.bus, each) for report in reports for each in report.found if each.models]

    def read_written_bus(value: object) -> str:
        read_bus(value)
        return text(value).removeprefix("/dev/i2c-")

    likely_bus = read_written_bus(found[0][0]) if found else "1"
    bus = questions.ask(
        "I2C bus, or sim for a simulated chip", read_written_bus, likely_bus, "--bus", bus
    )
    here = [each for name, each in found if name == read_bus(bus).name]
    if questions.asking and not (model or board):
        say(f"Known boards: {', '.join(shipped_boards())}")
    likely = here[0].models[0] if here else ""
    flag = "--board" if board else "--model"
    kind, board = questions.ask("Chip model, or board", _read_kind, likely, flag, board or model)
    kind = find_model(model) if model and board else kind
    usual = next(
        (each.address for each in here if each.address in kind.addresses), kind.addresses[0]
    )
    taken = {each.address for r in reports if r.bus == read_bus(bus).name for each in r.found}
    if usual in taken - {each.address for each in here}:  # by a memory, or a kernel driver
        usual = next((each for each in kind.addresses if each not in taken), usual)
    at = questions.ask("Address", kind.address, f"0x{usual:02X}", "--address", address)
    if not read_bus(bus).simulated and (doubt := doubt_about(read_bus(bus), at, kind.name)):
        say(f"warning: {doubt}", aside=True)
    return FirstChip(kind.name, bus, at, board)


def _read_kind(value: object) -> tuple[Model, str | None]:
    written, boards = text(value).lower().replace("-", "_"), shipped_boards()
    if written in boards and (board := read_board(Document(boards[written]))):
        return board.model, written
    if not written.removeprefix("is31fl")[:1].isdecimal():
        raise InputError(f"unknown board {quote(value)}{suggest(written, boards)}")
    return find_model(value), None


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
