"""The calls that differ between the supported versions of Home Assistant."""

from typing import Any

from homeassistant import helpers
from homeassistant.core import ServiceCall
from homeassistant.helpers import service

from ..models import Json


def extract_entity_ids(call: ServiceCall, excluded: Json | None = None) -> set[str]:
    """Return every entity that a call names, or reaches by device, area, floor or label.

    If `excluded` is given, resolve that `exclude` block of the target instead. Only newer versions
    of Home Assistant have such a block.
    """
    # Where the target module exists, importing the service module has loaded it.
    target: Any = getattr(helpers, "target", None)
    if target is None:
        selected = service.async_extract_referenced_entity_ids(call.hass, call)
    else:
        selection = getattr(target, "TargetSelection", None) or target.TargetSelectorData
        selected = target.async_extract_referenced_entity_ids(
            call.hass, selection(excluded or call.data)
        )
    return selected.referenced | selected.indirectly_referenced
