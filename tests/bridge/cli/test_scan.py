import json

import pytest

from is31fl_bridge import SimulatedBus
from is31fl_bridge._setup import probe
from tests.support.kernel import ADAPTERS, Kernel
from tests.support.memories import MEMORIES, ConstantDevice
from tests.support.neighbours import Multiplexer, Sensor


@pytest.fixture
def kernel(monkeypatch, tmp_path):
    """A Raspberry Pi's bus 1 at 100 kHz, with three chips and an EEPROM."""
    bus = SimulatedBus(0)
    bus.add("IS31FL3733", 0x53)
    bus.add("IS31FL3235A", 0x3C)
    bus.add("IS31FL3196A", 0x67)
    bus.add("IS31FL3733", 0x50).read = lambda _register, count: b"\xff" * count
    kernel = Kernel(bus)
    monkeypatch.setattr("smbus2.smbus2.ioctl", kernel.ioctl)
    monkeypatch.setattr(probe, "ADAPTERS", tmp_path / "sys")
    (tmp_path / "i2c-1").touch()
    node = tmp_path / "sys/i2c-1/device/of_node"
    node.mkdir(parents=True)
    (node / "clock-frequency").write_bytes(bytes.fromhex("000186a0"))
    (tmp_path / "sys/i2c-1/name").write_text("bcm2835\n")
    return kernel


def test_it_names_what_answers_and_changes_nothing(kernel, cli, tmp_path):
    kernel.owned_by_drivers.add(0x57)
    messages = []
    kernel.bus.on_message = messages.append
    code, out, _ = cli("scan")
    lines = out.splitlines()
    assert (code, lines[0]) == (0, f"{tmp_path}/i2c-1, bcm2835, 100 kHz")
    expected = [
        "0x3C  IS31FL3235A, IS31FL3235, IS31FL3236A, IS31FL3236, or an OLED",
        "0x50  reads like an EEPROM",
        "0x53  IS31FL3733, IS31FL3733B, IS31FL3723, IS31FL3736A",
        "0x57  a kernel driver owns",
        "0x67  IS31FL3196A",
        "dtparam=i2c_arm_baudrate=400000",
    ]
    assert all(part in line for part, line in zip(expected, lines[1:], strict=False))
    assert {(m.address, m.register) for m in messages if m.data} == {(0x53, 0xFD), (0x53, 0xFE)}
    assert {m.address >> 4 for m in messages} == {3, 5}


def test_an_adapter_with_no_empty_write_says_so(kernel, cli):
    kernel.adapter = ADAPTERS["raspberry_pi_5"]
    (bus,) = json.loads(cli("scan", "--json").out)
    assert [each["address"] for each in bus["found"]] == [0x50, 0x53]
    assert "cannot be probed" in bus["advice"][0]


def test_an_empty_bus(kernel, cli):
    kernel.bus.chips.clear()
    code, out, _ = cli("scan")
    assert (code, out.splitlines()[1][:17]) == (1, "  nothing answers")


def test_no_bus_and_no_permission_get_their_fixes(cli, monkeypatch, tmp_path):
    code, _, err = cli("scan")
    assert (code, "raspi-config nonint do_i2c 0" in err) == (3, True)

    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr("smbus2.SMBus.open", refuse)
    code, out, _ = cli("scan", "--bus", tmp_path / "i2c-1")
    assert (code, "usermod -aG i2c" in out) == (3, True)


def test_init_offers_what_the_scan_found(kernel, cli, tmp_path):
    del kernel.bus.chips[0x3C]
    assert cli("init", "--offline", typed="\n" * 7).code == 0
    assert f"bus: {tmp_path}/i2c-1\n    address: 0x53" in (tmp_path / "is31fl.yaml").read_text()


@pytest.mark.parametrize("kind", MEMORIES)
def test_no_memory_is_offered_or_changed(kernel, cli, tmp_path, kind):
    memory = MEMORIES[kind](kernel.bus.clock)
    kernel.bus.chips = {0x50: memory}
    (bus,) = json.loads(cli("scan", "--json").out)
    assert [(each["address"], each["models"]) for each in bus["found"]] == [(0x50, [])]
    assert cli("init", "--offline", typed="\n" * 9).code == 2
    assert cli("init", "--offline", typed=f"\n{tmp_path}/i2c-1\n3733" + "\n" * 7).code == 0
    assert "address: 0x51" in (tmp_path / "is31fl.yaml").read_text()
    assert memory.is_unchanged()


@pytest.mark.parametrize("adapter", ["raspberry_pi", "raspberry_pi_5"])
@pytest.mark.parametrize("value", [0x00, 0xFF])
def test_a_bus_that_answers_everywhere_offers_nothing(kernel, cli, adapter, value):
    kernel.adapter = ADAPTERS[adapter]
    kernel.bus.chips = dict.fromkeys(range(0x80), ConstantDevice(kernel.bus.clock, value))
    code, out, _ = cli("scan")
    assert (code, "IS31FL" in out, "answers at every address" in out) == (1, False, True)
    assert kernel.bus.chips[0].writes == 0


@pytest.mark.parametrize(
    ("address", "warning"), [("0x53", ""), ("0x54", "nothing answers at 0x54"), ("0x50", "EEPROM")]
)
def test_init_with_no_questions_warns_of_a_wrong_address(kernel, cli, tmp_path, address, warning):
    chip = ("--bus", tmp_path / "i2c-1", "--model", "3733", "--address", address)
    code, _, err = cli("init", "--yes", "--offline", *chip)
    assert (code, warning in err, bool(err)) == (0, True, bool(warning))


@pytest.mark.parametrize("adapter", ["raspberry_pi", "raspberry_pi_5", "piix4"])
def test_the_known_boards_chips_are_found_with_no_write_to_their_neighbours(kernel, cli, adapter):
    kernel.adapter = ADAPTERS[adapter]
    bus = kernel.bus
    others = {0x31: Sensor(bus.clock), 0x76: Sensor(bus.clock), 0x77: Multiplexer(bus.clock)}
    bus.chips = dict(others)
    for model, address in (("IS31FL3741A", 0x30), ("SN3218", 0x54), ("IS31FL3731", 0x75)):
        bus.add(model, address)
    (report,) = json.loads(cli("scan", "--json").out)
    found = {each["address"]: each["models"][:1] for each in report["found"]}
    assert found.pop(0x54, None) == (None if adapter == "raspberry_pi_5" else ["SN3218"])
    assert ("3218 (0x54)" in report["advice"][0]) == (adapter == "raspberry_pi_5")
    assert found == {0x30: ["IS31FL3741"], 0x31: []} | {
        at: ["IS31FL3731"] for at in (0x75, 0x76, 0x77)
    }
    bus.chips = others
    assert "--model is missing" in cli("init", "--offline", typed="\n" * 12).err
    assert [each.writes for each in others.values()] == [0, 0, 0]


@pytest.mark.parametrize("kind", MEMORIES)
def test_a_memory_is_no_sn3218(kernel, cli, tmp_path, kind):
    memory = MEMORIES[kind](kernel.bus.clock)
    kernel.bus.chips = {0x54: memory}
    assert "0x54  reads like an EEPROM" in cli("scan").out
    typed = f"\n{tmp_path}/i2c-1\npimoroni_piglow" + "\n" * 9
    assert "EEPROM" in cli("init", "--offline", typed=typed).err
    assert memory.is_unchanged()


def test_init_finds_the_board_and_which_way_is_up_by_a_pattern(kernel, cli, tmp_path):
    kernel.bus.chips.clear()
    chip = kernel.bus.add("IS31FL3731", 0x75)
    seen = []
    kernel.bus.on_message = lambda _: seen.append(frozenset(chip.light()))
    wrong = ["Hall", "", "1", "", "", "", "", "y", "n", "0"]
    right = ["2", "", "y", "n", "2"]
    code, out, _ = cli("init", "--offline", typed="\n".join([*wrong, *right, ""]))
    assert (code, "1  pimoroni_led_shim" in out, " map" in out) == (0, True, False)
    written = (tmp_path / "is31fl.yaml").read_text()
    assert "address: 0x75\n    board: pimoroni_matrix_11x7\n    rotate: 90\n" in written
    assert (max(map(len, seen)), chip.light()) == (11 + 3, {})
