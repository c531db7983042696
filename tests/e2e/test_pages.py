"""Home Assistant's own pages and forms, as a new user meets them."""

import json

import pytest
from playwright.sync_api import expect

from tests.support.broker import wait_until
from tests.support.home_assistant.showcase import INDICATOR

INTEGRATION = "config/integrations/integration/is31fl"
FORM_STATE = "panel-dev-action-state-service-data"


def pick(page, opener, text):
    """Open one of Home Assistant's pickers, search it, and choose the match."""
    opener.click()
    page.locator("ha-picker-combo-box input").fill(text)
    page.locator("ha-picker-combo-box").get_by_text(text, exact=True).first.click(force=True)
    expect(page.locator("ha-picker-combo-box")).to_have_count(0)


@pytest.mark.parametrize(("action", "layer"), [("Raise alert", "alert"), ("Breathe", "own")])
def test_an_actions_form_sends_what_it_shows(bridge, visit, screenshot, action, layer):
    page = visit("config/tools/action")
    pick(page, page.get_by_role("button", name="Action", exact=True), action)
    rows = page.locator("ha-settings-row")
    colour = rows.filter(has=page.get_by_text("Colour", exact=True)).first
    brightness = rows.filter(has=page.get_by_text("Brightness", exact=True)).first
    for row in (colour, brightness):
        box = row.get_by_role("checkbox")
        if box.is_checked():
            row.locator("ha-checkbox").click()
            expect(box).not_to_be_checked()
        row.locator("ha-checkbox").click()
        expect(box).to_be_checked()
    expect(colour.locator("input[type=color]")).to_have_value("#ffffff")
    expect(brightness.get_by_role("spinbutton")).to_have_value("100")
    screenshot(page, f"action-{layer}")
    form = json.loads(page.evaluate(f"localStorage['{FORM_STATE}']"))
    assert form["data"].keys() <= {"rgb_color", "brightness_pct", "preset", "priority"}

    form["target"] = {"entity_id": "light.panel_door"}
    page.evaluate(f"form => localStorage['{FORM_STATE}'] = form", json.dumps(form))
    page.reload()
    page.get_by_role("button", name="Perform action").click()

    shown = wait_until(lambda: (now := bridge.shown("door"))["state"] == "ON" and now, "the light")
    assert (shown["layer"], shown["brightness"], shown["engine"]) == (layer, 255, "hardware")
    assert shown["color"] == {"r": 255, "g": 255, "b": 255}


def test_an_indicator_for_a_limit(home, bridge, add_sensor, indicator_cleanup, visit, screenshot):
    set_reading = add_sensor("sensor.stale_air", "600", unit_of_measurement="ppm")
    page = visit(INTEGRATION, viewport={"width": 1100, "height": 1300})
    page.get_by_role("button", name="Add indicator").first.click()
    form = page.locator("dialog-data-entry-flow")
    form.get_by_role("textbox", name="Name").fill("Open a window")
    pick(page, form.get_by_role("button", name="Add", exact=True), "Front")
    pick(page, form.get_by_role("button", name="Follow an entity"), "Stale air")
    form.get_by_role("button", name="Next").click()
    form.get_by_role("spinbutton", name="On above").fill("1000")
    form.get_by_role("spinbutton", name="Margin").fill("100")
    screenshot(form.get_by_role("dialog"), "indicator")
    form.get_by_role("button", name="Submit").click()
    wait_until(lambda: home.state("light.open_a_window")["state"] == "off", "the indicator")

    set_reading("1200")

    wait_until(lambda: bridge.shown("door")["layer"] == "alert", "the alert")
    assert bridge.shown("door")["engine"] == "hardware"


def test_the_integrations_page_leads_to_an_alert_and_its_end(home, bridge, visit, screenshot):
    bridge.break_leds("panel", open=["SW2/CS1"])
    home.call("light.turn_on", entity_id=INDICATOR)
    page = visit(INTEGRATION)
    status = page.get_by_text("Needs attention: see Repairs")
    expect(status).to_be_visible()
    screenshot(page.locator("ha-config-entry-row"), "integration")
    status.click(force=True)
    page.get_by_role("link", name="Hall panel", exact=True).click()
    expect(page.get_by_text("The alert Hall panel indicator started").first).to_be_visible()
    screenshot(page, "device")

    page.get_by_role("button", name="Press").click()

    wait_until(lambda: home.state(INDICATOR)["state"] == "off", "the dismissal")
    repair = "The green of Status does not light (open circuit at SW2/CS1)"
    expect(visit("config/repairs").get_by_text(repair)).to_be_visible()
