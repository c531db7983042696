"""Constants that several modules share. Values that users store or type must never change."""

import logging
from typing import Final

DOMAIN: Final = "is31fl"
LOGGER: Final = logging.getLogger(__package__)

CONF_BASE_TOPIC: Final = "base_topic"
CONF_BRIDGE_ID: Final = "bridge_id"
DEFAULT_BASE_TOPIC: Final = "is31fl"

MQTT_DOMAIN: Final = "mqtt"  # the integration that owns the discovered devices and entities

EVENT_ALERT: Final = "is31fl_alert"
EVENT_BRIDGE_ONLINE: Final = "is31fl_bridge_online"

SUBENTRY_INDICATOR: Final = "indicator"
INDICATOR_PREFIX: Final = "indicator_"

ALL_LEDS: Final = "all"  # the zone of all LEDs of a bridge
STEADY: Final = "off"  # the effect that does not breathe
ALERT_PRESET: Final = "pulse"  # the default effect of an alert

ATTR_URGENT: Final = "urgent"
