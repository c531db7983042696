"""The bridge's own entities, other than its zones."""

from ..._lights.model.events import EventType
from ..._topics import Topics
from ..._util.json import encode
from .chip_entities import Entity

_ALERT_NAMES = (
    "{% set found = namespace(names=[]) %}"
    "{% set alerts = value_json | default({}) %}"
    "{% for name in alerts %}"
    "{% set found.names = found.names + [alerts[name].get('title', name)] %}"
    "{% endfor %}"
    "{{ {'names': found.names, 'alert_ids': alerts | list} | tojson }}"
)


def bridge_entities(topics: Topics) -> dict[str, Entity]:
    """Return the discovery config of the bridge's entities, by the last part of each unique id."""
    return {
        "events": {
            "platform": "event",
            "name": "Events",
            "state_topic": topics.event,
            "event_types": list(EventType),
        },
        "health": {
            "platform": "binary_sensor",
            "name": "Problem",
            "device_class": "problem",
            "entity_category": "diagnostic",
            "state_topic": topics.health,
            "value_template": "{{ 'ON' if value_json.problems else 'OFF' }}",
            "json_attributes_topic": topics.health,
        },
        "online": {
            "platform": "binary_sensor",
            "name": "Connectivity",
            "device_class": "connectivity",
            "entity_category": "diagnostic",
            "state_topic": topics.status,
            "payload_on": "online",
            "payload_off": "offline",
            # Available whatever the status says, since it matters most while that is `offline`.
            "availability": [{"topic": topics.status, "value_template": "online"}],
        },
        "alerts": {
            "platform": "sensor",
            "name": "Alerts",
            "icon": "mdi:alarm-light",
            "state_topic": topics.alerts,
            "value_template": "{{ value_json | length if value_json is defined else none }}",
            "json_attributes_topic": topics.alerts,
            "json_attributes_template": _ALERT_NAMES,
        },
        "dismiss": {
            "platform": "button",
            "name": "Dismiss alerts",
            "icon": "mdi:alarm-light-off",
            "command_topic": topics.request("dismiss"),
            "payload_press": encode({"all": True}),
        },
    }
