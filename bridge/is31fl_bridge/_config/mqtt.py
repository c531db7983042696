"""The `mqtt` section."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from .._util.errors import InputError
from .._validate.times import seconds
from .._validate.values import boolean, integer, invalid_value, quote, text
from .section import Section

PASSWORD_VARIABLE = "IS31FL_MQTT_PASSWORD"  # noqa: S105  # its name, not its value
_LONGEST, _LONGEST_HOST = 4096, 300
_VERSIONS = {  # 4 is the number that MQTT 3.1.1 has on the wire, and in Zigbee2MQTT's file
    "auto": "auto",
    **dict.fromkeys(("5", "5.0"), "5"),
    **dict.fromkeys(("3.1.1", "311", "4"), "3.1.1"),
}


class Tls(NamedTuple):
    """Files for TLS. With no CA, the system's are trusted."""

    ca: Path | None = None
    cert: Path | None = None
    key: Path | None = None


@dataclass(frozen=True)
class MqttConfig:
    """How to reach the broker."""

    host: str = "localhost"
    port: int = 1883
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    tls: Tls | None = None
    keepalive: int = 15
    base_topic: str = "is31fl"
    discovery_prefix: str = "homeassistant"
    client_id: str | None = None
    version: str = "auto"


def read_host(value: object) -> str:
    # Never quoted back: a URL can hold a password.
    written = value.strip().strip("[]") if isinstance(value, str) else ""
    if len(written) > _LONGEST_HOST or not re.fullmatch(
        r"[\w-]{1,63}(\.[\w-]{1,63})*\.?|[0-9a-fA-F.]*(:[0-9a-fA-F.]*){2,}(%\w+)?", written
    ):
        raise InputError(
            "must be a bare name or address such as 192.168.1.5; the port has its own key"
        )
    return written


def read_topic(value: object) -> str:
    topic = text(value).strip("/")
    if not topic.isprintable() or not re.fullmatch(r"[^$+#][^+#]{0,199}", topic):
        raise InputError(f"must be a topic with no + or #, not starting with $, not {quote(value)}")
    return topic


def _read_version(value: object) -> str:
    written = str(value).strip().lower().removeprefix("mqtt").removeprefix("v")
    if written not in _VERSIONS:
        raise invalid_value("auto, 5 or 3.1.1", value)
    return _VERSIONS[written]


def _read_client_id(value: object) -> str:
    if not (written := text(value)).isprintable() or len(written) > 200:
        raise invalid_value("one short line of text", value)
    return written


def _credential(value: object) -> str:
    if not isinstance(value, str) or not 0 < len(value) <= _LONGEST or "\0" in value:
        raise InputError("must be one line of text: put it in quotes")
    return value


def _read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_LONGEST)
    except OSError as error:
        raise InputError(f"cannot read {path} ({error.strerror})") from None


def read_mqtt(section: Section) -> MqttConfig:
    def secret_in_file(value: object) -> str:
        try:
            return _credential(_read_file(section.path(value)).decode("utf-8-sig").rstrip("\r\n"))
        except UnicodeDecodeError:
            raise InputError("the file is not UTF-8") from None

    tls = _read_tls(section)
    values = section.read_all(
        {
            "host": read_host,
            "port": integer(1, 65_535),
            "username": _credential,
            "password": _credential,
            "password_file": secret_in_file,
            "keepalive": lambda value: round(seconds(2, 600)(value)),
            "base_topic": read_topic,
            "discovery_prefix": read_topic,
            "client_id": _read_client_id,
            "version": _read_version,
        }
    )
    section.finish()
    _warn_of_surprises(section, values)
    if "password_file" in values:
        if "password" in values:
            section.report("give password or password_file, not both", "password_file")
        values["password"] = values.pop("password_file")
    if "password" in values and "username" not in section.nodes:
        section.report("a password needs a username", "password")
    if from_environment := os.environ.get(PASSWORD_VARIABLE):
        values["password"] = from_environment
    return MqttConfig(**{"port": 8883 if tls else 1883, **values}, tls=tls)


def _warn_of_surprises(section: Section, values: dict[str, Any]) -> None:
    for key in ("base_topic", "discovery_prefix"):
        if key in values and values[key] != str(section.node(key).value).strip():
            section.warn(f"{key}: a slash at either end is removed, so it is {values[key]}", key)
    if "password_file" in values or os.environ.get(PASSWORD_VARIABLE):
        return
    if "username" in values and "password" not in values and section.node("password").swallowed:
        section.document.lost_password = True
    if values.get("password", "").endswith(("\n", "\r")):
        section.warn(
            "password: it ends in a line break: write it on one line, in quotes", "password"
        )


def _read_tls(parent: Section) -> Tls | None:
    if not isinstance(parent.node("tls").value, dict):
        return Tls() if parent.get("tls", boolean, default=False) else None
    section = parent.section("tls")

    def readable(value: object) -> Path:
        _read_file(path := section.path(value))
        return path

    tls = Tls(**section.read_all(dict.fromkeys(Tls._fields, readable)))
    if "key" in section.nodes and "cert" not in section.nodes:
        section.report("a key needs its cert", "key")
    section.finish()
    return tls
