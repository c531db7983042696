"""What the tests of the card share."""

PHONE = {"viewport": {"width": 360, "height": 780}, "has_touch": True, "is_mobile": True}


def led(page, name):
    return page.locator(f'is31fl-card [data-led="{name}"]')
