"""The handlers of the actions. Each returns the bridges' responses by bridge id."""

import asyncio
import zlib
from collections.abc import Awaitable, Callable, Collection, Coroutine
from typing import Any, Final

import voluptuous as vol
from homeassistant.const import ATTR_DEVICE_ID, ATTR_NAME
from homeassistant.core import HomeAssistant, ServiceCall, SupportsResponse, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType
from homeassistant.util import slugify

from ..breath import extract_breath
from ..client import BridgeClient
from ..const import ALERT_PRESET, ALL_LEDS, ATTR_URGENT, DOMAIN, INDICATOR_PREFIX
from ..errors import build_validation_error
from ..indicator.reconcile import Cause, DesiredState, Target, compute_digest, reconcile
from ..models import Json
from ..names import get_light_name
from ..picture import PictureType
from ..runtime import get_loaded_entries
from .fields import (
    ATTR_CHIP,
    ATTR_CONFIG_ENTRY_ID,
    BREATH_FIELDS,
    ID_LIST,
    NAME_FIELDS,
    TARGET_FIELDS,
    build_int_validator,
)
from .look import LOOK_FIELDS, build_look
from .picture import PICTURE_FIELDS, extract_picture
from .targets import get_loaded_bridges, has_target, resolve_chips, resolve_lights

ATTR_CAUSE: Final = "cause"
ATTR_DURATION: Final = "duration"
ATTR_FORGET_CAUSE: Final = "forget_cause"
ATTR_PRIORITY: Final = "priority"
ATTR_TITLE: Final = "title"

_MAX_ID_LENGTH: Final = 64


async def _async_alert(call: ServiceCall) -> Json:
    """Raise an alert on the targeted lights."""
    name = call.data.get(ATTR_NAME)
    if name is not None and slugify(name).startswith(INDICATOR_PREFIX):
        raise build_validation_error("reserved_name", name=name)
    targets = resolve_lights(call)
    changes = extract_breath(call.data)
    cycles = changes.pop("cycles", None)
    duration = call.data.get(ATTR_DURATION)
    entries = get_loaded_entries(call.hass)
    picture = extract_picture(call.data)

    async def raise_alert(bridge: BridgeClient) -> Json:
        info = bridge.require_info()
        lights = sorted(targets[bridge])
        title = call.data.get(ATTR_TITLE)
        if name is None:
            title = title or ", ".join(get_light_name(call.hass, info, light) for light in lights)
        fields = {
            "lights": targets[bridge] if PictureType.BAR in picture else lights,
            "cycles": cycles,
            "priority": call.data.get(ATTR_PRIORITY),
            "duration": duration.total_seconds() if duration else None,
            **build_look(call, changes, info, None if picture and not cycles else ALERT_PRESET),
            **picture,
            **({ATTR_URGENT: True} if call.data.get(ATTR_URGENT) else {}),
        }
        alert_name = _build_default_name(lights) if name is None else name
        cause = None
        if ATTR_CAUSE in call.data:
            cause = _get_pending_cause(
                bridge, slugify(alert_name), call.data[ATTR_CAUSE], compute_digest(fields)
            )
            if cause is None:
                return {"name": slugify(alert_name), "unchanged": True}
        answer = await bridge.async_change_alert("alert", alert_name, cause, title, **fields)
        entries[bridge.id].runtime_data.owner.async_record_action_alert(answer["name"])
        return answer

    return await _async_run_on_bridges(targets, raise_alert)


def _get_pending_cause(
    bridge: BridgeClient, name: str, reason: str, settings_digest: str
) -> str | None:
    """Return the record of why an alert is raised, or None if it need not be sent.

    It need not be sent if the bridge has already raised it for the same `reason`, unless it is
    still active and its settings have changed.
    """
    desired = DesiredState()
    recorded = Cause.parse(bridge.causes.get(name))
    desired.update(Target(on=True, reason=reason))
    differs = reconcile(desired, settings_digest, recorded, active=name in bridge.alerts, now=0)
    return str(desired.build_cause(settings_digest, recorded)) if differs else None


async def _async_dismiss(call: ServiceCall) -> Json:
    """End the named alert, or take the targeted lights out of their alerts."""
    name = call.data.get(ATTR_NAME)
    targets: dict[BridgeClient, list[str]] = {}
    if has_target(call):
        targets = resolve_lights(call)
        bridges = list(targets)
    elif name is None:
        raise build_validation_error("nothing_to_dismiss")
    else:
        # An offline bridge matters only if it had the alert.
        bridges = [
            bridge
            for bridge in get_loaded_bridges(call.hass)
            if bridge.available or slugify(name) in bridge.alerts
        ]

    async def dismiss(bridge: BridgeClient) -> Json:
        lights = targets.get(bridge)
        if name and call.data.get(ATTR_FORGET_CAUSE) and bridge.causes.get(slugify(name)):
            return await bridge.async_change_alert("dismiss", slugify(name), "", lights=lights)
        return await bridge.async_request("dismiss", name=name, lights=lights)

    return await _async_run_on_bridges(bridges, dismiss)


async def _async_breathe(call: ServiceCall) -> Json:
    """Turn the targeted lights on with a breathing effect, without raising an alert."""
    targets = resolve_lights(call)

    async def breathe(bridge: BridgeClient) -> Json:
        command = build_look(call, extract_breath(call.data), bridge.require_info(), "breathe")
        return await bridge.async_request("set", lights=dict.fromkeys(targets[bridge], command))

    return await _async_run_on_bridges(targets, breathe)


async def _async_forward_to_bridge(call: ServiceCall) -> Json:
    """Send `save_preset`, `delete_preset` or `delete_zone` to the chosen bridge.

    Each action has the same name as the bridge's request.
    """
    bridge = _get_chosen_bridge(call)
    fields = {ATTR_NAME: call.data[ATTR_NAME], **extract_breath(call.data)}
    return {bridge.id: await bridge.async_request(call.service, **fields)}


async def _async_save_zone(call: ServiceCall) -> Json:
    targets = resolve_lights(call)
    name = call.data[ATTR_NAME]
    return await _async_run_on_bridges(
        targets, lambda bridge: bridge.async_request("save_zone", name=name, leds=targets[bridge])
    )


async def _async_self_test(call: ServiceCall) -> Json:
    targets = resolve_chips(call)

    async def self_test(bridge: BridgeClient) -> Json:
        results: Json = {}
        for chip in [None] if ALL_LEDS in targets[bridge] else targets[bridge]:
            results |= (await bridge.async_request("self_test", chip=chip))["chips"]
        return {"chips": results}

    return await _async_run_on_bridges(targets, self_test)


def _build_default_name(lights: list[str]) -> str:
    """Return an alert name that depends only on the lights.

    A second call with the same target therefore replaces the first alert.
    """
    name = f"on_{slugify(lights[0])}"
    if len(lights) == 1 and len(name) <= _MAX_ID_LENGTH:
        return name
    suffix = f"_{zlib.crc32(' '.join(lights).encode()):08x}"
    return name[: _MAX_ID_LENGTH - len(suffix)] + suffix


def _get_chosen_bridge(call: ServiceCall) -> BridgeClient:
    """Return the bridge whose entry a call names, or else the only loaded bridge."""
    if ATTR_CONFIG_ENTRY_ID in call.data:
        for entry in get_loaded_entries(call.hass).values():
            if entry.entry_id == call.data[ATTR_CONFIG_ENTRY_ID]:
                return entry.runtime_data.bridge
        raise build_validation_error("bridge_not_loaded")
    bridge, *others = get_loaded_bridges(call.hass)
    if others:
        raise build_validation_error("choose_bridge")
    return bridge


async def _async_run_on_bridges(
    bridges: Collection[BridgeClient], request: Callable[[BridgeClient], Awaitable[Json]]
) -> Json:
    """Run a request on several bridges at once, and return the responses by bridge id.

    A failure is raised only after all other bridges have finished.
    """
    answers = await asyncio.gather(*map(request, bridges), return_exceptions=True)
    for answer in answers:
        if isinstance(answer, BaseException):
            raise answer
    return {bridge.id: answer for bridge, answer in zip(bridges, answers, strict=True)}


_ACTIONS: dict[str, tuple[Callable[[ServiceCall], Coroutine[Any, Any, Json]], VolDictType]] = {
    "alert": (
        _async_alert,
        {
            **TARGET_FIELDS,
            **LOOK_FIELDS,
            **BREATH_FIELDS,
            **PICTURE_FIELDS,
            vol.Optional(ATTR_URGENT): cv.boolean,
            vol.Optional(ATTR_NAME): cv.string,
            vol.Optional(ATTR_TITLE): cv.string,
            vol.Optional(ATTR_CAUSE): cv.string,
            vol.Optional(ATTR_PRIORITY): build_int_validator(100),
            vol.Optional(ATTR_DURATION): cv.positive_time_period,
        },
    ),
    "dismiss": (
        _async_dismiss,
        {
            **TARGET_FIELDS,
            vol.Optional(ATTR_NAME): cv.string,
            vol.Optional(ATTR_FORGET_CAUSE): cv.boolean,
        },
    ),
    "breathe": (_async_breathe, {**TARGET_FIELDS, **LOOK_FIELDS, **BREATH_FIELDS}),
    "save_preset": (_async_forward_to_bridge, {**NAME_FIELDS, **BREATH_FIELDS}),
    "delete_preset": (_async_forward_to_bridge, NAME_FIELDS),
    "save_zone": (_async_save_zone, {**TARGET_FIELDS, vol.Required(ATTR_NAME): cv.string}),
    "delete_zone": (_async_forward_to_bridge, NAME_FIELDS),
    "self_test": (
        _async_self_test,
        {
            vol.Optional(ATTR_DEVICE_ID, default=[]): ID_LIST,
            vol.Optional(ATTR_CHIP, default=[]): ID_LIST,
        },
    ),
}


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register all actions."""
    for name, (handler, fields) in _ACTIONS.items():
        hass.services.async_register(
            DOMAIN, name, handler, vol.Schema(fields), supports_response=SupportsResponse.OPTIONAL
        )
