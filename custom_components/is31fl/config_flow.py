"""The config flow, which adds a bridge.

A bridge under the default base topic is discovered. For any other, the user enters the topic.
"""

from contextlib import suppress
from typing import override

import voluptuous as vol
from homeassistant.components import mqtt
from homeassistant.config_entries import (
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
    ConfigSubentryData,
    ConfigSubentryFlow,
)
from homeassistant.core import callback
from homeassistant.helpers.selector import SelectOptionDict, SelectSelector, SelectSelectorConfig
from homeassistant.helpers.service_info.mqtt import MqttServiceInfo

from .client import async_find_bridges, parse_info_topic
from .const import CONF_BASE_TOPIC, CONF_BRIDGE_ID, DEFAULT_BASE_TOPIC, DOMAIN, SUBENTRY_INDICATOR
from .flows.indicator_flow import IndicatorFlow
from .flows.preset_flow import PresetFlow
from .indicator.settings import DEFAULTS
from .markdown import escape_markdown
from .models import Info, Json, UnknownProtocolError, UnreadableMessageError


class BridgeFlow(ConfigFlow, domain=DOMAIN):
    """The dialog that adds a bridge or changes its base topic.

    The entry's unique id is the bridge's id, on which the discovered entities' ids are also based.
    """

    VERSION = 1
    MINOR_VERSION = 1

    _base_topic: str
    _found: dict[str, Info]

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> PresetFlow:
        return PresetFlow()

    @classmethod
    @callback
    @override
    def async_get_supported_subentry_types(
        cls, config_entry: ConfigEntry
    ) -> dict[str, type[ConfigSubentryFlow]]:
        return {SUBENTRY_INDICATOR: IndicatorFlow}

    @override
    async def async_step_mqtt(self, discovery_info: MqttServiceInfo) -> ConfigFlowResult:
        """Offer to add a bridge that MQTT discovery has found."""
        self._base_topic, bridge_id = parse_info_topic(discovery_info.topic)
        try:
            info = Info.parse(discovery_info.payload)
        except UnknownProtocolError:
            return self.async_abort(reason="unknown_protocol")
        except UnreadableMessageError:
            return self.async_abort(reason="not_a_bridge")
        await self.async_set_unique_id(bridge_id)
        self._abort_if_unique_id_configured()
        self._found = {bridge_id: info}
        self.context["title_placeholders"] = {"name": info.name}
        return await self.async_step_confirm()

    async def async_step_confirm(self, user_input: Json | None = None) -> ConfigFlowResult:
        """Ask the user to confirm a discovered bridge."""
        [(bridge_id, info)] = self._found.items()
        if user_input is not None:
            return await self._async_create(bridge_id)
        self._set_confirm_only()
        models = ", ".join(chip.model for chip in info.chips.values())
        return self.async_show_form(
            step_id="confirm",
            description_placeholders={
                "name": escape_markdown(info.name),
                "models": escape_markdown(models),
            },
        )

    @override
    async def async_step_user(self, user_input: Json | None = None) -> ConfigFlowResult:
        """Ask for a base topic, and search it for bridges that are not set up yet."""
        if not await mqtt.async_wait_for_mqtt_client(self.hass):
            return self.async_abort(reason="mqtt_unavailable")
        error = None
        if user_input is not None and not (error := await self._async_search(user_input)):
            for bridge_id in self._async_current_ids(include_ignore=False):
                self._found.pop(bridge_id or "", None)
            if not self._found:
                return self.async_abort(reason="already_configured")
            if len(self._found) == 1:
                return await self._async_create(*self._found)
            return await self.async_step_pick()
        return self._show_topic_form(
            "user", user_input or {CONF_BASE_TOPIC: DEFAULT_BASE_TOPIC}, error
        )

    async def async_step_pick(self, user_input: Json | None = None) -> ConfigFlowResult:
        """Ask which of several bridges to add."""
        if user_input is not None:
            return await self._async_create(user_input[CONF_BRIDGE_ID])
        options = [
            SelectOptionDict(value=bridge_id, label=f"{info.name} ({bridge_id})")
            for bridge_id, info in sorted(self._found.items())
        ]
        field = {
            vol.Required(CONF_BRIDGE_ID): SelectSelector(SelectSelectorConfig(options=options))
        }
        return self.async_show_form(step_id="pick", data_schema=vol.Schema(field))

    async def async_step_reconfigure(self, user_input: Json | None = None) -> ConfigFlowResult:
        """Ask for a new base topic, and accept it if the same bridge is found there."""
        if not await mqtt.async_wait_for_mqtt_client(self.hass):
            return self.async_abort(reason="mqtt_unavailable")
        entry = self._get_reconfigure_entry()
        error = None
        if user_input is not None and not (error := await self._async_search(user_input)):
            if entry.unique_id in self._found:
                data = {**entry.data, CONF_BASE_TOPIC: self._base_topic}
                # The entry's update listener reloads it.
                self.hass.config_entries.async_update_entry(entry, data=data)
                return self.async_abort(reason="reconfigure_successful")
            error = "other_bridge"
        return self._show_topic_form("reconfigure", user_input or dict(entry.data), error)

    def _show_topic_form(self, step_id: str, values: Json, error: str | None) -> ConfigFlowResult:
        return self.async_show_form(
            step_id=step_id,
            data_schema=vol.Schema(
                {vol.Required(CONF_BASE_TOPIC, default=values[CONF_BASE_TOPIC]): str}
            ),
            errors={CONF_BASE_TOPIC: error} if error else None,
        )

    async def _async_search(self, user_input: Json) -> str | None:
        """Search the entered MQTT base topic for bridges, and keep them in `_found`.

        Return the key of the error to show, or None if a bridge was found.
        """
        self._base_topic = user_input[CONF_BASE_TOPIC].strip().rstrip("/")
        try:
            mqtt.valid_publish_topic(self._base_topic)
        except vol.Invalid:
            return "invalid_topic"
        self._found = {}
        error = "no_bridge"
        for bridge_id, payload in (await async_find_bridges(self.hass, self._base_topic)).items():
            try:
                with suppress(UnreadableMessageError):
                    self._found[bridge_id] = Info.parse(payload)
            except UnknownProtocolError:
                error = "unknown_protocol"
        return None if self._found else error

    async def _async_create(self, bridge_id: str) -> ConfigFlowResult:
        """Create a bridge's config entry, with a first indicator light that uses all its LEDs."""
        await self.async_set_unique_id(bridge_id, raise_on_progress=False)
        self._abort_if_unique_id_configured()
        name = self._found[bridge_id].name
        first_indicator = ConfigSubentryData(
            subentry_type=SUBENTRY_INDICATOR,
            title=f"{name} indicator",
            unique_id=None,
            data=DEFAULTS,
        )
        return self.async_create_entry(
            title=name,
            data={CONF_BASE_TOPIC: self._base_topic, CONF_BRIDGE_ID: bridge_id},
            subentries=[first_indicator],
        )
