"""A bridge with something of each kind, and a dashboard for it."""

from tests.support.broker import wait_until

DASHBOARD = "led-bridge"
INDICATOR = "light.hall_panel_indicator"
DOORBELL = "input_button.doorbell"

SHOWCASE = {
    "id": "hall",
    "name": "Hall panel",
    "chips": {
        "panel": {
            "name": "Panel",
            "model": "IS31FL3733",
            "bus": "sim",
            "address": 0x50,
            "leds": {
                "status": {
                    "name": "Status",
                    "red": "SW1/CS1",
                    "green": "SW2/CS1",
                    "blue": "SW3/CS1",
                },
                "door": {"name": "Door", "red": "SW1/CS2", "green": "SW2/CS2", "blue": "SW3/CS2"},
                "washer": {
                    "name": "Washer",
                    "red": "SW1/CS3",
                    "green": "SW2/CS3",
                    "blue": "SW3/CS3",
                },
                "mail": {"name": "Letter box", "output": "SW1/CS4", "tint": "orange"},
                "garage": {"name": "Garage", "output": "SW1/CS5"},
            },
        },
        "matrix": {
            "name": "Matrix",
            "model": "IS31FL3723",
            "bus": "sim",
            "address": 0x5F,
            "grid": {"columns": 14, "rows": 4, "output": "SW1/CS1"},
        },
        "bar": {"name": "Bar", "model": "IS31FL3235A", "bus": "sim", "address": 0x3C},
        "wall": {"name": "Wall", "board": "adafruit_rgb_matrix_13x9", "bus": "sim"},
        "wheel": {"name": "Wheel", "board": "pimoroni_rgb_encoder_wheel", "bus": "sim"},
    },
    "zones": {"front": {"name": "Front", "leds": ["status", "door"]}},
}


def set_up_showcase(home, broker_port):
    """Add MQTT, the component, a doorbell automation from the blueprint, and the dashboard."""
    home.connect_to_broker(broker_port)
    home.confirm_bridge()
    wait_until(lambda: home.state(INDICATOR)["state"] == "off", "the indicator")
    inputs = {"source": DOORBELL, "lights": {"entity_id": "light.panel_door"}, "duration": 5}
    blueprint = {"path": "is31fl/alert_on_event.yaml", "input": inputs}
    home.rest(
        "/api/config/automation/config/doorbell", {"alias": "Doorbell", "use_blueprint": blueprint}
    )
    wait_until(lambda: home.state("automation.doorbell")["state"] == "on", "the automation")
    entities = [INDICATOR, DOORBELL, "input_boolean.leak"]
    home.save_dashboard(
        DASHBOARD, [{"type": "custom:is31fl-card"}, {"type": "entities", "entities": entities}]
    )


def light_up(bridge):
    lights = {
        "status": {"color": [0, 220, 90]},
        "washer": {"color": [255, 140, 0], "effect": "breathe"},
        "mail": {"brightness": 160},
        **{f"bar_out{n}": {"brightness": 14 * n} for n in range(1, 19)},
    }
    for name, light in bridge.last("info")["lights"].items():
        if light.get("chip") == "matrix" and sum(light["position"]) % 6 < 3:
            lights[name] = {"brightness": (30, 110, 255)[int(sum(light["position"]) % 6)]}
    bridge.request("set", lights=lights)
