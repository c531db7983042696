"""The preset dropdowns in the actions' forms, which list the presets of every bridge."""

from copy import deepcopy
from pathlib import Path
from typing import Final

from homeassistant.const import ATTR_DOMAIN, ATTR_SERVICE, EVENT_SERVICE_REGISTERED
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.service import async_set_service_schema
from homeassistant.helpers.translation import async_get_translations
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.yaml import load_yaml_dict

from ..client import BridgeClient
from ..const import DOMAIN
from ..models import Json
from ..names import get_preset_names

_OPTIONS: HassKey["_PresetOptions"] = HassKey(f"{DOMAIN}_preset_options")
# For each action: the field that names a preset, and whether it offers only saved presets.
_FIELDS: Final = {
    "alert": ("preset", False),
    "breathe": ("preset", False),
    "delete_preset": ("name", True),
}


async def async_offer_presets(hass: HomeAssistant, bridge: BridgeClient) -> CALLBACK_TYPE:
    """List a bridge's presets in the dropdowns of the actions' forms, and keep them current.

    Return a function that removes them.
    """
    if _OPTIONS not in hass.data:
        file = str(Path(__file__).parents[1] / "services.yaml")
        forms = await hass.async_add_executor_job(load_yaml_dict, file)
        texts = await async_get_translations(hass, "en", "services", {DOMAIN})
        hass.data.setdefault(_OPTIONS, _PresetOptions(hass, forms, texts))
    return hass.data[_OPTIONS].async_add(bridge)


class _PresetOptions:
    """The bridges whose presets the forms offer, and the options that were last published."""

    def __init__(self, hass: HomeAssistant, forms: Json, texts: dict[str, str]) -> None:
        self._hass = hass
        self._forms = forms
        self._texts = texts
        self._bridges: list[BridgeClient] = []
        self._listed: dict[str, dict[str, str]] = {}

    @callback
    def async_add(self, bridge: BridgeClient) -> CALLBACK_TYPE:
        """Add a bridge's presets to the dropdowns. Return a function that removes them."""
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
        """Replace the options of each preset dropdown whose presets have changed."""
        infos = [bridge.info for bridge in self._bridges if bridge.info]
        names = {
            key: name for info in infos for key, name in get_preset_names(self._hass, info).items()
        }
        saved = {key for info in infos for key, preset in info.presets.items() if preset.saved}
        for action, (field, only_saved) in _FIELDS.items():
            labels = {key: name for key, name in names.items() if key in saved or not only_saved}
            if names and labels != self._listed.get(action):
                self._listed[action] = labels
                self._set_options(action, field, labels)

    def _set_options(self, action: str, field: str, labels: dict[str, str]) -> None:
        """Replace the options of one dropdown in an action's form, and notify open pages."""
        form = deepcopy(self._forms[action])
        prefix = f"component.{DOMAIN}.services.{action}"
        options = [{"value": key, "label": label} for key, label in labels.items()]
        # A dropdown that accepts custom values would show the chosen id instead of its label.
        form["fields"][field]["selector"] = {"select": {"options": options, "mode": "dropdown"}}
        form |= {key: self._texts[f"{prefix}.{key}"] for key in ("name", "description")}
        async_set_service_schema(self._hass, DOMAIN, action, form)
        # This event makes an open page read the actions again.
        self._hass.bus.async_fire(
            EVENT_SERVICE_REGISTERED, {ATTR_DOMAIN: DOMAIN, ATTR_SERVICE: action}
        )
