"""Every MQTT topic of a bridge. docs/mqtt.md describes their payloads."""

ANY = "+"  # in place of an id, for a subscription
# Home Assistant keeps its birth message here by default, whatever its discovery prefix is.
DEFAULT_BIRTH = "homeassistant/status"


class Topics:
    """The topics under one bridge's base, `<base_topic>/<id>`, and its discovery topics."""

    def __init__(self, base: str, discovery_prefix: str = "homeassistant") -> None:
        self.base = base
        self.prefix = f"{base}/"
        self.discovery_prefix = discovery_prefix
        self.birth = f"{discovery_prefix}/status"
        self.status = f"{base}/status"
        self.health = f"{base}/health"
        self.info = f"{base}/info"
        self.alerts = f"{base}/alerts"
        self.causes = f"{base}/causes"
        self.event = f"{base}/event"
        self.error = f"{base}/error"
        self.unused = f"{base}/nothing"  # unsubscribing from it is a harmless round trip

    def light_state(self, light: str) -> str:
        """Return the topic of a light's retained state."""
        return f"{self.base}/light/{light}/state"

    def light_set(self, light: str) -> str:
        """Return the topic that takes a light's commands."""
        return f"{self.base}/light/{light}/set"

    def light_text(self, light: str) -> str:
        """Return the topic that takes messages to scroll on a zone."""
        return f"{self.base}/light/{light}/text"

    def chip_state(self, chip: str) -> str:
        """Return the topic of a chip's run-time settings, such as its dimmer."""
        return f"{self.base}/chip/{chip}/state"

    def chip_set(self, chip: str) -> str:
        """Return the topic that changes a chip's run-time settings."""
        return f"{self.base}/chip/{chip}/set"

    def chip_status(self, chip: str) -> str:
        """Return the topic that says whether a chip is online."""
        return f"{self.base}/chip/{chip}/status"

    def chip_health(self, chip: str) -> str:
        """Return the topic of a chip's faults, counters and current."""
        return f"{self.base}/chip/{chip}/health"

    def request(self, name: str) -> str:
        """Return the topic that takes the request of this name."""
        return f"{self.base}/request/{name}"

    def response(self, name: str) -> str:
        """Return the topic of the answers to the request of this name."""
        return f"{self.base}/response/{name}"

    def device(self, unique_id: str) -> str:
        """Return the discovery topic of a Home Assistant device."""
        return f"{self.discovery_prefix}/device/{unique_id}/config"

    def commands(self) -> list[str]:
        """Return the MQTT topic filters that match every command and request."""
        setters = [
            f"{self.base}/{target}/+/set{key}"
            for target in ("light", "alert", "chip")
            for key in ("", "/+")
        ]
        return [*setters, f"{self.base}/light/+/frame", self.light_text(ANY), self.request(ANY)]

    def levels(self, topic: str) -> list[str]:
        """Split a topic at its slashes, after removing the bridge's base topic."""
        return topic.removeprefix(self.prefix).split("/")
