"""Texts from this integration's translations, and entity states in the user's language."""

from typing import Final

from homeassistant.core import HomeAssistant, split_entity_id
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.translation import async_get_translations, async_translate_state
from homeassistant.util.hass_dict import HassKey

from .const import DOMAIN

_TEXTS: HassKey[dict[str, str]] = HassKey(f"{DOMAIN}_texts")
_PREFIX: Final = f"component.{DOMAIN}.common."


async def async_get_texts(hass: HomeAssistant, language: str) -> dict[str, str]:
    """Return the `common` section of the translations in a language, by key."""
    found = await async_get_translations(hass, language, "common", {DOMAIN})
    return {key.removeprefix(_PREFIX): text for key, text in found.items()}


async def async_load_texts(hass: HomeAssistant) -> None:
    """Load this integration's texts in Home Assistant's language, for `translate` to use."""
    hass.data[_TEXTS] = await async_get_texts(hass, hass.config.language)


def has_translation(hass: HomeAssistant, key: str) -> bool:
    """Return whether the `common` section of the translations has a key."""
    return key in hass.data[_TEXTS]


def translate(hass: HomeAssistant, key: str, **placeholders: object) -> str:
    """Return one of this integration's `common` translations, with placeholders filled in."""
    return hass.data[_TEXTS][key].format(**placeholders)


def translate_state(
    hass: HomeAssistant, entity_id: str, state: str, device_class: str | None
) -> str:
    """Return a state of an entity as the UI shows it, such as "Open" for a door's `on`."""
    entity = er.async_get(hass).async_get(entity_id)
    platform = entity.platform if entity else None
    key = entity.translation_key if entity else None
    domain = split_entity_id(entity_id)[0]
    return async_translate_state(hass, state, domain, platform, key, device_class)
