"""The register map."""

COMMAND = 0xFD  # selects a page, with no lock
STILL_FRAME = 0
BREATH_FRAMES = (1, 2)
FUNCTION_PAGE = 0x0B

# A frame page has a table of on/off bits, a table of blink bits, and then the PWM.
BIT_TABLE = 0x12
PWM = 0x24
FRAME_SIZE = 0xB4

# The function page. 02h counts the frames to play, 04h has no use, and 0Bh is the audio gain.
MODE = 0x00
PICTURE = 0x01
FRAME_DELAY = 0x03
DISPLAY_OPTIONS = 0x05
AUDIO = 0x06
FRAME_STATE = 0x07
FADES = 0x08
BREATH = 0x09
SHUTDOWN = 0x0A
AUDIO_RATE = 0x0C
DEGHOST = 0xC2  # not in the datasheet

PICTURE_MODE = 0x00
PLAY_MODE = 0x08
BREATHING = 0x10  # in BREATH
DEGHOSTING = 0x10  # in DEGHOST
