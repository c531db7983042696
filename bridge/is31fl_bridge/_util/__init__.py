"""Small general helpers, which know nothing of LEDs or MQTT."""
