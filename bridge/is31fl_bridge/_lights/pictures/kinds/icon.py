"""One of the built-in icons."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from ...._util.errors import InputError
from ...._validate.hints import suggest
from ...._validate.values import quote
from ...model.layout import Led
from .. import icons
from ..base import Ink, Picture, PictureTime, Readers
from ..bitmaps import LARGEST, draw
from ..surface import Surface


def _read_icon(value: object) -> str:
    name = str(value)[:64].strip().lower().removeprefix("mdi:").replace("-", "_").replace(" ", "_")
    if name not in icons.NAMES:
        raise InputError(f"unknown icon {quote(value)}{suggest(name, icons.NAMES)}")
    return name


@dataclass(frozen=True, kw_only=True)
class Icon(Picture):
    """An icon, centred and as large as fits."""

    READERS: ClassVar[Readers] = {"icon": _read_icon}
    REFUSES_NULL: ClassVar[bool] = False  # A template may well give no icon.

    icon: str

    def render(self, surface: Surface, time: PictureTime) -> Iterator[tuple[Led, Ink]]:
        return draw(icons.icon(self.icon, min(surface.width, surface.height, LARGEST)), surface)

    def require_room(self, surface: Surface) -> None:
        if min(surface.columns, surface.rows) < icons.SMALLEST:
            raise InputError(
                f"icon: needs {icons.SMALLEST} x {icons.SMALLEST} LEDs, "
                f"and these lights have {surface.columns} x {surface.rows}"
            )
