"""The register map."""

COMMAND = 0xFD  # selects a page, with no lock
STILL_FRAME, BREATH_FRAMES, FUNCTION_PAGE = 0, (1, 2), 0x0B

# A frame: a bit for each dot that is on, one for each that blinks, and then the PWM.
BIT_TABLE, PWM, FRAME_SIZE = 0x12, 0x24, 0xB4

# The function page. 02h counts the frames to play, 04h has no use, and 0Bh is the audio gain.
MODE, PICTURE, FRAME_DELAY = 0x00, 0x01, 0x03
DISPLAY_OPTIONS, AUDIO, FRAME_STATE = 0x05, 0x06, 0x07
FADES, BREATH, SHUTDOWN, AUDIO_RATE = 0x08, 0x09, 0x0A, 0x0C
DEGHOST = 0xC2  # not in the datasheet

PICTURE_MODE, PLAY_MODE = 0x00, 0x08
BREATHING = DEGHOSTING = 0x10
