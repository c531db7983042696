"""Reads the `mqtt` section."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from .._util.errors import InputError
from .._validate.times import seconds
from .._validate.values import boolean, integer, invalid_value, quote, text
from .section import Section

PASSWORD_VARIABLE = "IS31FL_MQTT_PASSWORD"  # noqa: S105  # This is not a password.
_MAX_CREDENTIAL_LENGTH = 4096
_MAX_HOST_LENGTH = 300
_VERSIONS = {  # MQTT 3.1.1 is version 4 on the wire, and in Zigbee2MQTT's config file.
    "auto": "auto",
    **dict.fromkeys(("5", "5.0"), "5"),
    **dict.fromkeys(("3.1.1", "311", "4"), "3.1.1"),
}


class Tls(NamedTuple):
    """The certificate and key files for TLS. Without `ca`, the system's CAs are trusted."""

    ca: Path | None = None
    cert: Path | None = None
    key: Path | None = None


@dataclass(frozen=True, kw_only=True)
class MqttConfig:
    """The settings for the connection to the MQTT broker."""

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
    """Read a host name or an IP address, with no scheme and no port."""
    # The error never quotes the value, because a URL can hold a password.
    written = value.strip().strip("[]") if isinstance(value, str) else ""
    if len(written) > _MAX_HOST_LENGTH or not re.fullmatch(
        r"[\w-]{1,63}(\.[\w-]{1,63})*\.?|[0-9a-fA-F.]*(:[0-9a-fA-F.]*){2,}(%\w+)?", written
    ):
        raise InputError(
            "must be a bare name or address such as 192.168.1.5; the port has its own key"
        )
    return written


def read_topic(value: object) -> str:
    """Read an MQTT topic prefix without wildcards, and strip slashes from both ends."""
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


def _read_credential(value: object) -> str:
    if not isinstance(value, str) or not 0 < len(value) <= _MAX_CREDENTIAL_LENGTH or "\0" in value:
        raise InputError("must be one line of text: put it in quotes")
    return value


def _read_file(path: Path) -> bytes:
    """Return the first 4 KiB of a file, or raise `InputError` if it cannot be read."""
    try:
        with path.open("rb") as file:
            return file.read(_MAX_CREDENTIAL_LENGTH)
    except OSError as error:
        raise InputError(f"cannot read {path} ({error.strerror})") from None


def read_mqtt(section: Section) -> MqttConfig:
    """Read the `mqtt` section. A password in the environment overrides the one in the file."""

    def read_password_file(value: object) -> str:
        try:
            return _read_credential(
                _read_file(section.path(value)).decode("utf-8-sig").rstrip("\r\n")
            )
        except UnicodeDecodeError:
            raise InputError("the file is not UTF-8") from None

    tls = _read_tls(section)
    values = section.read_all(
        {
            "host": read_host,
            "port": integer(1, 65_535),
            "username": _read_credential,
            "password": _read_credential,
            "password_file": read_password_file,
            "keepalive": lambda value: round(seconds(2, 600)(value)),
            "base_topic": read_topic,
            "discovery_prefix": read_topic,
            "client_id": _read_client_id,
            "version": _read_version,
        }
    )
    section.finish()
    _warn_about_pitfalls(section, values)
    if "password_file" in values:
        if "password" in values:
            section.report("give password or password_file, not both", "password_file")
        values["password"] = values.pop("password_file")
    if "password" in values and "username" not in section.nodes:
        section.report("a password needs a username", "password")
    if from_environment := os.environ.get(PASSWORD_VARIABLE):
        values["password"] = from_environment
    return MqttConfig(**{"port": 8883 if tls else 1883, **values}, tls=tls)


def _warn_about_pitfalls(section: Section, values: dict[str, Any]) -> None:
    """Warn if a topic prefix had a slash removed, or if the password ends in a line break.

    Also set the document's `lost_password` if YAML read the password as a comment or an anchor.
    """
    for key in ("base_topic", "discovery_prefix"):
        if key in values and values[key] != str(section.node(key).value).strip():
            section.warn(f"{key}: a slash at either end is removed, so it is {values[key]}", key)
    if "password_file" in values or os.environ.get(PASSWORD_VARIABLE):
        return
    if "username" in values and "password" not in values and section.node("password").text_lost:
        section.document.lost_password = True
    if values.get("password", "").endswith(("\n", "\r")):
        section.warn(
            "password: it ends in a line break: write it on one line, in quotes", "password"
        )


def _read_tls(parent: Section) -> Tls | None:
    """Read `tls`, which is a boolean or a mapping of files. Return None if TLS is off."""
    if not isinstance(parent.node("tls").value, dict):
        return Tls() if parent.get("tls", boolean, default=False) else None
    section = parent.section("tls")

    def read_existing_path(value: object) -> Path:
        _read_file(path := section.path(value))
        return path

    tls = Tls(**section.read_all(dict.fromkeys(Tls._fields, read_existing_path)))
    if "key" in section.nodes and "cert" not in section.nodes:
        section.report("a key needs its cert", "key")
    section.finish()
    return tls
