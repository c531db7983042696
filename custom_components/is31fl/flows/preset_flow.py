"""The preset editor. It is the entry's options flow, but it stores presets only on the bridge."""

from typing import Any, Final

import voluptuous as vol
from homeassistant.components.light import ATTR_BRIGHTNESS_PCT
from homeassistant.config_entries import ConfigFlowResult, OptionsFlow
from homeassistant.const import CONF_NAME
from homeassistant.data_entry_flow import AbortFlow, section
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.selector import (
    ColorRGBSelector,
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    TextSelector,
)

from ..breath import ENDS, MAX_CYCLES, MAX_PHASE_SECONDS, PHASES, extract_breath
from ..brightness import percent_to_level
from ..indicator.settings import CONF_COLOR, CONF_PRESET
from ..markdown import escape_markdown
from ..models import Engine, Info, Json
from ..names import get_chip_name, get_preset_names
from ..translate import translate
from .fields import (
    PERCENT_SLIDER,
    async_ask_bridge,
    build_dropdown,
    build_translated_dropdown,
    get_online_info,
)
from .plan_text import format_plan_rows, format_registers, format_software_reasons

_ADVANCED: Final = "advanced"
_PREVIEW: Final = "preview"
_TRIAL_SECONDS: Final = 10
_SECONDS_BOX: Final = NumberSelector(
    NumberSelectorConfig(
        min=0,
        max=MAX_PHASE_SECONDS,
        step="any",
        unit_of_measurement="s",
        mode=NumberSelectorMode.BOX,
    )
)


def _build_breath_schema(values: Json) -> vol.Schema:
    """Return the schema of the form that edits a preset, with `values` as its defaults."""

    def build_schema(**selectors: Any) -> vol.Schema:
        return vol.Schema(
            {vol.Required(key, default=values[key]): field for key, field in selectors.items()}
        )

    advanced = build_schema(
        cycles=NumberSelector(
            NumberSelectorConfig(min=0, max=MAX_CYCLES, mode=NumberSelectorMode.BOX)
        ),
        start=build_translated_dropdown("start", PHASES),
        end=build_translated_dropdown("end", ENDS),
        stagger=_SECONDS_BOX,
        engine=build_translated_dropdown("engine", Engine),
    )
    preview = build_schema(rgb_color=ColorRGBSelector(), brightness_pct=PERCENT_SLIDER)
    phases = dict.fromkeys(PHASES, _SECONDS_BOX)
    return build_schema(name=TextSelector(), **phases).extend(
        {
            vol.Required(_ADVANCED): section(advanced, {"collapsed": True}),
            vol.Required(_PREVIEW): section(preview, {"collapsed": True}),
        }
    )


class PresetFlow(OptionsFlow):
    """The dialog that creates, edits and deletes presets, which are named breathing effects.

    Before it saves a preset, it shows how each chip would run it.
    """

    _values: Json
    _plan: Json

    @property
    def _info(self) -> Info:
        """Return the bridge's description of itself, or abort the dialog if it is offline."""
        if (info := get_online_info(self.config_entry)) is None:
            raise AbortFlow("offline")
        return info

    async def async_step_init(self, user_input: Json | None = None) -> ConfigFlowResult:
        """Offer to create, edit or delete a preset."""
        options = ["create", "choose"]
        if self._list_saved_presets():
            options.append("delete")
        return self.async_show_menu(step_id="init", menu_options=options)

    async def async_step_create(self, user_input: Json | None = None) -> ConfigFlowResult:
        """Start a new preset from the values of the built-in preset `breathe`."""
        return await self._async_start_from("breathe")

    async def async_step_choose(self, user_input: Json | None = None) -> ConfigFlowResult:
        """Ask which preset to edit or copy."""
        if user_input is not None:
            return await self._async_start_from(user_input[CONF_PRESET])
        return self._show_preset_form("choose", list(self._info.presets))

    async def async_step_edit(self, user_input: Json | None = None) -> ConfigFlowResult:
        """Ask for the preset's name and timing, and ask the bridge how its chips would run it."""
        if user_input is None:
            return self._show_edit_form()
        self._values = user_input | user_input[_ADVANCED] | user_input[_PREVIEW]
        self._values["cycles"] = round(self._values["cycles"])
        if not self._values[CONF_NAME].strip():
            return self._show_edit_form({CONF_NAME: "no_name"})
        try:
            self._plan = await async_ask_bridge(self.config_entry, "plan", **self._build_look())
        except HomeAssistantError as error:
            return self._show_edit_form({"base": "refused"}, error)
        return await self.async_step_review()

    async def async_step_review(self, user_input: Json | None = None) -> ConfigFlowResult:
        """Show how each chip would run the edited preset, and offer to save, try or edit it."""
        names = {chip: get_chip_name(self.hass, self._info, chip) for chip in self._info.chips}
        return self.async_show_menu(
            step_id="review",
            menu_options=["save", "trial", "edit"],
            description_placeholders={
                "name": escape_markdown(self._values[CONF_NAME]),
                "rows": format_plan_rows(self._plan, names),
                "reasons": format_software_reasons(self._plan, names),
                "details": format_registers(self._plan, names, translate(self.hass, "registers")),
            },
        )

    async def async_step_trial(self, user_input: Json | None = None) -> ConfigFlowResult:
        """Play the edited preset on the LEDs for a few seconds, and return to the review."""
        try:
            await async_ask_bridge(
                self.config_entry,
                "alert",
                name=translate(self.hass, "preset_trial"),
                duration=_TRIAL_SECONDS,
                **self._build_look(),
            )
        except HomeAssistantError as error:
            return self._show_edit_form({"base": "refused"}, error)
        return await self.async_step_review()

    async def async_step_save(self, user_input: Json | None = None) -> ConfigFlowResult:
        """Save the preset on the bridge."""
        try:
            await async_ask_bridge(
                self.config_entry,
                "save_preset",
                name=self._values[CONF_NAME],
                **extract_breath(self._values),
            )
        except HomeAssistantError as error:
            return self._show_edit_form({"base": "refused"}, error)
        return self.async_abort(
            reason="saved",
            description_placeholders={"name": escape_markdown(self._values[CONF_NAME])},
        )

    async def async_step_delete(self, user_input: Json | None = None) -> ConfigFlowResult:
        """Ask which saved preset to delete, and delete it from the bridge."""
        if user_input is None:
            return self._show_preset_form("delete", self._list_saved_presets())
        name: str = user_input[CONF_PRESET]
        title = escape_markdown(get_preset_names(self.hass, self._info).get(name, name))
        try:
            await async_ask_bridge(self.config_entry, "delete_preset", name=name)
        except HomeAssistantError as error:
            placeholders = {"error": escape_markdown(str(error))}
            return self.async_abort(reason="refused", description_placeholders=placeholders)
        return self.async_abort(reason="deleted", description_placeholders={"name": title})

    async def _async_start_from(self, name: str) -> ConfigFlowResult:
        """Show the edit form, filled in with the values of the named preset."""
        if (preset := self._info.presets.get(name)) is None:
            # The preset was deleted while the list was open.
            return await self.async_step_choose()
        self._values = preset.breath | {
            CONF_NAME: (preset.title or name) if preset.saved else "",
            CONF_COLOR: [255, 255, 255],
            ATTR_BRIGHTNESS_PCT: 100,
        }
        return self._show_edit_form()

    def _list_saved_presets(self) -> list[str]:
        return [name for name, preset in self._info.presets.items() if preset.saved]

    def _build_look(self) -> Json:
        """Return the edited effect and the preview's colour and brightness as request fields."""
        return {
            "effect": extract_breath(self._values),
            "color": self._values[CONF_COLOR],
            "brightness": percent_to_level(self._values[ATTR_BRIGHTNESS_PCT]),
        }

    def _show_preset_form(self, step_id: str, names: list[str]) -> ConfigFlowResult:
        titles = get_preset_names(self.hass, self._info)
        field = {vol.Required(CONF_PRESET): build_dropdown({name: titles[name] for name in names})}
        return self.async_show_form(step_id=step_id, data_schema=vol.Schema(field))

    def _show_edit_form(
        self, errors: dict[str, str] | None = None, cause: HomeAssistantError | None = None
    ) -> ConfigFlowResult:
        return self.async_show_form(
            step_id="edit",
            data_schema=_build_breath_schema(self._values),
            errors=errors,
            description_placeholders={"error": str(cause)} if cause else None,
            last_step=False,
        )
