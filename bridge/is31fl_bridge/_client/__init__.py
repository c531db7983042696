"""The other side of the MQTT interface: talking to a running bridge, and drawing it."""
