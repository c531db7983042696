"""The state that the bridge publishes: lights, alerts, health and `info`."""
