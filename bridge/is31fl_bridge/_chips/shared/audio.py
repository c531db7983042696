"""Audio mode, and its run-time settings."""

from typing import NamedTuple

from ..._lights.render.plan import Controls
from ..._util.errors import InputError
from ..._validate.values import boolean, choice, integer, quote
from .controls import Control

_AGC_MODES = ("off", "fast", "slow")


class Audio(NamedTuple):
    """The values of `CONTROLS`."""

    enabled: bool
    gain: int  # dB
    agc: str


def _read_gain(value: object) -> int:
    if (gain := integer(0, 21)(value)) % 3:
        raise InputError(f"must be from 0 to 21 dB in steps of 3, not {quote(value)}")
    return gain


def _read_agc(value: object) -> str:
    word = {"true": "fast", "on": "fast", "false": "off"}.get(str(value).lower(), value)
    return choice(*_AGC_MODES)(word)


CONTROLS = (
    Control("audio", "Audio mode", "switch", default=False, read=boolean, icon="mdi:music"),
    Control(
        "audio_gain",
        "Audio gain",
        "number",
        default=0,
        read=_read_gain,
        limits=(0, 21),
        step=3,
        unit="dB",
        set_once=True,
    ),
    Control(
        "agc",
        "Automatic gain",
        "select",
        default="fast",
        read=_read_agc,
        options=_AGC_MODES,
        set_once=True,
    ),
)


def audio_of(controls: Controls) -> Audio:
    return Audio(*(each.value(controls) for each in CONTROLS))
