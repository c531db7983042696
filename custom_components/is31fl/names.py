"""Display names for a bridge's ids. A name that the user gave in Home Assistant comes first."""

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant

from .const import ALL_LEDS, STEADY
from .indicator.settings import Indicator, get_indicator_name
from .models import Fault, Info
from .registry import find_bridge_device, find_device, find_entity, get_custom_name
from .translate import has_translation, translate


def get_bridge_name(hass: HomeAssistant, bridge_id: str, default: str) -> str:
    """Return the name that the user gave a bridge's device, or else the default."""
    device = find_bridge_device(hass, bridge_id)
    return (device and device.name_by_user) or default


def get_light_name(hass: HomeAssistant, info: Info, light_id: str) -> str:
    """Return the display name of an LED or a zone, even of one that the bridge does not list."""
    if (light := info.lights.get(light_id)) is None:
        return format_id(light_id)
    name = get_custom_name(hass, find_entity(hass, Platform.LIGHT, light.unique_id))
    return name or (translate(hass, "all_leds") if light_id == ALL_LEDS else light.name)


def get_chip_name(hass: HomeAssistant, info: Info, chip: str) -> str:
    """Return the name that the user gave a chip's device, or else the bridge's name for it."""
    device = find_device(hass, find_entity(hass, Platform.LIGHT, info.lights[chip].unique_id))
    return (device and device.name_by_user) or info.chips[chip].name


def get_preset_names(hass: HomeAssistant, info: Info) -> dict[str, str]:
    """Return the display names of a bridge's presets by id, with "Steady" first."""
    titles = {STEADY: None} | {key: preset.title for key, preset in info.presets.items()}
    names = {}
    for key, title in titles.items():
        built_in = has_translation(hass, f"preset_{key}")
        names[key] = title or (translate(hass, f"preset_{key}") if built_in else format_id(key))
    return names


def get_alert_title(
    hass: HomeAssistant, info: Info, indicators: list[Indicator], name: str, title: str | None
) -> str:
    """Return an alert's display name: its indicator's name, its title, or one made from its id."""
    for indicator in indicators:
        if indicator.alert_name == name:
            return get_indicator_name(hass, indicator)
    prefix, _, light = name.partition("_")
    if not title and prefix in ("flash", "identify", "on", "text") and light in info.lights:
        return translate(hass, f"alert_{prefix}", light=get_light_name(hass, info, light))
    return title or format_id(name)


def get_faulty_part_name(hass: HomeAssistant, info: Info, fault: Fault) -> str:
    """Return the name of an open or shorted LED, or of its colour: "The green of Status"."""
    outputs = info.lights[fault.led].outputs if fault.led in info.lights else {}
    channel = next((name for name, output in outputs.items() if output == fault.output), "")
    name = get_light_name(hass, info, fault.led)
    key = f"part_{channel}"
    return translate(hass, key, led=name) if has_translation(hass, key) else name


def describe_fault(hass: HomeAssistant, info: Info, fault: Fault) -> str:
    """Return a sentence that says which LED is open or shorted, and at which output."""
    part = get_faulty_part_name(hass, info, fault)
    return translate(hass, f"fault_{fault.kind}", led=part, output=fault.output)


def format_id(identifier: str) -> str:
    """Return an id with spaces for its underscores, to show where there is no name."""
    return identifier.replace("_", " ")
