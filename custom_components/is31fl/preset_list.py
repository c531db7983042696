"""Keeps the presets of every bridge in the lists of the actions' forms."""

from copy import deepcopy
from pathlib import Path
from typing import Final

from homeassistant.const import ATTR_DOMAIN, ATTR_SERVICE, EVENT_SERVICE_REGISTERED
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.service import async_set_service_schema
from homeassistant.helpers.translation import async_get_translations
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.yaml import load_yaml_dict

from .bridge import Bridge
from .const import DOMAIN
from .models import Json
from .names import preset_names

_LISTS: HassKey["_PresetLists"] = HassKey(f"{DOMAIN}_preset_lists")
# The field that names a preset, and whether only saved ones will do.
_FIELDS: Final = {
    "alert": ("preset", False),
    "breathe": ("preset", False),
    "delete_preset": ("name", True),
}


async def async_list_presets(hass: HomeAssistant, bridge: Bridge) -> CALLBACK_TYPE:
    """Gives the function that takes this bridge's presets out again."""
    if _LISTS not in hass.data:
        file = str(Path(__file__).with_name("services.yaml"))
        forms = await hass.async_add_executor_job(load_yaml_dict, file)
        texts = await async_get_translations(hass, "en", "services", {DOMAIN})
        hass.data.setdefault(_LISTS, _PresetLists(hass, forms, texts))
    return hass.data[_LISTS].async_add(bridge)


class _PresetLists:
    def __init__(self, hass: HomeAssistant, forms: Json, texts: dict[str, str]) -> None:
        self._hass = hass
        self._forms = forms
        self._texts = texts
        self._bridges: list[Bridge] = []
        self._listed: dict[str, dict[str, str]] = {}

    @callback
    def async_add(self, bridge: Bridge) -> CALLBACK_TYPE:
        self._bridges.append(bridge)
        stop_listening = bridge.async_add_listener(self._update)
        self._update()

        def remove() -> None:
            stop_listening()
            self._bridges.remove(bridge)
            self._update()

        return remove

    @callback
    def _update(self) -> None:
        infos = [bridge.info for bridge in self._bridges if bridge.info]
        names = {
            key: name for info in infos for key, name in preset_names(self._hass, info).items()
        }
        saved = {key for info in infos for key, preset in info.presets.items() if preset.saved}
        for action, (field, only_saved) in _FIELDS.items():
            labels = {key: name for key, name in names.items() if key in saved or not only_saved}
            if names and labels != self._listed.get(action):
                self._listed[action] = labels
                self._describe(action, field, labels)

    def _describe(self, action: str, field: str, labels: dict[str, str]) -> None:
        form, prefix = deepcopy(self._forms[action]), f"component.{DOMAIN}.services.{action}"
        options = [{"value": key, "label": label} for key, label in labels.items()]
        # A list that takes any text would show the chosen id, not its label.
        form["fields"][field]["selector"] = {"select": {"options": options, "mode": "dropdown"}}
        form |= {key: self._texts[f"{prefix}.{key}"] for key in ("name", "description")}
        async_set_service_schema(self._hass, DOMAIN, action, form)
        # An open page reads the actions again at this event.
        self._hass.bus.async_fire(
            EVENT_SERVICE_REGISTERED, {ATTR_DOMAIN: DOMAIN, ATTR_SERVICE: action}
        )
