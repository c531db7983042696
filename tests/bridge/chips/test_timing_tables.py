"""Every row of every timing table, typed in from the datasheets, from request to register."""

import pytest

from is31fl_bridge import Chip, ManualClock, SimulatedBus

NORMAL = [0.21, 0.42, 0.84, 1.68, 3.36, 6.72, 13.44, 26.88, 53.76, 107.52]
FAST = [0.07, 0.14, 0.28, 0.56, 1.12, 2.24, 4.48, 8.96, 17.92, 35.84]
COLUMNS = [
    ("IS31FL3733", 7400, 0x00, NORMAL),
    ("IS31FL3736A", 7400, 0x00, NORMAL),
    ("IS31FL3736A", 25_000, 0x10, FAST),
    ("IS31FL3723", 8400, 0x00, NORMAL),
    ("IS31FL3723", 26_700, 0x10, FAST),
    ("IS31FL3723", 4200, 0x08, [0.42, 0.84, 1.68, 3.36, 6.72, 13.44, 26.88, 53.76, 107.52, 215.04]),
    (
        "IS31FL3723",
        2100,
        0x18,
        [0.84, 1.68, 3.36, 6.72, 13.44, 26.88, 53.76, 107.52, 215.04, 430.08],
    ),
    (
        "IS31FL3723",
        1050,
        0x20,
        [1.68, 3.36, 6.72, 13.44, 26.88, 53.76, 107.52, 215.04, 430.08, 860.16],
    ),
]
# The phase, its register, its lowest bit and its mask.
FIELDS = {"rise": (2, 5, 7), "hold": (2, 1, 15), "fall": (3, 5, 7), "rest": (3, 1, 15)}


def matrix_rows():
    for model, hertz, bits, column in COLUMNS:
        tables = {
            "rise": column[:8],
            "hold": [0, *column[:8]],
            "fall": column[:8],
            "rest": [0, *column],
        }
        for phase, table in tables.items():
            for code, seconds in enumerate(table):
                if (phase, code, column) != ("rest", 0, FAST):
                    yield model, hertz, bits, phase, code, seconds


def open_chip(model, address, **settings):
    bus = SimulatedBus(0, ManualClock())
    simulated = bus.add(model, address)
    return Chip(model, bus, address, **settings), simulated


@pytest.mark.parametrize(
    ("model", "hertz", "bits", "phase", "code", "seconds"), list(matrix_rows())
)
def test_matrix_row(model, hertz, bits, phase, code, seconds):
    chip, simulated = open_chip(model, 0x50, pwm_frequency=hertz)
    real = chip.breathe(["SW1/CS1"], **{"rise": 1, "fall": 1, "rest": 1, phase: seconds})

    function = simulated.registers()["function"]
    register, shift, mask = FIELDS[phase]
    assert function[register] >> shift & mask == code
    assert function[0] == bits | 0b11
    assert real[phase] == pytest.approx(seconds)
    assert simulated.slot(1).times[list(FIELDS).index(phase)] == pytest.approx(seconds)


@pytest.mark.parametrize(("model", "hertz"), [("IS31FL3723", 26_700), ("IS31FL3736A", 25_000)])
def test_the_forbidden_rest_becomes_the_shortest(model, hertz):
    chip, _ = open_chip(model, 0x50, pwm_frequency=hertz)
    assert chip.breathe(["SW1/CS1"], rise=1, rest=0)["rest"] == 0.07


@pytest.mark.parametrize(
    ("breath", "third", "fourth"),
    [
        ({"cycles": 612}, 0x02, 100),  # the datasheet's example
        ({"cycles": 1}, 0x00, 1),
        ({"cycles": 255}, 0x00, 255),
        ({"cycles": 4095}, 0x0F, 255),
        ({"start": "rise"}, 0x00, 0),
        ({"start": "hold"}, 0x10, 0),
        ({"start": "fall"}, 0x20, 0),
        ({"start": "rest"}, 0x30, 0),
        ({"cycles": 2, "end": "on"}, 0x40, 2),
    ],
)
def test_matrix_loop_registers(breath, third, fourth):
    chip, simulated = open_chip("IS31FL3733", 0x50)
    chip.breathe(["SW1/CS1"], **breath)
    assert simulated.registers()["function"][4:6] == [third, fourth]


@pytest.mark.parametrize("double", [0, 1])
@pytest.mark.parametrize(
    ("code", "seconds"), [(0, 0.26), (1, 0.52), (2, 1.04), (3, 2.08), (4, 4.16), (7, 0.0001)]
)
def test_3196_rise_and_fall(code, seconds, double):
    chip, simulated = open_chip("IS31FL3196A", 0x64)
    chip.breathe(["OUT4"], rise=seconds, hold=1, fall=seconds * (1 + double))
    assert simulated.registers()["main"][0x1B] & 0x87 == double << 7 | code
    _, t1, _, t3, _ = simulated.times("OUT4")
    assert (t1, t3) == pytest.approx((seconds, seconds * (1 + double)))


@pytest.mark.parametrize(
    ("code", "seconds"), list(enumerate([0, 0.26, 0.52, 1.04, 2.08, 4.16, 8.32, 16.64]))
)
def test_3196_hold(code, seconds):
    chip, simulated = open_chip("IS31FL3196A", 0x64)
    chip.breathe(["OUT1"], rise=1, hold=seconds)
    assert simulated.registers()["main"][0x1A] >> 4 & 7 == code
    assert simulated.times("OUT1")[2] == pytest.approx(seconds)


@pytest.mark.parametrize("power", range(4))
@pytest.mark.parametrize("count", range(16))
def test_3196_wait_and_rest(count, power):
    seconds = 0.26 * count * 2**power
    chip, simulated = open_chip("IS31FL3196A", 0x64)
    chip.breathe(["OUT2"], rise=1, rest=seconds, start="rest")
    registers = simulated.registers()["main"]
    for code in (registers[0x12], registers[0x1E]):
        assert (code & 15) << (code >> 4) == count << power
    t0, *_, t4 = simulated.times("OUT2")
    assert (t0, t4) == pytest.approx((seconds, seconds))
