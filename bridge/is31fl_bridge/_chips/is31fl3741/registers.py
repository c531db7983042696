"""The register map."""

# PWM and scaling each take two pages, of which the first has this many dots.
PWM_PAGES = (0, 1)
SCALING_PAGES = (2, 3)
FUNCTION_PAGE = 4
FIRST_PAGE_DOTS = 180

# On every page.
INTERRUPT_MASK = 0xF0
STATUS = 0xF1
IDENTITY = 0xFC
# This enables the open and short interrupts. Auto-clear stays off, since it would clear the flags
# after 8 ms.
INTERRUPTS = b"\x03"

# The function page.
CONFIG = 0x00
GCC = 0x01
PULLS = 0x02
FAULTS = 0x03
FREQUENCY = 0x36
RESET = 0x3F
FAULT_ROW = 5  # registers for each SW line
RESET_KEY = b"\xae"

# The bits of CONFIG.
RUNNING = 0x01
FIND_OPEN = 0x02
FIND_SHORT = 0x04
HIGH_THRESHOLD = 0x08
