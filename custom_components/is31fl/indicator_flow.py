"""Adds and edits an indicator: first where it shows, then when and how."""

from collections import Counter
from contextlib import suppress
from datetime import timedelta
from typing import Any, Final

import voluptuous as vol
from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigSubentryFlow,
    SubentryFlowResult,
)
from homeassistant.const import CONF_NAME, STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.selector import (
    BooleanSelector,
    ColorRGBSelector,
    DurationSelector,
    EntitySelector,
    TextSelector,
)

from .const import PICTURES
from .display import Display
from .display_fields import display_errors, display_fields
from .fields import (
    BRIGHTNESS_PCT,
    dropdown,
    online_info,
    percent,
    slider,
    to_level,
    to_percentage,
    translated_dropdown,
)
from .follow import followed_entity_id, leads_back
from .indicator import (
    CONF_BRIGHTNESS,
    CONF_COLOR,
    CONF_DURATION,
    CONF_FOLLOW,
    CONF_LIGHTS,
    CONF_PRESET,
    CONF_PRIORITY,
    DEFAULTS,
)
from .markdown import escaped, software_reasons
from .models import Info, Json
from .names import chip_name, light_name, preset_names, word
from .picture import ATTR_URGENT, BAR, COLOR, CONF_SHOW, SHOWS
from .when_fields import async_when_fields, optional, when_errors

_YEAR: Final = 365 * 24 * 3600


class IndicatorFlow(ConfigSubentryFlow):
    """The same steps serve for adding and for editing."""

    _info: Info
    _stored: Json
    _first_step: Json
    _reasons: str
    _look: Json | None = None  # as it will be stored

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
        if user_input is not None and not (errors := await self._async_check(user_input)):
            self._first_step = user_input
            return await self.async_step_look()
        schema = vol.Schema(
            {
                vol.Required(CONF_NAME): TextSelector(),
                vol.Required(CONF_LIGHTS): dropdown(_light_labels(self.hass, info), multiple=True),
                vol.Optional(CONF_FOLLOW): EntitySelector(),
            }
        )
        if PICTURES in info.features:
            show = vol.Required(CONF_SHOW, default=self._stored.get(CONF_SHOW, COLOR))
            schema = schema.extend({show: translated_dropdown("show", SHOWS)})
        present = [light for light in self._stored.get(CONF_LIGHTS, ()) if light in info.lights]
        values = user_input or self._stored | {CONF_LIGHTS: present}
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(schema, values),
            errors=errors,
            last_step=False,
        )

    async def _async_check(self, user_input: Json) -> dict[str, str]:
        errors = {}
        if not user_input[CONF_NAME].strip():
            errors[CONF_NAME] = "no_name"
        if not user_input[CONF_LIGHTS]:
            errors[CONF_LIGHTS] = "no_lights"
        followed = followed_entity_id(self.hass, user_input.get(CONF_FOLLOW))
        editing = self.source == SOURCE_RECONFIGURE
        if editing and followed and leads_back(self.hass, followed, self._reconfigure_subentry_id):
            errors[CONF_FOLLOW] = "follows_itself"
        display = Display(user_input.get(CONF_SHOW, COLOR), "bell")
        if display.is_gauge and not followed:
            errors[CONF_FOLLOW] = "nothing_to_show"
        state = self.hass.states.get(followed) if followed else None
        known = state and state.state not in (STATE_UNAVAILABLE, STATE_UNKNOWN)
        if state and known and display.show == BAR and display.reading(self.hass, state) is None:
            errors[CONF_FOLLOW] = "not_a_number"
        if not errors and (picture := display.picture(None)):
            try:
                await self._async_plan(lights=user_input[CONF_LIGHTS], **picture)
            except ServiceValidationError:
                errors[CONF_SHOW] = "too_small"
            except HomeAssistantError:
                pass  # an outage loses no entry
        return errors

    async def _async_plan(self, **alert: Any) -> Json | None:
        if online_info(entry := self._get_entry()) is None:
            return None
        plan: Json = await entry.runtime_data.bridge.async_request("plan", **alert)
        return plan

    @property
    def _show(self) -> str:
        return str(self._first_step.get(CONF_SHOW, self._stored.get(CONF_SHOW, COLOR)))

    async def async_step_look(self, user_input: Json | None = None) -> SubentryFlowResult:
        followed = followed_entity_id(self.hass, self._first_step.get(CONF_FOLLOW))
        same_entity = followed == self._stored.get(CONF_FOLLOW)
        when, suited = await async_when_fields(
            self.hass, followed, self._stored if same_entity else {}
        )
        required = when
        if Display(self._show).is_gauge:
            when, suited, required = optional(when), {}, {}
        state = self.hass.states.get(followed) if followed else None
        drawn, usual = display_fields(self._show, self._info, state)
        values, errors = DEFAULTS | suited | usual | self._stored, {}
        if user_input is not None:
            look = self._look = _as_stored(user_input, values)
            errors = when_errors(required, suited, look) | display_errors(look)
            if look.get(CONF_DURATION, 0) > _YEAR:
                errors[CONF_DURATION] = "too_long"
            if not errors:
                return await self._async_check_engine(look)
        lights = [self._info.lights[light] for light in self._first_step[CONF_LIGHTS]]
        fields: dict[vol.Marker, Any] = drawn | when
        if any(light.has_color for light in lights):
            fields[vol.Required(CONF_COLOR)] = ColorRGBSelector()
        fields |= {
            vol.Required(BRIGHTNESS_PCT): percent(),
            vol.Required(CONF_PRESET): dropdown(preset_names(self.hass, self._info)),
            vol.Required(CONF_PRIORITY): slider(0, 100),
            vol.Optional(CONF_DURATION): DurationSelector(),
        }
        if PICTURES in self._info.features:
            fields[vol.Optional(ATTR_URGENT)] = BooleanSelector()
        shown = _as_shown(self._look or values)
        return self.async_show_form(
            step_id="look",
            data_schema=self.add_suggested_values_to_schema(vol.Schema(fields), shown),
            errors=errors,
            description_placeholders={"note": self._note_on_engines()},
            last_step=True,
        )

    async def async_step_software(self, user_input: Json | None = None) -> SubentryFlowResult:
        return self.async_show_menu(
            step_id="software",
            menu_options=["save", "look"],
            description_placeholders={"reasons": self._reasons},
        )

    async def async_step_save(self, user_input: Json | None = None) -> SubentryFlowResult:
        title = self._first_step[CONF_NAME].strip()
        data = {**(self._look or {}), CONF_LIGHTS: self._first_step[CONF_LIGHTS]}
        if self._show != COLOR:
            data[CONF_SHOW] = self._show
        if followed := followed_entity_id(self.hass, self._first_step.get(CONF_FOLLOW)):
            # The registry's id survives a change of the entity id.
            registered = er.async_get(self.hass).async_get(followed)
            data[CONF_FOLLOW] = registered.id if registered else followed
        if self.source == SOURCE_RECONFIGURE:
            entry, subentry = self._get_entry(), self._get_reconfigure_subentry()
            return self.async_update_and_abort(entry, subentry, title=title, data=data)
        return self.async_create_entry(title=title, data=data)

    async def _async_check_engine(self, look: Json) -> SubentryFlowResult:
        """Say so if the look keeps a chip from breathing by itself. An outage loses no entry."""
        self._reasons = ""
        with suppress(HomeAssistantError):
            plan = await self._async_plan(
                lights=self._first_step[CONF_LIGHTS],
                color=look[CONF_COLOR],
                brightness=look[CONF_BRIGHTNESS],
                effect=look[CONF_PRESET],
            )
            self._reasons = software_reasons(plan, self._chips(with_engine=True)) if plan else ""
        return await (self.async_step_software() if self._reasons else self.async_step_save())

    def _note_on_engines(self) -> str:
        chips = ", ".join(map(escaped, self._chips(with_engine=False).values()))
        return word(self.hass, "no_engine", chips=chips) if chips else ""

    def _chips(self, *, with_engine: bool) -> dict[str, str]:
        """The names of the chips that the indicator lies on."""
        info = self._info
        leds = (led for light in self._first_step[CONF_LIGHTS] for led in info.leds_of(light))
        used = {info.lights[led].chip for led in leds}
        return {
            key: chip_name(self.hass, info, key)
            for key, chip in info.chips.items()
            if key in used and chip.has_engine == with_engine
        }


def _as_stored(given: Json, before: Json) -> Json:
    look = {CONF_COLOR: before[CONF_COLOR], **given, CONF_PRIORITY: round(given[CONF_PRIORITY])}
    percentage, level = look.pop(BRIGHTNESS_PCT), before[CONF_BRIGHTNESS]
    look[CONF_BRIGHTNESS] = level if to_percentage(level) == percentage else to_level(percentage)
    if duration := timedelta(**look.pop(CONF_DURATION, {})).total_seconds():
        look[CONF_DURATION] = duration
    return look


def _as_shown(stored: Json) -> Json:
    shown = stored | {BRIGHTNESS_PCT: to_percentage(stored[CONF_BRIGHTNESS])}
    if CONF_DURATION in stored:
        minutes, seconds = divmod(stored[CONF_DURATION], 60)
        shown[CONF_DURATION] = {"hours": minutes // 60, "minutes": minutes % 60, "seconds": seconds}
    return shown


def _light_labels(hass: HomeAssistant, info: Info) -> dict[str, str]:
    """Zones first, as there are few of them. LEDs of one name are told apart by their chips."""
    keys = sorted(info.lights, key=lambda key: info.lights[key].chip is not None)
    labels = {key: light_name(hass, info, key) for key in keys}
    uses = Counter(labels.values())
    return {
        key: f"{label} ({chip_name(hass, info, chip)})"
        if uses[label] > 1 and (chip := info.lights[key].chip)
        else label
        for key, label in labels.items()
    }
