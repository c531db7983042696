"""From commands to a plan for each chip. Pure: no I/O, and time is passed in."""
