"""The vendors' libraries work on real boards, so they check the bridge and the simulator."""

from importlib import import_module

import pytest

from is31fl_bridge import ManualClock, SimulatedBus
from is31fl_bridge._config.boards import load_shipped_boards
from tests.support.rig import Rig, one_board
from tests.vendors.host import raspberry_pi
from tests.vendors.libraries import LIBRARIES

BOARDS = load_shipped_boards()
EACH_LIBRARY = pytest.mark.parametrize(("board", "zone"), LIBRARIES)
BLACK = (0, 0, 0)
WHITE = (255, 255, 255)
PRIMARIES = ((255, 0, 0), (0, 255, 0), (0, 0, 255))


def leds_of(rig, zone):
    """Return each LED's id, by the column and row that its library uses."""
    lights = rig.get("info")["lights"]
    members = lights[f"chip_{zone}" if zone else "chip"]["leds"]
    return {
        (index, 0) if "ring" in zone else tuple(map(int, lights[led]["position"])): led
        for index, led in enumerate(members)
    }


def lenient_bus(rig):
    """Return the rig's bus, with its chip allowed to show frames that were never written."""
    rig.chip().refuses_random_frames = False
    (bus,) = rig.buses.values()
    return bus


def test_every_product_with_a_library_on_pypi_is_here():
    products = {name for name, board in BOARDS.items() if board.address}
    assert products - {board for board, _ in LIBRARIES} == {"pimoroni_speaker_phat"}


@EACH_LIBRARY
def test_each_pixel_reaches_the_same_output_at_no_higher_level(tmp_path, board, zone):
    rig = Rig(tmp_path, one_board(board))
    bus = SimulatedBus(0, ManualClock())
    theirs = bus.add(BOARDS[board].model.name, BOARDS[board].address)
    with raspberry_pi(bus) as i2c:
        show = LIBRARIES[board, zone](i2c)
        for (x, y), led in leds_of(rig, zone).items():
            has_colors = rig.get("info")["lights"][led]["color_mode"] == "rgb"
            for color in PRIMARIES if has_colors else [WHITE]:
                show(x, y, color)
                rig.set(led, color=color, brightness=255)
                ((output, level),) = rig.chip().light().items()
                assert theirs.light().keys() == {output}, f"{led} in {color}"
                assert level <= theirs.light()[output], f"{led} in {color}"
                # The bridge keeps a 3741 within its rating, which the library leaves to its user.
                assert level == theirs.light()[output] or "3741" in theirs.model
            show(x, y, BLACK)
            rig.set(led, "OFF")
    assert theirs.light() == {}


@EACH_LIBRARY
def test_the_bridge_takes_over_a_chip_that_they_left_lit(tmp_path, board, zone):
    rig = Rig(tmp_path, one_board(board))
    leds = leds_of(rig, zone)
    rig.set(next(iter(leds.values())), "ON")
    ours = rig.chip().light()
    rig.stop()
    rig.chip().power_cycle()
    with raspberry_pi(lenient_bus(rig)) as i2c:
        show = LIBRARIES[board, zone](i2c)
        for x, y in leds:
            show(x, y, WHITE)
    assert len(rig.chip().light()) >= len(leds)
    rig.start()
    assert rig.chip().light() == ours
    rig.run(40)
    assert (rig.chip().light(), rig.problems()) == (ours, [])


def test_it_takes_over_from_every_effect_of_adafruits_library(tmp_path):
    rig = Rig(tmp_path, one_board("adafruit_charlieplex_16x9"))
    rig.set("chip_r1_c1", "ON")
    rig.stop()
    with raspberry_pi(lenient_bus(rig)) as i2c:
        device = import_module("adafruit_is31fl3731.matrix").Matrix(i2c)
        for frame in range(8):
            device.fill(99, blink=True, frame=frame)
        device.frame(5)
        device.blink(540)
        device.fade(208, 208, 26)
        device.audio_sync(value=True)
        device.autoplay(delay=110)
    rig.start()
    functions = rig.chip().registers()["function"]
    assert [functions[register] for register in (0x00, 0x01, 0x05, 0x06, 0x09)] == [0] * 5
    assert rig.chip().light() == {"C1-1": 1}


@pytest.mark.parametrize(
    ("board", "zone"), [key for key in LIBRARIES if BOARDS[key[0]].model.number == "3731"]
)
@pytest.mark.parametrize("dismissed", [False, True])
def test_only_adafruits_library_ends_a_breath_that_we_left_running(
    tmp_path, board, zone, dismissed
):
    """docs/chips.md warns users about this."""
    rig = Rig(tmp_path, one_board(board))
    rig.alert("x", effect="pulse")
    assert rig.get("alerts")["x"]["engine"] == "hardware"
    if dismissed:
        rig.alert("x", "OFF")
    rig.stop()
    with raspberry_pi(lenient_bus(rig)) as i2c:
        LIBRARIES[board, zone](i2c)(0, 0, WHITE)
    fades = bool(rig.chip().registers()["function"][0x09] & 0x10)
    assert fades == (board.startswith("pimoroni") and not dismissed)
