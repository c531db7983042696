"""A chip's entities other than its lights. No template here holds any of the user's text."""

from typing import Any

from ..._chips.shared.controls import Control, ControlKind
from ..._chips.shared.family import ChipSpec
from ..._hardware.health import IntbState
from ..._lights.render.plan import Controls
from ..._topics import Topics
from ..._util.json import encode

Entity = dict[str, Any]

# A chip that cannot tell, or has not been tested, is "unknown" and never "OK".
_PROBLEM = (
    "{% if value_json.error or value_json.open or value_json.short"
    " or value_json.intb == 'asserted' %}ON"
    "{% elif value_json.open is none %}None{% else %}OFF{% endif %}"
)
_PROBLEM_DETAILS = "{{ {'error': value_json.error, 'tested': value_json.tested} | tojson }}"


def chip_entities(
    topics: Topics, chip: str, spec: ChipSpec, bridge_online: list[dict[str, str]]
) -> dict[str, Entity]:
    """Return the discovery config of a chip's sensors, buttons and controls, by their keys."""
    always = {"availability": bridge_online}  # These matter most while the chip is offline.

    def health(name: str, key: str, **more: Any) -> Entity:
        return {
            "platform": "sensor",
            "name": name,
            "entity_category": "diagnostic",
            "state_topic": topics.chip_health(chip),
            "value_template": f"{{{{ value_json.{key} }}}}",
            **more,
        }

    def details(template: str) -> Entity:
        return {
            "json_attributes_topic": topics.chip_health(chip),
            "json_attributes_template": template,
        }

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
            "command_topic": topics.request(request),
            "payload_press": encode({"chip": chip}),
            **more,
        }

    entities = {
        "connectivity": {
            "platform": "binary_sensor",
            "name": "Connectivity",
            "device_class": "connectivity",
            "entity_category": "diagnostic",
            "state_topic": topics.chip_status(chip),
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
        "reset": button("Reset", "reset", device_class="restart"),
    }
    if spec.can_test:
        entities |= {
            "open": faults("Open LEDs", "open", "mdi:led-off"),
            "short": faults("Shorted LEDs", "short", "mdi:flash-alert"),
            "self_test": button("Self-test", "self_test", icon="mdi:stethoscope"),
        }
    if "intb" in spec.model.pins:
        entities["intb"] = health(
            "Interrupt line",
            "intb",
            device_class="enum",
            options=list(IntbState),
            icon="mdi:pulse",
            **details("{{ (value_json.interrupt or {}) | tojson }}"),
        )
    if spec.notices_power_loss:
        entities["resets"] = counter("Resets", "resets", "mdi:restart")
    return entities | {each.key: _control(topics, chip, each) for each in spec.controls}


def _control(topics: Topics, chip: str, control: Control) -> Entity:
    """Return the discovery config of the entity for one of a chip's run-time settings."""
    low, high = control.limits or (None, None)
    switch = control.kind == ControlKind.SWITCH
    unless_set = f" | default({control.default})" if control.value(Controls()) is None else ""
    entity = {
        "platform": control.kind,
        "name": control.name,
        "state_topic": topics.chip_state(chip),
        "value_template": f"{{{{ value_json.{control.key}{unless_set} }}}}",
        "command_topic": topics.chip_set(chip),
        "command_template": f'{{"{control.key}": "{{{{ value }}}}"}}',
        "state_on": "True" if switch else None,
        "state_off": "False" if switch else None,
        "min": low,
        "max": high,
        "step": control.step,
        "unit_of_measurement": control.unit,
        "options": control.options,
        "icon": control.icon,
        "entity_category": "config" if control.set_once else None,
    }
    return {key: value for key, value in entity.items() if value is not None}
