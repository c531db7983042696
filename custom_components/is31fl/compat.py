"""The calls that differ between the supported versions of Home Assistant."""

from typing import Any

from homeassistant import helpers
from homeassistant.core import ServiceCall
from homeassistant.helpers import service


def referenced_entity_ids(call: ServiceCall, excluded: dict[str, Any] | None = None) -> set[str]:
    """Every entity that a call names, or reaches through a device, area, floor or label.

    With `excluded`, those of that part of its target. Only newer versions have one.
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
