"""The register map."""

from ..shared.settings import Sync

CONTROL_PAGE, PWM_PAGE, BREATH_PAGE, FUNCTION_PAGE = range(4)

# On every page.
INTERRUPT_MASK = 0xF0
STATUS = 0xF1
# This enables the open, short and breath-finished interrupts. Auto-clear stays off, since it would
# clear the flags after 8 ms.
INTERRUPTS = b"\x07"

# The control page has three tables with a bit for each dot: on, open and shorted.
BIT_TABLE = 24
OPEN = 0x18
SHORT = 0x30

# The function page.
CONFIG = 0x00
GCC = 0x01
FIRST_SLOT = 0x02
TIME_UPDATE = 0x0E
PULLS = 0x0F
RESET = 0x11  # Reading this register resets the chip.

# The bits of CONFIG.
RUNNING = 0x01
BREATHING = 0x02
DETECTING = 0x04
SYNC = {Sync.OFF: 0x00, Sync.MASTER: 0x40, Sync.SLAVE: 0x80}
