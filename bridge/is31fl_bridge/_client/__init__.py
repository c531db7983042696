"""The client side of the MQTT interface: sends requests to a bridge, and displays its state."""
