"""The bridge's own entities, other than its zones."""

from ..._util.json import encode
from .chip_entities import Entity

EVENT_TYPES = (
    "alert_started",
    "alert_ended",
    "breath_finished",
    "fault_found",
    "fault_cleared",
    "interrupt",
    "chip_lost",
    "chip_restored",
)
_ALERT_NAMES = (
    "{% set found = namespace(names=[]) %}"
    "{% set alerts = value_json | default({}) %}"
    "{% for name in alerts %}"
    "{% set found.names = found.names + [alerts[name].get('title', name)] %}"
    "{% endfor %}"
    "{{ {'names': found.names, 'alert_ids': alerts | list} | tojson }}"
)


def bridge_entities(base: str) -> dict[str, Entity]:
    """By the last part of their unique ids."""
    return {
        "events": {
            "platform": "event",
            "name": "Events",
            "state_topic": f"{base}/event",
            "event_types": EVENT_TYPES,
        },
        "health": {
            "platform": "binary_sensor",
            "name": "Problem",
            "device_class": "problem",
            "entity_category": "diagnostic",
            "state_topic": f"{base}/health",
            "value_template": "{{ 'ON' if value_json.problems else 'OFF' }}",
            "json_attributes_topic": f"{base}/health",
        },
        "online": {
            "platform": "binary_sensor",
            "name": "Connectivity",
            "device_class": "connectivity",
            "entity_category": "diagnostic",
            "state_topic": f"{base}/status",
            "payload_on": "online",
            "payload_off": "offline",
            # Available whatever the status says, since it matters most while that is `offline`.
            "availability": [{"topic": f"{base}/status", "value_template": "online"}],
        },
        "alerts": {
            "platform": "sensor",
            "name": "Alerts",
            "icon": "mdi:alarm-light",
            "state_topic": f"{base}/alerts",
            "value_template": "{{ value_json | length if value_json is defined else none }}",
            "json_attributes_topic": f"{base}/alerts",
            "json_attributes_template": _ALERT_NAMES,
        },
        "dismiss": {
            "platform": "button",
            "name": "Dismiss alerts",
            "icon": "mdi:alarm-light-off",
            "command_topic": f"{base}/request/dismiss",
            "payload_press": encode({"all": True}),
        },
    }
