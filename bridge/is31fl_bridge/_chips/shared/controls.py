"""A chip's run-time settings: described as data, and turned to and from JSON."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from ..._lights.render.plan import Controls
from ..._validate.values import Reader, boolean, fields, percentage


class Control(NamedTuple):
    """One run-time setting."""

    key: str
    name: str
    kind: Literal["switch", "number", "select"]
    default: Any
    read: Reader[Any]
    limits: tuple[int, int] | None = None
    step: int | None = None
    unit: str | None = None
    options: tuple[str, ...] | None = None
    icon: str | None = None
    set_once: bool = False  # part of setting the board up, and not of daily use

    def value(self, controls: Controls) -> Any:
        if self.key in Controls._fields:
            return getattr(controls, self.key)
        return controls.extras.get(self.key, self.default)


def _read_percentage(value: object) -> float:
    read = percentage()(value)
    return int(read) if read.is_integer() else read


# Every chip has these. Each is a field of `Controls`.
COMMON = (
    Control(
        "dimmer",
        "Dimmer",
        "number",
        100,
        _read_percentage,
        limits=(0, 100),
        unit="%",
        icon="mdi:brightness-6",
    ),
    Control("power", "Power", "switch", default=True, read=boolean, icon="mdi:power"),
)


def read_controls(offered: Sequence[Control], old: Controls, value: object) -> Controls:
    """The old settings, with those that `value` gives."""
    read = fields(value, {each.key: each.read for each in offered})
    common = {each.key: read.pop(each.key) for each in COMMON if each.key in read}
    return old._replace(**common, extras={**old.extras, **read})


def controls_json(offered: Sequence[Control], controls: Controls) -> dict[str, Any]:
    """Leaves out a control whose value is None, as `power` is until it has been set."""
    return {each.key: value for each in offered if (value := each.value(controls)) is not None}
