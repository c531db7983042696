"""The subentry flow that adds or edits an indicator."""

from collections import Counter
from contextlib import suppress
from datetime import timedelta
from typing import Any, Final

import voluptuous as vol
from homeassistant.components.light import ATTR_BRIGHTNESS_PCT
from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigSubentryFlow,
    SubentryFlowResult,
)
from homeassistant.const import (
    CONF_BRIGHTNESS,
    CONF_LIGHTS,
    CONF_NAME,
    STATE_UNAVAILABLE,
    STATE_UNKNOWN,
)
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.selector import (
    BooleanSelector,
    ColorRGBSelector,
    DurationSelector,
    EntitySelector,
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    TextSelector,
)

from ..brightness import level_to_percent, percent_to_level
from ..const import ATTR_URGENT
from ..indicator.display import CONF_SHOW, Display
from ..indicator.follow import is_loop, resolve_followed
from ..indicator.settings import (
    CONF_COLOR,
    CONF_DURATION,
    CONF_FOLLOW,
    CONF_PRESET,
    CONF_PRIORITY,
    DEFAULTS,
)
from ..markdown import escape_markdown
from ..models import Feature, Info, Json
from ..names import get_chip_name, get_light_name, get_preset_names
from ..picture import PictureType
from ..translate import translate
from .condition_fields import async_build_condition_fields, validate_condition
from .display_fields import build_display_fields, validate_display
from .fields import (
    PERCENT_SLIDER,
    async_ask_bridge,
    build_dropdown,
    build_translated_dropdown,
    get_online_info,
)
from .plan_text import format_software_reasons

_MAX_DURATION_SECONDS: Final = 365 * 24 * 3600


class IndicatorFlow(ConfigSubentryFlow):
    """The dialog for an indicator: first its lights and entity, then its condition and look."""

    _info: Info
    _stored: Json
    _first_step: Json
    _software_reasons: str
    _look: Json | None = None  # the second form's values, as they will be stored

    async def async_step_user(self, user_input: Json | None = None) -> SubentryFlowResult:
        """Start the dialog for a new indicator."""
        self._stored = {}
        return await self._async_handle_first_step("user", user_input)

    async def async_step_reconfigure(self, user_input: Json | None = None) -> SubentryFlowResult:
        """Start the dialog for an existing indicator, with its settings filled in."""
        subentry = self._get_reconfigure_subentry()
        self._stored = {
            **subentry.data,
            CONF_NAME: subentry.title,
            CONF_FOLLOW: resolve_followed(self.hass, subentry.data.get(CONF_FOLLOW)),
        }
        return await self._async_handle_first_step("reconfigure", user_input)

    async def _async_handle_first_step(
        self, step_id: str, user_input: Json | None
    ) -> SubentryFlowResult:
        """Ask for the indicator's name, its lights, the entity to follow and what to draw."""
        if (info := get_online_info(self._get_entry())) is None:
            return self.async_abort(reason="offline")
        self._info = info
        errors = {}
        if user_input is not None:
            errors = await self._async_validate_first_step(user_input)
            if not errors:
                self._first_step = user_input
                return await self.async_step_look()
        schema = vol.Schema(
            {
                vol.Required(CONF_NAME): TextSelector(),
                vol.Required(CONF_LIGHTS): build_dropdown(
                    _build_light_labels(self.hass, info), multiple=True
                ),
                vol.Optional(CONF_FOLLOW): EntitySelector(),
            }
        )
        if Feature.PICTURES in info.features:
            default = self._stored.get(CONF_SHOW, PictureType.COLOR.value)
            show = vol.Required(CONF_SHOW, default=default)
            schema = schema.extend({show: build_translated_dropdown("show", PictureType)})
        present = [light for light in self._stored.get(CONF_LIGHTS, ()) if light in info.lights]
        values = user_input or self._stored | {CONF_LIGHTS: present}
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(schema, values),
            errors=errors,
            last_step=False,
        )

    async def _async_validate_first_step(self, user_input: Json) -> dict[str, str]:
        """Check the entered name, lights, entity and type of picture. Return errors by field."""
        errors = {}
        if not user_input[CONF_NAME].strip():
            errors[CONF_NAME] = "no_name"
        if not user_input[CONF_LIGHTS]:
            errors[CONF_LIGHTS] = "no_lights"
        followed = resolve_followed(self.hass, user_input.get(CONF_FOLLOW))
        editing = self.source == SOURCE_RECONFIGURE
        if editing and followed and is_loop(self.hass, followed, self._reconfigure_subentry_id):
            errors[CONF_FOLLOW] = "follows_itself"
        display = Display(show=user_input.get(CONF_SHOW, PictureType.COLOR), icon="bell")
        if display.is_gauge and not followed:
            errors[CONF_FOLLOW] = "nothing_to_show"
        state = self.hass.states.get(followed) if followed else None
        known = state and state.state not in (STATE_UNAVAILABLE, STATE_UNKNOWN)
        is_bar = display.show == PictureType.BAR
        if is_bar and state and known and display.read_value(self.hass, state) is None:
            errors[CONF_FOLLOW] = "not_a_number"
        if not errors and (picture := display.build_picture(None)):
            try:
                await async_ask_bridge(
                    self._get_entry(), "plan", lights=user_input[CONF_LIGHTS], **picture
                )
            except ServiceValidationError:
                errors[CONF_SHOW] = "too_small"
            except HomeAssistantError:
                pass  # An outage must not discard what the user has entered.
        return errors

    @property
    def _show(self) -> str:
        """Return what the user chose to draw: a plain colour, an icon, a bar or text."""
        return str(self._first_step.get(CONF_SHOW, self._stored.get(CONF_SHOW, PictureType.COLOR)))

    async def async_step_look(self, user_input: Json | None = None) -> SubentryFlowResult:
        """Ask when the indicator is on, and for its colour, brightness, effect and picture."""
        followed = resolve_followed(self.hass, self._first_step.get(CONF_FOLLOW))
        same_entity = followed == self._stored.get(CONF_FOLLOW)
        condition_fields, condition_defaults = await async_build_condition_fields(
            self.hass, followed, self._stored if same_entity else {}
        )
        required = condition_fields
        if Display(show=self._show).is_gauge:
            # A gauge needs no condition.
            condition_fields = {vol.Optional(str(key)): field for key, field in required.items()}
            condition_defaults = {}
            required = {}
        state = self.hass.states.get(followed) if followed else None
        display_fields, display_defaults = build_display_fields(self._show, self._info, state)
        values = DEFAULTS | condition_defaults | display_defaults | self._stored
        errors = {}
        if user_input is not None:
            look = _convert_to_stored(user_input, values)
            self._look = look
            errors = validate_condition(required, condition_defaults, look) | validate_display(look)
            if look.get(CONF_DURATION, 0) > _MAX_DURATION_SECONDS:
                errors[CONF_DURATION] = "too_long"
            if not errors:
                return await self._async_check_engine(look)
        lights = [self._info.lights[light] for light in self._first_step[CONF_LIGHTS]]
        fields: dict[vol.Marker, Any] = display_fields | condition_fields
        if any(light.has_color for light in lights):
            fields[vol.Required(CONF_COLOR)] = ColorRGBSelector()
        fields |= {
            vol.Required(ATTR_BRIGHTNESS_PCT): PERCENT_SLIDER,
            vol.Required(CONF_PRESET): build_dropdown(get_preset_names(self.hass, self._info)),
            vol.Required(CONF_PRIORITY): NumberSelector(
                NumberSelectorConfig(min=0, max=100, mode=NumberSelectorMode.SLIDER)
            ),
            vol.Optional(CONF_DURATION): DurationSelector(),
        }
        if Feature.PICTURES in self._info.features:
            fields[vol.Optional(ATTR_URGENT)] = BooleanSelector()
        form_values = _convert_to_form(self._look or values)
        return self.async_show_form(
            step_id="look",
            data_schema=self.add_suggested_values_to_schema(vol.Schema(fields), form_values),
            errors=errors,
            description_placeholders={"note": self._format_engine_note()},
            last_step=True,
        )

    async def async_step_software(self, user_input: Json | None = None) -> SubentryFlowResult:
        """Warn that the bridge, not the chip, will animate the LEDs. Offer to save or go back."""
        return self.async_show_menu(
            step_id="software",
            menu_options=["save", "look"],
            description_placeholders={"reasons": self._software_reasons},
        )

    async def async_step_save(self, user_input: Json | None = None) -> SubentryFlowResult:
        """Store the indicator as a new or updated subentry, and end the dialog."""
        title = self._first_step[CONF_NAME].strip()
        data = {**(self._look or {}), CONF_LIGHTS: self._first_step[CONF_LIGHTS]}
        if self._show != PictureType.COLOR:
            data[CONF_SHOW] = self._show
        if followed := resolve_followed(self.hass, self._first_step.get(CONF_FOLLOW)):
            # The registry's id survives a change of the entity id.
            registered = er.async_get(self.hass).async_get(followed)
            data[CONF_FOLLOW] = registered.id if registered else followed
        if self.source == SOURCE_RECONFIGURE:
            subentry = self._get_reconfigure_subentry()
            return self.async_update_and_abort(self._get_entry(), subentry, title=title, data=data)
        return self.async_create_entry(title=title, data=data)

    async def _async_check_engine(self, look: Json) -> SubentryFlowResult:
        """Save the indicator, or warn first if a chip cannot run its breathing effect itself.

        Only chips that can breathe in hardware are considered. If the bridge cannot be asked, this
        saves, so an outage does not discard what was entered.
        """
        self._software_reasons = ""
        with suppress(HomeAssistantError):
            plan = await async_ask_bridge(
                self._get_entry(),
                "plan",
                lights=self._first_step[CONF_LIGHTS],
                color=look[CONF_COLOR],
                brightness=look[CONF_BRIGHTNESS],
                effect=look[CONF_PRESET],
            )
            chip_names = self._get_chip_names(with_engine=True)
            self._software_reasons = format_software_reasons(plan, chip_names)
        if self._software_reasons:
            return await self.async_step_software()
        return await self.async_step_save()

    def _format_engine_note(self) -> str:
        """Return a note that names the chosen lights' chips with no hardware breathing, or ""."""
        chips = ", ".join(map(escape_markdown, self._get_chip_names(with_engine=False).values()))
        return translate(self.hass, "no_engine", chips=chips) if chips else ""

    def _get_chip_names(self, *, with_engine: bool) -> dict[str, str]:
        """Return the names of the chips that drive the chosen lights, by chip id.

        `with_engine` selects either the chips that can breathe in hardware or those that cannot.
        """
        info = self._info
        leds = (led for light in self._first_step[CONF_LIGHTS] for led in info.get_leds(light))
        used = {info.lights[led].chip for led in leds}
        return {
            key: get_chip_name(self.hass, info, key)
            for key, chip in info.chips.items()
            if key in used and chip.has_engine == with_engine
        }


def _convert_to_stored(user_input: Json, previous: Json) -> Json:
    """Convert the input of the `look` form to the settings that are stored for an indicator.

    `previous` supplies the colour if the form had no field for it.
    """
    look = {
        CONF_COLOR: previous[CONF_COLOR],
        **user_input,
        CONF_PRIORITY: round(user_input[CONF_PRIORITY]),
    }
    percentage = look.pop(ATTR_BRIGHTNESS_PCT)
    level = previous[CONF_BRIGHTNESS]
    # An unchanged percentage keeps the exact level, which a round trip could alter.
    look[CONF_BRIGHTNESS] = (
        level if level_to_percent(level) == percentage else percent_to_level(percentage)
    )
    if duration := timedelta(**look.pop(CONF_DURATION, {})).total_seconds():
        look[CONF_DURATION] = duration
    return look


def _convert_to_form(stored: Json) -> Json:
    """Convert stored settings for the `look` form, which shows percent and h:m:s."""
    form_values = stored | {ATTR_BRIGHTNESS_PCT: level_to_percent(stored[CONF_BRIGHTNESS])}
    if CONF_DURATION in stored:
        minutes, seconds = divmod(stored[CONF_DURATION], 60)
        form_values[CONF_DURATION] = {
            "hours": minutes // 60,
            "minutes": minutes % 60,
            "seconds": seconds,
        }
    return form_values


def _build_light_labels(hass: HomeAssistant, info: Info) -> dict[str, str]:
    """Return a label for each light, with the chip's name added where two LEDs share a name.

    Zones come first, because there are few of them.
    """
    keys = sorted(info.lights, key=lambda key: info.lights[key].chip is not None)
    labels = {key: get_light_name(hass, info, key) for key in keys}
    uses = Counter(labels.values())
    for key, label in labels.items():
        if uses[label] > 1 and (chip := info.lights[key].chip):
            labels[key] = f"{label} ({get_chip_name(hass, info, chip)})"
    return labels
