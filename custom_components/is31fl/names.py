"""Plain words for the bridge's ids: the names that the user gave, and this integration's texts."""

from typing import Final

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.translation import async_get_translations
from homeassistant.util.hass_dict import HassKey

from .const import ALL_LEDS, DOMAIN, MQTT_DOMAIN, STEADY
from .indicator import Indicator
from .models import Fault, Info

_WORDS: HassKey[dict[str, str]] = HassKey(f"{DOMAIN}_words")
_PREFIX: Final = f"component.{DOMAIN}.common."


async def async_words(hass: HomeAssistant, language: str) -> dict[str, str]:
    """The `common` part of the translations."""
    found = await async_get_translations(hass, language, "common", {DOMAIN})
    return {key.removeprefix(_PREFIX): text for key, text in found.items()}


async def async_load_words(hass: HomeAssistant) -> None:
    hass.data[_WORDS] = await async_words(hass, hass.config.language)


def word(hass: HomeAssistant, key: str, **placeholders: object) -> str:
    return hass.data[_WORDS][key].format(**placeholders)


def discovered(hass: HomeAssistant, platform: str, unique_id: str) -> er.RegistryEntry | None:
    registry = er.async_get(hass)
    return registry.async_get(registry.async_get_entity_id(platform, MQTT_DOMAIN, unique_id) or "")


def enabled_entity_id(hass: HomeAssistant, platform: str, unique_id: str) -> str | None:
    entity = discovered(hass, platform, unique_id)
    return entity.entity_id if entity and not entity.disabled else None


def bridge_device(hass: HomeAssistant, bridge_id: str) -> dr.DeviceEntry | None:
    return _device_of(hass, discovered(hass, Platform.EVENT, f"{bridge_id}-bridge-events"))


def bridge_name(hass: HomeAssistant, bridge_id: str, title: str) -> str:
    device = bridge_device(hass, bridge_id)
    return (device and device.name_by_user) or title


def light_name(hass: HomeAssistant, info: Info, light_id: str) -> str:
    if (light := info.lights.get(light_id)) is None:
        return spaced(light_id)
    name = _given_name(hass, discovered(hass, Platform.LIGHT, light.unique_id))
    return name or (word(hass, "all_leds") if light_id == ALL_LEDS else light.name)


def chip_name(hass: HomeAssistant, info: Info, chip: str) -> str:
    device = _device_of(hass, discovered(hass, Platform.LIGHT, info.lights[chip].unique_id))
    return (device and device.name_by_user) or info.chips[chip].name


def indicator_name(hass: HomeAssistant, indicator: Indicator) -> str:
    registry = er.async_get(hass)
    entity_id = registry.async_get_entity_id(Platform.LIGHT, DOMAIN, indicator.id)
    return _given_name(hass, registry.async_get(entity_id or "")) or indicator.name


def preset_names(hass: HomeAssistant, info: Info) -> dict[str, str]:
    """By id, with steady first."""
    titles = {STEADY: None} | {key: preset.title for key, preset in info.presets.items()}
    words = hass.data[_WORDS]
    return {
        key: title or words.get(f"preset_{key}") or spaced(key) for key, title in titles.items()
    }


def alert_title(
    hass: HomeAssistant, info: Info, indicators: list[Indicator], name: str, title: str | None
) -> str:
    for indicator in indicators:
        if indicator.alert_name == name:
            return indicator_name(hass, indicator)
    kind, _, light = name.partition("_")
    if not title and kind in ("flash", "identify", "on", "text") and light in info.lights:
        return word(hass, f"alert_{kind}", light=light_name(hass, info, light))
    return title or spaced(name)


def faulty_part(hass: HomeAssistant, info: Info, fault: Fault) -> str:
    """Such as "The green of Status", or only the name of a single-colour LED."""
    outputs = info.lights[fault.led].outputs if fault.led in info.lights else {}
    channel = next((name for name, output in outputs.items() if output == fault.output), "")
    name, key = light_name(hass, info, fault.led), f"part_{channel}"
    return word(hass, key, led=name) if key in hass.data[_WORDS] else name


def fault_sentence(hass: HomeAssistant, info: Info, fault: Fault) -> str:
    return word(
        hass, f"fault_{fault.kind}", led=faulty_part(hass, info, fault), output=fault.output
    )


def spaced(made: str) -> str:
    """For an id that nobody has given a name."""
    return made.replace("_", " ")


def _device_of(hass: HomeAssistant, entity: er.RegistryEntry | None) -> dr.DeviceEntry | None:
    return dr.async_get(hass).async_get(entity.device_id) if entity and entity.device_id else None


def _given_name(hass: HomeAssistant, entity: er.RegistryEntry | None) -> str | None:
    """An entity with no name of its own goes by its device's."""
    if entity is None or entity.name or entity.original_name:
        return entity.name if entity else None
    device = _device_of(hass, entity)
    return device.name_by_user if device else None
