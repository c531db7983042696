"""The connection to the broker: login, reconnecting, and the broker's limits."""
