"""The fields of an indicator's form that say when it is on. They depend on the followed entity."""

from typing import Any, Final

import voluptuous as vol
from homeassistant.const import (
    ATTR_UNIT_OF_MEASUREMENT,
    CONF_ABOVE,
    CONF_BELOW,
    STATE_ON,
    STATE_UNAVAILABLE,
    STATE_UNKNOWN,
    Platform,
)
from homeassistant.core import HomeAssistant, split_entity_id
from homeassistant.helpers.translation import async_get_translations

from ..const import STEADY
from ..indicator.follow import EVENT_DOMAINS
from ..indicator.settings import CONF_DURATION, CONF_HYSTERESIS, CONF_PRESET, CONF_STATES
from ..models import Json
from ..translate import translate, translate_state
from .fields import build_dropdown, build_number_box

_NUMBER_DOMAINS: Final = (Platform.NUMBER, "input_number", "counter")
_DEFAULT_EVENT_SECONDS: Final = 30


async def async_build_condition_fields(
    hass: HomeAssistant, followed: str | None, stored: Json
) -> tuple[dict[vol.Marker, Any], Json]:
    """Return the form fields that say when an indicator is on, and their default values.

    They suit the entity that it follows: limits for a number, none for a light or an event, and
    otherwise a list of states. `stored` has the indicator's saved settings.
    """
    if followed is None:
        return {}, {}
    domain = split_entity_id(followed)[0]
    state = hass.states.get(followed)
    if domain == Platform.LIGHT:
        return {}, {CONF_PRESET: STEADY}
    if domain in EVENT_DOMAINS and not stored.get(CONF_STATES):
        return {}, {CONF_DURATION: _DEFAULT_EVENT_SECONDS}
    labels = await _async_get_state_labels(hass, followed)
    states = build_dropdown(labels, multiple=True, custom_value=True)
    if not (_is_numeric(hass, followed) or stored.keys() & {CONF_ABOVE, CONF_BELOW}):
        default_states = [STATE_ON] if STATE_ON in labels else []
        return {vol.Required(CONF_STATES): states}, {CONF_STATES: default_states}
    limit = build_number_box(state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) if state else None)
    fields = {CONF_ABOVE: limit, CONF_BELOW: limit, CONF_HYSTERESIS: limit, CONF_STATES: states}
    return {vol.Optional(key): field for key, field in fields.items()}, {}


def validate_condition(
    fields: dict[vol.Marker, Any], defaults: Json, values: Json
) -> dict[str, str]:
    """Check the entered values that say when an indicator is on. Return errors by field.

    If `fields` offers states or limits, at least one must be filled in. If `defaults` has a
    duration, as it does for an event, a duration is required.
    """
    above = values.get(CONF_ABOVE)
    below = values.get(CONF_BELOW)
    has_limit = above is not None or below is not None
    if CONF_STATES in fields and not (values.get(CONF_STATES) or has_limit):
        return {CONF_ABOVE: "no_threshold"} if CONF_ABOVE in fields else {CONF_STATES: "no_states"}
    if above is not None and below is not None and below >= above:
        return {CONF_BELOW: "always_on"}
    if values.get(CONF_HYSTERESIS, 0) < 0:
        return {CONF_HYSTERESIS: "negative"}
    if CONF_DURATION in defaults and not values.get(CONF_DURATION):
        return {CONF_DURATION: "no_duration"}
    return {}


def _is_numeric(hass: HomeAssistant, entity_id: str) -> bool:
    """Return whether an entity's state is a number, judged by its domain, attributes and state."""
    state = hass.states.get(entity_id)
    if split_entity_id(entity_id)[0] in _NUMBER_DOMAINS:
        return True
    if state is None or "options" in state.attributes:
        return False
    measurement_keys = state.attributes.keys() & {ATTR_UNIT_OF_MEASUREMENT, "state_class"}
    return bool(measurement_keys) or state.state.lstrip("-").replace(".", "", 1).isdecimal()


async def _async_get_state_labels(hass: HomeAssistant, entity_id: str) -> dict[str, str]:
    """Return the possible states of an entity, each with its label in the UI."""
    domain = split_entity_id(entity_id)[0]
    current = hass.states.get(entity_id)
    attributes: Json = dict(current.attributes) if current else {}
    prefix = f"component.{domain}.entity_component._.state."
    texts = await async_get_translations(hass, hass.config.language, "entity_component", {domain})
    domain_states = [key.removeprefix(prefix) for key in texts if key.startswith(prefix)]
    states = [
        *(domain_states if domain != Platform.SENSOR else ()),  # Few sensors are ever on or off.
        *map(str, attributes.get("options") or ()),
        *([current.state] if current and current.state != STATE_UNKNOWN else []),
        STATE_UNAVAILABLE,
    ]
    device_class = attributes.get("device_class")
    labels = {state: translate_state(hass, entity_id, state, device_class) for state in states}
    return labels | {STATE_UNAVAILABLE: translate(hass, "unavailable")}
