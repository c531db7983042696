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
    with pytest.raises(BusError) as raised:
        LinuxBus(str(path)).claim(0x50)
    return str(raised.value)


@pytest.fixture
def refused(monkeypatch):
    """The advice for the user `leds`, at a node of some group and mode."""
    monkeypatch.setattr(pwd, "getpwuid", lambda _: SimpleNamespace(pw_name="leds"))
    monkeypatch.setattr(grp, "getgrgid", lambda _: SimpleNamespace(gr_name="plugdev"))

    def ask(group=46, mode=0o660, number=errno.EACCES):
        node = SimpleNamespace(st_gid=group, st_mode=stat.S_IFCHR | mode)
        with monkeypatch.context() as patch:
            patch.setattr("smbus2.SMBus.open", lambda *_: fail(number))
            patch.setattr(Path, "stat", lambda *_, **__: node)
            return advice("/dev/i2c-99")

    return ask


def test_the_user_and_the_nodes_group_are_named(refused):
    assert refused().endswith("run `sudo usermod -aG plugdev leds` and log in again")


def test_a_service_is_restarted_but_not_a_terminal_that_systemd_started(refused, monkeypatch):
    monkeypatch.setenv("SYSTEMD_EXEC_PID", str(os.getpid()))
    assert refused().endswith("`sudo usermod -aG plugdev leds` and restart the service")
    monkeypatch.setenv("SYSTEMD_EXEC_PID", str(os.getppid()))
    assert refused().endswith("log in again")


@pytest.mark.parametrize(("group", "mode"), [(0, 0o600), (0, 0o660), (46, 0o640)])
def test_a_node_that_no_group_may_use_needs_the_udev_rule(refused, group, mode):
    (rule,) = DEPLOY.glob("*.rules")
    assert rule.name in refused(group, mode)
    assert "usermod -aG i2c leds" in refused(group, mode)


def test_no_group_helps_against_a_device_policy(refused):
    assert "DeviceAllow" in refused(number=errno.EPERM)
    assert "usermod" not in refused(number=errno.EPERM)


def test_a_user_with_no_name(refused, monkeypatch):
    monkeypatch.setattr(pwd, "getpwuid", {}.__getitem__)
    assert f"plugdev {os.geteuid()}`" in refused()


def test_a_missing_bus_gets_the_buses_that_exist(tmp_path):
    assert "turn I2C on" in advice(tmp_path / "i2c-7")
    for name in ("i2c-20", "i2c-3", "i2c-leds"):
        (tmp_path / name).touch()
    assert "the buses here are 3, 20:" in advice(tmp_path / "i2c-7")
    assert "raspi-config" not in advice(tmp_path / "i2c-7")
    # A Pi has its HDMI buses even while that of its header is off.
    assert "raspi-config" in advice(tmp_path / "i2c-1")
