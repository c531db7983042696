"""The run-time controls of audio mode."""

from enum import StrEnum
from typing import NamedTuple

from ..._lights.render.plan import Controls
from ..._util.errors import InputError
from ..._validate.values import boolean, choice, integer, quote
from .controls import Control, ControlKind


class AgcMode(StrEnum):
    """The modes of the automatic gain control."""

    OFF = "off"
    FAST = "fast"
    SLOW = "slow"


class Audio(NamedTuple):
    """The current values of the audio controls."""

    enabled: bool
    gain: int  # dB
    agc: AgcMode


def _read_gain(value: object) -> int:
    if (gain := integer(0, 21)(value)) % 3:
        raise InputError(f"must be from 0 to 21 dB in steps of 3, not {quote(value)}")
    return gain


def _read_agc(value: object) -> AgcMode:
    mode = {"true": "fast", "on": "fast", "false": "off"}.get(str(value).lower(), value)
    return AgcMode(choice(*AgcMode)(mode))


CONTROLS = (
    Control(
        key="audio",
        name="Audio mode",
        kind=ControlKind.SWITCH,
        default=False,
        read=boolean,
        icon="mdi:music",
    ),
    Control(
        key="audio_gain",
        name="Audio gain",
        kind=ControlKind.NUMBER,
        default=0,
        read=_read_gain,
        limits=(0, 21),
        step=3,
        unit="dB",
        set_once=True,
    ),
    Control(
        key="agc",
        name="Automatic gain",
        kind=ControlKind.SELECT,
        default=AgcMode.FAST,
        read=_read_agc,
        options=tuple(AgcMode),
        set_once=True,
    ),
)


def audio_settings(controls: Controls) -> Audio:
    """Return the audio values among a chip's controls, with defaults for those not set."""
    return Audio(*(each.value(controls) for each in CONTROLS))
