"""Loads the config file into typed settings, or reports every problem in it."""

from .chips import ChipEntry
from .load import Config, load_config
from .mqtt import MqttConfig
from .wiring import Wiring

__all__ = ["ChipEntry", "Config", "MqttConfig", "Wiring", "load_config"]
