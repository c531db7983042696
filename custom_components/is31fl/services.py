"""The actions. Each returns the bridges' answers by bridge id."""

import asyncio
import zlib
from collections.abc import Awaitable, Callable, Coroutine, Iterable
from typing import Any, Final

import voluptuous as vol
from homeassistant.const import ATTR_DEVICE_ID, ATTR_NAME
from homeassistant.core import HomeAssistant, ServiceCall, SupportsResponse, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType
from homeassistant.util import slugify

from .breath import ENDS, ENGINES, LONGEST_PHASE, MOST_CYCLES, PHASES, breath_in, on_or_off
from .bridge import Bridge
from .const import ALERT_PRESET, ALL_LEDS, DOMAIN, INDICATOR_PREFIX
from .errors import invalid
from .look import LOOK_FIELDS, look_of
from .mend import Cause, Demand, Wish, demand_to_send, digest
from .models import Json
from .names import light_name
from .picture import ATTR_URGENT, BAR, PICTURE_FIELDS, picture_in
from .runtime import loaded_entries
from .targets import ATTR_CHIP, ATTR_LEDS, has_target, loaded_bridges, target_chips, target_lights

ATTR_CAUSE: Final = "cause"
ATTR_CONFIG_ENTRY_ID: Final = "config_entry_id"
ATTR_DURATION: Final = "duration"
ATTR_FORGET_CAUSE: Final = "forget_cause"
ATTR_PRIORITY: Final = "priority"
ATTR_TITLE: Final = "title"

_LONGEST_ID: Final = 64


def _whole_number(highest: int) -> vol.All:
    return vol.All(vol.Coerce(int), vol.Range(min=0, max=highest))


_SECONDS = vol.All(vol.Coerce(float), vol.Range(min=0, max=LONGEST_PHASE))
_IDS = vol.All(cv.ensure_list, [cv.string])
_TARGET: VolDictType = {**cv.ENTITY_SERVICE_FIELDS, vol.Optional(ATTR_LEDS): _IDS}
_BREATH: VolDictType = {
    **{vol.Optional(field): _SECONDS for field in (*PHASES, "stagger")},
    vol.Optional("cycles"): _whole_number(MOST_CYCLES),
    vol.Optional("start"): vol.In(PHASES),
    vol.Optional("end"): vol.All(on_or_off, vol.In(ENDS)),
    vol.Optional("engine"): vol.In(ENGINES),
}
_LOOK: VolDictType = {**LOOK_FIELDS, **_BREATH}
_BY_NAME: VolDictType = {
    vol.Required(ATTR_NAME): cv.string,
    vol.Optional(ATTR_CONFIG_ENTRY_ID): cv.string,
}


async def _async_alert(call: ServiceCall) -> Json:
    name = call.data.get(ATTR_NAME)
    if name is not None and slugify(name).startswith(INDICATOR_PREFIX):
        raise invalid("reserved_name", name=name)
    targets = target_lights(call)
    changes = breath_in(call.data)
    cycles = changes.pop("cycles", None)
    duration = call.data.get(ATTR_DURATION)
    entries, picture = loaded_entries(call.hass), picture_in(call.data)

    async def raise_alert(bridge: Bridge) -> Json:
        info, lights = bridge.require_info(), sorted(targets[bridge])
        title = call.data.get(ATTR_TITLE)
        if name is None:
            title = title or ", ".join(light_name(call.hass, info, light) for light in lights)
        fields = {
            "lights": targets[bridge] if BAR in picture else lights,
            "cycles": cycles,
            "priority": call.data.get(ATTR_PRIORITY),
            "duration": duration.total_seconds() if duration else None,
            **look_of(call, changes, info, None if picture and not cycles else ALERT_PRESET),
            **picture,
            **({ATTR_URGENT: True} if call.data.get(ATTR_URGENT) else {}),
        }
        made, cause = _default_name(lights) if name is None else name, None
        if ATTR_CAUSE in call.data:
            cause = _cause_to_send(bridge, slugify(made), call.data[ATTR_CAUSE], digest(fields))
            if cause is None:
                return {"name": slugify(made), "unchanged": True}
        answer = await bridge.async_change_alert("alert", made, cause, title, **fields)
        entries[bridge.id].runtime_data.owner.async_claim(answer["name"])
        return answer

    return await _async_each(targets, raise_alert)


def _cause_to_send(bridge: Bridge, name: str, why: str, settings: str) -> str | None:
    """None if the bridge has had this alert for this cause."""
    wish, recorded = Wish(), Cause.parse(bridge.causes.get(name))
    wish.observe(Demand(on=True, why=why))
    differs = demand_to_send(wish, settings, recorded, active=name in bridge.alerts, now=0)
    return str(wish.cause(settings, recorded)) if differs else None


async def _async_dismiss(call: ServiceCall) -> Json:
    name = call.data.get(ATTR_NAME)
    targets: dict[Bridge, list[str]] = {}
    if has_target(call):
        targets = target_lights(call)
        bridges = list(targets)
    elif name is None:
        raise invalid("nothing_to_dismiss")
    else:
        # An offline bridge matters only if it had the alert.
        bridges = [b for b in loaded_bridges(call.hass) if b.available or slugify(name) in b.alerts]

    async def dismiss(bridge: Bridge) -> Json:
        lights = targets.get(bridge)
        if name and call.data.get(ATTR_FORGET_CAUSE) and bridge.causes.get(slugify(name)):
            return await bridge.async_change_alert("dismiss", slugify(name), "", lights=lights)
        return await bridge.async_request("dismiss", name=name, lights=lights)

    return await _async_each(bridges, dismiss)


async def _async_breathe(call: ServiceCall) -> Json:
    targets = target_lights(call)

    async def breathe(bridge: Bridge) -> Json:
        command = look_of(call, breath_in(call.data), bridge.require_info(), "breathe")
        return await bridge.async_request("set", lights=dict.fromkeys(targets[bridge], command))

    return await _async_each(targets, breathe)


async def _async_save_preset(call: ServiceCall) -> Json:
    bridge, name = _chosen_bridge(call), call.data[ATTR_NAME]
    return {bridge.id: await bridge.async_request("save_preset", name=name, **breath_in(call.data))}


async def _async_delete_preset(call: ServiceCall) -> Json:
    bridge = _chosen_bridge(call)
    return {bridge.id: await bridge.async_request("delete_preset", name=call.data[ATTR_NAME])}


async def _async_save_zone(call: ServiceCall) -> Json:
    targets, name = target_lights(call), call.data[ATTR_NAME]
    return await _async_each(
        targets, lambda bridge: bridge.async_request("save_zone", name=name, leds=targets[bridge])
    )


async def _async_delete_zone(call: ServiceCall) -> Json:
    bridge = _chosen_bridge(call)
    return {bridge.id: await bridge.async_request("delete_zone", name=call.data[ATTR_NAME])}


async def _async_self_test(call: ServiceCall) -> Json:
    targets = target_chips(call)

    async def self_test(bridge: Bridge) -> Json:
        results: Json = {}
        for chip in [None] if ALL_LEDS in targets[bridge] else targets[bridge]:
            results |= (await bridge.async_request("self_test", chip=chip))["chips"]
        return {"chips": results}

    return await _async_each(targets, self_test)


def _default_name(lights: list[str]) -> str:
    """The same target gives the same name, so a second call replaces the first alert."""
    name = f"on_{slugify(lights[0])}"
    if len(lights) == 1 and len(name) <= _LONGEST_ID:
        return name
    suffix = f"_{zlib.crc32(' '.join(lights).encode()):08x}"
    return name[: _LONGEST_ID - len(suffix)] + suffix


def _chosen_bridge(call: ServiceCall) -> Bridge:
    if ATTR_CONFIG_ENTRY_ID in call.data:
        for entry in loaded_entries(call.hass).values():
            if entry.entry_id == call.data[ATTR_CONFIG_ENTRY_ID]:
                return entry.runtime_data.bridge
        raise invalid("bridge_not_loaded")
    bridge, *others = loaded_bridges(call.hass)
    if others:
        raise invalid("choose_bridge")
    return bridge


async def _async_each(bridges: Iterable[Bridge], ask: Callable[[Bridge], Awaitable[Json]]) -> Json:
    """One bridge's failure is raised only after the others have done their part."""
    bridges = list(bridges)
    answers = await asyncio.gather(*map(ask, bridges), return_exceptions=True)
    for answer in answers:
        if isinstance(answer, BaseException):
            raise answer
    return {bridge.id: answer for bridge, answer in zip(bridges, answers, strict=True)}


_ACTIONS: dict[str, tuple[Callable[[ServiceCall], Coroutine[Any, Any, Json]], VolDictType]] = {
    "alert": (
        _async_alert,
        {
            **_TARGET,
            **_LOOK,
            **PICTURE_FIELDS,
            vol.Optional(ATTR_URGENT): cv.boolean,
            vol.Optional(ATTR_NAME): cv.string,
            vol.Optional(ATTR_TITLE): cv.string,
            vol.Optional(ATTR_CAUSE): cv.string,
            vol.Optional(ATTR_PRIORITY): _whole_number(100),
            vol.Optional(ATTR_DURATION): cv.positive_time_period,
        },
    ),
    "dismiss": (
        _async_dismiss,
        {
            **_TARGET,
            vol.Optional(ATTR_NAME): cv.string,
            vol.Optional(ATTR_FORGET_CAUSE): cv.boolean,
        },
    ),
    "breathe": (_async_breathe, {**_TARGET, **_LOOK}),
    "save_preset": (_async_save_preset, {**_BY_NAME, **_BREATH}),
    "delete_preset": (_async_delete_preset, _BY_NAME),
    "save_zone": (_async_save_zone, {**_TARGET, vol.Required(ATTR_NAME): cv.string}),
    "delete_zone": (_async_delete_zone, _BY_NAME),
    "self_test": (
        _async_self_test,
        {vol.Optional(ATTR_DEVICE_ID, default=[]): _IDS, vol.Optional(ATTR_CHIP, default=[]): _IDS},
    ),
}


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    for name, (handler, fields) in _ACTIONS.items():
        hass.services.async_register(
            DOMAIN, name, handler, vol.Schema(fields), supports_response=SupportsResponse.OPTIONAL
        )
