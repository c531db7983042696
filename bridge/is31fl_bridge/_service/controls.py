"""A chip's run-time settings, to and from JSON."""

from typing import Any

from .._chips.frame import Audio
from .._errors import InputError
from .._lights.layout import Chip
from .._lights.planner import Controls
from .._values import Reader, boolean, choice, fields, integer, number, quote


def _read_gain(value: object) -> int:
    if (gain := integer(0, 21)(value)) % 3:
        raise InputError(f"must be from 0 to 21 dB in steps of 3, not {quote(value)}")
    return gain


def _read_agc(value: object) -> str:
    word = {"true": "fast", "on": "fast", "false": "off"}.get(str(value).lower(), value)
    return choice("off", "fast", "slow")(word)


_AUDIO_READERS: dict[str, Reader[Any]] = {
    "audio": boolean,
    "audio_gain": _read_gain,
    "agc": _read_agc,
}


def read_controls(chip: Chip, old: Controls, value: object) -> Controls:
    """The old settings, with those that `value` gives."""
    readers = _AUDIO_READERS if chip.settings.model.family == "3196" else {}
    read = fields(value, {"dimmer": number(0, 100), **readers})
    audio = Audio(*map(read.get, _AUDIO_READERS, old.audio))
    return Controls(read.get("dimmer", old.dimmer), audio)


def controls_json(chip: Chip, controls: Controls) -> dict[str, Any]:
    dimmer = controls.dimmer
    state: dict[str, Any] = {"dimmer": int(dimmer) if dimmer == int(dimmer) else dimmer}
    if chip.settings.model.family == "3196":
        state.update(zip(_AUDIO_READERS, controls.audio, strict=True))
    return state
