"""The preset editor. It is the entry's options flow, but stores presets on the bridge only."""

from typing import Any, Final

import voluptuous as vol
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

from .breath import ENDS, ENGINES, LONGEST_PHASE, MOST_CYCLES, PHASES, breath_in
from .errors import failure
from .fields import (
    BRIGHTNESS_PCT,
    dropdown,
    online_info,
    percent,
    seconds,
    to_level,
    translated_dropdown,
)
from .indicator import CONF_COLOR, CONF_PRESET
from .markdown import escaped, folded_registers, plan_rows, software_reasons
from .models import Info, Json
from .names import chip_name, preset_names, word
from .runtime import BridgeEntry

_ADVANCED: Final = "advanced"
_PREVIEW: Final = "preview"
_TRIAL_SECONDS: Final = 10


def _breath_form(values: Json) -> vol.Schema:
    def fields(**selectors: Any) -> vol.Schema:
        return vol.Schema(
            {vol.Required(key, default=values[key]): field for key, field in selectors.items()}
        )

    advanced = fields(
        cycles=NumberSelector(
            NumberSelectorConfig(min=0, max=MOST_CYCLES, mode=NumberSelectorMode.BOX)
        ),
        start=translated_dropdown("start", PHASES),
        end=translated_dropdown("end", ENDS),
        stagger=seconds(LONGEST_PHASE),
        engine=translated_dropdown("engine", ENGINES),
    )
    preview = fields(rgb_color=ColorRGBSelector(), brightness_pct=percent())
    return fields(name=TextSelector(), **dict.fromkeys(PHASES, seconds(LONGEST_PHASE))).extend(
        {
            vol.Required(_ADVANCED): section(advanced, {"collapsed": True}),
            vol.Required(_PREVIEW): section(preview, {"collapsed": True}),
        }
    )


class PresetFlow(OptionsFlow):
    """Nothing reaches the bridge's presets before its plan has been shown."""

    _values: Json
    _plan: Json

    @property
    def _info(self) -> Info:
        if (info := online_info(self.config_entry)) is None:
            raise AbortFlow("offline")
        return info

    async def async_step_init(self, user_input: Json | None = None) -> ConfigFlowResult:
        options = ["create", "choose", *(["delete"] if self._saved_presets() else [])]
        return self.async_show_menu(step_id="init", menu_options=options)

    async def async_step_create(self, user_input: Json | None = None) -> ConfigFlowResult:
        return await self._async_start_from("breathe")

    async def async_step_choose(self, user_input: Json | None = None) -> ConfigFlowResult:
        if user_input is not None:
            return await self._async_start_from(user_input[CONF_PRESET])
        return self._preset_form("choose", list(self._info.presets))

    async def async_step_edit(self, user_input: Json | None = None) -> ConfigFlowResult:
        if user_input is None:
            return self._edit_form()
        self._values = user_input | user_input[_ADVANCED] | user_input[_PREVIEW]
        self._values["cycles"] = round(self._values["cycles"])
        if not self._values[CONF_NAME].strip():
            return self._edit_form({CONF_NAME: "no_name"})
        try:
            self._plan = await self._async_request("plan", **self._look())
        except HomeAssistantError as error:
            return self._edit_form({"base": "refused"}, error)
        return await self.async_step_review()

    async def async_step_review(self, user_input: Json | None = None) -> ConfigFlowResult:
        names = {chip: chip_name(self.hass, self._info, chip) for chip in self._info.chips}
        return self.async_show_menu(
            step_id="review",
            menu_options=["save", "trial", "edit"],
            description_placeholders={
                "name": escaped(self._values[CONF_NAME]),
                "rows": plan_rows(self._plan, names),
                "reasons": software_reasons(self._plan, names),
                "details": folded_registers(self._plan, names, word(self.hass, "registers")),
            },
        )

    async def async_step_trial(self, user_input: Json | None = None) -> ConfigFlowResult:
        try:
            await self._async_request(
                "alert",
                name=word(self.hass, "preset_trial"),
                duration=_TRIAL_SECONDS,
                **self._look(),
            )
        except HomeAssistantError as error:
            return self._edit_form({"base": "refused"}, error)
        return await self.async_step_review()

    async def async_step_save(self, user_input: Json | None = None) -> ConfigFlowResult:
        try:
            await self._async_request(
                "save_preset", name=self._values[CONF_NAME], **breath_in(self._values)
            )
        except HomeAssistantError as error:
            return self._edit_form({"base": "refused"}, error)
        return self.async_abort(
            reason="saved", description_placeholders={"name": escaped(self._values[CONF_NAME])}
        )

    async def async_step_delete(self, user_input: Json | None = None) -> ConfigFlowResult:
        if user_input is None:
            return self._preset_form("delete", self._saved_presets())
        name: str = user_input[CONF_PRESET]
        title = escaped(preset_names(self.hass, self._info).get(name, name))
        try:
            await self._async_request("delete_preset", name=name)
        except HomeAssistantError as error:
            placeholders = {"error": escaped(str(error))}
            return self.async_abort(reason="refused", description_placeholders=placeholders)
        return self.async_abort(reason="deleted", description_placeholders={"name": title})

    async def _async_start_from(self, name: str) -> ConfigFlowResult:
        if (preset := self._info.presets.get(name)) is None:
            return await self.async_step_choose()  # deleted while the list was open
        self._values = preset.breath | {
            CONF_NAME: (preset.title or name) if preset.saved else "",
            CONF_COLOR: [255, 255, 255],
            BRIGHTNESS_PCT: 100,
        }
        return self._edit_form()

    def _saved_presets(self) -> list[str]:
        return [name for name, preset in self._info.presets.items() if preset.saved]

    def _look(self) -> Json:
        return {
            "effect": breath_in(self._values),
            "color": self._values[CONF_COLOR],
            "brightness": to_level(self._values[BRIGHTNESS_PCT]),
        }

    def _preset_form(self, step_id: str, names: list[str]) -> ConfigFlowResult:
        titles = preset_names(self.hass, self._info)
        field = {vol.Required(CONF_PRESET): dropdown({name: titles[name] for name in names})}
        return self.async_show_form(step_id=step_id, data_schema=vol.Schema(field))

    def _edit_form(
        self, errors: dict[str, str] | None = None, cause: HomeAssistantError | None = None
    ) -> ConfigFlowResult:
        return self.async_show_form(
            step_id="edit",
            data_schema=_breath_form(self._values),
            errors=errors,
            description_placeholders={"error": str(cause)} if cause else None,
            last_step=False,
        )

    async def _async_request(self, operation: str, **fields: Any) -> Json:
        """An outage is an error on the form, so that what was typed is kept."""
        entry: BridgeEntry = self.config_entry
        if online_info(entry) is None:
            raise failure("offline", bridge=entry.title)
        return await entry.runtime_data.bridge.async_request(operation, **fields)
