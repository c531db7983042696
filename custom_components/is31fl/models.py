"""The bridge's retained messages as typed records. Unknown keys of a newer bridge are ignored."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Final, Self

from homeassistant.util.json import json_loads_object

PROTOCOL: Final = 1

type Json = dict[str, Any]
type Color = tuple[int, int, int]
type Payload = str | bytes | bytearray


class Feature(StrEnum):
    """An ability that a bridge lists in its info, and that an older bridge may lack."""

    CAUSES = "causes"
    PICTURES = "pictures"
    ZONES = "zones"


class Engine(StrEnum):
    """What runs a breath: the chip or the bridge. With `auto`, the bridge chooses."""

    AUTO = "auto"
    HARDWARE = "hardware"
    SOFTWARE = "software"


class UnreadableMessageError(Exception):
    """A payload does not have the form that the protocol specifies."""


class UnknownProtocolError(Exception):
    """The bridge speaks another version of the MQTT interface."""

    def __init__(self, protocol: int) -> None:
        super().__init__(protocol)
        self.protocol = protocol


@contextmanager
def parse_json(payload: Payload) -> Iterator[Json]:
    """Yield a payload as a JSON object, for a block that reads its keys.

    Invalid JSON, and a missing key or a wrong type within the block, raise
    `UnreadableMessageError`.
    """
    try:
        yield json_loads_object(payload)
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise UnreadableMessageError(repr(error)) from error


def _parse_color(data: Json) -> Color:
    return data["r"], data["g"], data["b"]


@dataclass(frozen=True, kw_only=True)
class Chip:
    """An LED driver chip. `device` is the identifier of its discovered device."""

    name: str
    model: str
    device: str
    has_engine: bool


@dataclass(frozen=True, kw_only=True)
class Light:
    """An LED or a zone. Only an LED has a chip, outputs and a position."""

    name: str
    unique_id: str
    has_color: bool
    chip: str | None
    outputs: dict[str, str]
    position: tuple[float, float] | None  # where the card draws the LED
    leds: tuple[str, ...] | None  # the LEDs of a zone
    tint: Color | None
    ceiling: float = 1  # the share of the full level that full brightness gives
    named: bool = False  # an LED that the config file gives a name
    saved: bool = False  # a zone that a request has saved

    @classmethod
    def from_json(cls, data: Json) -> Self:
        """Create an LED or a zone from its item in the bridge's `info` message."""
        position = data.get("drawn_at") or data.get("position")
        return cls(
            name=data["name"],
            unique_id=data["unique_id"],
            has_color=data["color_mode"] != "brightness",
            chip=data.get("chip") if data["kind"] == "led" else None,
            outputs=data.get("outputs", {}),
            position=(position[0], position[1]) if position else None,
            leds=tuple(data["leds"]) if "leds" in data else None,
            tint=_parse_color(data["tint"]) if data.get("tint") else None,
            ceiling=data.get("ceiling", 1),
            named=bool(data.get("named")),
            saved=data.get("source") == "saved",
        )


@dataclass(frozen=True, kw_only=True)
class Preset:
    """A named breathing effect. Only one that a user saved can be replaced or deleted."""

    breath: Json
    saved: bool
    title: str | None

    @classmethod
    def from_json(cls, data: Json) -> Self:
        """Create a preset from its item in the `info` message."""
        breath = {key: value for key, value in data.items() if key not in ("source", "title")}
        return cls(breath=breath, saved=data["source"] == "saved", title=data.get("title"))


@dataclass(frozen=True, kw_only=True)
class Info:
    """A bridge's description of itself: its chips, lights, presets and features."""

    name: str
    version: str
    device: str
    chips: dict[str, Chip]
    lights: dict[str, Light]
    presets: dict[str, Preset]
    features: tuple[str, ...]
    icons: tuple[str, ...] = ()

    @classmethod
    def parse(cls, payload: Payload) -> Self:
        """Parse an `info` message, or raise `UnknownProtocolError` for another protocol version."""
        with parse_json(payload) as data:
            if (protocol := int(data["protocol"])) != PROTOCOL:
                raise UnknownProtocolError(protocol)
            return cls(
                name=data["name"],
                version=data["version"],
                device=data["device"],
                chips={
                    key: Chip(
                        name=chip["name"],
                        model=chip["model"],
                        device=chip["device"],
                        has_engine=chip.get("engine") == Engine.HARDWARE,
                    )
                    for key, chip in data["chips"].items()
                },
                lights={key: Light.from_json(light) for key, light in data["lights"].items()},
                presets={key: Preset.from_json(preset) for key, preset in data["presets"].items()},
                features=tuple(data.get("features", ())),
                icons=tuple(data.get("icons", ())),
            )

    def get_leds(self, light_id: str) -> tuple[str, ...]:
        """Return the ids of a zone's LEDs, or only the given id for an LED."""
        return self.lights[light_id].leds or (light_id,)


@dataclass(frozen=True, kw_only=True)
class Alert:
    """An active alert."""

    color: Color
    brightness: int
    effect: str
    breath: Json | None
    priority: int
    engine: str | None
    showing: bool
    title: str | None
    is_picture: bool = False
    scrolling: bool = False

    @classmethod
    def parse_all(cls, payload: Payload) -> dict[str, Self]:
        """Parse an `alerts` message into the active alerts by name."""
        with parse_json(payload) as data:
            return {
                name: cls(
                    color=_parse_color(alert["color"]),
                    brightness=alert["brightness"],
                    effect=alert["effect"],
                    breath=alert["breath"],
                    priority=alert["priority"],
                    engine=alert["engine"],
                    showing=alert["showing"],
                    title=alert.get("title"),
                    is_picture="background" in alert,
                    scrolling=bool(alert.get("scrolling")),
                )
                for name, alert in data.items()
            }


@dataclass(frozen=True, kw_only=True)
class Problem:
    """Something on the bridge that needs attention. The message says how to fix it."""

    code: str
    message: str
    chip: str | None

    @classmethod
    def parse_all(cls, payload: str) -> tuple[Self, ...]:
        """Parse the problems in the bridge's `health` message."""
        with parse_json(payload) as data:
            return tuple(
                cls(code=str(item["code"]), message=str(item["message"]), chip=item.get("chip"))
                for item in data["problems"]
            )


@dataclass(frozen=True, kw_only=True)
class Dimmer:
    """A chip's dimmer and power switch."""

    percent: float = 100
    power: bool = True

    @classmethod
    def parse(cls, payload: str) -> Self:
        """Read the dimmer and the power switch from a chip's `state` message."""
        with parse_json(payload) as data:
            return cls(percent=float(data.get("dimmer", 100)), power=bool(data.get("power", True)))


@dataclass(frozen=True, kw_only=True)
class Fault:
    """An output that the self-test found `open` or `short`."""

    kind: str
    led: str
    output: str


@dataclass(frozen=True, kw_only=True)
class Health:
    """A chip's faults, which are None until it has been tested, and the error if it is offline."""

    faults: tuple[Fault, ...] | None
    error: str | None

    @classmethod
    def from_json(cls, data: Json) -> Self:
        """Read the faulty outputs and the error from a chip's health or self-test result."""
        faults = tuple(
            Fault(kind=kind, led=fault["led"], output=fault["output"])
            for kind in ("open", "short")
            for fault in data[kind] or ()
        )
        return cls(faults=faults if data["tested"] else None, error=data.get("error"))

    @classmethod
    def parse(cls, payload: Payload) -> Self:
        """Read the faulty outputs and the error from a chip's `health` message."""
        with parse_json(payload) as data:
            return cls.from_json(data)
