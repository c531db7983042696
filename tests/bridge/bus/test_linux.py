"""The Linux bus, through the real smbus2 down to a fake ioctl."""

import errno
import logging
import os
import subprocess
import sys

import pytest

from is31fl_bridge import SimulatedBus
from is31fl_bridge._bus.linux import LinuxBus
from tests.support.kernel import ADAPTERS, Kernel, fail
from tests.support.rig import FIVE_CHIPS, one_chip

CHIPS = {
    0x50: "IS31FL3733",
    0x51: "IS31FL3723",
    0x5F: "IS31FL3736A",
    0x64: "IS31FL3196A",
    0x3C: "IS31FL3235A",
}


@pytest.fixture
def device(tmp_path):
    (tmp_path / "i2c-1").touch()
    return tmp_path / "i2c-1"


@pytest.fixture
def kernel(monkeypatch):
    kernel = Kernel(SimulatedBus(0))
    monkeypatch.setattr("smbus2.smbus2.ioctl", kernel.ioctl)
    return kernel


@pytest.fixture
def linux_rig(make_rig, kernel, device):
    def make(body=None, prepare=None):
        def plug_in(rig):
            kernel.bus.clock = rig.clock
            for address, model in CHIPS.items():
                kernel.bus.add(model, address)
            if prepare:
                prepare()

        rig = make_rig((body or one_chip("3733")).replace("sim:instant", str(device)), plug_in)
        rig.run(0.5)
        return rig

    return make


def exercise(rig):
    """Send a mix of commands to the five chips, and return the shorts that a self-test finds."""
    rig.set("all", brightness=90, color="orange")
    rig.set("door", effect="breathe")
    rig.set("left", effect="pulse")
    rig.send("light/last/frame", b"\1\2\3")
    return rig.request("self_test", chip="panel")["chips"]["panel"]["short"]


@pytest.mark.parametrize("adapter", ADAPTERS)
def test_every_adapter_gives_the_same_registers(make_rig, linux_rig, kernel, adapter):
    kernel.adapter = ADAPTERS[adapter]
    direct = make_rig(FIVE_CHIPS)
    through_linux = linux_rig(FIVE_CHIPS)
    expected = next(iter(direct.buses.values())).chips
    expected[0x50].short = {"SW12/CS16"}
    kernel.bus.chips[0x50].short = {"SW12/CS16"}

    assert exercise(through_linux) == exercise(direct) == [{"led": "mail", "output": "SW12/CS16"}]
    for address, chip in kernel.bus.chips.items():
        assert chip.registers() == expected[address].registers()
    assert through_linux.get("chip/panel/health")["bus_errors"] == 0


@pytest.mark.parametrize(
    ("adapter", "sizes"),
    [
        ("raspberry_pi", [194]),
        ("cp2112", [62, 62, 62, 14]),
        ("i801", [34] * 6),
        ("piix4", [3] * 192),
    ],
)
def test_a_full_frame_is_as_short_as_the_adapter_allows(linux_rig, kernel, adapter, sizes):
    kernel.adapter = ADAPTERS[adapter]
    rig = linux_rig()
    wire = []
    kernel.bus.on_message = wire.append
    rig.set("chip", "100")
    assert [message.size for message in wire] == sizes


def test_three_faults_get_three_messages(linux_rig, kernel, device, monkeypatch, caplog):
    device.unlink()
    rig = linux_rig(prepare=lambda: setattr(kernel.bus.chips[0x50], "answering", False))
    rig.run(5)
    device.touch()
    with monkeypatch.context() as denied:  # A file mode would not stop tests that run as root.
        denied.setattr("smbus2.smbus2.os.open", lambda *_: fail(errno.EACCES))
        rig.run(5)
    rig.run(5)
    missing, forbidden, silent = [r.message for r in caplog.records if r.levelno == logging.ERROR]
    assert "does not exist" in missing
    assert "raspi-config" in missing
    assert "usermod -aG i2c" in forbidden
    assert "no answer at 0x50" in silent
    assert "scan" in silent

    kernel.bus.chips[0x50].answering = True
    rig.run(2)
    assert rig.get("chip/chip/status") == "online"


@pytest.mark.parametrize("number", [121, 6, 5, 110, 19])
def test_a_failure_at_each_write_of_a_frame_and_then_for_10_seconds(
    linux_rig, kernel, caplog, number
):
    kernel.no_answer = number
    rig = linux_rig(FIVE_CHIPS)
    chip = kernel.bus.chips[0x50]
    for index in range(5):
        left = [index]

        def count_down(message, left=left):
            if message.address == 0x50:
                chip.answering = left[0] != 0
                left[0] -= 1

        kernel.bus.on_message = count_down
        rig.set("panel", brightness=10 + index)
        rig.run(0.2)
        assert list(chip.light().values()) == [(10 + index) / 255] * 5
    assert rig.get("chip/panel/health")["bus_errors"] == 5
    assert rig.heard("chip/panel/status") == ["online"]

    kernel.bus.on_message = None
    chip.answering = False
    rig.set("all", "200")
    rig.run(10)
    assert "no answer" in rig.get("chip/panel/health")["error"]
    assert kernel.bus.chips[0x3C].light()["OUT1"] == 200 / 255
    chip.answering = True
    rig.run(2)
    assert list(chip.light().values()) == [200 / 255] * 5
    assert len([r for r in caplog.records if r.levelno >= logging.WARNING]) == 1


def test_lost_arbitration_is_tried_again(linux_rig, kernel):
    rig = linux_rig()
    losses = [errno.EAGAIN] * 2
    kernel.before_transfer = lambda: losses and fail(losses.pop())
    rig.set("chip_sw1_cs1", "ON")
    assert kernel.bus.chips[0x50].light() == {"SW1/CS1": 1}
    assert rig.get("chip/chip/health")["bus_errors"] == 0


@pytest.mark.parametrize("number", [errno.ENODEV, errno.EIO])
def test_a_usb_adapter_that_leaves_and_returns(linux_rig, kernel, device, number):
    rig = linux_rig(FIVE_CHIPS)
    rig.set("all", "50")
    device.rename(device.with_name("gone"))
    kernel.before_transfer = lambda: fail(number)
    rig.run(5)
    assert {rig.get(f"chip/{chip}/status") for chip in ("panel", "bar")} == {"offline"}

    device.touch()
    kernel.before_transfer = None
    for chip in kernel.bus.chips.values():
        chip.power_cycle()
    rig.run(2)
    assert all(set(chip.light().values()) == {50 / 255} for chip in kernel.bus.chips.values())


@pytest.mark.parametrize(
    "contents", [b"\xff" * 256, bytes(range(256)), bytes(0xC0) + b"\x12" + bytes(63)]
)
def test_an_eeprom_is_never_written(linux_rig, kernel, contents):
    wire = []

    def swap_in_eeprom():
        kernel.bus.chips[0x50].read = lambda register, count: contents[register : register + count]
        kernel.bus.on_message = wire.append

    rig = linux_rig(prepare=swap_in_eeprom)
    rig.set("chip", "ON")
    rig.run(40)
    rig.stop()
    assert "EEPROM" in rig.get("chip/chip/health")["error"]
    assert wire
    assert not [message for message in wire if message.data]


def test_the_eeprom_guard_can_be_overridden(make_rig):
    rig = make_rig(one_chip("3733", "eeprom_guard: false"))
    assert not [message for message in rig.wire if message.register == 0xC0]
    assert rig.get("chip/chip/status") == "online"


def test_a_kernel_drivers_address_is_left_alone(linux_rig, kernel):
    kernel.owned_by_drivers = {0x50}
    rig = linux_rig()
    assert "a kernel driver owns 0x50" in rig.get("chip/chip/health")["error"]
    assert kernel.bus.chips[0x50].bytes_received == 0


OTHER_BRIDGE = """
import sys, smbus2.smbus2
from is31fl_bridge._bus.linux import LinuxBus
smbus2.smbus2.ioctl = lambda *_: None
LinuxBus(sys.argv[1]).claim(0x50)
print(flush=True)
sys.stdin.read()
"""


def test_two_bridges_cannot_drive_one_chip(linux_rig, kernel, device):
    command = [sys.executable, "-c", OTHER_BRIDGE, device]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        assert other.stdout.readline()
        rig = linux_rig(FIVE_CHIPS)
        assert "another bridge drives 0x50" in rig.get("chip/panel/health")["error"]
        assert kernel.bus.chips[0x50].bytes_received == 0
        assert rig.get("chip/keys/status") == "online"
    rig.run(2)
    assert rig.get("chip/panel/status") == "online"


@pytest.mark.parametrize(
    ("adapter", "answers"), [("raspberry_pi", [True, False]), ("raspberry_pi_5", [None, None])]
)
def test_an_empty_write_where_the_adapter_has_one(kernel, device, adapter, answers):
    kernel.adapter = ADAPTERS[adapter]
    kernel.bus.add("IS31FL3235A", 0x3C)
    bus = LinuxBus(os.fspath(device))
    bus.claim(0x3C)
    assert [bus.touch(0x3C), bus.touch(0x3D)] == answers
    bus.close()
