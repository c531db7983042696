import pytest
from playwright.sync_api import expect

from tests.e2e.card import PHONE, locate_led
from tests.support.broker import wait_until
from tests.support.home_assistant.showcase import DASHBOARD

TALL = {"viewport": {"width": 1100, "height": 1700}}


def find_centre(page, name):
    box = locate_led(page, name).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_the_card_draws_pictures_and_a_ring(bridge, visit, screenshot):
    page = visit(DASHBOARD, device_scale_factor=2, **TALL)
    bridge.request("alert", name="Doorbell", lights="wall", icon="bell", color="yellow")
    bridge.request("alert", name="Battery", lights="wheel", bar=70, color="lime")
    expect(page.locator('is31fl-card [data-led^="wall"] .glow')).to_have_count(38)
    expect(page.locator('is31fl-card [data-led^="wheel"] .glow')).to_have_count(17)
    top, right, bottom = (find_centre(page, f"wheel_r1_c{number}") for number in (1, 7, 13))
    assert right == pytest.approx(
        (top[0] + (bottom[1] - top[1]) / 2, (top[1] + bottom[1]) / 2), abs=1
    )
    screenshot(page.locator("is31fl-card"), "card-pictures")

    bridge.request("alert", name="Doorbell", lights="wall", text="<img src=x> Washer done")
    glow = locate_led(page, "wall_r5_c7").locator(".glow")
    for count in (0, 1, 0, 1):
        expect(glow).to_have_count(count)


def test_dragging_over_leds_saves_a_zone(home, bridge, visit, screenshot):
    page = visit(DASHBOARD, **TALL)
    page.mouse.move(*find_centre(page, "wall_r2_c4"))
    page.mouse.down()
    page.mouse.move(*find_centre(page, "wall_r5_c9"), steps=3)
    page.mouse.move(*find_centre(page, "wall_r1_c2"), steps=3)
    page.mouse.up()
    locate_led(page, "door").click()
    expect(page.get_by_text("7 selected")).to_be_visible()
    page.get_by_label("Name of the zone").fill("<b>Corner</b>")
    screenshot(page.locator("is31fl-card"), "card-zone")
    page.get_by_role("button", name="Save").click()

    zone = wait_until(lambda: bridge.last("info")["lights"].get("b_corner_b"), "the zone")
    assert zone["leds"] == [*(f"wall_r{y}_c{x}" for y in (1, 2) for x in (2, 3, 4)), "door"]
    phone = visit(DASHBOARD, **PHONE)
    phone.get_by_role("button", name="New zone").tap()
    locate_led(phone, "wall_r9_c1").tap()
    expect(phone.get_by_text("1 selected")).to_be_visible()
    screenshot(phone, "card-zone-phone")
    phone.get_by_role("button", name="Delete the zone <b>Corner</b>").tap()
    wait_until(lambda: "b_corner_b" not in bridge.last("info")["lights"], "the deletion")
