"""The whole MQTT interface: the connection, commands and requests in, states and discovery out."""
