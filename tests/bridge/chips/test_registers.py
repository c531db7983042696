"""Settings and outputs, against the datasheets' register tables and worked examples."""

import re

import pytest

from is31fl_bridge._chips.registry import MODELS
from tests.support.rig import one_chip


def changes(before, after):
    return {
        (page, register): new
        for page in after
        for register, (old, new) in enumerate(zip(before[page], after[page], strict=True))
        if old != new
    }


def pwm_register(model, output):
    if output.startswith("OUT"):
        return "main", int(output[3:]) + (6 if "3196" in model else 4 if "3235" in model else 0)
    row, column = (int(part) - 1 for part in re.findall(r"\d+", output))
    if "3731" in model:
        return "frame1", 0x24 + 16 * row + column
    if "3741" in model:
        index = 30 * row + column if column < 30 else 270 + 9 * row + column - 30
        return ("pwm1", index) if index < 180 else ("pwm2", index - 180)
    gaps = column if "3736" in model else 2 * (column >= 6) if "3737" in model else 0
    return "pwm", 16 * row + column + gaps


@pytest.mark.parametrize("model", MODELS)
def test_each_output_alone_changes_exactly_its_register(make_rig, model):
    rig = make_rig(one_chip(model))
    chip = rig.chip()
    dark = chip.registers()
    for output in chip.outputs:
        light = f"chip_{re.sub('[/-]', '_', output.lower())}"
        rig.set(light, "181")
        assert changes(dark, chip.registers()) == {pwm_register(model, output): 0b10110101}
        assert chip.light() == {output: pytest.approx(181 / 255)}
        rig.set(light, "OFF")


@pytest.mark.parametrize(
    ("model", "settings", "light", "level", "milliamps"),
    [
        ("3733", [], "chip_sw1_cs1", 181, 2.34),
        ("3723", [], "chip_sw1_cs1", 255, 3.27),
        ("3736A", [], "chip_sw1_cs1", 181, 2.34),
        ("3733", ["current_limit: 1000"], "chip", 255, 632.5),
        ("3235A", [], "chip_out1", 255, 23),
        ("3235A", ["set_resistor: 2k"], "chip_out1", 255, 38),
        ("3235A", ["output_current: {OUT1: 11.5}"], "chip_out1", 255, 11.5),
        ("3236A", [], "chip_out36", 255, 23),
        ("SN3218", [], "chip_out1", 181, 23 * 181 / 256),
        ("3731", [], "chip_c1_1", 255, 3.2),
        ("3731", ["set_resistor: 40k"], "chip", 255, 144 * 64.7 / 40),
        ("3741A", ["current_limit: 2000"], "chip", 255, 351 * 3.75),
        ("3741A", [], "chip_sw1_cs1", 181, 2.65),  # the datasheet's own sum slips to 2.54
        ("3741A", ["scan_lines: 3"], "chip_sw1_cs1", 255, 3 * 3.75),
        ("3741A", ["output_current: {SW1/CS1: 18.93}"], "chip_sw1_cs1", 255, 18.93 / 10.125),
        ("3196A", [], "chip_out1", 181, 20 * 181 / 256),
    ],
)
def test_current_matches_the_worked_examples(make_rig, model, settings, light, level, milliamps):
    rig = make_rig(one_chip(model, *settings))
    rig.set(light, brightness=level)
    rig.run(6)
    assert rig.get("chip/chip/health")["current_ma"] == pytest.approx(milliamps, rel=0.02)


@pytest.mark.parametrize(
    ("model", "settings", "expected"),
    [
        ("3733", [], {0x00: 0x01, 0x01: 0xFF, 0x0F: 7, 0x10: 7}),
        ("3733", ["current: 2.95 mA"], {0x01: 0x12}),
        ("3733", ["current: 10.5", "set_resistor: 40k"], {0x01: 128}),
        ("3733", ["pull_up: 1k", "pull_down: off"], {0x0F: 2, 0x10: 0}),
        ("3733", ["sync: master"], {0x00: 0x41}),
        ("3733", ["sync: slave"], {0x00: 0x81}),
        ("3723", ["pull_up: 3k", "pull_down: 68 kΩ"], {0x0F: 3, 0x10: 4}),
        ("3733B", ["pwm_frequency: 1.05kHz"], {0x00: 0x21}),
        ("3736A", ["pwm_frequency: 25k", "pull_down: 500"], {0x00: 0x11, 0x10: 1}),
        ("3235A", [], {0x00: 1, 0x2A: 1, 0x45: 1, 0x4A: 0, 0x4B: 0}),
        ("3235A", ["pwm_frequency: 21.6 kHz", "enabled: no"], {0x4A: 1, 0x4B: 1}),
        (
            "3235A",
            ["current: 5.75", "output_current: {out2: 7.7, OUT3: 23}"],
            {0x2A: 7, 0x2B: 5, 0x2C: 1},
        ),
        ("3196A", [], {0x00: 1, 0x01: 0x77, 0x03: 0, 0x04: 0, 0x06: 0}),
        ("3196A", ["sync: slave"], {0x04: 0x80}),
        ("3196A", ["breathing_mark: OUT6"], {0x06: 0x15}),
        *(
            ("3196A", [f"current: {milliamps}"], {0x04: code << 4})
            for code, milliamps in enumerate([20, 15, 10, 5, 40, 35, 30, 25])
        ),
    ],
)
def test_settings_reach_their_registers(make_rig, model, settings, expected):
    pages = make_rig(one_chip(model, *settings)).chip().registers()
    registers = pages.get("function") or pages["main"]
    assert {register: registers[register] for register in expected} == expected


def test_audio_mode(make_rig):
    rig = make_rig(one_chip("3196A"))
    assert rig.send("chip/chip/set", {"audio": True, "audio_gain": 12, "agc": "slow"}) is None
    assert rig.chip().registers()["main"][3:5] == [0b101, 0b100]
    rig.send("chip/chip/set", {"agc": "off"})
    assert rig.chip().registers()["main"][3] == 0b110
    assert rig.get("chip/chip/state") == {
        "dimmer": 100,
        "audio": True,
        "audio_gain": 12,
        "agc": "off",
    }
    assert "steps of 3" in rig.send("chip/chip/set", {"audio_gain": 4})["message"]
    rig.run(120)
    assert rig.chip().registers()["main"][0] == 1


@pytest.mark.parametrize("second_bus", ["sim:instant", "sim2:instant"])
def test_slaves_are_set_up_before_their_master(make_rig, second_bus):
    rig = make_rig(f"""
        chips:
          boss: {{model: 3733, bus: "sim:instant", address: 0x50, sync: master}}
          crew: {{model: 3736A, bus: "{second_bus}", address: 0x51, sync: slave}}
    """)
    rig.run(0.2)
    roles = [
        (m.address, m.data) for m in rig.wire if m.register == 0 and m.data in (b"\x41", b"\x81")
    ]
    assert roles[0] == (0x51, b"\x81")
    assert (0x50, b"\x41") in roles


@pytest.mark.parametrize("model", ["3733", "3196A", "3235A"])
def test_a_dark_chip_shuts_down_and_wakes(make_rig, model):
    rig = make_rig(one_chip(model))

    def running():
        pages = rig.chip().registers()
        return (pages.get("function") or pages["main"])[0] & 1

    rig.run(59)
    assert running()
    rig.run(2)
    assert not running()
    rig.run(100)
    assert not running()
    rig.set("chip", "77")
    assert set(rig.chip().light().values()) == {77 / 255}


def test_a_master_keeps_its_clock_running(make_rig):
    rig = make_rig(one_chip("3733", "sync: master"))
    rig.run(120)
    assert rig.chip().registers()["function"][0] == 0x41


@pytest.mark.parametrize("model", ["3733", "3196A", "3235A"])
def test_sdb_rises_only_once_the_chip_is_shut_down(make_rig, model):
    rig = make_rig(one_chip(model, "sdb: GPIO4"))
    rig.set("chip", "ON")  # what the chip still holds from an earlier run
    chip = rig.chip()
    at_rise = []
    chip.sdb.drive(high=False)
    chip.sdb.on_rise.append(lambda: at_rise.append(chip.light()))
    rig.start()
    assert at_rise == [{}]
    rig.set("chip", "9")
    assert len(chip.light()) == len(chip.outputs)


def test_a_restart_leaves_a_high_sdb_alone(make_rig):
    rig = make_rig(one_chip("3196A", "sdb: GPIO4"))
    rig.set("chip_out1", "100")
    rig.stop()
    seen = rig.watch(lambda: rig.shows("chip_out1"))
    rig.start()
    assert set(seen) == {100}


def test_iicrst_frees_a_stuck_chip(make_rig):
    rig = make_rig(one_chip("3733", "iicrst: GPIO5"))
    pulses = []
    rig.chip().iicrst.on_rise.append(lambda: pulses.append(rig.now))
    rig.chip().iicrst.high = True
    rig.set("chip_sw1_cs1", "ON")
    rig.run(0.2)
    assert rig.shows("chip_sw1_cs1") == 255
    rig.start()
    assert pulses
    assert not rig.chip().iicrst.high


def test_the_test_mode_guard(make_rig):
    rig = make_rig(one_chip("3733", "test_mode_guard: true"))
    rig.chip().test_registers[:2] = [1, 3]  # as after a burst of interference
    rig.wire.clear()
    rig.run(5.5)
    assert list(rig.chip().test_registers) == [0, 0, 0, 0]
    guard = [(m.register, m.data[0]) for m in rig.wire if 0xE0 <= m.register <= 0xE3]
    assert guard == [(0xE0, 1), (0xE1, 0), (0xE2, 0), (0xE3, 0), (0xE0, 0)]


def test_no_test_mode_traffic_unless_asked(rig):
    rig.run(40)
    assert not [m for m in rig.wire if 0xE0 <= m.register <= 0xE3]
