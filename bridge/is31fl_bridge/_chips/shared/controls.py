"""A chip's run-time controls: their descriptions, and conversion to and from JSON."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from ..._lights.render.plan import Controls
from ..._validate.values import Reader, boolean, fields, percentage


class ControlKind(StrEnum):
    """The Home Assistant platform that presents a control."""

    SWITCH = "switch"
    NUMBER = "number"
    SELECT = "select"


@dataclass(frozen=True, kw_only=True)
class Control:
    """The description of one run-time setting."""

    key: str
    name: str
    kind: ControlKind
    default: Any
    read: Reader[Any]
    limits: tuple[int, int] | None = None
    step: int | None = None
    unit: str | None = None
    options: tuple[str, ...] | None = None
    icon: str | None = None
    set_once: bool = False  # part of setting the board up, and not of daily use

    def value(self, controls: Controls) -> Any:
        """Return this control's value in `controls`, or its default."""
        if self.key in Controls._fields:
            return getattr(controls, self.key)
        return controls.extras.get(self.key, self.default)


def _read_percentage(value: object) -> float:
    """Parse a percentage, and return a whole one as an int."""
    percent = percentage()(value)
    return int(percent) if percent.is_integer() else percent


# Every chip has these. Each is a field of `Controls`.
COMMON = (
    Control(
        key="dimmer",
        name="Dimmer",
        kind=ControlKind.NUMBER,
        default=100,
        read=_read_percentage,
        limits=(0, 100),
        unit="%",
        icon="mdi:brightness-6",
    ),
    Control(
        key="power",
        name="Power",
        kind=ControlKind.SWITCH,
        default=True,
        read=boolean,
        icon="mdi:power",
    ),
)


def read_controls(offered: Sequence[Control], old: Controls, value: object) -> Controls:
    """Parse a JSON object of control values, and return `old` updated with them."""
    parsed = fields(value, {each.key: each.read for each in offered})
    common = {each.key: parsed.pop(each.key) for each in COMMON if each.key in parsed}
    return old._replace(**common, extras={**old.extras, **parsed})


def controls_json(offered: Sequence[Control], controls: Controls) -> dict[str, Any]:
    """Return the controls' values by key, for JSON.

    A control whose value is None is left out, as `power` is until it has been set.
    """
    return {each.key: value for each in offered if (value := each.value(controls)) is not None}
