"""The register map."""

# PWM and scaling each take two pages, of which the first has this many dots.
PWM_PAGES, SCALING_PAGES, FUNCTION_PAGE = (0, 1), (2, 3), 4
FIRST_PAGE_DOTS = 180

# On every page.
INTERRUPT_MASK, STATUS, IDENTITY = 0xF0, 0xF1, 0xFC
INTERRUPTS = b"\x03"  # open and short. Auto-clear stays off: it would wipe the flags after 8 ms

# The function page.
CONFIG, GCC, PULLS, FAULTS, FREQUENCY, RESET = 0x00, 0x01, 0x02, 0x03, 0x36, 0x3F
FAULT_ROW = 5  # registers for each SW line
RESET_KEY = b"\xae"

# The bits of CONFIG.
RUNNING, FIND_OPEN, FIND_SHORT, HIGH_THRESHOLD = 0x01, 0x02, 0x04, 0x08
