"""The bridge's retained messages as typed records. Keys of a newer bridge are ignored."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Final, Self

from homeassistant.util.json import json_loads_object

PROTOCOL: Final = 1

type Json = dict[str, Any]
type Color = tuple[int, int, int]


class UnreadableMessageError(Exception):
    """A payload that is not what the protocol promises."""


class UnknownProtocolError(Exception):
    """The bridge speaks another version of the MQTT interface."""

    def __init__(self, protocol: int) -> None:
        super().__init__(protocol)
        self.protocol = protocol


@contextmanager
def reading(payload: str | bytes | bytearray) -> Iterator[Json]:
    """Decode a JSON object, and turn any surprise in its shape into one error."""
    try:
        yield json_loads_object(payload)
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise UnreadableMessageError(repr(error)) from error


def _color(data: Json) -> Color:
    return data["r"], data["g"], data["b"]


@dataclass(frozen=True)
class Chip:
    """An LED driver. `device` identifies its discovered device."""

    name: str
    model: str
    device: str
    has_engine: bool


@dataclass(frozen=True)
class Light:
    """An LED or a zone. Only an LED has a chip, outputs and a position."""

    name: str
    unique_id: str
    has_color: bool
    chip: str | None
    outputs: dict[str, str]
    position: tuple[float, float] | None  # where it is drawn
    leds: tuple[str, ...] | None  # a zone's
    tint: Color | None
    ceiling: float = 1  # the share of the full level that full brightness gives
    named: bool = False  # an LED that the config file gives a name
    saved: bool = False  # a zone that a request has saved

    @classmethod
    def from_json(cls, data: Json) -> Self:
        position = data.get("drawn_at") or data.get("position")
        return cls(
            name=data["name"],
            unique_id=data["unique_id"],
            has_color=data["color_mode"] != "brightness",
            chip=data.get("chip") if data["kind"] == "led" else None,
            outputs=data.get("outputs", {}),
            position=(position[0], position[1]) if position else None,
            leds=tuple(data["leds"]) if "leds" in data else None,
            tint=_color(data["tint"]) if data.get("tint") else None,
            ceiling=data.get("ceiling", 1),
            named=bool(data.get("named")),
            saved=data.get("source") == "saved",
        )


@dataclass(frozen=True)
class Preset:
    """A named breath. Only saved ones can be replaced or deleted."""

    breath: Json
    saved: bool
    title: str | None

    @classmethod
    def from_json(cls, data: Json) -> Self:
        breath = {key: value for key, value in data.items() if key not in ("source", "title")}
        return cls(breath, saved=data["source"] == "saved", title=data.get("title"))


@dataclass(frozen=True)
class Info:
    """What a bridge has."""

    name: str
    version: str
    device: str
    chips: dict[str, Chip]
    lights: dict[str, Light]
    presets: dict[str, Preset]
    features: tuple[str, ...]
    icons: tuple[str, ...] = ()

    @classmethod
    def parse(cls, payload: str | bytes | bytearray) -> Self:
        with reading(payload) as data:
            if (protocol := int(data["protocol"])) != PROTOCOL:
                raise UnknownProtocolError(protocol)
            return cls(
                name=data["name"],
                version=data["version"],
                device=data["device"],
                chips={
                    key: Chip(
                        chip["name"],
                        chip["model"],
                        chip["device"],
                        chip.get("engine") == "hardware",
                    )
                    for key, chip in data["chips"].items()
                },
                lights={key: Light.from_json(light) for key, light in data["lights"].items()},
                presets={key: Preset.from_json(preset) for key, preset in data["presets"].items()},
                features=tuple(data.get("features", ())),
                icons=tuple(data.get("icons", ())),
            )

    def leds_of(self, light_id: str) -> tuple[str, ...]:
        return self.lights[light_id].leds or (light_id,)


@dataclass(frozen=True)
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
    def parse_all(cls, payload: str | bytes | bytearray) -> dict[str, Self]:
        with reading(payload) as data:
            return {
                name: cls(
                    color=_color(alert["color"]),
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


@dataclass(frozen=True)
class Problem:
    """Something that needs the owner's hand. Its message has the fix."""

    code: str
    message: str
    chip: str | None

    @classmethod
    def parse_all(cls, payload: str) -> tuple[Self, ...]:
        with reading(payload) as data:
            return tuple(
                cls(str(p["code"]), str(p["message"]), p.get("chip")) for p in data["problems"]
            )


@dataclass(frozen=True)
class Dimmer:
    """A chip's master controls."""

    percent: float = 100
    power: bool = True

    @classmethod
    def parse(cls, payload: str) -> Self:
        with reading(payload) as data:
            return cls(float(data.get("dimmer", 100)), bool(data.get("power", True)))


@dataclass(frozen=True)
class Fault:
    """An output that the self-test found `open` or `short`."""

    kind: str
    led: str
    output: str


@dataclass(frozen=True)
class Health:
    """A chip's faults, which are None until it has been tested, and why it is offline."""

    faults: tuple[Fault, ...] | None
    error: str | None

    @classmethod
    def from_json(cls, data: Json) -> Self:
        faults = tuple(
            Fault(kind, fault["led"], fault["output"])
            for kind in ("open", "short")
            for fault in data[kind] or ()
        )
        return cls(faults if data["tested"] else None, data.get("error"))

    @classmethod
    def parse(cls, payload: str | bytes | bytearray) -> Self:
        with reading(payload) as data:
            return cls.from_json(data)
