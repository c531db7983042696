"""Named breaths: built in, from the config, and saved at run time."""

from collections.abc import Mapping

from ..._util.errors import ErrorCode, InputError
from ..._validate.hints import suggest
from ..._validate.values import quote, to_id
from .breath import Breath, Times
from .looks import CUSTOM, NO_EFFECT, Effect

MAX_SAVED = 256
COLOR_CYCLE = "color_cycle"
# The first four suit engines that count in steps of 0.21 s or of 0.26 s, so all can take them.
BUILT_IN = {
    "breathe": Breath(Times(1.68, 0.42, 1.68, 0.84)),
    "pulse": Breath(Times(0.42, 0.21, 0.42, 0.42)),
    "beacon": Breath(Times(0.21, 0.21, 0.42, 1.68)),
    "sleep": Breath(Times(3.36, 0.42, 3.36, 3.36)),
    "blink": Breath(Times(0.0, 0.5, 0.0, 0.5)),
    COLOR_CYCLE: Breath(Times(2.08, 0.0, 2.08, 2.08), stagger=2.08),
}


def preset_id(name: object) -> str:
    """Turn a preset's name into its id, and refuse the reserved `off` and `custom`."""
    wanted_id = to_id(name)
    if wanted_id in (NO_EFFECT, CUSTOM):
        raise InputError(f"{quote(name)} is an effect of its own: choose another name")
    return wanted_id


class Presets:
    """All presets. The config's replace built-in ones of one name; saved ones replace neither."""

    def __init__(self, configured: Mapping[str, Breath]) -> None:
        self.saved: dict[str, Breath] = {}
        self.titles: dict[str, str] = {}  # of saved ones, where they were not typed as an id
        self._configured = configured
        self._read_only = BUILT_IN | dict(configured)

    def all(self) -> dict[str, Breath]:
        """Return every preset's breath by its id."""
        return self._read_only | {
            n: each for n, each in self.saved.items() if n not in self._read_only
        }

    def source(self, name: str) -> str:
        """Return where a preset comes from: `config`, `built_in` or `saved`."""
        if name in self._configured:
            return "config"
        return "built_in" if name in BUILT_IN else "saved"

    def has(self, name: str) -> bool:
        """Return whether a preset has this id, in which spaces may stand for underscores."""
        wanted_id = name.replace(" ", "_")
        return wanted_id in self._read_only or wanted_id in self.saved

    def effect(self, name: object) -> Effect:
        """Look up a preset by its name or id, or raise `InputError` with a suggestion."""
        wanted_id = to_id(name)
        if breath := self._read_only.get(wanted_id) or self.saved.get(wanted_id):
            return Effect(wanted_id, breath)
        raise InputError(
            f"unknown preset {quote(name)}{suggest(wanted_id, self.all())}",
            ErrorCode.UNKNOWN_PRESET,
        )

    def save(self, name: str, breath: Breath) -> None:
        """Add or replace a preset. Raise `InputError` if the name is read-only, or at the limit."""
        self._require_changeable(name)
        if name not in self.saved and len(self.saved) >= MAX_SAVED:
            raise InputError(
                f"at most {MAX_SAVED} presets can be saved: delete one first",
                ErrorCode.LIMIT_EXCEEDED,
            )
        self.saved[name] = breath

    def delete(self, name: str) -> None:
        """Remove a saved preset, or raise `InputError` if it is unknown or read-only."""
        self._require_changeable(self.effect(name).name)
        del self.saved[name]
        self.titles.pop(name, None)

    def _require_changeable(self, name: str) -> None:
        if name in self._read_only:
            where = "comes from the config file" if name in self._configured else "is built in"
            raise InputError(
                f"the preset {name} {where}, so it cannot be changed here", ErrorCode.READ_ONLY
            )
