"""Following the advice for a missing permission, word for word, must fix the problem."""

import os
import re

import pytest

from tests.guest.manual import systemd_steps
from tests.guest.system import as_owner, run


def error_of(client):
    return client.wait("chip/panel/health", lambda health: health["error"])["error"]


@pytest.mark.parametrize("group", ["i2c", "gpio"])
def test_a_user_outside_the_group(service, client, chips, pins, group):
    run("gpasswd", "--delete", "is31fl", group)
    try:
        service.start(panel=chips["panel"] | {"sdb": "LED_SDB"})
        advice = error_of(client)
        assert advice.endswith(f"`sudo usermod -aG {group} is31fl` and restart the service")
        assert "udev" not in advice
        as_owner(re.search("`(.*)`", advice)[1])
        service.control("restart")
        client.wait("chip/panel/status", "online")
    finally:
        run("gpasswd", "--add", "is31fl", group)


def test_a_gpio_chip_with_no_udev_rule(service, client, chips, pins):
    os.chown(pins.node, 0, 0)
    pins.node.chmod(0o600)
    service.start(panel=chips["panel"] | {"sdb": "LED_SDB"})
    assert f"no group may use {pins.node}, so install the udev rule" in error_of(client)
    as_owner(systemd_steps().permit)
    client.wait("chip/panel/status", "online")
    assert pins.is_high("LED_SDB")
