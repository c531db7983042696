"""The config keys of the IS31FL3196A."""

from dataclasses import dataclass

from ..._util.errors import InputError
from ..shared.model import Model
from ..shared.settings import ReadKeys, Settings, Sync, one_of, read_sync

CURRENTS = (20, 15, 10, 5, 40, 35, 30, 25)  # mA, by code


@dataclass(frozen=True, kw_only=True)
class Settings3196(Settings):
    """The settings of one 3196A."""

    current: int
    breathing_mark: int | None

    @property
    def peak_milliamps(self) -> float:
        return self.current


def read_settings(model: Model, keys: ReadKeys) -> Settings3196:
    """Parse and validate a chip's config keys."""
    values = keys(
        {"current": one_of("mA", CURRENTS), "sync": read_sync, "breathing_mark": model.output}
    )
    sync = values.get("sync", Sync.OFF)
    mark = values.get("breathing_mark")
    if mark and sync != Sync.OFF:
        raise InputError("breathing_mark and sync need the same pin (CLK/V_BM): remove one")
    return Settings3196(
        model=model,
        sync=sync,
        current=values.get("current", CURRENTS[0]),
        breathing_mark=model.outputs[mark] if mark else None,
    )
