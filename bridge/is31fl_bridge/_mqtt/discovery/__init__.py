"""Home Assistant's MQTT discovery: its payloads, and the clean-up of old ones."""
