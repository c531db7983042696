"""Parse a breath from its keys."""

from collections.abc import Mapping
from typing import Any

from .._lights.model.breath import PHASES, Breath, EngineType, Times
from .._lights.model.presets import BUILT_IN
from .._util.errors import InputError
from .._validate.times import seconds
from .._validate.values import Reader, as_boolean, choice, fields, integer, invalid_value

_SHORTEST_PERIOD = 0.04  # two frames
read_phase = seconds(0, 3600)
read_cycles = integer(0, 65_535)


def _read_end(value: object) -> str:
    if (lit := as_boolean(value)) is None:
        raise invalid_value("off or on", value)
    return "on" if lit else "off"


BREATH_READERS: dict[str, Reader[Any]] = {
    **dict.fromkeys(PHASES, read_phase),
    "cycles": read_cycles,
    "start": choice(*PHASES),
    "end": _read_end,
    "stagger": read_phase,
    "engine": choice(*EngineType),
}


def make_breath(values: Mapping[str, Any]) -> Breath:
    """Build a breath from validated keys. With no phase time, it has the `breathe` preset's."""
    times = BUILT_IN["breathe"].times
    if not values.keys().isdisjoint(PHASES):
        rise = values.get("rise", values.get("fall", 0.0))
        times = Times(
            rise, values.get("hold", 0.0), values.get("fall", rise), values.get("rest", 0.0)
        )
    if sum(times) < _SHORTEST_PERIOD:
        raise InputError(f"rise, hold, fall and rest must add up to at least {_SHORTEST_PERIOD} s")
    if not sum(times[:3]):
        raise InputError("rise, hold or fall must be above 0 s, or the light never comes on")
    return Breath(times, **{key: each for key, each in values.items() if key not in PHASES})


def read_breath(value: object) -> Breath:
    """Parse a JSON object such as `{"rise": 1, "cycles": 3}`, or raise `InputError`."""
    return make_breath(fields(value, BREATH_READERS))
