"""The fields of a breath, which the actions and the preset editor share."""

from collections.abc import Mapping
from typing import Any, Final

from .models import Json

PHASES: Final = ("rise", "hold", "fall", "rest")
ENDS: Final = ("off", "on")
_FIELDS: Final = (*PHASES, "cycles", "start", "end", "stagger", "engine")

MAX_PHASE_SECONDS: Final = 3600
MAX_CYCLES: Final = 65535


def extract_breath(data: Mapping[str, Any]) -> Json:
    """Return only the items of `data` that set a breath's timing and what runs it."""
    return {field: data[field] for field in _FIELDS if field in data}
