"""Each board's own library, as a function that sets one of the bridge's LEDs to a colour.

Each value of `LIBRARIES` takes a `busio.I2C`, and returns a function of an LED's column, its row,
and a tuple of red, green and blue from 0 to 255. A single-colour LED uses the red.
"""

from functools import partial
from importlib import import_module
from unittest.mock import patch


def strip(open_device, method="set_pixel"):
    def open_board(_i2c):
        device = open_device()

        def show(x, _y, color):
            getattr(device, method)(x, *color)
            device.show()

        return show

    return open_board


def white_matrix(open_device):
    def open_board(_i2c):
        device = open_device()
        device.clear()

        def show(x, y, color):
            device.set_pixel(x, y, color[0] / 255)
            device.show()

        return show

    return open_board


def rgb_matrix_5x5(_i2c):
    device = import_module("rgbmatrix5x5").RGBMatrix5x5()

    def show(x, y, color):
        device.set_pixel(x, y, *color)
        device.show()

    return show


def piglow(_i2c):
    library = import_module("piglow")

    def show(x, y, color):
        library.single(y, x, color[0])
        library.show()

    return show


def display_o_tron_hat(_i2c):
    backlight = import_module("dothat.backlight")
    return lambda x, _y, color: backlight.single_rgb(x, *color)


def display_o_tron_3000(_i2c, *, first_batch=False):
    backlight = import_module("dot3k.backlight")
    if first_batch:
        backlight.use_rbg()
    thirds = (backlight.left_rgb, backlight.mid_rgb, backlight.right_rgb)
    return lambda x, y, color: backlight.set_bar(x, color[0]) if y else thirds[x](*color)


def automation_hat(_i2c):
    hat = import_module("automationhat")
    with patch.object(hat, "AsyncWorker"):  # That thread would show the inputs on the LEDs.
        hat.setup()
    hat.enable_auto_lights(False)
    numbers = ("one", "two", "three")
    relays = [hat.relay[number] for number in numbers]
    lights = [
        *(hat.analog[number].light for number in numbers),
        *(hat.output[number].light for number in numbers),
        *(light for relay in relays for light in (relay.light_no, relay.light_nc)),
        *(hat.input[number].light for number in reversed(numbers)),
        *(hat.light[name] for name in ("warn", "comms", "power")),
    ]
    return lambda x, _y, color: lights[x].write(color[0] / 255)


def charlieplex(module, name, i2c):
    device = getattr(import_module(f"adafruit_is31fl3731.{module}"), name)(i2c)
    return lambda x, y, color: device.pixel(x, y, color[0])


def open_3741(module, name, i2c, order="BGR"):
    """Open a 3741 board at full current, as Adafruit's examples do."""
    order = getattr(import_module("adafruit_is31fl3741"), f"IS3741_{order}")
    device = getattr(import_module(f"adafruit_is31fl3741.{module}"), name)(i2c, order=order)
    device.set_led_scaling(0xFF)
    device.global_current = 0xFF
    device.enable = True
    return device


def rgb_matrix(module, name, i2c, **options):
    device = open_3741(module, name, i2c, **options)
    return lambda x, y, color: device.pixel(x, y, int.from_bytes(color))


def glasses_ring(name, i2c):
    ring = getattr(open_3741("adafruit_ledglasses", "LED_Glasses", i2c), name)
    return lambda x, _y, color: ring.__setitem__(x, int.from_bytes(color))


_13X9 = partial(rgb_matrix, "adafruit_rgbmatrixqt", "Adafruit_RGBMatrixQT")
# By board, and by the zone that the function draws on.
LIBRARIES = {
    ("pimoroni_led_shim", ""): strip(lambda: import_module("ledshim")),
    ("pimoroni_scroll_phat_hd", ""): white_matrix(lambda: import_module("scrollphathd")),
    ("pimoroni_matrix_11x7", ""): white_matrix(lambda: import_module("matrix11x7").Matrix11x7()),
    ("pimoroni_rgb_matrix_5x5", ""): rgb_matrix_5x5,
    ("pimoroni_rgb_encoder_wheel", "ring"): strip(
        lambda: import_module("encoderwheel").EncoderWheel(), "set_rgb"
    ),
    ("pimoroni_piglow", ""): piglow,
    ("pimoroni_gfx_hat", ""): strip(lambda: import_module("gfxhat.backlight")),
    ("pimoroni_display_o_tron_hat", ""): display_o_tron_hat,
    ("pimoroni_display_o_tron_3000", ""): display_o_tron_3000,
    ("pimoroni_display_o_tron_3000_rbg", ""): partial(display_o_tron_3000, first_batch=True),
    ("pimoroni_automation_hat", ""): automation_hat,
    ("adafruit_charlieplex_16x9", ""): partial(charlieplex, "matrix", "Matrix"),
    ("adafruit_charlieplex_bonnet", ""): partial(charlieplex, "charlie_bonnet", "CharlieBonnet"),
    ("adafruit_charlieplex_featherwing", ""): partial(charlieplex, "charlie_wing", "CharlieWing"),
    ("adafruit_rgb_matrix_13x9", ""): _13X9,
    ("adafruit_rgb_matrix_13x9_rbg", ""): partial(_13X9, order="RBG"),
    ("adafruit_led_glasses", "matrix"): partial(rgb_matrix, "adafruit_ledglasses", "LED_Glasses"),
    ("adafruit_led_glasses", "left_ring"): partial(glasses_ring, "left_ring"),
    ("adafruit_led_glasses", "right_ring"): partial(glasses_ring, "right_ring"),
    ("lumissil_3741_evaluation", ""): partial(rgb_matrix, "issi_evb", "ISSI_EVB"),
}
