"""The fix that is offered for a bus that cannot be opened."""

import errno
import grp
import os
import pwd
import stat
from pathlib import Path
from types import SimpleNamespace

import pytest

from is31fl_bridge import BusError
from is31fl_bridge._bus.linux import LinuxBus
from tests.support.kernel import fail

DEPLOY = Path(__file__).parents[3] / "bridge/deploy"


def advice(path):
    """Return the error message from opening the bus at `path`."""
    with pytest.raises(BusError) as raised:
        LinuxBus(str(path)).claim(0x50)
    return str(raised.value)


@pytest.fixture
def denied_advice(monkeypatch):
    """Return a function that gives the advice for user `leds` at a node that denies access."""
    monkeypatch.setattr(pwd, "getpwuid", lambda _: SimpleNamespace(pw_name="leds"))
    monkeypatch.setattr(grp, "getgrgid", lambda _: SimpleNamespace(gr_name="plugdev"))

    def get_advice(group=46, mode=0o660, number=errno.EACCES):
        node = SimpleNamespace(st_gid=group, st_mode=stat.S_IFCHR | mode)
        with monkeypatch.context() as patch:
            patch.setattr("smbus2.SMBus.open", lambda *_: fail(number))
            patch.setattr(Path, "stat", lambda *_, **__: node)
            return advice("/dev/i2c-99")

    return get_advice


def test_the_user_and_the_nodes_group_are_named(denied_advice):
    assert denied_advice().endswith("run `sudo usermod -aG plugdev leds` and log in again")


def test_a_service_is_restarted_but_not_a_terminal_that_systemd_started(denied_advice, monkeypatch):
    monkeypatch.setenv("SYSTEMD_EXEC_PID", str(os.getpid()))
    assert denied_advice().endswith("`sudo usermod -aG plugdev leds` and restart the service")
    monkeypatch.setenv("SYSTEMD_EXEC_PID", str(os.getppid()))
    assert denied_advice().endswith("log in again")


@pytest.mark.parametrize(("group", "mode"), [(0, 0o600), (0, 0o660), (46, 0o640)])
def test_a_node_that_no_group_may_use_needs_the_udev_rule(denied_advice, group, mode):
    (rule,) = DEPLOY.glob("*.rules")
    assert rule.name in denied_advice(group, mode)
    assert "usermod -aG i2c leds" in denied_advice(group, mode)


def test_no_group_helps_against_a_device_policy(denied_advice):
    assert "DeviceAllow" in denied_advice(number=errno.EPERM)
    assert "usermod" not in denied_advice(number=errno.EPERM)


def test_a_user_with_no_name(denied_advice, monkeypatch):
    monkeypatch.setattr(pwd, "getpwuid", {}.__getitem__)
    assert f"plugdev {os.geteuid()}`" in denied_advice()


def test_a_missing_bus_lists_the_buses_that_exist(tmp_path):
    assert "turn I2C on" in advice(tmp_path / "i2c-7")
    for name in ("i2c-20", "i2c-3", "i2c-leds"):
        (tmp_path / name).touch()
    assert "the buses here are 3, 20:" in advice(tmp_path / "i2c-7")
    assert "raspi-config" not in advice(tmp_path / "i2c-7")
    # A Raspberry Pi has its HDMI buses even while the bus on its pin header is off.
    assert "raspi-config" in advice(tmp_path / "i2c-1")
