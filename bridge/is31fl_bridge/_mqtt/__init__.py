"""The MQTT side: the connection, and the shape of everything that is published."""
