"""The config keys."""

from dataclasses import dataclass

from ..._util.errors import InputError
from ..shared.model import Model
from ..shared.settings import ReadKeys, Settings, one_of, read_sync

CURRENTS = (20, 15, 10, 5, 40, 35, 30, 25)  # mA, by code


@dataclass(frozen=True, kw_only=True)
class Settings3196(Settings):
    """How one chip is set up."""

    current: int
    breathing_mark: int | None

    @property
    def peak_milliamps(self) -> float:
        return self.current


def read_settings(model: Model, keys: ReadKeys) -> Settings3196:
    values = keys(
        {"current": one_of("mA", CURRENTS), "sync": read_sync, "breathing_mark": model.output}
    )
    sync, mark = values.get("sync", "off"), values.get("breathing_mark")
    if mark and sync != "off":
        raise InputError("breathing_mark and sync need the same pin (CLK/V_BM): remove one")
    return Settings3196(
        model=model,
        sync=sync,
        current=values.get("current", CURRENTS[0]),
        breathing_mark=model.outputs[mark] if mark else None,
    )
