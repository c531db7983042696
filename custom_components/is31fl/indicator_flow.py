"""Adds and edits an indicator: first where and when it shows, then how it looks."""

from typing import Any, Final

import voluptuous as vol
from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigSubentryFlow,
    SubentryFlowResult,
)
from homeassistant.const import CONF_NAME, STATE_ON, STATE_UNAVAILABLE, STATE_UNKNOWN, Platform
from homeassistant.core import HomeAssistant, split_entity_id
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.selector import ColorRGBSelector, EntitySelector, TextSelector
from homeassistant.helpers.translation import async_get_translations, async_translate_state

from .const import STEADY
from .fields import dropdown, online_info, seconds, slider
from .follow import followed_entity_id, leads_back
from .indicator import (
    CONF_BRIGHTNESS,
    CONF_COLOR,
    CONF_DURATION,
    CONF_FOLLOW,
    CONF_LIGHTS,
    CONF_PRESET,
    CONF_PRIORITY,
    CONF_STATES,
    DEFAULTS,
)
from .models import Info, Json

_YEAR: Final = 365 * 24 * 3600


class IndicatorFlow(ConfigSubentryFlow):
    """The same two steps serve for adding and for editing."""

    _info: Info
    _stored: Json
    _first_step: Json

    async def async_step_user(self, user_input: Json | None = None) -> SubentryFlowResult:
        self._stored = {}
        return await self._async_where("user", user_input)

    async def async_step_reconfigure(self, user_input: Json | None = None) -> SubentryFlowResult:
        subentry = self._get_reconfigure_subentry()
        self._stored = {
            **subentry.data,
            CONF_NAME: subentry.title,
            CONF_FOLLOW: followed_entity_id(self.hass, subentry.data.get(CONF_FOLLOW)),
        }
        return await self._async_where("reconfigure", user_input)

    async def _async_where(self, step_id: str, user_input: Json | None) -> SubentryFlowResult:
        if (info := online_info(self._get_entry())) is None:
            return self.async_abort(reason="offline")
        self._info = info
        errors = {}
        if user_input is not None and not (errors := self._check(user_input)):
            self._first_step = user_input
            return await self.async_step_look()
        schema = vol.Schema(
            {
                vol.Required(CONF_NAME): TextSelector(),
                vol.Required(CONF_LIGHTS): dropdown(_light_labels(info), multiple=True),
                vol.Optional(CONF_FOLLOW): EntitySelector(),
            }
        )
        present = [light for light in self._stored.get(CONF_LIGHTS, ()) if light in info.lights]
        values = user_input or self._stored | {CONF_LIGHTS: present}
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(schema, values),
            errors=errors,
            last_step=False,
        )

    def _check(self, user_input: Json) -> dict[str, str]:
        errors = {}
        if not user_input[CONF_NAME].strip():
            errors[CONF_NAME] = "no_name"
        if not user_input[CONF_LIGHTS]:
            errors[CONF_LIGHTS] = "no_lights"
        followed = followed_entity_id(self.hass, user_input.get(CONF_FOLLOW))
        editing = self.source == SOURCE_RECONFIGURE
        if editing and followed and leads_back(self.hass, followed, self._reconfigure_subentry_id):
            errors[CONF_FOLLOW] = "follows_itself"
        return errors

    async def async_step_look(self, user_input: Json | None = None) -> SubentryFlowResult:
        followed = followed_entity_id(self.hass, self._first_step.get(CONF_FOLLOW))
        errors = {}
        if user_input is not None:
            if user_input.get(CONF_STATES) != []:
                return self._save(user_input, followed)
            errors[CONF_STATES] = "no_states"

        fields: dict[vol.Marker, Any] = {}
        values: Json = dict(DEFAULTS)
        if followed and split_entity_id(followed)[0] == Platform.LIGHT:
            values[CONF_PRESET] = STEADY
        elif followed:
            states = await _async_state_labels(self.hass, followed)
            fields[vol.Required(CONF_STATES)] = dropdown(states, multiple=True, custom_value=True)
            values[CONF_STATES] = [STATE_ON] if STATE_ON in states else []
        presets = {name: name for name in (STEADY, *self._info.presets)}
        fields |= {
            vol.Required(CONF_COLOR): ColorRGBSelector(),
            vol.Required(CONF_BRIGHTNESS): slider(1, 255),
            vol.Required(CONF_PRESET): dropdown(presets),
            vol.Required(CONF_PRIORITY): slider(0, 100),
            vol.Optional(CONF_DURATION): seconds(_YEAR),
        }
        values |= user_input or self._stored
        return self.async_show_form(
            step_id="look",
            data_schema=self.add_suggested_values_to_schema(vol.Schema(fields), values),
            errors=errors,
            last_step=True,
        )

    def _save(self, look: Json, followed: str | None) -> SubentryFlowResult:
        title = self._first_step[CONF_NAME].strip()
        data = look | {
            CONF_LIGHTS: self._first_step[CONF_LIGHTS],
            CONF_BRIGHTNESS: round(look[CONF_BRIGHTNESS]),
            CONF_PRIORITY: round(look[CONF_PRIORITY]),
        }
        if not data.get(CONF_DURATION):
            data.pop(CONF_DURATION, None)
        if followed:
            # The registry's id survives a change of the entity id.
            registered = er.async_get(self.hass).async_get(followed)
            data[CONF_FOLLOW] = registered.id if registered else followed
        if self.source == SOURCE_RECONFIGURE:
            entry, subentry = self._get_entry(), self._get_reconfigure_subentry()
            return self.async_update_and_abort(entry, subentry, title=title, data=data)
        return self.async_create_entry(title=title, data=data)


def _light_labels(info: Info) -> dict[str, str]:
    """Zones first, as there are few of them."""
    lights = sorted(info.lights.items(), key=lambda item: item[1].chip is not None)
    return {
        key: light.name if light.name == key else f"{light.name} ({key})" for key, light in lights
    }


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
    return {
        state: async_translate_state(hass, state, domain, platform, key, device_class)
        for state in states
    }
