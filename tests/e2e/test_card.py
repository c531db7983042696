import re

import pytest
import yaml
from playwright.sync_api import expect

from tests.e2e.card import PHONE, locate_led
from tests.support.broker import wait_until
from tests.support.home_assistant.live import ROOT
from tests.support.home_assistant.showcase import DASHBOARD, INDICATOR, light_up


def count_animations(page, name):
    return locate_led(page, name).evaluate("led => led.getAnimations({subtree: true}).length")


@pytest.mark.parametrize(
    ("name", "options"),
    [("light", {}), ("dark", {"color_scheme": "dark"}), ("phone", PHONE)],
)
def test_the_card_shows_an_alert_and_an_open_led(bridge, visit, screenshot, name, options):
    page = visit(DASHBOARD, device_scale_factor=2, **options)
    card = page.locator("is31fl-card")
    expect(locate_led(page, "door")).to_have_accessible_name("Door: off")

    light_up(bridge)
    slow = {"rise": 0.21, "hold": 13.44, "fall": 0.21}
    bridge.request("alert", name="doorbell", lights=["door"], color=[0, 0, 255], effect=slow)
    bridge.break_leds("panel", open=["SW1/CS5"])

    expect(locate_led(page, "door")).to_have_accessible_name(
        "Door: alert doorbell, breathing in hardware"
    )
    expect(locate_led(page, "door").locator(".glow")).to_have_css(
        "background-color", "rgb(0, 0, 255)"
    )
    assert count_animations(page, "door") == 1
    expect(locate_led(page, "garage")).to_have_class(re.compile("faulty"))
    expect(card.locator(".fault")).to_have_text("Garage does not light (open circuit at SW1/CS5)")
    assert card.evaluate("card => card.scrollWidth <= card.clientWidth")
    screenshot(card, f"card-{name}")

    card.get_by_role("button", name="Dismiss doorbell").click()
    expect(locate_led(page, "door")).to_have_accessible_name("Door: off")
    assert bridge.alerts() == {}


def test_the_keyboard_reaches_and_opens_a_light(bridge, visit):
    page = visit(DASHBOARD)
    locate_led(page, "status").focus()
    page.keyboard.press("Tab")
    expect(page.get_by_label("Dimmer of Matrix")).to_be_focused()
    for key in ("Shift+Tab", "ArrowRight"):
        page.keyboard.press(key)
    expect(locate_led(page, "door")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.locator("ha-more-info-dialog").get_by_text("Door").first).to_be_visible()


def test_an_led_with_a_disabled_entity_has_controls(bridge, visit, screenshot):
    page = visit(DASHBOARD, **PHONE)
    locate_led(page, "matrix_r2_c3").tap()
    controls = page.locator("is31fl-card .controls")
    controls.get_by_label("Brightness").fill("50")
    expect(locate_led(page, "matrix_r2_c3")).to_have_accessible_name(re.compile("on at 5.%"))
    wait_until(lambda: list(bridge.simulated("matrix")["light"]) == ["SW2/CS3"])
    screenshot(page, "card-controls")
    controls.get_by_role("button", name="Off").tap()
    expect(locate_led(page, "matrix_r2_c3")).to_have_accessible_name(re.compile("off$"))


def test_a_finger_that_missed_a_small_dot_can_step_to_its_neighbour(bridge, visit):
    page = visit(DASHBOARD, **PHONE)
    locate_led(page, "matrix_r2_c3").tap()
    controls = page.locator("is31fl-card .controls")
    controls.get_by_role("button", name="LED to the right").tap()
    controls.get_by_role("button", name="On", exact=True).tap()
    wait_until(lambda: list(bridge.simulated("matrix")["light"]) == ["SW2/CS4"])


def test_a_tap_on_a_covered_led_shows_its_alert(bridge, visit, screenshot):
    page = visit(DASHBOARD, **PHONE)
    bridge.request("alert", name="Leak in the cellar", lights=["door"], color="red")
    expect(locate_led(page, "door")).to_have_class(re.compile("alerting"))
    locate_led(page, "door").tap()
    controls = page.locator("is31fl-card .controls")
    expect(controls).to_contain_text("Leak in the cellar")
    screenshot(page, "card-alert")
    controls.get_by_role("button", name="Dismiss").tap()
    expect(controls.get_by_label("Brightness")).to_be_visible()
    assert bridge.alerts() == {}


def test_the_dimmer_the_power_a_tint_and_a_fade_are_drawn(bridge, visit):
    page = visit(DASHBOARD)
    glow = locate_led(page, "mail").locator(".glow")
    bridge.request("set", lights={"mail": {"brightness": 255}})
    expect(glow).to_have_css("background-color", "rgb(255, 165, 0)")
    expect(glow).to_have_css("opacity", "1")

    page.get_by_label("Dimmer of Panel").fill("10")
    expect(glow).to_have_css("opacity", re.compile(r"^0\.4"))
    page.get_by_label("Dimmer of Panel").fill("100")
    power = page.get_by_role("switch", name="Power of Panel")
    power.click()
    expect(glow).to_have_count(0)
    assert bridge.simulated("panel")["light"] == {}
    power.click()
    expect(glow).to_have_css("opacity", "1")

    bridge.request("set", lights={"mail": {"state": "OFF", "transition": 600}})
    expect(glow).to_have_css("opacity", re.compile(r"^0\.9"))


def test_empty_rows_are_closed_up(bridge, visit, screenshot):
    garage = bridge.config["chips"]["panel"]["leds"]["garage"]
    garage["position"] = [15, 11]
    bridge.restart()
    try:
        page = visit(DASHBOARD)
        grid = page.locator("is31fl-card .grid").first
        expect(grid).to_have_css("--rows", "2")
        expect(grid).to_have_css("--columns", "5")
        screenshot(page.locator("is31fl-card"), "card-closed-up")
    finally:
        del garage["position"]
        bridge.restart()


def test_frames_and_staggered_breaths_are_drawn(bridge, visit):
    page = visit(DASHBOARD)
    bridge.request("set", lights={"status": {"effect": "color_cycle"}})
    glows = locate_led(page, "status").locator(".glow")
    expect(glows).to_have_count(3)

    def is_frame_drawn():
        # One frame shows for 3 seconds, which a busy browser can miss.
        bridge.send("light/front/frame", bytes([0, 255, 0, 0, 0, 0]))
        colors = glows.evaluate_all("all => all.map(g => getComputedStyle(g).backgroundColor)")
        return colors == ["rgb(0, 255, 0)"]

    wait_until(is_frame_drawn, "the frame")
    expect(glows).to_have_count(3)


def test_names_stay_text_and_the_card_outlives_restarts(home, bridge, visit):
    page = visit(DASHBOARD)
    card = page.locator("is31fl-card")
    expect(locate_led(page, "garage")).to_be_visible()
    garage = bridge.config["chips"]["panel"]["leds"]["garage"]
    markup = "<i>Garage</i>"

    bridge.stop()
    expect(card.get_by_role("status")).to_have_text("The bridge is offline.")
    garage["name"] = markup
    bridge.start()
    bridge.break_leds("panel", short=["SW1/CS5"])

    expect(locate_led(page, "garage")).to_have_text(markup)
    expect(card.locator(".fault")).to_contain_text(markup)
    expect(card.locator("i")).to_have_count(0)

    garage["name"] = "Garage"
    bridge.restart()
    [entry] = home.entries("is31fl")
    home.rest(f"/api/config/config_entries/entry/{entry['entry_id']}/reload", {})
    home.call("light.turn_on", entity_id=INDICATOR)
    expect(card.locator(".alert")).to_contain_text("Hall panel indicator")


def test_the_example_of_the_docs_and_the_visual_editor(home, bridge, visit, screenshot):
    page_text = (ROOT / "docs/home-assistant.md").read_text()
    example = yaml.safe_load(re.search(r"```yaml\n(type: .*?)```", page_text, re.DOTALL)[1])
    home.save_dashboard("from-docs", [example])
    page = visit("from-docs/0?edit=1")
    expect(page.locator("is31fl-card h2")).to_have_text("Hall")
    expect(page.locator("is31fl-card section")).to_have_count(1)

    page.locator("hui-card-options").get_by_role("button", name="Edit").click()
    editor = page.locator("is31fl-card-editor")
    editor.get_by_role("textbox", name="Title").fill("Landing")
    editor.get_by_text("Bar", exact=True).click()
    expect(page.locator("hui-dialog-edit-card is31fl-card section")).to_have_count(2)
    screenshot(page, "card-editor")
    page.get_by_role("button", name="Save").click()

    def read_saved_card():
        return home.command("lovelace/config", url_path="from-docs")["views"][0]["cards"][0]

    wait_until(
        lambda: read_saved_card() == example | {"title": "Landing", "chips": ["panel", "bar"]}
    )
