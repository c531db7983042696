"""The part of an indicator's form that says when it is on. It depends on the followed entity."""

from typing import Any, Final

import voluptuous as vol
from homeassistant.const import (
    ATTR_UNIT_OF_MEASUREMENT,
    STATE_ON,
    STATE_UNAVAILABLE,
    STATE_UNKNOWN,
    Platform,
)
from homeassistant.core import HomeAssistant, split_entity_id
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.translation import async_get_translations, async_translate_state

from .const import STEADY
from .fields import amount, dropdown
from .follow import MOMENT_DOMAINS
from .indicator import (
    CONF_ABOVE,
    CONF_BELOW,
    CONF_DURATION,
    CONF_HYSTERESIS,
    CONF_PRESET,
    CONF_STATES,
)
from .models import Json
from .names import word

_NUMBER_DOMAINS: Final = (Platform.NUMBER, "input_number", "counter")
_RING_SECONDS: Final = 30


async def async_when_fields(
    hass: HomeAssistant, followed: str | None, stored: Json
) -> tuple[dict[vol.Marker, Any], Json]:
    """The fields, and the values that suit this kind of entity."""
    if followed is None:
        return {}, {}
    domain, state = split_entity_id(followed)[0], hass.states.get(followed)
    if domain == Platform.LIGHT:
        return {}, {CONF_PRESET: STEADY}
    if domain in MOMENT_DOMAINS and not stored.get(CONF_STATES):
        return {}, {CONF_DURATION: _RING_SECONDS}
    labels = await _async_state_labels(hass, followed)
    states = dropdown(labels, multiple=True, custom_value=True)
    if not (_is_a_number(hass, followed) or stored.keys() & {CONF_ABOVE, CONF_BELOW}):
        return {vol.Required(CONF_STATES): states}, {CONF_STATES: [STATE_ON] * (STATE_ON in labels)}
    limit = amount(state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) if state else None)
    fields = {CONF_ABOVE: limit, CONF_BELOW: limit, CONF_HYSTERESIS: limit, CONF_STATES: states}
    return {vol.Optional(key): field for key, field in fields.items()}, {}


def optional(fields: dict[vol.Marker, Any]) -> dict[vol.Marker, Any]:
    """For a gauge, which needs no condition."""
    return {vol.Optional(str(key)): field for key, field in fields.items()}


def when_errors(fields: dict[vol.Marker, Any], suited: Json, given: Json) -> dict[str, str]:
    """`fields` are those of which one must be given."""
    above, below = given.get(CONF_ABOVE), given.get(CONF_BELOW)
    has_limit = above is not None or below is not None
    if CONF_STATES in fields and not (given.get(CONF_STATES) or has_limit):
        return {CONF_ABOVE: "no_threshold"} if CONF_ABOVE in fields else {CONF_STATES: "no_states"}
    if above is not None and below is not None and below >= above:
        return {CONF_BELOW: "always_on"}
    if given.get(CONF_HYSTERESIS, 0) < 0:
        return {CONF_HYSTERESIS: "negative"}
    if CONF_DURATION in suited and not given.get(CONF_DURATION):
        return {CONF_DURATION: "no_duration"}
    return {}


def _is_a_number(hass: HomeAssistant, entity_id: str) -> bool:
    state = hass.states.get(entity_id)
    if split_entity_id(entity_id)[0] in _NUMBER_DOMAINS:
        return True
    if state is None or "options" in state.attributes:
        return False
    measures = state.attributes.keys() & {ATTR_UNIT_OF_MEASUREMENT, "state_class"}
    return bool(measures) or state.state.lstrip("-").replace(".", "", 1).isdecimal()


async def _async_state_labels(hass: HomeAssistant, entity_id: str) -> dict[str, str]:
    """The states that an entity is known to take, in the words that the UI uses for them."""
    domain = split_entity_id(entity_id)[0]
    current = hass.states.get(entity_id)
    attributes: Json = dict(current.attributes) if current else {}
    prefix = f"component.{domain}.entity_component._.state."
    texts = await async_get_translations(hass, hass.config.language, "entity_component", {domain})
    usual = [key.removeprefix(prefix) for key in texts if key.startswith(prefix)]
    states = [
        *(usual if domain != Platform.SENSOR else ()),  # few sensors are ever on or off
        *map(str, attributes.get("options") or ()),
        *([current.state] if current and current.state != STATE_UNKNOWN else []),
        STATE_UNAVAILABLE,
    ]
    entity = er.async_get(hass).async_get(entity_id)
    platform, key = (entity.platform, entity.translation_key) if entity else (None, None)
    device_class = attributes.get("device_class")
    labels = {
        state: async_translate_state(hass, state, domain, platform, key, device_class)
        for state in states
    }
    return labels | {STATE_UNAVAILABLE: word(hass, "unavailable")}
