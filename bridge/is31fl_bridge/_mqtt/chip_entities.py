"""A chip's entities other than its lights. No template here holds any of the user's text."""

from typing import Any

from .._lights.layout import Chip
from .payload import encode

Entity = dict[str, Any]

# A chip that cannot tell, or has not been tested, is "unknown" and never "OK".
_PROBLEM = (
    "{% if value_json.error or value_json.open or value_json.short"
    " or value_json.intb == 'asserted' %}ON"
    "{% elif value_json.open is none %}None{% else %}OFF{% endif %}"
)
_PROBLEM_DETAILS = "{{ {'error': value_json.error, 'tested': value_json.tested} | tojson }}"


def chip_entities(base: str, chip: Chip, bridge_online: list[dict[str, str]]) -> dict[str, Entity]:
    """By the last part of their unique ids."""
    topic = f"{base}/chip/{chip.id}"
    family = chip.settings.model.family
    always = {"availability": bridge_online}  # these matter most while the chip is away

    def health(name: str, key: str, **more: Any) -> Entity:
        return {
            "platform": "sensor",
            "name": name,
            "entity_category": "diagnostic",
            "state_topic": f"{topic}/health",
            "value_template": f"{{{{ value_json.{key} }}}}",
            **more,
        }

    def details(template: str) -> Entity:
        return {"json_attributes_topic": f"{topic}/health", "json_attributes_template": template}

    def faults(name: str, key: str, icon: str) -> Entity:
        count = f"{key} | length if value_json.{key} is not none else none"
        listed = (
            f"{{{{ {{'leds': value_json.{key}_names, 'faults': value_json.{key}}} | tojson }}}}"
        )
        return health(name, count, icon=icon, state_class="measurement", **details(listed))

    def counter(name: str, key: str, icon: str) -> Entity:
        return health(name, key, icon=icon, state_class="total_increasing", **always)

    def button(name: str, request: str, **more: Any) -> Entity:
        return {
            "platform": "button",
            "name": name,
            "entity_category": "diagnostic",
            "command_topic": f"{base}/request/{request}",
            "payload_press": encode({"chip": chip.id}),
            **more,
        }

    def control(platform: str, name: str, key: str, **more: Any) -> Entity:
        return {
            "platform": platform,
            "name": name,
            "state_topic": f"{topic}/state",
            "value_template": f"{{{{ value_json.{key} }}}}",
            "command_topic": f"{topic}/set",
            "command_template": f'{{"{key}": "{{{{ value }}}}"}}',
            **more,
        }

    entities = {
        "connectivity": {
            "platform": "binary_sensor",
            "name": "Connectivity",
            "device_class": "connectivity",
            "entity_category": "diagnostic",
            "state_topic": f"{topic}/status",
            "payload_on": "online",
            "payload_off": "offline",
            **always,
        },
        "problem": health("Problem", "error", platform="binary_sensor", device_class="problem")
        | {"value_template": _PROBLEM, **details(_PROBLEM_DETAILS), **always},
        "bus_errors": counter("Bus errors", "bus_errors", "mdi:swap-horizontal"),
        "current": health(
            "Estimated current",
            "current_ma",
            device_class="current",
            unit_of_measurement="mA",
            state_class="measurement",
        ),
        "identify": button("Identify", "identify", device_class="identify"),
        "dimmer": control(
            "number",
            "Dimmer",
            "dimmer",
            min=0,
            max=100,
            unit_of_measurement="%",
            icon="mdi:brightness-6",
        ),
    }
    if family == "matrix":
        entities |= {
            "open": faults("Open LEDs", "open", "mdi:led-off"),
            "short": faults("Shorted LEDs", "short", "mdi:flash-alert"),
            "intb": health(
                "Interrupt line",
                "intb",
                device_class="enum",
                options=["idle", "asserted", "unwired"],
                icon="mdi:pulse",
                **details("{{ (value_json.interrupt or {}) | tojson }}"),
            ),
            "resets": counter("Resets", "resets", "mdi:restart"),
            "self_test": button("Self-test", "self_test", icon="mdi:stethoscope"),
        }
    if family == "3196":
        setting = {"entity_category": "config"}
        entities |= {
            "audio": control(
                "switch",
                "Audio mode",
                "audio",
                state_on="True",
                state_off="False",
                icon="mdi:music",
            ),
            "audio_gain": control(
                "number",
                "Audio gain",
                "audio_gain",
                min=0,
                max=21,
                step=3,
                unit_of_measurement="dB",
                **setting,
            ),
            "agc": control(
                "select", "Automatic gain", "agc", options=["off", "fast", "slow"], **setting
            ),
        }
    return entities
