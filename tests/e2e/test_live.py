import json
import subprocess
import sys

from tests.support.broker import wait_until
from tests.support.home_assistant.live import ROOT
from tests.support.home_assistant.showcase import DOORBELL

DOOR_RED = "SW1/CS2"
DOOR_BLUE = "SW3/CS2"


def test_an_automation_from_the_blueprint_breathes_on_the_chip_and_reverts(home, bridge):
    def read_chip():
        return bridge.simulated("panel")

    home.call("light.turn_on", entity_id="light.panel_door", rgb_color=[255, 0, 0], brightness=90)
    own_light = wait_until(lambda: read_chip()["light"], "the light")
    assert list(own_light) == [DOOR_RED]

    home.call("input_button.press", entity_id=DOORBELL)

    breathing = wait_until(lambda: (now := read_chip())["breathing"] and now, "the breath")
    assert DOOR_BLUE in breathing["breathing"]
    # Page 2 gives the dot one of the three ABM slots, and B_EN in the configuration runs them.
    assert breathing["registers"]["breath"][2 * 16 + 1] in (1, 2, 3)
    assert breathing["registers"]["function"][0] & 0b10
    wait_until(lambda: read_chip()["light"].get(DOOR_BLUE, 0) > 0.5, "the peak")
    wait_until(
        lambda: (now := read_chip())["breathing"] and DOOR_BLUE not in now["light"], "the rest"
    )

    wait_until(lambda: not bridge.alerts(), "the alert to end")
    wait_until(lambda: read_chip()["light"] == own_light, "the light to go back")
    assert read_chip()["breathing"] == []
    assert home.state("light.panel_door")["attributes"]["brightness"] == 90


def test_an_excluded_light_is_left_out_of_its_device(home, bridge):
    device = home.command("config/entity_registry/get", entity_id="light.panel_door")["device_id"]
    exclude = {"entity_id": ["light.panel_door"]}
    home.command(
        "call_service",
        domain="is31fl",
        service="alert",
        target={"device_id": device, "exclude": exclude},
    )
    assert (bridge.shown("door")["layer"], bridge.shown("mail")["layer"]) == ("own", "alert")


def test_a_scene_restores_leds_that_differ_with_their_chip_after_them(home, bridge):
    levels = {"light.panel_letter_box": 40, "light.panel_garage": 200}
    for light, brightness in levels.items():
        home.call("light.turn_on", entity_id=light, brightness=brightness)
    wait_until(lambda: home.state("light.panel")["attributes"]["brightness"] == 120)
    before = bridge.simulated("panel")["light"]
    home.call("scene.create", scene_id="before", snapshot_entities=[*levels, "light.panel"])
    home.call("light.turn_off", entity_id="light.panel")
    wait_until(lambda: all(home.state(each)["state"] == "off" for each in (*levels, "light.panel")))
    sent = len(bridge.heard("light/panel/set"))

    home.call("scene.turn_on", entity_id="scene.before")

    wait_until(lambda: len(bridge.heard("light/panel/set")) > sent, "the chip's command")
    assert bridge.simulated("panel")["light"] == before


def test_home_assistants_own_store_reads_hacs_json():
    script = (
        "import json, sys;"
        "from homeassistant.components.marketplace.repositories.base import RepositoryManifest;"
        "print(json.dumps(RepositoryManifest.from_dict(json.load(sys.stdin)).manifest))"
    )
    written = (ROOT / "hacs.json").read_text()
    parsed = subprocess.check_output([sys.executable, "-c", script], input=written, text=True)
    assert json.loads(parsed) == json.loads(written)
