"""Names that several modules share. Those stored or typed by users must never change."""

import logging
from typing import Final

DOMAIN: Final = "is31fl"
LOGGER: Final = logging.getLogger(__package__)

CONF_BASE_TOPIC: Final = "base_topic"
CONF_BRIDGE_ID: Final = "bridge_id"
DEFAULT_BASE_TOPIC: Final = "is31fl"

MQTT_DOMAIN: Final = "mqtt"  # owns the discovered devices and entities

EVENT_ALERT: Final = "is31fl_alert"
EVENT_BRIDGE_ONLINE: Final = "is31fl_bridge_online"

SUBENTRY_INDICATOR: Final = "indicator"
INDICATOR_PREFIX: Final = "indicator_"

ALL_LEDS: Final = "all"
STEADY: Final = "off"
ALERT_PRESET: Final = "pulse"
PICTURES: Final = "pictures"  # among a bridge's features
