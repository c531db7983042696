"""The `info` topic, which tells clients what the bridge has."""

import os
from collections.abc import Iterable

from ..._config import Config
from ..._lights.layers.compositor import Compositor
from ..._lights.model.breath import EngineType
from ..._lights.model.color import color_json
from ..._lights.model.layout import ChipLayout, Led, Light
from ..._lights.pictures import icons
from ..._lights.render.plan import Planner
from ..._util.json import Json
from ..._version import __version__
from ..discovery.devices import device_identifier, unique_id

PROTOCOL = 1
FEATURES = ("causes", "pictures", "zones")  # what a client may use only if it is listed
INSTANCE = os.urandom(4).hex()


def info(config: Config, compositor: Compositor, discovery_topics: Iterable[str]) -> Json:
    """Describe the bridge's version, chips, lights, presets and features."""
    presets = compositor.presets
    titles = presets.titles | config.preset_titles
    return {
        "protocol": PROTOCOL,
        "version": __version__,
        "id": config.id,
        "name": config.name,
        "instance": INSTANCE,
        "device": device_identifier(config),
        "chips": {
            name: _chip(config, chip, compositor.planners[name])
            for name, chip in config.layout.chips.items()
        },
        "lights": {
            name: _light(config, light)
            | ({"source": "saved"} if compositor.zones.light(name) else {})
            for name, light in compositor.layout.lights.items()
        },
        "presets": {
            name: breath.as_json()
            | {"source": presets.source(name)}
            | ({"title": titles[name]} if titles.get(name, name) != name else {})
            for name, breath in presets.all().items()
        },
        "icons": icons.NAMES,
        "features": FEATURES,
        "discovery_topics": list(discovery_topics),
    }


def _chip(config: Config, chip: ChipLayout, planner: Planner) -> Json:
    spec, wiring, _ = config.chips[chip.id]
    return {
        "name": chip.name,
        "model": spec.model.name,
        "bus": wiring.bus.name,
        "address": wiring.address,
        "simulated": wiring.bus.simulated,
        "engine": EngineType.HARDWARE if planner.has_engine else EngineType.SOFTWARE,
        "self_test": spec.can_test,
        "origin": chip.origin,
        "device": device_identifier(config, chip.id),
    }


def _light(config: Config, light: Light) -> Json:
    common = {
        "name": light.name,
        "kind": "led" if isinstance(light, Led) else "zone",
        "unique_id": unique_id(config, light.id),
        "color_mode": light.color_mode,
    }
    if isinstance(light, Led):
        outputs = dict(zip(light.profile.channels, light.outputs, strict=True))
        tint = {"tint": color_json(light.tint, white=False)} if light.tint else {}
        return {
            **common,
            "chip": light.chip,
            "outputs": outputs,
            "position": light.position,
            **tint,
            **({} if light.generated else {"named": True}),
            **({"ceiling": light.profile.ceiling} if light.profile.ceiling < 1 else {}),
            **({"drawn_at": light.drawn_at} if light.drawn_at else {}),
        }
    members = {"leds": [led.id for led in light.leds], "frame_length": light.frame_length}
    return common | members | ({"ring": True} if light.ring else {})
