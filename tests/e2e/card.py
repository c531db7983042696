"""Helpers that the card's tests share."""

PHONE = {"viewport": {"width": 360, "height": 780}, "has_touch": True, "is_mobile": True}


def locate_led(page, name):
    """Return the locator of an LED's button on the card."""
    return page.locator(f'is31fl-card [data-led="{name}"]')
