"""The register map."""

CONTROL_PAGE, PWM_PAGE, BREATH_PAGE, FUNCTION_PAGE = range(4)

# On every page.
INTERRUPT_MASK, STATUS = 0xF0, 0xF1
# Open, short and breath finished. Auto-clear stays off: it would wipe the flags after 8 ms.
INTERRUPTS = b"\x07"

# The control page has three tables with a bit for each dot: on, open and shorted.
BIT_TABLE = 24
OPEN, SHORT = 0x18, 0x30

# The function page.
CONFIG, GCC, FIRST_SLOT, TIME_UPDATE, PULLS = 0x00, 0x01, 0x02, 0x0E, 0x0F
RESET = 0x11  # reading it resets the chip

# The bits of CONFIG.
RUNNING, BREATHING, DETECTING = 0x01, 0x02, 0x04
SYNC = {"off": 0x00, "master": 0x40, "slave": 0x80}
